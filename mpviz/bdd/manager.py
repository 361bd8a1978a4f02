"""Boolean functions over named variables, on whichever back end is in use."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Mapping
from functools import reduce

from mpviz.bdd.backends import new_table
from mpviz.bdd.table import Node, branches
from mpviz.budget import checkpoint, spend

_FEW_OPERANDS, _LARGE = 16, 1_000
_WORTH_NATIVE = 300  # nodes. Smaller functions are walked in Python, with the same result on every back end


class Manager:
    """A set of ordered variables and the functions over them."""

    def __init__(self, variables: Iterable[str] = (), roomy: bool = False) -> None:
        """A `roomy` one is for long computations, and costs more to make."""
        self._table = table = new_table(roomy)
        self.true, self.false = table.true, table.false
        self.watch = table.watch  # tells it of a function that may have grown large
        self.ite, self.var, self.level = table.ite, table.var, table.level
        self.declare(*variables)

    def declare(self, *variables: str) -> None:
        """Add variables below all the others."""
        self._table.declare(variables)
        # Walks over a BDD recurse once or twice per variable. They are plain Python calls, which use no C stack.
        depth = 3 * len(self._table.names()) + 900
        if sys.getrecursionlimit() < depth:
            sys.setrecursionlimit(depth + 1000)

    def order(self) -> list[str]:
        return sorted(self._table.names(), key=self.level)

    def allow_sifting(self, pairs: Iterable[tuple[str, str]] = ()) -> None:
        """Let `watch` change the variable order, until `fix_order`. Neighbours in `pairs` stay together."""
        self._table.allow_sifting(True)
        for upper, lower in pairs:
            if self.level(upper) + 1 == self.level(lower):
                self._table.pair(upper)

    def sift(self) -> None:
        """Now, if it is allowed."""
        self._table.sift()

    def fix_order(self) -> None:
        self._table.allow_sifting(False)

    def tidy(self, node: Node) -> None:
        """Sift the variable order if this function has grown large."""
        self._table.tidy(node)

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
            if 2 < len(layer) <= _FEW_OPERANDS and sum(map(len, layer)) > _LARGE:
                return reduce(self._both, layer)  # in small steps, so that sifting comes in time
            checkpoint()
            layer = [self._both(a, b) for a, b in zip(layer[::2], layer[1::2])] + layer[len(layer) & ~1 :]
        return layer[0]

    def _both(self, left: Node, right: Node) -> Node:
        self.watch(result := left & right)
        spend(0, result)
        return result

    def any(self, nodes: Iterable[Node]) -> Node:
        return ~self.all([~node for node in nodes])

    def meet(self, *nodes: Node) -> bool:
        """Whether some assignment satisfies them all."""
        *others, last = sorted(nodes, key=len)
        return self.and_exists(self.all(others), last, self._table.names()) != self.false

    def exists(self, cube: Node, node: Node) -> Node:
        """Quantify the variables of `cube`, a conjunction of positive literals."""
        return node if cube == self.true else self._table.exists(cube, node)

    def forall(self, cube: Node, node: Node) -> Node:
        return ~self.exists(cube, ~node)

    def project(self, node: Node, onto: Node) -> Node:
        """Quantify the variables that `onto` does not read."""
        return self.exists(self.all(map(self.var, self.support(node) - self.support(onto))), node)

    def and_exists(self, left: Node, right: Node, names: Iterable[str]) -> Node:
        """Quantify variables of a conjunction, without building it."""
        return self._table.and_exists(left, right, names)

    def let(self, values: Mapping[str, Node] | Mapping[str, bool], node: Node) -> Node:
        """Substitute functions, or constants, for variables, all at once."""
        return self._table.let(values, node) if values and node.var is not None else node

    def restrict(self, node: Node, care: Node) -> Node:
        """A function, usually a smaller one, that agrees with `node` wherever `care` holds (Coudert and Madre)."""
        if len(node) > _WORTH_NATIVE and care != self.false and (found := self._table.restrict(node, care)):
            return found
        known: dict[tuple[Node, Node], Node] = {}
        care = self.project(care, onto=node)

        def walk(node: Node, care: Node) -> Node:
            if node.var is None or care.var is None:
                return node
            if (node, care) not in known:
                if len(known) % 1024 == 0:
                    checkpoint()
                if care.level < node.level:
                    low, high = branches(care)
                    known[node, care] = walk(node, low | high)
                else:
                    low, high = branches(node)
                    care_low, care_high = branches(care) if care.level == node.level else (care, care)
                    if self.false in (care_low, care_high):
                        known[node, care] = walk(high, care_high) if care_low == self.false else walk(low, care_low)
                    else:
                        known[node, care] = self.ite(self.var(node.var), walk(high, care_high), walk(low, care_low))
            return known[node, care]

        return walk(node, care)

    def support(self, node: Node) -> set[str]:
        return self._table.support(node)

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
        if source is self and substitute is None:
            return lambda node: node
        walk = _Copier(self, source, substitute or self.var).copy

        def copy(node: Node) -> Node:
            if len(node) <= _WORTH_NATIVE:
                return walk(node)
            checkpoint()
            if substitute is None:
                return self._table.copy(node) or walk(node)
            return (
                self.let({name: substitute(name) for name in self.support(node)}, node)
                if source is self
                else walk(node)
            )

        return copy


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
