"""Run the benchmark families, and any folders of spec files, and write a table and plots.

Each run is a process of its own, with a time and a memory cap. A tool's sizes stop at its first failure. The exit
status is 1 if mpviz gave a wrong verdict.
"""

import argparse
import contextlib
import csv
import importlib.util
import json
import math
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import families
import instances
import report
import tools

import mpviz
from mpviz.running.batch import spec_files

SIZES = [*range(2, 11), 12, 14, 16, 20, 24, 32, 40, 48, 64, 100, 200, 400, 1000, 4000]
RANDOM = Path(__file__).parent.parent / "tests" / "cases" / "random.jsonl"


def options():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--families", nargs="*", choices=list(families.FAMILIES))
    parser.add_argument("--sizes", nargs="+", type=int, default=SIZES)
    parser.add_argument(
        "--tools",
        nargs="+",
        help="default: auto mp el spot oxidd autoref, and those whose path is given; for --tlsf, auto",
    )
    parser.add_argument("--files", nargs="*", type=Path, default=[], help="folders; a verdicts.jsonl in one is checked")
    parser.add_argument("--tlsf", type=Path, help="a folder of TLSF instances, listed in its verdicts.jsonl")
    parser.add_argument(
        "--controllers", action="store_true", help="with --tlsf: also size controllers and time verify()"
    )
    parser.add_argument("--random", action="store_true", help="also time the random specs in this process")
    parser.add_argument("--lydiasyft", help="the path of LydiaSyftEL")
    parser.add_argument("--ltlsynt", help="the path of ltlsynt")
    parser.add_argument("--acacia", help="the path of a Python that has acacia-boomslang")
    parser.add_argument("--timeout", type=float, default=10, help="seconds for each run")
    parser.add_argument("--memory", type=int, default=2048, help="MiB for each run")
    parser.add_argument("--out", type=Path, default=Path(__file__).parent / "results")
    chosen = parser.parse_args()
    if chosen.families is None:
        chosen.families = [] if chosen.tlsf else list(families.FAMILIES)
    return chosen


def folder_cases(folder):
    """Each file with its verdict when the system moves first, or None where that is not known."""
    if not (folder / "verdicts.jsonl").exists():
        return [(path, None) for path in spec_files(folder)]
    listed = map(json.loads, (folder / "verdicts.jsonl").read_text().splitlines())
    return [(folder / case["file"], case["realizable"]["system"]) for case in listed if "realizable" in case]


def time_random_specs():
    mpviz.Spec("A(a)", inputs="a").solve()
    times = []
    for case in map(json.loads, RANDOM.read_text().splitlines()):
        for first, realizable in case["realizable"].items():
            started = time.perf_counter()
            solution = mpviz.Spec(case["formula"], case["inputs"], case["outputs"], first, case["logic"]).solve()
            times.append(1000 * (time.perf_counter() - started))
            if solution.realizable != realizable:
                sys.exit(f"wrong verdict: {case}")
    return f"\n{len(times)} random specs: median {statistics.median(times):.1f} ms, slowest {max(times):.0f} ms.\n"


def runs(chosen, commands, scratch):
    def run(tool, group, case, path, expected):
        result = tools.measure(tool, commands[tool](path, scratch), expected, chosen.timeout, chosen.memory, scratch)
        print(group, case, tool, *result, file=sys.stderr, flush=True)
        return {"group": group, "case": case, "tool": tool, **result._asdict()}

    for name in chosen.families:
        for tool in commands:
            for n in chosen.sizes:
                yield (
                    row := run(tool, name, n, families.write(name, n, scratch), families.FAMILIES[name](n).realizable)
                )
                if row["status"] != "ok":
                    break
    for folder in chosen.files:
        for path, expected in folder_cases(folder):
            for tool in commands:
                yield run(tool, folder.name, path.relative_to(folder).as_posix(), path, expected)


def instance_runs(chosen, commands, scratch):
    wanted = chosen.tools or ["auto", *commands.keys() & {"acacia", "ltlsynt"}]
    for instance in instances.read(chosen.tlsf):
        results = {}
        for tool in filter(commands.__contains__, wanted):
            command = commands[tool](instance.path, scratch, instance.parameters)
            results[tool] = tools.measure(tool, command, instance.realizable, chosen.timeout, chosen.memory, scratch)
        if "ltlsynt" not in results:
            results[instances.LISTED] = instance.listed_run(chosen.timeout)
        for tool, result in results.items():
            print(instance.name, tool, *result, file=sys.stderr, flush=True)
            yield {"group": instance.family, "case": instance.name, "tool": tool, **result._asdict()}


def controllers(chosen, rows, scratch):
    """Controllers' sizes against the listed ones, and how often a quickly solved instance is also verified."""
    times = {row["case"]: row["seconds"] for row in rows if (row["tool"], row["status"]) == ("auto", "ok")}
    sizes, verified, circuit = [], [], scratch / "controller.aag"
    for instance in instances.read(chosen.tlsf):

        def passes(*options, instance=instance):
            with contextlib.suppress(subprocess.TimeoutExpired):
                return (
                    subprocess.run(
                        tools.solve(instance.path, instance.parameters, *options),
                        capture_output=True,
                        timeout=chosen.timeout,
                    ).returncode
                    < 2
                )
            return False

        if instance.sizes and instance.name in times and passes("--strategy", circuit):
            sizes.append((instance, instances.circuit_size(circuit.read_text())))
            print(instance.name, "latches plus gates", sizes[-1][1], instance.sizes, file=sys.stderr, flush=True)
        if times.get(instance.name, math.inf) <= 2:
            verified.append(passes("--verify"))
    return f"\n{instances.by_reference(sizes)}\nVerified: {sum(verified)} of the {len(verified)} decided in 2 s.\n"


def main():
    chosen = options()
    commands = tools.commands(chosen.lydiasyft, chosen.ltlsynt, chosen.acacia)
    if unknown := set(chosen.tools or ()) - set(commands):
        sys.exit(f"unknown tools {sorted(unknown)}; there are {list(commands)}")
    commands = {tool: commands[tool] for tool in chosen.tools or commands}
    if "spot" in commands and importlib.util.find_spec("spot") is None:
        print("spottl is not installed, so Spot is left out", file=sys.stderr)
        del commands["spot"]
    chosen.out.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as folder, (chosen.out / "runs.csv").open("w", newline="", buffering=1) as file:
        writer, scratch = csv.DictWriter(file, ["group", "case", "tool", *tools.Run._fields]), Path(folder)
        writer.writeheader()

        def recorded(rows):
            for row in rows:
                writer.writerow(row)
                yield row

        rows = list(recorded(runs(chosen, commands, scratch)))
        listed = list(recorded(instance_runs(chosen, commands, scratch))) if chosen.tlsf else []
        table = report.tables(rows, list(commands)) + instances.by_family(listed)
        table += controllers(chosen, listed, scratch) if listed and chosen.controllers else ""
    table += time_random_specs() if chosen.random else ""
    (chosen.out / "table.md").write_text(table)
    report.plot(rows, list(commands), chosen.out / "families.png")
    if listed:
        instances.cactus(listed, chosen.out / "cactus.png")
    print(table)
    sys.exit(any(row["status"] == "wrong" and row["tool"] in tools.OURS for row in rows + listed))


if __name__ == "__main__":
    main()
