"""A strategy as a program or a circuit. `program.py` has what the languages share, and each has a file."""
