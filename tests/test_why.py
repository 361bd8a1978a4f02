"""Why an output has its value."""

from random import Random

import pytest
from samples import ROOT, cases, specs

import mpviz
from mpviz import Spec


def moves_of(spec, trace):
    return [{name: step[name] if isinstance(step, dict) else name in step for name in spec.inputs} for step in trace]


def asked(text, moves, output):
    return Spec(text).solve().strategy.why(moves, output)


def deviation_wins(spec, kept, trace, output):
    """By the definition, with no regions: the steps are written into the spec, which is then solved."""
    last = len(trace) - 1

    def says(step, names):
        values = [(name, trace[step][name]) for name in names]
        literals = [f"{'!' * (not v)}{name}" if isinstance(v, bool) else f"{name} = {v}" for name, v in values]
        return f"{'X ' * step}({' & '.join(literals) or 'true'})"

    # Whoever leaves the given steps first loses.
    turns = [(step, side) for step in range(last + 1) for side in ("in", "out")[:: 1 if spec.first != "system" else -1]]
    formula = f"({' & '.join(a for a in texts(spec, True).values()) or 'true'})"
    formula += f" -> ({' & '.join(texts(spec, False)[name] for name in kept) or 'true'})"
    formula = f"!{says(last, [output])} & ({formula})"
    for step, side in reversed(turns[: turns.index((last, "out"))]):
        formula = (
            f"{says(step, spec.inputs)} -> ({formula})" if side == "in" else f"{says(step, spec.outputs)} & ({formula})"
        )
    return Spec(f"{spec.first} moves first\n{DECLARATIONS}whole: {formula}").solve().realizable


def texts(spec, assumed):
    return {name: f"({part})" for name, part in spec.parts.items() if part.assumed == assumed}


DECLARATIONS = "input a, b\noutput p, q, n in 0..2\n"
REQUIREMENTS = [
    *("G({i} -> {o})", "G({i} -> X {o})", "G({o} -> X {o})", "G({i} -> F {o})", "G({o} | {o})", "G({o} -> X X {o})"),
    *("G F ({o} & {i})", "F G {o}", "F {o}", "{o} U {i}", "G({o} -> F {i})", "G F {i} -> G F {o}", "G(n' != n)"),
]
ASSUMPTIONS = ["G F {i}", "G({i} -> X {i})", "G({o} -> X {i})", "G({o} -> F {i})"]


def random_spec(chance):
    def part(patterns):
        text = chance.choice(patterns)
        for hole, options in (("{i}", "a !a b !b"), ("{o}", "p !p q !q n=0 n=2 n!=1 n<2")):
            while hole in text:
                text = text.replace(hole, chance.choice(options.split()), 1)
        return text

    lines = [f"assume e{number}: {part(ASSUMPTIONS)}" for number in range(chance.randint(0, 2))]
    lines += [f"r{number}: {part(REQUIREMENTS)}" for number in range(chance.randint(2, 4))]
    return Spec(f"{chance.choice(['system', 'environment'])} moves first\n{DECLARATIONS}" + "\n".join(lines))


def test_it_agrees_with_its_definition():
    chance, kinds = Random(0), []
    while len(kinds) < 120:
        spec = random_spec(chance)
        if not (solution := spec.solve()):
            continue
        moves = [{name: chance.random() < 0.5 for name in spec.inputs} for _ in range(chance.randint(1, 4))]
        trace = solution.strategy.run(moves)
        for output in spec.outputs:
            why = solution.strategy.why(moves, output)
            kinds.append(why.kind)
            case = spec.source, trace, why
            assert why.value == trace[-1][output] != why.other
            assert deviation_wins(spec, why.parts if why.forced else texts(spec, False), trace, output) != why.forced, (
                case
            )
            for spare in why.parts:
                assert deviation_wins(spec, set(why.parts) - {spare}, trace, output), case
    assert {"forced", "free", "excused"} <= set(kinds)


def test_any_controller_can_be_asked():
    for spec, realizable in specs(cases("random")[::40]):
        strategy = (spec if realizable else ~spec).solve().strategy
        for output in strategy.sets if strategy.player == "system" else ():
            why = strategy.why([set(), set(strategy.reads), set()], output)
            assert bool(why.parts) == why.forced
            assert why.headline in why._repr_mimebundle_()["text/html"]


def test_a_value_is_forced_by_requirements_together(backend):
    text = "input a\noutput x, y, z\none: G(a -> X X x)\ntwo: G(X x -> y)\nidle: G F z"
    why = asked(text, [{"a"}, set()], "y")
    assert (why.forced, why.parts, why.goals) == (True, ["one", "two"], [])
    assert repr(why) == "<y = true at step 1 is forced. Any other value loses on one, two together.>"


def test_only_a_system_that_moves_second_knows_the_input():
    text = "moves first\ninput a\noutput x\nr: G(a -> x)"
    assert asked(f"system {text}", [set()], "x").parts == ["r"]
    assert asked(f"environment {text}", [set()], "x").kind == "free"
    assert asked(f"environment {text}", [{"a"}], "x").parts == ["r"]


def test_spare_codes_are_no_other_value():
    text = "output n in 0..4, one in 3..3\nr: G(n > 3)"
    assert asked(text, [{}], "n").parts == ["r"]
    assert "no other value" in repr(asked(text, [{}], "one"))


