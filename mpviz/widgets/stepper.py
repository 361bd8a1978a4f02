"""The fixpoint stepper."""

import ipywidgets

from mpviz.errors import InputError, require_choice
from mpviz.spec import Spec
from mpviz.synthesis.game import Game
from mpviz.widgets.jobs import stepping
from mpviz.widgets.jobs.subjects import pack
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
        self.add_class("mpviz-stepper")
        self._subject = b""
        self._method = ipywidgets.Dropdown(
            options=["el", "mp"], value=method, description="solver", layout={"width": "auto"}
        )
        self._slider = ipywidgets.IntSlider(
            max=1, readout=False, layout={"flex": "1 1 50px", "width": "50px"}
        ).add_class("mpviz-step")
        self._player = ipywidgets.Play(max=1, interval=_MILLISECONDS_PER_STEP, show_repeat=False)
        ipywidgets.link((self._player, "value"), (self._slider, "value"))  # Colab never loads a jslink
        self._canvas, self._count = Canvas(self._locked(self._pick)), ipywidgets.Label()
        self._stop = stepping.Stop("", 1, 0, 0)
        self._clicked: str | None = None
        buttons = [
            self._button("Back", lambda: self._go(self._slider.value - 1)),
            self._button("Next", lambda: self._go(self._slider.value + 1)),
        ]
        self._jumps = [
            self._button("End of fixpoint", lambda: self._go(self._stop.end_of_fixpoint)),
            self._button("End of subgame", lambda: self._go(self._stop.end_of_subgame)),
        ]
        self.children = [
            row(self._method, self._player, *buttons, *self._jumps, self._slider, self._count, *self._status),
            self._canvas,
        ]
        self._watch(self._method, self._restart)
        self._watch(self._slider, self._refresh)
        if subject is not None:
            self._locked(self._open)(pack(subject), method)

    def _open(self, subject: bytes, method: str) -> None:
        self._subject = subject
        if method != "auto":
            self._method.value = method
        self._restart()

    def _pause(self) -> None:
        setattr(self._player, "playing" if self._player.has_trait("playing") else "_playing", False)  # 8, or 7.7
        self._runner.cancel("step")

    def _restart(self) -> None:
        self._slider.value = 0
        self._clicked = None
        self._refresh()

    def _go(self, step: int) -> None:
        self._slider.value = max(0, min(step, self._slider.max))

    def _pick(self, key: str) -> None:
        kind, _, value = key.partition(" ")
        if kind == "step":
            self._go(int(value))
        elif kind == "state":
            self._clicked = value
            self._refresh()

    def _refresh(self, hurried: bool = True) -> None:
        if self._subject:
            arguments = self._subject, self._method.value, self._slider.value, self._clicked, hurried
            self._runner.submit("step", stepping.frame, *arguments, done=self._show, failed=self._canvas.fail)

    def _show(self, stop: stepping.Stop) -> None:
        self._stop = stop
        self._canvas.show(stop.html)
        for button in self._jumps:
            button.disabled = stop.frames is None
        if stop.frames is None:
            self._count.value = "step 1 of …"
            self._refresh(hurried=False)
            return
        self._slider.max = self._player.max = max(1, stop.frames - 1)  # Colab's slider needs two ends
        self._count.value = f"step {min(self._slider.value + 1, stop.frames):,} of {stop.frames:,}"
