"""Inputs that people who use other tools really type: each is read as they mean it, or they are told."""

import codecs
import shutil
import subprocess
from html import unescape

import pytest
from samples import ROOT

import mpviz
from mpviz import Spec, dfa, load
from mpviz.cli import run
from mpviz.widgets.draft import Draft
from mpviz.widgets.gallery import GALLERY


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
    assert dfa(text).equivalent(dfa(plain))
    spec = Spec(f"E({text})", inputs="v[0]")
    assert spec == Spec(f"E({plain})", inputs="v[0]") == Spec(str(spec), inputs="v[0]")


def test_other_tools_spellings_in_an_objective():
    assert mpviz.Objective(r"[]<> v[0] /\ <>[] b \/ [] c") == mpviz.Objective("GF 'v[0]' & FG b | G c")


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("N a", r"WX .* X\[!\]"),
        ("p P q", "!q U"),
        ("cell = 2", r"output cell in 0\.\.2"),
        ("cell != 2", r"output cell in 0\.\.2"),
        ("at(cup, shelf)", r'"at\(cup, shelf\)"'),
        ("at(cup)", r'"at\(cup\)"'),
        ("F[3..1] a", r"1\.\.3"),
        ("F(job#1)", "'#' starts a comment"),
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


def said(shown):
    return " ".join(map(str, shown.hints))


def html(shown):
    return unescape(shown._repr_mimebundle_()["text/html"])


@pytest.mark.parametrize(
    ("make", "hint"),
    [
        (lambda: Spec("A(G(call -> Xopen)) & A(G !open)", inputs="call"), "X open"),
        (lambda: Spec("E(GFp)", inputs="p"), "G F p"),
        (lambda: dfa("F(p & F(q & Fr))"), "F r"),
        (lambda: dfa("X q & XXq"), "X X q"),
        (lambda: dfa("F a & F b & aUb"), "a U b"),
        (lambda: dfa("O(deliver & Y(O(pick)))"), "Y is weak"),
        (lambda: Spec("G(start -> F b)", "a", "b"), "'start' is read as a keyword"),
        (lambda: dfa("G True"), "constant is written true"),
        (lambda: dfa("F job#1 & F job#2"), "starts a comment"),
        (lambda: dfa("O(go & Y[!] start)"), "'start' is read as a keyword"),
        (lambda: mpviz.Objective("GF start"), "'start' is read as a keyword"),
        (lambda: mpviz.Objective("GF True"), "constant"),
        (lambda: Spec("A(go -> Y[!] first)", inputs="go"), "'first' is read as a keyword"),
        (lambda: Spec("A(go -> ff)", inputs="go"), "'ff' is read as false"),
        (lambda: Spec("E(F(last & done))", inputs="last"), "'last' is declared"),
        (lambda: Spec("E(F(done & last))", inputs="done", dialect="spot"), "'last' is a variable"),
        (lambda: Spec("AE(req) -> AE(grant)", inputs="rq").solve(), "'rq'"),
        (lambda: Spec("AE(req) -> AE(grant)", inputs="rq").automata, "'rq'"),
        (lambda: Spec("AE(req) -> AE(grant)", inputs="rq").solve().explain(), "'rq'"),
        (lambda: Spec("AE(request) -> AE(grant)", inputs="button").solve(), "'button' is never used"),
        (lambda: Spec("A(req -> X grant)", inputs="req"), "req holds at step 0"),
        (lambda: Spec("A(G(req -> F grant))", inputs="req"), "at once"),
        (lambda: Spec("assumption fair: G F req\nserve: G F grant", "req"), "starts with the word assume"),
        (lambda: Spec("asm fair: G F req\nserve: G F grant", "req"), "starts with the word assume"),
        (lambda: Spec("guarantee serve: G F(req | grant)", "req"), "needs no keyword"),
        (lambda: Spec("input: req\nserve: G(req -> F grant)", "req"), "Variables are declared"),
        (lambda: Spec("H(O go -> motor) & H(stop & !go -> !motor)", "go stop"), "write G(O go -> motor)"),
        (lambda: Spec("Y[!] go -> motor", "go"), "write G(Y[!] go -> motor)"),
        (lambda: Spec("E((LAST V !horn) & F horn)", []), "last step is written last"),
        (lambda: Spec("init: A(idle)\nlater: E(F !idle)", []), "read as PPLTL"),
        (lambda: Spec('G "battery > 2" & G "battery <= 2"', []), "unrelated Boolean variables"),
        (lambda: Spec({"serve": "A(G(req -> F grant))"}, inputs="req"), "serve: "),
    ],
)
def test_hints_are_given_and_shown(make, hint):
    shown = make()
    assert hint in said(shown)
    assert hint in html(shown)


def test_a_hint_can_mend_the_text():
    text = "A(G(call -> Xopen)) & A(G(call -> F open))"
    fixes = [hint.fix for hint in Spec(text, inputs="call").hints]
    assert [fix.apply(text) for fix in fixes] == [text.replace("Xopen", "X open"), text.replace("& A(", "& AE(")]


def test_an_undeclared_glued_name_is_not_mistaken_for_its_operand():
    with pytest.raises(mpviz.ParseError, match="did you mean 'X open'"):
        Spec("A(G(call -> Xopen)) & A(G !open)", inputs="call", outputs="open")


def test_hints_that_could_flip_the_verdict_come_first(tmp_path):
    path = files(tmp_path, "a.ltlfplus", "", ".inputs: req")
    path.write_bytes("A(req -> X café)".encode("cp1252"))
    assert [hint.flips for hint in load(path).hints] == [True, False]


