"""A number box for each constant of the workbench's text."""

from collections.abc import Callable, Mapping
from typing import Any

import ipywidgets

from mpviz.widgets.parts import close_whole

_MOST_BOXES = 12


class Constants(ipywidgets.HBox):
    def __init__(self, on_change: Callable[[str, int], None]) -> None:
        super().__init__()
        self.add_class("mpviz-row").add_class("mpviz-constants")
        self._on_change, self._values = on_change, dict[str, int]()
        self._boxes: list[Any] = []

    def show(self, values: Mapping[str, int]) -> None:
        """The boxes stay while the names do, as one of them may have the focus."""
        names, self._values = list(self._values), dict(list(values.items())[:_MOST_BOXES])
        if names != list(self._values):
            old, self._boxes = self._boxes, [self._box(name) for name in self._values]
            self.children = self._boxes
            for box in old:
                close_whole(box)
        for box in self._boxes:
            box.value = self._values[box.description]

    def _box(self, name: str) -> Any:
        def changed(change: Any) -> None:
            if change.new != self._values.get(name, change.new):
                self._on_change(name, change.new)

        box = ipywidgets.IntText(self._values[name], description=name, continuous_update=True, layout={"width": "auto"})
        box.observe(changed, "value")
        return box
