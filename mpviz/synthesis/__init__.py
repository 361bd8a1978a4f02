"""The pipeline from a spec or a game to its solution and explanation."""
