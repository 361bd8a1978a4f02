"""What the shared game says of guesses, against solving their text; and the assumptions that are read off it."""

from itertools import product
from random import Random

import pytest
from test_fixes import about, conjunction, is_kept, is_possible, random_draft

from mpviz import Spec
from mpviz.analysis.fixes.conditions import conditions
from mpviz.analysis.fixes.derivation import CARES, derive
from mpviz.analysis.fixes.guesses import Guess, forms_of, merged
from mpviz.analysis.fixes.prospects import Prospects
from mpviz.analysis.sharing import SharedGame

LANGUAGES = ["ltl", "ppltl", "ltlf", "spectra"]  # as `random_draft` takes them in turn


def prepared(spec):
    """Its prospects, and its conditions by their words."""
    model, game = spec.problem.model, SharedGame(spec.problem)
    found = conditions(model, [], game.manager)
    return Prospects(game, model, game.required), {condition.words(spectra=False): condition for condition in found}


def assuming(spec, guesses, language):
    line = "asm new{}: {};" if language == "spectra" else "assume new{}: {}"
    lines = [line.format(number, guess.words(language)) for number, guess in enumerate(guesses)]
    return Spec.of(spec.source._replace(text="\n".join([spec.source.text, *lines])))


def random_guess(chance, known, language):
    form = chance.choice(forms_of(language))
    goal = chance.choice([condition for condition in known.values() if not condition.reads_outputs])
    premises = [c for c in known.values() if not c.reads_outputs or form not in ("initially", "always")]
    number = {"spells": 0, "sometime": 1}.get(form, chance.randrange(2))
    return Guess(form, goal, tuple(chance.sample(premises, number)), steps=2 * (form == "spells"))


def test_a_condition_has_the_letters_of_its_words():
    spec = Spec("input n in 0..2, go\noutput door in {shut, ajar, open}\nlet full = n = 2\nG(full & go -> door = shut)")
    prospects, known = prepared(spec)
    assert {"full", "!full", "go", "!go", "n = 0", "n != 1", "door = ajar"} <= known.keys()
    assert "n = 2" not in known  # it means the same as `full`
    for values in product(*spec.variables.values()):
        step = dict(zip(spec.variables, values))
        letter = spec.model.encoding.encode(step)
        names = {**step, "full": step["n"] == 2, **{door: door for door in spec.variables["door"]}}
        for words, condition in known.items():
            python = f"not {words[1:]}" if words[0] == "!" else words.replace(" = ", " == ")
            assert prospects.game.system.contains(condition.letters, letter) == eval(python, {}, names)
            assert (condition.reads_outputs, condition.reads_inputs) == ("door" in words, "door" not in words)


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_form_says_the_same_in_each_language(language):
    declared = "module M env boolean a; env boolean b; sys boolean x; gar GF x;"
    spec = Spec(declared) if language == "spectra" else Spec("s: AE(x)", "a, b", "x")
    known = prepared(spec)[1]
    goal, premises = known["!a"], (known["b"],)
    guesses = [Guess(form, goal) for form in ("often", "initially", "later", "always")]
    guesses += [Guess(form, goal, premises) for form in forms_of(language) if form != "spells"]
    guesses += [Guess("spells", goal, steps=2)] * ("spells" in forms_of(language))
    for guess in guesses:
        said = about(spec, conjunction([assuming(spec, [guess], language).parts["new0"]]))
        assert said.equivalent(about(spec, guess.words("ltl"))), guess.words(language)


@pytest.mark.parametrize("seed", range(200, 224))
def test_the_shared_game_agrees_with_the_solver(seed):
    spec, language, chance = random_draft(seed), LANGUAGES[seed % 4], Random(seed)
    prospects, known = prepared(spec)
    own = [part for part in spec.parts.values() if part.assumed]
    is_contradictory = is_possible(spec, conjunction(own)) and not is_possible(spec, conjunction(spec.parts.values()))
    assert prospects.is_contradictory() == is_contradictory
    for guess in (random_guess(chance, known, language) for _ in range(3)) if is_kept(spec, own) else ():
        new = assuming(spec, [guess], language)
        kept = is_kept(spec, [*own, new.parts["new0"]])
        assert prospects.is_kept((guess,)) == kept
        assert not kept or prospects.wins((guess,)) == new.solve().realizable


def test_what_is_derived_mends_the_spec_and_has_none_to_spare():
    found = []
    for seed in range(300, 336):
        spec, language = random_draft(seed), LANGUAGES[seed % 4]
        prospects, known = prepared(spec)
        if prospects.can_be_mended():
            found.append(guesses := derive(prospects, list(known.values()), CARES[seed % 3 :]))
            assert not guesses or assuming(spec, merged(guesses), language).solve()
            assert not any(assuming(spec, set(guesses) - {guess}, language).solve() for guess in guesses)
    assert sum(map(bool, found)) >= 0.8 * len(found) > 15


@pytest.mark.parametrize(
    ("text", "cares", "wanted"),
    [
        ("G(r -> g) & G(g -> X !g)", CARES, ["G(r -> X !r)"]),
        ("G(r -> g) & G(g -> X !g)", ["play"], ["G !r"]),
        ("G(r -> g) & G(s -> !g)", CARES, ["G(!r | !s)"]),
        ("G F g & G(g -> r) & G F h & G(h -> s)", CARES, ["G F r", "G F s"]),
    ],
)
def test_more_care_forbids_less(text, cares, wanted):
    prospects, known = prepared(Spec(text, inputs="r, s", first="environment"))
    assert sorted(guess.words("ltl") for guess in derive(prospects, list(known.values()), cares)) == wanted


def test_a_requirement_may_contradict_the_assumptions():
    prospects, _ = prepared(Spec("assume e: G(g -> X r) & G(!g -> X !r)\ns: G(g <-> X !r)", "r", "g"))
    assert prospects.is_contradictory() and not prospects.can_be_mended()


@pytest.mark.parametrize(("kind", "kept"), [("alw", True), ("G", False)])
def test_the_system_may_break_a_guess_with_a_move_that_is_judged_late(kind, kept):
    spec = Spec(f"""module M env boolean a; sys boolean x; sys boolean y;
        asm G x -> next(!a); asm G y -> next(false); gar {kind} !x; gar alw !y; gar GF a;""")
    prospects, known = prepared(spec)
    assert prospects.is_kept((Guess("later", known["a"]),)) == kept


def test_a_weaker_guess_must_admit_a_play_that_meets_the_spec():
    prospects, known = prepared(Spec("s: G(r -> g) & G(g -> X !g) & G(s -> !r)", "r, s", first="environment"))
    never, rests = Guess("later", known["!r"]), Guess("later", known["!r"], (known["r"],))
    assert prospects.allows_more((rests,), (never,))
    assert not prospects.allows_more((rests._replace(premises=(known["r"], known["!s"])),), (rests,))
