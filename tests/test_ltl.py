"""LTL, and its translation to LTLf+ and PPLTL+. `test_spot.py` has Spot check it too."""

import pickle
from random import Random

import pytest
from hypothesis import given, settings
from oracle import ltl_satisfies, random_formula, random_ltl, random_trace, seeds, show
from samples import METHODS

import mpviz
from mpviz import Spec, load
from mpviz.logic.ltl.lasso import ltl_holds
from mpviz.logic.semantics import holds


def html(shown):
    return shown._repr_mimebundle_()["text/html"]


def random_lasso(chance):
    return random_trace(chance, chance.randrange(4), "abcd"), random_trace(chance, chance.randint(1, 3), "abcd")


@settings(max_examples=400)
@given(seeds)
def test_the_translation_agrees_with_the_definitions(seed):
    chance = Random(seed)
    formula = random_ltl(chance, 18)
    spec = Spec(show(formula), "a b", "c d", logic="ltl")
    translated = Spec(str(spec.translation.result), "a b", "c d")
    assert all(step.before is not step.after for step in spec.translation)
    for _ in range(5):
        play = random_lasso(chance)
        assert spec.holds(*play).value == translated.holds(*play).value == ltl_satisfies(*play, formula)


@settings(max_examples=100)
@given(seeds)
def test_an_event_is_captioned_with_ltl_that_says_just_what_it_does(seed):
    chance = Random(seed)
    for event in Spec(show(random_ltl(chance, 14)), "a b", "c d", logic="ltl").problem.legend.values():
        for play in (random_lasso(chance) for _ in range(4 if event.said else 0)):
            assert ltl_holds(event.said, *play) == holds(event.component, *play)


def test_the_events_of_one_part_have_captions_of_their_own():
    legend = Spec({"serve": "G((r1 -> F g1) & (r2 -> F g2))"}, "r1 r2").problem.legend
    assert [str(event.said) for event in legend.values()] == ["G(r1 -> F g1)", "G(r2 -> F g2)"]


@settings(max_examples=60)
@given(seeds)
def test_past_formulas_under_the_four_tenses(seed):
    chance = Random(seed)
    past = show(random_formula(chance, "ppltl", 6, "abcd"))
    tense, quantifier = chance.choice([("G", "A"), ("F", "E"), ("GF", "AE"), ("FG", "EA")])
    spec, meant = Spec(f"{tense}({past})", "a b", "c d", logic="ltl"), Spec(f"{quantifier}({past})", "a b", "c d")
    assert spec.equivalent(meant)
    assert all(spec.holds(*play) == meant.holds(*play) for play in (random_lasso(chance) for _ in range(5)))


@pytest.mark.usefixtures("backend")
@settings(max_examples=25)
@given(seeds)
def test_every_method_solves_ltl(seed):
    spec = Spec(show(random_ltl(Random(seed), 11)), "a b", "c d")
    solutions = [spec.solve(method) for method in METHODS]
    assert len({solution.realizable for solution in solutions}) == 1
    assert all(solution.strategy.verify() for solution in solutions)


@pytest.mark.parametrize(
    ("text", "result", "its_class"),
    [
        ("G !(a & b)", "A(G !(a & b))", "safety"),
        ("G(a -> X b)", "A(G(a -> WX b))", "safety"),
        ("a U X b", "E(a U X[!] b)", "guarantee"),
        ("a | b", "A(first -> (a | b))", "safety and guarantee"),
        ("G a | F b", "A(G a) | E(F b)", "obligation"),
        ("G(req -> F grant)", "AE(G(req -> F grant))", "recurrence"),
        ("G(req -> X(busy U grant))", "AE(G(req -> WX(busy U grant)))", "recurrence"),
        ("G(a -> F b & F c)", "AE(G(a -> F b)) & AE(G(a -> F c))", "recurrence"),
        ("GF p", "AE(F(p & last))", "recurrence"),
        ("GF(p & X q)", "AE(F(p & X[!] q & X[!] last))", "recurrence"),
        ("FG p", "EA(F(p & last))", "persistence"),
        ("a U G b", "EA(a U G b)", "persistence"),
        ("FG a | GF b", "EA(F(a & last)) | AE(F(b & last))", "reactivity"),
        ("GF(a S b)", "AE(a S b)", "recurrence"),
        ("X G(q | (!p R ((q M G q) U (q R F p))))", "AE(WX G(q | (!p R (q R F p))))", "recurrence"),
    ],
)
def test_common_shapes_are_short(text, result, its_class):
    translation = Spec(text, inputs=[]).translation
    assert (str(translation.result), translation.classes) == (result, {"part1": its_class})


