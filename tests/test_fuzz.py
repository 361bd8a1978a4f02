"""Mangled input gives a result or one of our errors, and nothing else. MPVIZ_FUZZ sets the number of tries."""

import os
from random import Random

import pytest
from samples import PAPER_OBJECTIVE, cases

import mpviz
from mpviz.formats.names import read_part

TRIES = int(os.environ.get("MPVIZ_FUZZ", 3000))
SCRAPS = [
    *"()!&|<->=[]\"'#\n\r\t\0\\.,:;∀∃¬“”‘„ \u00a0\u0301\u2028\ufeff\ud800²1éΦ𝖷",
    *["A", "E", "AE", "GF", "FG", "X", "X[!]", "Y", "U", "S", "W", "last", "first", "true", "xor", ".inputs"],
]


def mangled(chance, text):
    for _ in range(chance.randint(1, 3)):
        start = chance.randrange(len(text) + 1)
        scrap = chance.choice(["", chance.choice(SCRAPS), f" {chance.choice(SCRAPS)} ", text[start - 6 : start]])
        text = text[:start] + scrap + text[start + chance.choice([0, 0, 1, 2, 5]) :]
    return text


def read_spec(text):
    return mpviz.Spec(text, inputs=[], dialect=[None, "lydia", "ltlf2dfa"][len(text) % 3])


def check_spec(spec):
    assert mpviz.Spec(str(spec), inputs=[]) == spec
    assert all(str(hint) for hint in spec.hints)
    assert spec.solve().realizable in (True, False)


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
        else:
            check(result)
            accepted += 1
    assert 0 < accepted < TRIES
