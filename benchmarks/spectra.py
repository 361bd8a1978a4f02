"""Solve a folder of Spectra files, listed in its `verdicts.jsonl`, and compare with Spectra's listed times.

Each file gets a process of its own and a cap on its CPU seconds. Like the listed times, ours leave out parsing and
start-up. The exit status is 1 if a verdict is wrong.
"""

import argparse
import json
import multiprocessing
import signal
import statistics
import sys
import time
from pathlib import Path

import mpviz

QUICK, SLOW = 2, 0.3  # seconds: of ours, to be worth verifying; of Spectra's, to be worth comparing


def work(path, timeout, verify, pipe):
    signal.setitimer(signal.ITIMER_PROF, timeout)
    try:
        spec = mpviz.load(path)
        started = time.process_time()
        solution = spec.solve()
        pipe.send({"realizable": solution.realizable, "seconds": (seconds := time.process_time() - started)})
        if verify and seconds <= QUICK:
            pipe.send({"verified": solution.strategy.verify()})
    except (mpviz.InputError, mpviz.LimitError) as error:
        pipe.send({"error": str(error).splitlines()[0]})


def measure(path, timeout, verify):
    ours, theirs = multiprocessing.Pipe()
    process = multiprocessing.get_context("fork").Process(target=work, args=(path, timeout, verify, theirs))
    process.start()
    process.join()
    found = {}
    while ours.poll():
        found |= ours.recv()
    return found


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--timeout", type=float, default=10)
    parser.add_argument("--verify", action="store_true", help="also verify what is solved quickly")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take every Nth file")
    chosen = parser.parse_args()
    mpviz.Spec("module Warm sys boolean b; gar b;").solve()
    runs = []
    for case in map(json.loads, (chosen.folder / "verdicts.jsonl").read_text().splitlines()[:: chosen.every]):
        runs.append((case, found := measure(chosen.folder / case["file"], chosen.timeout, chosen.verify)))
        print(case["file"], case.get("spectra"), found, file=sys.stderr, flush=True)
    decided = [(case, found) for case, found in runs if "seconds" in found]
    wrong = sum(case["realizable"] != found["realizable"] for case, found in decided)
    slow = [(case, found) for case, found in runs if (case.get("spectra") or 0) > SLOW]
    ratios = [found.get("seconds", chosen.timeout) / case["spectra"] for case, found in slow]
    print(f"Decided: {len(decided)} of {len(runs)}, {wrong} wrongly.")
    if ratios:
        print(f"Our time over Spectra's, on {len(ratios)} slow files: {statistics.geometric_mean(ratios):.2f}.")
    if chosen.verify:
        quick = [found for _, found in decided if found["seconds"] <= QUICK]
        print(f"Verified: {sum('verified' in found for found in quick)} of the {len(quick)} solved in {QUICK} s.")
    sys.exit(wrong > 0)


if __name__ == "__main__":
    main()
