"""The pure-Python wheels that the site loads, as entries of Pyodide's lock file."""

import hashlib
import importlib.metadata
import subprocess
import sys
import zipfile

# Listed in full, because pip would resolve for this machine, where IPython wants processes and mpviz wants C.
PURE = (
    *("micropip==0.11.*", "ipython==9.12.*", "ipython-pygments-lexers", "asttokens", "decorator", "executing"),
    *("matplotlib-inline", "prompt-toolkit", "pure-eval", "pygments", "stack-data", "traitlets", "wcwidth", "comm"),
    *("jedi==0.19.*", "parso"),
    *("psygnal", "typing-extensions", "graphviz", "lark", "ply"),
)
WIDGETS = ("anywidget", "ipywidgets")  # at the versions whose JavaScript the build takes from this environment


def _pip(*arguments):
    subprocess.run([sys.executable, "-m", "pip", *map(str, arguments), "--quiet", "--no-deps"], check=True)


def _slim(wheel, target):
    """Copy a wheel without compiled code, stubs of other libraries, or the JavaScript that the page gets elsewhere."""
    with zipfile.ZipFile(wheel) as source, zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=9) as copy:
        for name in source.namelist():
            is_unused = name.endswith((".so", ".c", ".pyx", ".pxd", ".map")) or ".data/" in name or ".libs/" in name
            if not is_unused and "/typeshed/third_party/" not in name and "/django-stubs/" not in name:
                copy.writestr(zipfile.ZipInfo(name), source.read(name), zipfile.ZIP_DEFLATED, 9)


def gather(project, folder, scratch, python):
    fetched = scratch / "wheels"
    download = "download", "--only-binary=:all:", "--dest", fetched
    widgets = [f"{name}=={importlib.metadata.version(name)}" for name in WIDGETS]
    _pip(*download, "--platform=any", f"--python-version={python}", *PURE, *widgets)
    _pip(*download, "--platform=manylinux2014_x86_64", "--python-version=3.12", "dd==0.6.*")  # it has no pure wheel
    _pip("wheel", "--wheel-dir", fetched, "astutils", project)
    packages = {}
    for wheel in sorted(fetched.glob("*.whl")):
        name, version = wheel.name.split("-")[:2]
        _slim(wheel, target := folder / f"{name}-{version}-py3-none-any.whl")
        name = name.lower().replace("_", "-")
        packages[name] = {
            "name": name,
            "version": version,
            "file_name": target.name,
            "sha256": hashlib.sha256(target.read_bytes()).hexdigest(),
            "install_dir": "site",
            "package_type": "package",
            "depends": [],
            "imports": [],
        }
    return packages
