"""Specs and games that several test files use."""

import json
import os
import time
from functools import partial
from pathlib import Path

import families
import psutil
import pytest

import mpviz
from mpviz.widgets.gallery import GALLERY

ROOT = Path(__file__).parent.parent
# Third-party files are not part of the project. MPVIZ_CASES names a folder that has them.
CORPORA = ROOT.joinpath(os.environ.get("MPVIZ_CASES", "../shared/cases"))
METHODS = ["auto", "el", "mp"]
PAPER_OBJECTIVE = "(GF a & GF b & G d) | (FG !b & F c)"
PAPER_TREE = "(FG !a | GF b) & (FG !a | FG !d) & GF c"


def cases(name):
    return [json.loads(line) for line in (ROOT / "tests" / "cases" / f"{name}.jsonl").read_text().splitlines()]


def corpus(name):
    if not (CORPORA / name).is_dir():
        pytest.skip("the third-party example files are not here")
    return CORPORA / name


def instances():
    """Each SYNTCOMP instance's entry, with a function that loads it."""
    folder = corpus("syntcomp")
    for case in map(json.loads, (folder / "verdicts.jsonl").read_text().splitlines()):
        yield case, partial(mpviz.load, folder / case["file"], parameters=case["parameters"])


def specs(chosen):
    """Each case in both turn orders, with its verdict."""
    for case in chosen:
        for first, realizable in case["realizable"].items():
            yield mpviz.Spec(case["formula"], case["inputs"], case["outputs"], first, case["logic"]), realizable


def family(name, n):
    case = families.FAMILIES[name](n)
    return mpviz.Spec(case.formula, case.inputs, case.outputs, logic="ppltl" if case.past else "ltlf", dialect="lydia")


def hopeless():
    """The system must count to 2^40."""
    return family("counter_forced", 40)


def ends(process):
    """Whether a process ends by itself. One that does not is killed. An orphan may stay as a zombie."""
    try:
        for _ in range(1200):
            if not process.is_running() or process.status() == psutil.STATUS_ZOMBIE:
                return True
            time.sleep(0.05)
        process.kill()
    except psutil.NoSuchProcess:
        return True
    return False


def paper_game():
    return mpviz.Game(
        system={1: {"d"}, 3: {"a", "d"}, 5: {"a"}, 6: {"c"}},
        environment={2: {"c", "d"}, 4: {"b", "d"}},
        edges=[(1, 2), (2, 1), (1, 3), (3, 1), (1, 4), (4, 1), (4, 5), (5, 4), (5, 6), (6, 5), (2, 4)],
        objective=mpviz.Objective(PAPER_OBJECTIVE),
    )


def example(title):
    return mpviz.Spec.of(GALLERY[title].draft.source())


def load_spectra(folder, text):
    (folder / "spec.spectra").write_text(text)
    return mpviz.load(folder / "spec.spectra")
