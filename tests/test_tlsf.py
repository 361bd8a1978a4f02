"""TLSF files. `test_spot.py` compares third-party ones with their reference expansions."""

import pickle
import re

import pytest
from samples import ROOT, instances

import mpviz
from mpviz import Spec, load
from mpviz.cli import run

ARBITER = ROOT / "notebooks" / "examples" / "arbiter.tlsf"


@pytest.fixture
def tlsf(tmp_path):
    def make(main, definitions="", semantics="Mealy", signals="INPUTS { a; b; r[3]; } OUTPUTS { c; d' }", **options):
        (tmp_path / "s.tlsf").write_text(
            f'INFO {{ TITLE: "// no comment" SEMANTICS: {semantics} TARGET: Mealy TAGS: x, G }}\n'
            f"GLOBAL {{ PARAMETERS {{ n = 3; m = n + 1 }} DEFINITIONS {{ {definitions} }} }}\n"
            f"MAIN {{ {signals}\n{main if '{ ' in main else f'GUARANTEE {{ {main} }}'} }}"
        )
        return load(tmp_path / "s.tlsf", **options)

    return make


@pytest.mark.parametrize(
    ("text", "definitions", "meaning"),
    [
        ("a -> b U c", "", "(a -> b) U c"),
        ("G(a -> Y b && O c) && F H(a)", "", "G(a -> (Y[!] b & O c)) & F H a"),
        ("G(a S b S c); G(a -> b S c T a)", "", "G(a S (b S c)) & G !(!((a -> b) S c) S !a)"),
        ("G(Y[2] a || O[1:2] b || H[0:1] c)", "", "G(Y[!] Y[!] a | Y[!](b | Y[!] b) | (c & Y[!] c))"),
        ("G(f(O a) && f(b T c))", "f(p) = p ~ O q : Y q  p ~ _ T q : q;", "G(Y[!] a & c)"),
        ("G(Y(a) && f(b) && O c)", "Y(p) = X p; f(H) = H; unused = a;", "G(X a & b & O c)"),
        ("&&[0 <= T < 2] r[T]; f(G a)", "f(p) = p ~ G O : O; unused = H(a, b);", "(r_0 & r_1) & a"),
        ("a U b U c; a R b R c", "", "(a U (b U c)) & ((a R b) R c)"),
        ("a -> b <-> c || a && NOT b", "", "a -> (b <-> (c | (a & !b)))"),
        ("X[2] a && F[1:2] b && G[0:1] d'", "", """X X a & X(b | X b) & ("d'" & X "d'")"""),
        ("&&[0 <= i < n] r[i] || c", "", "(r_0 & r_1 & r_2) | c"),
        ("||[n > i >= 1] r[i]; EXISTS[i IN {0, 2 .. m - 1}, i < j <= 1] r[j]", "", "(r_1 | r_2) & r_1"),
        ("r[7 % 4 - 8 / 2 * 2]", "", "r_1"),
        ("r[|S (+) {5}| - MIN S - 1] /* a /* nested */ comment */", "S = {1, 2} CAP {1, 2, 3};", "r_1"),
        ("r[SUM[i IN {0, 1}] i + PROD[0 < i < 2] i]", "", "r_2"),
        ("all(r, SIZEOF r)", "all(x, k) = k == 0 : true k > 0 : x[k - 1] && all(x, k - 1);", "r_2 & (r_1 & r_0)"),
        ("f(a U b) && f(G c) && f(a)", "f(p) = p ~ _ U q : q  p ~ G q : X q  otherwise : !p;", "b & X c & !a"),
        ("f(a && b && c)", "f(p) = p ~ x && y : y -> x;", "c -> (a & b)"),
        ("f(0) && f(1) && f(2)", "f(k) = k == 2 : c  otherwise : G a  k == 0 : G b;", "G b & G a & c"),
        ("f(G a) && f(b)", "f(p) = otherwise : !p  p ~ G q : q;", "a & !b"),
        ("f(0) && f(1) && k", "f(i) = i == 0 : a  b; k = n < 3 : a  c;", "a & b & c"),
        ("r[deep(5000)]", "deep(k) = k == 0 : 0 otherwise : deep(k - 1);", "r_0"),
        ("f(r == A)", "enum e = A: 10*; f(p) = p ~ x && _ : x;", "r_0"),
        ("r == Odd; Even != r", "enum e = Odd: 1** Even: 0*0,0*1;", "r_0 & !((!r_0 & !r_2) | (!r_0 & r_2))"),
    ],
)
def test_expressions(tlsf, text, definitions, meaning):
    assert str(tlsf(text, definitions)) == meaning


