"""One arena for all the variants of a spec. The parts become BDDs once, and a variant only chooses among them.

Invariants are guards on moves, so the player who first breaks one loses. The rest of a part is its goal.
"""

from collections.abc import Callable, Collection, Iterable, Mapping
from functools import cache, cached_property
from typing import NamedTuple

from mpviz.automata.order import letter_order
from mpviz.automata.symbolic import TransitionSystem
from mpviz.bdd import Node
from mpviz.games.arena import ENVIRONMENT, PLAYERS, SYSTEM, Arena
from mpviz.games.attractors import AttractorSolver
from mpviz.logic.formula import (
    FALSE,
    TRUE,
    Formula,
    Op,
    atoms,
    conj,
    disj,
    fold,
    junction,
    map_atoms,
    neg,
    operands,
    subformulas,
    substitute,
    var,
    variables,
)
from mpviz.logic.normal import positive
from mpviz.monitors.monitor import Monitor, so_far
from mpviz.objectives.condition import Condition
from mpviz.specs.model import Model
from mpviz.specs.sides import own_side, unstrict
from mpviz.specs.strict import is_gr
from mpviz.synthesis.problem import Problem

_MOST_HALVES, _MOST_REMEMBERED = 5_000, 64


class Duty(NamedTuple):
    """To keep to the `edges`, and to meet the `goal`, which may need `latches` of its own."""

    edges: Node
    goal: Formula = TRUE  # over the events of `SharedGame.often`
    latches: tuple[tuple[str, Node], ...] = ()


def assumed(model: Model) -> Formula:
    return conj(own_side(model, "environment").values())


def _systems_side(model: Model) -> Formula:
    """What is left of the shape while all the assumptions hold."""

    def rule(node: Formula, args: list[Formula]) -> Formula:
        if node.op is Op.NOT and model.parts[node.arg.name].assumed:
            return FALSE
        return junction(node.op, args) if args else node

    return fold(positive(model.shape), rule, frozenset({Op.NOT}))


def is_exact(model: Model) -> bool:
    """Whether the shared game has the spec's own verdicts: if no invariant of the system is strict, or all are."""
    parts = model.parts.values()
    if not is_gr(model.parts, model.shape):
        return model.is_usual and all(part.unless is None for part in parts)
    goals = {part.name for part in parts if all(a.op is Op.RECURRENCE for a in operands(part.meaning, Op.AND))}
    invariants = {part.name for part in parts if part.assumed} - goals
    return all(
        part.name in goals if part.unless is None else set(part.unless) == invariants and len(atoms(part.meaning)) == 1
        for part in parts
        if not part.assumed
    )