@pytest.mark.parametrize(
    "text",
    [
        "A(G(Fault -> X Go)) & AE(F(On & last))",
        "A(first -> Hold)",
        "A(G(a -> X b)) & AE(G(a -> F b))",
        "A(G(a -> b W c))",
        "G((!c & X c) -> X X p) & (c -> X p)",
        "A(G((!c & X c) -> X X p)) & A(c -> X p)",
    ],
)
def test_no_hint_without_cause(text):
    assert not Spec(text, inputs=[], dialect="paper").hints


def test_only_the_trap_of_the_gallery_has_hints():
    hinted = [title for title, example in GALLERY.items() if Spec.of(example.draft.source()).hints]
    assert hinted == ["The first-step trap"]


def test_in_the_workbench_a_keyword_that_looks_like_a_variable_gets_a_hint():
    assert "'start'" in said(Spec.of(Draft("A(motor -> Y[!] start)", frozenset()).source()))
    opened = Draft.of(Spec("A(motor -> Y[!] start)", inputs="start"))
    assert Spec.of(opened.source()).inputs == ("start",)


def test_a_games_events_are_declared_by_its_nodes():
    for objective in ("GF start", mpviz.Objective("GF start")):
        assert mpviz.Game({1: {"start"}}, {}, [(1, 1)], objective).solve().winning == {1}


def test_words_that_lydiasyft_does_not_reserve_need_no_declaration(tmp_path):
    assert load(files(tmp_path, "a.ltlfplus", "A(G(start -> X(first | xor)))", ".outputs: go")).inputs == (
        "start",
        "first",
        "xor",
    )
    assert load(files(tmp_path, "b.ppltlplus", "A(start -> last)", ".outputs: go")).inputs == ("last",)


def test_a_solution_is_true_if_realizable():
    assert not Spec("AE(x)", inputs="x").solve()
    assert Spec("AE(x)", outputs="x").solve()


@pytest.mark.parametrize(
    "line",
    [
        "-i F -p P -s 1 -g 1 --obligation-simplification 0",
        "--input-file F --partition-file P --starting-player 1 --game-solver 0 --obligation-simplification=true",
        "--obligation-simplification 1 -b cl -v -g 2 -s 1 -p P -i F",
        "solve F --input req",
    ],
)
def test_lydiasyfts_command_lines(tmp_path, capsys, line):
    path = Spec("A(G(req -> X go))", inputs="req").save(tmp_path / "a")
    assert run([{"F": str(path), "P": str(path.with_suffix(".part"))}.get(word, word) for word in line.split()]) == 0
    assert capsys.readouterr().out == "REALIZABLE\n"


def test_latex_compiles(tmp_path, need):
    need(shutil.which("pdflatex"), "no pdflatex on the PATH")
    named = Spec(
        {"ε_1 & 50%": "A(größe xor 温度 -> Y[!] 'a^b\\~')", "b": "AE(F(a U λ2) W last)"}, [], assume="E(ß S Ω)"
    )
    pieces = [mpviz.Objective("GF α & FG(b xor 'é ć')").equations(), named, ~named, Spec(" & ".join(["A(a)"] * 99), [])]
    body = "\n".join(piece.to_latex() for piece in pieces)
    (tmp_path / "a.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{amsmath}}\begin{{document}}{body}\end{{document}}"
    )
    result = subprocess.run(["pdflatex", "-halt-on-error", "a.tex"], cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout


def test_every_path_may_start_with_a_tilde(tmp_path, monkeypatch):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    spec = Spec("AE(é)", inputs=[])
    spec.save("~/é")
    spec.solve().strategy.save("~/x.aag")
    spec.automata.save("~/x.dot")
    mpviz.solve_many("~", progress=False).save("~/x.csv")
    assert {path.name for path in tmp_path.iterdir()} == {"é.ppltlplus", "é.part", "x.aag", "x.dot", "x.csv"}
    assert (tmp_path / "x.csv").read_bytes().startswith(codecs.BOM_UTF8)


@pytest.mark.parametrize("name", ["my var", "a:b"])
def test_saving_warns_of_a_name_that_lydiasyft_would_split(tmp_path, name):
    spec = Spec(f"E(F '{name}')", inputs=[name])
    with pytest.warns(UserWarning, match=f"LydiaSyft.*{name}"):
        assert load(spec.save(tmp_path / "a")) == spec


def test_saved_constants_are_those_that_lydia_reads(tmp_path):
    assert Spec("E(F(true & X false)) & true", []).save(tmp_path / "a").read_text() == "E(F(tt & X ff)) & A(tt)\n"
    assert Spec("E(O(true & Y[!] ff))", []).save(tmp_path / "a").read_text() == "E(O(true & Y false))\n"


def test_a_file_pins_only_the_settings_that_its_text_needs(tmp_path):
    draft = Draft.of(load(ROOT / "notebooks" / "examples" / "arbiter.ltlfplus"))
    door = draft._replace(text="answer: G(button -> F open)\nbrief: G(open -> X !open)")
    assert Spec.of(door.source()).solve().realizable
    needy = Draft.of(load(files(tmp_path, "a.ltlfplus", "AE(a) & E(a & b U a)", ".inputs: b")))
    assert (needy.logic, needy.dialect) == (None, "lydia")
    assert Draft.of(load(files(tmp_path, "a.ltlfplus", "AE(a)", ".inputs: b"))).logic == "ltlf"
