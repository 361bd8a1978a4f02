"""Mangled input gives a result or one of our errors, and nothing else. MPVIZ_FUZZ sets the number of tries."""

import os
import pickle
import re
from itertools import product
from random import Random

import pytest
from samples import PAPER_OBJECTIVE, cases

import mpviz
from mpviz.formats.logics import choose_logic
from mpviz.formats.names import read_part
from mpviz.formats.source import Source
from mpviz.logic import quick, tokens
from mpviz.logic.dialects import DIALECTS
from mpviz.logic.normal import core
from mpviz.logic.parser import parse
from mpviz.logic.snippet import Snippet

TRIES = int(os.environ.get("MPVIZ_FUZZ", 3000))
SCRAPS = [
    *"()!&|<->=[]\"'#\n\r\t\0\\.,:;∀∃¬“”‘„ \u00a0\u0301\u2028\ufeff\ud800²1éΦ𝖷",
    *["A", "E", "AE", "GF", "FG", "X", "X[!]", "Y", "U", "S", "W", "last", "first", "true", "xor", ".inputs"],
    *[
        "{",
        "}",
        "/*",
        "*/",
        "//",
        "&&[",
        "..",
        "~",
        "_",
        "0",
        "9" * 12,
        "otherwise",
        "enum",
        "SIZEOF",
        "F[1:2]",
        "name:",
    ],
]
SCRAPS += [*"+-*%′", "in", "for", "if", "let", "input", "\noutput ", "prev(", "count", "x", "n", "[n]", "low"]
DECLARING = """environment moves first
let n = 2 # twice
input go, v[n], x in -1..n
outputs: m in {low, high},
  y in {0, 3}
let at(i, p) = x' = i & p
assume: G F(1 <= y + prev(x) % n < 3)
each[i in 0..n-1 if i != 3]: G(v[i] -> F[0..n] at(i, go) U<=1 m in {low})
last: A(count(v[j] for j in {0, 1}) > -x * 2 S v[y % 2])"""
TLSF = """INFO { TITLE: "t" SEMANTICS: Mealy,Strict }
GLOBAL { PARAMETERS { n = 2; } DEFINITIONS { enum e = A: 0* B: 10; S = {0, 1 .. n - 1};
  f(p, i) = p ~ G q : q  i % 2 == 0 : X[i] p  otherwise : f(p, i - 1); } }
MAIN { INPUTS { r[n]; e m } OUTPUTS { g[|S|] } REQUIRE { m != B } ASSERT { &&[i IN S] (r[i] -> f(g[i], i)) } }"""


def mangled(chance, text):
    for _ in range(chance.randint(1, 3)):
        start = chance.randrange(len(text) + 1)
        scrap = chance.choice(["", chance.choice(SCRAPS), f" {chance.choice(SCRAPS)} ", text[start - 6 : start]])
        text = text[:start] + scrap + text[start + chance.choice([0, 0, 1, 2, 5]) :]
    return text


def read_spec(text):
    return mpviz.Spec(text, inputs=[], dialect=[None, "lydia", "ltlf2dfa", "spot"][len(text) % 4])


def check_spec(spec):
    assert mpviz.Spec(str(spec), inputs=[]) == spec
    assert all(str(hint) for hint in spec.hints)
    assert spec.solve().realizable in (True, False)


def read_declaring(text):
    mpviz.limits.expansion = 5000
    return mpviz.Spec(text, dialect=[None, None, "lydia", "ltlf2dfa"][len(text) % 4])


def check_declaring(spec):
    """A character that was skipped would be missing from what is printed."""
    printed = "\n".join([*spec.model.declarations.lines(), *map(str, spec.parts.values()), *spec.parts, *spec.inputs])
    typed = re.sub("#.*|\\[.* in .*\\]:", "", Snippet.whole(spec.source.text).text)
    assert set(typed) & set("+*%{}\\;/\0²é") <= set(printed)
    assert pickle.loads(pickle.dumps(~spec)) == ~spec


def read_tlsf(text):
    return mpviz.Spec.of(Source(text, None, None, None, kind="tlsf"))


def check_parts(spec):
    assert all(str(hint) for hint in spec.hints)
    assert mpviz.Spec(str(spec), inputs=[]).equivalent(spec)


def check_objective(objective):
    assert mpviz.Objective(str(objective)) == objective
    assert objective.equivalent(str(objective.simplify().result))


def check_part(lists):
    inputs, outputs = lists
    assert not set(inputs or ()) & set(outputs or ())


