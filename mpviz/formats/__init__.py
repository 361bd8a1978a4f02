"""A reader for each format, from text to the model of a spec; and the writers."""
