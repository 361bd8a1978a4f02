"""The workbench's text box, and its button for opening files."""

from collections.abc import Callable
from typing import Any

import anywidget
import traitlets

from mpviz.errors import InputError, MpvizError
from mpviz.widgets.parts import asset

_MOST_BYTES = 9_000_000  # Jupyter's server drops the connection at a message of 10 MiB


class Editor(anywidget.AnyWidget):
    """`marks` apply while the text is `marks["text"]`: the `error`, the spans of the `core`, and those of `events`."""

    _esm = asset("editor.js")
    value = traitlets.Unicode("").tag(sync=True, echo_update=False)
    language = traitlets.Unicode("").tag(sync=True)  # a key of `FORMATS`, or empty for our own
    marks = traitlets.Dict().tag(sync=True)
    typist = traitlets.Float().tag(sync=True)  # the page that typed last
    most_bytes = traitlets.Int(_MOST_BYTES).tag(sync=True)

    def __init__(self) -> None:
        super().__init__(_dom_classes=["mpviz-formula"])
        self.observe(self._tell_other_pages, "value")

    def _tell_other_pages(self, _: object) -> None:
        """An echo of ipywidgets' own would reach the typist too, behind its next key, and version 7 has none."""
        self.send({"text": self.value, "typist": self.typist})


class Opener(anywidget.AnyWidget):
    _esm = asset("opener.js")
    most_bytes = traitlets.Int(_MOST_BYTES).tag(sync=True)

    def __init__(self, on_open: Callable[[dict[str, bytes]], None], refuse: Callable[[MpvizError], None]) -> None:
        super().__init__()

        def receive(_: object, message: dict[str, Any], contents: list[bytes]) -> None:
            if "size" in message:
                refuse(too_large(message["size"]))
            else:
                on_open(dict(zip(message["names"], map(bytes, contents))))

        self.on_msg(receive)


def too_large(size: int) -> InputError:
    return InputError(
        f"{size / 1e6:.1f} MB is too large to send from the page, which takes {_MOST_BYTES // 10**6} MB. "
        "Give the file's path to mpviz.load() or mpviz.Workbench()."
    )
