import dataclasses
from random import Random

import pytest
from oracle import random_trace
from samples import METHODS, cases, family, specs

import mpviz
from mpviz import Spec

pytestmark = pytest.mark.usefixtures("backend")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("first", ["system", "environment"])
@pytest.mark.parametrize("text", ["AE(req) -> AE(grant)", "AE(F(req & last)) -> AE(F(grant & last))"])
def test_freedom_in_the_outputs_is_used(text, first, method):
    assert len(Spec(text, inputs="req", first=first).solve(method, prefer="small").strategy.machine) == 1


def test_run_and_stepping():
    strategy = Spec("A(o <-> Y[!] i)", inputs="i, spare", outputs="o, idle").solve(prefer="small").strategy
    assert strategy.run([{"i"}, {"spare"}, set()]) == [{"i"}, {"spare", "o"}, set()]
    controller = strategy.start()
    assert [controller.step({"i"}), controller.peek(), controller.step(set()), controller.peek()] == [
        set(),
        {"o"},
        {"o"},
        set(),
    ]
    assert strategy.to_aiger().splitlines()[-4:] == ["i0 i", "i1 spare", "o0 o", "o1 idle"]
    for moves, message in (
        ([{"o"}], "set by the strategy itself"),
        ([{"spar"}], "did you mean 'spare'"),
        (["i"], "a step is"),
    ):
        with pytest.raises(mpviz.InputError, match=message):
            strategy.run(moves)


def test_a_verdict_does_not_pay_for_extraction():
    strategy = family("streett", 3).solve(prefer="small").strategy
    assert "circuit" not in vars(strategy)


def test_two_to_the_hundred_states_are_never_listed():
    strategy = family("past_delay", 100).solve(prefer="small").strategy
    assert 100 <= int(strategy.to_aiger().split()[3]) <= 102
    assert strategy.run([{"i"}] + [set()] * 101)[99:] == [set(), {"o"}, set()]
    assert strategy.verify()
    mpviz.limits.machine_states = 200
    with pytest.raises(mpviz.LimitError, match=r"machine_states.*to_aiger"):
        strategy.to_hoa()


def test_the_first_mover_never_looks_at_the_reply():
    chance = Random(1)
    for spec, _ in specs(cases("random")[::30]):
        strategy = spec.solve().strategy
        controller = strategy.start()
        for move in random_trace(chance, 6, strategy.theirs) if strategy.moves_first else []:
            assert controller.peek() == controller.step(move)


def test_verify_objects_to_broken_strategies():
    """An output is stuck. Each objection carries a play of the broken strategy that is really lost."""
    objections = 0
    for spec, realizable in specs(cases("random")[::12]):
        strategy = spec.solve().strategy
        good = strategy.circuit
        for stuck in (0, 1):
            strategy.circuit = dataclasses.replace(good, outputs=good.outputs | {strategy.mine[0]: stuck})
            try:
                strategy.verify()
            except mpviz.VerificationError as error:
                objections += 1
                play = error.lasso.prefix + error.lasso.loop * 2
                assert spec.holds(error.lasso.prefix, error.lasso.loop) != realizable
                assert strategy.run([step & set(strategy.theirs) for step in play]) == play
    assert objections > 30


def test_verify_objects_to_starvation_and_to_peeking():
    strategy = family("streett", 3).solve().strategy
    strategy.circuit = dataclasses.replace(strategy.circuit, outputs={"g0": 1, "g1": 0, "g2": 0})
    with pytest.raises(mpviz.VerificationError, match="loses this play"):
        strategy.verify()
    mealy = Spec("A(o <-> i)", inputs="i", first="environment").solve().strategy
    mealy.moves_first = True
    with pytest.raises(mpviz.VerificationError, match="reads the move"):
        mealy.verify()


def test_explaining_an_unrealizable_spec():
    spec = Spec("AE(i) -> (A(x <-> Y[!] i) & A(Y[!] i -> o) & AE(y) & EA(!o))", inputs="i")
    explanation = spec.solve().explain()
    assert list(map(str, explanation.core)) == ["A(Y[!] i -> o)", "EA(!o)"]
    assert not spec.holds(explanation.play.prefix, explanation.play.loop)
    assert "turn order" not in str(explanation)
    assert "turn order" in str(Spec("A(o <-> i)", inputs="i").solve().explain())


def test_cores_are_minimal():
    for spec, realizable in specs(case for case in cases("random")[:200] if "->" not in case["formula"]):
        if not realizable and not (explanation := spec.solve().explain()).assumed:

            def wins(parts, spec=spec):
                text = " & ".join(f"({part})" for part in parts) or "true"
                return Spec(text, spec.inputs, spec.outputs, spec.first, spec.logic).solve().realizable

            assert not wins(explanation.core)
            assert all(wins(other for other in explanation.core if other is not part) for part in explanation.core)


def test_explaining_a_broken_assumption():
    assert list(map(str, family("counter", 3).solve().explain().breakable)) == ["AE(F(add & WX false))"]
    assert list(map(str, Spec("(AE(o) -> AE(i)) & AE(p)", inputs="i").solve().explain().breakable)) == ["AE(o)"]
    assert not family("counter_forced", 3).solve().explain().breakable
    assert not family("streett", 2).solve().explain().breakable


