"""Solving the local events first, as the paper's DAG does, with invariants as guards on moves.

A *phase* is the part of a game in which the same sticky latches are set. Later phases are solved first. An edge that
leaves a phase is then won or lost, so it becomes a guard: in GR(1), each player's invariants.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from mpviz.bdd import Node
from mpviz.budget import used
from mpviz.games.arena import Arena
from mpviz.games.attractors import AttractorSolver, Decomposition
from mpviz.logic.formula import members
from mpviz.objectives.condition import Condition

_FEWEST_LATCHES, _MOST_STEPS, _MOST_NODES = 12, 30, 500  # for which the reachable states are worth finding


class Fork(NamedTuple):
    cause: Node
    then: Next
    otherwise: Next


@dataclass(eq=False)
class Phase:
    arena: Arena
    decomposition: Decomposition
    following: Next = None
    exits: Node | None = None  # those that the second player wins


Next = Fork | Phase | int | None  # a number is the winner of whatever follows, and None is the same phase


def after(following: Next, arena: Arena, value: Callable[[Phase | int | None], Node]) -> Node:
    """For each edge, the value of what it leads to."""
    if not isinstance(following, Fork):
        return value(following)
    return arena.manager.ite(following.cause, *(after(branch, arena, value) for branch in following[1:]))


def targets(following: Next) -> Iterator[Phase]:
    if isinstance(following, Fork):
        yield from (*targets(following.then), *targets(following.otherwise))
    elif isinstance(following, Phase):
        yield following


class PhaseSolver:
    def __init__(self, arena: Arena, condition: Condition, colours: Sequence[Node]) -> None:
        self._arena, self._condition, self._colours = arena, condition, colours
        self._manager, self._causes = arena.manager, arena.system.sticky
        self._solved: dict[frozenset[str], Phase | int] = {}

    def first_phase(self, until_decided: bool) -> Phase:
        return self._solve(frozenset(), *self._open(frozenset()), until_decided=until_decided)

    def _later_phase(self, fired: frozenset[str]) -> Phase | int:
        if fired not in self._solved:
            condition, causes = self._open(fired)
            is_over = condition.node.var is None
            self._solved[fired] = int(condition.wins(0)) if is_over else self._solve(fired, condition, causes, False)
        return self._solved[fired]

    def _open(self, fired: frozenset[str]) -> tuple[Condition, dict[str, Node]]:
        """What is left of the condition, and the causes of the latches that can still change it."""
        manager, known, causes = self._manager, dict.fromkeys(fired, True), {}
        for latch in self._causes:
            if latch not in fired:
                causes[latch] = manager.let(known, self._causes[latch])
                if causes[latch] == manager.false:
                    known[latch] = False
        colours = [manager.let(known, colour) for colour in self._colours] if known else self._colours
        constants = {number: colour == manager.true for number, colour in enumerate(colours) if colour.var is None}
        condition = self._condition.given(constants)
        read = set[str]().union(*(manager.support(colours[colour]) for colour in members(condition.root) if causes))
        for latch in reversed(causes):
            read |= manager.support(causes[latch]) if latch in read else set()
        return condition, {latch: cause for latch, cause in causes.items() if latch in read}

    def _given(self, fired: frozenset[str], node: Node) -> Node:
        return self._manager.let({latch: latch in fired for latch in self._causes}, node)

    def _following(self, fired: frozenset[str], causes: Mapping[str, Node]) -> Next:
        def fork(latches: Sequence[str], new: frozenset[str], known: Mapping[Node, bool]) -> Next:
            if not latches:
                return self._later_phase(fired | new) if new else None
            cause = self._given(fired | new, causes[latches[0]])

            def branch(fires: bool) -> Next:
                return fork(latches[1:], new | {latches[0]} if fires else new, {**known, cause: fires})

            return branch(known[cause]) if cause in known else Fork(cause, branch(True), branch(False))

        return fork(list(causes), frozenset(), {self._manager.true: True, self._manager.false: False})

    def _solve(
        self, fired: frozenset[str], condition: Condition, causes: Mapping[str, Node], until_decided: bool
    ) -> Phase:
        arena, manager, second = self._arena, self._manager, 1 - self._arena.first

        def is_won(target: Phase | int | None) -> Node:
            if isinstance(target, Phase):
                return arena.system.into(target.decomposition.won[second])
            return manager.constant(target == second)

        following = self._following(fired, causes)
        exits = after(following, arena, is_won)
        halves, edges, states = ~arena.halves_of(exits), manager.true, None
        for cause in causes.values():
            used("phases")
            if manager.meet(halves, edges, cause := self._given(fired, cause)):
                manager.watch(edges := edges & ~cause)
        if until_decided and causes and len(arena.system.delta) >= _FEWEST_LATCHES:
            states = arena.system.reachable_within(_MOST_STEPS, _MOST_NODES, edges=halves & edges)
        if states is not None:
            halves, edges = (min(guard, manager.restrict(guard, states), key=len) for guard in (halves, edges))
        arena = arena.guarded(halves, edges)
        solver = AttractorSolver(arena, condition, [self._given(fired, colour) for colour in self._colours])
        return Phase(arena, solver.solve_arena(states, until_decided), following, exits)
