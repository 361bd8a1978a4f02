"""The arena that variants share has the verdicts of solving each afresh."""

import weakref
from itertools import combinations

import pytest
from test_fixes import random_draft

import mpviz
from mpviz import Spec
from mpviz.analysis import variants as module
from mpviz.analysis.variants import Variants
from mpviz.budget import uncollected

ROBOT = """
input call[12], open
output at in 0..12
start: at = 0
move[i in 0..12]: G(at = i -> at' <= i + 1 & at' >= i - 1)
gate: G(at = 3 & !open -> at' <= 3)
serve[i in 0..11]: G(call[i] -> F at = i + 1)
"""


@pytest.mark.parametrize("seed", range(100, 140))
def test_each_variant_has_its_own_verdict(seed):
    variants = Variants(random_draft(seed).problem)
    assert variants.is_exact
    for kept in (kept for size in (1, 2, 3) for kept in combinations(variants.requirements, size)):
        assert variants.conflict(kept) != variants.wins(variants.only(kept))


def test_only_a_strict_requirement_is_lost_before_an_assumption_is():
    usual = Spec("assume e: G(x -> X a) & G(x -> X !a)\ns: G !x\nt: G b", "a, b", "x")
    strict = Spec("module M env boolean a; sys boolean x; asm G x -> next(a & !a); gar s: alw !x; gar t: GF false;")
    for spec, conflict in ((usual, False), (strict, True)):
        variants = Variants(spec.problem)
        assert variants.is_exact and variants.conflict(list(variants.requirements)) == conflict


@pytest.mark.parametrize(("assumption", "conflict"), [("G a -> next(false)", False), ("GF a", True)])
def test_a_requirement_that_is_judged_late_is_excused_by_a_dead_end(assumption, conflict):
    variants = Variants(Spec(f"module M env boolean a; sys boolean x; asm {assumption}; gar s: G !a;").problem)
    assert variants.conflict(list(variants.requirements)) == conflict != variants.wins(variants.problem.formula)


def test_a_game_is_freed_without_the_collector():
    variants = Variants(Spec(ROBOT).problem)
    assert variants.core
    game = weakref.ref(variants.game)
    with uncollected():
        del variants
        assert game() is None


def test_a_core_takes_one_arena(monkeypatch):
    variants = Variants(Spec(ROBOT).problem)
    monkeypatch.setattr(module, "Solution", None)
    names = [variants.requirements[literal].name for literal in variants.core]
    assert names == ["start", "move[0]", "move[1]", "move[2]", "gate", "serve[3]"]


def test_a_core_outlives_a_losing_play_that_is_late(monkeypatch):
    def late(_):
        raise mpviz.LimitError("no time")

    monkeypatch.setattr("mpviz.analysis.cores.losing_play", late)
    found = mpviz.Spec("on: G(r -> g)\noff: G !g\nidle: G F h", inputs="r").solve().explain(timeout=1000)
    assert (found.parts, found.play, found.complete) == (["on", "off"], None, False)
