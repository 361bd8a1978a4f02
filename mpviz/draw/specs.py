"""Displays of a spec and of its parts."""

from collections.abc import Sequence

from mpviz.draw import page
from mpviz.draw.markup import HTML, Cell, Row, plural
from mpviz.logic.values.encoding import listed
from mpviz.spec import Spec
from mpviz.specs.model import Model
from mpviz.specs.parts import Part
from mpviz.specs.strict import is_gr
from mpviz.synthesis.problem import Problem

MOST_ROWS = 100
MOST_FORMULAS = 12
FEW_PARTS = 4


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
        for name, definition in list(model.declarations.definitions.items())[:MOST_ROWS]
    ]
    if len(rows) > MOST_FORMULAS:
        return page.details(plural(len(model.declarations.definitions), "definition"), HTML.table(rows))
    return HTML.table(rows) if rows else ""


def part_name(problem: Problem, part: Part) -> str:
    """In its event's colour. A name that was made up gives way to those of the part's events."""
    events = problem.events_of(part)
    if part.named and events != [part.name]:
        return f"<b>{HTML.name(part.name)}</b>"
    names = HTML.listing([HTML.name(event, problem.legend) for event in events], 3)
    return names if part.named else f"{HTML.muted(part.name)} {names}"


def part_row(problem: Problem, part: Part) -> Row:
    name = (
        f"{HTML.muted('assume ')}{part_name(problem, part)}"
        if part.assumed and part.named
        else part_name(problem, part)
    )
    return [Cell(name, wraps=False), HTML.formula(part.formula, width=300)]


def parts_table(problem: Problem, parts: Sequence[Part], most: int = MOST_ROWS) -> str:
    more = page.note(f"… and {len(parts) - most} more parts.") if len(parts) > most else ""
    return HTML.table(part_row(problem, part) for part in parts[:most]) + more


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
