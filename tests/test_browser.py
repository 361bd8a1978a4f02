"""The workbench in JupyterLab, in Chromium."""

import importlib.util
import re

import psutil
import pytest
from lab import find_chromium, jupyterlab
from samples import ROOT, corpus, ends, hopeless

from mpviz.widgets.gallery import GALLERY


@pytest.fixture(scope="module")
def lab(need, tmp_path_factory):
    need(importlib.util.find_spec("playwright") and find_chromium(), "no Chromium on the PATH or in MPVIZ_CHROMIUM")
    with jupyterlab(tmp_path_factory.mktemp("lab")) as lab:
        yield lab


@pytest.fixture(scope="module")
def expect(lab):
    from playwright.sync_api import expect

    expect.set_options(timeout=60_000)
    return expect


@pytest.fixture(scope="module")
def page(lab):
    page = lab.run("import mpviz\nmpviz.Workbench()", "mpviz.Workbench(mpviz.Spec('AE(x)', inputs='x'))", height=2600)
    yield page
    lab.finish(page)


@pytest.fixture
def bench(page, expect):
    bench = page.locator(".mpviz-widget").first
    tab(bench, "DFAs")
    bench.get_by_label("example").select_option(label="Two clients")
    expect(bench.locator(".mpviz-variables")).to_contain_text("r2")
    bench.get_by_label("example").select_option(label="Request and grant")
    expect(bench.locator(".mpviz-variables")).to_contain_text("req")  # the panel may not have changed in between
    expect(bench.locator(".mpviz-panel:visible")).to_contain_text("∀∃(F(req ∧ last))")
    expect(bench.locator(".mpviz-verdict[data-stale]")).to_have_count(0)
    return bench


def tab(bench, title):
    bench.get_by_role("tab", name=title, exact=True).click()


def test_typing_and_a_typo(page, bench, expect):
    box, verdict, panel = (
        bench.locator(".mpviz-formula textarea"),
        bench.locator(".mpviz-verdict"),
        bench.locator(".mpviz-panel:visible"),
    )
    box.fill("")
    box.press_sequentially('AE(req) & AE("<b>&\\")', delay=15)
    expect(verdict).to_contain_text("UNREALIZABLE")
    expect(panel.locator("svg").last).to_contain_text("<b>&\\")
    bench.locator(".mpviz-variables").get_by_role("button", name="req", exact=True).click()
    expect(verdict).to_contain_text("✓ REALIZABLE")
    box.press("End")
    box.press_sequentially(" & $")
    expect(verdict).to_contain_text("line 1, column 25")
    expect(panel).to_have_css("opacity", "0.35")
    expect(panel.locator("svg")).to_have_count(2)
    expect(bench.locator(".mpviz-error")).to_have_text("$")
    expect(page.locator(".mpviz-verdict").last).to_contain_text("UNREALIZABLE")


def test_spectra_has_its_own_colours_and_comments(bench, expect):
    box, verdict = bench.locator(".mpviz-formula textarea"), bench.locator(".mpviz-verdict")
    box.fill("module M /* one\nsys */ sys boolean b; -- two\ngar on: alw b; // three\ngar off: GF !b;")
    expect(bench.locator(".mpviz-lines .mpviz-label")).to_have_text(["on", "off"])
    expect(bench.locator(".mpviz-comment")).to_have_text(["/* one", "sys */", "-- two", "// three"])
    expect(verdict).to_contain_text("UNREALIZABLE")
    expect(bench.locator(".mpviz-flagged")).to_have_count(2)
    box.press("Control+/")
    expect(box).to_have_value(re.compile("\n// gar off"))
    expect(verdict).to_contain_text("✓ REALIZABLE")
    box.press("Control+/")
    expect(verdict).to_contain_text("UNREALIZABLE")


def test_cancelling_a_hopeless_solve(bench, expect):
    # New variables are outputs, so the system itself must keep the counter's rules, all the way to the top.
    bench.locator(".mpviz-formula textarea").fill(str(hopeless()).replace(") -> E(", ") & E("))
    expect(bench.locator(".mpviz-verdict")).to_contain_text(re.compile(r"Solving… \d"))
    bench.get_by_role("button", name="Stop").click()
    expect(bench.locator(".mpviz-verdict")).to_contain_text("Stopped")
    bench.get_by_role("button", name="Undo").click()
    expect(bench.locator(".mpviz-verdict")).to_contain_text("✓ REALIZABLE")


def test_clicking_in_the_dag_and_the_tree(bench, expect):
    tab(bench, "Subgame DAG")
    bench.locator("g.node", has_text="won").click()
    expect(bench).to_contain_text("Subgame L = {Φ3}")
    bench.locator("g.mpviz-vertex-3:visible").click()
    expect(bench.locator("tr.mpviz-marked")).to_contain_text("Cpre(X3)")