@pytest.mark.parametrize(
    "guard",
    ["k > 0 -> 4 / k > 1", "k == 0 || 4 / k > 1", "!(k > 0 && 4 / k < 2)", "||[0 <= i < 2] (4 / (k + 1 - i) > 1)"],
)
def test_a_guard_is_evaluated_only_until_it_is_decided(tlsf, guard):
    assert str(tlsf("f(0) && f(2) && f(4)", f"f(k) = {guard} : a  otherwise : b;")) == "a & a & b"


SECTIONS = "INITIALLY { a } PRESET { c } REQUIREMENTS { b } INVARIANTS { X c } ASSUME { F a } GUARANTEES { F b; F c }"


@pytest.mark.parametrize(
    ("semantics", "first", "meaning"),
    [
        ("Mealy", "environment", "a -> (c & ((G b & F a) -> (G X c & F b & F c)))"),
        ("Strict, Moore", "system", "a -> (c & (X c W !b) & ((G b & F a) -> (F b & F c)))"),
        ("Finite,Mealy", "environment", "E(a -> (c & ((G b & F a) -> (G WX c & F b & F c))))"),
    ],
)
def test_semantics(tlsf, semantics, first, meaning):
    spec = tlsf(SECTIONS, semantics=semantics)
    assert spec.first == first
    assert spec.equivalent(Spec(meaning, inputs="a b"))
    assert Spec(str(spec), inputs="a b").equivalent(spec)


def test_a_field_of_info_may_end_with_a_semicolon(tmp_path):
    info = 'TITLE: "t"; DESCRIPTION: "d";; TAGS: ; SEMANTICS: Finite,Moore; TARGET: Moore;'
    (tmp_path / "s.tlsf").write_text(f"INFO {{ {info} }} MAIN {{ OUTPUTS {{ o }} GUARANTEE {{ X o }} }}")
    spec = load(tmp_path / "s.tlsf")
    assert (str(spec), spec.first) == ("E(WX o)", "system")


@pytest.mark.parametrize(
    ("info", "hint"),
    [
        ("SEMANTICS: Mealy TARGET: Moore", "TARGET: Moore has no effect: the SEMANTICS are Mealy, so the environment"),
        (
            "SEMANTICS: Moore,Finite TARGET: Mealy",
            "TARGET: Mealy has no effect: the SEMANTICS are Moore, so the system",
        ),
        ("TARGET: moore", "TARGET: Moore has no effect"),
        ("SEMANTICS: Strict,Moore TARGET: Moore", None),
        ("SEMANTICS: Moore", None),
    ],
)
def test_a_target_that_is_not_the_semantics_gets_a_hint(tmp_path, info, hint):
    (tmp_path / "s.tlsf").write_text(
        f"INFO {{ {info} }} MAIN {{ INPUTS {{ i }} OUTPUTS {{ o }} ASSERT {{ i <-> o }} }}"
    )
    assert [str(found)[: len(hint or "")] for found in load(tmp_path / "s.tlsf").hints] == ([hint] if hint else [])


def test_entries_are_named_parts(tlsf):
    spec = tlsf(SECTIONS)
    assert [name for name, part in spec.parts.items() if part.assumed] == ["initially1", "require1", "assume1"]
    assert list(spec.parts)[-3:] == ["assert1", "guarantee1", "guarantee2"]
    assert (spec.inputs, spec.outputs) == (("a", "b", "r_0", "r_1", "r_2"), ("c", "d'"))
    assert tlsf("G c; G F a; F !c").replace(guarantee2=None).solve().explain().parts == ["guarantee1", "guarantee3"]


