"""Pickled specs of format 1 look for `Source` here."""

from mpviz.formats.source import Source

__all__ = ["Source"]
