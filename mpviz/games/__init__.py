"""Symbolic arenas and their solvers."""
