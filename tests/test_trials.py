"""Trying a strategy out: against a random opponent, and on a further property."""

import gc
from random import Random

import pytest
from samples import ROOT, cases, specs

import mpviz
from mpviz import Spec
from mpviz.analysis import opponent
from mpviz.monitors.prefixes import PrefixMonitor


def example(name):
    return mpviz.load(ROOT / "mpviz" / "widgets" / "examples" / f"{name}.mpviz")


def broken(spec, trace, assumed=True):
    parts = (part for part in spec.parts.values() if part.assumed == assumed)
    steps = {part.name: PrefixMonitor(part.meaning).settled_at(trace.word, False) for part in parts}
    return {name: step for name, step in steps.items() if step is not None}


@pytest.fixture(params=["through the strategy", "against any strategy"])
def looking(request, monkeypatch):
    monkeypatch.setattr(opponent, "_FEW_GATES", 10**6 if request.param == "through the strategy" else -1)


@pytest.mark.parametrize("name", ["washer", "crossing"])
def test_a_random_environment_keeps_the_assumptions(name, looking):
    spec = example(name)
    strategy = spec.solve().strategy
    for seed in range(3):
        trace = strategy.simulate(seed=seed)
        assert len(trace) == 30
        assert trace == strategy.run(strategy.encoding.decode(s & {*strategy.theirs}, spec.inputs) for s in trace.word)
        assert not broken(spec, trace)


def test_a_seed_fixes_the_trace(backend):
    strategy = Spec("input a, n in 0..99\noutput o\nassume s: G(a -> n > 90)\nr: G(X o <-> a)").solve().strategy
    first = strategy.simulate(8, seed=1)
    assert strategy.simulate(8, seed=2) != first == strategy.simulate(20, seed=1)[:8]
    assert [step["n"] for step in first[:3]] == [22, 94, 54]  # on every back end
    assert strategy.simulate(0) == []
    del strategy
    gc.collect()


@pytest.mark.parametrize(
    "assumption",
    [
        "G(a -> X X b) & G(a -> X X X X !b) & G(b -> X X b)",  # a dooms it, four steps on
        "G(a -> G !b) & G F b",  # a starves a goal
        "G(a -> X X !o)",  # the controller would break it
    ],
)
def test_it_avoids_moves_that_lose_later(assumption, looking):
    strategy = (Spec("G o", ["a", "b"]) & Spec("G o", ["a", "b"], assume=assumption)).solve().strategy
    assert not any("a" in step for step in strategy.simulate())


def test_it_trusts_the_controller_that_it_plays():
    """Another controller could starve the assumption by never granting."""
    spec = Spec("G(r -> X g)", ["r"])
    strategy = (spec & spec.replace(assume="G(r & !g -> X r) & G F !r")).solve().strategy
    assert any("r" in step for step in strategy.simulate())


def test_it_serves_its_goals(looking):
    spec = Spec("input n in 0..999, b\noutput o\nassume rare: G F n = 7\nassume long: G F G[0..5] b\nr: G F o")
    trace = spec.solve().strategy.simulate(40)
    assert 3 <= sum(step["n"] == 7 for step in trace) <= 20
    assert "1" * 6 in "".join(str(int(step["b"])) for step in trace)
    assert not all(step["b"] for step in trace)


def test_a_random_system_lasts_as_long_as_it_can(looking):
    spec = Spec({"early": "G(a -> X false)", "late": "X[5] (b <-> i)", "other": "G(c <-> X !c)"}, ["i"])
    for seed in range(4):
        assert broken(spec, spec.solve().strategy.simulate(12, seed), assumed=False) == {"late": 5}


def test_with_no_time_to_plan_it_still_keeps_each_step(monkeypatch):
    def too_slow(*_):
        raise mpviz.LimitError("no time")

    monkeypatch.setattr(opponent._View, "_planned", too_slow)
    spec = example("washer")
    assert not broken(spec, spec.solve().strategy.simulate())


def test_any_spec_can_be_simulated():
    for spec, _ in specs(cases("random")[::30]):
        for variant in (spec, ~spec):
            assert len(variant.solve().strategy.simulate(6)) == 6


def test_check_holds_under_the_assumptions():
    strategy = example("washer").solve().strategy
    assert strategy.check("G(valve -> lock)") == True  # noqa: E712
    assert strategy.check("G(mode = drain -> F empty)").play is None
    assert "Holds" in strategy.check("G(mode = wash -> O(mode = fill))")._repr_mimebundle_()["text/html"]


def test_a_failed_check_has_a_play_that_shows_it():
    spec = example("washer")
    strategy = spec.solve().strategy
    result = strategy.check("G(mode = drain -> O(mode = wash))")
    steps = result.play.prefix + result.play.loop * 2
    assert not result
    assert strategy.run({name: step[name] for name in spec.inputs} for step in steps) == steps
    assert all(spec.holds(result.play.prefix, result.play.loop).parts.values())
    assert steps[result.play.failures[0].step]["mode"] == "drain"
    assert "fails for good" in result._repr_mimebundle_()["text/html"]


def test_check_agrees_with_the_definitions():
    chance = Random(3)
    for spec, realizable in specs(cases("random")[::30]):
        strategy = spec.solve().strategy
        assert bool(strategy.check(str(spec.formula))) == realizable or strategy.check("G false").vacuous
        text = "G F " + " | F G ".join(chance.choices(spec.inputs + spec.outputs, k=2))
        if not (result := strategy.check(text)):
            assert not Spec(text, spec.inputs, spec.outputs).holds(result.play.prefix, result.play.loop)


def test_check_says_when_it_holds_for_no_reason():
    result = Spec("G i", ["i"], ["o"], assume="G o").solve().strategy.check("G false")
    assert result and "no play keeps" in repr(result)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda s: s.check("G grnt"), "did you mean 'grant'"),
        (lambda s: s.check("G("), "line 1"),
        (lambda s: s.check(None), "formula as text"),
        (lambda s: s.simulate(-1), "steps must"),
        (lambda s: s.simulate(seed="x"), "seed must"),
    ],
)
def test_bad_arguments(call, cause):
    with pytest.raises(mpviz.InputError, match=cause):
        call(Spec("G(req -> F grant)", "req").solve().strategy)


def test_plays_random_move_keeps_the_assumptions():
    spec = example("crossing")
    play = mpviz.Play(spec)
    try:
        play.wait()
        for _ in range(12):
            play._random()
        play.wait()
        assert len(play.moves) == 12
        assert not broken(spec, spec.solve().strategy.run(play.moves))
    finally:
        play.close()
