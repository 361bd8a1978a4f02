"""Edits and explanations, on specs that are built with `&`, `|`, `~` and assumptions."""

import pickle
from random import Random

import pytest
from oracle import random_formula, random_spec, random_trace, show

import mpviz
from mpviz import Spec, load


def test_a_rewritten_part_keeps_its_logic(tmp_path):
    named = Spec({"p": "A(o)", "q": "E(F !o)"}, "i", "o", logic="ltlf")
    for text in ("A(o)", "A(o & o)"):
        assert Spec("A(o) & E(F !o)", "i", "o").replace(part1=text).solve().realizable
        assert load(named.save(tmp_path / "s")).replace(p=text).solve().realizable


def test_the_logic_of_a_combined_spec_is_changed_or_refused(tmp_path):
    spec = Spec({"p": "A(o)", "q": "E(!o)"}, "i", "o", logic="ltlf") | Spec({"r": "E(o & i)"}, "i", logic="ltlf")
    for copy in (spec & spec, load(spec.save(tmp_path / "s"))):
        assert [copy.replace(logic=logic).logic for logic in ("ppltl", "ltlf", None)] == ["ppltl", "ltlf", "ppltl"]
    future = Spec("E(F o)", "i")
    for logic in ("ppltl", "ltl"):
        with pytest.raises(mpviz.InputError, match="part1"):
            (future & future).replace(logic=logic)


def test_a_negated_requirement_that_is_dropped_asks_for_nothing():
    spec = ~Spec({"p": "F o"}, "i", "o") & Spec({"q": "GF o"}, "i", "o")
    assert not spec.solve().realizable
    assert spec.replace(p=None).solve().realizable


def test_only_what_the_system_wins_by_breaking_is_breakable():
    assert not (Spec({"r": "GF a -> GF o"}, "a", "o") | Spec("G o", "a", "o")).solve().explain().breakable
    one, two = Spec({"p": "G i"}, "i", "o", assume="G !o"), Spec({"q": "GF(o & i)"}, "i", "o", assume="GF i")
    assert list(map(str, (one & two).solve().explain().breakable)) == ["G !o"]
    one = Spec({"p": "G !o"}, "i", "o", assume="G !o")
    assert (
        not (one & Spec({"q": "GF i -> G !o"}, "i", "o", assume="GF i") & Spec("G !o", "i")).solve().explain().breakable
    )


def test_contradictory_assumptions_are_found_in_either_order():
    one = Spec({"p": "G o"}, "a b", "o", assume={"a1": "G a"})
    two = Spec({"q": "G o"}, "a b", "o", assume={"b1": "F !a", "b2": "G b", "b3": "F !b"})
    assert (one & two).solve().explain().contradictory == (two & one).solve().explain().contradictory == ["b2", "b3"]


# What each rule of the simplifier, and each shortcut, looks for. Letters are filled in at random.
PATTERNS = [
    "(GF {} <-> GF {})",
    "(GF {0} & (GF {0} | FG {1}))",
    "(G {0} & GF {0} & F {1})",
    "(FG {} & FG {})",
    "(GF {} | GF {})",
    "(GF {} & G {})",
    "(F {0} | !F {0} | G {1})",
    "(G({} -> F {}) & G({} -> X {}))",
    "(({} U {}) U {})",
    "G({} -> ({} W {}))",
]
SIDES = ("a b", "c d")


def random_text(chance):
    kind = chance.choice(["pattern", "pattern", "ltl", "ltlf", "ppltl", "plain"])
    if kind == "pattern":
        pattern = chance.choice(PATTERNS).format(*(chance.choice(["", "!"]) + chance.choice("abcd") for _ in range(4)))
        context = chance.choice(["{0}", "{0} & {1}", "{0} | {1}", "{1} -> {0}", "({0} & {1}) | {2}"])
        return context.format(pattern, *(f"{chance.choice(['G', 'GF', 'F'])} {chance.choice('abcd')}" for _ in "12"))
    if kind == "ltl":
        return f"F {chance.choice('abcd')} {chance.choice('&|')} " + show(random_formula(chance, "ltl", 3, "abcd"))
    if kind == "plain":
        return f"{chance.choice(['A', 'E', 'AE'])}({chance.choice('abcd')})"
    return show(random_spec(chance, kind, chance.randint(1, 2), 3))