def test_a_round_robin_arbiter_has_a_state_for_each_client():
    clients = range(6)
    parts = [f"G(r{i} -> F g{i})" for i in clients] + [f"G(!g{i} | !g{j})" for i in clients for j in range(i)]
    strategy = Spec(parts, inputs=[f"r{i}" for i in clients]).solve(prefer="small").strategy
    assert len(strategy.machine) == 6
    assert int(strategy.to_aiger().split()[5]) < 12


def test_independent_outputs_cost_no_more_than_their_sum():
    strategy = Spec(
        [f"G(o{i} <-> i{i})" for i in range(300)], inputs=[f"i{i}" for i in range(300)], first="environment"
    )
    strategy = strategy.solve(prefer="small").strategy
    assert strategy.to_aiger().split()[3:6] == ["0", "300", "0"]
    assert strategy.verify()


def test_a_backward_search_gives_the_same_answers(monkeypatch):
    monkeypatch.setattr("mpviz.monitors.emptiness._MOST_STEPS", -1)
    test_verify_objects_to_starvation_and_to_peeking()
    assert all(spec.solve().strategy.verify() for spec, _ in specs(cases("random")[::30]))


def test_the_check_for_large_circuits_agrees_with_that_for_small_ones(monkeypatch, unshrunk):
    def passes(strategy, few_gates):
        monkeypatch.setattr("mpviz.strategies.products._FEW_GATES", few_gates)
        monkeypatch.setattr("mpviz.strategies.checking._MANY_GATES", few_gates)
        monkeypatch.setattr("mpviz.monitors.emptiness._FEW_NODES", few_gates)
        try:
            return strategy.verify()
        except mpviz.VerificationError as error:
            assert spec.holds(error.lasso.prefix, error.lasso.loop) != realizable
            return False

    chance, answers = Random(3), []
    larger = [(family(name, 3), True) for name in ("streett", "past_arbiter", "deadline", "counter_forced")]
    for spec, realizable in [*specs(cases("random")[::8]), *larger * 3]:  # noqa: B007
        strategy = spec.solve(prefer="small").strategy
        assert passes(strategy, -1)
        if gates := list(strategy.circuit.gates):
            broken = chance.randrange(len(gates))
            gates[broken] = gates[broken][0] ^ 1, gates[broken][1]
            strategy.circuit = dataclasses.replace(strategy.circuit, gates=tuple(gates))
            answers.append(passes(strategy, -1))
            assert answers[-1] == passes(strategy, 10**9)
    assert min(answers.count(False), answers.count(True)) > 1


def test_the_check_of_strict_invariants_agrees_with_the_search_for_a_lasso(monkeypatch):
    def passes(many_gates):
        monkeypatch.setattr("mpviz.strategies.checking._MANY_GATES", many_gates)
        try:
            return strategy.verify()
        except mpviz.VerificationError:
            return False

    strategy = Spec(
        """module Belt
        env Int(0..2) load; sys Int(0..2) speed; sys boolean warn;
        asm load = 0; asm G next(load) <= load + 1;
        gar G next(speed) >= next(load); gar G next(speed) <= speed + 1; gar alw warn <-> speed = 2;"""
    ).solve().strategy  # fmt: skip
    sound, answers = strategy.circuit, []
    for broken, (left, right) in enumerate(sound.gates):
        for gate in ((left ^ 1, right), (left, 1), (right, 1)):
            strategy.circuit = dataclasses.replace(
                sound, gates=(*sound.gates[:broken], gate, *sound.gates[broken + 1 :])
            )
            answers.append(passes(-1))
            assert answers[-1] == passes(10**9)
    assert set(answers) == {False, True}


def test_a_controller_with_many_outputs_uses_its_unreachable_states(unshrunk):
    clients = range(18)
    parts = [f"G(r{i} -> F g{i}) & (!g{i} W r{i}) & G(g{i} -> X(!g{i} W r{i}))" for i in clients]
    parts += [f"G(!g{i} | !g{j})" for i in clients for j in range(i)]
    strategy = Spec(parts, inputs=[f"r{i}" for i in clients], first="environment").solve(prefer="small").strategy
    assert int(strategy.to_aiger().split()[5]) < 30 * len(clients)


@pytest.mark.parametrize("n", [8, 9, 10, 14])
def test_a_multiplexer_among_exclusive_grants_has_linear_size(n, unshrunk):
    apart = [f"G !(g{i} & g{j})" for i in range(n) for j in range(i)]
    parts = [f"G(pick & X g{i} -> (X held <-> X d{i}))" for i in range(n)] + ["G(!pick -> (X held <-> held))"]
    spec = Spec(parts, outputs="held", assume=apart, first="environment")
    assert spec.solve(prefer="small").strategy.circuit.size < 6 * n


def test_clients_numbered_in_binary_need_little_memory(unshrunk):
    def number(bus, value):
        return "(" + " & ".join(f"{'' if value >> bit & 1 else '!'}{bus}{bit}" for bit in range(5)) + ")"

    parts = [f"G({number('r', client)} -> F {number('g', client)})" for client in range(22)]
    parts.append("G F(" + " & ".join(f"(g{bit} <-> X g{bit})" for bit in range(5)) + ")")
    mpviz.limits.memory_mb = 400
    assert Spec(parts, inputs=[f"r{bit}" for bit in range(5)]).solve(prefer="small").strategy.verify()
