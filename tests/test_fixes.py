"""Fixes: each is held to what it claims, with the public interface alone."""

import os
import pickle
from itertools import combinations
from random import Random

import pytest
from samples import ROOT
from test_edits import built

import mpviz
from mpviz import Spec
from mpviz.cli import run
from mpviz.logic.formula import Formula, Op
from mpviz.specs.logics import without_logic
from mpviz.specs.sides import unstrict

EXAMPLES = ROOT / "mpviz" / "widgets" / "examples"
BUSY = "# Grants\nanswer: G(r -> g)  # at once\nrest: G(g -> X !g)"
PATTERNS = ["G({} -> F {})", "G({} -> X {})", "G({} -> {})", "G F({} & {})", "G({} -> F[0..1] {})", "{} | {}"]
PAST = ["A(Y[!] {} -> {})", "AE({} & Y[!] {})", "A({} -> O {})", "EA({} | WY {})"]
FINITE = ["A(G({} -> WX {}))", "AE(F(last & {} & {}))", "E(F({} & X[!] {}))"]
SPECTRA = ["G {} -> next({});", "GF {} & {};", "alw {} -> {};", "ini {} | {};", "G {} | {};"]


def fixes_of(spec):
    return spec.solve().fixes(timeout=None)


def texts(spec, kind):
    return [fix.text for fix in fixes_of(spec) if fix.kind == kind]


def random_draft(seed):
    """Unrealizable, as a first draft is."""
    chance = Random(seed)
    patterns = [PATTERNS, PAST, FINITE, SPECTRA][seed % 4]

    def formula(goals):
        return chance.choice(patterns).format(*(chance.choice(["", "!"]) + chance.choice(n) for n in ("abx", goals)))

    while True:
        assumed, required = [formula("ab") for _ in range(chance.randrange(2))], [formula("xxyab") for _ in range(3)]
        if patterns is SPECTRA:
            lines = [*(f"asm e: {text}" for text in assumed), *(f"gar s{n}: {t}" for n, t in enumerate(required))]
            spec = Spec("\n".join(["module M env boolean a; env boolean b; sys boolean x; sys boolean y;", *lines]))
        else:
            lines = [*(f"assume e: {text}" for text in assumed), *(f"s{n}: {t}" for n, t in enumerate(required))]
            spec = Spec("\n".join(lines), ["a", "b"], ["x", "y"], chance.choice(["system", "environment"]))
        if not spec.solve():
            return spec


def about(spec, formula):
    return Spec(formula, spec.inputs, spec.outputs, spec.first)


def conjunction(parts):
    return " & ".join(f"({without_logic(unstrict(p).meaning)})" for p in parts) or "A(true)"


def is_kept(spec, parts):
    return not (~about(spec, conjunction(parts))).solve()


def is_possible(spec, formula):
    return about(spec, formula).replace(inputs=[]).solve().realizable


def is_idle(spec, name):
    """The assumptions alone see to it from some step on, or its trigger cannot recur."""
    part, assumed = unstrict(spec.parts[name]), conjunction(part for part in spec.parts.values() if part.assumed)
    duty = conjunction([part])
    if part.logic == "ltl" and part.formula.op is Op.ALWAYS:
        duty, body = conjunction([part.piece(Formula(Op.EVENTUALLY, part.formula))]), part.formula.arg
        if body.op is Op.IMPLIES:
            recurs = part.piece(Formula(Op.ALWAYS, Formula(Op.EVENTUALLY, body.arg)))
            if not is_possible(spec, conjunction([*spec.parts.values(), recurs])):
                return True
    elif part.meaning.op is Op.SAFETY:
        duty = f"(E{duty[1:]}"
    return not is_possible(spec, f"{assumed} & !{duty}")


@pytest.mark.parametrize("seed", range(int(os.environ.get("MPVIZ_DRAFTS", 36))))
def test_each_claim_of_a_fix_holds(seed):
    spec = random_draft(seed)
    fixes, is_spectra = fixes_of(spec), spec.source.kind == "spectra"
    assumed = [part for part in spec.parts.values() if part.assumed]
    required = [name for name, part in spec.parts.items() if not part.assumed]
    assert fixes.complete
    assert [bool(fix.idle) for fix in fixes] == sorted(bool(fix.idle) for fix in fixes)
    smallest = next(
        (n for n in (1, 2) for gone in combinations(required, n) if spec.replace(dict.fromkeys(gone)).solve()), None
    )
    assert {len(fix.text.split(", ")) for fix in fixes if fix.kind == "drop"} == {smallest} - {None}
    assert any(fix.kind == "order" for fix in fixes) <= bool(spec.replace(first="environment").solve())
    if fixes.contradictory:
        assert not is_possible(spec, conjunction(spec.parts.values()))
        assert all(fix.kind != "assume" for fix in fixes)
    for fix in fixes:
        solution = fix.spec.solve("mp")
        assert solution.realizable
        assert pickle.loads(pickle.dumps(fix)) == fix
        assert (fix.spec.source.kind == "spectra") == is_spectra
        if fix.kind == "assume":
            assert fix.spec == Spec.of(spec.source._replace(text=f"{spec.source.text}\n{fix.text}"))
            new = [part for name, part in fix.spec.parts.items() if name not in spec.parts]
            assert is_kept(spec, new + assumed if is_kept(spec, assumed) else new)
            assert all(is_idle(fix.spec, name) for name in fix.idle)
            for name in required if not is_spectra else ():
                unmet = (
                    f"{conjunction(given)} & !({conjunction([spec.parts[name]])})" for given in (assumed, new + assumed)
                )
                before, after = (is_possible(spec, text) for text in unmet)
                assert name in fix.idle or before == after
        elif fix.kind == "drop":
            assert fix.spec == spec.replace(dict.fromkeys(fix.text.split(", ")))
        elif fix.kind == "weaken":
            assert (spec & fix.spec).equivalent(spec)
            assert fix.spec == spec.replace(dict([fix.text.split(": ")]))


