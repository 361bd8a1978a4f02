"""Displays that are mostly text: specs, solutions, explanations and batches."""

from collections.abc import Sequence

from mpviz.analysis.components import Evaluation
from mpviz.analysis.explanation import Explanation
from mpviz.analysis.trials import Check
from mpviz.analysis.verdict import Verdict
from mpviz.analysis.why import Why
from mpviz.automata.dfa import DFA
from mpviz.draw import page, theme, timeline
from mpviz.draw.markup import HTML, Cell, Row, number, plural
from mpviz.logic.printing import MATH, text
from mpviz.logic.semantics import holds
from mpviz.logic.trace import Equivalence, Lasso, Trace
from mpviz.logic.values.encoding import listed
from mpviz.objectives.objective import Objective
from mpviz.running.results import Results
from mpviz.spec import Spec
from mpviz.specs.model import Model
from mpviz.specs.parts import Part
from mpviz.specs.strict import is_gr
from mpviz.synthesis.problem import Problem
from mpviz.synthesis.solution import Stats

_MOST_ROWS = 100
_MOST_FORMULAS = 12
_FEW_PARTS = 4
_LOST = "A play that the system loses"


def with_type(model: Model, name: str) -> str:
    variable = model.encoding.variable(name)
    return HTML.name(name) + (HTML.muted(f" ∈ {listed(variable.values)}") if variable else "")


def _names(model: Model, names: Sequence[str]) -> str:
    shown = model.encoding.shown(model.encoding.visible(names))
    return HTML.listing([with_type(model, name) for name in shown], 24) or HTML.muted("none")


def _definitions(model: Model) -> str:
    rows: list[Row] = [
        [
            HTML.muted("let"),
            Cell(HTML.formula(definition.head(name)), wraps=False),
            f"= {HTML.formula(definition.shown, width=300)}",
        ]
        for name, definition in list(model.declarations.definitions.items())[:_MOST_ROWS]
    ]
    if len(rows) > _MOST_FORMULAS:
        return page.details(plural(len(model.declarations.definitions), "definition"), HTML.table(rows))
    return HTML.table(rows) if rows else ""


def part_name(problem: Problem, part: Part) -> str:
    """In its event's colour. A name that was made up gives way to those of the part's events."""
    events = problem.events_of(part)
    if part.named and events != [part.name]:
        return f"<b>{HTML.name(part.name)}</b>"
    names = HTML.listing([HTML.name(event, problem.legend) for event in events], 3)
    return names if part.named else f"{HTML.muted(part.name)} {names}"


def _part_row(problem: Problem, part: Part) -> Row:
    name = (
        f"{HTML.muted('assume ')}{part_name(problem, part)}"
        if part.assumed and part.named
        else part_name(problem, part)
    )
    return [Cell(name, wraps=False), HTML.formula(part.formula, width=300)]


def parts_table(problem: Problem, parts: Sequence[Part], most: int = _MOST_ROWS) -> str:
    more = page.note(f"… and {len(parts) - most} more parts.") if len(parts) > most else ""
    return HTML.table(_part_row(problem, part) for part in parts[:most]) + more


def read_as_ltl(model: Model) -> str:
    names = [part.name for part in model.ltl_parts]
    if not names:
        return ""
    which = "Read" if model.logic == "ltl" else f"{', '.join(names[:6])}{', …' if names[6:] else ''}: read"
    return page.note(f"{which} as LTL, over infinite plays. Finite-trace synthesis is written E(…).")


def spec_page(spec: Spec) -> str:
    facts = [
        ("inputs", _names(spec.model, spec.inputs)),
        ("outputs", _names(spec.model, spec.outputs)),
        ("moves first", spec.first),
    ]
    line = page.block(" &nbsp;·&nbsp; ".join(f"{HTML.muted(name)} {value}" for name, value in facts))
    problem, model = spec.problem, spec.problem.model
    line += _definitions(model) + read_as_ltl(model)
    if not model.is_named:
        formula = page.block(HTML.formula(spec.formula), "font-size:1.1em")
        return formula + line + page.legend(problem.legend, folded=False) + page.hints(spec.hints)
    shape = "" if model.is_usual else page.block(HTML.formula(model.shape, width=400), "font-size:1.1em")
    if is_gr(model.parts, model.shape):
        shape = ""
        line += page.note(
            "Strict: an initial or safety requirement holds until an assumption of those kinds is broken."
        )
    numbered = page.legend(
        problem.legend,
        (name for name, event in problem.legend.items() if name not in model.parts and not event.auxiliary),
    )
    return shape + parts_table(problem, list(model.stated.values())) + line + numbered + page.hints(spec.hints)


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
    if problem.model.is_named or len(parts) > _FEW_PARTS:
        names = f": {', '.join(parts[:_MOST_FORMULAS])}{', …' if parts[_MOST_FORMULAS:] else ''}"
        what = HTML.muted(plural(len(parts), "part") + (names if problem.model.is_named else ""))
    return verdict(solution, findings(reason)) + page.hints(solution.hints) + (sample_play(reason) or page.block(what))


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
            names = HTML.listing([_part_link(explanation.problem, part) for part in parts], _MOST_ROWS)
            content += page.block(f"{HTML.text(sentence)} {names}")
            continue
        table = parts_table(explanation.problem, parts, _MOST_FORMULAS) if parts else ""
        content += page.block(HTML.text(sentence)) + page.block(table, "margin-left:20px")
    if not explanation.complete and not (explanation.realizable and explanation.problem.model.assumes_nothing):
        content += page.note("There was no time to find out more. The solution's explain() takes as long as it needs.")
    return content


