"""The site that `make site` built, served from a subfolder on loopback, in Chromium."""

import os
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from lab import BROWSER_FLAGS, find_chromium
from samples import ROOT, hopeless

NOTEBOOKS = sorted(path.name for path in (ROOT / "notebooks").glob("[!8]*.ipynb"))
PATIENCE = 120_000
PATIENT = "import os; os.environ['MPVIZ_PATIENCE'] = '{}'"


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def site(need, tmp_path_factory):
    need(find_chromium(), "there is no Chromium")
    need((ROOT / "site" / "index.html").exists(), "the site is not built: make site")
    from playwright.sync_api import sync_playwright

    folder = tmp_path_factory.mktemp("host")
    (folder / "course").symlink_to(ROOT / "site")
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=folder)) as server, sync_playwright() as driver:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        host, asked = f"http://127.0.0.1:{server.server_port}/", []
        browser = driver.chromium.launch(executable_path=find_chromium(), args=BROWSER_FLAGS)
        context = browser.new_context(base_url=host + "course/", permissions=["clipboard-read", "clipboard-write"])
        context.set_default_timeout(PATIENCE)
        context.on("request", lambda request: asked.append(request.url))
        yield context
        browser.close()
        server.shutdown()
    assert [url for url in asked if not url.startswith((host, "blob:", "data:"))] == []


MOST_OVERHANG = """svg => Math.max(...[...svg.querySelectorAll("g.node text")].map(text =>
    text.getBoundingClientRect().right
    - text.closest("g.node").querySelector("path, polygon").getBoundingClientRect().right))"""


def says(bench, text):
    bench.locator(".mpviz-verdict", has_text=text).wait_for()


def test_the_front_page_solves_shares_and_survives(site):
    page = site.new_page()
    # Easy specs must not meet the time limit on a busy machine, but a hopeless one has to wait for it.
    front = (ROOT / "site" / "index.html").read_text(encoding="utf-8")
    front = front.replace('code: "', f'code: "{PATIENT.format(6)}; ')
    page.route("**/course/", lambda route: route.fulfill(body=front, content_type="text/html; charset=utf-8"))
    page.goto("./")
    assert page.get_by_role("status").is_visible()
    bench = page.frame_locator("iframe")
    editor = bench.locator(".mpviz-formula textarea")
    says(bench, "✓ REALIZABLE")
    bench.locator("svg:visible", has_text="grant").first.wait_for()
    editor.fill(str(hopeless()).replace(") -> E(", ") & E("))
    says(bench, "No answer within the time limit of 30 s")
    text = """AE(req) & A('"]); print([1' -> X[!] x)"""
    editor.fill(text)
    says(bench, "UNREALIZABLE")
    bench.get_by_role("button", name="Look for fixes").click()
    bench.get_by_role("button", name="Apply").first.click(trial=True)  # nothing lies over it
    bench.get_by_role("button", name="Copy link").click()
    link = page.evaluate("navigator.clipboard.readText()")
    page.goto("about:blank")
    page.goto(link)
    says(bench, "UNREALIZABLE")
    assert editor.input_value() == text
    page.goto(link[:-9])
    bench.get_by_text("cut short or damaged").wait_for()
    bench.get_by_label("example").select_option(label="Traffic lights")
    bench.get_by_role("tab", name="Zielonka tree").click()
    (tree := bench.locator("svg:visible", has_text="serve_cars_2")).wait_for()
    assert tree.locator("[data-event]").count() > 10 and tree.evaluate(MOST_OVERHANG) <= 0
    assert page.locator("details a").count() == len(NOTEBOOKS) + 1
    page.close()


@pytest.mark.parametrize("name", NOTEBOOKS if os.environ.get("MPVIZ_ALL_CASES") else NOTEBOOKS[-1:])
def test_a_notebook_runs(site, name):
    page = site.new_page()
    page.goto(f"lab/index.html?path={name}")
    page.wait_for_function("window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'")
    kernel = "jupyterapp.shell.currentWidget.sessionContext.session.kernel"
    page.evaluate(f"code => {kernel}.requestExecute({{code}}).done", PATIENT.format(1000))
    page.evaluate("jupyterapp.commands.execute('notebook:clear-all-cell-outputs')")
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    cells = page.evaluate("jupyterapp.shell.currentWidget.content.model.toJSON().cells")
    code = [cell for cell in cells if cell["cell_type"] == "code"]
    outputs = [output for cell in code for output in cell["outputs"]]
    assert [output for output in outputs if output["output_type"] == "error" or output.get("name") == "stderr"] == []
    assert outputs and all(cell["execution_count"] for cell in code)
    page.close()


def test_a_notebook_that_cannot_run_says_why(site):
    page = site.new_page()
    page.goto("lab/index.html?path=8-the-papers-experiments.ipynb")
    page.locator("blockquote", has_text="cannot run on this site").wait_for()
    page.close()
