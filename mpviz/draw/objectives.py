"""Pictures of Zielonka trees, equation systems and the subgame DAG."""

import math
from collections.abc import Sequence
from itertools import islice

from mpviz.draw import page, theme
from mpviz.draw.layout import Graph, extent, label, new_graph, sheet
from mpviz.draw.markup import DOT, HTML, Cell, Markup, Row, number, plural
from mpviz.logic.formula import variables
from mpviz.logic.trace import Legend
from mpviz.objectives.condition import Condition, members
from mpviz.objectives.dag import Subgame, SubgameDAG
from mpviz.objectives.equations import Equation, EquationSystem
from mpviz.objectives.zielonka import Vertex, ZielonkaTree

_MOST_VERTICES, _CUT_VERTICES = 48, 16
_MOST_TERMS = 12
_LEAVES_BESIDE_EQUATIONS = 5
_MOST_SUBGAMES, _SEARCHED_SUBGAMES = 16, 512
_COUNTING_EFFORT = 5_000
_OUTCOMES = {
    "all": ("✓ won", theme.WIN, theme.WIN_TINT),
    "some": ("◐ won in part", theme.INK, theme.PANEL),
    "none": ("✗ lost", theme.LOSE, theme.LOSE_TINT),
}


def colour_set(markup: Markup, condition: Condition, mask: int, legend: Legend, wrap: int | None = None) -> str:
    names = [markup.objective(condition.labels[colour], legend, width=40) for colour in condition.in_order(mask)]
    return markup.listing(names, most=9, wrap=wrap) or "∅"


def _events(condition: Condition) -> list[str]:
    return variables(*(condition.colours[colour] for colour in members(condition.root)))


def _visible(tree: ZielonkaTree) -> tuple[list[Vertex], str]:
    size = tree.count(_COUNTING_EFFORT)
    if size is not None and size <= _MOST_VERTICES:
        return tree.top(size), ""
    total = "very many" if size is None else number(size)
    return tree.top(_CUT_VERTICES), f"Too large to show whole: this is the top of a tree with {total} vertices."


def _is_cut(tree: ZielonkaTree, vertex: Vertex) -> bool:
    return len(vertex.children) < len(tree.condition.children(vertex.mask))


def _snug_circle(text: str) -> dict[str, str]:
    """Graphviz would fit a circle around the label's corners, which are empty."""
    width, height = extent(text)
    points = math.hypot(width, height - 6) + 10
    return {"fixedsize": "true", "width": f"{max(points, 42) / 72:.2f}"}


def tree_graph(tree: ZielonkaTree, current: int | None = None) -> Graph:
    graph = new_graph("TB", ordering="out", ranksep="0.22", nodesep="0.18")
    vertices, cut = _visible(tree)
    for vertex in vertices:
        look = theme.WON | {"shape": "box"} if vertex.winning else theme.LOST | {"shape": "circle"}
        if vertex.number == current:
            look |= {"fillcolor": theme.MARK_TINT, "penwidth": "3.5"}
        look["class"] = f"mpviz-vertex-{vertex.number}"
        name = f"v{vertex.number}"
        wrap = 3 if len(vertex.label) > 4 or len(", ".join(vertex.label)) < 8 else 2
        events = colour_set(DOT, tree.condition, vertex.mask, tree.legend, wrap)
        text = f"{vertex.number}{DOT.line_break}{events}"
        graph.node(
            name,
            label(text),
            **look,
            **({"width": "0.55", "margin": "0.12,0.06"} if vertex.winning else _snug_circle(text)),
        )
        if vertex.parent:
            graph.edge(f"v{vertex.parent.number}", name)
        if cut and _is_cut(tree, vertex):
            graph.node(f"cut{name}", label(DOT.muted("…")), shape="plain")
            graph.edge(name, f"cut{name}", style="dotted")
    return graph


def tree_figure(tree: ZielonkaTree, current: int | None = None) -> str:
    return page.figure(tree_graph(tree, current)) + page.note(_visible(tree)[1])


def tree_page(tree: ZielonkaTree) -> str:
    key = page.note("If exactly a vertex's events recur, the system wins at a box and loses at a circle.")
    return tree_figure(tree) + key + page.legend(tree.legend, _events(tree.condition))


def equation_row(markup: Markup, system: EquationSystem, equation: Equation) -> Row:
    def variable(number: int) -> str:
        return f"<i>X</i><sub>{number}</sub>"

    parts = system.operands(equation, variable, lambda guard: markup.objective(guard, system.tree.legend, width=100))
    if len(parts) > _MOST_TERMS:
        parts[_MOST_TERMS:] = [markup.muted(f"… {len(parts) - _MOST_TERMS} more")]
    joint = " ∩ " if equation.children and equation.greatest else " ∪ "
    if len(equation.terms) > 2:
        joint = markup.line_break + "∪ "
    fixpoint = markup.coloured(*(("<b>=ν</b>", theme.WIN) if equation.greatest else ("<b>=μ</b>", theme.LOSE)))
    return [variable(equation.number), fixpoint, joint.join(parts)]


