"""The display of a translation from LTL: its steps, and the parts placed on the Manna-Pnueli hierarchy."""

from collections.abc import Mapping, Sequence
from itertools import islice

from mpviz.analysis.translation import BOTH, Step, Translation, steps_of
from mpviz.draw import page, theme
from mpviz.draw.layout import Graph, label, new_graph
from mpviz.draw.markup import DOT, HTML, Cell, Markup, Row, plural
from mpviz.logic.ltl.rules import REASONS
from mpviz.specs.parts import Part

_MOST_PARTS, _MOST_STEPS, _MOST_NAMES = 60, 12, 9
_HIERARCHY = {  # each class, its quantifiers, and the classes just below it
    "reactivity": ("∀∃ and ∃∀", ["recurrence", "persistence"]),
    "recurrence": ("∀∃", ["obligation"]),
    "persistence": ("∃∀", ["obligation"]),
    "obligation": ("∀ and ∃", ["safety", "guarantee"]),
    "safety": ("∀", [BOTH]),
    "guarantee": ("∃", [BOTH]),
    BOTH: ("the first steps only", []),
}


def hierarchy_graph(classes: Mapping[str, str], markup: Markup = DOT) -> Graph:
    graph = new_graph("TB", ranksep="0.16", nodesep="0.2")
    for name, (quantifiers, below) in _HIERARCHY.items():
        parts = [markup.name(part) for part, its in classes.items() if its == name]
        text = f"<b>{name}</b>  {quantifiers}" if parts else DOT.muted(f"{name}  {quantifiers}")
        look = {"color": theme.RULE}
        if parts:
            text += DOT.line_break + markup.listing(parts, _MOST_NAMES, wrap=3)
            look = {"color": theme.MARK, "fillcolor": theme.MARK_TINT, "penwidth": "1.6"}
        graph.node(name, label(text), shape="box", style="filled,rounded", height="0.3", margin="0.24,0.05", **look)
        for lower in below:
            graph.edge(name, lower, arrowhead="none")
    return graph


def _rule(step: Step) -> Cell:
    return Cell(f'<span title="{HTML.text(step.reason)}">{HTML.muted(step.rule)}</span>', wraps=False)


def _rows(part: Part, steps: Sequence[Step], arrives: str) -> list[Row]:
    """The part as typed, and then each step. What is marked in a line has just changed."""
    name = Cell(f"<b>{HTML.name(part.name)}</b>", wraps=False)
    first = HTML.formula(part.formula, width=300)
    rows: list[Row] = [[name, first, HTML.text(arrives)]]
    for step in steps[:_MOST_STEPS]:
        rows.append([_rule(step), "= " + HTML.formula(step.after, width=300, marked=step.come), ""])
    if len(steps) > _MOST_STEPS:
        rows.append([HTML.muted("more steps"), "= " + HTML.formula(part.meaning, width=300), ""])
    return rows


def step_page(step: Step) -> str:
    rows: list[Row] = [
        [HTML.muted("before"), HTML.formula(step.before, marked=step.gone)],
        [HTML.muted("after"), HTML.formula(step.after, marked=step.come)],
    ]
    return page.block(f"<b>{step.rule}</b> &nbsp;{HTML.muted(step.reason)}") + HTML.table(rows)


def translation_page(translation: Translation) -> str:
    parts = translation.model.ltl_parts
    steps = {part.name: list(islice(steps_of(part), _MOST_STEPS + 1)) for part in parts[:_MOST_PARTS]}
    rows = [
        row for part in parts[:_MOST_PARTS] for row in _rows(part, steps[part.name], translation.classes[part.name])
    ]
    used = {step.rule for own in steps.values() for step in own[:_MOST_STEPS]}
    key: list[Row] = [[Cell(HTML.muted(r), wraps=False), HTML.text(why)] for r, why in REASONS.items() if r in used]
    if not parts:
        content = page.note("No part is in LTL, so there is nothing to translate.")
    else:
        more = f"… and {plural(len(parts) - _MOST_PARTS, 'more part')}." if len(parts) > _MOST_PARTS else ""
        head: Row = [
            Cell(HTML.muted(title), wraps=False)
            for title in ("part, and rule", "as typed, and after each rule", "class")
        ]
        content = HTML.table([head, *rows]) + page.note(more) + page.heading("The rules") + HTML.table(key)
    return (
        content
        + page.heading("The Manna-Pnueli hierarchy")
        + page.figure(hierarchy_graph(translation.classes))
        + page.note("A class holds those below it. A part is placed by its quantifiers, so it may belong lower still.")
    )
