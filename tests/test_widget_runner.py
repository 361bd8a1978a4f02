"""How widgets' work is queued, stopped and cleaned up."""

import threading
from contextlib import closing

import ipywidgets
import psutil
import pytest
from driving import find, shown, tabs, verdict
from samples import hopeless

import mpviz
from mpviz.widgets import jobs
from mpviz.widgets.jobs.subjects import pack
from mpviz.widgets.runner import BACKGROUND, Runner


def test_hopeless_work_is_stopped_replaced_or_timed_out():
    with closing(mpviz.Workbench(hopeless(), timeout=None)) as bench:
        assert not bench.wait(0.5)
        find(bench, "mpviz-formula").value = "A(b0)"
        assert "UNREALIZABLE" in verdict(bench)
        find(bench, "Undo").click()
        find(bench, "mpviz-formula").value = str(hopeless())
        assert not bench.wait(1)
        find(bench, "Stop").click()
        assert "Stopped" in verdict(bench)
    with closing(mpviz.Workbench(hopeless(), timeout=0.5)) as bench:
        assert "time limit of 0.5 s" in verdict(bench)


def test_a_dead_worker_is_replaced(bench):
    worker = bench._runner._worker.warm().popen
    worker.kill()
    worker.wait()
    find(bench, "mpviz-formula").value = "AE(req)"
    assert "UNREALIZABLE" in verdict(bench)


def test_two_workbenches_do_not_interfere(bench):
    with closing(mpviz.Workbench(hopeless(), timeout=None)) as other:
        find(bench, "mpviz-formula").value = "AE(req)"
        find(other, "Stop").click()
        assert "UNREALIZABLE" in verdict(bench)
        assert "Stopped" in verdict(other)


def test_200_edits_leak_nothing():
    def census():
        registry = getattr(ipywidgets.widgets.widget, "_instances", None)
        widgets = ipywidgets.Widget.widgets if registry is None else registry
        runners = [thread for thread in threading.enumerate() if thread.name == "mpviz runner"]
        return len(widgets), len(psutil.Process().children()), len(runners)

    before = census()
    with closing(mpviz.Workbench()) as bench:
        assert bench.wait(60)
        opened = census()
        for n in range(200):
            find(bench, "mpviz-formula").value = f"AE(req) -> AE(v{n})" + " &" * (n % 7 == 0)
            tabs(bench).select([*tabs(bench).panels][n % 9])
            if n % 9 == 0:
                assert bench.wait(60)
        assert "v199" in shown(bench)
        assert census() == opened
    assert census() == before


def test_nothing_is_sent_from_a_thread_of_ours(monkeypatch):
    senders = set()
    monkeypatch.setattr(ipywidgets.Widget, "_send", lambda *_, **__: senders.add(threading.current_thread()))
    with closing(mpviz.Workbench(hopeless(), timeout=1)) as bench:
        assert "time limit" in verdict(bench)
    assert senders == {threading.current_thread()}


def test_all_that_follows_a_reading_is_queued_at_once(bench, monkeypatch):
    tabs(bench).select("Simplify")
    assert bench.wait(60)
    runner, run, ran = bench._runner, bench._runner._run, []

    def noted(channel, job):
        ran.append((channel, len(runner._jobs)))
        run(channel, job)

    monkeypatch.setattr(runner, "_run", noted)
    find(bench, "mpviz-formula").value = "AE(grant) & A(req | spare)"
    assert "auto: after the rules" in shown(bench)
    assert [channel for channel, _ in ran] == ["verdict", "verdict", "view", "reason", "sizes", "extra"]
    assert ran[1] == ("verdict", 5)


def test_a_mistake_is_shown_only_if_it_is_still_there_after_a_pause(bench, monkeypatch):
    assert bench.wait(60)
    submit, editor, banners = bench._runner.submit, find(bench, "mpviz-formula"), []

    def and_the_next_key(*args, **options):
        submit(*args, **options)
        if options.get("failed") == bench._unreadable and editor.value == "AE(grant":
            editor.value = "AE(grant)"

    monkeypatch.setattr(bench._runner, "submit", and_the_next_key)
    find(bench, "mpviz-verdict").observe(lambda change: banners.append(change.new), "html")
    editor.value = "AE(grant"
    assert "✓ REALIZABLE" in verdict(bench) and not any("column" in banner for banner in banners)
    editor.value = "AE(grant) &"
    assert "column" in verdict(bench)


def test_a_notebook_that_is_run_with_no_page_saves_the_verdict_and_picture():
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell("import mpviz\nmpviz.Workbench()")])
    nbclient.NotebookClient(notebook).execute()
    saved = str(notebook.metadata.widgets)
    assert "✓ REALIZABLE" in saved and "<svg" in saved and "Starting…" not in saved


def test_a_background_job_gives_way_and_runs_again():
    answers, runner = [], Runner(None)
    with closing(runner):
        runner.submit(
            BACKGROUND, jobs.reading.verdict, pack(hopeless()), "auto", done=answers.append, failed=answers.append
        )
        while not runner._jobs[BACKGROUND].progress:
            runner.deliver(0.05)
        runner.submit("verdict", abs, -1, done=answers.append, failed=answers.append)
        while not answers:
            runner.deliver(0.05)
        assert answers == [1]
        assert BACKGROUND in runner._jobs
