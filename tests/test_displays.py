import re
import shutil
import sys
from collections import Counter
from html import unescape
from urllib.parse import unquote
from xml.etree import ElementTree

import pytest
from samples import PAPER_OBJECTIVE, PAPER_TREE, example, family, paper_game

import mpviz
from mpviz.analysis.recording import Recording
from mpviz.draw import layout, theme
from mpviz.objectives.folding import groups
from mpviz.objectives.simplification import dag_sizes

AWKWARD = "<b>&\\N\\"


def html(shown):
    return shown._repr_mimebundle_()["text/html"]


def pictures(shown):
    return [
        ElementTree.fromstring(unquote(data)) for data in re.findall(r'src="data:image/svg\+xml,([^"]*)"', html(shown))
    ]


def words(shown):
    outside = unescape(re.sub(r'<img [^"]*"[^"]*"[^"]*"[^"]*"[^"]*"[^"]*">|<[^>]*>', "", html(shown)))
    return outside + " ".join("".join(picture.itertext()) for picture in pictures(shown))


def everything(name="req"):
    spec = mpviz.Spec(f'(AE("{name}") -> AE(g)) & A(g -> Y[!] "{name}")', inputs=[name])
    objective = mpviz.Objective(f'GF "{name}" & G d')
    solution, game = spec.solve(), mpviz.Game({name: {name, "d"}}, {}, [(name, name)], objective)
    lost = mpviz.Spec(f'AE("{name}")', inputs=[name]).solve().explain()
    drawn = [spec.automata, spec.automata[0], solution.strategy, solution.strategy.run([{name}]), lost.play, objective]
    drawn += [objective.zielonka_tree(), objective.equations(), game, game.solve(), game.solve().strategy]
    shown = [spec, spec.objective, solution, solution.dag, lost, spec.holds([], [{name}]), spec.simplification]
    return drawn, [*shown, objective.equivalent("GF d")]


@pytest.mark.parametrize("name", [AWKWARD, f"'{AWKWARD}]]>$x$"])
def test_users_text_stays_text(name):
    drawn, shown = everything(name)
    for item in drawn + shown:
        assert name in words(item), item
        assert "<b>&\\" not in html(item)


@pytest.mark.parametrize(
    ("suffix", "start"), [("svg", b"<?xml"), ("pdf", b"%PDF"), ("png", b"\x89PNG"), ("dot", b"digraph")]
)
def test_saving(tmp_path, suffix, start, capfd):
    for item in [*everything(AWKWARD)[0], mpviz.Objective(PAPER_OBJECTIVE).dag()]:
        item.save(tmp_path / f"picture.{suffix}")
        assert (tmp_path / f"picture.{suffix}").read_bytes().startswith(start)
    assert capfd.readouterr().err == ""


def test_an_unknown_format_is_refused(tmp_path):
    with pytest.raises(mpviz.InputError, match=r"\.svg"):
        mpviz.dfa("a").save(tmp_path / "x.jpg")
    assert not list(tmp_path.iterdir())


def test_boxes_win_and_circles_lose():
    [picture] = pictures(mpviz.Objective(PAPER_TREE).zielonka_tree())
    shapes = {
        g.get("class")[-1]: g[0].tag.split("}")[1] for g in picture.iter() if "mpviz-vertex" in g.get("class", "")
    }
    assert sorted(number for number, shape in shapes.items() if shape == "polygon") == ["2", "3", "7"]
    assert len(shapes) == 8


def test_the_dag_says_what_is_reached_and_won():
    text = words(mpviz.Spec("A(i) & (E(o) | E(false))", inputs="i").solve().dag)
    assert all(part in text for part in ("L = {Φ1}", "¬Φ1", "✗ lost", "not reached"))
    assert words(paper_game().solve().dag).count("✓ won") == 4


def test_an_event_has_one_colour_in_every_picture():
    spec = family("streett", 2)
    for shown in (spec, spec.automata, spec.objective.equations(), spec.objective.zielonka_tree(), spec.solve().dag):
        colours = re.findall(r"(#\w{6})[^#]*?>Φ5<", unquote(html(shown)))
        assert set(colours) == {theme.event_colour(4)}


def test_a_game_points_out_an_event_that_no_node_has():
    assert "did you mean 'goal'" in words(mpviz.Game({1: {"goal"}}, {}, [(1, 1)], "GF gaol"))


def test_guards_are_short():
    assert "a ∧ (b ∨ c ∨ d)" in words(mpviz.dfa("F((a & b) | (a & c) | (a & d))"))
    assert "sink" in words(mpviz.dfa("F a"))
    assert "a guard over 20 variables" in words(mpviz.dfa("F(" + " xor ".join(f"a{n}" for n in range(20)) + ")"))


