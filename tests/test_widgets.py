"""The widgets, driven from Python. `test_browser.py` drives them through JupyterLab."""

import re
import threading
from contextlib import closing
from html import unescape

import ipywidgets
import psutil
import pytest
from samples import example, family, hopeless, paper_game

import mpviz
from mpviz.draw.controls import pick_key
from mpviz.widgets import jobs, link
from mpviz.widgets.draft import Draft
from mpviz.widgets.editor import Opener
from mpviz.widgets.gallery import GALLERY
from mpviz.widgets.jobs.reading import opened
from mpviz.widgets.jobs.subjects import pack
from mpviz.widgets.parts import Canvas
from mpviz.widgets.runner import BACKGROUND, Runner


def parts(widget):
    yield widget
    for child in getattr(widget, "children", ()):
        yield from parts(child)


def find(widget, name):
    """By CSS class or by description."""
    return next(
        part for part in parts(widget) if name in part._dom_classes or getattr(part, "description", None) == name
    )


def shown(widget):
    assert widget.wait(60)
    return "".join(part.html for part in parts(widget) if isinstance(part, Canvas))


def click(widget, key):
    """What the browser sends when a chip or a subgame is clicked."""
    assert widget.wait(60)
    canvas = next(p for p in parts(widget) if isinstance(p, Canvas) and f'data-pick="{pick_key(key)}"' in p.html)
    canvas._handle_custom_msg({"pick": pick_key(key)}, [])


def verdict(bench):
    assert bench.wait(60)
    return find(bench, "mpviz-verdict").html


def tabs(bench):
    return find(bench, "mpviz-tabs")


def downloaded(widget, key):
    sent = []
    for canvas in parts(widget):
        canvas.send = lambda content, buffers=None: sent.append((content["download"], buffers[0])) if buffers else None
    click(widget, key)
    assert widget.wait(60)
    return sent[0]


@pytest.fixture
def bench():
    with closing(mpviz.Workbench(mpviz.Spec("AE(req) -> AE(grant)", "req", "grant spare"))) as bench:
        assert "✓ REALIZABLE" in verdict(bench)
        yield bench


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


def test_edits_flips_and_undo(bench):
    opened = bench.spec
    find(bench, "mpviz-formula").value = "A(echo <-> req)"
    assert "UNREALIZABLE" in verdict(bench)
    assert (bench.spec.inputs, bench.spec.outputs) == (("req",), ("spare", "echo"))
    find(bench, "first").value = "environment"
    assert "✓ REALIZABLE" in verdict(bench)
    assert bench.solution.strategy.run([{"req"}]) == [{"req", "echo"}]
    click(bench, "echo")
    assert "UNREALIZABLE" in verdict(bench)
    assert "inputs=[&#x27;req&#x27;, &#x27;echo&#x27;]" in shown(bench)
    for _ in range(3):
        find(bench, "Undo").click()
        assert bench.wait(60)
    assert bench.spec == opened
    assert find(bench, "Undo").disabled


def test_a_typo_keeps_the_last_good_state(bench):
    panel, good = tabs(bench).panels["DFAs"], bench.spec
    picture = shown(panel)
    find(bench, "mpviz-formula").value = "AE(req) ->\n AE(<b>)"
    assert "line 2, column 5" in verdict(bench)
    assert "&lt;b&gt;" in verdict(bench)
    assert (shown(panel), bench.spec) == (picture, good)
    assert "mpviz-stale" in panel._dom_classes
    find(bench, "mpviz-formula").value = "AE(a) & E(F a)"
    assert "only looks at step 0" in shown(bench)
    assert "mpviz-stale" not in panel._dom_classes


def test_hopeless_work_is_stopped_replaced_or_timed_out():
    with closing(mpviz.Workbench(hopeless(), timeout=None)) as bench:
        assert not bench.wait(0.5)
        find(bench, "mpviz-formula").value = "A(b0)"
        assert "UNREALIZABLE" in verdict(bench)
        find(bench, "Undo").click()
        find(bench, "mpviz-formula").value = str(hopeless())
        assert not bench.wait(1)
        find(bench, "Stop").click()
        assert "Stopped" in verdict(bench)
    with closing(mpviz.Workbench(hopeless(), timeout=0.5)) as bench:
        assert "time limit of 0.5 s" in verdict(bench)


