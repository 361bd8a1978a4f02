"""The one module that knows `dd`. It uses `dd.cudd` where that exists, else `dd.autoref`.

Setting the environment variable MPVIZ_BDD to "cudd" or "autoref" picks one.
"""

from __future__ import annotations

import atexit
import ctypes
import importlib
import os
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from typing import Any, Protocol

from mpviz.budget import checkpoint, limits
from mpviz.errors import require_choice

_BYTES_PER_PYTHON_NODE = 600  # with its share of dd.autoref's tables
_FIRST_SIFT = 20_000


class Node(Protocol):
    """A Boolean function. `bool(node)` is always true: compare with `manager.false`."""

    var: str | None
    level: int
    negated: bool
    low: Node
    high: Node

    def __and__(self, other: Node) -> Node: ...
    def __or__(self, other: Node) -> Node: ...
    def __invert__(self) -> Node: ...
    def __len__(self) -> int: ...
    def __hash__(self) -> int: ...
    def equiv(self, other: Node) -> Node: ...


def backend() -> str:
    chosen = os.environ.get("MPVIZ_BDD") or _best_backend()
    require_choice("MPVIZ_BDD", chosen, dict.fromkeys([_best_backend(), "autoref"]))
    return chosen


@cache
def _best_backend() -> str:
    try:
        importlib.import_module("dd.cudd")
    except ImportError:
        return "autoref"
    return "cudd"


def import_without_networkx() -> None:
    """Load `dd` in a third of the time, by hiding a library that it can do without. For our own processes only."""
    if "networkx" not in sys.modules:
        sys.modules["networkx"] = None  # type: ignore[assignment]
        _best_backend()
        del sys.modules["networkx"]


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
        raw = importlib.import_module("dd.cudd").BDD(memory_estimate=2**22, initial_cache_size=2**10)
        raw.configure(reordering=False, max_memory=limits.memory_mb * 2**20, loose_up_to=2**21, min_hit=5)
        _held.append(raw)
    return raw


@cache
def _watched_table() -> type:
    class WatchedTable(importlib.import_module("dd.bdd").BDD):  # type: ignore[misc]
        """The node table of `dd.autoref`, with our limits checked in the middle of an operation."""

        def _next_free_int(self, start: int) -> Any:
            free = super()._next_free_int(start)
            if start % 4096 == 0:
                self._min_free = free
                checkpoint()
                if start * _BYTES_PER_PYTHON_NODE > limits.memory_mb * 2**20:
                    raise limits.exceeded("memory_mb", "the BDDs need more memory")
            return free

        def __del__(self) -> None:
            """Skip dd's leak check: Python frees everything anyway."""

    return WatchedTable


def _new_autoref() -> Any:
    raw = importlib.import_module("dd.autoref").BDD()
    raw._bdd.__class__ = _watched_table()
    return raw


@contextmanager
def within_memory() -> Iterator[None]:
    """Turn the ways in which CUDD reports its memory cap into our error."""
    try:
        yield
    except (ValueError, RuntimeError) as error:
        if not any(sign in str(error) for sign in ("NULL", "out of memory", "compose failed", "cofactor failed")):
            raise
        raise limits.exceeded("memory_mb", "the BDDs need more memory") from None


def branches(node: Node) -> tuple[Node, Node]:
    """The function when its top variable is false, and when it is true."""
    return (~node.low, ~node.high) if node.negated else (node.low, node.high)


