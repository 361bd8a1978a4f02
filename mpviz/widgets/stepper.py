"""The fixpoint stepper."""

import copy
import pickle

import ipywidgets

from mpviz.errors import InputError, require_choice
from mpviz.synthesis.game import Game
from mpviz.synthesis.spec import Spec
from mpviz.widgets import jobs
from mpviz.widgets.parts import TIMEOUT, Canvas, Panel, row
from mpviz.widgets.runner import Runner

_MILLISECONDS_PER_STEP = 900


class Stepper(Panel):
    """Replays the iterations of `el` or `mp` on a spec or a game."""

    def __init__(
        self,
        subject: Spec | Game | None,
        method: str = "mp",
        *,
        timeout: float | None = TIMEOUT,
        _runner: Runner | None = None,
    ) -> None:
        require_choice("method", method, ("el", "mp"))
        if _runner is None and not isinstance(subject, Spec | Game):
            raise InputError(f"Stepper takes a Spec or a Game, not {type(subject).__name__}")
        super().__init__(timeout, _runner)
        self._subject = b""
        self._method = ipywidgets.Dropdown(
            options=["el", "mp"], value=method, description="solver", layout={"width": "auto"}
        )
        self._slider = ipywidgets.IntSlider(max=0, layout={"flex": "1 1 200px"}).add_class("mpviz-step")
        self._player = ipywidgets.Play(max=0, interval=_MILLISECONDS_PER_STEP, show_repeat=False)
        self._link = ipywidgets.jslink((self._player, "value"), (self._slider, "value"))
        self._canvas = Canvas()
        back, ahead = self._button("Back", lambda: self._move(-1)), self._button("Next", lambda: self._move(1))
        self.children = [row(self._method, self._player, back, ahead, self._slider, *self._status), self._canvas]
        self._watch(self._method, self._restart)
        self._watch(self._slider, self._refresh)
        if isinstance(subject, Game):
            subject = copy.copy(subject)  # the worker cannot unpickle nodes of a class defined in a notebook
            subject.graph = subject.graph._replace(names=[str(name) for name in subject.graph.names])
        if subject is not None:
            self._locked(self._open)(pickle.dumps(subject.source if isinstance(subject, Spec) else subject), method)

    def close(self) -> None:
        if hasattr(self, "_link"):
            self._link.close()
        super().close()

    def _open(self, subject: bytes, method: str) -> None:
        self._subject = subject
        if method != "auto":
            self._method.value = method
        self._restart()

    def _pause(self) -> None:
        setattr(self._player, "playing" if self._player.has_trait("playing") else "_playing", False)  # 8, or 7.7
        self._runner.cancel("step")

    def _restart(self) -> None:
        self._slider.value = self._player.value = 0
        self._refresh()

    def _move(self, steps: int) -> None:
        self._slider.value = self._player.value = max(0, min(self._slider.value + steps, self._slider.max))

    def _refresh(self) -> None:
        if self._subject:
            arguments = self._subject, self._method.value, self._slider.value
            self._runner.submit("step", jobs.frame, *arguments, done=self._show, failed=self._canvas.fail)

    def _show(self, answer: tuple[str, int]) -> None:
        self._canvas.show(answer[0])
        self._slider.max = self._player.max = answer[1] - 1
