import csv
import subprocess
import sys

import pytest
from samples import family, hopeless

import mpviz
from mpviz.cli import run


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    mpviz.Spec("A(G(o <-> i))", inputs="i").save("copy.ltlfplus")

    def call(*arguments):
        return run(arguments), *capsys.readouterr()

    return call


@pytest.mark.parametrize(
    ("arguments", "status", "first_line"),
    [
        (["copy.ltlfplus"], 1, "UNREALIZABLE"),
        (["copy.ltlfplus", "--first", "environment", "--method", "el", "--timeout", "60"], 0, "REALIZABLE"),
        (["copy.ltlfplus", "--outputs", "i,o"], 0, "REALIZABLE"),
        (["-i", "copy.ltlfplus", "-p", "copy.part", "-s", "0", "-g", "1"], 0, "REALIZABLE"),
        (["-i", "copy.ltlfplus", "-p", "copy.part", "-s", "1", "-g", "0"], 1, "UNREALIZABLE"),
        (["--formula", "AE(a) -> AE(c)", "--inputs", "a,b", "--outputs", "c"], 0, "REALIZABLE"),
        (["copy.ltlfplus", "--limit", "formula_size=5"], 3, "UNKNOWN"),
    ],
)
def test_verdicts(cli, arguments, status, first_line):
    code, out, _ = cli("solve", *arguments)
    assert (code, out.splitlines()[0]) == (status, first_line)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "give spec files"),
        (["nope.ltlfplus"], "there is no file"),
        (["--formula", "A(a &", "--inputs", "a", "--timeout", "60"], "line 1, column 5"),
        (["copy.ltlfplus", "--strategy", "out.txt"], ".hoa"),
        (["copy.ltlfplus", "--strategy", "no/out.hoa"], "no folder"),
        (["copy.ltlfplus", "--first", "system", "-s", "0"], "contradict"),
        (["copy.ltlfplus", "--limit", "nesting=many"], "whole number"),
        (["copy.ltlfplus", "--timeout", "nan"], "positive"),
    ],
)
def test_bad_input(cli, arguments, message):
    code, out, err = cli("solve", *arguments)
    assert (code, out) == (2, "")
    assert message in err


@pytest.mark.parametrize(("suffix", "start"), [("hoa", "HOA: v1"), ("aag", "aag "), ("py", '"""'), ("dot", "digraph")])
def test_strategies_are_written(cli, tmp_path, suffix, start):
    code, out, _ = cli("solve", "copy.ltlfplus", "--strategy", f"out.{suffix}", "--explain", "--timeout", "60")
    assert code == 1
    assert "turn order" in out
    assert (tmp_path / f"out.{suffix}").read_text().startswith(start)


def test_a_batch(cli, tmp_path):
    family("streett", 2).save(tmp_path / "fair")
    (tmp_path / "orphan.ltlfplus").write_text("A(a)")
    code, out, _ = cli("solve", ".", "--save", "table.csv")
    assert code == 2
    assert [line.split()[0] for line in out.splitlines()] == ["UNREALIZABLE", "REALIZABLE", "UNKNOWN"]
    with (tmp_path / "table.csv").open() as table:
        assert [row["status"] for row in csv.DictReader(table)] == ["solved", "solved", "bad input"]


def test_the_real_command_stops_hard_with_no_traceback(tmp_path, backend):
    path = hopeless().save(tmp_path / "slow")
    command = [sys.executable, "-m", "mpviz", "solve", path, "--timeout", "1"]
    result = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert (result.returncode, result.stdout) == (3, "UNKNOWN\n")
    assert len(result.stderr.splitlines()) == 1


def test_verify(cli):
    assert cli("solve", "--formula", "G(r -> F g)", "--inputs", "r", "--verify")[:2] == (0, "REALIZABLE\nVERIFIED\n")
    assert cli("solve", "copy.ltlfplus", "--verify")[:2] == (1, "UNREALIZABLE\nVERIFIED\n")


def test_long_work_shows_its_stage_only_on_a_terminal(cli, monkeypatch):
    monkeypatch.setattr("mpviz.cli.steps._QUIET_SECONDS", -1)
    assert "\r" not in cli("solve", "copy.ltlfplus", "--timeout", "60")[2]
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "\rsolving... " in cli("solve", "copy.ltlfplus")[2]


def test_the_other_turn_order_is_named_when_nobody_chose_one(cli, tmp_path):
    (tmp_path / "echo.ltl").write_text("G(req <-> grant)")
    (tmp_path / "echo.part").write_text(".inputs req\n.outputs grant")
    assert cli("solve", "echo.ltl")[:2] == (1, "UNREALIZABLE\n")
    for chosen in ([], ["--first", "system"]):
        for more in ([], ["echo.ltl"]):
            assert ("other turn order wins" in cli("solve", "echo.ltl", *more, *chosen)[2]) == (not chosen)
    assert not cli("solve", "--formula", "G req", "--inputs", "req")[2]