class SharedGame:
    """The environment's *moves* are sets of edges that do not read what the system sets after it."""

    def __init__(self, problem: Problem) -> None:
        model = problem.model
        self._is_strict = any(part.unless is not None for part in model.parts.values())
        self._shape, own = _systems_side(model), assumed(model)
        self._meanings = {name: unstrict(model.parts[name]).meaning for name in variables(self._shape)}
        self._required = substitute(self._shape, self._meanings.__getitem__)
        conjuncts = operands(positive(conj([own, self._required])), Op.AND)
        watched = [
            formula
            for conjunct in conjuncts
            for formula in ([conjunct.arg] if _is_plain_invariant(conjunct) else map(so_far, atoms(conjunct)))
        ]
        letters = letter_order(*watched)
        letters += [bit for bit in (*problem.inputs, *problem.outputs) if bit not in letters]
        delayed = [Formula(Op.YESTERDAY, node) for node in (TRUE, *map(var, letters))]
        self.system, marks = Monitor([*watched, *delayed], letters, subsets=True).build(sifting=True)
        self.manager = manager = self.system.manager
        self._marks = dict(zip(watched, marks))
        self.begun, *before = marks[len(watched) :]  # every state but the initial one
        self._before = dict(zip(letters, before))
        self._letters, self.first = (problem.inputs, problem.outputs), PLAYERS[problem.first]
        self._open = Arena(self.system, *self._letters, self.first)
        self._answers = manager.all(map(manager.var, problem.outputs if self.first == ENVIRONMENT else ()))
        self._events: dict[Node, str] = {}
        self._halves: dict[tuple[int, int, int], Duty] = {}
        self._condition = cache(Condition)
        self._keeping: dict[tuple[Duty, Node], Node] = {}
        self.assumed = self._duty(own)

    def _duty(self, formula: Formula, judged: Callable[[Node], Node] = lambda edges: edges) -> Duty:
        """Of a formula over the components of the spec."""

        def goal(atom: Formula) -> Formula:
            mark = self._marks[so_far(atom)]
            return neg(self.often(~mark)) if atom.op is Op.PERSISTENCE else self.often(mark)

        def of(conjunct: Formula) -> Duty:
            if conjunct.op is Op.SAFETY:
                return Duty(judged(self._marks[conjunct.arg if conjunct.arg in self._marks else so_far(conjunct)]))
            return Duty(self.manager.true, map_atoms(conjunct, goal))

        return self.all(map(of, operands(positive(formula), Op.AND)))

    def _is_late(self, invariant: Node) -> bool:
        """Whether it reads only the state, like Spectra's `G p`, and so is judged after the environment's next move."""
        is_of_states = self.manager.support(invariant) <= self.system.delta.keys()
        return self._is_strict and self.first == ENVIRONMENT and is_of_states and self.begins_in(invariant)

    def _early(self, invariant: Node) -> Node:
        """The system may not enter a state that breaks a late one, but for a dead end. That makes far smaller BDDs."""
        return self.system.into(invariant | self._dead_ends) if self._is_late(invariant) else invariant

    @cached_property
    def _dead_ends(self) -> Node:
        return ~self.forced(self.moves(self.assumed))

    @cached_property
    def _not_late(self) -> Node:
        return self._duty(self._required, lambda edges: self.manager.true if self._is_late(edges) else edges).edges

    def lawful(self, assumed: Duty) -> Node:
        """The edges that keep the system's invariants under more assumptions, which may make more dead ends."""
        dead_ends = ~self.forced(self.moves(assumed)) if self._is_strict else self.manager.false
        return self.required.edges | self._not_late & self.system.into(dead_ends)

    def all(self, duties: Iterable[Duty]) -> Duty:
        listed = list(duties)
        edges = self.manager.all(duty.edges for duty in listed)
        return Duty(edges, conj(duty.goal for duty in listed), sum((duty.latches for duty in listed), ()))

    @cached_property
    def required(self) -> Duty:
        """All of it. Its games are the largest, so the variable order is now made to suit them."""
        duty = self._duty(self._required, self._early)
        self._halves.clear()
        self.manager.sift()
        return duty

    @cached_property
    def requirements(self) -> dict[str, Duty]:
        """Those that the system must keep, and no `|` or `~` can spare it. Neighbours read nearby variables."""
        names = (node.name for node in operands(self._shape, Op.AND) if node.op is Op.VAR)
        duties = {name: self._duty(self._meanings[name], self._early) for name in names}
        return dict(sorted(duties.items(), key=lambda named: named[1].edges.level))

    def only(self, names: Collection[str]) -> Duty:
        """Of some `requirements`."""
        if len(self._halves) > _MOST_HALVES:
            self._halves.clear()
        chosen = sum(1 << place for place, name in enumerate(self.requirements) if name in names)
        return self._some(list(self.requirements.values()), 0, chosen)

    def _some(self, duties: list[Duty], start: int, chosen: int) -> Duty:
        """`chosen` has a bit for each. Variants differ in few, so the conjunction of each half is remembered."""
        if not chosen or len(duties) == 1:
            return duties[0] if chosen else Duty(self.manager.true)
        if (key := (start, len(duties), chosen)) not in self._halves:
            half = len(duties) // 2
            first = self._some(duties[:half], start, chosen % (1 << half))
            second = self._some(duties[half:], start + half, chosen >> half)
            self._halves[key] = self.all([first, second])
        return self._halves[key]

    def often(self, edges: Node) -> Formula:
        return Formula(Op.RECURRENCE, var(self._events.setdefault(edges, str(len(self._events)))))

    def goals(self, duty: Duty) -> list[Node]:
        """The sets of edges that it must take again and again."""
        events = list(self._events)
        return [events[int(atom.arg.name)] for atom in operands(duty.goal, Op.AND) if atom.op is Op.RECURRENCE]

    def before(self, letters: Node) -> Node:
        """The states whose last step was one of these letters."""
        return self.begun & self.manager.let(self._before, letters)

    def begins_in(self, states: Node) -> bool:
        return self.system.contains(states, frozenset())

    def moves_to(self, edges: Node, answers: Node) -> Node:
        """The moves after which the system can take one of these edges, with one of these answers."""
        return self.manager.and_exists(edges, answers, self._letters[SYSTEM] if self.first == ENVIRONMENT else ())

    def moves(self, assumed: Duty) -> Node:
        """Those that are open to the environment. Unless the spec is strict, it must always be able to go on."""
        if self._is_strict:
            return self.manager.forall(self._answers, assumed.edges)
        return self.keeping(assumed, self.manager.true)

    def keeping(self, assumed: Duty, answers: Node) -> Node:
        """The moves with which the environment can keep its duty, whichever of the `answers` the system gives."""
        if len(self._keeping) > _MOST_REMEMBERED:
            self._keeping.clear()
        if (key := (assumed, answers)) not in self._keeping:
            moves = self.manager.forall(self._answers, assumed.edges)
            arena = self.arena(moves, answers, assumed.latches)
            broken = arena.system.into(self.won(arena, neg(assumed.goal)))
            self._keeping[key] = moves & ~self.moves_to(broken, answers)
        return self._keeping[key]

    def forced(self, moves: Node) -> Node:
        """The states in which the environment can make one of these moves, whatever the system has set before."""
        return self._open.force_half(ENVIRONMENT, self._open.force_edge(ENVIRONMENT, moves))

    def leading_to(self, moves: Node) -> Node:
        """What the system may have set before one of these moves."""
        return self.manager.and_exists(moves, self.manager.true, self._letters[ENVIRONMENT])

    def after(self, letter: Collection[str], moves: Node) -> Node:
        """Those that follow what the system sets in this letter, if it moves first."""
        return self.manager.let({name: name in letter for name in self._letters[SYSTEM]}, moves)

    def wins(self, assumed: Duty, required: Duty) -> bool:
        arena = self.arena(self.moves(assumed), required.edges, assumed.latches)
        return self.begins_in(self.won(arena, disj([neg(assumed.goal), required.goal]), until_decided=True))

    def arena(self, moves: Node, answers: Node, latches: Iterable[tuple[str, Node]] = ()) -> Arena:
        """The environment keeps to the `moves`, and the system to the edges `answers`."""
        arena = Arena(self._with(dict(latches)), *self._letters, self.first)
        if self.first == ENVIRONMENT:
            return arena.guarded(moves, answers)
        return arena.guarded(~self.manager.and_exists(moves, ~answers, self._letters[ENVIRONMENT]), moves)

    def together(self, edges: Node, latches: Iterable[tuple[str, Node]] = ()) -> Arena:
        """The arena in which the system sets all the variables."""
        arena = Arena(self._with(dict(latches)), (), self.system.letters, ENVIRONMENT)
        return arena.guarded(self.manager.true, edges)

    def won(self, arena: Arena, goal: Formula, until_decided: bool = False) -> Node:
        """The states that the system wins."""
        condition, events = self._condition(goal), list(self._events)
        colours = [events[int(colour.arg.name)] for colour in condition.colours]
        return AttractorSolver(arena, condition, colours).solve_arena(None, until_decided).won[SYSTEM]

    def _with(self, latches: Mapping[str, Node]) -> TransitionSystem:
        system = self.system
        return TransitionSystem(self.manager, system.letters, {**system.delta, **latches}) if latches else system


def _is_plain_invariant(formula: Formula) -> bool:
    """One over LTLf is watched with its memory, since the monitor may notice late that it has failed."""
    return formula.op is Op.SAFETY and all(node.op is not Op.PREFIX for node in subformulas(formula))
