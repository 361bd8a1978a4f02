"""BDDs back to short formulas, for people and for HOA."""

from collections import Counter
from collections.abc import Sequence

from mpviz.automata.explicit import TooLarge
from mpviz.bdd import Manager, Node, branches
from mpviz.logic.formula import FALSE, TRUE, Formula, conj, disj, neg, var

Cube = tuple[tuple[str, bool], ...]

_READABLE_CUBES = 24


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


def guard_formula(manager: Manager, node: Node, most_cubes: int = _READABLE_CUBES) -> Formula | None:
    """A short formula for a guard, or None if there is no readable one."""
    for limit in dict.fromkeys([_READABLE_CUBES, most_cubes]):
        covers = {sign: cover(manager, node if sign else ~node, limit) for sign in (True, False)}
        if forms := [_factor(cubes, sign) for sign, cubes in covers.items() if cubes is not None]:
            return min(forms, key=lambda form: form[1])[0]
    return None


def guard_text(manager: Manager, node: Node) -> str:
    formula = guard_formula(manager, node)
    return f"(a guard over {len(manager.support(node))} variables)" if formula is None else str(formula)


def factored(cubes: Sequence[Cube]) -> Formula:
    return _factor(cubes, True)[0]


def _factor(cubes: Sequence[Cube], sign: bool) -> tuple[Formula, int]:
    """The sum of the cubes (or its negation), with shared literals pulled out, and how many literals that takes."""
    if not cubes or () in cubes:
        return TRUE if bool(cubes) == sign else FALSE, 0
    plus, times = (disj, conj) if sign else (conj, disj)
    terms: list[Formula] = []
    size = 0
    while cubes:
        literals = [literal for cube in cubes for literal in cube]
        best = Counter(literals).most_common(1)[0][0]
        having = [cube for cube in cubes if best in cube]
        shared = [literal for literal in having[0] if all(literal in cube for cube in having)]
        rest, rest_size = _factor([tuple(lit for lit in cube if lit not in shared) for cube in having], sign)
        terms.append(times([*(var(name) if value == sign else neg(var(name)) for name, value in shared), rest]))
        size += len(shared) + rest_size
        cubes = [cube for cube in cubes if best not in cube]
    return plus(terms), size
