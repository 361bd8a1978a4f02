"""Other machines, simulated on this one."""

import base64
import json
import queue
import subprocess
import sys
import threading
import tomllib
import zlib
from contextlib import closing

import psutil
import pytest
from packaging.requirements import Requirement
from samples import ROOT, ends, example, hopeless

import mpviz
from mpviz.running.worker import Worker
from mpviz.widgets import link
from mpviz.widgets.draft import Draft

MACHINES = [("linux", "x86_64"), ("linux", "aarch64"), ("darwin", "x86_64"), ("darwin", "arm64")]
MACHINES += [("win32", "AMD64"), ("win32", "ARM64")]


@pytest.mark.parametrize("python", ["3.11", "3.13", "3.14"])
def test_every_machine_gets_one_fast_back_end(python):
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["dependencies"]
    for system, machine in MACHINES:
        where = {"sys_platform": system, "platform_machine": machine, "python_version": python}
        names = {need.name for need in map(Requirement, listed) if not need.marker or need.marker.evaluate(where)}
        has_cudd = (system, machine) == ("linux", "x86_64") and python != "3.14"
        assert names & {"dd", "oxidd"} == {"dd" if has_cudd else "oxidd"}
        assert ("pygraphviz" in names) == (machine != "ARM64")


def run(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True, timeout=100).stdout


def test_oxidd_needs_no_dd():
    code = "import sys; sys.modules['dd'] = None; import mpviz, mpviz.bdd\n"
    code += "print(mpviz.Spec('G(r -> F g)', 'r').solve().strategy.verify(), mpviz.bdd.backend())"
    assert run(code) == "True oxidd\n"


OXIDD = """
import os, mpviz
from mpviz.bdd import Manager, within_memory
os.environ["MPVIZ_BDD"] = "oxidd"
def solve():
    return mpviz.Spec("G(r -> F g)", "r").solve().realizable
def fill(n):  # with some 3 * 2**n nodes
    manager = Manager([f"{side}{i}" for side in "xy" for i in range(n)])
    node = manager.true
    for i in range(n):
        node &= manager.var(f"x{i}").equiv(manager.var(f"y{i}"))
    return True
def outcome(work, *args):
    try:
        with within_memory():
            return work(*args)
    except mpviz.LimitError as error:
        return error
"""


def test_oxidd_with_a_limit_above_the_machines_memory():
    assert run(OXIDD + "mpviz.limits.memory_mb = 10**9; print(solve())") == "True\n"


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces RLIMIT_AS")
@pytest.mark.parametrize(
    ("room", "n", "printed"), [(1400, 16, "True True"), (350, 40, "True memory_mb"), (60, 2, "memory_mb memory_mb")]
)
def test_oxidd_in_a_small_address_space(room, n, printed):
    code = f"""
import psutil, re, resource
resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + {room} * 2**20,) * 2)
print(*(re.search("True|memory_mb", str(found))[0] for found in (outcome(solve), outcome(fill, {n}))))
"""
    assert run(OXIDD + code).strip() == printed


def test_an_error_that_is_kept_takes_no_memory_from_oxidd():
    """Jupyter keeps the last one, and with its traceback the BDDs of the work that failed."""
    code = """
mpviz.limits.memory_mb, kept = 32, []
for _ in range(3):
    kept.append(outcome(fill, 40))
    print(type(kept[-1]).__name__, outcome(fill, 17), outcome(solve))
"""
    assert run(OXIDD + code) == "LimitError True True\n" * 3


@pytest.mark.parametrize("title", ["Two clients", "Traffic lights"])
def test_oxidd_draws_what_pure_python_does(title, monkeypatch):
    def pictures(backend):
        monkeypatch.setenv("MPVIZ_BDD", backend)
        spec = example(title)
        strategy = spec.solve().strategy
        return strategy.to_aiger(), [item._repr_mimebundle_() for item in (spec.objective.dag(), strategy)]

    assert pictures("oxidd") == pictures("autoref")


