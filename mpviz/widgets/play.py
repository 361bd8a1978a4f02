"""Playing against the winner's strategy."""

import pickle
import random
from collections.abc import Sequence

from mpviz.draw import controls
from mpviz.draw.markup import HTML
from mpviz.errors import InputError, require_choice
from mpviz.synthesis.solution import METHODS
from mpviz.synthesis.spec import Spec
from mpviz.widgets import jobs
from mpviz.widgets.parts import TIMEOUT, Canvas, Panel, row
from mpviz.widgets.runner import Runner


class Play(Panel):
    """You take the loser's side. `moves` has what you played, ready for `strategy.run`."""

    def __init__(
        self, spec: Spec | None, method: str = "auto", *, timeout: float | None = TIMEOUT, _runner: Runner | None = None
    ) -> None:
        require_choice("method", method, METHODS)
        if _runner is None and not isinstance(spec, Spec):
            raise InputError(f"Play takes a Spec, not {type(spec).__name__}")
        super().__init__(timeout, _runner)
        self.moves: list[frozenset[str]] = []
        self._game: tuple[bytes, str] | None = None
        self._variables: Sequence[str] = ()
        self._raised: set[str] = set()
        self._explained = False
        self._why, self._intro, self._canvas = Canvas(), Canvas(), Canvas()
        self._switches = Canvas(self._locked(self._toggle))
        buttons = [
            self._button("Play move", lambda: self._go([*self.moves, frozenset(self._raised)]), "play"),
            self._button("Random move", self._random, "random"),
            self._button("Undo move", lambda: self._go(self.moves[:-1]), "undo"),
            self._button("Restart", lambda: self._go([]), "refresh"),
        ]
        self.children = [self._why, self._intro, row(self._switches, *buttons, *self._status), self._canvas]
        if spec is not None:
            self._locked(self._open)(pickle.dumps(spec.source), method)

    def _open(self, subject: bytes, method: str) -> None:
        self._game, self._variables, self._raised, self._explained = (subject, method), (), set(), False
        self._why.show("")
        self._go([])

    def _toggle(self, name: str) -> None:
        self._raised ^= {name}.intersection(self._variables)
        self._show_switches()

    def _random(self) -> None:
        self._go([*self.moves, frozenset(name for name in self._variables if random.random() < 0.5)])

    def _go(self, moves: list[frozenset[str]]) -> None:
        self.moves = moves
        self._refresh()

    def _refresh(self) -> None:
        if self._game:
            self._runner.cancel("extra")
            self._runner.submit("view", jobs.play, *self._game, self.moves, done=self._show, failed=self._canvas.fail)

    def _show(self, answer: jobs.Round) -> None:
        self._variables = answer.variables
        self._intro.show(answer.intro)
        self._canvas.show(answer.html)
        self._show_switches()
        if self._game and not self._explained:
            self._runner.submit("extra", jobs.explanation, *self._game, done=self._explain, failed=self._why.fail)

    def _explain(self, html: str) -> None:
        self._explained = True
        self._why.show(html)

    def _show_switches(self) -> None:
        switches = [
            controls.switch(name, HTML.name(name), name in self._raised, "Click to flip") for name in self._variables
        ]
        self._switches.show(controls.chips("your variables", switches))
