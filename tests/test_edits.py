"""Edits and explanations, on specs that are built with `&`, `|`, `~` and assumptions."""

import pytest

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