class Manager:
    """A set of ordered variables and the functions over them."""

    def __init__(self, variables: Iterable[str] = ()) -> None:
        self._native = backend() == "cudd"
        self._raw = _new_cudd() if self._native else _new_autoref()
        self.true: Node = self._raw.true
        self.false: Node = self._raw.false
        self.ite: Callable[[Node, Node, Node], Node] = self._raw.ite
        self.var: Callable[[str], Node] = self._raw.var
        self.level: Callable[[str], int] = self._raw.level_of_var
        self._sift_at = _FIRST_SIFT
        self.declare(*variables)

    def declare(self, *variables: str) -> None:
        """Add variables below all the others."""
        self._raw.declare(*variables)
        # Walks over a BDD recurse once or twice per variable. They are plain Python calls, which use no C stack.
        depth = 3 * len(self._raw.vars) + 900
        if sys.getrecursionlimit() < depth:
            sys.setrecursionlimit(depth + 1000)

    def order(self) -> list[str]:
        return sorted(self._raw.vars, key=self.level)

    def tidy(self, node: Node) -> None:
        """Sift the variable order if this function has grown large. In pure Python that costs more than it saves."""
        if self._native and (size := len(node)) > self._sift_at:
            levels = self._raw.var_levels
            self._raw.reorder()
            if len(node) * 3 > size:  # a small gain for this function tends to be a loss for the next ones
                self._raw.reorder(levels)
            self._sift_at = max(self._sift_at * 2, len(node) * 8)

    def constant(self, value: bool) -> Node:
        return self.true if value else self.false

    def literal(self, name: str, value: bool) -> Node:
        return self.var(name) if value else ~self.var(name)

    def cube(self, values: Mapping[str, bool]) -> Node:
        return self.all(self.literal(name, value) for name, value in values.items())

    def all(self, nodes: Iterable[Node]) -> Node:
        """Conjunction as a balanced tree of neighbours in the variable order, which keeps partial results small."""
        layer = list(nodes) or [self.true]
        if len(layer) > 4:
            layer.sort(key=lambda node: node.level)
        while len(layer) > 1:
            checkpoint()
            layer = [a & b for a, b in zip(layer[::2], layer[1::2])] + layer[len(layer) & ~1 :]
        return layer[0]

    def any(self, nodes: Iterable[Node]) -> Node:
        return ~self.all([~node for node in nodes])

    def exists(self, cube: Node, node: Node) -> Node:
        """Quantify the variables of `cube`, a conjunction of positive literals."""
        result: Node = node if cube == self.true else self._raw.apply("exists", cube, node)
        return result

    def forall(self, cube: Node, node: Node) -> Node:
        return ~self.exists(cube, ~node)

    def and_exists(self, left: Node, right: Node, names: Iterable[str]) -> Node:
        if self._native:
            result: Node = sys.modules["dd.cudd"].and_exists(left, right, names)
        else:
            result = self._raw.exist(set(names), left & right)
        return result

    def let(self, values: Mapping[str, Node] | Mapping[str, bool], node: Node) -> Node:
        """Substitute functions, or constants, for variables, all at once."""
        result: Node = self._raw.let(values, node) if values and node.var is not None else node
        return result

    def support(self, node: Node) -> set[str]:
        return set(self._raw.support(node))

    def evaluate(self, node: Node, values: Mapping[str, bool]) -> bool:
        """The value of a function; variables that are not given are false."""
        while node.var is not None:
            node = branches(node)[values.get(node.var, False)]
        return node == self.true

    def least(self, node: Node, names: Iterable[str]) -> frozenset[str]:
        """The names that are true in a function's first model, false before true, whatever the variable order."""
        true = set()
        for name in names:
            rest = node & ~self.var(name)
            if rest == self.false:
                true.add(name)
            else:
                node = rest
        return frozenset(true)

    def count(self, node: Node, variables: int) -> int:
        """The exact number of models over that many variables."""
        counts = {self.false: 0, self.true: 1 << variables}

        def walk(node: Node) -> int:
            if node not in counts:
                low, high = branches(node)
                counts[node] = (walk(low) + walk(high)) >> 1
            return counts[node]

        return walk(node)

    def copier(self, source: Manager, substitute: Callable[[str], Node] | None = None) -> Callable[[Node], Node]:
        """A function that rebuilds nodes of `source` here, with `substitute(name)` for each variable.

        It remembers what it has built, and unlike `let` its cost does not grow with the number of variables.
        """
        return _Copier(self, source, substitute or self.var).copy


class _Copier:
    def __init__(self, target: Manager, source: Manager, substitute: Callable[[str], Node]) -> None:
        self._ite, self._substitute = target.ite, substitute
        self._copies = {source.false: target.false, source.true: target.true}

    def copy(self, node: Node) -> Node:
        found = self._copies.get(node)
        if found is None:
            assert node.var is not None
            if len(self._copies) % 1024 == 0:
                checkpoint()
            low, high = branches(node)
            found = self._copies[node] = self._ite(self._substitute(node.var), self.copy(high), self.copy(low))
        return found
