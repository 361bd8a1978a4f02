"""The model of a spec: its variables, its parts with their logic settled, and how they combine."""