def test_large_things_are_cut_with_a_note():
    streett, delay, exists = family("streett", 30), family("past_delay", 100), family("exists", 110)
    large = [streett.objective.zielonka_tree(), streett.objective.equations(), delay.automata, delay.solve().strategy]
    large += [exists.objective.dag(), exists.automata, exists, mpviz.dfa("Y[!] " * 7 + "a")]
    for shown in [*large, delay.solve().strategy.run([set()] * 500)]:
        assert re.search(
            r"[Tt]oo (large|many)|These are|more components|32 of 500|The tree has|There are", words(shown)
        ), shown
        assert len(html(shown)) < 400_000
    assert "≤" in words(streett.simplification)


def test_a_dfa_whose_first_step_explodes_is_given_up_on():
    clients = " & ".join(f"(GF r{n} -> (G(r{n} -> F g{n}) & GF g{n} & (!g{n} U r{n})))" for n in range(14))
    assert "The solvers never list its states" in words(mpviz.Spec(f"E({clients})", inputs=[]).automata)


def test_both_back_ends_draw_the_same(monkeypatch):
    pytest.importorskip("dd.cudd")
    drawings = []
    for backend in ("cudd", "autoref"):
        monkeypatch.setenv("MPVIZ_BDD", backend)
        drawings.append(
            [
                html(item)
                for item in [*everything()[0], family("muller", 2).solve().strategy, paper_game().solve("mp").strategy]
            ]
        )
    assert drawings[0] == drawings[1]


def test_without_pygraphviz_a_dot_on_the_path_is_used(monkeypatch):
    monkeypatch.setitem(sys.modules, "pygraphviz", None)
    if shutil.which("dot"):
        assert b"<svg" in layout.render("digraph { found }", "svg")
    monkeypatch.setenv("PATH", "")
    with pytest.raises(mpviz.MpvizError, match="pip install pygraphviz"):
        layout.render("digraph { missing }", "svg")


def test_a_large_tree_says_what_each_vertex_drops_and_folds_like_siblings():
    text = words(example("A lift").objective.zielonka_tree())
    assert all(part in text for part in ("all 14 events", "13 ×", "− unblocked", "27 vertices"))


def test_folded_events_get_short_names_and_a_key():
    text = words(example("A lift").simplification.result.zielonka_tree())
    assert re.search(r"Ψ1= .*H\(somewhere", text)


def test_subgames_are_grouped_by_objective_and_outcome():
    for title in ("A lift", "Traffic lights"):
        dag = example(title).solve("mp").dag
        found = groups(dag)
        kinds = Counter((subgame.objective.condition.node, subgame.outcome) for subgame in dag)
        assert {(group.first.objective.condition.node, group.first.outcome): group.size for group in found} == kinds
        assert [subgame.outcome for subgame in example(title).solve().dag] == [subgame.outcome for subgame in dag]


def test_the_start_is_not_folded_into_the_subgames_below_it():
    text = words(example("Traffic lights").solve().dag)
    assert "at the start" in text and "726 subgames" in text


def test_the_vertices_of_many_subgames_are_counted_exactly():
    dag = example("A lift").objective.dag()
    vertices = sum(len(subgame.objective.zielonka_tree().vertices) for subgame in dag)
    assert dag_sizes(dag) == (5, vertices, 512, 1, True)


def test_iterations_are_recorded_where_the_reachable_states_cost_too_much(monkeypatch):
    monkeypatch.setattr("mpviz.analysis.recording._REACHABILITY_NODES", 10)
    monkeypatch.delattr("mpviz.automata.symbolic.TransitionSystem.reachable")
    recording = Recording(example("A lift").problem, "mp")
    assert recording.complete and recording.reachable is None and recording.game.dag.top in recording.chapters


def test_labels_follow_the_turn_order():
    copying = mpviz.Spec("A(o <-> i)", inputs="i", first="environment")
    assert re.search(r"i\s+/\s+o", words(copying.solve().strategy))
    assert "/" not in words(mpviz.Spec("A(o <-> Y[!] i)", inputs="i").solve().strategy)


def test_memories_have_a_key():
    assert re.search(r"m0from the start, until .* and then m1", words(paper_game().solve().strategy))


def test_a_long_guard_is_shortened_and_whole_on_hover():
    guard = " | ".join(f"(left{n} & right{n})" for n in range(6))
    [picture] = pictures(mpviz.dfa(f"F({guard})"))
    assert any("right5" in (element.text or "") for element in picture.iter() if element.tag.endswith("title"))
    assert any("…" in "".join(element.itertext()) for element in picture.iter() if element.tag.endswith("text"))