def test_the_obvious_translation_is_not_taken_where_it_is_wrong():
    for text, loop in (("G(p -> F(q & X q))", [{"p", "q"}]), ("G((p -> F q) & (q -> F r))", [{"p", "r"}, {"q"}])):
        spec = Spec(text, inputs=[])
        assert Spec(str(spec.translation.result), inputs=[]).holds([], loop)
        assert not Spec(f"AE({text.replace('X', 'X[!]')})", inputs=[]).holds([], loop)


def test_what_is_read_as_ltl():
    spec = Spec({"mutex": "A(!(g1 & g2))", "serve": "G(r1 -> F g1)"}, inputs="r1", assume={"calm": "AE(!r1)"})
    assert [part.logic for part in spec.parts.values()] == ["ppltl", "ppltl", "ltl"]
    assert Spec(str(spec), inputs="r1").equivalent(spec)
    assert [Spec(text, inputs=[]).logic for text in ("A U E", "(A) | b", "!(E b)", "true")] == [
        "ltl",
        "ltl",
        "ppltl",
        "ppltl",
    ]
    assert str(Spec("WX a U X[!] b", inputs=[], logic="ltl")) == "X a U X b"
    for shown in (spec, spec.solve(), Spec("F a", inputs="a")):
        assert "as LTL" in html(shown)
        assert "E(…)" in html(shown)


@pytest.mark.parametrize(
    ("text", "logic", "message"),
    [
        ("F(a & last)", None, "column 7.*needs a quantifier"),
        ("G(a -> WX b)", None, "needs a quantifier"),
        ("G(a -> X[!] b)", None, "needs a quantifier"),
        ("G a", "ltlf", "needs a quantifier"),
        ("H a", "ppltl", "needs a quantifier"),
        ("F(a & last)", "ltl", "no last step"),
        ("A(G a)", "ltl", "no quantifiers"),
        ("G a & E(b)", None, "parts of their own"),
        ("G a &\n G(O(a -> F b))", None, "line 2, column 4.*future inside"),
    ],
)
def test_what_is_not(text, logic, message):
    with pytest.raises(mpviz.ParseError, match=message):
        Spec(text, inputs="a", logic=logic)


def test_the_normal_form_has_a_limit():
    mpviz.limits.normal_form = 20
    spec = Spec("G F(a U (b <-> G(c U d))) W (a R F G(b W F c))", inputs="a")
    with pytest.raises(mpviz.LimitError, match="normal_form"):
        spec.solve()
    assert "too large" in spec._repr_mimebundle_()["text/html"]
    mpviz.limits.normal_form = 200_000
    with pytest.raises(mpviz.LimitError, match="time limit"):
        spec.solve(timeout=1e-9)
    assert "problem" not in vars(spec)
    assert spec.solve().strategy.verify()


def test_legends_cores_and_hints_speak_of_what_was_typed():
    spec = Spec("G(req -> X grant) & GF !grant", inputs="req")
    assert list(map(str, spec.solve().explain().core)) == ["G(req -> X grant)", "G F !grant"]
    assert "G F ¬grant" in html(spec.objective)
    assert "write G(req -> F grant)" in str(Spec("req -> F grant", inputs="req").hints[0])
    assert str(Spec("G a & F(b & !b)", inputs="a").hints[0]) == "F(b & !b) holds on no trace."


def test_the_steps_are_shown_with_their_rules():
    translation = Spec({"both": "G(a -> F b & F c)"}, inputs="a").translation
    assert [step.rule for step in translation] == ["distribute", "response"]
    assert all(word in html(translation) for word in ("distribute", "Each goal gets", "hierarchy", "recurrence"))
    assert "border-bottom" in html(translation.steps[0])