def test_a_dead_worker_is_replaced(bench):
    worker = bench._runner._worker.warm().popen
    worker.kill()
    worker.wait()
    find(bench, "mpviz-formula").value = "AE(req)"
    assert "UNREALIZABLE" in verdict(bench)


def test_two_workbenches_do_not_interfere(bench):
    with closing(mpviz.Workbench(hopeless(), timeout=None)) as other:
        find(bench, "mpviz-formula").value = "AE(req)"
        find(other, "Stop").click()
        assert "UNREALIZABLE" in verdict(bench)
        assert "Stopped" in verdict(other)


def test_200_edits_leak_nothing():
    def census():
        registry = getattr(ipywidgets.widgets.widget, "_instances", None)
        widgets = ipywidgets.Widget.widgets if registry is None else registry
        runners = [thread for thread in threading.enumerate() if thread.name == "mpviz runner"]
        return len(widgets), len(psutil.Process().children()), len(runners)

    before = census()
    with closing(mpviz.Workbench()) as bench:
        assert bench.wait(60)
        opened = census()
        for n in range(200):
            find(bench, "mpviz-formula").value = f"AE(req) -> AE(v{n})" + " &" * (n % 7 == 0)
            tabs(bench).select([*tabs(bench).panels][n % 9])
            if n % 9 == 0:
                assert bench.wait(60)
        assert "v199" in shown(bench)
        assert census() == opened
    assert census() == before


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


def test_play_alone():
    with closing(mpviz.Play(mpviz.Spec("A(o <-> i) & AE(p)", inputs="i"))) as play:
        assert "already unrealizable" in shown(play)
        click(play, "o")
        find(play, "Play move").click()
        find(play, "Random move").click()
        find(play, "Undo move").click()
        assert play.moves == [{"o"}]
        assert "now in 1" in shown(play)


def test_the_banner_gives_the_reason(bench):
    find(bench, "example").value = "Traffic lights"
    assert all(word in verdict(bench) for word in ("UNREALIZABLE", "emergency_stop", "serve_walkers"))
    find(bench, "example").value = "A broken assumption"
    assert "breaking this assumption" in verdict(bench)


def test_a_name_with_a_no_break_space_has_a_chip_that_works(bench):
    find(bench, "mpviz-formula").value = "AE('a\u00a0b')"
    click(bench, "a\u00a0b")
    assert "UNREALIZABLE" in verdict(bench)


def test_text_and_files_open_it(tmp_path):
    with closing(mpviz.Workbench("G(r -> F g)", inputs="r")) as bench:
        assert "✓ REALIZABLE" in verdict(bench)
        assert bench.spec.inputs == ("r",)
        opener = next(part for part in parts(bench) if isinstance(part, Opener))
        opener._handle_custom_msg(
            {"names": ["a.part", "a.ltlfplus"]}, [b".inputs: x", "AE(F(x & last))".encode("utf-16")]
        )
        assert "UNREALIZABLE" in verdict(bench)
        opener._handle_custom_msg({"names": ["a.ltlfplus"]}, [b"A(x &"])
        assert "operand is missing" in verdict(bench)
        assert find(bench, "mpviz-formula").marks == {"text": "A(x &", "error": 4}
        tlsf = b"INFO { SEMANTICS: Mealy } MAIN { INPUTS { i } OUTPUTS { o } ASSERT { i <-> o } }"
        opener._handle_custom_msg({"names": ["b.tlsf"]}, [tlsf])
        assert "✓ REALIZABLE" in verdict(bench)
        assert [tlsf[start:end].strip() for start, end, _ in find(bench, "mpviz-formula").marks["events"]] == [
            b"i <-> o"
        ]


IMPORTER = """import "../lib/same.spectra"
module M env boolean a; sys boolean b;
gar copy: alw same(a, b);
gar never: G !b;"""
IMPORTED = "module Lib predicate same(boolean p, boolean q): p <-> q;"


