"""A strict spec stays strict when it is edited."""

import pickle

import pytest

from mpviz import Spec, load


def strict(tmp_path, sections):
    text = f"INFO {{ SEMANTICS: Mealy,Strict }} MAIN {{ INPUTS {{ a; b }} OUTPUTS {{ c }} {sections} }}"
    (tmp_path / "s.tlsf").write_text(text)
    return load(tmp_path / "s.tlsf")


REST = "ASSERT { c; X c -> b } GUARANTEE { G F !c }"


@pytest.mark.parametrize(
    ("before", "change", "after"),
    [
        ("REQUIRE { a; b }", {"require2": None}, "REQUIRE { a }"),
        ("REQUIRE { a }", {"require1": None}, ""),
        ("REQUIRE { a }", {"require1": "G(b -> X a)"}, "REQUIRE { b -> X a }"),
        ("REQUIRE { a }", {"assume": "GF b"}, "ASSUME { G F b }"),
        ("", {"assume": ["G X b", "GF a"]}, "REQUIRE { X b } ASSUME { G F a }"),
    ],
)
def test_an_edit_of_the_assumptions_is_as_in_the_file(tmp_path, before, change, after):
    spec = strict(tmp_path, before + REST)
    both = spec & Spec({"require1": "true"}, [], first="environment")
    wanted = strict(tmp_path, after + REST)
    for copy in (spec, load(both.save(tmp_path / "saved")), pickle.loads(pickle.dumps(both))):
        assert copy.replace(**change).equivalent(wanted)


def test_a_rewritten_invariant_stays_strict(tmp_path):
    spec = strict(tmp_path, "REQUIRE { a }" + REST).replace(assert1="G !c")
    assert spec.equivalent(strict(tmp_path, "REQUIRE { a }" + REST.replace("{ c;", "{ !c;")))
