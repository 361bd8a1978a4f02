"""Graphviz's SVG, made fit for a page and for any fonts."""

import math
import re

from mpviz.draw import theme
from mpviz.draw.layout import SVG_HEAD, Graph, render

_TEXT_RUN = re.compile(r'(?:<text [^>]*text-anchor="start"[^>]*>[^<]*</text>\s*)+')
_NODE = re.compile(r'<g (?:id="[^"]*" )?class="node.*?</g>', re.S)
_GRID_CELL = re.compile(r'<polygon fill="none" [^>]*>(?:\s*<text .*</text>)+')
_LINE = re.compile(r'<text x="([^"]*)" y="([^"]*)"')
_ELLIPSE = re.compile(r'<ellipse [^>]*cx="([^"]*)" cy="([^"]*)" rx="([^"]*)" ry="([^"]*)"')
_OUTLINE = re.compile(r'<(?:polygon|path) [^>]*\b(?:points|d)="([^"]*)"')
_TEXT = re.compile(r'<text [^>]*?x="([^"]*)" y="([^"]*)"([^>]*)>([^<]*)</text>')
_EVENT_FONT = re.compile(rf' font-family="[^"]*{theme.EVENT_FONT.replace("-", "(?:-|&#45;)")}([0-9_]+)"')
_PICK = re.compile(r' ?mpviz(?:-|&#45;)pick(?:-|&#45;)([0-9a-f]+)"')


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
    head = SVG_HEAD.match(text)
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
