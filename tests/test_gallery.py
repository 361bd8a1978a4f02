"""What each example's caption claims."""

import pytest
from samples import PAPER_OBJECTIVE, PAPER_TREE, corpus, example

from mpviz import Objective, load
from mpviz.widgets.gallery import GALLERY


def same_sizes(spec, objective):
    return spec.objective.sizes == Objective(objective).sizes


CLAIMS = {
    "Request and grant": lambda s: s.solve() and not s.holds([], [{"req", "grant"}]) and not s.holds([], [{"req"}]),
    "Two clients": lambda s: (
        any(len(vertex.children) > 1 for vertex in s.objective.zielonka_tree()) and len(s.solve().strategy.machine) > 1
    ),
    "Who moves first": lambda s: not s.solve() and s.replace(first="environment").solve(),
    "The first-step trap": lambda s: not s.solve() and all(hint.fix for hint in s.hints) and len(s.hints) == 2,
    "The paper's objective": lambda s: same_sizes(s, PAPER_OBJECTIVE) and len(s.solve().dag) == 4,
    "The paper's tree": lambda s: same_sizes(s, PAPER_TREE) and len(s.objective.equations()) == 8,
    "Obligations": lambda s: all(not subgame.objective.events for subgame in s.solve().dag),
    "Independent games": lambda s: s.simplification.result.sizes.games > 1,
    "A conflict": lambda s: len(s.solve().explain().parts) == 2,
    "A broken assumption": lambda s: (
        s.solve().explain().breakable and s.solve().strategy.run([{"arrived"}] * 4)[-1] == {"arrived"}
    ),
    "A delay line": lambda s: len(s.solve().strategy.machine) == 4,
    "Plain LTL": lambda s: s.logic == "ltl" and len(s.translation) == 3 and s.solve(),
    "A lift": lambda s: s.solve() and s.logic == "ppltl" and not s.replace(unblocked=None).solve(),
    "A washing machine": lambda spec: spec.solve() and not spec.replace(latch="G(lock & closed -> X closed)").solve(),
    "A level crossing": lambda spec: spec.solve() and not spec.replace(gaps=None).solve(),
    "A rover": lambda spec: spec.solve() and not spec.replace(parameters={"capacity": 7}).solve(),
    "A canal lock, in Spectra": lambda spec: spec.solve() and not spec.replace(leaves=None).solve(),
    "Traffic lights": lambda s: (
        len(s.parts) == 12 and len(s.solve().explain().parts) == 2 and s.replace(assume="GF !emergency").solve()
    ),
}


@pytest.mark.parametrize("title", GALLERY)
def test_the_caption_is_true(title):
    assert CLAIMS[title](example(title))


@pytest.mark.parametrize(("title", "file"), [("A lift", "lift.ppltlplus"), ("Traffic lights", "lights.ltlfplus")])
def test_the_everyday_examples_are_those_files(title, file):
    assert example(title).problem.formula is load(corpus("everyday") / file).problem.formula