def test_zoom_expand_and_download(page, bench):
    figure = bench.locator(".mpviz-figure").first
    before = figure.locator("svg").bounding_box()["width"]
    figure.hover()
    figure.get_by_title("Zoom in").click()
    assert figure.locator("svg").bounding_box()["width"] > before
    figure.get_by_title("Expand").click()
    assert bench.locator(".mpviz-canvas:popover-open").bounding_box()["width"] == 1000
    page.keyboard.press("Escape")
    with page.expect_download() as download:
        bench.get_by_role("button", name=".pdf").click()
    assert download.value.path().read_bytes().startswith(b"%PDF")


def test_pointing_at_an_event_lights_up_its_source(bench, expect):
    tab(bench, "Zielonka tree")
    bench.locator("svg:visible [data-event='1']").first.hover()
    expect(bench.locator(".mpviz-lines .mpviz-lit").first).to_have_text("AE")
    assert "".join(bench.locator(".mpviz-lines .mpviz-lit").all_text_contents()) == "AE(F(grant & last))"
    assert bench.locator("td .mpviz-lit:visible").count() > 1


def test_the_editor_scrolls_and_matches_brackets(bench, expect):
    bench.get_by_label("example").select_option(label="A lift")
    expect(bench.locator(".mpviz-lines > div")).to_have_count(14)
    bench.locator(".mpviz-formula textarea").press("Control+End")
    expect(bench.locator(".mpviz-bracket")).to_have_text(["(", ")"])
    expect(bench.locator(".mpviz-bracket").last).to_be_in_viewport()


def test_a_file_opens(bench, expect):
    bench.locator("input[type=file]").set_input_files(ROOT / "notebooks" / "examples" / "arbiter.tlsf")
    expect(bench.locator(".mpviz-variables")).to_contain_text("r_1")


SMALLEST_TEXT = """element => Math.min(...[...element.querySelectorAll("*")]
    .filter(e => e.checkVisibility() && [...e.childNodes].some(n => n.nodeType === 3 && n.data.trim()))
    .map(e => parseFloat(getComputedStyle(e).fontSize) * (e.getScreenCTM?.().a ?? 1)))"""
SMALLEST_IN_IMAGES = """element => Math.min(...[...element.querySelectorAll("img")].filter(e => e.checkVisibility())
    .map(e => 13 * e.width / decodeURIComponent(e.src).match(/viewBox='\\S+ \\S+ (\\S+)/)[1]))"""


@pytest.mark.parametrize("name", ["A lift", "Traffic lights", "amba_decomposed_arbiter"])
def test_no_text_is_smaller_than_11_pixels(lab, expect, name):
    spec = f"mpviz.Spec.of(GALLERY[{name!r}].draft.source())"
    if name not in GALLERY:
        spec = f"mpviz.load({str(next(corpus('syntcomp').rglob(f'{name}.tlsf')))!r}, parameters={{'n': 4}})"
    page = lab.run(
        f"import mpviz\nfrom mpviz.widgets.gallery import GALLERY\nspec = {spec}\nmpviz.Workbench(spec)",
        "display(spec.automata, spec.objective.zielonka_tree(), spec.solve().dag, spec.solve().strategy)",
    )
    bench = page.locator(".mpviz-widget")
    expect(bench.locator(".mpviz-verdict")).to_contain_text("REALIZABLE")
    for index, title in enumerate(bench.get_by_role("tab").all_text_contents()):
        tab(bench, title)
        panel = bench.locator(".mpviz-panel").nth(index)
        expect(panel.locator("svg, table").first).to_be_visible()
        expect(panel.locator(".mpviz-canvas[data-stale]")).to_have_count(0)
        assert 11 <= bench.evaluate(SMALLEST_TEXT) < 20, title
    assert 11 <= page.locator(".jp-OutputArea").nth(1).evaluate(SMALLEST_IN_IMAGES) < 20
    lab.finish(page)


REAL = {  # a line to add, which makes it unrealizable
    "A washing machine": "never: G !lock",
    "A level crossing": "never: G !lower",
    "A rover": "never: G x = 0",
    "A canal lock, in Spectra": "gar never: alw water = 0;",
}
IS_CUT = "e => e.scrollWidth > e.clientWidth || e.scrollHeight > e.clientHeight"