@pytest.mark.parametrize(
    ("read", "check", "texts"),
    [
        (read_spec, check_spec, [case["formula"] for case in cases("traps")] + ["E a U b & E 'c' # d"]),
        (
            read_spec,
            check_parts,
            ["assume calm: GF !r\nserve: G(r -> F[0..2] g U v[0])\n'a b': A(Y a)", "G(a -> X b W c)"],
        ),
        (read_declaring, check_declaring, [DECLARING]),
        (read_tlsf, check_parts, [TLSF]),
        (mpviz.Objective, check_objective, [PAPER_OBJECTIVE, "G F(a & H 'b') <-> !F G a"]),
        (read_part, check_part, [".inputs: a, 'b c'\n# note\n.outputs d e"]),
    ],
)
def test_parsers_survive(read, check, texts):
    chance, accepted = Random(7), 0
    for _ in range(TRIES):
        text = mangled(chance, chance.choice(texts))
        try:
            result = read(text)
        except mpviz.ParseError as error:
            assert str(error).endswith("^")
        except mpviz.LimitError as error:
            assert "limit" in str(error)
        else:
            check(result)
            accepted += 1
    assert 0 < accepted < TRIES


def test_the_fast_lane_agrees_with_the_grammars(monkeypatch):
    chance, signals = Random(11), "INPUTS { a; b ; Go;d[2]; e } OUTPUTS { c; }"
    plain = "MAIN { " + signals + " ASSERT { a -> X b U !c R (a || G b && c <-> F a); a W c } }"
    texts = [case["formula"] for case in cases("random")[:50]] + [
        "a U b & X[!] c -> F d R e xor f <-> g",
        "E a & !A b | true",
    ]

    declaring = (
        "input a, X, in\noutput m in {b, OFF}\nlet c = a U in\nlet d = A(c)\np: G(a -> X c | X) & F in\nq: d | E(c)"
    )

    def outcome(read, text):
        try:
            spec = read(text)
        except mpviz.MpvizError as error:
            return str(error)
        return core(spec.problem.formula), spec.outputs, list(map(str, spec.hints))

    for _ in range(TRIES):
        read, text = (read_tlsf, plain) if chance.random() < 0.2 else (read_spec, chance.choice(texts))
        read, text = (read_declaring, declaring) if chance.random() < 0.2 else (read, text)
        text = chance.choice([text + " " * chance.randrange(4), mangled(chance, text)])
        quickly = outcome(read, text)
        with monkeypatch.context() as patch:
            patch.setattr(quick, "read", lambda *_, **__: None)
            patch.setattr("mpviz.formats.tlsf.tokens._SIGNAL_LIST", re.compile("(?!)"))
            assert outcome(read, text) == quickly, text


@pytest.mark.parametrize("dialect", DIALECTS)
def test_the_fast_lane_reads_every_spelling_as_the_grammar_does(dialect, monkeypatch):
    words = {word for rules in DIALECTS.values() for word in rules.spellings}
    words |= {"X", "Y", "WX", "WY", "wX", "wY", "X[!]", "Y[!]", "F", "G", "O", "H", "GF", "FGX", "XX", "YO"}
    words |= {"Fa", "Ub", "F1", "A", "AE", "TRUE", "Last", "𝖦", "#", "# c\n"}
    words |= {"X[2]", "F[1]", "v[0]", "v[0][12]", "A[1]", "U[1]", "wX[1]", '"a"', '"x y"', '"last"', '"', '""', '"\\""'}
    shapes = ["{} a", "{}(a)", "a {} b", "{}", "a & {} & b", "a {} b & c", "a U b {} c", "{} E(a)", "{} Y a"]

    def outcome(text, kind, declared):
        try:
            parsed = parse(text, kind, dialect, declared)
            logic = choose_logic(parsed, None) if kind != "ltl" else None
        except mpviz.MpvizError as error:
            return str(error)
        noted = ("UNARY", "TEMPORAL", "CONSTANT", "END")
        keywords = {text: token for text, token in parsed.keywords.items() if token.type in noted}
        return parsed.formula, parsed.names, keywords, logic

    calls = [
        (frame.format(shape.format(word)), kind, declared)
        for word, shape in product(sorted(words), shapes)
        for frame, kind in [("{}", "ltl"), ("{}", "spec"), ("E({})", "spec"), ("A(H a) & E({})", "spec")]
        for declared in [(), (word,)]
    ]
    quickly = [outcome(*call) for call in calls]
    monkeypatch.setattr(quick, "read", lambda *_, **__: None)
    assert [call for call, found in zip(calls, quickly) if outcome(*call) != found] == []


def test_a_circle_is_the_dialects_next():
    assert mpviz.Spec("G(a → ○ b)", "a") == mpviz.Spec("G(a -> X b)", "a")
    assert not mpviz.Spec("A(○ b)", [], dialect="ltlf2dfa").solve().realizable
    assert mpviz.Spec("A(○ b)", []).solve().realizable


def test_the_usual_starts_tell_ltl_as_the_tokenizer_does(monkeypatch):
    pieces = ["", " ", "(", "!", "A", "AE", "G", "GF", "X", "a", "U", ")", "[2..1]"]
    calls = [(Snippet.whole("".join(text)), d, {}) for text in product(pieces, repeat=4) for d in ("paper", "spot")]
    calls = [call for call in calls if tokens._USUAL_START.match(call[0].text)]
    quickly = [tokens.is_ltl(*call) for call in calls]
    monkeypatch.setattr(tokens, "_USUAL_START", re.compile("(?!)"))
    assert [tokens.is_ltl(*call) for call in calls] == quickly and len(set(quickly)) == 2
