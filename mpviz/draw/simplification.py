"""Displays of objectives and of their simplification."""

from collections.abc import Collection, Iterable

from mpviz.draw import page
from mpviz.draw.markup import HTML, Cell, Row, at_most, number, plural
from mpviz.draw.naming import Naming
from mpviz.draw.trees import tree_graph
from mpviz.draw.trials import equivalence_page
from mpviz.logic.formula import LOCAL, Formula
from mpviz.logic.printing import OBJECTIVE_MATH
from mpviz.objectives.condition import colours_of
from mpviz.objectives.folding import FoldedTree
from mpviz.objectives.objective import Objective
from mpviz.objectives.simplification import Rewrite, Simplification, Sizes, Step, games

SOUND = page.banner("win", "<b>✓ Sound.</b> The same plays satisfy both sides.")
_MOST_TREES = 4
_SIZES = ("events", "tree vertices", "subgames", "games")
_NOTATION = {"split": "⟦…⟧ is a game of its own.", "fold": "H d: d has held so far. O c: c has been seen."}


def _formula(objective: Objective, marked: set[Formula] | None = None) -> str:
    return HTML.formula(objective.formula, OBJECTIVE_MATH, objective.legend, width=700, marked=marked or ())


def objective_page(objective: Objective) -> str:
    colours = colours_of(objective.formula)
    local = sum(colour.op in LOCAL for colour in colours)
    counts = f"{plural(len(colours) - local, 'Emerson-Lei event')} and {plural(local, 'local event')}"
    return (
        page.block(_formula(objective), "font-size:1.1em")
        + page.note(counts)
        + page.legend(objective.legend, objective.events)
        + page.hints(objective.hints)
    )


def _values(sizes: Sizes) -> list[str]:
    vertices = number(sizes.vertices) if sizes.exact else at_most(sizes.vertices)
    return [number(sizes.events), vertices, number(sizes.subgames), number(sizes.games)]


def _sizes(before: Objective, after: Objective) -> str:
    changes = [
        f"{HTML.muted(name)} {old}" + ("" if old == new else f" → <b>{new}</b>")
        for name, old, new in zip(_SIZES, _values(before.sizes), _values(after.sizes))
    ]
    return page.block(" &nbsp;·&nbsp; ".join(changes))


def _gain(step: Step) -> str:
    """Why a step that makes some count grow is taken."""
    before, after = step.before.sizes, step.after.sizes
    if all(new <= old for old, new in zip(before[:4], after[:4])):
        return ""
    if after.games > before.games:
        largest = max((part.sizes for part in games(step.after)), key=lambda sizes: (sizes.events, sizes.vertices))
        return (
            "The gain: each game is solved alone, on an arena of only its own DFAs. The counts are sums, and the "
            f"largest game has {plural(largest.events, 'event')}."
        )
    if after.subgames < before.subgames:
        return f"The gain: {plural(after.subgames, 'subgame')} to solve in place of {number(before.subgames)}."
    if after.events < before.events:
        return f"The gain: {plural(before.events - after.events, 'event')} fewer to watch."
    return "This step gains nothing by these counts, unless it lets a later rule apply."


def step_page(step: Step) -> str:
    gone, come = step.changed()
    rows: list[Row] = [
        [HTML.muted("before"), _formula(step.before, gone)],
        [HTML.muted("after"), _formula(step.after, come)],
    ]
    return (
        page.block(f"<b>{step.rule}</b> &nbsp;{HTML.muted(step.reason)}", "margin-top:10px")
        + HTML.table(rows)
        + _sizes(step.before, step.after)
        + page.note(_gain(step))
    )


def _key(steps: Iterable[Step]) -> str:
    rules = {step.rule for step in steps}
    return page.note(" ".join(notation for rule, notation in _NOTATION.items() if rule in rules))


def simplification_page(simplification: Simplification) -> str:
    original, result = simplification.original, simplification.result
    title = (
        f"<b>Result</b> after {plural(len(simplification), 'step')}"
        if simplification.steps
        else "<b>No rule applies.</b>"
    )
    summary = page.banner("plain", page.block(f"{title} &nbsp; {_formula(result)}") + _sizes(original, result))
    return "".join(map(step_page, simplification)) + summary + _key(simplification) + page.legend(original.legend)


def short_names(simplification: Simplification, index: int) -> dict[Formula, str]:
    """One numbering of Ψ for all the trees around a step, so that a rule of the user's can speak of them."""
    step = simplification.steps[min(index, len(simplification) - 1)] if simplification.steps else None
    names: dict[Formula, str] = {}
    for objective in (step.before, step.after) if step else (simplification.original,):
        for part in games(objective)[:_MOST_TREES]:
            Naming(part, names)
    return names


def _trees(title: str, objective: Objective, names: dict[Formula, str], opened: Collection[str] = ()) -> str:
    parts = games(objective)
    trees = [
        page.figure(tree_graph(FoldedTree(part.zielonka_tree(), opened), naming=(naming := Naming(part, names))))
        + page.block(naming.short_names(HTML), "max-width:420px")
        for part in parts[:_MOST_TREES]
    ]
    more = page.note(f"The first {_MOST_TREES} of {len(parts)} games.") if len(parts) > _MOST_TREES else ""
    return page.heading(title) + page.side_by_side(*trees) + more


def debugger_page(simplification: Simplification, index: int, opened: Collection[str]) -> str:
    """One step, with the Zielonka trees before and after it."""
    names = short_names(simplification, index)
    if not simplification.steps:
        return simplification_page(simplification) + _trees("Zielonka tree", simplification.original, names, opened)
    step = simplification.steps[index]
    trees = page.columns(_trees("Before", step.before, names, opened), _trees("After", step.after, names, opened))
    key = _key(simplification.steps[: index + 1])
    return step_page(step) + key + trees + page.legend(simplification.original.legend)


def rewrite_page(rewrite: Rewrite) -> str:
    if not rewrite:
        return equivalence_page(rewrite.check).replace("Not equivalent.", "Unsound.")
    if rewrite.step is None:
        return page.banner(
            "problem", "<b>✓ Sound,</b> but its left side matches nothing in the objective, before or after any step."
        )
    names: dict[Formula, str] = {}
    trees = page.columns(_trees("Before", rewrite.step.before, names), _trees("After", rewrite.step.after, names))
    return SOUND + step_page(rewrite.step) + trees


def comparison(rows: list[tuple[str, Sizes, str]]) -> str:
    """Ways of solving, each with the sizes that it faces and the time that it took."""
    head: Row = [HTML.muted(name) for name in ("", *_SIZES, "solving")]
    body: list[Row] = [
        [HTML.text(name), *(Cell(v, None, True) for v in _values(sizes)), HTML.text(time)] for name, sizes, time in rows
    ]
    return HTML.table([head, *body], grid=True)
