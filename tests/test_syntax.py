import pickle
from random import Random

import pytest
from hypothesis import given
from oracle import random_spec, seeds, show

import mpviz
from mpviz.logic.lalr import grammar
from mpviz.logic.normal import positive
from mpviz.logic.parser import parse


def read(text, dialect="paper"):
    return parse(text, dialect=dialect).formula


def test_the_grammar_has_no_conflicts():
    assert grammar(strict=True).options.strict


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("∀∃ a → ∃ ∀ ¬b ∧ ∀ ⊤ ∨ ∃ ⊥", "AE(a) -> ((EA(!b) & A(true)) | E(false))"),
        ("E a & E b", "E(a) & E(b)"),
        ("A G(a -> X b)", "A(G(a -> WX b))"),
        ("E(~a && tt || ff => b <=> c ^ d)", "E((((!a & true) | false) -> b) <-> (c xor d))"),
        ("E(a -> b -> c)", "E(a -> (b -> c))"),
        ("E(GF a & XX[!] b & a V b)", "E(G F a & WX X[!] b & (a R b))"),
        ("E(F(A & F E)) & A A", "E(F(A & F E)) & A(A)"),
        ("E(NoHigh & Fault & größe & 温度 & हिन्दी)", "E(NoHigh & Fault & größe & 温度 & हिन्दी)"),
        ('E("a b" & \'F\' & “x#y” & "<b>&\\")', 'E("a b" & "F" & "x#y" & "<b>&\\")'),
        ("E(start) # why\r\n\t&\u00a0E(\n  first)", "E(first) & E(first)"),
        ("E(𝖦 a)", "E(G a)"),
    ],
)
def test_spellings(text, plain):
    assert str(read(text)) == plain


@pytest.mark.parametrize(
    ("text", "paper", "lydia", "ltlf2dfa"),
    [
        ("X a", "WX a", "WX a", "X[!] a"),
        ("Y a", "WY a", "Y[!] a", "Y[!] a"),
        ("a & b U c", "a & (b U c)", "(a & b) U c", "a & (b U c)"),
        ("a U b U c", "a U (b U c)", "(a U b) U c", "a U (b U c)"),
        ("a R b U c | d", "(a R (b U c)) | d", "(a R b) U (c | d)", "(a R (b U c)) | d"),
    ],
)
def test_dialects(text, paper, lydia, ltlf2dfa):
    assert [str(read(f"E({text})", d).arg) for d in ("paper", "lydia", "ltlf2dfa")] == [paper, lydia, ltlf2dfa]


def test_a_component_runs_on_only_in_lydia():
    assert str(read("E a U b & c -> E a U b & !(E c)", "lydia")) == "E(a U (b & c)) -> (E(a U b) & !E(c))"
    with pytest.raises(mpviz.ParseError, match="inside a quantifier's brackets"):
        read("E a U b")


@given(seeds)
def test_printed_text_reads_the_same_in_every_dialect(seed):
    chance = Random(seed)
    formula = read(show(random_spec(chance, chance.choice(["ltlf", "ppltl"]), 4, 7)))
    assert all(read(str(formula), dialect) is formula for dialect in ("paper", "lydia", "ltlf2dfa"))
    assert pickle.loads(pickle.dumps(formula)) is formula


def test_positive_normal_form():
    assert str(positive(read("!(A(a) -> AE(b U c)) | !EA(!a)"))) == "(A(a) & EA(!(b U c))) | AE(a)"


@pytest.mark.parametrize(
    ("text", "line", "column", "cause"),
    [
        ("", 1, 1, "empty"),
        ("A(a &\n  $b)", 2, 3, "unexpected character '\\$'"),
        ("A((a & b)", 1, 2, "never closed"),
        ("A(a))", 1, 5, "no matching"),
        ("A(a) &", 1, 6, "operand is missing"),
        ("A(a b)", 1, 5, "operator .* is missing"),
        ("A(a and b)", 1, 5, "written '&'"),
        ("G(req -> F last)", 1, 12, "needs a quantifier.*AE\\("),
        ("A(E(a))", 1, 4, "cannot be nested"),
        ("AG(a)", 1, 3, "apart: A G"),
        ('A("a)', 1, 3, "not closed"),
        ("A(a - > b)", 1, 5, "written '->'"),
        ("A(1)", 1, 3, "is a number"),
        ("A(1a)", 1, 3, "digit"),
        ("A(F & a)", 1, 5, "as a name it needs quotes"),
        ("A(a & O F b)", 1, 7, "cannot have the future inside"),
        ("A(F a) & A(O a) & A(b)", 1, 19, "logic="),
    ],
)
def test_errors_give_the_place_and_the_cause(text, line, column, cause):
    with pytest.raises(mpviz.ParseError, match=cause) as caught:
        mpviz.Spec(text, inputs=[])
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.line, error.column) == (line, column)
    assert str(error).splitlines()[-1] == " " * (column + 1) + "^"


def test_objectives_have_their_own_atoms():
    assert str(mpviz.Objective("G F a -> !(F G !b | G(c & A))")) == "FG !a | (GF b & F !(c & A))"
    assert mpviz.Objective("G(F(a)) | F(G b)") == mpviz.Objective("GF a | FG b")
    for text in ("a", "GF(X a)", "AE(a)"):
        with pytest.raises(mpviz.ParseError):
            mpviz.Objective(text)
