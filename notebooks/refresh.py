"""Run the notebooks again and save their outputs. A widget's output becomes a screenshot, taken in JupyterLab.

python notebooks/refresh.py [NOTEBOOK ...]
"""

import base64
import os
import shutil
import sys
import tempfile
from pathlib import Path

import nbformat
from nbclient import NotebookClient

HERE = Path(__file__).resolve().parent
WIDGET = "application/vnd.jupyter.widget-view+json"
sys.path.insert(0, str(HERE.parent / "tests"))


def screenshot(page, index):
    widget = page.locator(".mpviz-widget").nth(index)
    widget.locator(".mpviz-figure:visible, table:visible").first.wait_for()
    page.wait_for_timeout(1500)
    for button, clicks in (("Next", 4), ("Random move", 4)):
        if widget.get_by_role("button", name=button, exact=button == "Next").count():
            for _ in range(clicks):
                widget.get_by_role("button", name=button, exact=button == "Next").click()
    page.mouse.move(0, 0)
    page.wait_for_timeout(1000)
    size = page.viewport_size
    if not widget.locator(
        ".mpviz-screen"
    ).count():  # only a workbench fits itself to the window
        page.set_viewport_size({"width": 1000, "height": 1600})
    picture = widget.screenshot()
    page.set_viewport_size(size)
    return picture


def refresh(path, lab):
    notebook = nbformat.read(path, 4)
    NotebookClient(
        notebook,
        resources={"metadata": {"path": HERE}},
        record_timing=False,
        store_widget_state=False,
    ).execute()
    notebook.metadata.pop("language_info", None)
    widgets = [
        output
        for cell in notebook.cells
        for output in cell.get("outputs", [])
        if WIDGET in output.get("data", {})
    ]
    if widgets:
        page = lab.run(
            *(cell.source for cell in notebook.cells if cell.cell_type == "code"),
            height=760,
            width=1280,
        )
        for index, output in enumerate(widgets):
            del output.data[WIDGET]
            output.data["image/png"] = base64.b64encode(screenshot(page, index)).decode()
        lab.finish(page)
    nbformat.write(notebook, path)


def readme_picture(lab):
    page = lab.run("import mpviz\nmpviz.Workbench()", height=720, width=1280)
    page.get_by_label("example").select_option(label="A washing machine")
    page.locator(".mpviz-variables", has_text="valve").wait_for()
    page.get_by_role("tab", name="Strategy").click()
    (HERE.parent / "docs" / "images" / "workbench.png").write_bytes(screenshot(page, 0))
    lab.finish(page)


if __name__ == "__main__":
    from lab import jupyterlab

    os.environ["MPVIZ_PATIENCE"] = "1000"  # as under nbval
    with (
        tempfile.TemporaryDirectory() as folder,
        jupyterlab(shutil.copytree(HERE, Path(folder) / "notebooks")) as lab,
    ):
        for path in [Path(name) for name in sys.argv[1:]] or sorted(HERE.glob("*.ipynb")):
            refresh(path, lab)
        readme_picture(lab)
