"""The explicit product of DFAs. Solvers never need it: it is for pictures and for export."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mpviz.automata.dfa import DFA
from mpviz.automata.explicit import Edges, explore
from mpviz.bdd import Manager, Node


class Product(NamedTuple):
    manager: Manager
    states: list[tuple[int, ...]]
    edges: Edges


def product(dfas: Sequence[DFA], letters: Sequence[str], limit: int) -> Product:
    """The reachable part. Raises `TooLarge` past `limit` states."""
    manager = Manager(letters)
    tables = []
    for dfa in dfas:
        copy = manager.copier(dfa.manager)
        tables.append([[(copy(guard), target) for guard, target in row] for row in dfa.edges])

    def successors(state: tuple[int, ...]) -> Iterator[tuple[Node, tuple[int, ...]]]:
        stack: list[tuple[Node, tuple[int, ...]]] = [(manager.true, ())]
        while stack:
            guard, targets = stack.pop()
            if len(targets) == len(state):
                yield guard, targets
                continue
            for other, target in reversed(tables[len(targets)][state[len(targets)]]):
                if (both := guard & other) != manager.false:
                    stack.append((both, (*targets, target)))

    return Product(manager, *explore((0,) * len(dfas), successors, limit))
