"""Widgets driven from Python, as the page would drive them."""

from mpviz.draw.controls import pick_key
from mpviz.widgets.parts import Canvas


def parts(widget):
    yield widget
    for child in getattr(widget, "children", ()):
        yield from parts(child)


def find(widget, name):
    """By CSS class or by description."""
    return next(
        part for part in parts(widget) if name in part._dom_classes or getattr(part, "description", None) == name
    )


def shown(widget):
    assert widget.wait(60)
    return "".join(part.html for part in parts(widget) if isinstance(part, Canvas))


def click(widget, key):
    """What the browser sends when a chip or a subgame is clicked."""
    assert widget.wait(60)
    canvas = next(p for p in parts(widget) if isinstance(p, Canvas) and f'data-pick="{pick_key(key)}"' in p.html)
    canvas._handle_custom_msg({"pick": pick_key(key)}, [])


def verdict(bench):
    assert bench.wait(60)
    return find(bench, "mpviz-verdict").html


def tabs(bench):
    return find(bench, "mpviz-tabs")


def downloaded(widget, key):
    sent = []
    for canvas in parts(widget):
        canvas.send = lambda content, buffers=None: sent.append((content["download"], buffers[0])) if buffers else None
    click(widget, key)
    assert widget.wait(60)
    return sent[0]
