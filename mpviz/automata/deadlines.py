"""Of several deadlines for one goal, only the nearest matters. So a window of n steps needs n states, and not 2^n."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import chain, pairwise

from mpviz.bdd import Manager, Node
from mpviz.logic.formula import Formula, Op
from mpviz.logic.normal import conjuncts, disjuncts

_FEW_WINDOWS = 4


class Deadlines:
    """`variable` names the core formulas that a state may ask of the rest of a word.

    Among p, `p & X[!] p`, `p & X[!](p & X[!] p)` and so on, each implies the one before. With | it is the reverse.
    """

    def __init__(self, manager: Manager, variable: Mapping[Formula, str]) -> None:
        self._manager = manager
        self._places: dict[str, tuple[tuple[Op, frozenset[Formula]], int]] = {}  # a window, and the strength in it
        for node in sorted(variable, key=lambda node: node.depth):
            for op, split, step in ((Op.AND, conjuncts, 1), (Op.OR, disjuncts, -1)):
                parts = split(node)
                if len(parts) > 1 and parts[-1].op is Op.NEXT:
                    window, inner = (op, frozenset(parts[:-1])), parts[-1].arg
                    if frozenset(split(inner)) == window[1]:
                        self._places[variable[node]] = window, step
                    elif (before := self._places.get(variable[inner])) and before[0] == window:
                        self._places[variable[node]] = window, before[1] + step

    def tightest(self, successors: Iterable[tuple[Node, Node]]) -> Iterable[tuple[Node, Node]]:
        """The guards and states, with no deadline in a state that another makes needless."""
        if not self._places:
            return successors
        guards: dict[Node, Node] = defaultdict(lambda: self._manager.false)
        for guard, state in successors:
            guards[self._simplified(state)] |= guard
        return [(guard, state) for state, guard in guards.items()]

    def _simplified(self, state: Node) -> Node:
        manager, windows = self._manager, defaultdict(list)
        for name in sorted(
            manager.support(state) & self._places.keys(), key=lambda name: (self._places[name][1], name)
        ):
            windows[self._places[name][0]].append(name)
        chains = [names for names in windows.values() if len(names) > 1]
        # Windows that open in the same step make each other's deadlines needless. Many together make a large BDD.
        for group in [chains] if len(chains) <= _FEW_WINDOWS else zip(chains):
            pairs = (pair for names in group for pair in pairwise(names))
            possible = manager.all(manager.var(weak) | ~manager.var(strong) for weak, strong in pairs)
            for name in chain(*group):
                options = (manager.let({name: value}, state) for value in (False, True))
                state = next((option for option in options if option & possible == state & possible), state)
        return state
