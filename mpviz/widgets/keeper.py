"""The way back to a text that was typed before its cell ran again."""

import zlib
from collections.abc import Callable

import anywidget
import traitlets

from mpviz.widgets import link
from mpviz.widgets.draft import Draft
from mpviz.widgets.parts import asset


class Keeper(anywidget.AnyWidget):
    """`restore` gets the `settings` and the text. What was typed over the same opening text is offered first."""

    _esm = asset("keeper.js")
    opening = traitlets.Int().tag(sync=True)
    settings = traitlets.Unicode().tag(sync=True)  # the link to all of a draft but its text

    def __init__(self, opening: Draft, restore: Callable[[str, str], None]) -> None:
        super().__init__(opening=zlib.crc32(opening.text.encode(errors="replace")))
        self.on_msg(lambda _, kept, __: restore(str(kept["settings"]), str(kept["text"])))

    def note(self, draft: Draft, method: str) -> None:
        self.settings = link.encode(draft._replace(text=""), method)
