"""The explicit product of DFAs. Solvers never need it: it is for pictures and for export."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from mpviz.automata.dfa import DFA
from mpviz.automata.explicit import Edges, copied, explore, side_by_side
from mpviz.bdd import Manager


class Product(NamedTuple):
    manager: Manager
    states: list[tuple[int, ...]]
    edges: Edges


def product(dfas: Sequence[DFA], letters: Sequence[str], limit: int) -> Product:
    """The reachable part. Raises `TooLarge` past `limit` states."""
    manager = Manager(letters)
    tables = [copied(dfa.edges, manager.copier(dfa.manager)) for dfa in dfas]
    return Product(manager, *explore((0,) * len(dfas), partial(side_by_side, manager, tables), limit))