def reasons(text, steps, output):
    """For a play that is given whole, and so does not depend on the controller."""
    spec = Spec(text)
    return spec.solve().strategy._reasons.why(spec.model.encoding.encode_all(steps), output)


WALK = "input job\noutput x in 0..3, lamp\nbegin: x = 0\nslow: G(x' <= x + 1)\nfetch: G(job -> F x = 3)"
DOOR = "input req, ready\noutput open\nassume soon: G F ready\nserve: G(req -> F(open & ready))"


@pytest.mark.parametrize("first", ["system", "environment"])
@pytest.mark.parametrize(
    ("text", "steps", "output", "goals"),
    [
        (WALK, [{"x": 0, "job": True}, {"x": 1}], "x", ["fetch"]),
        (WALK, [{"x": 0, "job": True}, {"x": 0}], "x", []),
        (WALK, [{"x": 0, "job": True}, {"x": 1}], "lamp", []),
        (WALK, [{"x": 0}, {"x": 1}], "x", []),  # nothing is owed
        (DOOR, [{"req"}, {"open", "ready"}], "open", ["serve"]),  # it cannot be sure of the goal
        (DOOR, [set(), {"open", "ready"}], "open", []),
        ("output x\nonce: F x", [set(), {"x"}], "x", ["once"]),
        ("output x\nonce: F x", [{"x"}, {"x"}], "x", []),
        ("output x\nrest: F G !x", [{"x"}, set()], "x", ["rest"]),
        ("input a\noutput x\nr: G F(a | x)", [set(), {"x"}], "x", ["r"]),  # the environment need not help
        ("input a\noutput x\nassume e: G(x <-> X a)\nr: G F a", [set(), {"x"}], "x", ["r"]),
    ],
)
def test_a_value_serves_a_goal(first, text, steps, output, goals):
    why = reasons(f"{first} moves first\n{text}", steps, output)
    assert (why.kind, why.goals, why.parts) == ("goal" if goals else "free", goals, [])


def test_a_broken_assumption_excuses_from_when_it_is_seen():
    text = "moves first\ninput a\noutput x\nassume calm: G !a\nr: G x\ns: G F x"
    assert asked(f"system {text}", [{"a"}], "x").parts == ["r"]
    assert asked(f"system {text}", [{"a"}, set()], "x").broken == ["calm"]
    assert "already broken calm" in repr(asked(f"environment {text}", [{"a"}], "x"))


def test_an_assumption_excuses_only_its_own_spec():
    one, two = Spec({"r": "G x"}, ["a"], assume="G !a"), Spec({"s": "G y"}, ["a"])
    strategy = (one & two).solve().strategy
    assert [strategy.why([{"a"}, set()], output).kind for output in "xy"] == ["excused", "forced"]


def test_spectra_is_strict_and_keeps_its_monitors(tmp_path):
    (tmp_path / "s.spectra").write_text(
        "spec S env boolean a; env boolean b; sys boolean x;\n"
        "monitor boolean seen { !seen; G next(seen) = (seen | a); }\n"
        "asm calm: alw !b; asm never: GF !seen; gar echo: alw seen -> x;"
    )
    strategy = mpviz.load(tmp_path / "s.spectra").solve().strategy
    assert strategy.why([{"a"}, set()], "x").parts == ["echo"]  # although `never` is lost
    assert strategy.why([set(), set()], "x").kind == "free"
    assert strategy.why([{"a"}, {"b"}], "x").broken == ["calm"]


def test_strict_tlsf_with_an_enum(tmp_path):
    (tmp_path / "s.tlsf").write_text(
        'INFO { TITLE: "" DESCRIPTION: "" SEMANTICS: Mealy,Strict TARGET: Mealy }\n'
        "GLOBAL { DEFINITIONS { enum e = OFF: 00 TOP: 1*; } }\n"
        "MAIN { INPUTS { a; b; } OUTPUTS { e m; } REQUIRE { !b; } ASSERT { a -> m == TOP; } }"
    )
    strategy = mpviz.load(tmp_path / "s.tlsf").solve().strategy
    why = strategy.why([{"a"}], "m")
    assert (why.value, why.parts) == ("TOP", ["assert1"])
    assert strategy.why([{"a", "b"}], "m").broken == ["require1"]


def test_the_washer_after_many_steps():
    spec = mpviz.load(ROOT / "mpviz" / "widgets" / "examples" / "washer.mpviz")
    strategy = spec.solve().strategy
    moves = moves_of(spec, strategy.simulate(60))
    step = max(number for number, step in enumerate(strategy.run(moves)) if step["motor"])
    assert "locked" in strategy.why(moves[: step + 1], "lock").parts


@pytest.mark.parametrize(
    ("moves", "output", "cause"),
    [
        ([], "grant", "at least one move"),
        ([set()], "grnt", "did you mean 'grant'"),
        ([set()], "req", "is an input"),
        ([set()], ["grant"], "name of one output"),
        ([{"grant"}], "grant", "set by the strategy"),
        (None, "grant", "list of steps"),
    ],
)
def test_bad_arguments(moves, output, cause):
    with pytest.raises(mpviz.InputError, match=cause):
        Spec("G(req -> F grant)", "req").solve().strategy.why(moves, output)


def test_a_counter_strategy_points_to_explain():
    with pytest.raises(mpviz.InputError, match="explain"):
        Spec("G req", "req").solve().strategy.why([set()], "req")
