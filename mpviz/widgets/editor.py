"""The workbench's text box, and its button for opening files."""

from collections.abc import Callable

import anywidget
import traitlets

from mpviz.widgets.parts import asset


class Editor(anywidget.AnyWidget):
    """`marks` apply while the text is `marks["text"]`: the `error`, the spans of the `core`, and those of `events`."""

    _esm = asset("editor.js")
    value = traitlets.Unicode("").tag(sync=True, echo_update=False)
    language = traitlets.Unicode("").tag(sync=True)  # a key of `FORMATS`, or empty for our own
    marks = traitlets.Dict().tag(sync=True)


class Opener(anywidget.AnyWidget):
    _esm = asset("opener.js")

    def __init__(self, on_open: Callable[[dict[str, bytes]], None]) -> None:
        super().__init__()
        self.on_msg(lambda _, message, contents: on_open(dict(zip(message["names"], map(bytes, contents)))))
