"""Graphs in the theme, and their layout by Graphviz."""

import html
import math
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
_TEXT_RUN = re.compile(r'(?:<text [^>]*text-anchor="start"[^>]*>[^<]*</text>\s*)+')
_LABEL = re.compile(r'label=(?:<((?:[^<>]|<[^<>]*>)*)>|(\w+|"[^"]*"))')
_NODE = re.compile(r'<g (?:id="[^"]*" )?class="node.*?</g>', re.S)
_GRID_CELL = re.compile(r'<polygon fill="none" [^>]*>(?:\s*<text .*</text>)+')
_LINE = re.compile(r'<text x="([^"]*)" y="([^"]*)"')
_ELLIPSE = re.compile(r'<ellipse [^>]*cx="([^"]*)" cy="([^"]*)" rx="([^"]*)" ry="([^"]*)"')
_OUTLINE = re.compile(r'<(?:polygon|path) [^>]*\b(?:points|d)="([^"]*)"')
_TEXT = re.compile(r'<text [^>]*?x="([^"]*)" y="([^"]*)"([^>]*)>([^<]*)</text>')
_HEAD = re.compile(r'<svg width="(\d+)pt" height="(\d+)pt"')
_EVENT_FONT = re.compile(rf' font-family="[^"]*{theme.EVENT_FONT.replace("-", "(?:-|&#45;)")}([0-9_]+)"')
_PICK = re.compile(r' ?mpviz(?:-|&#45;)pick(?:-|&#45;)([0-9a-f]+)"')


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


def svg(graph: Graph) -> str:
    """An <svg> element with no background or identifiers, fit to stand beside others in a page.

    It shrinks to the room that there is, but only until its text has the least legible height.
    """
    text = render(graph.source, "svg").decode()
    text = text[text.index("<svg") :]
    text = re.sub(
        r'<!--.*?-->\n|<title>.*?</title>\n|<polygon fill="white" stroke="[a-z]*"[^>]*>\n', "", text, flags=re.S
    )
    text = re.sub(r'(?<=<g) id="[^"]*"| xmlns:xlink="[^"]*"', "", text)
    text = for_any_font(text)
    text = re.sub(r'<a xlink:title="([^"]*)">(.*?)</a>', r"<g><title>\1</title>\2</g>", text, flags=re.S)
    text = _EVENT_FONT.sub(lambda font: f' data-event="{font[1].replace("_", " ")}"', text)
    text = _PICK.sub(lambda key: f'" data-pick="{bytes.fromhex(key[1]).decode()}"', text)
    text = re.sub(r' font-family="[^"]*"| xml:space="preserve"', "", text)
    head = _HEAD.match(text)
    assert head is not None
    width, height = (int(points) * theme.USUAL_PIXELS / theme.FONT_SIZE for points in head.groups())
    least = width * theme.LEAST_PIXELS / theme.USUAL_PIXELS
    sizing = (
        f'width="{width:.0f}" height="{height:.0f}" style="min-width:{math.ceil(least)}px;max-width:100%;height:auto"'
    )
    return f'<svg font-family="{theme.FONT}" xml:space="preserve" {sizing}{text[head.end() :]}'.strip()


def for_any_font(picture: str) -> str:
    """Graphviz's SVG, made to look right in fonts other than those that it measured."""
    boxes = _GRID_CELL if 'class="node table"' in picture else _NODE
    return boxes.sub(lambda box: _pinned(box[0]), _TEXT_RUN.sub(_flow, picture))


def _flow(run: re.Match[str]) -> str:
    """Graphviz places each coloured stretch of a line by its own font metrics. Let the browser set the line instead."""
    lines: list[tuple[str, str, list[str]]] = []
    for x, y, style, content in _TEXT.findall(run[0]):
        if not lines or abs(float(lines[-1][1]) - float(y)) > 5:
            lines.append((x, y, []))
        lines[-1][2].append(f"<tspan{style}>{content}</tspan>")
    return "".join(f'<text x="{x}" y="{y}">{"".join(spans)}</text>\n' for x, y, spans in lines)


def _pinned(node: str) -> str:
    """A node whose lines have the lengths that Graphviz made room for, in whatever font the browser sets them.

    Graphviz gives only where a line starts, but each is centred.
    """
    if ellipse := _ELLIPSE.search(node):
        x, y, across, up = map(float, ellipse.groups())
        xs, ys = [x - across, x + across], [y - up, y + up]
    elif outline := _OUTLINE.search(node):
        numbers = list(map(float, re.findall(r"-?[\d.]+", outline[1])))
        xs, ys = numbers[::2], numbers[1::2]
    else:
        return node

    def pin(line: re.Match[str]) -> str:
        length = min(xs) + max(xs) - 2 * float(line[1])
        is_inside = 0 < length <= max(xs) - min(xs) and min(ys) < float(line[2]) < max(ys)
        return line[0] + f' textLength="{length:.1f}" lengthAdjust="spacingAndGlyphs"' * is_inside

    return _LINE.sub(pin, node)


def size(graph: Graph) -> tuple[int, int]:
    """About how wide and how high it is, in points. Blanks stand in for the labels, so that no font has a say."""

    def blank(found: re.Match[str]) -> str:
        width, height = extent(found[1] or found[2] or "")
        cell = f'<td fixedsize="true" width="{0.82 * width + 1:.0f}" height="{height - 1:.0f}"></td>'
        return f'label=<<table border="0" cellborder="0" cellpadding="0" cellspacing="0"><tr>{cell}</tr></table>>'

    head = _HEAD.search(render(_LABEL.sub(blank, graph.source), "svg").decode())
    assert head is not None
    return int(head[1]), int(head[2])
