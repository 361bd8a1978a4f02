"""The pipeline of the paper: a problem, the methods that solve it, and its solution."""
