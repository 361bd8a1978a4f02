"""Guards as people read them: short formulas over values, such as `mode = wash & 2 <= level <= 5`."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from contextlib import suppress

from mpviz.automata.explicit import TooLarge
from mpviz.automata.guards import cover, factor, plain
from mpviz.automata.past import letters_of
from mpviz.automata.symbolic import code
from mpviz.bdd import Manager, Node
from mpviz.budget import checkpoint
from mpviz.logic.formula import Formula, Op, Written, disj, neg, var, variables
from mpviz.logic.values.encoding import Encoding, Variable, spelled

Unit = str | Variable | Formula  # what a literal speaks of: a Boolean, another variable, or one of the spec's relations
Case = dict[Unit, Node]

_READABLE_CUBES = 24
_MOST_INTERVALS = 8
_SHORT = 3  # literals
_OPPOSITES = {"=": "!=", "!=": "=", "<": ">=", ">=": "<", ">": "<=", "<=": ">"}


def guard_formula(
    manager: Manager, node: Node, encoding: Encoding, most_cubes: int = _READABLE_CUBES
) -> Formula | None:
    """A short formula for a guard, or None if there is no readable one."""
    support = manager.support(node) if encoding.owners or encoding.relations else set()
    in_values = not support.isdisjoint(encoding.owners)
    for limit in dict.fromkeys([_READABLE_CUBES, most_cubes]):
        if in_values:
            forms = list(_Values(manager, node, encoding).forms(limit))
        else:
            covers = {sign: cover(manager, node if sign else ~node, limit) for sign in (True, False)}
            forms = [factor(cubes, sign) for sign, cubes in covers.items() if cubes is not None]
            if any(support.issuperset(variables(relation)) for relation in encoding.relations):
                forms += _Values(manager, node, encoding).forms(limit)
        if forms:
            return min(forms, key=lambda form: form[1])[0]
    return None


def simplest(manager: Manager, node: Node, care: Node, encoding: Encoding) -> Node:
    """Of some guards that agree with this one wherever `care` holds, that with the shortest formula."""

    def length(guard: Node) -> float:
        formula = guard_formula(manager, guard, encoding)
        return math.inf if formula is None else len(str(formula))

    if care == manager.true:
        return node
    return min(dict.fromkeys([node, manager.restrict(node, care), _widest(manager, node, care)]), key=length)


def _widest(manager: Manager, node: Node, care: Node) -> Node:
    """Without each variable that it can do without, whatever their order."""
    inside, outside = node & care, ~node & care
    for name in sorted(
        manager.support(inside) | manager.support(outside), key=lambda name: (name in manager.support(node), name)
    ):
        wider = [manager.exists(manager.var(name), side) for side in (inside, outside)]
        if wider[0] & wider[1] == manager.false:
            inside, outside = wider
    return manager.restrict(inside, inside | outside)


def guard_text(manager: Manager, node: Node, encoding: Encoding) -> str:
    formula = guard_formula(manager, node, encoding)
    return f"({too_long(manager, node, encoding)})" if formula is None else str(formula)


def too_long(manager: Manager, node: Node, encoding: Encoding) -> str:
    names = encoding.shown(sorted(manager.support(node), key=manager.level))
    return f"a guard over {', '.join(names) if len(names) <= _SHORT else f'{len(names)} variables'}"


class _Values:
    """Covers a guard greedily, with cases that are each as wide as they can be."""

    def __init__(self, manager: Manager, node: Node, encoding: Encoding) -> None:
        self._manager, self._node = manager, node
        support = sorted(manager.support(node), key=manager.level)
        self._bits = [
            bit for name in support for bit in (encoding.owners[name].bits[::-1] if name in encoding.owners else [name])
        ]
        manager.declare(*self._bits)
        owners = (owner if (owner := encoding.owners.get(bit)) and self._respects(owner) else bit for bit in self._bits)
        self._units: list[str | Variable] = list(dict.fromkeys(owners))
        for unit in self._units:
            if isinstance(unit, Variable) and not unit.table:  # a machine puts out only the proper code of a last value
                last = len(unit.values) - 1
                proper = manager.let(code(unit.bits[::-1], last), self._node)
                self._node = manager.ite(self._between(unit, last, last), proper, self._node)
        self._relations = {
            relation: letters_of(manager, relation)
            for relation in encoding.relations
            if set(self._bits).issuperset(variables(relation))
        }

    def forms(self, limit: int) -> Iterator[tuple[Formula, int]]:
        """With the spec's own comparisons and definitions too, unless values alone are short."""
        for relations in ({}, self._relations) if self._relations else ({},):
            for sign in (True, False):
                with suppress(TooLarge):
                    cases = self._cover(self._node if sign else ~self._node, relations, limit)
                    form = factor(
                        [[(literal, True) for literal in case.items()] for case in cases], sign, self._literal
                    )
                    yield form
                    if form[1] <= 1:
                        return

    def _respects(self, variable: Variable) -> bool:
        """Whether the guard treats all the codes of each value alike. For a TLSF bus it need not."""
        classes = (self._between(variable, place, place) for place in set(variable.table))
        exists, own = self._manager.exists, self._cube(variable.bits)
        return all(
            exists(own, codes & self._node) & exists(own, codes & ~self._node) == self._manager.false
            for codes in classes
        )

    def _cube(self, bits: Sequence[str]) -> Node:
        return self._manager.all(map(self._manager.var, bits))

    def _cover(self, guard: Node, relations: dict[Formula, Node], limit: int) -> list[Case]:
        manager, cases, rest = self._manager, list[Case](), guard
        while rest != manager.false:
            if len(cases) == limit:
                raise TooLarge
            cases.append(self._widened(manager.least(rest, dict.fromkeys(self._bits)), guard, relations))
            rest &= ~manager.all(cases[-1].values())
        for case in list(cases):
            if (
                guard & ~manager.any(manager.all(other.values()) for other in cases if other is not case)
                == manager.false
            ):
                cases.remove(case)
        return cases

    def _widened(self, point: frozenset[str], guard: Node, relations: dict[Formula, Node]) -> Case:
        checkpoint()
        manager, case = self._manager, dict[Unit, Node]()
        for own in self._units:
            if isinstance(own, str):
                case[own] = manager.literal(own, own in point)
            else:
                case[own] = self._between(own, own.place(point), own.place(point))
        case |= {
            r: node if manager.evaluate(node, dict.fromkeys(point, True)) else ~node for r, node in relations.items()
        }

        def outside(unit: Unit) -> Node:
            return manager.all(node for other, node in case.items() if other is not unit) & ~guard

        for unit in list(case):
            if outside(unit) == manager.false:
                del case[unit]
        for unit in case:
            if isinstance(unit, Variable):
                case[unit] = ~manager.exists(
                    self._cube([bit for bit in self._bits if bit not in unit.bits]), outside(unit)
                )
        return case

    def _between(self, variable: Variable, low: int, high: int) -> Node:
        """The codes of the values in these places."""
        manager, bits = self._manager, variable.bits
        if variable.table:
            return manager.any(
                manager.cube(code(bits[::-1], n)) for n, at in enumerate(variable.table) if low <= at <= high
            )

        def at_least(place: int) -> Node:
            node = manager.constant(place < len(variable.values))
            for shift, bit in enumerate(bits if place < len(variable.values) else ()):
                node = manager.var(bit) & node if place >> shift & 1 else manager.var(bit) | node
            return node

        return at_least(low) & ~at_least(high + 1)

    def _intervals(self, variable: Variable, codes: Node) -> list[tuple[int, int]]:
        last, found, start = len(variable.values) - 1, list[tuple[int, int]](), 0

        def first(node: Node, start: int) -> int:
            places = range(start, last + 1)
            return start + bisect_left(
                places, True, key=lambda end: node & self._between(variable, start, end) != self._manager.false
            )

        while (low := first(codes, start)) <= last:
            found.append((low, (start := first(~codes, low)) - 1))
            if len(found) > _MOST_INTERVALS and isinstance(variable.values, range):
                raise TooLarge
        return found

    def _literal(self, literal: tuple[Unit, Node], sign: bool) -> Formula:
        unit, node = literal[0], literal[1] if sign else ~literal[1]
        if isinstance(unit, str):
            return plain(unit, node == self._manager.var(unit))
        if isinstance(unit, Variable):
            return _one_of(unit, self._intervals(unit, node), self._intervals(unit, ~node))
        typed = unit.typed if isinstance(unit, Written) else unit
        if node == self._relations[unit]:
            return typed
        return Formula(Op.COMPARE, *typed.args, name=_OPPOSITES[typed.name]) if typed.name in _OPPOSITES else neg(typed)


def _one_of(variable: Variable, inside: list[tuple[int, int]], outside: list[tuple[int, int]]) -> Formula:
    name, values = var(variable.name), variable.values
    counts = [sum(high - low + 1 for low, high in intervals) for intervals in (inside, outside)]
    if 1 in counts:
        place = (inside if counts[0] == 1 else outside)[0][0]
        return Formula(Op.COMPARE, name, spelled(values[place]), name="=" if counts[0] == 1 else "!=")
    if not isinstance(values, range) or counts[0] == len(inside):
        negated = counts[0] > counts[1] + 2
        chosen = (values[place] for low, high in (outside if negated else inside) for place in range(low, high + 1))
        member = Formula(Op.IN, name, Formula(Op.SET, *map(spelled, chosen)))
        return neg(member) if negated else member

    def interval(low: int, high: int) -> Formula:
        start, end = spelled(values[low]), spelled(values[high])
        if low == high or low == 0 or high == len(values) - 1:
            return Formula(Op.COMPARE, name, start if low else end, name="=" if low == high else ">=" if low else "<=")
        return Formula(Op.COMPARE, start, name, end, name="<= <=")

    return disj(interval(*ends) for ends in inside)
