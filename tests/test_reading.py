"""Inputs that people who use other tools really type: each is read as they mean it, or they are told."""

import pytest

import mpviz
from mpviz import Spec, dfa, load


def files(folder, name, formula, part):
    (folder / name).write_text(formula)
    (folder / name).with_suffix(".part").write_text(part)
    return folder / name


def test_a_declared_name_is_that_variable():
    assert not Spec("A(motor -> Y[!] start) & E(motor)", inputs="start", outputs="motor").solve().realizable
    assert not Spec("E(F(last & done))", inputs="last", outputs="done").solve().realizable


@pytest.mark.parametrize("name", [*"FGXYOHUSRVWMAE", "GF", "WX", "wX", "xor", "tt", "true", "first", "start", "last"])
def test_any_keyword_can_be_declared(name):
    text = "E(G(@ -> X[!] @) & (@ U b) & F @ & (b W !@))"
    assert Spec(text.replace("@", name), inputs=[name]) == Spec(text.replace("@", f'"{name}"'), inputs=[name])


def test_a_text_that_could_mean_either_says_so():
    with pytest.raises(mpviz.ParseError, match="variable or an operator"):
        Spec("E(G U U U G)", inputs="G U")


def test_beside_a_quoted_variable_the_bare_word_is_the_keyword():
    assert str(Spec('E(F("last" & last))', inputs="last")) == 'E(F("last" & last))'


def test_a_lydiasyft_file_has_its_keywords(tmp_path):
    assert (
        load(files(tmp_path, "a.ltlfplus", "A(G(start -> X(go)))", ".inputs: start\n.outputs: go")).solve().realizable
    )


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("[] a", "G a"),
        ("[]<> a", "G F a"),
        ("□◇a", "G F a"),
        (r"a /\ b \/ c", "(a & b) | c"),
        ("wX a", "WX a"),
        ("wX & a", "wX & a"),
        ("X[3] a", "WX WX WX a"),
        ("X[2!] a", "X[!] X[!] a"),
        ("F[0..3] a", "a | WX(a | WX(a | WX a))"),
        ("F[1..] a", "WX F a"),
        ("G[1:2] a", "WX(a & WX a)"),
        ("v[0] & m[1][2]", '"v[0]" & "m[1][2]"'),
    ],
)
def test_other_tools_spellings(text, plain):
    assert str(dfa(text).formula) == plain
    assert str(Spec(f"E({text})", inputs="v[0]")) == f"E({plain})"


def test_other_tools_spellings_in_an_objective():
    assert mpviz.Objective(r"[]<> v[0] /\ <>[] b \/ [] c") == mpviz.Objective("GF 'v[0]' & FG b | G c")


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("N a", r"WX .* X\[!\]"),
        ("p P q", "!q U"),
        ("p' -> q'", "X p"),
        ("p' -> q", "X p"),
        ("cell = 2", '"cell = 2"'),
        ("cell != 2", '"cell != 2"'),
        ("at(cup, shelf)", r'"at\(cup, shelf\)"'),
        ("at(cup)", r'"at\(cup\)"'),
        ("F[3..1] a", r"1\.\.3"),
        ("F(job#1)", "'#' starts a comment"),
        ("F start", "if 'start' is a variable, put it in quotes"),
    ],
)
def test_errors_name_the_spelling_to_use(text, advice):
    with pytest.raises(mpviz.ParseError, match=advice):
        dfa(text)


def test_glued_operators_are_read_only_in_spots_dialect():
    assert str(dfa("F(p & F(q & Fr))", dialect="spot").formula) == "F(p & F(q & F r))"
    assert str(dfa("X q & XXq", dialect="spot").formula) == "WX q & WX WX q"
    assert str(Spec("E(GFp)", inputs="p", dialect="spot")) == "E(G F p)"
    assert str(Spec("E(GFp & Fault)", inputs="p Fault", dialect="spot")) == "E(G F p & Fault)"
    assert all(dfa("F Fault", dialect=name).variables == ["Fault"] for name in ("paper", "lydia", "ltlf2dfa"))


def test_ltlf2dfa_ignores_the_case_of_constants():
    assert str(dfa("True U (p & Last) | FALSE", dialect="ltlf2dfa").formula) == "(true U (p & last)) | false"


def test_a_comment_does_not_cut_a_listed_name():
    with pytest.raises(mpviz.ParseError, match="needs quotes"):
        Spec("A(a)", inputs="job#1 job#2")


def test_brackets_count_towards_the_limit_on_nesting():
    mpviz.limits.nesting = 3
    for text in ("A(((((a)))))", "A(X[4] a)"):
        with pytest.raises(mpviz.LimitError, match="nesting"):
            Spec(text, inputs="a")
