"""Benchmark runs as Markdown tables and as a plot."""

from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

STYLES = {
    "auto": ("#1f2430", "o"),
    "mp": ("#2f7ed8", "s"),
    "el": ("#d9730d", "^"),
    "spot": ("#9560db", "D"),
    "oxidd": ("#1f9d6b", "+"),
    "ltlsynt (listed)": ("#9560db", "D"),
    "acacia": ("#d9730d", "^"),
    "autoref": ("#9aa0ac", "x"),
}


def table(head, lines):
    return "".join(f"| {' | '.join(cells)} |\n" for cells in (head, ["---"] * len(head), *lines)) if lines else ""


def _groups(rows, of_families):
    return list(dict.fromkeys(row["group"] for row in rows if isinstance(row["case"], int) == of_families))


def _runs(rows, group, tool):
    return [row for row in rows if (row["group"], row["tool"]) == (group, tool)]


def _reach(runs):
    solved = [run for run in runs if run["status"] == "ok"]
    reach = f"{solved[-1]['case']} ({solved[-1]['seconds']:.1f} s)" if solved else "–"
    return reach + ", then WRONG" * (runs[-1]["status"] == "wrong")


def _share(runs):
    times = [run["seconds"] for run in runs if run["status"] == "ok"]
    tried = sum(run["status"] != "unsupported" for run in runs)
    wrong = sum(run["status"] == "wrong" for run in runs)
    return (f"{len(times)} of {tried} ({max(times):.1f} s)" if times else f"0 of {tried}") + f", {wrong} WRONG" * bool(
        wrong
    )


def tables(rows, tools):
    """The largest n decided, with its time; and for folders, how many files, with the slowest time."""
    reach = [[f"`{group}`", *(_reach(_runs(rows, group, tool)) for tool in tools)] for group in _groups(rows, True)]
    share = [[f"`{group}`", *(_share(_runs(rows, group, tool)) for tool in tools)] for group in _groups(rows, False)]
    return table(["family", *tools], reach) + "\n" + table(["folder", *tools], share)


def plot(rows, tools, path):
    groups = _groups(rows, True)
    if not groups:
        return
    columns = min(4, len(groups))
    lines = -(-len(groups) // columns)
    figure = Figure(figsize=(3 * columns + 1, 2.4 * lines + 0.5), layout="constrained")
    for index, group in enumerate(groups, 1):
        axes = figure.add_subplot(lines, columns, index)
        for tool in tools:
            solved = [run for run in _runs(rows, group, tool) if run["status"] == "ok"]
            colour, marker = STYLES.get(tool, (None, "v"))
            sizes, seconds = [run["case"] for run in solved], [run["seconds"] for run in solved]
            axes.loglog(sizes, seconds, color=colour, marker=marker, markersize=3, linewidth=1.2, label=tool)
        axes.set(title=group, xlabel="n", ylabel="seconds")
        axes.spines[["top", "right"]].set_visible(False)
        axes.set_xscale("log", base=2)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter(NullFormatter())
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=len(tools), frameon=False)
    figure.savefig(path, dpi=100)
