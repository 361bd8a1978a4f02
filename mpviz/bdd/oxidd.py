"""The back end `oxidd`: the Rust library OxiDD, which has wheels where CUDD has none.

An OxiDD manager costs two threads and a cache of fixed size, and a spec may need thousands of tables. So tables
share a manager, each with its own names for the levels. That works because nothing is ever reordered.
"""

from __future__ import annotations

import os
import threading
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any

from oxidd.bcdd import BCDDManager
from oxidd.util import BooleanOperator

from mpviz.bdd.table import Table
from mpviz.budget import checkpoint, limits

_BYTES_PER_NODE = 40  # with its share of the tables
_MOST_NODES = 2**31 - 2
_CACHE_ENTRIES = 2**19
_FIRST_COLLECTION = 2**20  # nodes
_BELOW_ALL = 2**31
_STACK_BYTES = 2**26  # of OxiDD's worker thread, which would take 1 GiB
_SPARE_BYTES = 2**28  # for that stack, the threads' heaps, the cache and Python


def _affordable(nodes: int) -> int:
    """OxiDD aborts the process where memory is refused, so ask first. Zeroed pages cost nothing until touched."""
    while nodes:
        with suppress(MemoryError):
            bytes(nodes * _BYTES_PER_NODE + _SPARE_BYTES)
            return nodes
        nodes = nodes * 3 // 4
    raise MemoryError


class _Store:
    def __init__(self, megabytes: int) -> None:
        self.capacity = _affordable(min(megabytes * 2**20 // _BYTES_PER_NODE, _MOST_NODES))
        os.environ.setdefault("OXIDD_STACK_SIZE", str(_STACK_BYTES))
        self.raw = BCDDManager(self.capacity, _CACHE_ENTRIES, 1)
        self.variables: list[Any] = []
        self._lock = threading.Lock()
        self._collect_at = min(_FIRST_COLLECTION, self.capacity // 2)

    def provide(self, levels: int) -> None:
        with self._lock:
            if levels > len(self.variables):
                self.variables += map(self.raw.var, self.raw.add_vars(max(levels - len(self.variables), 32)))

    def collect(self) -> None:
        """Left to itself, OxiDD collects only when it is nearly full."""
        if self.raw.approx_num_inner_nodes() > self._collect_at:
            self.raw.gc()
            self._collect_at = max(self._collect_at, min(2 * self.raw.num_inner_nodes(), self.capacity * 3 // 4))

    def is_crowded(self) -> bool:
        """Whether earlier work, such as that in a kept traceback, holds a part that later work would miss."""
        if self.raw.approx_num_inner_nodes() <= self.capacity // 8:
            return False
        self.raw.gc()
        return bool(self.raw.num_inner_nodes() > self.capacity // 16)


@lru_cache(maxsize=1)
def _store(megabytes: int, process: int) -> _Store:
    """A fork does not inherit the manager's threads, so it needs its own."""
    return _Store(megabytes)


class _Node:
    __slots__ = ("names", "raw")
    negated = False

    def __init__(self, raw: Any, names: list[str]) -> None:
        self.raw, self.names = raw, names

    @property
    def var(self) -> str | None:
        level = self.raw.node_level()
        return None if level is None else self.names[level]

    @property
    def level(self) -> int:
        level: int | None = self.raw.node_level()
        return _BELOW_ALL if level is None else level

    @property
    def low(self) -> _Node:
        return _Node(self.raw.cofactor_false(), self.names)

    @property
    def high(self) -> _Node:
        return _Node(self.raw.cofactor_true(), self.names)

    def __and__(self, other: _Node) -> _Node:
        return _Node(self.raw & other.raw, self.names)

    def __or__(self, other: _Node) -> _Node:
        return _Node(self.raw | other.raw, self.names)

    def __invert__(self) -> _Node:
        return _Node(~self.raw, self.names)

    def equiv(self, other: _Node) -> _Node:
        return _Node(self.raw.equiv(other.raw), self.names)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Node) and self.raw == other.raw

    def __hash__(self) -> int:
        return hash(self.raw)

    def __bool__(self) -> bool:
        return True

    def __len__(self) -> int:
        size: int = self.raw.node_count()
        return size


class Backend(Table):
    def __init__(self, roomy: bool) -> None:
        if _store(limits.memory_mb, os.getpid()).is_crowded():
            _store.cache_clear()  # it is freed with its last node
        self._store = store = _store(limits.memory_mb, os.getpid())
        store.collect()
        names: list[str] = []
        levels: dict[str, int] = {}
        self._names, self._levels = names, levels
        self._substituted: tuple[Mapping[str, Any], Any] = {}, None

        def node(raw: Any) -> Any:
            return _Node(raw, names)

        def ite(test: Any, then: Any, otherwise: Any) -> Any:
            return _Node(test.raw.ite(then.raw, otherwise.raw), names)

        self._node, self.ite, self.level = node, ite, levels.__getitem__
        self.var = lambda name: node(store.variables[levels[name]])
        self.true, self.false = node(store.raw.true()), node(store.raw.false())

    def declare(self, names: Iterable[str]) -> None:
        for name in names:
            if name not in self._levels:
                self._levels[name] = len(self._names)
                self._names.append(name)
        self._store.provide(len(self._names))

    def names(self) -> Collection[str]:
        return self._names

    def exists(self, cube: Any, node: Any) -> Any:
        self._store.collect()
        return self._node(node.raw.exists(cube.raw))

    def and_exists(self, left: Any, right: Any, names: Iterable[str]) -> Any:
        self._store.collect()
        cube = self._store.raw.true()
        for level in sorted(map(self.level, names), reverse=True):
            cube &= self._store.variables[level]
        return self._node(left.raw.apply_exists(BooleanOperator.AND, right.raw, cube))

    def let(self, values: Mapping[str, Any], node: Any) -> Any:
        self._store.collect()
        if values != self._substituted[0]:  # the cache only helps a substitution that is used again
            constant = self.false, self.true
            functions = (constant[value] if isinstance(value, bool) else value for value in values.values())
            pairs: list[tuple[int, Any]] = list(zip(map(self.level, values), functions))
            self._substituted = dict(values), node.raw.make_substitution([(level, f.raw) for level, f in pairs])
        return self._node(node.raw.substitute(self._substituted[1]))

    def support(self, node: Any) -> set[str]:
        levels, seen, stack = set(), {node.raw}, [node.raw]
        while stack:
            if children := (raw := stack.pop()).cofactors():
                levels.add(raw.node_level())
                for child in children:
                    if child not in seen:
                        seen.add(child)
                        stack.append(child)
                if len(seen) % 4096 == 0:
                    checkpoint()
        return {self._names[level] for level in levels}

    def watch(self, node: Any) -> None:
        self._store.collect()
