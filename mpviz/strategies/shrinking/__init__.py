"""A smaller circuit that still wins, by local search."""