def test_a_ltl_file_is_in_spots_spelling(tmp_path):
    (tmp_path / "a.part").write_text(".inputs: r\n.outputs: g\n")
    for text, logic in (("GFr -> GFg", "ltl"), ("fair: GFr -> GFg", "ltl"), ("AE(r) -> AE(g)", "ppltl")):
        (tmp_path / "a.ltl").write_text(text)
        assert load(tmp_path / "a.ltl").logic == logic
        assert load(tmp_path / "a.ltl").equivalent(Spec("AE(r) -> AE(g)", inputs="r"))
    assert [result.realizable for result in mpviz.solve_many(tmp_path, progress=False)] == [True]


@pytest.mark.parametrize("suffix", ["", ".ltl", ".mpviz"])
def test_ltl_survives_saving(tmp_path, suffix):
    spec = Spec("GF Fault -> G(req -> X(a W 'last'))", inputs="req")
    path = spec.save(tmp_path / f"a{suffix}")
    for copy in (load(path), pickle.loads(pickle.dumps(spec)), eval(repr(spec))):
        assert (copy, copy.logic, str(copy)) == (spec, "ltl", str(spec))
    path.with_suffix(".part").write_text('.inputs: req\n.outputs: Fault a "last"')
    assert load(path).equivalent(spec)


@pytest.mark.parametrize(
    "text",
    [
        "G(a -> F(c W (b & F(d W a))))",
        "G(((((a | X d) U c) W c) <-> F c) -> c)",
        "G(((F(b & G a) & c) xor b) U ((d R c) <-> G c))",
        "(((a & ((b <-> a) R b)) R a) <-> (a <-> G a)) M !b",
        "(((a & ((b <-> a) R b)) R (a xor F false)) <-> ((a & a) <-> G a)) M (false <-> b)",
    ],
)
def test_simplifying_does_not_undo_normalising(text):
    spec, chance = Spec(text, "a b", "c d"), Random(1)
    translated = Spec(str(spec.translation.result), "a b", "c d")
    for play in (random_lasso(chance) for _ in range(50)):
        assert translated.holds(*play).value == spec.holds(*play).value
    assert spec.solve().strategy.verify()


@pytest.mark.parametrize(
    "text", ["F(a R F(b & X c))", "F((a U b) W c)", "G(a U G(b | X c))", "F G(G(a | b) M (c U d))"]
)
def test_what_ends_or_lasts_for_ever_needs_no_normal_form(text):
    spec, chance = Spec(text, "a b", "c d"), Random(2)
    translated = Spec(str(spec.translation.result), "a b", "c d")
    assert "normalise" not in {step.rule for step in spec.translation}
    for play in (random_lasso(chance) for _ in range(100)):
        assert translated.holds(*play).value == spec.holds(*play).value


@settings(max_examples=150)
@given(seeds)
def test_bounds_that_are_rolled_up_again_mean_the_same(seed):
    chance = Random(seed)

    def bounded(depth):
        if not depth:
            return chance.choice(["a", "b", "!c", "d"])
        left, right, low = bounded(chance.randrange(depth)), bounded(depth - 1), chance.randrange(3)
        window = f"[{low}..{low + chance.randrange(3)}]"
        forms = [f"F{window} ", f"G{window} ", f"X[{low + 1}] ", f"{left} U{window} ", f"{left} & ", f"{left} | ", "!"]
        return f"({chance.choice(forms)}{right})"

    spec = Spec(chance.choice(["G", "F", "G F", "F G"]) + bounded(2), "a b", "c d", logic="ltl")
    translated = Spec(str(spec.translation.result), "a b", "c d")
    for _ in range(5):
        play = random_lasso(chance)
        assert spec.holds(*play).value == translated.holds(*play).value


def test_a_translation_keeps_a_long_bound_in_its_text():
    assert str(Spec("G F G[0..8] p", inputs=[]).translation.result) == "AE(F(G[0..8!] p & X[8!] last))"
