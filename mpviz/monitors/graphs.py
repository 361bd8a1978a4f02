"""A finite graph as a symbolic transition system: latches number the node, and letters choose a successor."""

from collections.abc import Collection, Sequence

from mpviz.automata.symbolic import Bits, TransitionSystem, code, code_bits, encode, select
from mpviz.bdd import Manager, Node


class GraphSystem(TransitionSystem):
    """Nodes are 0, 1, …. At node v the letters `choices[owner[v]]` pick among `successors[v]`."""

    def __init__(
        self, successors: Sequence[Sequence[int]], owner: Sequence[int], labels: Sequence[Collection[str]]
    ) -> None:
        self._labels = labels
        self._bits = code_bits("node", len(successors))
        self.choices = [code_bits(f"choice{player}", max(map(len, successors))) for player in (0, 1)]
        letters = [*self.choices[0], *self.choices[1]]
        manager = Manager([*self._bits, *letters])
        self.edges = []
        for targets, player in zip(successors, owner):
            guards = [manager.cube(code(self.choices[player], number)) for number in range(len(targets) - 1)]
            self.edges.append(list(zip([*guards, ~manager.any(guards)], targets)))
        super().__init__(manager, letters, encode(manager, self._bits, self.edges))

    def labelled(self, event: str) -> Node:
        return select(self.manager, self._bits, [self.manager.constant(event in label) for label in self._labels])

    def start(self, node: int) -> Bits:
        """The state at a node, with nothing in memory."""
        return frozenset(bit for bit, value in code(self._bits, node).items() if value)

    def node(self, state: Bits) -> int:
        return sum(1 << place for place, bit in enumerate(reversed(self._bits)) if bit in state)
