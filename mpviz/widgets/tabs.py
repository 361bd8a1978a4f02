"""The workbench's tabs. Only the open one is drawn."""

from collections.abc import Callable

import ipywidgets

from mpviz.draw import controls
from mpviz.widgets.debugger import Debugger
from mpviz.widgets.jobs import pictures
from mpviz.widgets.parts import Canvas, Panel
from mpviz.widgets.play import Play
from mpviz.widgets.runner import EXTRAS, Runner
from mpviz.widgets.stepper import Stepper

_NEED_A_VERDICT = ("Strategy", "Play")


class _Picture(Panel):
    """A tab that shows one job's HTML."""

    def __init__(self, job: Callable[..., str], runner: Runner) -> None:
        super().__init__(None, runner)
        self._job, self._game, self._clicks = job, (b"", ""), pictures.Clicks()
        self._canvas, self._refusal = Canvas(self._locked(self._pick)), Canvas()
        self.children = [self._canvas, self._refusal]

    def _open(self, subject: bytes, method: str) -> None:
        self._game = subject, method
        self._clicks = pictures.Clicks(self._clicks.objective, layout=self._clicks.layout)
        self._refresh()

    def _pick(self, key: str) -> None:
        name, _, value = key.partition(" ")
        if name == "download":
            job = pictures.download, self._job, value, *self._game, self._clicks
            self._runner.submit("download", *job, done=self._canvas.download, failed=self._refusal.fail)
        else:
            self._clicks = self._clicks.after(name, value)
            self._refresh()

    def _refresh(self) -> None:
        self._refusal.show("")
        job = self._job, *self._game, self._clicks
        self._runner.submit("view", *job, done=self._canvas.show, failed=self._canvas.fail)


class Tabs(ipywidgets.VBox):
    """The tabs of ipywidgets cannot be grouped, cut their names, and lose them between versions 7 and 8."""

    def __init__(self, runner: Runner) -> None:
        self._runner, self._stepper = runner, Stepper(None, _runner=runner)
        self._groups: dict[str, dict[str, _Picture | Stepper | Debugger | Play]] = {
            "the spec": {"Translation": _Picture(pictures.translated, runner), "DFAs": _Picture(pictures.dfas, runner)},
            "the game": {
                "Simplify": Debugger(_runner=runner),
                "Zielonka tree": _Picture(pictures.tree, runner),
                "Equations": _Picture(pictures.system, runner),
                "Subgame DAG": _Picture(pictures.dag, runner),
                "Stepper": self._stepper,
            },
            "the result": {"Strategy": _Picture(pictures.strategy, runner), "Play": Play(None, _runner=runner)},
        }
        self.panels = {title: panel for group in self._groups.values() for title, panel in group.items()}
        self._bar = Canvas(self.select)
        super().__init__([self._bar, *self.panels.values()])
        self.add_class("mpviz-tabs")
        self._game: tuple[bytes, str] | None = None
        self._solvable = False
        self._opened: dict[str, tuple[bytes, str]] = {}
        self.select("DFAs")

    def select(self, title: str) -> None:
        self._title = title
        self._bar.show(controls.tab_bar(self._groups, title))
        for own, panel in self.panels.items():
            panel.layout.display = "flex" if own == title else "none"  # a browser's kernel does not send None
        self._draw()

    def outdate(self) -> None:
        """What the tabs show no longer holds."""
        self._game = None
        self._stop_drawing()
        for panel in self.panels.values():
            panel.add_class("mpviz-stale")

    def show(self, subject: bytes, method: str, solvable: bool) -> None:
        self._game, self._solvable = (subject, method), solvable
        self._draw()

    def _stop_drawing(self) -> None:
        self._runner.cancel("view", *EXTRAS)
        self._stepper._pause()

    def _draw(self) -> None:
        with self._runner.lock:
            title, panel = self._title, self.panels[self._title]
            if self._game is None:
                return
            self._stop_drawing()
            if title in _NEED_A_VERDICT and not self._solvable:
                return
            panel.remove_class("mpviz-stale")
            if self._opened.get(title) == self._game:
                panel._refresh()
            else:
                self._opened[title] = self._game
                panel._dim()
                panel._open(*self._game)
