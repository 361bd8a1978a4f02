"""The workbench's answer to a key, for each gallery example with each tab open.

It counts from the key to the last change of the verdict with its reason and play, of the hints, or of the open tab. It
leaves out the search for fixes, which starts after those, takes up to 10 s and gives way to the next key.

python benchmarks/latency.py [EXAMPLE ...]    # a word of each title will do; all of them take several minutes
"""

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
    window.times = {key: 0, verdict: 0, answer: 0, busy: 0};
    bench.addEventListener("input", () => Object.assign(times, {key: performance.now(), verdict: 0}));
    const watch = (selector, note) => bench.querySelectorAll(selector).forEach(element =>
        new MutationObserver(note).observe(element, {subtree: true, childList: true, characterData: true}));
    watch(".mpviz-verdict, .mpviz-hints, .mpviz-showing", () => times.answer = performance.now());
    watch(".mpviz-footer", () => times.busy = performance.now());
    const verdict = bench.querySelector(".mpviz-verdict");
    new MutationObserver(() => {
        if (!verdict.hasAttribute("data-stale") && /REALIZABLE/.test(verdict.textContent))
            times.verdict ||= performance.now();
    }).observe(verdict, {childList: true, attributes: true});
}"""


def settle(page):
    """Long work shows its progress in the footer, so a still page has its answer."""
    page.wait_for_timeout(100)
    page.wait_for_function("performance.now() - Math.max(...Object.values(times)) > 600", polling=200)


def edited(text, name):
    """With a conjunct on a new variable, so that nothing is cached."""
    if recognised(text):
        return f"{text}\nsys boolean {name}; gar alw {name};"
    conjunct = f"A({name})" if re.search(r"\b(A|E|AE)\(", text) else f"G {name}"
    return f"output {name}\n" * declares(text) + f"{text} & {conjunct}"


def answers(page, words):
    bench = page.locator(".mpviz-widget")
    bench.locator(".mpviz-verdict", has_text="REALIZABLE").wait_for()
    bench.locator(".mpviz-panel:visible svg").first.wait_for()
    bench.evaluate(WATCH)
    editor = bench.locator(".mpviz-formula textarea")
    for name, example in GALLERY.items():
        if words and not any(word in name for word in words):
            continue
        bench.get_by_label("example").select_option(label=name)
        settle(page)
        for number, title in enumerate(bench.get_by_role("tab").all_text_contents()):
            bench.get_by_role("tab", name=title, exact=True).click()
            settle(page)
            editor.fill(edited(example.formula, f"extra{number}"))
            settle(page)
            times = page.evaluate("times")
            assert times["verdict"], f"no verdict for {name}"
            yield *((times[mark] - times["key"]) / 1000 for mark in ("answer", "verdict")), name, title


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, jupyterlab(Path(folder)) as lab:
        page = lab.run("import mpviz\nmpviz.Workbench()", width=1280, height=720)
        times = sorted(answers(page, sys.argv[1:]), reverse=True)
        lab.finish(page)
    answer, verdict = (statistics.median(row[column] for row in times) for column in (0, 1))
    print(f"{len(times)} edits: median {answer:.2f} s to the answer, {verdict:.2f} s to the verdict. The slowest:")
    for answer, verdict, name, title in times[:8]:
        print(f"{answer:.2f} s  {verdict:.2f} s  {name}, {title}")
