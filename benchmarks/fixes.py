"""What `fixes()` finds for everyday drafts, unrealizable Spectra specs, and realizable ones less an assumption.

    python benchmarks/fixes.py FOLDER [--only drafts|unrealizable|realizable]

FOLDER has the Spectra specs and their verdicts.jsonl. Only those that are decided within a second count.
"""

import argparse
import json
import time
from collections import Counter
from contextlib import closing, suppress
from pathlib import Path

from declarations import EXAMPLES
from report import table

import mpviz
from mpviz.analysis.fixes.editing import edited
from mpviz.analysis.fixes.prospects import Prospects
from mpviz.analysis.sharing import assumed
from mpviz.analysis.variants import Variants
from mpviz.budget import metered
from mpviz.errors import WorkerDied
from mpviz.logic.formula import conj, neg
from mpviz.running.worker import Worker
from mpviz.specs.edits import with_parts
from mpviz.specs.sides import unstrict

QUICK, SECONDS, PATIENT, SHORT = 1, 10, 60, 160
DRAFTS = {
    "The washer without `drains`": ("washer", "assume drains", "#"),
    "The washer with a weaker `latch`": ("washer", "(lock | go)", "lock"),
    "The rover with a battery of 7": ("rover", "capacity = 8", "capacity = 7"),
    "The crossing without `gaps`": ("crossing", "assume gaps", "#"),
}
ROBOT = """
input call[12], open
output at in 0..12
start: at = 0
move[i in 0..12]: G(at = i -> at' <= i + 1 & at' >= i - 1)
gate: G(at = 4 & !open -> at' <= 4)
serve[i in 0..11]: G(call[i] -> F at = i + 1)
"""


def timed(function, *args):
    start = time.perf_counter()
    return function(*args), time.perf_counter() - start


def drafts():
    rows = []
    for title, (name, old, new) in DRAFTS.items():
        fixes = mpviz.Spec((EXAMPLES / f"{name}.mpviz").read_text().replace(old, new)).solve().fixes(SECONDS)
        rows.append([title, "; ".join(f"{fix.kind} `{fix.text}`" for fix in fixes[:3])])
    print(table(["draft", "first fixes"], rows))
    solution, verdict = timed(mpviz.Spec(ROBOT).solve)
    core, alone = timed(core_of, solution)
    _, whole = timed(solution.explain)
    row = ["12 wards", f"{verdict:.2f} s", f"{len(core)} parts in {alone:.2f} s", f"{whole:.2f} s"]
    print(table(["robot", "verdict", "core", "explain(), with the play"], [row]), flush=True)


def draft(path, without=None):
    """An assumption is taken out of the text, so that the spec stays in Spectra."""
    spec = mpviz.load(path)
    return edited(spec, with_parts(spec.model, {without: None}), {without: None}) if without else spec


def verdict(path, without=None):
    return draft(path, without).solve(timeout=QUICK).realizable


def assumptions(path):
    return [name for name, part in mpviz.load(path).parts.items() if part.assumed]


def core_of(solution):
    """As `explain()` finds it, before it looks for a losing play."""
    with metered(SECONDS):
        return Variants(solution.problem, solution.stats.shortcuts).core


def has_a_core(path):
    return bool(core_of(mpviz.load(path).solve()))


def has_a_play(path):
    return mpviz.load(path).solve().explain(SECONDS).play is not None


def can_be_mended(path):
    problem = mpviz.load(path).problem
    game = Variants(problem).game
    return Prospects(game, problem.model, game.required).can_be_mended()


def found(path, without=None):
    """Each fix's kind, text and idle requirements; and the seconds. A whole fix would be read again by the caller."""
    fixes, seconds = timed(draft(path, without).solve().fixes, SECONDS)
    return [(fix.kind, fix.text, fix.idle) for fix in fixes], seconds


def is_implied(path, lines):
    """By the spec's own assumptions, given the rules of its auxiliary variables."""
    spec = mpviz.load(path)
    both = mpviz.Spec.of(spec.source._replace(text=f"{spec.source.text}\n{lines}"))
    new = conj(part.meaning for name, part in both.model.parts.items() if name not in spec.model.parts)
    rules = (unstrict(part).meaning for part in spec.model.parts.values() if part.serves)
    return not Variants(both.problem).possible(assumed(spec.model), *rules, neg(new))


def unrealizable(ask, path):
    fixes, seconds = ask("found", path) or ([], PATIENT)
    idle = [idle for kind, text, idle in fixes if kind == "assume" and len(text) <= SHORT]
    return fixes, {
        "a core": bool(ask("has_a_core", path)),
        "a losing play too": bool(ask("has_a_play", path, timeout=SECONDS + 1)),
        "some fix": bool(fixes),
        "an assumption can mend it, or that is not known": bool(idle) or ask("can_be_mended", path) is not False,
        f"an assumption of at most {SHORT} characters": bool(idle),
        "one that also leaves no requirement idle": () in idle,
        f"took over {SECONDS + 1} s": seconds > SECONDS + 1,
    }


def realizable(ask, path):
    """The first assumption is taken out without which the spec is found unrealizable within a second."""
    names = ask("assumptions", path)
    if not (needed := next((name for name in names if ask("verdict", path, name, timeout=5) is False), None)):
        return [], {}
    fixes, seconds = ask("found", path, needed) or ([], PATIENT)
    proposed = [(text, idle) for kind, text, idle in fixes if kind == "assume"]
    implied = [ask("is_implied", path, text) for text, _ in proposed]
    return fixes, {
        "a needed assumption": True,
        "some fix": bool(fixes),
        "an assumption": bool(proposed),
        "one that leaves no requirement idle": any(not idle for _, idle in proposed),
        "one that is no stronger than what was taken out": any(implied),
        "the first is no stronger": any(implied[:1]),
        f"took over {SECONDS + 1} s": seconds > SECONDS + 1,
    }


def run(trial, paths):
    import fixes as module  # by a name that a worker can import

    def ask(name, *args, timeout=PATIENT):
        """None if there is no answer. Some files lack one that they import."""
        with suppress(mpviz.LimitError, mpviz.InputError, WorkerDied):
            return worker.call(getattr(module, name), *args, timeout=timeout)

    counts = Counter({"all": len(paths)})
    with closing(Worker()) as worker:
        for path in paths:
            if ask("verdict", path, timeout=5) is not None:
                fixes, results = trial(ask, path)
                counts.update({f"decided within {QUICK} s": 1} | {title: int(yes) for title, yes in results.items()})
                print(path.name, *map(int, results.values()), fixes[:1], flush=True)
    print(table([trial.__name__, "specs"], [[title, str(number)] for title, number in counts.items()]))


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", choices=["drafts", "unrealizable", "realizable"])
    options = parser.parse_args()
    cases = list(map(json.loads, (options.folder / "verdicts.jsonl").read_text().splitlines()))
    if options.only in (None, "drafts"):
        drafts()
    for trial, wanted in ((unrealizable, False), (realizable, True)):
        if options.only in (None, trial.__name__):
            run(trial, [options.folder / case["file"] for case in cases if case["realizable"] is wanted])


if __name__ == "__main__":
    main()
