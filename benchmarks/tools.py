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
from ltl import as_typed, to_ltl

import mpviz

# Each of our tools, with its method. Those in BACK_ENDS are `auto` on another BDD library.
BACK_ENDS = ("oxidd", "autoref")
OURS = {"auto": "auto", "mp": "mp", "el": "el", **dict.fromkeys(BACK_ENDS, "auto")}

SPOT = """
import json, sys, spot
formula, outputs, _ = json.load(open(sys.argv[1]))
options = spot.synthesis_info()
game = spot.ltl_to_game(formula, outputs, options)
print("REALIZABLE" if spot.solve_game(game, options) else "UNREALIZABLE")
"""

# As Acacia-Bonsai does, this tries both verdicts at once.
ACACIA = """
import json, os, sys, acacia_boomslang as acacia
formula, outputs, inputs = json.load(open(sys.argv[1]))
if os.fork():
    verdict, game = "REALIZABLE", acacia.create_twa(f"!({formula})", inputs, outputs)
else:
    verdict, game = "UNREALIZABLE", acacia.create_twa(formula, outputs, inputs, True)
acacia.preprocess_aut_standard(game, 99)
acacia.set_bool_thresh_forward_saturation(game, 99)
if acacia.solve_acacia_safety_game(game, 99, 2, 3).is_real():
    print(verdict, flush=True)
    os.killpg(0, 9)
os.wait()
"""


class Run(NamedTuple):
    """`status` is "ok", "wrong", "time", "memory", "failed" or "unsupported"."""

    status: str
    seconds: float
    megabytes: float


def mealy_ltl(path, parameters=None):
    """The spec as LTL with the environment first, the outputs and the inputs; None if it has no LTL form."""
    spec = mpviz.load(path, parameters=parameters)
    ltl = as_typed(spec) or to_ltl(spec)
    if ltl is None:
        return None
    formula = f"{ltl.definitions} & {ltl.formula}"
    if spec.first == "system":
        # Inputs are read one step later, so that outputs cannot depend on them. A helper holds a value of one step
        # ago, so it can still be set in time.
        late = {f'"{name}"' for name in spec.inputs}
        formula = re.sub(r'"[^"]*"', lambda name: f"X({name[0]})" if name[0] in late else name[0], formula)
    return formula, [*spec.outputs, *ltl.helpers], spec.inputs


def solve(path, parameters, *options):
    settings = [f"--param={name}={value}" for name, value in (parameters or {}).items()]
    return [sys.executable, "-m", "mpviz", "solve", path, *settings, *options]


def commands(lydiasyft=None, ltlsynt=None, acacia=None):
    """For each tool, a function from a spec file and a scratch folder to a command, or to None."""

    def ours(method):
        return lambda path, _, parameters=None: solve(path, parameters, "--method", method)

    def script(python, code):
        def command(path, scratch, parameters=None):
            if problem := mealy_ltl(path, parameters):
                (scratch / "ltl.json").write_text(json.dumps(problem))
                return [python, "-c", code, scratch / "ltl.json"]
            return None

        return command

    def spots_own_tool(path, scratch, parameters=None):
        if problem := mealy_ltl(path, parameters):
            (scratch / "formula.ltl").write_text(problem[0])
            return [ltlsynt, "--realizability", "-F", scratch / "formula.ltl", f"--outs={','.join(problem[1])}"]
        return None

    def lydia(solver):
        def command(path, *_):
            if path.suffix != ".ltlfplus":  # PPLTL+ has a program of its own
                return None
            files = ["-i", path, "-p", path.with_suffix(".part")]
            return [lydiasyft, *files, "-s", "1", "-g", solver, "--obligation-simplification", "0"]

        return command

    tools = {tool: ours(method) for tool, method in OURS.items()} | {"spot": script(sys.executable, SPOT)}
    if ltlsynt:
        tools["ltlsynt"] = spots_own_tool
    if acacia:
        tools["acacia"] = script(acacia, ACACIA)
    if lydiasyft:
        tools |= {"lydiasyft-el": lydia("0"), "lydiasyft-mp": lydia("1")}
    return tools


def measure(tool, command, expected, timeout, memory, scratch):
    """Wall-clock time of the whole process. It is killed past `timeout` seconds or `memory` MiB resident."""
    if command is None:
        return Run("unsupported", 0, 0)
    environment = os.environ | ({"MPVIZ_BDD": tool} if tool in BACK_ENDS else {})
    with (scratch / "output").open("w+") as output:
        started = time.perf_counter()
        process = psutil.Popen(
            command, stdout=output, stderr=subprocess.DEVNULL, env=environment, start_new_session=True
        )
        peak, status = 0.0, None
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                peak = max(peak, process.memory_info().rss / 2**20)
            if peak > memory or time.perf_counter() - started > timeout:
                status = "memory" if peak > memory else "time"
                process.kill()
            time.sleep(0.005)
        seconds = time.perf_counter() - started
        with contextlib.suppress(OSError, AttributeError):  # whatever it forked; Windows has no groups
            os.killpg(process.pid, 9)
        output.seek(0)
        verdict = re.search(r"\b(UN)?REALIZABLE", output.read())
    if status is None:
        status = "failed" if verdict is None else "ok" if expected in (None, not verdict[1]) else "wrong"
    return Run(status, round(seconds, 3), round(peak))
