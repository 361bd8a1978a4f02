"""Live widgets. Solving and layout happen in a worker process, never here."""
