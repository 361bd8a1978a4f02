"""Graphs in the theme, and their layout by Graphviz."""

import html
import os
import re
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

import graphviz

from mpviz.budget import limits
from mpviz.draw import theme
from mpviz.errors import MpvizError

Graph = Any  # a graphviz.Digraph

_one_at_a_time = threading.Lock()  # Graphviz keeps global state
_LABEL = re.compile(r'label=(?:<((?:[^<>]|<[^<>]*>)*)>|(\w+|"[^"]*"))')
SVG_HEAD = re.compile(r'<svg width="(\d+)pt" height="(\d+)pt"')


def new_graph(direction: str = "LR", **attributes: str) -> Graph:
    text = {"fontname": theme.FONT, "fontcolor": theme.INK, "fontsize": str(theme.FONT_SIZE)}
    return graphviz.Digraph(
        graph_attr={**text, "rankdir": direction, "pad": "0.1", "nodesep": "0.3", "ranksep": "0.35", **attributes},
        node_attr={**text, "color": theme.INK, "style": "filled", "fillcolor": theme.NONE, "margin": "0.06,0.04"},
        edge_attr={**text, "color": theme.MUTED, "arrowsize": "0.7", "arrowhead": "vee"},
    )


def label(markup: str) -> str:
    return f"<{markup or ' '}>"


def extent(markup: str) -> tuple[float, float]:
    """About how wide and how high a label is, in points."""
    lines = [html.unescape(re.sub("<[^>]*>", "", line)) for line in markup.split("<br/>")]
    return 7.0 * max(map(len, lines)), 15.0 * len(lines)


def pick(key: str) -> str:
    """The class that makes a node answer a click with this key."""
    return f"mpviz-pick-{key.encode().hex()}"


def require_drawable(size: int, what: str) -> None:
    if size > limits.picture_size:
        raise limits.exceeded(
            "picture_size",
            f"the whole picture of {what} has {size:,} nodes, edges or rows",
            "print() gives it as text. ",
        )


def start_arrow(graph: Graph, node: str) -> None:
    graph.node(f"start{node}", "", shape="none", width="0", height="0", margin="0")
    graph.edge(f"start{node}", node, color=theme.INK)


def sheet(markup: str) -> Graph:
    """A graph that is only text, so that tables can be saved as pictures too."""
    graph = new_graph()
    graph.node("sheet", label(markup), shape="plain", **{"class": "table" if markup.startswith("<table") else ""})
    return graph


@contextmanager
def _quiet() -> Iterator[None]:
    """The bundled font library grumbles about the system's font settings, straight to the standard error."""
    try:
        saved = os.dup(2)
    except OSError:
        yield
        return
    try:
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), 2)
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)


@lru_cache(maxsize=256)
def render(source: str, format: str) -> bytes:
    """Lay DOT out with the Graphviz inside pygraphviz or, failing that, a `dot` on the PATH."""
    if sys.platform == "emscripten":
        if format != "svg":
            raise MpvizError(f"in a browser, a picture is saved as .svg or .dot, not as .{format}")
        return _svg_in_a_browser(source).encode()
    try:
        import pygraphviz
    except ImportError:
        try:
            return bytes(graphviz.pipe("dot", format, source.encode(), quiet=True))
        except graphviz.ExecutableNotFound:
            raise MpvizError("drawing needs Graphviz: put its dot on the PATH, or pip install pygraphviz") from None
    with _one_at_a_time, _quiet():
        graph = pygraphviz.AGraph(string=source)
        try:
            return bytes(graph.draw(format=format, prog="dot"))
        finally:
            graph.close()


def _svg_in_a_browser(source: str) -> str:
    """This Graphviz knows a font's widths only by its one name, in which it heeds nothing but the letters."""
    import viz_js  # Graphviz in WebAssembly, which the site registers

    like = viz_js.likeFont(theme.FONT)
    names = {f'="{theme.FONT},{theme.EVENT_FONT}': f'="{like}_', f'="{theme.FONT}"': f'="{like}_"'}
    for ours, known in names.items():
        source = source.replace(ours, known)
    text = str(viz_js.svg(source))
    for ours, known in reversed(names.items()):
        text = text.replace(known, ours)
    return text


def size(graph: Graph) -> tuple[int, int]:
    """About how wide and how high it is, in points. Blanks stand in for the labels, so that no font has a say."""

    def blank(found: re.Match[str]) -> str:
        width, height = extent(found[1] or found[2] or "")
        cell = f'<td fixedsize="true" width="{0.82 * width + 1:.0f}" height="{height - 1:.0f}"></td>'
        return f'label=<<table border="0" cellborder="0" cellpadding="0" cellspacing="0"><tr>{cell}</tr></table>>'

    head = SVG_HEAD.search(render(_LABEL.sub(blank, graph.source), "svg").decode())
    assert head is not None
    return int(head[1]), int(head[2])
