"""The workbench's text and verdict, driven from Python. `test_browser.py` drives it through JupyterLab."""

from contextlib import closing

import pytest
from driving import click, find, shown, tabs, verdict

import mpviz
from mpviz.widgets.jobs import reading
from mpviz.widgets.runner import BACKGROUND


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


def test_the_banner_gives_the_reason(bench):
    find(bench, "example").value = "Traffic lights"
    assert all(word in verdict(bench) for word in ("UNREALIZABLE", "emergency_stop", "serve_walkers"))
    find(bench, "example").value = "A broken assumption"
    assert "breaking this assumption" in verdict(bench)


def test_a_name_with_a_no_break_space_has_a_chip_that_works(bench):
    find(bench, "mpviz-formula").value = "AE('a\u00a0b')"
    click(bench, "a\u00a0b")
    assert "UNREALIZABLE" in verdict(bench)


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


def test_wrong_arguments():
    for make in (mpviz.Workbench, mpviz.Stepper, mpviz.Play, mpviz.Debugger):
        with pytest.raises(mpviz.InputError, match="takes a Spec"):
            make(3)


def test_without_a_verdict_the_strategy_is_out_of_date(bench):
    panel = tabs(bench).panels["Strategy"]
    tabs(bench).select("Strategy")
    find(bench, "method").value = "mp"
    picture, mpviz.limits.subgames = shown(panel), 1
    find(bench, "mpviz-formula").value = "A(grant) | E(spare) | AE(req)"
    assert "subgames to solve" in verdict(bench)
    assert shown(panel) == picture
    assert "mpviz-stale" in panel._dom_classes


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


def test_a_reason_that_took_too_long_can_be_asked_for_again(bench, monkeypatch):
    submit, hurried = bench._runner.submit, ["reason", BACKGROUND]

    def out_of_time(channel, function, *args, done, **options):
        if function is not reading.reason or channel not in hurried:
            return submit(channel, function, *args, done=done, **options)
        hurried.remove(channel)
        if channel == BACKGROUND:
            return options["failed"](mpviz.LimitError("no time"))
        return submit(channel, function, *args, done=lambda found: done(found._replace(play="")), **options)

    monkeypatch.setattr(bench._runner, "submit", out_of_time)
    find(bench, "mpviz-formula").value = "AE(req)"
    assert "Apply" in shown(bench) and "A play that the system loses" not in shown(bench)
    click(bench, "longer")
    assert "A play that the system loses" in shown(bench) and "Apply" in shown(bench)
