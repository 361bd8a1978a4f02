"""The workbench's time from the last key to its last change, for each gallery example with each tab open."""

import re
import statistics
import sys
import tempfile
from pathlib import Path

from mpviz.formats.lines import declares
from mpviz.formats.readers import recognised
from mpviz.widgets.gallery import GALLERY

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from lab import jupyterlab

WATCH = """bench => {
    window.keyed = window.changed = performance.now();
    bench.addEventListener("input", () => window.keyed = performance.now());
    const watcher = new MutationObserver(() => window.changed = performance.now());
    watcher.observe(bench, {subtree: true, childList: true, characterData: true});
}"""


def settle(page):
    page.wait_for_timeout(100)
    page.wait_for_function("performance.now() - Math.max(changed, keyed) > 900", polling=200)


def edited(text, name):
    """With a conjunct on a new variable, so that nothing is cached."""
    if recognised(text):
        return f"{text}\nsys boolean {name}; gar alw {name};"
    conjunct = f"A({name})" if re.search(r"\b(A|E|AE)\(", text) else f"G {name}"
    return f"output {name}\n" * declares(text) + f"{text} & {conjunct}"


def answers(page):
    bench = page.locator(".mpviz-widget")
    bench.evaluate(WATCH)
    editor = bench.locator(".mpviz-formula textarea")
    for name, example in GALLERY.items():
        bench.get_by_label("example").select_option(label=name)
        settle(page)
        for number, title in enumerate(bench.get_by_role("tab").all_text_contents()):
            bench.get_by_role("tab", name=title, exact=True).click()
            settle(page)
            editor.fill(edited(example.formula, f"extra{number}"))
            settle(page)
            yield page.evaluate("changed - keyed") / 1000, name, title


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, jupyterlab(Path(folder)) as lab:
        page = lab.run("import mpviz\nmpviz.Workbench()", width=1280, height=720)
        times = sorted(answers(page), reverse=True)
        lab.finish(page)
    print(f"{len(times)} edits: median {statistics.median(seconds for seconds, *_ in times):.2f} s. The slowest:")
    for seconds, name, title in times[:8]:
        print(f"{seconds:.2f} s  {name}, {title}")
