"""LTL over infinite plays, and its translation to LTLf+ and PPLTL+."""
