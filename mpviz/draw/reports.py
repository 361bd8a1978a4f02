"""Displays of verdicts: of one spec with its reason, and of a batch."""

from mpviz.analysis.explanation import Explanation
from mpviz.analysis.verdict import Verdict
from mpviz.draw import page, theme, timeline
from mpviz.draw.markup import HTML, Cell, Row, number, plural
from mpviz.draw.specs import FEW_PARTS, MOST_FORMULAS, MOST_ROWS, parts_table, read_as_ltl
from mpviz.logic.printing import MATH, text
from mpviz.running.results import Results
from mpviz.specs.parts import Part
from mpviz.synthesis.problem import Problem
from mpviz.synthesis.solution import Stats

_LOST = "A play that the system loses"


def duration(seconds: float) -> str:
    return (
        f"{seconds * 1000:.1f} ms"
        if seconds < 0.01
        else f"{seconds * 1000:.0f} ms"
        if seconds < 1
        else f"{seconds:.1f} s"
    )


def verdict(solution: Verdict, reason: str = "") -> str:
    took = duration(solution.seconds)
    detail = f"with the {solution.problem.first} moving first. Solved by {solution.method} in {took}."
    return page.verdict(solution.realizable, detail, reason) + read_as_ltl(solution.problem.model)


def solution_page(solution: Verdict) -> str:
    problem, reason = solution.problem, solution.reason
    parts = list(problem.model.stated)
    what = HTML.formula(
        problem.model.typed() if problem.model.ltl_parts or problem.model.declarations else problem.formula, width=160
    )
    if problem.model.is_named or len(parts) > FEW_PARTS:
        names = f": {', '.join(parts[:MOST_FORMULAS])}{', …' if parts[MOST_FORMULAS:] else ''}"
        what = HTML.muted(plural(len(parts), "part") + (names if problem.model.is_named else ""))
    return verdict(solution, findings(reason)) + page.hints(solution.hints) + (_sample_play(reason) or page.block(what))


def stats_page(stats: Stats) -> str:
    sizes = [
        [HTML.muted(name), number(value)] for name, value in (*stats.sizes.items(), ("iterations", stats.iterations))
    ]
    sizes += [[HTML.muted("shortcuts"), ", ".join(stats.shortcuts)]] if stats.shortcuts else []
    return page.side_by_side(
        HTML.table([HTML.muted(name), duration(s)] for name, s in stats.seconds.items()), HTML.table(sizes)
    )


def _part_link(problem: Problem, part: Part) -> str:
    """Its formula is on hover, and it lights up its events."""
    shades = [problem.legend[event].shade for event in problem.events_of(part)]
    name = f'<b title="{HTML.text(text(part.formula, MATH, width=300))}">{HTML.name(part.name)}</b>'
    return HTML.event(name, theme.event_colour(shades[0]) if len(shades) == 1 else "inherit", shades)


def findings(explanation: Explanation, brief: bool = False) -> str:
    """If `brief`, parts with names are only named, as their text is in view."""
    content = ""
    for sentence, parts in explanation.findings():
        if brief and all(part.named for part in parts):
            names = HTML.listing([_part_link(explanation.problem, part) for part in parts], MOST_ROWS)
            content += page.block(f"{HTML.text(sentence)} {names}")
            continue
        table = parts_table(explanation.problem, parts, MOST_FORMULAS) if parts else ""
        content += page.block(HTML.text(sentence)) + page.block(table, "margin-left:20px")
    if not explanation.complete and not (explanation.realizable and explanation.problem.model.assumes_nothing):
        undone = "check all the assumptions" if explanation.realizable else "find out more"
        content += page.note(
            f"There was no time to {undone}." + " The solution's explain() takes as long as it needs." * (not brief)
        )
    return content


def _sample_play(explanation: Explanation) -> str:
    if explanation.play is None:
        return ""
    return page.heading(_LOST) + timeline.timeline_page(explanation.play)


def folding_play(explanation: Explanation, is_open: bool) -> str:
    """For a widget, which has room for the variables but not the events."""
    play = explanation.play
    return page.details(_LOST, timeline.table(HTML, play, events=False), is_open) if play else ""


def explanation_page(explanation: Explanation) -> str:
    found = findings(explanation) or page.block("No assumption offers the system an easy way out.")
    banner = page.verdict(explanation.realizable, f"with the {explanation.problem.first} moving first.", found)
    return banner + page.hints(explanation.hints) + _sample_play(explanation)


def results_page(results: Results) -> str:
    tints = {True: theme.WIN_TINT, False: theme.LOSE_TINT, None: None}
    rows: list[Row] = [[HTML.muted(title) for title in ("spec", "verdict", "time", "note")]]
    for result in results[:MOST_ROWS]:
        problem = HTML.text(result.error.partition("\n")[0][:100] if result.error else " ".join(result.hints[:2]))
        rows.append(
            [
                HTML.text(result.name[-80:]),
                Cell(result.verdict, tints[result.realizable]),
                duration(result.seconds),
                Cell(problem, wraps=True),
            ]
        )
    cut = f" The first {MOST_ROWS} are shown; save() writes all." * (len(results) > MOST_ROWS)
    return HTML.table(rows, grid=True) + page.note(results.summary() + cut)
