"""Zielonka's recursive algorithm on symbolic subgames. It is `auto`'s solver, and it yields every method's strategies.

A subgame is a set of edges, and events may sit on edges. The recursion follows the Zielonka tree, but only over the
events still present in the subgame, and no subgame is solved twice.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from mpviz.bdd import Node
from mpviz.budget import count
from mpviz.games.arena import Arena
from mpviz.logic.formula import members
from mpviz.objectives.condition import Condition


class Layer(NamedTuple):
    """The nodes attracted so far."""

    states: Node
    halves: Node
    edges: Node

    def remove_from(self, subgame: Node) -> Node:
        return subgame & ~(self.states | self.halves) & ~self.edges


class Dominion(NamedTuple):
    """In `subgame`, `player` wins the states `core` as `inner` says, and attracts the play there from `halves`."""

    player: int
    subgame: Node
    core: Node
    inner: Decomposition
    halves: Node


class Cycle(NamedTuple):
    """`player` wins all of `subgame` by pursuing each goal in turn; where it cannot, the decomposition applies."""

    player: int
    subgame: Node
    goals: list[tuple[Node, Decomposition]]


@dataclass(eq=False)
class Decomposition:
    """Disjoint parts of a subgame, each with the reason why one player wins it."""

    dominions: list[Dominion] = field(default_factory=list)
    cycles: list[Cycle] = field(default_factory=list)
    won: dict[int, Node] = field(default_factory=dict)  # each player's states


def attract(arena: Arena, player: int, subgame: Node, goal: Node) -> Iterator[Layer]:
    """The growing layers of `player`'s attractor to the edges `goal`."""
    arena.manager.watch(subgame)
    halves = arena.halves_of(subgame)
    states = arena.states_of(halves)
    edges, before = subgame & goal, arena.manager.false
    while True:
        count("iterations")
        attracted_halves = arena.force_edge(player, edges, subgame, halves)
        attracted = arena.force_half(player, attracted_halves, halves, states)
        yield Layer(attracted, attracted_halves, edges)
        if attracted in (before, states):
            return
        # The new states are enough, but all the states may have a smaller BDD.
        edges |= subgame & arena.system.into(min(attracted, attracted & ~before, key=len))
        before = attracted
        arena.manager.tidy(edges)


class AttractorSolver:
    def __init__(self, arena: Arena, condition: Condition, colours: Sequence[Node]) -> None:
        self._arena, self._condition, self._colours = arena, condition, colours
        self._false = arena.manager.false
        self._solved: dict[Node, Decomposition] = {}

    def avoiding(self, player: int, subgame: Node, goal: Node) -> Node:
        """What is left of a subgame outside `player`'s attractor to `goal`."""
        if subgame | goal == goal:
            return self._false
        for layer in attract(self._arena, player, subgame, goal):
            last = layer
        return last.remove_from(subgame)

    def solve(self, subgame: Node, label: int | None = None, until_decided: bool = False) -> Decomposition:
        """`label` holds the colours that may be present. `until_decided` stops once the initial state has a winner."""
        if subgame in self._solved:
            return self._solved[subgame]
        arena, false = self._arena, self._false
        result = Decomposition(won={0: false, 1: false})
        rest, label = subgame, self._condition.root if label is None else label
        while rest != false:
            count("subgames solved")
            label = sum(1 << colour for colour in members(label) if rest & self._colours[colour] != false)
            player = int(self._condition.wins(label))
            opponent, goals = 1 - player, []
            for child in self._condition.children(label):
                goal = arena.manager.any([self._colours[colour] for colour in members(label & ~child)])
                inner = self.solve(self.avoiding(player, rest, goal), child)
                if inner.won[opponent] != false:
                    break
                goals.append((goal, inner))
            else:
                result.cycles.append(Cycle(player, rest, goals))
                result.won[player] = arena.system.sources(subgame) & ~result.won[opponent]
                break
            for layer in attract(arena, opponent, rest, arena.system.into(inner.won[opponent])):
                if decided := until_decided and arena.system.contains(layer.states, frozenset()):
                    break
            result.dominions.append(Dominion(opponent, rest, inner.won[opponent], inner, layer.halves))
            result.won[opponent] |= layer.states
            rest = false if decided else layer.remove_from(rest)
        if not until_decided:
            self._solved[subgame] = result
        return result
