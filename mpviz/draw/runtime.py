"""The display of where a play stands."""

from collections.abc import Callable, Collection

from mpviz.analysis.runtime import Verdicts
from mpviz.draw import page, theme
from mpviz.draw.markup import HTML, Cell, Row
from mpviz.logic.formula import FALSE, variables
from mpviz.logic.values.encoding import Encoding
from mpviz.monitors.prefixes import Pending

_MOST_ROWS = 20


def _pending(goal: Pending, encoding: Encoding) -> str:
    if goal.needs is FALSE or goal.needs is None:
        return f"since step {goal.since}" + (", and no single step settles it" if goal.needs else "")
    if len(encoding.visible(read := variables(goal.needs))) < len(read):  # a player does not set those
        return f"since step {goal.since}"
    return f"since step {goal.since}: it waits for <b>{HTML.formula(goal.needs, width=70)}</b>"


def verdicts_page(verdicts: Verdicts, title: Callable[[str], str], assumed: Collection[str], encoding: Encoding) -> str:
    """`title` gives the HTML that names a part."""
    rows: list[Row] = []
    for name, status in sorted(
        verdicts.parts.items(), key=lambda item: (item[1].value is None, item[1].value, item[1].step)
    ):
        if status.value is not None:
            words = f"{'✓ met' if status.value else '✗ broken'} for good at step {status.step}"
            tint = theme.WIN_TINT if status.value != (name in assumed) else theme.LOSE_TINT
            rows.append([Cell(title(name), wraps=False), Cell(f"<b>{words}</b>", tint)])
        elif status.pending:
            owes = "the environment owes this" if name in assumed else "still owed"
            since = "; ".join(_pending(goal, encoding) for goal in status.pending[:3])
            rows.append([Cell(title(name), wraps=False), f"{owes} {since}"])
    banner = ""
    if verdicts.value is not None:
        kind, winner = ("win", "system") if verdicts.value else ("lose", "environment")
        banner = page.banner(kind, f"<b>The {winner} has won,</b> however the play goes on.")
    elif any(s.value is False and name not in assumed for name, s in verdicts.parts.items()) and assumed:
        banner = page.banner(
            "lose", "<b>A requirement is broken.</b> The system now wins only if an assumption fails too."
        )
    more = page.note(f"… and {len(rows) - _MOST_ROWS} more" if rows[_MOST_ROWS:] else "")
    return banner + (
        HTML.table(rows[:_MOST_ROWS]) + more if rows else page.note("Nothing is broken, and nothing is owed.")
    )
