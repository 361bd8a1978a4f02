"""Seconds a megabyte to read large specs of several kinds. Each is the best of three runs, in fresh processes."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import families
from report import table

import mpviz

SIZES = {"exists": 20_000, "fair_exists": 20_000, "counter": 8_000, "past_arbiter": 400}
CLIENTS = range(20_000)
ARBITER = Path(__file__).parent.parent / "notebooks" / "examples" / "arbiter.tlsf"


def files(folder):
    for name, n in SIZES.items():
        yield f"`{name}`", families.write(name, n, folder)
    responses = [f"G(request{client} -> F grant{client})" for client in CLIENTS]
    inputs, outputs = ([f"{signal}{client}" for client in CLIENTS] for signal in ("request", "grant"))
    for kind, path, lines in [
        ("LTL, as one formula", folder / "one.ltl", [" &\n".join(responses)]),
        ("LTL, as named parts", folder / "named.ltl", [f"part{n}: {text}" for n, text in enumerate(responses)]),
    ]:
        path.write_text("\n".join(lines))
        path.with_suffix(".part").write_text(f".inputs: {' '.join(inputs)}\n.outputs: {' '.join(outputs)}\n")
        yield kind, path
    sections = {"INPUTS": inputs, "OUTPUTS": outputs, "GUARANTEE": responses}
    body = "".join(name + " {\n" + ";\n".join(entries) + ";\n}\n" for name, entries in sections.items())
    path = folder / "listed.tlsf"
    path.write_text('INFO { TITLE: "" DESCRIPTION: "" SEMANTICS: Mealy TARGET: Mealy }\nMAIN {\n' + body + "}\n")
    yield "TLSF", path


def seconds(path):
    mpviz.load(ARBITER)  # imports and grammars are paid for once, and not by the megabyte
    started = time.perf_counter()
    mpviz.load(path)
    return time.perf_counter() - started


def row(kind, path):
    megabytes = sum(file.stat().st_size for file in path.parent.glob(f"{path.stem}.*")) / 1e6
    best = min(float(subprocess.check_output([sys.executable, __file__, path])) for _ in range(3))
    return [kind, f"{megabytes:.1f}", f"{best / megabytes:.2f}"]


if __name__ == "__main__":
    if len(sys.argv) > 1:
        print(seconds(sys.argv[1]))
    else:
        with tempfile.TemporaryDirectory() as scratch:
            print(table(["spec", "MB", "seconds a MB"], [row(*case) for case in files(Path(scratch))]))
