"""The back end `dd.autoref`: pure Python, so it runs anywhere."""

from typing import Any

import dd.autoref
import dd.bdd

from mpviz.bdd.table import Table
from mpviz.budget import checkpoint, limits

_BYTES_PER_NODE = 600  # with its share of the tables


class _Watched(dd.bdd.BDD):  # type: ignore[misc]
    """The node table, with our limits checked in the middle of an operation."""

    def _next_free_int(self, start: int) -> Any:
        free = super()._next_free_int(start)
        if start % 4096 == 0:
            self._min_free = free
            checkpoint()
            if start * _BYTES_PER_NODE > limits.memory_mb * 2**20:
                raise limits.exceeded("memory_mb", "the BDDs need more memory")
        return free

    def __del__(self) -> None:
        """Skip dd's leak check: Python frees everything anyway."""


class Backend(Table):
    def __init__(self, roomy: bool) -> None:
        super().__init__(dd.autoref.BDD())
        self._raw._bdd.__class__ = _Watched