def equations_table(markup: Markup, system: EquationSystem) -> str:
    vertices, cut = _visible(system.tree)
    equations = [system.equation(vertex) for vertex in vertices if not (cut and _is_cut(system.tree, vertex))]
    rows = [equation_row(markup, system, equation) for equation in equations]
    classes = [f"mpviz-vertex-{equation.number}" for equation in equations]
    return markup.table([*rows, *([[Cell(markup.muted(cut), span=3)]] if cut else [])], [*classes, ""])


def equations_graph(system: EquationSystem) -> Graph:
    return sheet(equations_table(DOT, system))


def equations_page(system: EquationSystem) -> str:
    key = page.note(
        "ν is a greatest fixpoint and μ a least. Cpre(X) is where the system can force the next state into X."
    )
    return equations_table(HTML, system) + key + page.legend(system.tree.legend, _events(system.tree.condition))


def tree_and_equations(tree: ZielonkaTree) -> str:
    """The equations scroll, so that one that is marked can be seen beside its vertex."""
    scrolling = "flex:none;max-width:60%;max-height:480px;overflow:auto;white-space:nowrap"
    equations = page.block(equations_table(HTML, EquationSystem(tree)), scrolling)
    wide = sum(not vertex.children for vertex in _visible(tree)[0]) > _LEAVES_BESIDE_EQUATIONS
    layout = "display:flex;gap:8px" + ";flex-wrap:wrap" * wide
    return page.block(page.block(tree_figure(tree), "min-width:0") + equations, layout)


def memory(markup: Markup, dag: SubgameDAG, mask: int) -> str:
    events = colour_set(markup, dag.condition, mask, dag.objective.legend, wrap=None if markup is HTML else 5)
    return f"L = {{{events}}}" if mask else "L = ∅"


def _subgames(dag: SubgameDAG) -> tuple[Sequence[Subgame], str]:
    if dag.size <= _MOST_SUBGAMES:
        return list(dag), ""
    searched = islice(dag.masks(), _SEARCHED_SUBGAMES)
    masks = list(islice((mask for mask in searched if not dag.outcome or dag.outcome(mask).reached), _MOST_SUBGAMES))
    which = "of those that plays reach" if dag.outcome else "from the top"
    return [
        dag.subgame(mask) for mask in masks
    ], f"There are {plural(dag.size, 'subgame')}. These are {len(masks)} {which}."


def dag_graph(dag: SubgameDAG, current: int | None = None) -> Graph:
    graph, legend = new_graph("TB", ranksep="0.3"), dag.objective.legend
    subgames, _ = _subgames(dag)
    shown = {subgame.mask for subgame in subgames}
    for subgame in subgames:
        lines = [memory(DOT, dag, subgame.mask), DOT.objective(subgame.objective.formula, legend, width=110, wrap=32)]
        look = {"style": "filled,rounded", "class": f"mpviz-subgame-{subgame.mask}"}
        if subgame.outcome and subgame.outcome.reached:
            word, look["color"], look["fillcolor"] = _OUTCOMES[subgame.outcome.won]
            lines.append(f"<b>{word}</b>")
        elif subgame.outcome:
            look |= {"style": "filled,rounded,dashed", "color": theme.MUTED}
            lines.append(DOT.muted("not reached"))
        if subgame.mask == current:
            look |= {"color": theme.MARK, "penwidth": "4"}
        rows = DOT.table([[Cell(line, centred=True)] for line in lines]).replace('cellpadding="4"', 'cellpadding="2"')
        graph.node(f"g{subgame.mask}", label(rows), shape="box", margin="0.18,0.04", **look)
        for event, below in dag.changes(subgame.mask):
            if below in shown:
                graph.edge(f"g{subgame.mask}", f"g{below}", label(f" {DOT.objective(event, legend, width=40)} "))
    return graph


def dag_figure(dag: SubgameDAG, current: int | None = None) -> str:
    return page.figure(dag_graph(dag, current)) + page.note(_subgames(dag)[1])


def dag_key(dag: SubgameDAG) -> str:
    key = "L holds the F-events seen and the G-events not yet broken; below it is the objective that remains."
    return page.note(key) + page.legend(dag.objective.legend)


def dag_page(dag: SubgameDAG) -> str:
    return dag_figure(dag) + dag_key(dag)
