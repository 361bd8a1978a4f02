"""BDDs back to sums of products, for people, for HOA and for gates."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

from mpviz.automata.explicit import TooLarge
from mpviz.bdd import Manager, Node, branches
from mpviz.logic.formula import FALSE, TRUE, Formula, conj, disj, neg, var

Cube = tuple[tuple[str, bool], ...]


def cover(manager: Manager, node: Node, limit: int, upper: Node | None = None) -> list[Cube] | None:
    """An irredundant sum of products (Minato and Morreale), unless it has more than `limit` cubes.

    With `upper`, it may be any function between `node` and that.
    """
    try:
        return _Cover(manager, limit).between(node, node if upper is None else upper)[0]
    except TooLarge:
        return None


class _Cover:
    def __init__(self, manager: Manager, limit: int) -> None:
        self._manager, self._limit = manager, limit
        self._known: dict[tuple[Node, Node], tuple[list[Cube], Node]] = {}

    def between(self, lower: Node, upper: Node) -> tuple[list[Cube], Node]:
        manager = self._manager
        if lower == manager.false:
            return [], lower
        if upper == manager.true:
            return [()], upper
        if (lower, upper) not in self._known:
            name = min(lower, upper, key=lambda node: node.level).var
            assert name is not None
            (lower0, lower1), (upper0, upper1) = (branches(n) if n.var == name else (n, n) for n in (lower, upper))
            cubes1, got1 = self.between(lower1 & ~upper0, upper1)
            cubes0, got0 = self.between(lower0 & ~upper1, upper0)
            cubes, got = self.between((lower0 & ~got0) | (lower1 & ~got1), upper0 & upper1)
            cubes = [((name, True), *c) for c in cubes1] + [((name, False), *c) for c in cubes0] + cubes
            if len(cubes) > self._limit:
                raise TooLarge
            self._known[lower, upper] = cubes, manager.ite(manager.var(name), got1, got0) | got
        return self._known[lower, upper]


def plain(name: str, value: bool) -> Formula:
    return var(name) if value else neg(var(name))


def factored(cubes: Sequence[Cube]) -> Formula:
    return factor(cubes, True)[0]


def factor(
    cubes: Sequence[Sequence[tuple[Any, bool]]], sign: bool, literal: Callable[[Any, bool], Formula] = plain
) -> tuple[Formula, int]:
    """The sum of the cubes (or its negation), with shared literals pulled out, and how many literals that takes."""
    if not cubes or not all(cubes):
        return TRUE if bool(cubes) == sign else FALSE, 0
    plus, times = (disj, conj) if sign else (conj, disj)
    terms: list[Formula] = []
    size = 0
    while cubes:
        literals = [lit for cube in cubes for lit in cube]
        best = Counter(literals).most_common(1)[0][0]
        having = [cube for cube in cubes if best in cube]
        shared = [lit for lit in having[0] if all(lit in cube for cube in having)]
        rest, rest_size = factor([[lit for lit in cube if lit not in shared] for cube in having], sign, literal)
        terms.append(times([*(literal(name, value == sign) for name, value in shared), rest]))
        size += len(shared) + rest_size
        cubes = [cube for cube in cubes if best not in cube]
    return plus(terms), size
