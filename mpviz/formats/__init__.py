"""Text on disk to plain data, and back."""