def sample_play(explanation: Explanation) -> str:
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
    return banner + page.hints(explanation.hints) + sample_play(explanation)


def equivalence_page(result: Equivalence) -> str:
    what = "trace" if isinstance(result.left, DFA) else "play"
    if result.play is None:
        return page.banner("win", f"<b>✓ Equivalent.</b> The same {what}s satisfy both.")

    def side(compared: Objective | Spec | DFA) -> Row:
        outcome = Cell("✓ holds" if compared is result.satisfied else "✗ fails", wraps=False)
        if isinstance(compared, Objective):
            return [outcome, HTML.objective(compared.formula, compared.legend, 400)]
        if isinstance(compared, Spec) and result.play and compared is not result.satisfied and len(compared.parts) > 1:
            assert isinstance(result.play, Lasso)
            prefix, loop = result.play.word
            failed = [p for p in compared.parts.values() if not p.assumed and not holds(p.meaning, prefix, loop)]
            if failed:
                return [outcome, parts_table(compared.problem, failed, _MOST_FORMULAS)]
        many = isinstance(compared, Spec) and len(compared.parts) > _FEW_PARTS
        return [outcome, HTML.formula(compared.formula, width=80 if many else 400)]

    empty = isinstance(result.play, Trace) and not result.play
    sentence = "The empty trace tells them apart." if empty else f"This {what} tells them apart."
    return (
        page.banner("lose", f"<b>✗ Not equivalent.</b> {sentence}")
        + ("" if empty else timeline.table(HTML, result.play))
        + HTML.table(
            [HTML.muted(title), *side(compared)]
            for title, compared in (("first", result.left), ("second", result.right))
        )
    )


def check_page(check: Check) -> str:
    formula = page.block(HTML.formula(check.part.formula, width=400), "font-size:1.1em")
    who = "controller" if check.player == "system" else "counter-strategy"
    kept = " that keeps the assumptions" * check.assumed
    if check.play:
        words = (
            f"<b>✗ Fails.</b> This play of the {who} {'keeps the assumptions, and ' * check.assumed}does not satisfy:"
        )
        return page.banner("lose", words + formula) + timeline.timeline_page(check.play)
    if check.vacuous:
        return page.banner(
            "problem", f"<b>✓ Holds, but only as no play of the {who} keeps the assumptions.</b>{formula}"
        )
    return page.banner("win", f"<b>✓ Holds.</b> Every play of the {who}{kept} satisfies:{formula}")


def why_page(why: Why) -> str:
    words = f"<b>{HTML.text(why.headline)}.</b> {HTML.text(why.sentence)}"
    table = page.block(parts_table(why.problem, why.cited, _MOST_FORMULAS), "margin-left:20px") if why.cited else ""
    return page.banner("problem" if why.kind == "excused" else "plain", words + table)


def evaluation_page(evaluation: Evaluation) -> str:
    legend = evaluation.lasso.signature.legend
    rows: list[Row] = [
        [HTML.name(name, legend), HTML.formula(component, width=200), "✓ holds" if value else "✗ fails"]
        for name, value in list(evaluation.components.items())[:_MOST_ROWS]
        if (component := legend[name].component)
    ]
    model = evaluation.problem.model
    if model.is_named or model.ltl_parts:
        rows = [
            [*_part_row(evaluation.problem, model.parts[name]), "✓ holds" if value else "✗ fails"]
            for name, value in list(evaluation.parts.items())[:_MOST_ROWS]
            if name in model.stated or not value
        ]
    words = "<b>✓ The spec holds</b>" if evaluation else "<b>✗ The spec fails</b>"
    return (
        page.banner("win" if evaluation else "lose", f"{words} on this play.")
        + HTML.table(rows)
        + timeline.timeline_page(evaluation.lasso)
    )


def results_page(results: Results) -> str:
    tints = {True: theme.WIN_TINT, False: theme.LOSE_TINT, None: None}
    rows: list[Row] = [[HTML.muted(title) for title in ("spec", "verdict", "time", "note")]]
    for result in results[:_MOST_ROWS]:
        problem = HTML.text(result.error.partition("\n")[0][:100] if result.error else " ".join(result.hints[:2]))
        rows.append(
            [
                HTML.text(result.name[-80:]),
                Cell(result.verdict, tints[result.realizable]),
                duration(result.seconds),
                Cell(problem, wraps=True),
            ]
        )
    cut = f" The first {_MOST_ROWS} are shown; save() writes all." * (len(results) > _MOST_ROWS)
    return HTML.table(rows, grid=True) + page.note(results.summary() + cut)
