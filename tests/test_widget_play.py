"""Play, driven from Python."""

import re
from contextlib import closing
from html import unescape

import pytest
from driving import click, find, shown
from samples import paper_game

import mpviz


def test_play_alone():
    with closing(mpviz.Play(mpviz.Spec("A(o <-> i) & AE(p)", inputs="i"))) as play:
        assert "already unrealizable" in shown(play)
        click(play, "o")
        find(play, "Play move").click()
        find(play, "Random move").click()
        find(play, "Undo move").click()
        assert play.moves == [{"o"}]
        assert "now in 1" in shown(play)


def test_play_says_what_is_broken_and_owed():
    spec = mpviz.Spec({"quiet": "G !o", "serve": "G(i -> F o)"}, inputs="i")
    with closing(mpviz.Play(spec)) as play:
        find(play, "Play move").click()
        assert "still owed since step 0" in shown(play)
        click(play, "o")
        find(play, "Play move").click()
        assert all(words in shown(play) for words in ("broken for good at step 1", "The environment has won"))


def test_play_says_why():
    spec = mpviz.Spec("input go\noutput n in 0..2, lamp\nlit: G lamp\nhigh: G(go -> X n = 2)\nbegin: n = 2")
    with closing(mpviz.Play(spec)) as play:
        click(play, "0 lamp")  # announced, and not yet answered
        assert "lamp = true at step 0 is forced" in shown(play)
        click(play, "go")
        for _ in range(2):
            find(play, "Play move").click()
        assert "is forced" not in shown(play)
        click(play, "1 n")  # a value that lasts has a cell for each step
        assert "loses on high" in shown(play)
    with closing(mpviz.Play(mpviz.Spec("G(go & lamp)", "go"))) as play:
        find(play, "Play move").click()
        assert "mpviz-ask" not in shown(play)


def test_a_run_says_how_to_ask_and_both_ways_answer():
    spec = mpviz.Spec("input go\noutput n in 0..2\nhigh: G(go -> X n = 2)\nbegin: n = 0")
    strategy = spec.solve().strategy
    run = strategy.run([{"go"}, set()])
    call = re.search(r"strategy\.why\(.*?\)(?=\.)", unescape(run._repr_mimebundle_()["text/html"]))[0]
    assert eval(call).parts == ["high"]
    with pytest.raises(mpviz.InputError, match="step 0 has values"):
        strategy.why([{"go": True, "n": 1}], "n")
    with closing(mpviz.Play(spec, moves=run)) as play:
        click(play, "1 n")
        assert "loses on high" in shown(play) and play.moves == [{"go": True}, {"go": False}]
    assert "To ask" not in mpviz.Spec("G go", "go").solve().strategy.run([set()])._repr_mimebundle_()["text/html"]


def test_play_on_a_graph():
    with closing(mpviz.Play(paper_game())) as play:
        click(play, "4")
        assert "You are the <b>environment" in shown(play)
        click(play, "0")
        assert play.moves == [2, 1]
        assert "met for good" in shown(play)


def test_play_has_a_control_for_each_type():
    spec = mpviz.Spec("input go, gear in {low, top}, n in 1..3, t in -20..20\noutput u in -20..20\nG u' = t")
    with closing(mpviz.Play(spec)) as play:
        for key in ("go", "gear\n1", "n\n2"):
            click(play, key)
        assert find(play, "t").value == -20
        find(play, "t").value = 7
        find(play, "Play move").click()
        assert play.moves == [{"go": True, "gear": "top", "n": 3, "t": 7}]
        assert "u = 7" in re.sub("<[^>]*>", "", shown(play))
        find(play, "Random move").click()
        assert "@" not in shown(play) and len(play.moves) == 2


def test_play_names_the_values_of_a_tlsf_enum(tmp_path):
    (path := tmp_path / "s.tlsf").write_text(
        "GLOBAL { DEFINITIONS { enum e = OFF: 00 TOP: 01; } }\n"
        "MAIN { INPUTS { e m; } OUTPUTS { c; } ASSERT { m == TOP <-> c; } }"
    )
    with closing(mpviz.Play(mpviz.load(path))) as play:
        click(play, "m\n1")
        find(play, "Play move").click()
        assert play.moves == [{"m_1"}]
        assert ">TOP<" in shown(play)


def test_a_move_lists_its_values_last():
    with closing(mpviz.Play(mpviz.Spec("input go\noutput mode in {idle, fill}, lock\nG(mode = fill & lock)"))) as play:
        assert "has set lock, mode = fill." in re.sub("<[^>]*>", "", shown(play))
