"""Numbers, enums, arrays and definitions, and their expansion to formulas over bits."""
