"""The back end `dd.cudd`: the C library CUDD."""

import atexit
import ctypes
import sys
import threading
import time
import warnings
from collections.abc import Iterable
from typing import Any

import dd.cudd

from mpviz.bdd.table import Node, Table
from mpviz.budget import limits, used

_FIRST_SIFT = 20_000
_MOST_SIFTED = 600  # variables
_SIFTING_SHARE = 0.3
_LARGE = 3_000  # nodes of one function
_FREE_SECONDS = 0.05
_LEAST_GAIN = 1.3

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
        raw.configure(
            reordering=False, max_memory=limits.memory_mb * 2**20, loose_up_to=2**21, min_hit=5, max_cache_hard=2**18
        )
        _held.append(raw)
    return raw


class Backend(Table):
    def __init__(self) -> None:
        super().__init__(_new_cudd())
        self._sift_at = _FIRST_SIFT
        self._may_sift = False
        self._started, self._rationed = time.process_time(), 0.0
        self._try_at, self._pays = _LARGE, False
        self._seconds_per_node = 0.0  # of the last trial

    def allow_sifting(self, allowed: bool) -> None:
        self._may_sift = allowed and len(self._raw.vars) <= _MOST_SIFTED
        self._raw.configure(reordering=False)

    def and_exists(self, left: Node, right: Node, names: Iterable[str]) -> Node:
        result: Node = dd.cudd.and_exists(left, right, names)
        return result

    def tidy(self, node: Node) -> None:
        if self._may_sift:
            if self._pays:
                self._ration()
            elif (size := len(node)) > self._try_at and self._has_time(needed=self._seconds_per_node * size):
                started = time.process_time()
                self._pays, self._try_at = self._trial(), 8 * size
                self._seconds_per_node = (time.process_time() - started) / size
                self._raw.configure(reordering=self._pays)
        elif (size := len(node)) > self._sift_at:
            levels = self._raw.var_levels
            self._raw.reorder()
            if len(node) * 3 > size:  # a small gain for this function tends to be a loss for the next ones
                self._raw.reorder(levels)
            self._sift_at = max(self._sift_at * 2, len(node) * 8)

    def watch(self, node: Node) -> None:
        if self._may_sift:
            self.tidy(node)

    def _trial(self) -> bool:
        """Sift once, and undo it unless it pays. Some functions are large in every order."""
        levels, before = self._raw.var_levels, self._statistics(exact=True)["n_nodes"]
        self._raw.reorder()
        if self._statistics(exact=True)["n_nodes"] * _LEAST_GAIN > before:
            self._raw.reorder(levels)
            return False
        used("sifting")
        return True

    def _ration(self) -> None:
        """Sifting rescues a bad order and only slows a good one, so it gets a fixed share of the time."""
        if (now := time.process_time()) > self._rationed + _FREE_SECONDS / 2:
            self._rationed = now
            self._raw.configure(reordering=self._has_time())

    def _has_time(self, needed: float = 0.0) -> bool:
        spent: float = self._statistics()["reordering_time"]
        return spent + needed <= _FREE_SECONDS + _SIFTING_SHARE * (time.process_time() - self._started)

    def _statistics(self, exact: bool = False) -> Any:
        with warnings.catch_warnings(action="ignore"):
            return self._raw.statistics(exact_node_count=exact)
