"""Spectra's auxiliary variables in what is shown."""

import pickle
import re

import pytest
from samples import example

import mpviz
from mpviz.widgets.jobs import pictures, playing

BUSY = """module M env boolean req; sys boolean grant;
pattern responds(p, q) { var {IDLE, OWED} state; state = IDLE; G next(state = OWED) = ((p | state = OWED) & !q);
  GF state = IDLE; }
monitor boolean busy { G busy = grant; }
gar serve: responds(req,  /* then */ grant);
gar rest: G busy -> next(!busy);
"""


def words(html):
    return re.sub("<[^>]*>", "", html)


def test_auxiliary_variables_stay_out_of_the_way():
    spec = mpviz.Spec(BUSY)
    solution, lost = spec.solve(), spec.replace(parts={"never": "G !grant"}).solve().explain()
    trace = solution.strategy.run([{"req"}] * 3)
    assert (list(spec.parts), spec.outputs) == (["serve", "rest"], ("grant", "busy", "serve.state"))
    assert (lost.parts, [failure.part for failure in lost.play.failures]) == (["serve", "never"], ["serve"])
    shown = [words(one._repr_mimebundle_()["text/html"]) for one in (spec, trace, lost, solution, spec.translation)]
    assert all("responds(req, grant)" in text for text in (*shown[:3], repr(lost), spec.to_latex()))
    for text in (
        *shown,
        repr(lost),
        spec.to_latex(),
        str(solution.strategy.machine),
        solution.strategy._repr_mimebundle_()["text/html"],
    ):
        assert not re.search(r"\.state|\.rules|outputs?.{0,9}busy|so far", text)


def test_no_generated_name_is_in_the_dfas_or_the_objective():
    subject = pickle.dumps((spec := example("A canal lock, in Spectra")).source)
    tabs = (pictures.dfas, pictures.tree, pictures.system, pictures.dag)
    dfas, *others = (words(tab(subject, "auto", pictures.Clicks())) for tab in tabs)
    assert not re.search(r"\.owed|\.rules", dfas + "".join(others))
    assert "¬owed" in dfas and "the memory of" not in dfas and all("the memory of" in text for text in others)
    played = words(playing.of_spec(subject, "auto", [{"boatAbove"}, set()]).html)
    assert "still owed since" in played and ".owed" not in played
    assert sum(event.auxiliary for event in spec.objective.legend.values()) == 2


def test_playing_the_system_keeps_the_auxiliary_variables():
    subject = pickle.dumps(mpviz.Spec(BUSY + "aux boolean copy; gar alw copy = grant; gar idle: GF false;").source)
    for grants, broken in (([1, 0, 1, 0, 0], []), ([0, 1, 1, 0], ["rest"])):
        played = playing.of_spec(subject, "auto", [{"grant": bool(grant)} for grant in grants])
        assert list(played.variables) == ["grant"]
        assert re.findall(r"([a-z.0-9]+?)\s*✗ broken", re.sub("<[^>]*>", " ", played.html)) == ["idle", *broken]


@pytest.mark.parametrize(("user", "core"), [("asm", "c.rules"), ("gar", "reads")])
def test_a_counter_that_overflows_is_named(user, core):
    text = f"module M sys boolean b; gar fine: b; counter c(0..1) {{ c = 0; inc: true; }} {user} reads: GF c < 2;"
    found = mpviz.Spec(text).solve().explain()
    assert (found.parts, [failure.part for failure in found.play.failures]) == ([core], ["c.rules"])
