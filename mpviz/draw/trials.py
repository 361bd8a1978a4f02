"""Displays of what was tried or asked: an equivalence, a check, a reason why, and a play put to a spec."""

from mpviz.analysis.components import Evaluation
from mpviz.analysis.trials import Check
from mpviz.analysis.why import Why
from mpviz.automata.dfa import DFA
from mpviz.draw import page, timeline
from mpviz.draw.markup import HTML, Cell, Row
from mpviz.draw.specs import FEW_PARTS, MOST_FORMULAS, MOST_ROWS, part_row, parts_table
from mpviz.logic.semantics import holds
from mpviz.logic.trace import Equivalence, Lasso, Trace
from mpviz.objectives.objective import Objective
from mpviz.spec import Spec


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
                return [outcome, parts_table(compared.problem, failed, MOST_FORMULAS)]
        many = isinstance(compared, Spec) and len(compared.parts) > FEW_PARTS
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
    table = page.block(parts_table(why.problem, why.cited, MOST_FORMULAS), "margin-left:20px") if why.cited else ""
    return page.banner("problem" if why.kind == "excused" else "plain", words + table)


def evaluation_page(evaluation: Evaluation) -> str:
    legend = evaluation.lasso.signature.legend
    rows: list[Row] = [
        [HTML.name(name, legend), HTML.formula(component, width=200), "✓ holds" if value else "✗ fails"]
        for name, value in list(evaluation.components.items())[:MOST_ROWS]
        if (component := legend[name].component)
    ]
    model = evaluation.problem.model
    if model.is_named or model.ltl_parts:
        rows = [
            [*part_row(evaluation.problem, model.parts[name]), "✓ holds" if value else "✗ fails"]
            for name, value in list(evaluation.parts.items())[:MOST_ROWS]
            if name in model.stated or not value
        ]
    words = "<b>✓ The spec holds</b>" if evaluation else "<b>✗ The spec fails</b>"
    return (
        page.banner("win" if evaluation else "lose", f"{words} on this play.")
        + HTML.table(rows)
        + timeline.timeline_page(evaluation.lasso)
    )