def test_an_enums_unnamed_values_are_excluded(tlsf):
    spec = tlsf("F(i == o)", "enum e = A: 00 B: 01;", signals="INPUTS { e i } OUTPUTS { e o }")
    assert [(part.name, part.assumed) for part in spec.parts.values()][:2] == [("i_values", True), ("o_values", False)]
    assert not spec.holds([], [{"o_0"}, set()])
    assert spec.solve()


def test_where_tools_disagree_there_is_a_hint(tlsf):
    assert "tlsf-tools" in str(tlsf("a U b W c").hints[0])
    assert not tlsf("a U (b W c)").hints


@pytest.mark.parametrize(
    ("text", "definitions", "message"),
    [
        ("G(a -> F cc)", "", "line 4, column 22: 'cc' is not declared .did you mean 'c'"),
        ("f(3)", "f(i) = r[i];", r"line 2, column \d+: there is no r\[3\].*in f\(3\)"),
        ("f(3)", "f(i) = i < 3 : a;", "line 2.*no case applies"),
        ("f(1)", "f(i) = a  i == 1 : b;", "hides the others"),
        ("f(1)", "f(i) = i == 0 : a  otherwise : b  c;", "hides the others"),
        ("f(1, 2)", "f(i) = a;", "takes 1 arg"),
        ("f(a)", "f(p) = p : a otherwise : b;", "guard must be"),
        ("r && a", "", r"gets a bus; pick a bit, as in r\[0\]"),
        ("n + 1", "", "needs a formula, but gets a number"),
        ("false && cc", "", "not declared"),
        ("f(0)", "f(i) = i == 0 -> 4 / i > 1 : a;", "divides by zero"),
        ("r[1 / 0]", "", "divides by zero"),
        ("a & b", "", "written &&"),
        ("a | b", "", r"written \|\|"),
        ("a b", "", "';' is missing before 'b'"),
        ("(a && b", "", "brackets"),
        ("a &&", "", "operand is missing"),
        ("a /* b", "", "never closed"),
        ("&&[i] a", "", "ranges as in"),
        ("GUARANTIES { a }", "", "did you mean 'GUARANTEES'"),
        ("a", "a = 1;", "line 3.*declared twice"),
        ("a", "enum e = A: 0 B: 10;", "1 bits"),
        ("r[f(2)]", "f(x) = f(x * x);", "never end"),
    ],
)
def test_errors_give_the_place_and_the_cause(tlsf, text, definitions, message):
    with pytest.raises(mpviz.ParseError, match=message):
        tlsf(text, definitions)


@pytest.mark.parametrize(
    ("text", "definitions", "limit"),
    [
        ("f(0)", "f(i) = f(i + 1);", "nesting"),
        ("k", "k = k;", "nesting"),
        ("X[n] a", "", "nesting"),
        ("&&[0 <= i < n] a", "", "tlsf_steps"),
        ("1 IN {0, 1 .. n}", "", "tlsf_steps"),
    ],
)
def test_runaway_expansions_meet_a_limit(tlsf, text, definitions, limit):
    with pytest.raises(mpviz.LimitError, match=f"line .*{limit}"):
        tlsf(text, definitions, parameters={"n": 10**12})


def test_parameters(tlsf, capsys):
    assert load(ARBITER, parameters={"n": 3}).outputs == ("g_0", "g_1", "g_2")
    assert load(ARBITER).replace(parameters={"n": 3}) == load(ARBITER, parameters={"n": 3})
    assert str(tlsf("X[m] a", parameters={"n": 0})) == "X a"
    for parameters, message in (({"N": 3}, "did you mean 'n'"), ({"n": 2.5}, "whole number"), ({"n": -1}, "bits")):
        with pytest.raises(mpviz.InputError, match=message):
            load(ARBITER, parameters=parameters)
    assert run(["solve", str(ARBITER), "--param", "n=3"]) == 0
    assert run(["solve", str(ARBITER), "--param", "n=x"]) == 2
    assert [result.realizable for result in mpviz.solve_many([ARBITER], progress=False, parameters={"n": 1})] == [True]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings(tmp_path, encoding):
    (tmp_path / "a.TLSF").write_bytes(f"// é\n{ARBITER.read_text()}".replace("\n", "\r\n").encode(encoding))
    assert load(tmp_path / "a.TLSF") == load(ARBITER)


