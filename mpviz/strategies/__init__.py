"""Strategies: extraction, machines, checking and export."""
