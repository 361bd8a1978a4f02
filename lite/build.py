"""Build the static JupyterLite site in site/, from PyPI and npm packages that are fetched now."""

import argparse
import json
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import nbformat
import wheels

HERE = Path(__file__).parent
ROOT = HERE.parent
PYODIDE, GRAPHVIZ = "pyodide@314.0.8", "@viz-js/viz@3.31.0"
RUNTIME = ("pyodide.mjs", "pyodide.asm.mjs", "pyodide.asm.wasm", "python_stdlib.zip")
CANNOT_RUN = (
    "> **This notebook cannot run on this site.** It needs matplotlib, and it times the solvers, which a browser slows "
    "down many times. You can read its saved results, or install mpviz to run it.\n\n"
)


def unpack(package, scratch):
    npm = shutil.which("npm") or sys.exit("the site needs npm, which comes with Node.js")
    packed = subprocess.run(
        [npm, "pack", "--silent", package], cwd=scratch, check=True, stdout=subprocess.PIPE, text=True
    )
    archive = scratch / packed.stdout.strip()
    with tarfile.open(archive) as files:
        files.extractall(archive.with_suffix(""), filter="data")
    return archive.with_suffix("") / "package"


def runtime(folder, scratch):
    """Pyodide with our wheels, and Graphviz. Returns the names of the wheels."""
    folder.mkdir()
    pyodide = unpack(PYODIDE, scratch)
    for name in RUNTIME:
        shutil.copy(pyodide / name, folder)
    shutil.copy(unpack(GRAPHVIZ, scratch) / "dist" / "viz.js", folder)
    shutil.copy(HERE / "loader.mjs", folder)
    lock = json.loads((pyodide / "pyodide-lock.json").read_text(encoding="utf-8"))
    lock["packages"] = wheels.gather(ROOT, folder, scratch, lock["info"]["python"])
    (folder / "pyodide-lock.json").write_text(json.dumps(lock), encoding="utf-8")
    return list(lock["packages"])


def lessons(folder):
    """Copy the notebooks for Pyodide's kernel. Returns the front page's links to them."""
    shutil.copytree(ROOT / "notebooks" / "examples", folder / "examples")
    shutil.copy(ROOT / "notebooks" / "exercises.py", folder)
    links = []
    for path in sorted((ROOT / "notebooks").glob("*.ipynb"), key=lambda path: int(path.name.partition("-")[0])):
        notebook = nbformat.read(path, 4)
        notebook.metadata.kernelspec = {"name": "python", "display_name": "Python (Pyodide)", "language": "python"}
        title = notebook.cells[0].source.splitlines()[0].lstrip("# 0123456789.")
        if any("import matplotlib" in cell.source for cell in notebook.cells):
            notebook.cells[0].source = CANNOT_RUN + notebook.cells[0].source
        # Not nbformat.write: it splits outputs into lines, which JupyterLite joins with commas.
        (folder / path.name).write_text(json.dumps(notebook), encoding="utf-8")
        links.append(f'<li><a href="lab/index.html?path={path.name}" target="_blank">{title}</a></li>')
    return "".join(links)


def build(site, scratch):
    project, built = scratch / "project", scratch / "built"
    project.mkdir()
    links = lessons(project / "files")
    packages = runtime(scratch / "pyodide", scratch)
    kernel = {
        "pyodideUrl": "./pyodide/loader.mjs",
        "disablePyPIFallback": True,
        "loadPyodideOptions": {"packages": packages},
    }
    settings = {
        "appName": "mpviz",
        "exposeAppInBrowser": True,
        "litePluginSettings": {"@jupyterlite/pyodide-kernel-extension:kernel": kernel},
    }
    (project / "jupyter-lite.json").write_text(json.dumps({"jupyter-config-data": settings}), encoding="utf-8")
    options = ["--apps=lab", "--apps=repl", "--no-sourcemaps", "--no-unused-shared-packages", f"--output-dir={built}"]
    subprocess.run(
        [sys.executable, "-m", "jupyterlite_core", "build", *options],
        cwd=project,
        check=True,
        stdout=subprocess.DEVNULL,
    )
    shutil.move(scratch / "pyodide", built / "pyodide")
    front = (HERE / "index.html").read_text(encoding="utf-8").replace("<!-- notebooks -->", links)
    (built / "index.html").write_text(front, encoding="utf-8")
    (built / ".nojekyll").touch()  # GitHub Pages would hide the files that start with _
    shutil.rmtree(site, ignore_errors=True)
    shutil.move(built, site)


def main():
    argparse.ArgumentParser(description=__doc__).parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        build(ROOT / "site", Path(scratch))
    print("Built site/. To try it: python -m http.server --bind 127.0.0.1 --directory site")


if __name__ == "__main__":
    main()
