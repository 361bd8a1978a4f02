"""Find an infinite run of a symbolic system that satisfies a formula. No game is solved here.

The search is the generic Emerson-Lei emptiness check of Baier, Blahoudek, Duret-Lutz, Klein, Müller and Strejček,
on sets of edges: prune what cannot be on a good cycle, look at one bottom SCC, and branch on a persistence atom that
it breaks.
"""

from collections.abc import Mapping, Sequence
from functools import reduce
from operator import and_
from typing import NamedTuple

from mpviz.automata.past import boolean
from mpviz.automata.symbolic import Bits, TransitionSystem
from mpviz.bdd import Node
from mpviz.logic.formula import FALSE, QUANTIFIERS, TRUE, Formula, Op, assume, atoms, conj, fold, operands

_MOST_STEPS, _MOST_NODES = 1_000, 2_000  # of a forward search, before a backward one is tried
_FEW_NODES = 500  # of allowed edges that are not worth pruning forwards


class Word(NamedTuple):
    start: Bits  # the state in which it is read
    prefix: list[Bits]
    loop: list[Bits]


def find_lasso(
    system: TransitionSystem,
    formula: Formula,
    marks: Mapping[Formula, Node],
    starts: Sequence[Bits] = (frozenset(),),
    guards: Sequence[Node] = (),
) -> Word | None:
    """A word whose run from one of `starts` satisfies a formula in positive normal form, if there is one.

    `marks` has a set of edges for each atom. A persistence atom needs almost all edges of the run in it, and any other
    atom infinitely many. The run keeps to the edges that are in all `guards`.
    """
    constants = {system.manager.true: TRUE, system.manager.false: FALSE}
    formula = assume(formula, {atom: constants[edges] for atom, edges in marks.items() if edges in constants})
    if formula is FALSE:
        return None
    search = _Search(system, marks, starts)
    return search.run(formula, search.worth_searching(formula, guards))


def reachable_edges(system: TransitionSystem, guards: Sequence[Node], start: Node | None = None) -> Node | None:
    """Those that are in all guards, unless they are hard to find."""
    most_nodes = max(_MOST_NODES, 20 * sum(map(len, guards)))
    states = system.reachable_within(_MOST_STEPS, most_nodes, start, guards=guards)
    return states and reduce(and_, guards, states)


