"""What the widgets are built from. Only what ipywidgets 7.7 and 8 share is used."""

from collections.abc import Callable
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import anywidget
import ipywidgets
import traitlets
from IPython.core.getipython import get_ipython

from mpviz.budget import BROWSER_SECONDS, HAS_PROCESSES, patience
from mpviz.draw import controls, page
from mpviz.errors import MpvizError
from mpviz.widgets.runner import Runner

TIMEOUT = 60.0 if HAS_PROCESSES else patience(BROWSER_SECONDS)
PAUSE = 0.15  # seconds without a key before a text is read
_SILENT_SECONDS, _HOUR = 2, 3600
_ANSWER_SECONDS = 0.04  # for which a question from the page may hold the kernel up


def asset(name: str) -> str:
    return (Path(__file__).parent / name).read_text(encoding="utf-8")


class Canvas(anywidget.AnyWidget):
    """HTML whose pictures scroll and zoom. A click on a chip or a node calls `on_pick` with its key.

    Its CSS class goes by `name`, as the view of an anywidget misses a class that is added once it is drawn.
    """

    _esm = asset("canvas.js")
    html = traitlets.Unicode("").tag(sync=True)
    stale = traitlets.Bool(False).tag(sync=True)  # dims it

    def __init__(self, on_pick: Callable[[str], None] | None = None, name: str = "") -> None:
        super().__init__(_dom_classes=[f"mpviz-{name}"] if name else [])
        self._on_pick, self._clicked_view = on_pick, None
        self.on_msg(self._receive)

    def _receive(self, _: object, message: dict[str, Any], __: object) -> None:
        self._clicked_view = message.get("view")
        if self._on_pick:
            self._on_pick(unquote(str(message["pick"]), errors="surrogatepass"))

    def show(self, content: str) -> None:
        with self.hold_sync():
            self.html = page.live(content) if content else ""
            self.stale = False

    def fail(self, error: MpvizError) -> None:
        self.show(controls.problem(error))

    def download(self, file: tuple[str, bytes]) -> None:
        """Have the view that was clicked last save a file of this name and content."""
        self.send({"download": file[0], "view": self._clicked_view}, [file[1]])


class Pulse(anywidget.AnyWidget):
    """While work is `pending`, its view asks the kernel for answers, one question at a time.

    It shows only a warning, after `silence` seconds with no answer.
    """

    _esm = asset("pulse.js")
    _css = asset("widgets.css") + asset("screen.css")
    pending = traitlets.Bool(False).tag(sync=True)
    silence = traitlets.Float().tag(sync=True)

    def __init__(self, runner: Runner) -> None:
        working = 0 if HAS_PROCESSES else runner.timeout or BROWSER_SECONDS  # a browser's kernel does the jobs itself
        super().__init__(silence=min(working + patience(_SILENT_SECONDS), _HOUR))
        self._runner = runner
        runner.on_pending = lambda pending: setattr(self, "pending", pending)
        self.on_msg(self._answer)

    def _answer(self, *_: object) -> None:
        try:
            self._runner.deliver(_ANSWER_SECONDS)
        finally:
            self.send("answered")


def row(*children: Any) -> Any:
    return ipywidgets.HBox(children).add_class("mpviz-row")


def box(name: str, *children: Any) -> Any:
    """`widgets.css` lays it out by its name."""
    return ipywidgets.VBox(children).add_class(f"mpviz-{name}")


class Panel(ipywidgets.VBox):
    """A widget that works through a runner: its own, with a Stop button, or that of the workbench around it."""

    def __init__(self, timeout: float | None, runner: Runner | None) -> None:
        super().__init__()
        self._runner = runner or Runner(timeout)
        self._owns_runner = runner is None
        self._status: list[Any] = []
        self.add_class("mpviz-widget" if self._owns_runner else "mpviz-panel")
        if self._owns_runner:
            self._status = [self._button("Stop", self._runner.stop, "stop"), ipywidgets.Label(), Pulse(self._runner)]
            self._status[0].disabled = True
            self._runner.on_progress = self._progress
            _after_a_cell_with_no_page(self.wait)

    def wait(self, timeout: float | None = None) -> bool:
        """Block until the widget is up to date, for scripts and tests. False if `timeout` ran out first."""
        return self._runner.wait(timeout)

    def close(self) -> None:
        """Close the widget with all its parts, and end its worker process."""
        if getattr(self, "comm", None) is None:
            return
        if getattr(self, "_owns_runner", False):
            self._runner.close()
        _close_parts(self)
        super().close()

    def __repr__(self) -> str:
        return f"<mpviz.{type(self).__name__}>"

    def _progress(self, channel: str, text: str | None) -> None:
        self._status[0].disabled = text is None
        self._status[1].value = text or ""

    def _locked(self, handler: Callable[..., None]) -> Callable[..., None]:
        def call(*args: Any) -> None:
            with self._runner.lock:
                handler(*args)

        return call

    def _watch(self, widget: Any, handler: Callable[[], None]) -> Any:
        widget.observe(self._locked(lambda _: handler()), "value")
        return widget

    def _button(self, text: str, handler: Callable[[], None], icon: str = "") -> Any:
        button = ipywidgets.Button(description=text, icon=icon, layout={"width": "auto"})
        button.on_click(self._locked(lambda _: handler()))
        return button

    def _dim(self) -> None:
        """Mark each picture as out of date, until it is drawn again."""
        for child in self.children:
            if isinstance(child, Canvas):
                child.stale = True


def _after_a_cell_with_no_page(finish: Callable[[], object]) -> None:
    """Under nbconvert and its like, which take no input, no page will ask for the answers that are to be saved."""
    shell: Any = get_ipython()
    request = getattr(shell, "parent_header", None) or {}
    if HAS_PROCESSES and request.get("content", {}).get("allow_stdin") is False:

        def once() -> None:
            shell.events.unregister("post_execute", once)
            finish()

        shell.events.register("post_execute", once)


def close_whole(widget: Any) -> None:
    if not isinstance(widget, Panel):
        _close_parts(widget)
    widget.close()


def _close_parts(widget: Any) -> None:
    for part in (*getattr(widget, "children", ()), getattr(widget, "layout", None), getattr(widget, "style", None)):
        if isinstance(part, ipywidgets.Widget):
            close_whole(part)