def test_spectra_keeps_its_text_and_its_imports(bench):
    opener, editor = next(part for part in parts(bench) if isinstance(part, Opener)), find(bench, "mpviz-formula")
    opener._handle_custom_msg({"names": ["main.spectra"]}, [IMPORTER.encode()])
    assert "../lib/same.spectra did not come with this text" in verdict(bench)
    opener._handle_custom_msg({"names": ["same.spectra", "main.spectra"]}, [b"module Lib ?", IMPORTER.encode()])
    assert "same.spectra, at line 1, column 12" in verdict(bench)
    assert "error" not in editor.marks
    opener._handle_custom_msg({"names": ["same.spectra", "main.spectra"]}, [IMPORTED.encode(), IMPORTER.encode()])
    assert "UNREALIZABLE" in verdict(bench)
    assert (editor.value, editor.language) == (IMPORTER, "spectra")
    assert [IMPORTER[start:end] for start, end in editor.marks["core"]] == IMPORTER.splitlines()[2:]
    editor.value = IMPORTER.replace("gar never", "-- gar never")
    assert "✓ REALIZABLE" in verdict(bench)
    draft, _ = link.decode(link.encode(Draft.of(bench.spec), "auto"))
    assert (draft.text, mpviz.Spec.of(draft.source())) == (editor.value, bench.spec)


def test_a_text_from_a_link_or_an_upload_reads_no_file(tmp_path):
    (tmp_path / "same.spectra").write_text(IMPORTED)
    text = IMPORTER.replace("../lib", tmp_path.as_posix())
    for draft in (link.decode(link.encode(Draft(text, frozenset()), "auto"))[0], opened({"a.spectra": text.encode()})):
        with pytest.raises(mpviz.ParseError, match="did not come with this text"):
            mpviz.Spec.of(draft.source())


def test_the_core_is_marked_in_the_text(bench):
    find(bench, "example").value = "Traffic lights"
    assert bench.wait(60)
    marks = find(bench, "mpviz-formula").marks
    assert [marks["text"][start:end] for start, end in marks["core"]] == [
        "A(G(emergency -> X !walk))",
        "AE(G(button -> F walk))",
    ]


def test_the_hints_buttons_mend_the_first_step_trap(bench):
    find(bench, "example").value = "The first-step trap"
    assert "UNREALIZABLE" in verdict(bench)
    click(bench, "fix 0")
    click(bench, "fix 0")
    assert "✓ REALIZABLE" in verdict(bench)
    assert not bench.spec.hints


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


def test_a_rewrite_of_ones_own():
    with closing(mpviz.Debugger("GF x & GF y & G z")) as debugger:
        find(debugger, "mpviz-rewrite").value = "GF a & GF b => GF(a & b)"
        assert "Unsound" in shown(debugger)
        find(debugger, "mpviz-rewrite").value = "GF a & G b => GF(a & H b)"
        assert all(words in shown(debugger) for words in ("Sound", "1. yours", "with your rewrites"))


def test_nothing_is_sent_from_a_thread_of_ours(monkeypatch):
    senders = set()
    monkeypatch.setattr(ipywidgets.Widget, "_send", lambda *_, **__: senders.add(threading.current_thread()))
    with closing(mpviz.Workbench(hopeless(), timeout=1)) as bench:
        assert "time limit" in verdict(bench)
    assert senders == {threading.current_thread()}


def test_wrong_arguments():
    for make in (mpviz.Workbench, mpviz.Stepper, mpviz.Play, mpviz.Debugger):
        with pytest.raises(mpviz.InputError, match="takes a Spec"):
            make(3)


def test_all_that_follows_a_reading_is_queued_at_once(bench, monkeypatch):
    tabs(bench).select("Simplify")
    assert bench.wait(60)
    runner, run, ran = bench._runner, bench._runner._run, []

    def noted(channel, job):
        ran.append((channel, len(runner._jobs)))
        run(channel, job)

    monkeypatch.setattr(runner, "_run", noted)
    find(bench, "mpviz-formula").value = "AE(grant) & A(req | spare)"
    assert "auto: after the rules" in shown(bench)
    assert [channel for channel, _ in ran] == ["verdict", "verdict", "view", "reason", "sizes", "extra"]
    assert ran[1] == ("verdict", 5)


