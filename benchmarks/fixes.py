"""What `fixes()` finds for everyday drafts, unrealizable Spectra specs, and realizable ones less an assumption.

    python benchmarks/fixes.py FOLDER [--every N M]

FOLDER has the specs and their verdicts.jsonl. Only those that are decided within a second count.
"""

import argparse
import json
from collections import Counter
from contextlib import closing, suppress
from pathlib import Path

from declarations import EXAMPLES
from report import table

import mpviz
from mpviz.analysis.sharing import assumed
from mpviz.analysis.variants import Variants
from mpviz.errors import WorkerDied
from mpviz.logic.formula import neg
from mpviz.running.worker import Worker

QUICK, SECONDS, SHORT = 1, 10, 160
DRAFTS = {
    "The washer without `drains`": ("washer", "assume drains", "#"),
    "The washer with a weaker `latch`": ("washer", "(lock | go)", "lock"),
    "The rover with a battery of 7": ("rover", "capacity = 8", "capacity = 7"),
    "The crossing without `gaps`": ("crossing", "assume gaps", "#"),
}


def first_three(name, old, new):
    fixes = mpviz.Spec((EXAMPLES / f"{name}.mpviz").read_text().replace(old, new)).solve().fixes(SECONDS)
    return "; ".join(f"{fix.kind} `{fix.text}`" for fix in fixes[:3])


def decided(spec):
    with suppress(mpviz.LimitError):
        return spec.solve(timeout=QUICK)
    return None


def is_quick(path):
    return decided(mpviz.load(path)) is not None


def unrealizable(path):
    spec, has_core = mpviz.load(path), False
    with suppress(mpviz.LimitError):
        has_core = bool(spec.solve().explain(SECONDS).parts)
    fixes = spec.solve().fixes(SECONDS)
    short = [fix for fix in fixes if fix.kind == "assume" and len(fix.text) <= SHORT]
    return short[:1] or fixes[:1], {
        "a core": has_core,
        "some fix": bool(fixes),
        "not found to be contradictory": not fixes.contradictory,
        f"an assumption of at most {SHORT} characters": bool(short),
        "one that leaves no requirement idle": any(not fix.idle for fix in short),
    }


def without_an_assumption(path):
    """The first that is needed is taken out."""
    spec = mpviz.load(path)
    drafts = (decided(spec.replace({name: None})) for name, part in spec.parts.items() if part.assumed)
    solution = next((draft for draft in drafts if draft is not None and not draft.realizable), None)
    if solution is None:
        return [], {}
    fixes, variants = solution.fixes(SECONDS), Variants(spec.problem)
    found = [fix for fix in fixes if fix.kind == "assume"]
    return found[:1] or fixes[:1], {
        "a needed assumption": True,
        "some fix": bool(fixes),
        "an assumption": bool(found),
        "one that leaves no requirement idle": any(not fix.idle for fix in found),
        "one that is no stronger than what was taken out": any(
            not variants.possible(assumed(spec.model), neg(assumed(fix.spec.model))) for fix in found
        ),
    }


def described(trial, path):
    """A worker's answer is pickled, and a fix's spec would be read again."""
    best, results = trial(path)
    return repr(best), results


def main():
    from fixes import described, is_quick, unrealizable, without_an_assumption  # by a name that a worker can import

    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument(
        "--every", type=int, nargs=2, default=[1, 1], help="a sample: every Nth unrealizable, and Mth realizable"
    )
    options = parser.parse_args()
    cases = list(map(json.loads, (options.folder / "verdicts.jsonl").read_text().splitlines()))
    print(
        table(["draft", "first fixes"], [[title, first_three(*draft)] for title, draft in DRAFTS.items()]), flush=True
    )
    with closing(Worker()) as worker:
        for verdict, trial in ((False, unrealizable), (True, without_an_assumption)):
            counts = Counter()
            for case in [case for case in cases if case["realizable"] is verdict][:: options.every[verdict]]:
                path = options.folder / case["file"]
                with suppress(mpviz.LimitError, mpviz.InputError, WorkerDied):  # some lack a file that they import
                    if worker.call(is_quick, path, timeout=5 * QUICK):
                        counts[f"decided within {QUICK} s"] += 1
                        best, results = worker.call(described, trial, path, timeout=6 * SECONDS)
                        counts.update({"finished": 1} | {title: int(value) for title, value in results.items()})
                        print(case["file"], *map(int, results.values()), best, flush=True)
            print(
                table(["realizable" if verdict else "unrealizable", "specs"], [[k, str(n)] for k, n in counts.items()])
            )


if __name__ == "__main__":
    main()
