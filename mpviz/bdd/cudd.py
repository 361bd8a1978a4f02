"""The back end `dd.cudd`: the C library CUDD."""

import atexit
import ctypes
import sys
import threading
import warnings
from collections.abc import Iterable
from typing import Any

import dd.cudd

from mpviz.bdd.table import Node, Table
from mpviz.budget import limits, used

_FIRST_SIFT = 20_000
_MOST_SIFTED = 600  # variables
_LARGE = 1_500  # nodes of one function
_LEAST_GAIN = 1.2
_RATION = 0.1  # nodes of work that earn a sifting, for each live node and variable

# A CUDD manager that is freed before its nodes, as happens in a reference cycle or at exit, prints a complaint and
# leaks. So each is held here until nothing else refers to it, and those left at exit are never freed.
_held: list[Any] = []
_held_lock = threading.Lock()
_sweep_at = 0
atexit.register(lambda: ctypes.pythonapi.Py_IncRef(ctypes.py_object(_held)))


def _new_cudd(roomy: bool) -> Any:
    global _sweep_at
    with _held_lock:
        # Sweeping thousands of live managers for each new one would be quadratic.
        if len(_held) < 64 or len(_held) >= _sweep_at:
            _held[:] = [_held[i] for i in range(len(_held)) if sys.getrefcount(_held[i]) > 2 or len(_held[i])]
            _sweep_at = len(_held) * 5 // 4
        # A small estimate makes a new manager cheap. But past its estimate CUDD collects garbage at every turn, and
        # forgets the results of the operation that it is in.
        raw = dd.cudd.BDD(memory_estimate=2**28 if roomy else 2**22, initial_cache_size=2**10)
        raw.configure(
            reordering=False, max_memory=limits.memory_mb * 2**20, loose_up_to=2**21, min_hit=5, max_cache_hard=2**18
        )
        _held.append(raw)
    return raw


class Backend(Table):
    """Sifting is rationed by the sizes of the functions seen, and never by a clock, so results can be repeated."""

    def __init__(self, roomy: bool) -> None:
        super().__init__(_new_cudd(roomy))
        self._may_sift = False
        self._sift_at = _FIRST_SIFT
        self._large, self._work, self._patience = _LARGE, 0, _RATION
        self._due = 0.0

    def allow_sifting(self, allowed: bool) -> None:
        self._may_sift = allowed and len(self._raw.vars) <= _MOST_SIFTED
        self._due = self._patience * len(self._raw.vars) * _LARGE * 4

    def pair(self, upper: str) -> None:
        self._raw.group({upper: 2})

    def sift(self) -> None:
        if self._may_sift:
            self._raw.reorder()

    def and_exists(self, left: Node, right: Node, names: Iterable[str]) -> Node:
        result: Node = dd.cudd.and_exists(left, right, names)
        return result

    def restrict(self, node: Node, care: Node) -> Node:
        result: Node = dd.cudd.restrict(node, care)
        return result

    def copy(self, node: Node) -> Node:
        result: Node = dd.cudd.copy_bdd(node, self._raw)
        return result

    def tidy(self, node: Node) -> None:
        if self._may_sift:
            self.watch(node)
        elif (size := len(node)) > self._sift_at:
            levels = self._raw.var_levels
            self._raw.reorder()
            if len(node) * 3 > size:  # a small gain for this function tends to be a loss for the next ones
                self._raw.reorder(levels)
            self._sift_at = max(self._sift_at * 2, len(node) * 8)

    def watch(self, node: Node) -> None:
        """Sift when a function outgrows all before it, or when the work since the last time is worth a sifting."""
        if not self._may_sift:
            return
        size = len(node)
        self._work += size
        if size > self._large or (self._work > self._due and size * 4 > _LARGE):
            levels, before = self._raw.var_levels, self._live()
            if size <= self._large and self._work < self._patience * len(levels) * before:
                self._due = self._patience * len(levels) * before
                return
            self._raw.reorder()
            pays = self._live() * _LEAST_GAIN < before
            if pays:
                used("sifting")
            else:  # some functions are large in every order
                self._raw.reorder(levels)
                self._patience *= 4
            self._large = max(self._large, len(node) * (2 if pays else 4))
            self._work, self._due = 0, self._patience * len(levels) * self._live()

    def _live(self) -> int:
        with warnings.catch_warnings(action="ignore"):
            return int(self._raw.statistics(exact_node_count=True)["n_nodes"])
