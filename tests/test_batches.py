import copyreg
import csv
import json
import os
import re
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from multiprocessing import get_context
from unittest.mock import patch

import psutil
import pytest
from samples import ends, family, hopeless

import mpviz
from mpviz.running.worker import Worker, WorkerDied

ENDLESS_C_CALL = re.fullmatch, "(a+)+", "a" * 80 + "b"


def workers(parent=None):
    return [child for child in psutil.Process(parent).children() if "serving" in " ".join(child.cmdline())]


def check_a_mixed_batch(tmp_path, executor=None):
    """Only a hopeless spec gets a time limit: on a busy machine, any other could meet it."""
    [late] = mpviz.solve_many([hopeless()], timeout=0.2, executor=executor)
    assert late.status == "limit" and "time limit" in late.error
    deep = mpviz.Spec("A(" + "X " * 60 + "a)", inputs=[])
    lost = family("deadline_lost", 2).save(tmp_path / "lost")
    mpviz.limits.nesting = 50
    results = mpviz.solve_many([family("streett", 2), deep, tmp_path / "missing.ltlfplus", lost], executor=executor)
    assert [(r.realizable, r.status) for r in results] == [
        (True, "solved"),
        (None, "limit"),
        (None, "bad input"),
        (False, "solved"),
    ]


def test_each_problem_costs_only_its_own_row(tmp_path, capsys):
    check_a_mixed_batch(tmp_path)
    assert "/4" in capsys.readouterr().err
    assert not workers()


def test_a_crash_costs_only_its_own_row():
    def kill_the_busy_one():
        while not (busy := [worker for worker in workers() if worker.cpu_times().user > 2]):
            time.sleep(0.1)
        busy[0].kill()

    threading.Thread(target=kill_the_busy_one, daemon=True).start()
    results = mpviz.solve_many([hopeless(), *[family("exists", 2)] * 3], timeout=600)
    assert [result.status for result in results] == ["crashed", "solved", "solved", "solved"]


def test_on_a_process_pool(tmp_path):
    with ProcessPoolExecutor(2, mp_context=get_context("spawn")) as pool:
        check_a_mixed_batch(tmp_path, pool)


@patch.dict(copyreg.dispatch_table)  # Dask changes how every exception is pickled
def test_on_a_dask_cluster(tmp_path):
    from dask.distributed import Client

    with Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as client:
        check_a_mixed_batch(tmp_path, client.get_executor())


def test_from_a_script_with_no_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import mpviz\nprint(mpviz.solve_many([mpviz.Spec('AE(a)', inputs='a')] * 3, progress=False).summary())"
    )
    result = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=60)
    assert (result.stdout, result.stderr) == ("3 unrealizable.\n", "")


def test_tables_keep_text_as_text(tmp_path):
    results = mpviz.solve_many(["=SUM(1,2).ltlfplus", mpviz.Spec('A("<b>,")', inputs=[])])
    results.save(tmp_path / "t.csv")
    results.save(tmp_path / "t.json")
    assert [row["name"] for row in csv.DictReader((tmp_path / "t.csv").read_text().splitlines())] == [
        "'=SUM(1,2).ltlfplus",
        'A("<b>,")',
    ]
    assert [row["realizable"] for row in json.loads((tmp_path / "t.json").read_text())] == [None, True]
    assert "&lt;b&gt;" in results._repr_mimebundle_()["text/html"]


def test_a_worker_is_stopped_inside_c_and_replaced():
    with closing(Worker()) as worker:
        first = worker.call(os.getpid)
        assert worker.call(os.getpid) == first
        with pytest.raises(mpviz.LimitError, match="time limit"):
            worker.call(*ENDLESS_C_CALL, timeout=0.3)
        with pytest.raises(WorkerDied):
            worker.call(os._exit, 1)
        mpviz.limits.memory_mb = 1
        with pytest.raises(mpviz.LimitError, match="memory_mb"):
            worker.call(time.sleep, 30)
    assert not psutil.pid_exists(first)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has CUDD, and with it calls that hold the GIL")
def test_a_busy_worker_does_not_outlive_a_killed_parent():
    code = (
        "import os, re; from mpviz.running.worker import Worker; worker = Worker()\n"
        f"print(worker.call(os.getpid), flush=True); worker.call(re.fullmatch, *{ENDLESS_C_CALL[1:]})"
    )
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE) as parent:
        child = psutil.Process(int(parent.stdout.readline()))
        idle = child.cpu_times().user
        while child.cpu_times().user < idle + 0.1:
            time.sleep(0.05)
        parent.kill()
    assert ends(child)
