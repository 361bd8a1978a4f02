"""Changes that make an unrealizable spec realizable."""
