"""The layers, the manual's examples and the notebooks' exercises."""

import ast
import contextlib
import doctest
import io
import json
import re
import shlex
import shutil
import subprocess
import sys
from itertools import pairwise

import nbformat
import pytest
from samples import ROOT

import mpviz
from mpviz.cli import run

LAYERS = [
    *("version", "errors", "budget", "bdd", "output"),
    *("logic", "specs", "formats", "automata", "monitors", "objectives", "games", "strategies"),
    *("synthesis", "analysis", "spec", "running", "draw", "widgets"),
    *("cli", "__init__", "__main__"),
]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def imports():
    for path in sorted((ROOT / "mpviz").rglob("*.py")):
        layer = path.relative_to(ROOT / "mpviz").parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                for name in [node.module] if isinstance(node, ast.ImportFrom) else [alias.name for alias in node.names]:
                    yield layer, name.split(".")


def test_a_layer_imports_only_from_those_above_it():
    upward = {
        (layer, name[1])
        for layer, name in imports()
        if name[0] == "mpviz" and name[1:] and LAYERS.index(name[1]) > LAYERS.index(layer)
    }
    assert upward == {("output", "draw")}


def test_each_library_has_one_owner():
    owners = {
        "lark": "logic formats",
        "graphviz": "draw",
        "pygraphviz": "draw",
        "ipywidgets": "widgets",
        "anywidget": "widgets",
        "dd": "bdd",
        "oxidd": "bdd",
    }
    assert all(layer in owners.get(name[0], layer).split() for layer, name in imports())


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_manuals_examples(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "notebooks" / "examples", tmp_path / "notebooks" / "examples")
    monkeypatch.chdir(tmp_path)
    text = page.read_text()
    for link in re.findall(r"\]\(([^)#:]+)[)#]", text):
        assert (page.parent / link).exists(), link
    for command, first_line in re.findall(r"^\$ mpviz (.*)\n(.*)", text, re.MULTILINE):
        run(shlex.split(command))
        assert capsys.readouterr().out.split()[0] == first_line.split()[0]
    session = "\n".join(re.findall(r"```pycon\n(.*?)```", text, re.DOTALL))
    examples = doctest.DocTestParser().get_doctest(session, {}, page.name, None, 0)
    assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples).failed == 0


@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("[2-6]-*.ipynb")), ids=lambda path: path.name)
def test_exercises_start_wrong_and_their_solutions_are_right(path, monkeypatch):
    monkeypatch.syspath_prepend(path.parent)
    names, solution, marks = {}, None, []
    for cell in nbformat.read(path, 4).cells:
        if cell.cell_type == "markdown":
            solution = re.search(r"`(answer = .*)`", cell.source)
        elif solution:
            for source in (cell.source, solution[1] + "\n" + cell.source.partition("\n")[2]):
                with contextlib.redirect_stdout(io.StringIO()) as output:
                    exec(source, names)
                marks.append(output.getvalue().split(".")[0])
        elif not re.match(r"mpviz\.(Stepper|Debugger|Play)", cell.source):
            exec(cell.source, names)
    assert marks
    assert marks == ["Not yet", "Correct"] * (len(marks) // 2)


def test_each_notebook_links_to_the_next():
    paths = sorted((ROOT / "notebooks").glob("*.ipynb"), key=lambda path: int(path.name.partition("-")[0]))
    assert all(f"({after.name})" in nbformat.read(path, 4).cells[-1].source for path, after in pairwise(paths))


def test_the_benchmark_command(tmp_path):
    examples = ROOT / "notebooks" / "examples"
    shutil.copy(examples / "arbiter.tlsf", tmp_path)
    case = {"file": "arbiter.tlsf", "parameters": {"n": 3}, "realizable": True, "smallest": 99, "best": 0}
    (tmp_path / "verdicts.jsonl").write_text(json.dumps(case))
    command = [sys.executable, ROOT / "benchmarks" / "run.py", "--out", tmp_path, "--timeout", "60", "--controllers"]
    command += ["--families", "streett", "past_delay", "--sizes", "2", "--files", examples, "--tlsf", tmp_path]
    subprocess.run([*command, "--tools", "auto", "el"], check=True, capture_output=True)
    assert "| `arbiter` | 1 | 1 | 1 | 0 |" in (tmp_path / "table.md").read_text()
    aiger = mpviz.load(examples / "arbiter.tlsf", parameters={"n": 3}).solve().strategy.to_aiger()
    _, _, latches, _, gates = map(int, aiger.split()[1:6])
    assert latches and gates
    for key in ("smallest", "best"):
        assert f"| `{key}` | {(latches + gates + 1) / (case[key] + 1):.2f} |" in (tmp_path / "table.md").read_text()
    assert (tmp_path / "cactus.png").stat().st_size
    assert "| `streett` | 2 (" in (tmp_path / "table.md").read_text()
    assert (tmp_path / "families.png").stat().st_size
