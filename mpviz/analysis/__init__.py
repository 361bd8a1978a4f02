"""What is asked of a spec or its solution: hints, cores, where a play stands, and the solver's iterations."""
