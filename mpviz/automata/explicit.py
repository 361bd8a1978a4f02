"""Explicit graphs whose edges carry BDD guards: listing their states, and merging the equivalent ones."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import TypeVar

from mpviz.bdd import Manager, Node
from mpviz.budget import checkpoint

State = TypeVar("State", bound=Hashable)
Key = TypeVar("Key", bound=Hashable)
Edges = list[list[tuple[Node, int]]]  # for each state, disjoint guards and their targets; state 0 is initial

EDGES_PER_STATE = 20  # a limit on states also caps the edges, at this many for each state allowed


class TooLarge(Exception):
    """A construction went past the size that its caller allowed."""


def explore(
    start: State, successors: Callable[[State], Iterable[tuple[Node, State]]], limit: int
) -> tuple[list[State], Edges]:
    """The reachable states, numbered breadth first, with parallel edges joined."""
    states, numbers = [start], {start: 0}
    edges: Edges = []
    spare = limit * EDGES_PER_STATE
    for state in states:
        checkpoint()
        guards: dict[int, Node] = {}
        for guard, successor in successors(state):
            target = numbers.setdefault(successor, len(states))
            if target == len(states):
                states.append(successor)
            guards[target] = guards[target] | guard if target in guards else guard
            spare -= 1
            if len(states) > limit or spare < 0:
                raise TooLarge
        edges.append([(guard, target) for target, guard in guards.items()])
    return states, edges


def side_by_side(
    manager: Manager, graphs: Sequence[Edges], state: tuple[int, ...]
) -> Iterator[tuple[Node, tuple[int, ...]]]:
    """The edges out of one state of the graphs' product."""
    stack: list[tuple[Node, tuple[int, ...]]] = [(manager.true, ())]
    while stack:
        guard, targets = stack.pop()
        if len(targets) == len(state):
            yield guard, targets
            continue
        for other, target in reversed(graphs[len(targets)][state[len(targets)]]):
            if (both := guard & other) != manager.false:
                stack.append((both, (*targets, target)))


def copied(edges: Edges, copy: Callable[[Node], Node]) -> Edges:
    """The same graph, with its guards in another manager."""
    return [[(copy(guard), target) for guard, target in row] for row in edges]


def minimise(edges: Edges, keys: Sequence[Key]) -> tuple[Edges, list[Key]]:
    """Merge states with equal keys and equal futures."""
    block_of = _coarsest_partition(edges, keys)
    first: dict[int, int] = {}
    for state, block in enumerate(block_of):
        first.setdefault(block, state)
    room = max(len(edges), sum(map(len, edges)))
    kept, merged = explore(0, lambda state: ((guard, first[block_of[to]]) for guard, to in edges[state]), room)
    return merged, [keys[state] for state in kept]


def _coarsest_partition(edges: Edges, keys: Sequence[Hashable]) -> list[int]:
    """Hopcroft's algorithm. A splitter divides states by the guard that leads into it, so no letter is ever listed."""
    numbers: dict[Hashable, int] = {}
    block_of = [numbers.setdefault(key, len(numbers)) for key in keys]
    blocks: list[set[int]] = [set() for _ in numbers]
    incoming: Edges = [[] for _ in edges]
    for state, row in enumerate(edges):
        blocks[block_of[state]].add(state)
        for guard, target in row:
            incoming[target].append((guard, state))
    splitters = list(range(len(blocks)))
    while splitters:
        checkpoint()
        into: dict[int, Node] = {}
        for target in blocks[splitters.pop()]:
            for guard, state in incoming[target]:
                into[state] = into[state] | guard if state in into else guard
        touched: dict[int, dict[Node, set[int]]] = {}
        for state, guard in into.items():
            touched.setdefault(block_of[state], {}).setdefault(guard, set()).add(state)
        for block, by_guard in touched.items():
            for part in by_guard.values():
                blocks[block] -= part
            # The largest part keeps the block's number, and need not split others again.
            *smaller, blocks[block] = sorted(filter(None, [blocks[block], *by_guard.values()]), key=len)
            for part in smaller:
                for state in part:
                    block_of[state] = len(blocks)
                splitters.append(len(blocks))
                blocks.append(part)
    return block_of
