"""Pictures of the subgame DAG. A small one looks as in the paper, and a larger one is folded."""

from collections.abc import Sequence
from itertools import islice

from mpviz.draw import page, theme
from mpviz.draw.layout import Graph, label, new_graph, pick, require_drawable
from mpviz.draw.markup import DOT, WHOLE, Cell, Markup, number, plural
from mpviz.logic.formula import FALSE, TRUE, neg
from mpviz.objectives import folding
from mpviz.objectives.dag import Subgame, SubgameDAG

_SMALL_DAG, _MOST_GROUPS, _FEW_EVENTS = 8, 12, 4
_OUTCOMES = {
    "all": ("✓ won", theme.WIN, theme.WIN_TINT),
    "some": ("◐ won in part", theme.INK, theme.PANEL),
    "none": ("✗ lost", theme.LOSE, theme.LOSE_TINT),
}
_IN_PART = " Won in part: the system wins from some of its states, and loses from others."
_LEAVING = {
    FALSE: "⊥ loses only the plays that stay for ever: the system wins by forcing an edge to a subgame that it wins.",
    TRUE: "⊤ wins only the plays that stay for ever: the system loses if it is forced along an edge to a lost subgame.",
}


def _changes(markup: Markup, dag: SubgameDAG, colours: int, most: int, wrap: int | None) -> str:
    """The events that make these colours change."""
    events = ((dag.condition.colours[colour].arg, dag.top >> colour & 1) for colour in dag.condition.in_order(colours))
    names = [markup.objective(neg(event) if held else event, dag.objective.legend, 40) for event, held in events]
    return markup.listing(names, most, wrap)


def memory(markup: Markup, dag: SubgameDAG, mask: int) -> str:
    """L itself or, where that is long, what has changed on the way to it."""
    wrap = None if markup.line_break == "<br>" else 4
    if dag.local.bit_count() > _FEW_EVENTS and markup.cuts:
        return f"after {_changes(markup, dag, mask ^ dag.top, 4, wrap)}" if mask != dag.top else "at the start"
    names = [markup.objective(dag.condition.labels[c], dag.objective.legend, 40) for c in dag.condition.in_order(mask)]
    return f"L = {{{markup.listing(names, wrap=wrap)}}}" if mask else "L = ∅"


def _is_left(subgame: Subgame) -> bool:
    """Whether its outcome is not that of its own objective, which is a constant."""
    outcome = subgame.outcome
    return bool(
        outcome
        and outcome.reached
        and {FALSE: "none", TRUE: "all"}.get(subgame.objective.formula, outcome.won) != outcome.won
    )


def _about_marks(subgames: Sequence[Subgame]) -> str:
    left = {subgame.objective.formula for subgame in subgames if _is_left(subgame)}
    in_part = any(s.outcome and s.outcome.reached and s.outcome.won == "some" for s in subgames)
    return "".join(f" {why}" for objective, why in _LEAVING.items() if objective in left) + _IN_PART * in_part


def _add(graph: Graph, markup: Markup, subgame: Subgame, title: str, current: int | None, start: str) -> None:
    objective = subgame.objective
    lines = [title, markup.objective(objective.formula, objective.legend, width=150, wrap=36)]
    look = {"style": "filled,rounded", "class": pick(f"subgame {subgame.mask}")}
    if subgame.outcome and subgame.outcome.reached:
        word, look["color"], look["fillcolor"] = _OUTCOMES[subgame.outcome.won]
        lines.append(f"<b>{word}</b>" + ", by leaving it" * _is_left(subgame) + start * (subgame.outcome.won == "some"))
    elif subgame.outcome:
        look |= {"style": "filled,rounded,dashed", "color": theme.MUTED}
        lines.append(markup.muted("not reached"))
    if subgame.mask == current:
        look |= {"color": theme.MARK, "penwidth": "4"}
    rows = markup.table([[Cell(line, centred=True)] for line in lines]).replace('cellpadding="4"', 'cellpadding="2"')
    graph.node(f"g{subgame.mask}", label(rows), shape="box", margin="0.18,0.04", **look)


def _listed(
    markup: Markup, dag: SubgameDAG, subgames: Sequence[Subgame], current: int | None = None, start: str = ""
) -> Graph:
    graph, shown = new_graph("TB", ranksep="0.3"), {subgame.mask for subgame in subgames}
    for subgame in subgames:
        _add(graph, markup, subgame, memory(markup, dag, subgame.mask), current, start * (subgame.mask == dag.top))
        for event, below in dag.changes(subgame.mask):
            if below in shown:
                graph.edge(
                    f"g{subgame.mask}", f"g{below}", label(f" {markup.objective(event, dag.objective.legend, 40)} ")
                )
    return graph


def whole_dag_graph(dag: SubgameDAG) -> Graph:
    require_drawable(dag.size + dag.size * dag.local.bit_count() // 2, "this DAG")
    return _listed(WHOLE, dag, list(dag))


def _folded(dag: SubgameDAG, groups: list[folding.Group], current: int | None, start: str) -> Graph:
    graph = new_graph("TB", ranksep="0.3")
    for group in groups:
        title = memory(DOT, dag, group.first.mask)
        if group.size > 1:
            title = f"<b>{plural(group.size, 'subgame')}</b>, such as {title}"
        _add(graph, DOT, group.first, title, current, start * (group.first.mask == dag.top))
        for index, colours in folding.changes(dag, group, groups).items():
            events = _changes(DOT, dag, colours, 6, 2)
            text = f" {events} " if colours.bit_count() == 1 else f"{DOT.muted('  any of')} {events}"
            graph.edge(f"g{group.first.mask}", f"g{groups[index].first.mask}", label(text))
    return graph


def dag_figure(dag: SubgameDAG, current: int | None = None, realizable: bool | None = None) -> str:
    start = "" if realizable is None else f"; the first state is <b>{'✓ won' if realizable else '✗ lost'}</b>"
    if dag.size <= _SMALL_DAG:
        key = "L holds the F-events seen and the G-events not yet broken; below it is the objective that remains."
        return page.figure(_listed(DOT, dag, list(dag), current, start)) + page.note(key + _about_marks(list(dag)))
    total = f"There are {number(dag.size)} subgames, one for each set of F-events seen and G-events broken."
    groups = folding.groups(dag)
    if groups is None:
        top = [dag.subgame(mask) for mask in islice(dag.masks(), _SMALL_DAG // 2 + 1)]
        note = f"{total} Their objectives differ too much to fold. These are the first {len(top)}."
        return page.figure(_listed(DOT, dag, top, current, start)) + page.note(note + _about_marks(top))
    groups = folding.start_apart(dag, groups)
    reached = [group for group in groups if not group.first.outcome or group.first.outcome.reached]
    shown = reached[:_MOST_GROUPS]
    note = f"{total} Those with the same remaining objective{' and outcome' if dag.outcomes else ''} are drawn as one."
    if dag.by_class:
        note += " A mark is for all the states that plays reach in such a class."
    if unreached := sum(group.size for group in groups if group not in reached):
        note += f" No play reaches {number(unreached)} of them, which are left out."
    if len(shown) < len(reached):
        note += f" These are the first {len(shown)} of {len(reached)} groups."
    return page.figure(_folded(dag, shown, current, start)) + page.note(note + _about_marks([g.first for g in shown]))


def dag_page(dag: SubgameDAG) -> str:
    return dag_figure(dag) + page.legend(dag.objective.legend)
