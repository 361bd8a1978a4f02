"""What a back end provides: nodes, and a table that holds them."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any, Protocol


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


def branches(node: Node) -> tuple[Node, Node]:
    """The function when its top variable is false, and when it is true."""
    return (~node.low, ~node.high) if node.negated else (node.low, node.high)


class Table:
    """The operations of a manager of `dd`, whose two back ends share an interface. `Manager` documents them."""

    def __init__(self, raw: Any) -> None:
        self._raw = raw
        self.true: Node = raw.true
        self.false: Node = raw.false
        self.ite: Callable[[Node, Node, Node], Node] = raw.ite
        self.var: Callable[[str], Node] = raw.var
        self.level: Callable[[str], int] = raw.level_of_var

    def declare(self, names: Iterable[str]) -> None:
        self._raw.declare(*names)

    def names(self) -> Collection[str]:
        names: Collection[str] = self._raw.vars
        return names

    def exists(self, cube: Node, node: Node) -> Node:
        result: Node = self._raw.apply("exists", cube, node)
        return result

    def and_exists(self, left: Node, right: Node, names: Iterable[str]) -> Node:
        result: Node = self._raw.exist(set(names), left & right)
        return result

    def let(self, values: Mapping[str, Node] | Mapping[str, bool], node: Node) -> Node:
        result: Node = self._raw.let(values, node)
        return result

    def support(self, node: Node) -> set[str]:
        return set(self._raw.support(node))

    def restrict(self, node: Node, care: Node) -> Node | None:
        """None if the back end has no such operation of its own."""

    def copy(self, node: Node) -> Node | None:
        """From another table. Likewise."""

    def allow_sifting(self, allowed: bool) -> None:
        """Only a back end that can sift quickly does anything here."""

    def pair(self, upper: str) -> None:
        """Likewise."""

    def sift(self) -> None:
        """Likewise."""

    def watch(self, node: Node) -> None:
        """Likewise."""

    def tidy(self, node: Node) -> None:
        """Only a back end that can sift quickly does anything here."""
