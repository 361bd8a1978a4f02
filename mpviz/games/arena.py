"""A game arena over a symbolic transition system. In each round one player sets its letters, then the other does."""

import copy
from collections.abc import Sequence

from mpviz.automata.symbolic import TransitionSystem
from mpviz.bdd import Node

ENVIRONMENT, SYSTEM = 0, 1
PLAYERS = {"system": SYSTEM, "environment": ENVIRONMENT}

_SMALL_GUARDS = 800  # nodes


class Arena:
    """The paper's three kinds of node are states, *halves* (a state and the first player's move), and edges.

    Only the `halves` and `edges` exist. A player who has no move loses.
    """

    def __init__(self, system: TransitionSystem, inputs: Sequence[str], outputs: Sequence[str], first: int) -> None:
        self.system, self.manager, self.first = system, system.manager, first
        self.letters = (inputs, outputs)  # by player
        self.halves = self.edges = self.manager.true
        self._cubes = [self.manager.all(map(self.manager.var, letters)) for letters in self.letters]

    @property
    def is_guarded(self) -> bool:
        return (self.halves, self.edges) != (self.manager.true, self.manager.true)

    @property
    def has_small_guards(self) -> bool:
        return len(self.halves) + len(self.edges) <= _SMALL_GUARDS

    def guarded(self, halves: Node, edges: Node) -> "Arena":
        arena = copy.copy(self)
        arena.halves, arena.edges = halves, edges
        return arena

    def halves_of(self, edges: Node) -> Node:
        """Where the second player can take one of these edges."""
        return self._choose(1 - self.first, self.edges, edges)

    def states_of(self, halves: Node) -> Node:
        """Where the first player can go to one of these halves."""
        return self._choose(self.first, self.halves, halves)

    def _choose(self, player: int, guard: Node, goal: Node) -> Node:
        if guard == self.manager.true:
            return self.manager.exists(self._cubes[player], goal)
        self.manager.watch(found := self.manager.and_exists(guard, goal, self.letters[player]))
        return found

    def force_edge(self, player: int, goal: Node) -> Node:
        """The halves at which `player` gets an edge of `goal`."""
        return ~self.halves_of(~goal) if player == self.first else self.halves_of(goal)

    def force_half(self, player: int, goal: Node) -> Node:
        return self.states_of(goal) if player == self.first else ~self.states_of(~goal)

    def cpre(self, states: Node) -> Node:
        """The controllable predecessors: where the system can force the next state into `states`."""
        return self.force_half(SYSTEM, self.force_edge(SYSTEM, self.system.into(states)))
