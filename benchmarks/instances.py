"""A folder of TLSF instances, listed in its `verdicts.jsonl`, as a table by family and a cactus plot."""

import json
import re
import statistics
from pathlib import Path
from typing import NamedTuple

from matplotlib.figure import Figure
from report import STYLES, table
from tools import Run

LISTED = "ltlsynt (listed)"
REFERENCES = ("smallest", "best")


class Instance(NamedTuple):
    """`listed` is the time that the list gives for ltlsynt, and `sizes` the latches plus gates of its controllers."""

    path: Path
    parameters: dict[str, int]
    realizable: bool | None
    family: str
    listed: float | None
    sizes: dict[str, int]

    @property
    def name(self):
        return self.path.stem + "".join(f" {name}={value}" for name, value in self.parameters.items())

    def listed_run(self, timeout):
        return (
            Run("ok", self.listed, 0) if self.listed is not None and self.listed <= timeout else Run("time", timeout, 0)
        )


def read(folder):
    """An instance's family is its top folder, or else its name without the numbers."""
    for case in map(json.loads, (folder / "verdicts.jsonl").read_text().splitlines()):
        file = Path(case["file"])
        family = file.parts[0] if len(file.parts) > 1 else re.sub(r"[\d_]+$", "", file.stem)
        sizes = {key: case[key] for key in REFERENCES if case.get(key) is not None}
        known = case.get("realizable"), family, case.get("ltlsynt"), sizes
        yield Instance(folder / file, case.get("parameters", {}), *known)


def _times(rows, tool):
    return sorted(row["seconds"] for row in rows if (row["tool"], row["status"]) == (tool, "ok"))


def by_family(rows):
    """How many instances each tool decided."""
    tools = list(dict.fromkeys(row["tool"] for row in rows))

    def line(name, own):
        wrong = [sum((row["tool"], row["status"]) == (tool, "wrong") for row in own) for tool in tools]
        cells = (f"{len(_times(own, tool))}" + f", {n} WRONG" * bool(n) for tool, n in zip(tools, wrong))
        return [name, str(len(own) // len(tools)), *cells]

    families = sorted({row["group"] for row in rows})
    lines = [line(f"`{family}`", [row for row in rows if row["group"] == family]) for family in families]
    return table(["family", "instances", *tools], [*lines, line("all", rows)]) if rows else ""


def circuit_size(aiger):
    """Latches plus gates, as SYNTCOMP counts."""
    _, _, _, latches, _, gates = aiger.split()[:6]
    return int(latches) + int(gates)


def by_reference(measured):
    """`measured` pairs instances with our size. One is added to each size, since a wire has none."""
    lines = []
    for key in REFERENCES:
        if ratios := [(ours + 1) / (case.sizes[key] + 1) for case, ours in measured if key in case.sizes]:
            means = statistics.geometric_mean(ratios), statistics.median(ratios), max(ratios)
            counts = len(ratios), sum(r < 1 for r in ratios), ratios.count(1), sum(r > 1 for r in ratios)
            lines.append([f"`{key}`", *(f"{mean:.2f}" for mean in means), *map(str, counts)])
    return table(
        ["size against", "geometric mean", "median", "worst", "instances", "smaller", "equal", "larger"], lines
    )


def cactus(rows, path):
    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.add_subplot()
    for tool in dict.fromkeys(row["tool"] for row in rows):
        times = [max(seconds, 0.01) for seconds in _times(rows, tool)]
        colour = STYLES.get(tool, (None,))[0]
        axes.semilogy(range(1, len(times) + 1), times, color=colour, label=f"{tool}: {len(times)}")
    axes.set(xlabel="instances decided", ylabel="seconds for each")
    axes.yaxis.set_major_formatter("{x:g}")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    figure.savefig(path, dpi=100)