def random_built(chance, first, depth=2):
    if depth and chance.random() < 0.7:
        left, right = random_built(chance, first, depth - 1), random_built(chance, first, depth - 1)
        return chance.choice([lambda: left & right, lambda: left & right, lambda: left | right, lambda: ~left])()
    if chance.random() < 0.2:
        return Spec(f"{chance.choice(['A(c)', 'E(a)'])} & {show(random_spec(chance, 'ltlf', 2, 3))}", *SIDES, first)
    parts = {name: random_text(chance) for name in chance.sample("pqr", chance.randint(1, 2))}
    return Spec(parts, *SIDES, first, assume=[random_text(chance) for _ in range(chance.choice([0, 1, 1, 2]))])


def built(seed):
    chance = Random(seed)
    return chance, random_built(chance, chance.choice(["system", "environment"]))


def alone(spec, part):
    """A part as a spec of its own. `el` solves it below, which shares no simplification with `explain`."""
    return Spec({"x": str(part.alone)}, *SIDES, spec.first)


@pytest.mark.parametrize("seed", range(40))
def test_the_winners_strategy_verifies(seed, backend):
    _, spec = built(seed)
    solution = spec.solve()
    assert solution.strategy.verify()
    if len(spec.objective.events) <= 6:
        assert solution.realizable == spec.solve("el").realizable


@pytest.mark.filterwarnings("ignore:.*LydiaSyft")
@pytest.mark.parametrize("seed", range(100, 160))
def test_what_should_change_nothing(seed, tmp_path):
    chance, spec = built(seed)
    name, part = chance.choice(list(spec.parts.items()))
    saved = load(spec.save(tmp_path / "s"))
    for copy in (saved, pickle.loads(pickle.dumps(spec)), spec):
        for text in (str(part), f"({part}) "):
            assert (copy.replace({name: text}), dict(copy.replace({name: text}).parts)) == (spec, dict(spec.parts))
    other = random_built(chance, spec.first, 0)
    one, two = (spec & other).solve(), (other & spec).solve()
    assert one.realizable == two.realizable
    for _ in range(3):
        play = random_trace(chance, 2, "abcd"), random_trace(chance, 2, "abcd")
        both = bool(spec.holds(*play)) and bool(other.holds(*play))
        assert bool((spec & other).holds(*play)) == bool((other & spec).holds(*play)) == both
    if one.realizable:
        clashes = [sorted(str(part) for part in solved.explain().clashing) for solved in (one, two)]
        assert clashes[0] == clashes[1]


@pytest.mark.parametrize("seed", range(200, 300))
def test_each_claim_of_an_explanation_holds(seed):
    _, spec = built(seed)
    found = spec.solve().explain()
    for part in found.broken:
        if " & " not in part.name:
            assert (~alone(spec, part) & spec).solve().realizable
    for name in found.unneeded:
        assert spec.replace({name: None}).solve().realizable
    if clashing := [spec.parts[name] for name in found.contradictory]:
        nothing = Spec("false", *SIDES, spec.first)
        for left_out in (None, *clashing):
            rest = [str(part.alone) for part in clashing if part is not left_out] or ["true"]
            assert bool(Spec(rest, *SIDES, spec.first).equivalent(nothing)) == (left_out is None)
    if found.realizable:
        return
    assert found.other_order_wins == (spec.first == "system" and spec.replace(first="environment").solve().realizable)
    play = spec.holds(found.play.prefix, found.play.loop)
    assert not play
    assert {failure.part for failure in found.play.failures} <= set(found.parts)
    if len(set(found.parts)) == len(found.parts) and not any(spec.parts[name].assumed for name in found.parts):
        others = {name: None for name, part in spec.parts.items() if not part.assumed and name not in found.parts}
        core = spec.replace(others)
        assert not core.solve().realizable
        if spec.model.is_usual:
            assert all(len(core.parts) == 1 or core.replace({name: None}).solve().realizable for name in found.parts)