@pytest.mark.parametrize("seed", range(16))
def test_combined_specs_get_fixes_that_work(seed):
    _, spec = built(seed)
    assert all(fix.spec.solve() for fix in fixes_of(spec))


def test_a_realizable_spec_has_none():
    fixes = fixes_of(Spec("G(r -> X g)", inputs="r"))
    assert fixes == []
    assert "nothing to fix" in repr(fixes)


def test_the_four_kinds_keep_the_text_as_it_was_typed():
    spec = Spec(BUSY, inputs="r", first="environment")
    assert [(fix.kind, fix.spec.source.text) for fix in fixes_of(spec)] == [
        ("assume", BUSY + "\nassume fix: G(r -> X !r)"),
        ("weaken", BUSY.replace("r -> g", "r -> F[0..1] g")),
        ("drop", "# Grants\nanswer: G(r -> g)  # at once\n"),
        ("drop", "# Grants\n  # at once\nrest: G(g -> X !g)"),
    ]
    best = fixes_of(Spec("G(r <-> g)", inputs="r"))[0]
    assert (best.kind, best.text, best.spec.first) == ("order", "environment moves first", "environment")


def test_a_bound_gets_longer_by_no_more_than_it_must():
    spec = Spec("soon: G(r -> F[0..1] g)\nrest: G(g -> G[1..3] !g)", inputs="r")
    assert sorted(texts(spec, "weaken")) == ["rest: G(g -> G[1..1] !g)", "soon: G(r -> F[0..3] g)"]


def test_a_set_to_drop_is_smallest_and_not_only_minimal():
    parts = {"hub": "G x", **{f"spoke{n}": f"G(!x & y{n})" for n in range(3)}, "other": "G a", "last": "G b"}
    assert texts(Spec(parts, inputs="a, b"), "drop") == ["hub, other, last"]


def test_two_assumptions_at_once():
    spec = Spec("one: G F x\ntwo: G F y\nx_needs: G(X x -> a)\ny_needs: G(X y -> b)", inputs="a, b")
    (text,) = texts(spec, "assume")
    assert text.count("assume fix") == 2


@pytest.mark.parametrize("logic", [None, "ltlf"])
def test_an_assumption_on_the_first_step_stays_one_among_ltlf_parts(logic):
    best = fixes_of(Spec("s: E(last & a & x)", inputs="a", logic=logic))[0]
    assert best.text == "assume fix: A(last -> a)"
    assert not best.spec.holds([{"a"}], [set()])  # the assumption holds on this play, so it excuses nothing


def test_a_requirement_may_be_left_idle_through_another_assumption():
    spec = Spec("assume e: G(a -> F b)\ns: G(b -> !a)\nt: G(x -> b)\nu: !a | x", "a, b", "x", "environment")
    assert {fix.text: fix.idle for fix in fixes_of(spec)}["assume fix: G !b"] == ("s", "u")


def test_requirements_that_contradict_each_other():
    fixes = fixes_of(Spec("on: G g\noff: G F !g", inputs="r", outputs="g"))
    assert {fix.kind for fix in fixes} == {"drop"}
    assert "No assumption can help" in repr(fixes)
    assert "No assumption can help" in fixes._repr_mimebundle_()["text/html"]


def test_a_spectra_spec_is_mended_in_spectra():
    text = (EXAMPLES / "lock.spectra").read_text().replace("asm leaves: GF !inGateway;", "")
    fixes = fixes_of(Spec(text))
    assert fixes[0].text.startswith("asm fix: GF ") and fixes[0].text.endswith("!inGateway;")
    assert str(fixes[0].spec) == text + fixes[0].text
    assert "with nothing to do" in fixes[-1].note


def test_a_strict_spec_stays_strict():
    spec = Spec("module M env boolean a; sys boolean x; asm e: GF a; gar s: G next(x) = a; gar t: GF !x;")
    for variant in (spec, spec.replace({"u": "AE(x)"})):
        mended = fixes_of(variant)[0].spec
        assert len(mended.parts) > len(variant.parts) and mended.parts["s"].unless is not None


def test_what_was_found_is_returned_when_time_is_up():
    solution = Spec(BUSY, inputs="r").solve()
    assert not solution.fixes(timeout=1e-9).complete
    with pytest.raises(mpviz.InputError, match="positive number"):
        solution.fixes(timeout=0)


def test_the_command(capsys):
    assert run(["solve", "--formula", BUSY, "--inputs", "r", "--fi", "environment", "--fix"]) == 1
    assert capsys.readouterr().out.startswith("UNREALIZABLE\n[0] Add:\n      assume fix: G(r -> X !r)\n")


def everyday(name, old, new):
    text = (EXAMPLES / f"{name}.mpviz").read_text()
    assert old in text
    return Spec(text.replace(old, new)).solve()


@pytest.mark.parametrize(
    ("draft", "wanted"),
    [
        (("washer", "assume drains", "#"), "assume fix: G F(mode = drain -> empty)"),
        (("washer", "(lock | go)", "lock"), "assume fix: G(go & closed -> X closed)"),
        (("rover", "capacity = 8", "capacity = 7"), "let capacity = 8"),
        (("crossing", "assume gaps", "#"), "assume fix: G F clear"),
    ],
)
def test_everyday_drafts(draft, wanted):
    assert any(wanted in [fix.text for fix in fixes[:3]] for fixes in everyday(*draft).fixes_so_far(None))