class _Search:
    def __init__(self, system: TransitionSystem, marks: Mapping[Formula, Node], starts: Sequence[Bits]) -> None:
        self._system, self._marks, self._starts = system, marks, starts
        self._manager, self._false = system.manager, system.manager.false

    def worth_searching(self, formula: Formula, guards: Sequence[Node]) -> Node:
        """The reachable edges; or none, if those are hard to find and there is no lasso."""
        system, manager = self._system, self._manager
        start = manager.any(map(system.state, self._starts))
        if edges := reachable_edges(system, guards, start):
            return edges
        edges = manager.all(guards)
        if not self._may_reach(start, edges, self._prune(edges, formula)):
            return self._false
        return system.reachable(start, edges) & edges

    def run(self, formula: Formula, reachable: Node) -> Word | None:
        forwards = len(reachable) > _FEW_NODES
        cases = [(reachable, formula)]
        while cases:
            edges, formula = cases.pop()
            if formula.op is Op.OR:
                cases += [(edges, part) for part in reversed(formula.args)]
                continue
            parts = operands(formula, Op.AND)
            if len(choices := [part for part in parts if part.op is Op.OR]) == 1:
                others = [part for part in parts if part not in choices]
                cases += [(edges, conj([*others, case])) for case in reversed(choices[0].args)]
                continue
            if forwards:
                edges = self._prune(edges, formula, forwards=True)
            edges = self._prune(edges, formula)
            if edges == self._false:
                continue
            scc = self._bottom_scc(edges)
            broken = [a for a in atoms(formula) if a.op is Op.PERSISTENCE and scc & ~self._marks[a] != self._false]
            seen = [a for a in atoms(formula) if a not in broken and scc & self._marks[a] != self._false]
            if assume(formula, {atom: TRUE if atom in seen else FALSE for atom in atoms(formula)}) is TRUE:
                return self._lasso(reachable, scc, [self._marks[atom] for atom in seen])
            cases.append((edges, assume(formula, {broken[0]: FALSE})))
            cases.append((edges & self._marks[broken[0]], assume(formula, {broken[0]: TRUE})))
        return None

    def _may_reach(self, start: Node, allowed: Node, edges: Node) -> bool:
        """Search backwards. Where the reachable states are hard to describe, those that lead to trouble may not be."""
        states, before = self._system.sources(edges), self._false
        while states != before and states & start == self._false:
            before, states = states, states | self._system.sources(allowed & self._system.into(states))
        return states != before

    def _prune(self, edges: Node, formula: Formula, forwards: bool = False) -> Node:
        """Drop edges that are on no good cycle, hoping for the best of each persistence atom.

        Going forwards stays among the reachable states, so it is cheaper on a large system, but it leaves dead ends.
        """
        system, before = self._system, self._false

        def connected(goal: Node) -> Node:
            if not forwards:
                return self._layers(edges, goal)[-1]
            return system.reachable(system.targets(edges & goal), edges)

        parts = sorted(operands(formula, Op.AND), key=lambda part: part.op is not Op.PERSISTENCE)
        while edges != before and edges != self._false:
            before = edges
            for part in parts:
                hopes = {
                    atom: self._manager.true if atom.op is Op.PERSISTENCE else connected(self._marks[atom])
                    for atom in atoms(part)
                }
                edges &= self._value(part, hopes)
                for atom in hopes:
                    if atom.op is Op.PERSISTENCE:
                        edges &= self._marks[atom] | self._value(part, hopes | {atom: self._false})
            edges &= system.targets(edges) if forwards else system.into(system.sources(edges))
        return edges

    def _value(self, formula: Formula, values: Mapping[Formula, Node]) -> Node:
        def rule(node: Formula, args: list[Node]) -> Node:
            return values[node] if node in values else boolean(self._manager, node.op, args)

        return fold(formula, rule, QUANTIFIERS)

    def _layers(self, edges: Node, goal: Node, start: Bits | None = None) -> list[Node]:
        """The states from which a goal edge is at most 1, 2, … edges away, up to the first layer with `start`."""
        system = self._system
        layers = [system.sources(edges & goal)]
        while start is None or not system.contains(layers[-1], start):
            grown = layers[-1] | system.sources(edges & system.into(layers[-1]))
            if grown == layers[-1]:
                break
            layers.append(grown)
        return layers

    def _bottom_scc(self, edges: Node) -> Node:
        system = self._system
        candidates = system.sources(edges)
        while True:
            pivot = system.state(self._manager.least(candidates, system.delta))
            below = system.reachable(pivot, edges)
            candidates = below & ~self._layers(edges & below, pivot)[-1]
            if candidates == self._false:
                return edges & below

    def _walk(self, state: Bits, edges: Node, goal: Node, word: list[Bits]) -> Bits:
        """Extend `word` along a shortest path that ends with a goal edge, and return the state after it."""
        system = self._system
        layers = self._layers(edges, goal, state)
        for wanted in [*map(system.into, reversed(layers[:-1])), goal]:
            word.append(self._manager.least(system.state(state) & edges & wanted, system.letters))
            state = system.step(state, word[-1])
        return state

    def _lasso(self, reachable: Node, scc: Node, visits: list[Node]) -> Word:
        system = self._system
        prefix: list[Bits] = []
        loop: list[Bits] = []
        leads_there = self._layers(reachable, scc)[-1]
        start = entry = next(state for state in self._starts if system.contains(leads_there, state))
        if not system.contains(system.sources(scc), entry):
            entry = self._walk(entry, reachable, system.into(system.sources(scc)), prefix)
        taken: list[Bits] = []
        state = entry
        for goal in visits:
            if not any(system.contains(goal, edge) for edge in taken):
                walker, done = state, len(loop)
                state = self._walk(state, scc, goal, loop)
                for letter in loop[done:]:
                    taken.append(walker | letter)
                    walker = system.step(walker, letter)
        if state != entry or not loop:
            self._walk(state, scc, system.into(system.state(entry)), loop)
        return Word(start, prefix, loop)
