"""The pipeline from a spec or a game to its solution, and the processes that run it."""
