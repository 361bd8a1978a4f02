"""The workbench in JupyterLab, in Chromium."""

import importlib.util
import re

import psutil
import pytest
from lab import find_chromium, jupyterlab
from samples import hopeless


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
    expect(bench.locator(".mpviz-panel").first).to_contain_text("∀∃(F(req ∧ last))")
    return bench


def tab(bench, title):
    bench.get_by_role("tab", name=title, exact=True).click()


def test_typing_and_a_typo(page, bench, expect):
    box, verdict, panel = (
        bench.locator(".mpviz-formula textarea"),
        bench.locator(".mpviz-verdict"),
        bench.locator(".mpviz-panel").first,
    )
    box.fill("")
    box.press_sequentially('AE(req) & AE("<b>&\\")', delay=15)
    expect(verdict).to_contain_text("UNREALIZABLE")
    expect(panel.locator("svg").last).to_contain_text("<b>&\\")
    bench.get_by_role("button", name="req", exact=True).click()
    expect(verdict).to_contain_text("✓ REALIZABLE")
    box.press("End")
    box.press_sequentially(" & $")
    expect(verdict).to_contain_text("line 1, column 25")
    expect(panel).to_have_css("opacity", "0.35")
    expect(panel.locator("svg")).to_have_count(2)
    expect(page.locator(".mpviz-verdict").last).to_contain_text("UNREALIZABLE")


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


def test_pan_and_zoom(page, bench):
    figure = bench.locator(".mpviz-figure").first
    views = [figure.locator("svg").get_attribute("viewBox")]
    figure.hover()
    figure.get_by_title("Zoom in").click()
    views.append(figure.locator("svg").get_attribute("viewBox"))
    figure.drag_to(figure, source_position={"x": 30, "y": 60}, target_position={"x": 90, "y": 60})
    views.append(figure.locator("svg").get_attribute("viewBox"))
    assert len(set(views)) == 3


def test_stepping(bench, expect):
    tab(bench, "Stepper")
    expect(bench).to_contain_text("X1 starts full")
    bench.get_by_role("button", name="Next").click()
    expect(bench).to_contain_text("X2 starts empty")
    bench.locator(".widget-play button").first.click()
    expect(bench).to_contain_text("Iteration 1 of")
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
    _, alive = psutil.wait_procs(started, timeout=10)
    assert started
    assert all(process.status() == psutil.STATUS_ZOMBIE for process in alive)
