"""The stepper, the debugger and the tabs of pictures, driven from Python."""

import re
from contextlib import closing

import pytest
from driving import click, downloaded, find, parts, shown, tabs, verdict
from samples import example, family, paper_game

import mpviz
from mpviz.widgets.gallery import GALLERY


def test_every_tab_of_every_example(bench):
    for title in GALLERY:
        find(bench, "example").value = title
        assert "REALIZABLE" in verdict(bench)
        for name, panel in tabs(bench).panels.items():
            tabs(bench).select(name)
            assert "<svg" in shown(panel) or "<table" in shown(panel)
            assert "No answer" not in shown(panel), (title, name)


def test_only_the_open_tab_is_drawn(bench):
    assert [title for title, panel in tabs(bench).panels.items() if shown(panel)] == ["DFAs"]


def test_clicking_a_subgame_opens_it(bench):
    find(bench, "example").value = "The paper's objective"
    tabs(bench).select("Subgame DAG")
    assert "Cpre" not in shown(bench)
    click(tabs(bench).panels["Subgame DAG"], "subgame 0")
    assert "Subgame L = ∅" in shown(bench)
    assert "Cpre" in shown(bench)


def test_the_stepper_alone():
    with closing(mpviz.Stepper(paper_game(), "el")) as stepper:
        assert "starts full" in shown(stepper)
        slider = find(stepper, "mpviz-step")
        slider.value = slider.max
        assert "Solved" in shown(stepper)
        find(stepper, "solver").value = "mp"
        assert "Subgame L" in shown(stepper)
    with closing(mpviz.Stepper(family("past_delay", 20), "el")) as stepper:
        assert "Too many states to draw" in shown(stepper)


def test_the_debugger_alone():
    with closing(mpviz.Debugger("FG a & FG b & G c")) as debugger:
        assert "2. fold" in shown(debugger)
        click(debugger, "rule fold")
        assert "2. fold" not in shown(debugger)
        click(debugger, "event c")
        assert 'data-pick="event c" aria-pressed="false"' in shown(debugger)
        assert "random one" in shown(debugger)
        find(debugger, "mpviz-objective").value = "GF"
        assert "line 1, column 1" in shown(debugger)


def test_the_lifts_tabs_fold_open_and_download(bench):
    find(bench, "example").value = "A lift"
    _, dfas, _, tree, _, dag, stepper, strategy, _ = tabs(bench).panels.values()
    click(dfas, "component close_door")
    assert "∀∃(¬open)" in shown(dfas)
    tabs(bench).select("Zielonka tree")
    assert "13 ×" in shown(tree)
    click(tree, "open r.0")
    assert "13 ×" not in shown(tree)
    assert downloaded(tree, "download .dot")[1].count(b" -> ") == 26
    click(tree, "objective auto")
    assert "Ψ1" in shown(tree)
    tabs(bench).select("Subgame DAG")
    assert "511 subgames" in shown(dag)
    click(dag, "download .svg")
    assert "picture_size" in shown(dag)
    tabs(bench).select("Strategy")
    click(strategy, "layout table")
    click(strategy, "state 1")
    assert "back to the start" in shown(strategy)
    assert downloaded(strategy, "download .aag")[1].startswith(b"aag ")
    assert downloaded(strategy, "download .aig")[1].startswith(b"aig ")
    assert b"bool strategy_step(" in downloaded(strategy, "download .c")[1]
    tabs(bench).select("Stepper")
    assert "510 more" in shown(stepper)
    find(stepper, "End of subgame").click()
    assert "X</i><sub" in shown(stepper)
    find(stepper, "Next").click()
    assert "Subgame at the start" in shown(stepper)


def test_the_stepper_says_why():
    with closing(mpviz.Stepper(mpviz.Spec("AE(i)", inputs="i"), "el")) as stepper:
        for _ in range(2):
            assert stepper.wait(60)
            find(stepper, "Next").click()
        click(stepper, "state 0")
        assert "The environment has its way" in shown(stepper)
        find(stepper, "End of fixpoint").click()
        assert "this is its fixpoint" in shown(stepper)
        assert any(re.fullmatch(r"step \d+ of \d+", str(getattr(part, "value", ""))) for part in parts(stepper))


def test_a_rewrite_of_ones_own():
    with closing(mpviz.Debugger("GF x & GF y & G z")) as debugger:
        find(debugger, "mpviz-rewrite").value = "GF a & GF b => GF(a & b)"
        assert "Unsound" in shown(debugger)
        find(debugger, "mpviz-rewrite").value = "GF a & G b => GF(a & H b)"
        assert all(words in shown(debugger) for words in ("Sound", "1. yours", "with your rewrites"))


def test_the_debugger_gives_sizes_before_it_has_times():
    with closing(mpviz.Debugger("FG a & FG b & G c")) as debugger:
        tables = []
        debugger._table.observe(lambda change: tables.append(change.new), "html")
        assert debugger.wait(60)
    assert [("as written" in table, "timing…" in table) for table in tables] == [(True, True), (True, False)]


def test_the_stepper_says_when_it_counts_unreachable_states():
    with closing(mpviz.Stepper(example("A washing machine"))) as stepper:
        assert "states that no play reaches" in shown(stepper)
        assert find(stepper, "mpviz-step").max > 1 and not find(stepper, "End of fixpoint").disabled


@pytest.mark.parametrize(
    "rule", ["GF Phi2 & G Φ3 => GF(Phi2 & H Phi3)", "(FG !Phi1 | GF Φ2) & G Phi3", "GF Ψ1 => GF(Psi1 & Ψ1)"]
)
def test_the_rule_box_takes_the_names_on_screen(rule):
    text = "AE(a) & AE(b) & A(a | b)" if "=>" in rule else "(AE(a) -> AE(b)) & A(a | b)"
    with closing(mpviz.Debugger(mpviz.Spec(text, inputs=[]))) as debugger:
        assert "Ψ1" in shown(debugger)
        find(debugger, "mpviz-rewrite").value = rule
        assert "Sound" in shown(debugger) and ("Ψ" in rule or ". yours" in shown(debugger))


def test_the_stepper_paints_the_games_own_picture_and_dates_an_earlier_value():
    def edges(html):
        return html[html.rindex("<svg") :].count('class="edge"')

    game = paper_game()
    with closing(mpviz.Stepper(game)) as stepper:
        assert edges(shown(stepper)) == sum(map(len, game.graph.successors))
        for _ in range(find(stepper, "mpviz-step").max):
            if "had, before this iteration," in shown(stepper):
                return
            find(stepper, "Next").click()
    pytest.fail("no earlier value was shown")
