"""Formulas: grammar, printing, normal forms, and their meaning on a trace."""
