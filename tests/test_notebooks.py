"""What nbval compares, under this project's settings."""

import re
import subprocess
import sys

from nbformat import v4, write
from samples import ROOT

import mpviz

PICTURE, TABLE = "mpviz.dfa('F(req & X[!] grant)')", "mpviz.Spec({'serve': 'G(req -> F grant)'}, 'req')"
# A cell, a change to its saved HTML, and whether it should still pass.
CHANGES = [
    (PICTURE, r"(min-width:| (?:width|height|x|cx|rx)='|translate\(| d='M| points=')(?=\d)", r"\g<1>1", True),
    (PICTURE, ">req<", ">ack<", False),
    (PICTURE, ">2<", ">3<", False),
    (PICTURE, "<g class='edge'>.*?</g>", "", False),
    (PICTURE, "<ellipse fill='none'", "<ellipse fill='red'", False),
    (TABLE, "^", "", True),
    (TABLE, ">serve<", ">starve<", False),
]


def test_nbval_ignores_geometry_and_compares_what_a_cell_says(tmp_path):
    cells = [v4.new_code_cell("import mpviz", execution_count=1)]
    for source, old, new, _ in CHANGES:
        data = eval(source, {"mpviz": mpviz})._repr_mimebundle_()
        data["text/html"], changed = re.subn(old, new, data["text/html"])
        assert changed, old
        output = v4.new_output("execute_result", data, execution_count=1)
        cells.append(v4.new_code_cell(source, execution_count=1, outputs=[output]))
    write(v4.new_notebook(cells=cells), tmp_path / "changed.ipynb")
    command = [sys.executable, "-m", "pytest", "-c", "pyproject.toml", "-p", "no:cacheprovider", "-v", "--color=no"]
    report = subprocess.run([*command, tmp_path], capture_output=True, text=True, cwd=ROOT).stdout
    outcomes = re.findall(r"Cell \d+ (PASSED|FAILED)", report)
    assert [outcome == "PASSED" for outcome in outcomes[1:]] == [passes for *_, passes in CHANGES], report
