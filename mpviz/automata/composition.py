"""The DFA of a wide conjunction as a product of small minimal DFAs, so that it costs about what its size warrants.

The letters are grouped into *classes* that no factor so far tells apart, and a DFA is a table of states by classes. A
factor that forbids most letters outright, such as "at most one of t0 … t12 a step", goes first: all the letters that
it forbids are one class, and the table stays narrow.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from mpviz.automata.explicit import Edges, TooLarge, explore, minimise, side_by_side
from mpviz.bdd import Manager, Node
from mpviz.budget import checkpoint

_MOST_CLASSES = 64
_GROWTH = 3  # the table is minimised again once it has grown by this factor


class Factor(NamedTuple):
    edges: Edges
    accepting: Sequence[bool]
    letters: frozenset[str]


class _Table(NamedTuple):
    classes: list[Node]
    rows: list[Sequence[int]]
    accepting: Sequence[bool]


def conjunction(manager: Manager, factors: Sequence[Factor], limit: int) -> tuple[Edges, Sequence[bool]]:
    """Raises `TooLarge` past `limit` states."""
    ordered = _in_order(manager, factors)
    table, minimal = _Table([manager.true], [[0]], [True]), 1
    for done, factor in enumerate(ordered):
        larger = _joined(manager, table, factor, limit)
        if larger is None:
            return _by_guards(manager, _edges(manager, table), table.accepting, ordered[done:], limit)
        table = larger
        if len(table.rows) > _GROWTH * minimal:
            minimal = len((table := _minimal(table)).rows)
    table = _minimal(table)
    return _edges(manager, table), table.accepting


def _dead(edges: Edges, accepting: Sequence[bool]) -> int | None:
    return next((q for q, row in enumerate(edges) if not accepting[q] and all(to == q for _, to in row)), None)


def _allowed(manager: Manager, factor: Factor) -> Node:
    """The letters that are not fatal in every state."""
    dead = _dead(factor.edges, factor.accepting)
    return manager.any(guard for row in factor.edges for guard, to in row if to != dead)


def _in_order(manager: Manager, factors: Sequence[Factor]) -> list[Factor]:
    """Those that forbid letters, and then each time the one that brings in the fewest new variables."""
    ordered = [factor for factor in factors if _allowed(manager, factor) != manager.true]
    rest = [factor for factor in factors if _allowed(manager, factor) == manager.true]
    seen: set[str] = set()
    while rest:
        checkpoint()
        ordered.append(rest.pop(min(range(len(rest)), key=lambda index: len(rest[index].letters - seen))))
        seen |= ordered[-1].letters
    return ordered


def _joined(manager: Manager, table: _Table, factor: Factor, limit: int) -> _Table | None:
    """The product, unless it has too many classes of letters."""
    dead = next((q for q, row in enumerate(table.rows) if not table.accepting[q] and set(row) == {q}), None)
    its_dead, allowed = _dead(factor.edges, factor.accepting), _allowed(manager, factor)
    fatal = [all(row[old] == dead for row in table.rows) for old in range(len(table.classes))]
    forbidden = manager.any([~allowed, *(letters for letters, is_fatal in zip(table.classes, fatal) if is_fatal)])
    classes = [(old, letters & allowed) for old, letters in enumerate(table.classes) if not fatal[old]]
    classes = [(old, letters) for old, letters in classes if letters != manager.false]
    for guard in dict.fromkeys(guard for row in factor.edges for guard, _ in row):
        classes = [
            (old, part)
            for old, letters in classes
            for part in (letters & guard, letters & ~guard)
            if part != manager.false
        ]
        if len(classes) > _MOST_CLASSES:
            return None
    olds = [old for old, _ in classes]
    moves = [
        [next(to for guard, to in row if guard & letters != manager.false) for _, letters in classes]
        for row in factor.edges
    ]

    lost = (-1, -1)
    pairs, numbers = [(0, 0)], {(0, 0): 0}
    rows: list[Sequence[int]] = []
    for left, right in pairs:
        if len(pairs) > limit:
            raise TooLarge
        if len(rows) % 256 == 0:
            checkpoint()
        targets = [lost] * len(olds) if left < 0 else list(zip(map(table.rows[left].__getitem__, olds), moves[right]))
        row = []
        for pair in [*targets, lost] if forbidden != manager.false else targets:
            if (number := numbers.get(pair)) is None:
                same = lost if pair[0] == dead or pair[1] == its_dead else pair
                if (number := numbers.get(same)) is None:
                    number = numbers[same] = len(pairs)
                    pairs.append(same)
                numbers[pair] = number
            row.append(number)
        rows.append(row)
    accepting = [left >= 0 and table.accepting[left] and factor.accepting[right] for left, right in pairs]
    return _Table(
        [*(letters for _, letters in classes), *([forbidden] if forbidden != manager.false else [])], rows, accepting
    )


def _minimal(table: _Table) -> _Table:
    """Moore's algorithm. State 0 stays initial."""
    block, count = list(map(int, table.accepting)), 0
    while True:
        checkpoint()
        numbers: dict[tuple[int, ...], int] = {}
        block = [
            numbers.setdefault((own, *map(block.__getitem__, row)), len(numbers)) for own, row in zip(block, table.rows)
        ]
        if len(numbers) == count:
            break
        count = len(numbers)
    kept = {own: state for state, own in enumerate(block)}.values()
    return _Table(
        table.classes, [[block[to] for to in table.rows[q]] for q in kept], [table.accepting[q] for q in kept]
    )


def _edges(manager: Manager, table: _Table) -> Edges:
    unions: dict[tuple[int, ...], Node] = {}
    edges: Edges = []
    for row in table.rows:
        by_target: dict[int, tuple[int, ...]] = {}
        for number, target in enumerate(row):
            by_target[target] = (*by_target.get(target, ()), number)
        for own in by_target.values():
            if own not in unions:
                unions[own] = manager.any(table.classes[number] for number in own)
        edges.append([(unions[own], target) for target, own in by_target.items()])
    return edges


def _by_guards(
    manager: Manager, edges: Edges, accepting: Sequence[bool], factors: Sequence[Factor], limit: int
) -> tuple[Edges, Sequence[bool]]:
    """The same product where the classes are too many, with a guard on each edge."""
    start: tuple[int, ...] = (0, 0)
    for factor in factors:
        pairs, edges = explore(start, partial(side_by_side, manager, [edges, factor.edges]), limit)
        edges, accepting = minimise(edges, [accepting[left] and factor.accepting[right] for left, right in pairs])
    return edges, accepting