def test_a_tlsf_spec_is_saved_as_ltlf_plus(tlsf, tmp_path):
    for spec in (load(ARBITER, parameters={"n": 3}, first="system"), tlsf(SECTIONS, semantics="Mealy,Strict")):
        path = spec.save(tmp_path / "saved")
        for copy in (load(path), pickle.loads(pickle.dumps(spec))):
            assert (copy, dict(copy.parts)) == (spec, dict(spec.parts))
        assert Spec(path.read_text(), spec.inputs, dialect="lydia").equivalent(spec)


def test_every_syntcomp_instance_loads_and_the_quick_ones_are_right():
    for case, read in instances():
        spec = read()
        if case["realizable"] is not None and (case["ltlsynt"] or 1) <= 0.01 and (case["sketch"] or 1) < 1:
            assert spec.solve().realizable == case["realizable"], case


def test_the_letters_of_past_operators_are_names_where_they_are_declared(tlsf):
    spec = tlsf("G(S -> Y[1] && O T)", signals="INPUTS { S; T } OUTPUTS { Y[2]; }")
    assert str(spec.formula) == 'G("S" -> (Y_1 & O T))'


@pytest.mark.parametrize("semantics", ["Mealy", "Mealy,Strict", "Mealy,Finite"])
def test_the_past_is_solved(tlsf, semantics):
    assert tlsf("REQUIRE { a -> Y b } ASSERT { c <-> O a }", semantics=semantics).solve().strategy.verify()
    assert not tlsf("H a", semantics=semantics).solve().realizable
    assert not tlsf("Y c", semantics=semantics).solve().realizable


@pytest.mark.parametrize(("text", "column"), [("G(a -> O F b)", 20), ("a T X b", 15), ("H[0:1] G a", 13)])
def test_the_future_inside_the_past(tlsf, text, column):
    with pytest.raises(mpviz.ParseError, match=f"line 4, column {column}.*future inside"):
        tlsf(text)


def test_an_enum_is_shown_by_its_names(tlsf):
    signals = "INPUTS { gear g; } OUTPUTS { gear k; }"
    spec = tlsf("G(g == LOW <-> k == TOP) && G(k != LOW)", "enum gear = OFF: 00 LOW: 10 TOP: 01;", signals=signals)
    strategy = spec.solve().strategy
    assert spec.inputs == ("g_0", "g_1")
    assert "g in {OFF, TOP} / {k = OFF}" in str(strategy.machine)
    assert 'g = "11" -> 1' in str(spec.automata["g_values"])
    trace = strategy.run([{"g_0"}, {"g_0", "g_1"}])
    assert trace[0] == {"g_0", "k_1"}
    assert all(f">{value}<" in trace._repr_mimebundle_()["text/html"] for value in ("LOW", "TOP", "11"))
    for shown in (spec, spec.translation, spec.solve()):
        assert not re.search(r"[gk]_[01]", shown._repr_mimebundle_()["text/html"])
    assert "(g = LOW" not in str(spec.formula)
    assert Spec(str(spec.formula), spec.inputs, spec.outputs, first=spec.first).solve().realizable
    assert "k != LOW" in str(
        tlsf("G(k != LOW); F(k == LOW)", "enum gear = OFF: 0 LOW: 1;", signals=signals).solve().explain()
    )
    assert "g = " not in str(spec.replace(inputs="g_0", outputs="g_1 k_0 k_1").automata["g_values"])


@pytest.mark.parametrize(("enum", "guard"), [("A: 0* B: 1*", "g = A"), ("A: 0* B: *0", "!g_0")])
def test_an_enums_patterns_in_guards(tlsf, enum, guard):
    spec = tlsf("F(g == A); F g[1]", f"enum e = {enum};", signals="INPUTS { e g; }")
    assert guard in str(spec.automata["guarantee1"])
    assert "g_1" in str(spec.automata["guarantee2"])
