"""Zielonka's recursive algorithm on symbolic subgames. It is `auto`'s solver, and it yields every method's strategies.

Events may sit on edges. The recursion follows the Zielonka tree, but only over the events still present in the subgame,
and no subgame is solved twice.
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


class Subgame(NamedTuple):
    """It lacks every half that has one of the `traps`: those are edges by which the second player would leave.

    The arena's guards are never part of these BDDs, which keeps them small.
    """

    states: Node
    edges: Node
    traps: Node

    @classmethod
    def of(cls, arena: Arena, states: Node | None = None) -> Subgame:
        return cls(states or arena.manager.true, arena.manager.true, arena.manager.false)

    def without(self, arena: Arena, player: int, states: Node, edges: Node) -> Subgame:
        """What is left outside an attractor of `player`."""
        rest = self.states & ~states
        edges, traps = (self.edges & ~edges, self.traps) if player == arena.first else (self.edges, self.traps | edges)
        if not arena.has_small_guards:
            return Subgame(rest, edges, traps)
        # Spelled out, equal subgames are seen to be equal, and absent colours to be absent.
        traps = (halves := rest & arena.halves) & arena.halves_of(traps)
        return Subgame(rest, halves & ~traps & edges & arena.edges, traps)


class Layer(NamedTuple):
    """The nodes attracted so far."""

    states: Node
    halves: Node
    edges: Node


class Dominion(NamedTuple):
    """In `subgame`, `player` wins the states `core` as `inner` says, and attracts the play there from `states`."""

    player: int
    subgame: Subgame
    core: Node
    inner: Decomposition
    states: Node


class Cycle(NamedTuple):
    """`player` wins all of `subgame` by pursuing each goal in turn; where it cannot, the decomposition applies."""

    player: int
    subgame: Subgame
    goals: list[tuple[Node, Decomposition]]


@dataclass(eq=False)
class Decomposition:
    """Disjoint parts of a subgame, each with the reason why one player wins it."""

    dominions: list[Dominion] = field(default_factory=list)
    cycles: list[Cycle] = field(default_factory=list)
    won: dict[int, Node] = field(default_factory=dict)  # each player's states


def attract(arena: Arena, player: int, subgame: Subgame, goal: Node) -> Iterator[Layer]:
    """The growing layers of `player`'s attractor to the edges `goal`."""
    states, edges, traps = subgame
    reached, before = edges & goal, arena.manager.false
    while True:
        count("iterations")
        halves = arena.force_edge(player, (reached | ~edges) & ~traps if player == arena.first else reached | traps)
        attracted = states & arena.force_half(player, halves)
        yield Layer(attracted, halves, reached)
        if attracted in (before, states):
            return
        # The new states are enough, but all the states may have a smaller BDD.
        reached |= edges & arena.system.into(min(attracted, attracted & ~before, key=len))
        before = attracted
        arena.manager.tidy(reached)


class AttractorSolver:
    def __init__(self, arena: Arena, condition: Condition, colours: Sequence[Node]) -> None:
        self._arena, self._condition, self._colours = arena, condition, colours
        self._false = arena.manager.false
        self._solved: dict[Subgame, Decomposition] = {}

    def avoiding(self, player: int, subgame: Subgame, goal: Node) -> Subgame:
        """What is left of a subgame outside `player`'s attractor to `goal`."""
        if subgame.edges | goal == goal:
            return Subgame.of(self._arena, self._false)
        for layer in attract(self._arena, player, subgame, goal):
            last = layer
        return subgame.without(self._arena, player, last.states, last.edges)

    def solve_arena(self, states: Node | None = None, until_decided: bool = False) -> Decomposition:
        """No edge may leave `states`. `until_decided` stops once the initial state has a winner."""
        result, rest = Decomposition(won={0: self._false, 1: self._false}), Subgame.of(self._arena, states)
        for player in (self._arena.first, 1 - self._arena.first) if self._arena.is_guarded else ():
            rest = self._award(result, player, rest, Decomposition(won={player: self._false}), until_decided)
        return self._divide(result, rest, self._condition.root, until_decided)

    def solve(self, subgame: Subgame, label: int | None = None) -> Decomposition:
        """It has no dead ends. `label` holds the colours that may be present."""
        if subgame not in self._solved:
            result = Decomposition(won={0: self._false, 1: self._false})
            self._solved[subgame] = self._divide(result, subgame, self._condition.root if label is None else label)
        return self._solved[subgame]

    def _divide(self, result: Decomposition, rest: Subgame, label: int, until_decided: bool = False) -> Decomposition:
        lost = -1
        while rest.states != self._false:
            count("subgames solved")
            label = self._present(rest, label)
            player, goals = int(self._condition.wins(label)), {}
            children = self._condition.children(label)
            start = children.index(lost) + 1 if lost in children else 0  # the ones before have only just been tried
            for child in reversed(children[start:] + children[:start]):
                goal = self._arena.manager.any([self._colours[colour] for colour in members(label & ~child)])
                inner = self.solve(self.avoiding(player, rest, goal), child)
                if inner.won[1 - player] != self._false:
                    rest, lost = self._award(result, 1 - player, rest, inner, until_decided), child
                    break
                goals[child] = goal, inner
            else:
                result.cycles.append(Cycle(player, rest, [goals[child] for child in children]))
                result.won[player] |= rest.states
                break
        return result

    def _present(self, subgame: Subgame, label: int) -> int:
        """It may keep a colour that is absent, which costs only time."""
        edges, colours = subgame.edges & ~subgame.traps, self._colours
        return sum(
            1 << colour
            for colour in members(label)
            if self._false not in (edges & colours[colour], subgame.states & colours[colour])
        )

    def _award(
        self, result: Decomposition, player: int, subgame: Subgame, inner: Decomposition, until_decided: bool
    ) -> Subgame:
        """Give `player` its attractor to what it wins in `inner`, and to the other's dead ends. Returns the rest."""
        arena, core = self._arena, inner.won[player]
        if subgame.states == self._false:
            return subgame
        for layer in attract(arena, player, subgame, arena.system.into(core)):
            if decided := until_decided and arena.system.contains(layer.states, frozenset()):
                break
        result.dominions.append(Dominion(player, subgame, core, inner, layer.states))
        result.won[player] |= layer.states
        return Subgame.of(arena, self._false) if decided else subgame.without(arena, player, layer.states, layer.edges)