def test_real_specs_fit_a_projector(lab, expect):
    page = lab.run("import mpviz\nmpviz.Workbench()", width=1280, height=720)
    text, verdict = page.locator(".mpviz-formula"), page.locator(".mpviz-verdict")
    picture = page.locator(".mpviz-panel:visible .mpviz-figure svg").first

    titles = page.locator(".mpviz-widget").get_by_role("tab")

    def all_is_in_view():
        for control in (text, verdict.locator("b").first, *map(page.get_by_label, ("first", "logic", "dialect"))):
            expect(control).to_be_in_viewport(ratio=0.98)
        expect(picture).to_be_in_viewport(ratio=0.3)
        assert titles.count() == 9
        for title in titles.all():
            expect(title).to_be_in_viewport(ratio=0.98)
            assert not title.evaluate(IS_CUT)

    tab(page, "Zielonka tree")
    for name, line in REAL.items():
        page.get_by_label("example").select_option(label=name)
        expect(text.locator("textarea")).to_have_value(GALLERY[name].formula)
        expect(verdict).to_contain_text("✓ REALIZABLE")
        all_is_in_view()
        text.locator("textarea").press("Control+End")
        page.keyboard.insert_text("\n" + line)
        expect(verdict).to_contain_text("UNREALIZABLE")
        expect(page.locator(".mpviz-stale:visible")).to_have_count(0)
        expect(page.locator(".mpviz-lines > div").last).to_be_in_viewport()
        for width in (700, 1280):
            page.set_viewport_size({"width": width, "height": 720})
            page.locator(".mpviz-widget").evaluate("bench => bench.scrollIntoView()")
            all_is_in_view()
        assert text.bounding_box()["x"] + text.bounding_box()["width"] < picture.bounding_box()["x"]
    page.get_by_role("button", name="Full window").click()
    assert page.locator(".mpviz-screen").bounding_box() == {"x": 0, "y": 0, "width": 1280, "height": 720}
    all_is_in_view()
    page.keyboard.press("Escape")
    expect(page.locator(".mpviz-screen[popover]")).to_have_count(0)

    page.get_by_role("spinbutton", name="TOP").fill("5")
    page.keyboard.press("Enter")
    expect(text.locator("textarea")).to_have_value(re.compile("TOP := 5;"))
    text.locator("textarea").press("Control+End")
    page.keyboard.insert_text(" // mine")
    typed = text.locator("textarea").input_value()
    with page.expect_download() as download:
        page.get_by_role("button", name="Save", exact=True).click()
    assert download.value.suggested_filename == "spec.spectra"
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    expect(verdict).to_contain_text("✓ REALIZABLE")
    page.get_by_role("button", name="Restore typed text").click()
    expect(text.locator("textarea")).to_have_value(typed)
    expect(verdict).to_contain_text("UNREALIZABLE")
    lab.finish(page)


def test_verdict_core_play_and_fixes_share_the_projector(lab, expect):
    page = lab.run("import mpviz; mpviz.Workbench()", width=1280, height=720)
    page.locator(".mpviz-formula textarea").fill(re.sub("assume drains.*", "", GALLERY["A washing machine"].formula))
    verdict, play = page.locator(".mpviz-verdict"), page.locator(".mpviz-loss table")
    expect(verdict).to_contain_text("draining")
    for whole in (verdict, play, page.get_by_role("button", name="Apply").nth(1)):
        expect(whole).to_be_in_viewport(ratio=0.98)
    expect(page.locator(".mpviz-panel:visible svg").first).to_be_in_viewport()
    verdict.get_by_text("begin", exact=True).click()
    expect(page.locator(".mpviz-flagged", has_text="begin:")).to_be_in_viewport()
    page.get_by_text("A play that the system loses").click()
    page.locator(".mpviz-formula textarea").fill("AE(req)")
    expect(verdict).to_contain_text("already unrealizable:")
    expect(play).to_be_hidden()
    lab.finish(page)


