"""The back end `dd.cudd`: the C library CUDD."""

import atexit
import ctypes
import sys
import threading
from collections.abc import Iterable
from typing import Any

import dd.cudd

from mpviz.bdd.table import Node, Table
from mpviz.budget import limits

_FIRST_SIFT = 20_000

# A CUDD manager that is freed before its nodes, as happens in a reference cycle or at exit, prints a complaint and
# leaks. So each is held here until nothing else refers to it, and those left at exit are never freed.
_held: list[Any] = []
_held_lock = threading.Lock()
_sweep_at = 0
atexit.register(lambda: ctypes.pythonapi.Py_IncRef(ctypes.py_object(_held)))


def _new_cudd() -> Any:
    global _sweep_at
    with _held_lock:
        # Sweeping thousands of live managers for each new one would be quadratic.
        if len(_held) < 64 or len(_held) >= _sweep_at:
            _held[:] = [_held[i] for i in range(len(_held)) if sys.getrefcount(_held[i]) > 2 or len(_held[i])]
            _sweep_at = len(_held) * 5 // 4
        # A small estimate makes a new manager cheap; the tables still grow on demand.
        raw = dd.cudd.BDD(memory_estimate=2**22, initial_cache_size=2**10)
        raw.configure(reordering=False, max_memory=limits.memory_mb * 2**20, loose_up_to=2**21, min_hit=5)
        _held.append(raw)
    return raw


class Backend(Table):
    def __init__(self) -> None:
        super().__init__(_new_cudd())
        self._sift_at = _FIRST_SIFT

    def and_exists(self, left: Node, right: Node, names: Iterable[str]) -> Node:
        result: Node = dd.cudd.and_exists(left, right, names)
        return result

    def tidy(self, node: Node) -> None:
        if (size := len(node)) > self._sift_at:
            levels = self._raw.var_levels
            self._raw.reorder()
            if len(node) * 3 > size:  # a small gain for this function tends to be a loss for the next ones
                self._raw.reorder(levels)
            self._sift_at = max(self._sift_at * 2, len(node) * 8)
