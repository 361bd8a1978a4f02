"""Displays that are mostly text: specs, solutions, explanations and batches."""

from collections.abc import Sequence

from mpviz.draw import page, theme, timeline
from mpviz.draw.markup import HTML, Cell, Row, number
from mpviz.running.results import Results
from mpviz.synthesis.components import Evaluation
from mpviz.synthesis.explanation import Explanation
from mpviz.synthesis.solution import Solution, Stats
from mpviz.synthesis.spec import Spec

_MOST_ROWS = 100
_MOST_FORMULAS = 12


def _names(names: Sequence[str]) -> str:
    return HTML.listing([HTML.name(name) for name in names], 24) or HTML.muted("none")


def spec_page(spec: Spec) -> str:
    facts = [("inputs", _names(spec.inputs)), ("outputs", _names(spec.outputs)), ("moves first", spec.first)]
    line = " &nbsp;·&nbsp; ".join(f"{HTML.muted(name)} {value}" for name, value in facts)
    formula = page.block(HTML.formula(spec.formula), "font-size:1.1em")
    return formula + page.block(line) + page.legend(spec.objective.legend) + page.hints(spec.hints)


def duration(seconds: float) -> str:
    return (
        f"{seconds * 1000:.1f} ms"
        if seconds < 0.01
        else f"{seconds * 1000:.0f} ms"
        if seconds < 1
        else f"{seconds:.1f} s"
    )


def verdict(solution: Solution) -> str:
    took = duration(sum(solution.stats.seconds.values()))
    return page.verdict(
        solution.realizable, f"with the {solution.problem.first} moving first. Solved by {solution.method} in {took}."
    )


def solution_page(solution: Solution) -> str:
    return verdict(solution) + page.block(HTML.formula(solution.problem.formula, width=160))


def stats_page(stats: Stats) -> str:
    sizes = [
        [HTML.muted(name), number(value)] for name, value in (*stats.sizes.items(), ("iterations", stats.iterations))
    ]
    return page.side_by_side(
        HTML.table([HTML.muted(name), duration(s)] for name, s in stats.seconds.items()), HTML.table(sizes)
    )


def findings(explanation: Explanation) -> str:
    content = ""
    for sentence, formulas in explanation.findings():
        lines = [HTML.formula(formula, width=300) for formula in formulas[:_MOST_FORMULAS]]
        lines += [HTML.muted(f"… and {len(formulas) - _MOST_FORMULAS} more")] * (len(formulas) > _MOST_FORMULAS)
        content += page.block(HTML.text(sentence)) + "".join(
            page.block(line, "margin:2px 0 2px 24px") for line in lines
        )
    kind = "problem" if explanation.breakable else "win" if explanation.realizable else "lose"
    return page.banner(kind, content)


def explanation_page(explanation: Explanation) -> str:
    play = (
        page.heading("A play that the system loses") + timeline.timeline_page(explanation.play)
        if explanation.play
        else ""
    )
    return findings(explanation) + play


def evaluation_page(evaluation: Evaluation) -> str:
    legend = evaluation.lasso.signature.legend
    rows: list[Row] = [
        [HTML.name(name, legend), HTML.formula(component, width=200), "✓ holds" if value else "✗ fails"]
        for name, value in list(evaluation.components.items())[:_MOST_ROWS]
        if (component := legend[name].component)
    ]
    words = "<b>✓ The spec holds</b>" if evaluation else "<b>✗ The spec fails</b>"
    return (
        page.banner("win" if evaluation else "lose", f"{words} on this play.")
        + HTML.table(rows)
        + timeline.timeline_page(evaluation.lasso)
    )


def results_page(results: Results) -> str:
    tints = {True: theme.WIN_TINT, False: theme.LOSE_TINT, None: None}
    rows: list[Row] = [[HTML.muted(title) for title in ("spec", "verdict", "time", "problem")]]
    for result in results[:_MOST_ROWS]:
        problem = HTML.text((result.error or "").partition("\n")[0][:100])
        rows.append(
            [
                HTML.text(result.name[-80:]),
                Cell(result.verdict, tints[result.realizable]),
                duration(result.seconds),
                problem,
            ]
        )
    cut = f" The first {_MOST_ROWS} are shown; save() writes all." * (len(results) > _MOST_ROWS)
    return HTML.table(rows, grid=True) + page.note(results.summary() + cut)
