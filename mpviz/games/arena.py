"""A game arena over a symbolic transition system. In each round one player sets its letters, then the other does."""

from collections.abc import Sequence

from mpviz.automata.symbolic import TransitionSystem
from mpviz.bdd import Node

ENVIRONMENT, SYSTEM = 0, 1
PLAYERS = {"system": SYSTEM, "environment": ENVIRONMENT}


class Arena:
    """The paper's three kinds of node are states, *halves* (a state and the first player's move), and edges."""

    def __init__(self, system: TransitionSystem, inputs: Sequence[str], outputs: Sequence[str], first: int) -> None:
        self.system, self.manager, self.first = system, system.manager, first
        self.letters = (inputs, outputs)  # by player
        self._opening = self.manager.all(map(self.manager.var, self.letters[first]))
        self._reply = self.manager.all(map(self.manager.var, self.letters[1 - first]))

    def halves_of(self, edges: Node) -> Node:
        return self.manager.exists(self._reply, edges)

    def states_of(self, halves: Node) -> Node:
        return self.manager.exists(self._opening, halves)

    def force_edge(self, player: int, goal: Node, edges: Node, halves: Node) -> Node:
        """The halves at which `player` gets an edge of `goal`, in a subgame with those edges and halves."""
        return halves & ~self.halves_of(edges & ~goal) if player == self.first else self.halves_of(goal)

    def force_half(self, player: int, goal: Node, halves: Node, states: Node) -> Node:
        return self.states_of(goal) if player == self.first else states & ~self.states_of(halves & ~goal)

    def cpre(self, states: Node) -> Node:
        """The controllable predecessors: where the system can force the next state into `states`."""
        true = self.manager.true
        return self.force_half(SYSTEM, self.force_edge(SYSTEM, self.system.into(states), true, true), true, true)

    def staying(self, player: int, region: Node) -> Node:
        """The subgame in which `player` keeps the play inside `region`."""
        true = self.manager.true
        edges = self.system.into(region)
        return region & edges & self.force_edge(player, edges, true, true)
