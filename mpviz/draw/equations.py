"""Displays of fixpoint equation systems, folded as their trees are."""

from mpviz.draw import page, theme
from mpviz.draw.layout import Graph, require_drawable, sheet
from mpviz.draw.markup import HTML, WHOLE, Cell, Markup, Row
from mpviz.draw.naming import Naming
from mpviz.draw.trees import tree_graph
from mpviz.objectives.equations import Equation, EquationSystem
from mpviz.objectives.folding import FoldedTree

_MOST_TERMS, _MOST_VARIABLES = 12, 6
KEY = "ν is a greatest fixpoint and μ a least. Cpre(X) is where the system can force the next state into X."


def equation_row(markup: Markup, system: EquationSystem, equation: Equation, naming: Naming) -> list[Cell | str]:
    parts = system.operands(
        equation, markup.variable, lambda guard: markup.objective(guard, naming.legend, width=100), labels=naming.labels
    )
    if markup.cuts and len(equation.children) > _MOST_VARIABLES:
        parts[2:-1] = ["…"]
    elif markup.cuts and len(parts) > _MOST_TERMS:
        parts[_MOST_TERMS:] = [markup.muted(f"… {len(parts) - _MOST_TERMS} more")]
    joint = " ∩ " if equation.children and equation.greatest else " ∪ "
    if len(equation.terms) > 2:
        joint = markup.line_break + "∪ "
    fixpoint = markup.coloured(*(("<b>=ν</b>", theme.WIN) if equation.greatest else ("<b>=μ</b>", theme.LOSE)))
    return [Cell(markup.variable(equation.number), wraps=False), Cell(fixpoint, wraps=False), joint.join(parts)]


def _table(folded: FoldedTree) -> str:
    system, naming = EquationSystem(folded.tree), Naming(folded.tree)
    rows: list[Row] = []
    classes = []
    for branch in sorted(folded.branches, key=lambda branch: branch.vertices[0].number):
        vertex, others = branch.vertices[0], len(branch.vertices) - 1
        alike = HTML.muted(f"and {others} more like it") if others else ""
        rows.append([*equation_row(HTML, system, system.equation(vertex), naming), Cell(alike, wraps=False)])
        classes.append(f"mpviz-vertex-{vertex.number}")
    return HTML.table(rows, classes)


def whole_equations_graph(system: EquationSystem) -> Graph:
    require_drawable(len(system), "these equations")
    naming = Naming(system.tree)
    graph = sheet(WHOLE.table(equation_row(WHOLE, system, equation, naming) for equation in system))
    graph.attr(pad="0.8,0.1")  # no box holds these lines, so a wider font needs room
    if key := naming.short_names(WHOLE):
        graph.attr(label=f"<{key}>")
    return graph


def equations_page(system: EquationSystem) -> str:
    folded, left_out = FoldedTree(system.tree), ""
    if len(folded.branches) != folded.size:
        left_out = " These are the equations of the vertices that the tree's picture shows; print() gives all."
    return _table(folded) + page.note(KEY + left_out) + Naming(system.tree).key()


def tree_and_equations(folded: FoldedTree) -> str:
    """The equations scroll, so that one that is marked can be seen beside its vertex."""
    equations = page.block(_table(folded), "flex:1 1 400px;min-width:0;max-height:420px;overflow:auto")
    return page.block(page.block(page.figure(tree_graph(folded)), "max-width:100%") + equations, page.WRAPPING_ROW)