def test_a_mistake_is_shown_only_if_it_is_still_there_after_a_pause(bench, monkeypatch):
    assert bench.wait(60)
    submit, editor, banners = bench._runner.submit, find(bench, "mpviz-formula"), []

    def and_the_next_key(*args, **options):
        submit(*args, **options)
        if options.get("failed") == bench._unreadable and editor.value == "AE(grant":
            editor.value = "AE(grant)"

    monkeypatch.setattr(bench._runner, "submit", and_the_next_key)
    find(bench, "mpviz-verdict").observe(lambda change: banners.append(change.new), "html")
    editor.value = "AE(grant"
    assert "✓ REALIZABLE" in verdict(bench) and not any("column" in banner for banner in banners)
    editor.value = "AE(grant) &"
    assert "column" in verdict(bench)


def test_the_debugger_gives_sizes_before_it_has_times():
    with closing(mpviz.Debugger("FG a & FG b & G c")) as debugger:
        tables = []
        debugger._table.observe(lambda change: tables.append(change.new), "html")
        assert debugger.wait(60)
    assert [("as written" in table, "timing…" in table) for table in tables] == [(True, True), (True, False)]


def test_without_a_verdict_the_strategy_is_out_of_date(bench):
    panel = tabs(bench).panels["Strategy"]
    tabs(bench).select("Strategy")
    find(bench, "method").value = "mp"
    picture, mpviz.limits.subgames = shown(panel), 1
    find(bench, "mpviz-formula").value = "A(grant) | E(spare) | AE(req)"
    assert "subgames to solve" in verdict(bench)
    assert shown(panel) == picture
    assert "mpviz-stale" in panel._dom_classes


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


def test_a_lone_file_with_declarations_opens(bench):
    opener = next(part for part in parts(bench) if isinstance(part, Opener))
    opener._handle_custom_msg({"names": ["a.mpviz"]}, [b"input x in 0..3\noutput y in 0..3\nG y' = x\n"])
    assert "✓ REALIZABLE" in verdict(bench)
    assert (bench.spec.inputs, bench.spec.outputs) == (("x",), ("y",))


def test_a_move_lists_its_values_last():
    with closing(mpviz.Play(mpviz.Spec("input go\noutput mode in {idle, fill}, lock\nG(mode = fill & lock)"))) as play:
        assert "has set lock, mode = fill." in re.sub("<[^>]*>", "", shown(play))


def test_the_stepper_says_when_it_counts_unreachable_states():
    with closing(mpviz.Stepper(example("A washing machine"))) as stepper:
        assert "states that no play reaches" in shown(stepper)
        assert find(stepper, "mpviz-step").max > 1 and not find(stepper, "End of fixpoint").disabled


def test_the_editor_marks_an_indexed_part(bench):
    editor, head = find(bench, "mpviz-formula"), "input r[2]\noutput g[2]\nmutex: G count(g) <= 1\n"
    editor.value = head + "now[i in 0..1]: G(r[i] -> X g[i])\nfree: F g[0]"
    assert "UNREALIZABLE" in verdict(bench)
    core = "".join(editor.value[start:end] for start, end in editor.marks["core"])
    assert "r[i] -> X g[i]" in core and "F g[0]" not in core
    editor.value = head + "now[i in 0..2]: G(r[i] -> X g[i])"
    assert "for i = 2" in verdict(bench)
    assert editor.value[editor.marks["error"] :].startswith("r[i]")


CONSTANTS = {
    "let n = 2  # let m = 5\nlet top = n - 1\ninput r[n]\noutput g in 0..top\nG F g = top": "n",
    "GLOBAL { PARAMETERS { n = 2; /* m = 5; */ } DEFINITIONS { k = 1; } }\n"
    "MAIN { INPUTS { r[n]; } OUTPUTS { g; } GUARANTEE { G F g; } }": "n",
    "module M define N := 2; -- M := 5;\nenv boolean[N] r; sys boolean g; gar GF g;": "N",
}


