"""The programs that are measured, and one timed, capped run of one of them."""

import contextlib
import json
import os
import re
import subprocess
import sys
import time
from typing import NamedTuple

import psutil
from ltl import to_ltl

import mpviz

SPOT = """
import json, sys, spot
formula, outputs = json.load(open(sys.argv[1]))
options = spot.synthesis_info()
game = spot.ltl_to_game(formula, outputs, options)
print("REALIZABLE" if spot.solve_game(game, options) else "UNREALIZABLE")
"""


class Run(NamedTuple):
    """`status` is "ok", "wrong", "time", "memory", "failed" or "unsupported"."""

    status: str
    seconds: float
    megabytes: float


def mealy_ltl(path):
    """The spec as LTL for a tool whose environment moves first, and the outputs; None if it has no LTL form."""
    spec = mpviz.load(path)
    ltl = to_ltl(spec)
    if ltl is None:
        return None
    formula = f"{ltl.definitions} & {ltl.formula}"
    if spec.first == "system":
        # Inputs are read one step later, so that outputs cannot depend on them. A helper holds a value of one step
        # ago, so it can still be set in time.
        late = {f'"{name}"' for name in spec.inputs}
        formula = re.sub(r'"[^"]*"', lambda name: f"X({name[0]})" if name[0] in late else name[0], formula)
    return formula, [*spec.outputs, *ltl.helpers]


def commands(lydiasyft=None, ltlsynt=None):
    """For each tool, a function from a spec file and a scratch folder to a command, or to None."""

    def ours(method):
        return lambda path, _: [sys.executable, "-m", "mpviz", "solve", path, "--method", method]

    def spot(path, scratch):
        if problem := mealy_ltl(path):
            (scratch / "ltl.json").write_text(json.dumps(problem))
            return [sys.executable, "-c", SPOT, scratch / "ltl.json"]
        return None

    def spots_own_tool(path, scratch):
        if problem := mealy_ltl(path):
            (scratch / "formula.ltl").write_text(problem[0])
            return [ltlsynt, "--realizability", "-F", scratch / "formula.ltl", f"--outs={','.join(problem[1])}"]
        return None

    def lydia(solver):
        def command(path, _):
            if path.suffix != ".ltlfplus":  # PPLTL+ has a program of its own
                return None
            files = ["-i", path, "-p", path.with_suffix(".part")]
            return [lydiasyft, *files, "-s", "1", "-g", solver, "--obligation-simplification", "0"]

        return command

    tools = {"auto": ours("auto"), "mp": ours("mp"), "el": ours("el"), "spot": spot, "autoref": ours("auto")}
    if ltlsynt:
        tools["ltlsynt"] = spots_own_tool
    if lydiasyft:
        tools |= {"lydiasyft-el": lydia("0"), "lydiasyft-mp": lydia("1")}
    return tools


def measure(tool, command, expected, timeout, memory, scratch):
    """Wall-clock time of the whole process. It is killed past `timeout` seconds or `memory` MiB resident."""
    if command is None:
        return Run("unsupported", 0, 0)
    environment = os.environ | ({"MPVIZ_BDD": "autoref"} if tool == "autoref" else {})
    with (scratch / "output").open("w+") as output:
        started = time.perf_counter()
        process = psutil.Popen(command, stdout=output, stderr=subprocess.DEVNULL, env=environment)
        peak, status = 0.0, None
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                peak = max(peak, process.memory_info().rss / 2**20)
            if peak > memory or time.perf_counter() - started > timeout:
                status = "memory" if peak > memory else "time"
                process.kill()
            time.sleep(0.005)
        seconds = time.perf_counter() - started
        output.seek(0)
        verdict = re.search(r"\b(UN)?REALIZABLE", output.read())
    if status is None:
        status = "failed" if verdict is None else "ok" if expected in (None, not verdict[1]) else "wrong"
    return Run(status, round(seconds, 3), round(peak))