def test_two_views_two_pages_a_large_file_and_a_restart(lab, expect, tmp_path):
    page = lab.run("import mpviz\nbench = mpviz.Workbench()\ndisplay(bench, bench)")
    text, verdict = page.locator(".mpviz-formula textarea").first, page.locator(".mpviz-verdict").first
    expect(verdict).to_contain_text("✓ REALIZABLE")
    saved = []
    page.on("download", lambda download: saved.append(download.suggested_filename))
    for name in ("Save", ".dot"):
        with page.expect_download(lambda download: download.suggested_filename.endswith(".dot") == (name == ".dot")):  # noqa: B023
            page.get_by_role("button", name=name, exact=True).last.click()
    assert saved[:2] == ["spec.mpviz", "dfas.dot"]

    (large := tmp_path / "large.ltlfplus").write_bytes(b" " * 11_000_000)
    page.locator(".mpviz-widget input[type=file]").first.set_input_files(large)
    expect(page.locator(".mpviz-hints").first).to_contain_text("11.0 MB is too large")

    page.evaluate("jupyterapp.commands.execute('docmanager:save')")
    second = lab.open(page.evaluate("jupyterapp.shell.currentWidget.context.path"))
    expect(second.locator(".mpviz-verdict").first).to_contain_text("✓ REALIZABLE")
    for typist, reader, typed in ((page, second, "AE(req)"), (second, page, "AE(grant)")):
        typist.locator(".mpviz-formula textarea").first.fill(typed)
        expect(reader.locator(".mpviz-formula textarea").first).to_have_value(typed)
    second.close()

    page.evaluate("jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
    text.fill("AE(late)")
    expect(page.locator(".mpviz-silent").first).to_contain_text("stale")
    expect(verdict).to_have_css("opacity", "0.35")
    lab.finish(page)


DROPS_OTHER_THREADS = """
import threading, ipywidgets, mpviz
send, dropped, asked = ipywidgets.Widget._send, [], []
def in_handlers_only(widget, message, buffers=None):
    asked.extend([1] if message.get("content") == "answered" else [])
    name = threading.current_thread().name
    send(widget, message, buffers) if name == "MainThread" or name.startswith("subshell") else dropped.append(name)
ipywidgets.Widget._send = in_handlers_only
"""


def test_a_front_end_that_drops_what_other_threads_send(lab, expect):
    page = lab.run(DROPS_OTHER_THREADS, "mpviz.Workbench()")
    bench = page.locator(".mpviz-widget")
    expect(bench.locator(".mpviz-verdict")).to_contain_text("✓ REALIZABLE")
    bench.locator(".mpviz-formula textarea").fill(str(hopeless()).replace(") -> E(", ") & E("))
    expect(bench.locator(".mpviz-verdict")).to_contain_text(re.compile(r"… \d"))
    bench.get_by_role("button", name="Stop").click()
    expect(bench.locator(".mpviz-verdict")).to_contain_text("Stopped")
    bench.locator(".mpviz-formula textarea").fill("AE(req)")
    expect(bench.locator(".mpviz-verdict")).to_contain_text("already unrealizable")
    counts = []
    while len(counts) < 2 or counts[-1] != counts[-2]:
        assert len(counts) < 40, "the page never stops asking"
        counts.append(lab.evaluate(page, "len(asked)"))
        page.wait_for_timeout(1500)
    assert lab.evaluate(page, "dropped") == "[]"
    lab.finish(page)


def test_stepping(bench, expect):
    tab(bench, "Stepper")
    expect(bench).to_contain_text("X1 starts full")
    bench.get_by_role("button", name="Next", exact=True).click()
    expect(bench).to_contain_text("X2 starts empty")
    later = re.compile(r"Iteration \d+ of|Solved\.")  # a busy machine may miss any one step
    expect(bench).not_to_contain_text(later)
    bench.locator(".widget-play button").first.click()
    expect(bench).to_contain_text(later)
    tab(bench, "Equations")  # leaving the tab pauses it
    expect(bench.locator(".widget-play .fa-pause")).to_have_count(0)
    expect(bench.get_by_text("ν is a greatest fixpoint")).to_be_visible()


def test_playing(bench, expect):
    tab(bench, "Play")
    bench.get_by_role("button", name="○ req").click()
    expect(bench.get_by_role("button", name="● req")).to_be_visible()
    bench.get_by_role("button", name="Play move").click()
    expect(bench.locator("tr", has_text=re.compile("^inputreq"))).to_have_text("inputreq●")
    expect(bench.locator("g.mpviz-current")).to_have_count(3)
    bench.get_by_title("Why this grant at step 0?").click()
    expect(bench.locator(".mpviz-opened:visible")).to_contain_text(re.compile(r"grant = \w+ at step 0"))
    bench.get_by_role("button", name="Random move").click()
    expect(bench).to_contain_text("In step 2")
    bench.get_by_role("button", name="Undo move").click()
    expect(bench).to_contain_text("In step 1")


def test_batches_work_in_a_kernel_and_no_process_outlives_it(lab, expect):
    def workers():
        return {child for child in psutil.Process().children(recursive=True) if "serving" in " ".join(child.cmdline())}

    before = workers()
    page = lab.run("import mpviz\nmpviz.solve_many([mpviz.Spec('AE(a)', outputs='a')] * 2)", "mpviz.Workbench()")
    expect(page.locator(".jp-OutputArea").first).to_contain_text("2 realizable")
    expect(page.locator(".mpviz-verdict")).to_contain_text("REALIZABLE")
    started = workers() - before
    lab.finish(page)
    assert started and all(map(ends, started))
