from itertools import pairwise
from random import Random

import pytest
from hypothesis import given, settings
from oracle import objective_holds, random_objective, random_spec, random_trace, seeds, show
from samples import family

import mpviz
from mpviz import Game, Objective, Spec
from mpviz.logic.formula import substitute
from mpviz.logic.semantics import holds
from mpviz.objectives.rules import RULES

pytestmark = pytest.mark.usefixtures("backend")


def only(rule):
    return [other for other in RULES if other != rule]


@pytest.mark.parametrize(
    ("rule", "before", "after"),
    [
        ("repeats", "GF a & G b & GF a", "GF a & G b"),
        ("constants", "(GF a & G true) | F false | (FG b & GF !b)", "GF a"),
        ("absorption", "G a & GF a & (F a | GF b) & (FG c | F !a)", "G a & FG c"),
        ("merge", "(FG a & FG b) | GF c | GF d", "FG(a & b) | GF(c | d)"),
        ("fold", "GF a & G d", "GF(a & H d)"),
        ("fold", "G a | F b", "FG(H a | O b)"),
        ("fold", "(G a & F b) <-> GF c", "GF(c & H a & O b) | FG(!c & (O !a | H !b))"),
    ],
)
def test_each_rule(rule, before, after):
    simplification = Objective(before).simplify(without=only(rule))
    assert {step.rule for step in simplification} == {rule}
    assert simplification.result == Objective(after)
    assert rule not in {step.rule for step in Objective(before).simplify(without=[rule])}


@pytest.mark.parametrize("rule", [*RULES, None])
@settings(max_examples=60)
@given(seed=seeds)
def test_rules_keep_the_meaning_of_objectives(rule, seed):
    chance = Random(seed)
    formula = random_objective(chance, chance.randint(2, 7), "abc")
    for step in Objective(show(formula)).simplify(without=only(rule) if rule else ()):
        assert step.before.equivalent(str(step.after))
        for length in range(4):
            prefix, loop = random_trace(chance, length), random_trace(chance, 1 + length // 2)
            assert holds(step.after.formula, prefix, loop) == objective_holds(formula, prefix + loop, loop)


@pytest.mark.parametrize("rule", list(RULES))
@settings(max_examples=30)
@given(seed=seeds)
def test_rules_keep_the_meaning_and_the_verdict_of_specs(rule, seed):
    chance = Random(seed)
    logic = chance.choice(["ltlf", "ppltl"])
    spec = Spec(show(random_spec(chance, logic, 4, 2)), "a b", "c d", chance.choice(["system", "environment"]), logic)
    result = substitute(spec.simplify(only(rule)).result.formula, lambda event: spec.problem.components[event].arg)
    prefix, loop = random_trace(chance, 2, "abcd"), random_trace(chance, 2, "abcd")
    assert holds(result, prefix, loop) == spec.holds(prefix, loop)
    for without in (only(rule), [rule]):
        solution = spec.solve(without=without)
        assert solution.realizable == spec.solve("mp").realizable
        assert solution.strategy.verify()


def test_the_pattern_becomes_one_co_buchi_game():
    simplification = family("fair_exists_mutex", 4).simplification
    assert [step.rule for step in simplification] == ["fold", "merge"]
    assert simplification.original.sizes[:3] == (9, 129 + 65, 32)  # Streett's tree, plus a child for each box
    assert simplification.result.sizes[:3] == (1, 2, 1)


def test_auto_plays_the_simplification_that_it_shows():
    spec = family("exists", 5)
    assert spec.solve(without=["polarity"]).stats.sizes["games"] == spec.simplification.result.sizes.games == 5
    assert spec.solve(without=["polarity", "split"]).stats.sizes["games"] == 1


def test_a_step_marks_what_changed():
    [step] = Objective("GF x & (GF a | GF b | G c)").simplify(without=only("merge"))
    gone, come = step.changed()
    assert (sorted(map(str, gone)), list(map(str, come))) == (["AE(a)", "AE(b)"], ["AE(a | b)"])


def test_a_sound_rule_joins_the_steps():
    rewrite = Objective("G x & GF !y & GF z").rewrite("GF a & G b => GF(a & H b)")
    assert rewrite
    assert str(rewrite.step.after) == "GF(!y & H x) & GF z"
    assert rewrite.simplification.steps[0] is rewrite.step
    assert rewrite.simplification.result.equivalent(rewrite.step.before)


def test_a_rule_may_match_only_after_other_steps():
    rewrite = Objective("FG x & FG y & GF z").rewrite("FG(a & b) => FG(b & a)")
    assert [step.rule for step in rewrite.simplification] == ["merge", "yours"]
    assert Objective("GF x").rewrite("G a & G b => G(a & b)").step is None


def test_an_unsound_rewrite_gives_a_play():
    objective = Objective("GF a & GF b")
    for text in ("GF(a & b)", "GF x & GF y => GF(x & y)"):
        rewrite = objective.rewrite(text)
        assert not rewrite
        assert len(rewrite.play.loop) == 2
    with pytest.raises(mpviz.ParseError, match="no event 'c'"):
        objective.rewrite("GF a & GF c")


def test_an_output_that_two_games_read_is_played_by_one():
    solution = Spec("((GF e <-> GF a) & G a) | GF e", "a", "e").solve()
    assert solution.realizable and solution.strategy.verify()


@pytest.mark.parametrize("without", ["mirror", ["mirror"]])
def test_the_name_of_a_retired_rule_is_accepted(without):
    spec, objective = Spec("GF a <-> GF e", "a", "e"), Objective("GF a & G b")
    game = Game({1: "a"}, {2: "b"}, [(1, 2), (2, 1)], "GF a")
    assert spec.solve(without=without).realizable
    assert spec.simplify(without).result.formula is spec.simplify().result.formula
    assert objective.simplify(without).result.formula is objective.simplify().result.formula
    assert game.solve(without=without).winning == {1, 2}


def test_the_two_sides_of_an_equivalence_are_solved_in_a_few_subgames():
    inputs = [f"p{i}" for i in range(40)]
    obligation = " & ".join(f"(F {p} | G {q})" for p, q in pairwise(inputs))
    solution = Spec(f"({obligation}) <-> GF accept", inputs, first="environment").solve()
    assert solution.realizable and solution.stats.sizes["subgames solved"] < 10