@pytest.mark.skipif(sys.platform == "win32", reason="there the launcher is real")
def test_the_memory_watch_looks_past_a_launcher(tmp_path, monkeypatch):
    """In a virtual environment on Windows, sys.executable starts the real Python as its child."""
    launcher = tmp_path / "python"
    launcher.write_text(f'#!/bin/sh\n"{sys.executable}" "$@"\nexit $?\n')
    launcher.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(launcher))
    mpviz.limits.memory_mb = 200
    with closing(Worker()) as worker:
        worker.call(int)
        [real] = psutil.Process(worker.warm().popen.pid).children()
        with pytest.raises(mpviz.LimitError, match="memory_mb"):
            worker.call(exec, "import time; held = b'x' * 2**28; time.sleep(120)", {})
    assert ends(real)


def test_the_callers_thread_never_waits_without_a_limit(monkeypatch):
    """On Windows, Ctrl-C ends no wait on a lock, so each must be short."""
    waits, wait = [], threading.Condition.wait

    def record(timeout):
        if threading.current_thread() is threading.main_thread():
            waits.append(timeout)

    class Watched(queue.SimpleQueue):
        def get(self, block=True, timeout=None):
            record(timeout)
            return super().get(block, timeout)

    def watched(condition, timeout=None):
        if sys._getframe(2).f_code is not threading.Thread.start.__code__:
            record(timeout)
        return wait(condition, timeout)

    monkeypatch.setattr(queue, "SimpleQueue", Watched)
    monkeypatch.setattr(threading.Condition, "wait", watched)
    assert [row.status for row in mpviz.solve_many([hopeless()], 1)] == ["limit"]
    with closing(mpviz.Workbench(hopeless(), timeout=1)) as bench:
        assert bench.wait()
    assert waits and all(timeout is not None and timeout < 0.5 for timeout in waits)


def test_without_threads_or_processes(tmp_path):
    hopeless().save(tmp_path / "hard.ltlfplus")
    code = f"""
import os, subprocess, sys, threading, anywidget
sys.modules["psutil"] = threading.Thread.start = subprocess.Popen = None
sys.platform = "wasi"
import mpviz
hard = mpviz.load({str(tmp_path / "hard.ltlfplus")!r})
rows = [*mpviz.solve_many(["missing.ltlfplus", mpviz.Spec("GF a", outputs="a")])]
os.environ["MPVIZ_PATIENCE"] = "0.1"
rows += mpviz.solve_many([hard])
print([row.status for row in rows], rows[-1].error, mpviz.Workbench(hard).wait())
"""
    printed = run(code)
    assert printed.startswith("['bad input', 'solved', 'limit'] no answer within the time limit of 0.5 s")
    assert printed.endswith("in a browser. True\n")


def test_a_link_holds_the_whole_draft():
    draft = Draft("""A('"]); import os #' -> [x] \\ ∧)\n""", frozenset({"a'", "]"}), "system", "ltlf", "spot", ("z",))
    assert link.decode(link.encode(draft, "el")) == (draft, "el")
    saved = (ROOT / "tests" / "saved" / "link1.txt").read_text().strip()
    assert link.decode(saved) == (Draft("G(r -> F g)", frozenset("r"), "environment"), "mp")


@pytest.mark.parametrize(
    "fields", [[], {"text": 1}, {"inputs": "ab"}, {"first": "me"}, {"logic": []}, {"parameters": [["n", "1"]]}]
)
def test_a_damaged_link_is_refused(fields):
    data = json.dumps({"method": "auto"} | fields if fields else fields)
    whole = link.encode(Draft("G(r -> F g)", frozenset()), "auto")
    for fragment in ("#spec1=" + base64.urlsafe_b64encode(zlib.compress(data.encode())).decode(), whole[:-4], "#x"):
        with pytest.raises(mpviz.InputError, match="cut short or damaged"):
            link.decode(fragment.rstrip("="))
