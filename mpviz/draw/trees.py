"""Pictures of Zielonka trees. A small one looks as in the paper, and a larger one says only what changes."""

import math
from functools import reduce
from operator import and_

from mpviz.draw import page, theme
from mpviz.draw.layout import Graph, extent, label, new_graph, pick, require_drawable
from mpviz.draw.markup import DOT, WHOLE, Markup, number
from mpviz.draw.naming import Naming
from mpviz.objectives.folding import Branch, FoldedTree
from mpviz.objectives.zielonka import Vertex, ZielonkaTree

_MOST_LEAVES_ABREAST = 5
_WIDEST_CIRCLE = 96  # points


def _paper_look(markup: Markup, naming: Naming, vertex: Vertex) -> dict[str, str]:
    """A box where the system wins and a circle where it loses, around the whole label."""
    names = naming.names(markup, vertex.mask)
    wrap = 3 if len(names) > 4 or extent(", ".join(names))[0] < 56 else 2
    text = f"{vertex.number}{markup.line_break}{naming.listing(markup, vertex.mask, wrap=wrap)}"
    if vertex.winning:
        return {"label": label(text), "shape": "box", "width": "0.55", "margin": "0.12,0.06", **theme.WON}
    width, height = extent(text)
    across = math.hypot(width, height - 6) + 10  # Graphviz would fit it around the label's corners, which are empty
    if across > _WIDEST_CIRCLE:
        return {"label": label(text), "shape": "ellipse", "margin": "0.02", **theme.LOST}
    return {
        "label": label(text),
        "shape": "circle",
        "fixedsize": "true",
        "width": f"{max(across, 42) / 72:.2f}",
        **theme.LOST,
    }


def _dropped(vertex: Vertex) -> int:
    return vertex.parent.mask & ~vertex.mask if vertex.parent else 0


def _change(naming: Naming, branch: Branch) -> str:
    first, count = branch.vertices[0], len(branch.vertices)
    if first.parent is None:
        events = first.mask.bit_count()
        return f"all {events} events" if events > 3 else naming.listing(DOT, first.mask)
    if count == 1:
        return f"− {naming.listing(DOT, _dropped(first), 6, 3)}"
    shared = reduce(and_, map(_dropped, branch.vertices))
    each = [" + ".join(naming.names(DOT, _dropped(vertex) & ~shared)[:3]) for vertex in branch.vertices[:9]]
    lead = f"− {naming.listing(DOT, shared, 3)} and one of" if shared else "− one of"
    more = f", {DOT.muted(f'… {count - 8} more')}" if count > 9 else ""
    longest = max(extent(names)[0] for names in each)
    shown = DOT.listing(each[:8] if more else each, 9, 3 if longest < 100 else 1) + more
    return f"<b>{count} ×</b>  {lead}{DOT.line_break}{shown}"


def tree_graph(
    folded: FoldedTree, current: int | None = None, shapes: bool = True, naming: Naming | None = None
) -> Graph:
    """Without `shapes`, a vertex is bare text with its fixpoint, to stand beside an arena."""
    naming = naming or Naming(folded.tree)
    leaves = sum(not branch.children for branch in folded.branches)
    sideways = not folded.is_small and leaves > _MOST_LEAVES_ABREAST
    graph = new_graph("LR" if sideways else "TB", ordering="out", ranksep="0.22", nodesep="0.1" if sideways else "0.18")
    for branch in folded.branches:
        vertex, folds = branch.vertices[0], len(branch.vertices) > 1
        if not shapes:
            text = naming.listing(DOT, vertex.mask, wrap=3) if folded.is_small else _change(naming, branch)
            sign = DOT.coloured("<b>ν</b>", theme.WIN) if vertex.winning else DOT.coloured("<b>μ</b>", theme.LOSE)
            look = {
                "label": label(f"{sign} {DOT.variable(vertex.number)}{DOT.line_break}{text}"),
                "shape": "box",
                "color": theme.NONE,
                "height": "0.3",
            }
        elif folded.is_small:
            look = _paper_look(DOT, naming, vertex)
        else:
            text = ("" if folds else f"{vertex.number}:  ") + _change(naming, branch)
            look = {"label": label(text), "height": "0.34", "peripheries": "2" if folds else "1"}
            if vertex.winning:
                look |= theme.WON | {"shape": "box", "margin": "0.12,0.05"}
            else:
                look |= theme.LOST | {"shape": "box", "style": "filled,rounded", "margin": "0.16,0.05"}
        if any(member.number == current for member in branch.vertices):
            look |= {"fillcolor": theme.MARK_TINT, **({"penwidth": "3.5"} if shapes else {})}
        look["class"] = pick(f"open {branch.key}") if folds else f"mpviz-vertex-{vertex.number}"
        graph.node(branch.key, **look)
        for child in branch.children:
            graph.edge(branch.key, child.key)
        if branch.cut:
            graph.node(
                f"cut{branch.key}", label(DOT.muted("…")), shape="plain", **{"class": pick(f"open below{branch.key}")}
            )
            graph.edge(branch.key, f"cut{branch.key}", style="dotted")
    return graph


def whole_tree_graph(tree: ZielonkaTree) -> Graph:
    require_drawable(2 * len(tree) - 1, "this tree")
    graph, naming = new_graph("TB", ordering="out", ranksep="0.22", nodesep="0.18"), Naming(tree)
    for vertex in tree:
        graph.node(f"v{vertex.number}", **_paper_look(WHOLE, naming, vertex))
        if vertex.parent:
            graph.edge(f"v{vertex.parent.number}", f"v{vertex.number}")
    if key := naming.short_names(WHOLE):
        graph.attr(label=label(key))
    return graph


def caption(folded: FoldedTree, live: bool = False) -> str:
    if folded.is_small:
        return "If exactly a vertex's events recur, the system wins at a box and loses at a circle."
    size = "very many" if folded.size is None else number(folded.size)
    words = f"The tree has {size} vertices. Each has its parent's events, less those after the −. "
    words += "If exactly those recur, the system wins at a square box and loses at a round one."
    if any(len(branch.vertices) > 1 for branch in folded.branches):
        alike = "of one size" if folded.size is None else "of one shape"
        words += f" A double border stands for siblings {alike}, with the subtree of the first below."
        words += " Click it to open them." if live else ""
    return words + ("" if folded.is_numbered else " Vertices are numbered as far as they are shown.")


def tree_page(tree: ZielonkaTree) -> str:
    folded = FoldedTree(tree)
    return page.figure(tree_graph(folded)) + page.note(caption(folded)) + Naming(tree).key()
