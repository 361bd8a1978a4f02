"""Controllers with few latches and gates. What cannot be had within a ration of work is done without."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from mpviz.budget import rationed
from mpviz.games.arena import SYSTEM
from mpviz.games.simplified import SplitGame, in_the_limit
from mpviz.logic.formula import QUANTIFIERS, Formula, Op, atoms, fold, map_atoms, neg, rebuild
from mpviz.logic.normal import positive
from mpviz.monitors.listing import PLAIN
from mpviz.strategies.assembly import assemble
from mpviz.strategies.circuit import Circuit
from mpviz.strategies.extraction import extract
from mpviz.strategies.shrinking.referee import Referee
from mpviz.strategies.shrinking.search import Search
from mpviz.synthesis.auto import fix_by_polarity
from mpviz.synthesis.problem import Problem, switched_off

_LARGEST = 600  # latches and gates
_MOST_STATE_BITS = 48
_SECOND_GAME, _SEARCH = 2_000_000, 8_000_000  # units of work


def smaller(problem: Problem, without: Iterable[str], state_bits: int, circuit: Circuit) -> Circuit:
    """Another controller for a realizable problem, whose game had so many `state_bits`."""
    if not 0 < circuit.size <= _LARGEST or state_bits > _MOST_STATE_BITS:
        return circuit
    best, moves_first = circuit, problem.first == "system"
    problem, fixed = fix_by_polarity(problem)
    objective, without = problem.simplify(without).result.formula, switched_off(without)

    def with_constants(circuit: Circuit) -> Circuit:
        return replace(circuit, outputs={name: int(fixed.get(name, wire)) for name, wire in circuit.outputs.items()})

    # A DFA's numbered states suit a solver. A latch for each subformula often suits a circuit better.
    with rationed(_SECOND_GAME):
        game = SplitGame(objective, partial(problem.arena, without=[*without, *PLAIN]), problem.size)
        policies = (extract(phase, SYSTEM) for phase in game.decisive_games())
        other = with_constants(assemble(policies, circuit.inputs, list(circuit.outputs)))
        best = min(best, other, key=lambda candidate: candidate.size)
    with rationed(_SEARCH):
        start = with_constants(best)
        for best in Search(start, _referee(problem, objective, start), moves_first):  # noqa: B007
            pass
    return best


def _referee(problem: Problem, objective: Formula, circuit: Circuit) -> Referee:
    def joined(node: Formula, args: list[Formula]) -> Formula:
        return node if node.op in QUANTIFIERS else args[0] if node.op is Op.GAME else rebuild(node, args)

    objective = fold(objective, joined, QUANTIFIERS)
    losing = positive(neg(map_atoms(objective, in_the_limit)))
    arena, marks = problem.arena(objective, [atom.arg for atom in atoms(losing)], without=["phases", "sifting"])
    return Referee(arena.system, losing, dict(zip(atoms(losing), marks)), circuit)
