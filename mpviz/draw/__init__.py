"""Pictures: DOT and HTML in one theme."""
