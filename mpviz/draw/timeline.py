"""A run as a timeline: a column for each step, and a row for each variable and event."""

import sys
from collections.abc import Iterator, Sequence
from itertools import groupby

from mpviz.draw import controls, page, theme
from mpviz.draw.layout import Graph, require_drawable, sheet
from mpviz.draw.markup import HTML, WHOLE, Cell, Markup, Row, plural
from mpviz.logic.semantics import prefix_values
from mpviz.logic.trace import Lasso, Signature, Trace
from mpviz.logic.values.encoding import Value
from mpviz.monitors.monitor import so_far

_MOST_STEPS = 32
_MOST_ROWS = 24


def table(markup: Markup, run: Trace | Lasso, latest: bool = False, asks: bool = False, events: bool = True) -> str:
    """With `latest`, a run that is too long shows its last steps. With `asks`, an output's cells can be clicked."""
    steps, loop_at = (run.word, None) if isinstance(run, Trace) else ([*run.word[0], *run.word[1]], len(run.prefix))
    most_steps, most_rows = (_MOST_STEPS, _MOST_ROWS) if markup.cuts else (len(steps), sys.maxsize)
    shown = range(len(steps))[-most_steps:] if latest else range(len(steps))[:most_steps]

    def row(kind: str, name: str, values: Sequence[bool], tint: str) -> Row:
        marks = (Cell("●", tint, True) if values[step] else Cell(markup.muted("·"), None, True) for step in shown)
        return [markup.muted(kind), name, *marks]

    rows: list[Row] = [[Cell(markup.muted("step"), span=2), *(Cell(str(step), None, True) for step in shown)]]
    if loop_at is not None and loop_at < len(shown):
        loop = Cell("<b>↻ for ever</b>", theme.MARK_TINT, True, len(shown) - loop_at)
        rows.insert(0, [Cell("", span=2 + loop_at), loop])
    signature: Signature = run.signature
    encoding = signature.encoding
    legend = {name: event for name, event in signature.legend.items() if events and not event.auxiliary}
    for kind, names, tint in (
        ("input", signature.inputs, theme.LOSE_TINT),
        ("output", signature.outputs, theme.WIN_TINT),
        ("", signature.variables, theme.RULE),
    ):
        for name in encoding.shown(encoding.visible(names))[:most_rows]:
            if variable := encoding.variable(name):
                values = [variable.value(steps[step]) for step in shown]
                rows.append([markup.muted(kind), markup.name(name), *_runs(markup, values, tint)])
            else:
                rows.append(row(kind, markup.name(name), [name in step for step in steps], tint))
            if asks and kind == "output":
                rows[-1] = [*rows[-1][:2], *_questions(name, shown, rows[-1][2:])]
    for name in signature.events[:most_rows]:
        rows.append(row("event", markup.name(name, legend), [name in step for step in steps], theme.RULE))
    for event in [] if signature.events else list(legend.values())[:most_rows]:
        if event.component:
            marks = prefix_values(so_far(event.component), steps[: shown.stop])
            title = f"{markup.name(event.name, legend)}  {markup.formula(event.said or event.component, width=28)}"
            rows.append(row("event", title, marks, theme.event_colour(event.shade) + "38"))
    for part, step, _ in run.failures if isinstance(run, Lasso) else ():
        start = (loop_at or 0) if step is None else step
        if start < len(shown):
            words = "✗ starved by the loop" if step is None else f"✗ fails for good at step {step}"
            gap = [Cell("", span=start)] if start else []
            mark = Cell(f"<b>{words}</b>", theme.LOSE_TINT, span=len(shown) - start)
            rows.append([markup.muted("part"), f"<b>{markup.name(part)}</b>", *gap, mark])
    widest = max(map(len, (signature.inputs, encoding.visible(signature.outputs), signature.variables, legend)))
    if len(steps) > len(shown) or widest > most_rows:
        cut = f"{len(shown)} of {plural(len(steps), 'step')}, and up to {_MOST_ROWS} rows of each kind"
        rows.append([Cell(markup.muted(cut), span=2 + len(shown))])
    return markup.table(rows, grid=True)


def _runs(markup: Markup, values: Sequence[Value], tint: str) -> Iterator[Cell]:
    """A value is written once for as long as it lasts."""
    for value, run in groupby(values):
        yield Cell(markup.text(value), tint, True, len(list(run)))


def _questions(name: str, steps: range, cells: Row) -> Iterator[Cell]:
    """A cell for each step, also where a value lasts."""
    step = iter(steps)
    for cell in (Cell(cell) if isinstance(cell, str) else cell for cell in cells):
        for content in (cell.content, *[HTML.coloured(cell.content, theme.MUTED)] * (cell.span - 1)):
            yield cell._replace(content=controls.question(next(step), name, content), span=1)


def whole_graph(run: Trace | Lasso) -> Graph:
    signature, steps = run.signature, len(run) if isinstance(run, Trace) else len(run.prefix) + len(run.loop)
    require_drawable(steps + len(signature.inputs) + len(signature.outputs) + len(signature.legend), "this timeline")
    return sheet(table(WHOLE, run))


def timeline_page(run: Trace | Lasso) -> str:
    first_turn = isinstance(run, Lasso) and bool(run.signature.legend) and not run.signature.events
    return (
        table(HTML, run)
        + page.note("Events are shown for the first turn of the loop." if first_turn else "")
        + _how_to_ask(run)
    )


def _how_to_ask(run: Trace | Lasso) -> str:
    """A cell's output cannot answer a click."""
    outputs = run.signature.encoding.visible(run.signature.outputs)
    count = min(len(run.prefix + run.loop if isinstance(run, Lasso) else run), _MOST_STEPS)
    if not (run.signature.controlled and outputs and count):
        return ""
    name, steps = ("play", "(play.prefix + play.loop)") if isinstance(run, Lasso) else ("run", "run")
    return page.note(
        f"To ask why {outputs[-1]} has its value at step {count - 1}: "
        f'strategy.why({steps}[:{count}], "{outputs[-1]}"). '
        f"Or click its cell in mpviz.Play(spec, moves={name})."
    )
