"""Symbolic monitors, which watch many formulas at once and list no states, and the search for a lasso in one."""