def test_a_saved_picture_is_whole_or_refused(tmp_path):
    def saved(drawn):
        drawn.save(tmp_path / "a.dot")
        return (tmp_path / "a.dot").read_text()

    lift = example("A lift")
    dfa, run = mpviz.dfa("Y[!] " * 5 + "a"), lift.solve().strategy.run([set()] * 50)
    assert saved(dfa).count(" -> ") == 1 + sum(map(len, dfa.edges))
    assert ">49<" in saved(run)
    assert all(
        "…" not in saved(drawn)
        for drawn in (lift.objective.zielonka_tree(), lift.objective.equations(), lift.automata, run)
    )
    with pytest.raises(mpviz.LimitError, match="picture_size"):
        lift.solve().dag.save(tmp_path / "b.svg")
    assert not (tmp_path / "b.svg").exists()


def nodes(picture):
    return [g for g in picture.iter() if g.get("class", "").startswith("node")]


def fits_a_projector(picture):
    _, _, width, height = map(float, picture.get("viewBox").split())
    return width <= 690 and height <= 460


def test_a_timer_is_seen_whole_in_the_specs_own_words():
    timer = example("A level crossing").automata["gaps"]
    [picture] = pictures(timer)
    texts = ["".join(element.itertext()) for element in picture.iter() if element.tag.endswith("text")]
    assert fits_a_projector(picture) and set(map(str, range(10))) <= set(texts)
    assert (texts.count("clear"), texts.count("¬clear")) == (10, 2) and "from 1\N{EN DASH}9" in texts


def test_a_long_guard_that_repeats_is_named_once():
    text = words(mpviz.dfa("F G[0..13!] (request & (granted | waiting))"))
    assert max(map(text.count, "αβ")) == 15 and "Too large" not in text
    assert text.count("request ∧ (") == 2  # in the title, and in the key


def test_a_dense_machine_is_a_matrix():
    machine = mpviz.Spec("input x in 0..11\noutput y in 0..11\nG y' = x").solve().strategy
    rows = [re.findall("<td.*?</td>", row) for row in re.findall("<tr.*?</tr>", html(machine), re.S)]
    assert [len(row) for row in rows] == [13] * 13 and not pictures(machine)
    key = dict(re.findall(r"^(\w+)\n(. = \d+)", words(machine), re.M))
    for target in range(12):  # the input is echoed, whatever the state
        [label] = {re.sub("<[^>]*>", "", row[target + 1]) for row in rows[1:]}
        assert key.get(label, label) == key[str(target)].replace("y", "x")


def test_guards_that_are_cut_short_alike_are_not_taken_for_one():
    wide = " & ".join(f"a_long_name{n}" for n in range(5))
    dfa = mpviz.dfa(" & ".join(f"X[{n}!]({wide} & z{n})" for n in range(1, 8)))
    assert all(f"z{n}" in words(dfa) for n in range(1, 8))


def test_each_line_in_a_node_is_held_to_its_room():
    for shown in (example("A lift").objective.zielonka_tree(), example("Traffic lights").solve().dag):
        lines = [e for g in nodes(pictures(shown)[0]) for e in g if e.tag.endswith("text")]
        assert lines and all(line.get("textLength") for line in lines)


def test_so_is_each_line_in_a_box_of_a_saved_picture(tmp_path):
    spec = example("Two clients")
    for drawn in (spec.objective.zielonka_tree(), spec.solve().dag, spec.solve().strategy.run([{"r1"}, set()])):
        drawn.save(tmp_path / "a.svg")
        lines = [e for g in nodes(ElementTree.parse(tmp_path / "a.svg")) for e in g if e.tag.endswith("text")]
        assert lines and all(line.get("textLength") for line in lines)


def test_the_dag_explains_a_won_subgame_whose_objective_is_false():
    text = words(mpviz.Spec("E(o)", inputs=[]).solve("mp").dag)
    assert "✓ won, by leaving it" in text and "⊥ loses only the plays that stay" in text


def test_the_washers_dag_says_who_wins():
    assert "✓ won" in words(example("A washing machine").solve().dag)


def test_the_papers_examples_keep_its_names():
    assert example("The paper's objective").objective == mpviz.Objective(PAPER_OBJECTIVE)
    assert example("The paper's tree").objective.equivalent(PAPER_TREE)


def test_a_step_that_makes_a_count_grow_says_what_it_gains():
    assert "The gain: each game is solved alone" in words(example("Independent games").simplification)


def test_a_translation_has_headings_and_keeps_its_windows():
    text = words(mpviz.Spec("G(a -> G[1..3] b & X[2] c & F[0..1] d & a U[1..3] b)", inputs="a").translation)
    assert "as typed, and after each rule" in text
    assert [text.count(window) for window in ("G[1..3]", "X[2]", "F[0..1]", "U[1..3]")] == [2, 2, 2, 2]
