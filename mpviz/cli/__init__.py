"""The `mpviz` command."""

from mpviz.cli.command import main, run

__all__ = ["main", "run"]
