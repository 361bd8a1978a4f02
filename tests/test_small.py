"""Small controllers: the search that shrinks a circuit, and what it must keep."""

from random import Random

import pytest
from oracle import random_trace
from samples import METHODS, cases, specs
from value_oracle import Case

from mpviz import Spec
from mpviz.budget import rationed, spend
from mpviz.strategies.shrinking.edits import edited, live_latches, sinks
from mpviz.strategies.shrinking.lanes import Mutants
from mpviz.strategies.shrinking.proposals import guesses

ARBITER = """
input r[3]
output g[3]
one: G count(g) <= 1
serve[i in 0..2]: G(r[i] -> F g[i])
asked[i in 0..2]: G(g[i] -> Y(!g[i] S r[i]))
"""


@pytest.fixture
def short_search(monkeypatch):
    monkeypatch.setattr("mpviz.synthesis.small._SEARCH", 400_000)


def unshrunk(spec, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("mpviz.synthesis.small._LARGEST", 0)
        return spec.solve(prefer="small").strategy.circuit


def test_shrunk_controllers_win_and_never_grow(backend, short_search, monkeypatch):
    gains = 0
    for number, (spec, realizable) in enumerate(specs(cases("random")[::15])):
        if realizable:
            strategy = spec.solve(METHODS[number % 3], prefer="small").strategy
            assert strategy.verify()
            if number % 3 == 0:
                before = unshrunk(spec, monkeypatch).size
                assert strategy.circuit.size <= before
                gains += strategy.circuit.size < before
    assert gains


@pytest.mark.parametrize("logic", ["ltl", "ltlf", "ppltl"])
def test_shrunk_controllers_win_on_values(logic, short_search):
    solutions = (Spec(Case(Random(f"{logic} {n}"), logic, 2).text).solve(prefer="small") for n in range(12))
    checked = [solution.strategy.verify() for solution in solutions if solution.realizable]
    assert checked and all(checked)


def test_an_arbiter_shrinks_to_the_same_circuit_each_time(short_search, monkeypatch):
    one, other = (Spec(ARBITER).solve(prefer="small").strategy for _ in range(2))
    assert one.circuit == other.circuit and one.verify()
    assert one.circuit.size < unshrunk(Spec(ARBITER), monkeypatch).size


def test_model_checking_catches_what_the_tests_miss(short_search, monkeypatch):
    monkeypatch.setattr("mpviz.strategies.shrinking.referee.Referee.lost", lambda *_: 0)
    assert Spec(ARBITER).solve(prefer="small").strategy.verify()


def test_a_lane_runs_as_the_edited_circuit_does(monkeypatch):
    chance, circuit = Random(0), unshrunk(Spec(ARBITER), monkeypatch)
    edits = guesses(circuit, range(1, circuit.first_latch), range(len(circuit.outputs)), chance)
    mutants, moves = Mutants(circuit, edits, 1), random_trace(chance, 12, circuit.inputs)
    state, answers = [0] * len(circuit.latches), []
    for move in moves:
        values = mutants.step([mutants.ones * (name in move) for name in circuit.inputs] + state)
        answers.append(values[: len(circuit.outputs)])
        state = values[len(circuit.outputs) :]
    assert len(edits) > 50
    for lane, edit in enumerate(edits):
        new, state = edited(circuit, edit, chance), [False] * len(circuit.latches)
        read = {literal >> 1 for literals in (*new.gates, sinks(new)) for literal in literals}
        assert read.issuperset([*live_latches(new), *range(new.first_gate, new.signals)])
        for move, values in zip(moves, answers):
            answer, state = new.step(state, move)
            assert answer == {name for name, value in zip(circuit.outputs, values) if value >> lane & 1}


def test_a_ration_ends_its_block_and_nothing_else():
    steps = []
    with rationed(25):
        for step in range(10):
            spend(10)
            steps.append(step)
    spend(10**9)
    assert steps == [0, 1]