def test_a_constant_has_a_control_that_changes_the_text(bench):
    for text, name in CONSTANTS.items():
        find(bench, "mpviz-formula").value = text
        assert [(box.description, box.value) for box in find(bench, "mpviz-constants").children] == [(name, 2)]
        assert bench.wait(60)
        find(bench, name).value = 3
        assert find(bench, "mpviz-formula").value == text.replace("= 2", "= 3")
        assert "✓ REALIZABLE" in verdict(bench) and len(bench.spec.inputs) == 3
        find(bench, "Undo").click()
        assert find(bench, name).value == 2


def test_a_parameter_from_python_is_written_into_the_text(tmp_path):
    (path := tmp_path / "wires.tlsf").write_text(
        "INFO { SEMANTICS: Mealy }\nGLOBAL { PARAMETERS { n = 2; } }\n"
        "MAIN { INPUTS { i[n]; } OUTPUTS { o[n]; } ASSERT { i[0] <-> o[0]; } }"
    )
    with closing(mpviz.Workbench(mpviz.load(path, parameters={"n": 4}))) as bench:
        assert "n = 4;" in find(bench, "mpviz-formula").value and find(bench, "n").value == 4
        assert find(bench, "Undo").disabled


def test_what_is_saved_opens_as_the_same_spec(bench, tmp_path):
    for title in GALLERY:
        find(bench, "example").value = title
        if title == "Who moves first":
            find(bench, "first").value = "environment"
        name, content = downloaded(bench, "save")
        (tmp_path / name).write_bytes(content)
        again, spec = mpviz.load(tmp_path / name), bench.spec
        assert (again.problem, again.inputs, again.outputs) == (spec.problem, spec.inputs, spec.outputs), title
    find(bench, "mpviz-formula").value = "A(half &"
    assert downloaded(bench, "save") == ("spec.mpviz", b"A(half &\n")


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


def test_a_notebook_that_is_run_with_no_page_saves_the_verdict_and_picture():
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell("import mpviz\nmpviz.Workbench()")])
    nbclient.NotebookClient(notebook).execute()
    saved = str(notebook.metadata.widgets)
    assert "✓ REALIZABLE" in saved and "<svg" in saved and "Starting…" not in saved


@pytest.mark.parametrize(
    ("text", "inputs", "key"),
    [
        ("answer: G(r -> X g)\nrest: G(g -> X !g)", "r", "apply assume assume fix: G(r -> X !r)"),
        ("G(r -> X g) & G(g -> X !g)", "r", "apply drop part2"),
        ("system moves first\ninput r\noutput g\nG(r <-> g)", None, "apply order environment moves first"),
        ("module M env boolean a; sys boolean x;\ngar G next(x) = a;\ngar GF x;", None, "apply assume asm fix: GF a;"),
    ],
)
def test_a_fix_is_applied_and_undone(text, inputs, key):
    with closing(mpviz.Workbench(text, inputs=inputs)) as bench:
        assert "A play that the system loses" in shown(bench)
        click(bench, key)
        assert "✓ REALIZABLE" in shown(bench)
        assert not find(bench, "mpviz-fixes").html and not find(bench, "mpviz-loss").html
        assert text.startswith("module") == find(bench, "mpviz-formula").value.startswith("module")
        find(bench, "Undo").click()
        assert "UNREALIZABLE" in shown(bench)
        assert find(bench, "mpviz-formula").value == text
        find(bench, "mpviz-formula").value = text + " &"
        assert bench.wait(60) and "Apply" not in shown(bench) and find(bench, "mpviz-loss").stale


def test_a_background_job_gives_way_and_runs_again():
    answers, runner = [], Runner(None)
    with closing(runner):
        runner.submit(
            BACKGROUND, jobs.reading.verdict, pack(hopeless()), "auto", done=answers.append, failed=answers.append
        )
        while not runner._jobs[BACKGROUND].progress:
            runner.deliver(0.05)
        runner.submit("verdict", abs, -1, done=answers.append, failed=answers.append)
        while not answers:
            runner.deliver(0.05)
        assert answers == [1]
        assert BACKGROUND in runner._jobs
