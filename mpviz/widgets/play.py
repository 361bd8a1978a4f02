"""Playing against the winner's strategy."""

import random
from typing import Any

from mpviz.draw import controls
from mpviz.draw.markup import HTML
from mpviz.errors import InputError, require_choice
from mpviz.spec import Spec
from mpviz.synthesis.game import Game
from mpviz.synthesis.methods import METHODS
from mpviz.widgets.jobs import playing
from mpviz.widgets.jobs.subjects import pack
from mpviz.widgets.parts import TIMEOUT, Canvas, Panel, row
from mpviz.widgets.runner import Runner

_MOST_NODES = 60


class Play(Panel):
    """You take the loser's side. `moves` has what you played: steps for `strategy.run`, or a game's nodes."""

    def __init__(
        self,
        spec: Spec | Game | None,
        method: str = "auto",
        *,
        timeout: float | None = TIMEOUT,
        _runner: Runner | None = None,
    ) -> None:
        require_choice("method", method, METHODS)
        if _runner is None and not isinstance(spec, Spec | Game):
            raise InputError(f"Play takes a Spec or a Game, not {type(spec).__name__}")
        super().__init__(timeout, _runner)
        self.moves: list[Any] = []
        self._nodes = list(spec.graph.names) if isinstance(spec, Game) else []
        self._game: tuple[bytes, str] | None = None
        self._round = playing.Round("", "")
        self._raised: set[str] = set()
        self._explains = self._owns_runner and not self._nodes  # a workbench's banner has the reason already
        self._why, self._intro, self._canvas = Canvas(), Canvas(), Canvas()
        self._switches = Canvas(self._locked(self._pick))
        buttons = [
            self._button("Random move", self._random, "random"),
            self._button("Undo move", lambda: self._go(self.moves[:-1]), "undo"),
            self._button("Restart", lambda: self._go([]), "refresh"),
        ]
        if not self._nodes:
            buttons.insert(
                0, self._button("Play move", lambda: self._go([*self.moves, frozenset(self._raised)]), "play")
            )
        self.children = [self._why, self._intro, row(self._switches, *buttons, *self._status), self._canvas]
        if spec is not None:
            self._locked(self._open)(pack(spec), method)

    def _open(self, subject: bytes, method: str) -> None:
        self._game, self._round, self._raised = (subject, method), playing.Round("", ""), set()
        self._why.show("")
        self._go([])

    def _pick(self, key: str) -> None:
        if not self._nodes:
            self._raised ^= {key}.intersection(self._round.variables)
            self._show_switches()
        elif int(key) in self._round.nodes:
            self._go([*self.moves, self._nodes[int(key)]])

    def _random(self) -> None:
        if not self._nodes:
            self._go([*self.moves, frozenset(name for name in self._round.variables if random.random() < 0.5)])
        elif self._round.nodes:
            self._pick(str(random.choice(self._round.nodes)))

    def _go(self, moves: list[Any]) -> None:
        self.moves, self._round = moves, self._round._replace(nodes=())
        self._refresh()

    def _refresh(self) -> None:
        if self._game:
            self._runner.cancel("extra")
            job = (
                (playing.of_game, list(map(self._nodes.index, self.moves)))
                if self._nodes
                else (playing.of_spec, self.moves)
            )
            self._runner.submit("view", job[0], *self._game, job[1], done=self._show, failed=self._canvas.fail)

    def _show(self, answer: playing.Round) -> None:
        self._round = answer
        self._intro.show(answer.intro)
        self._canvas.show(answer.html)
        self._show_switches()
        if self._game and self._explains:
            self._runner.submit("extra", playing.explanation, *self._game, done=self._explain, failed=self._why.fail)

    def _explain(self, html: str) -> None:
        self._explains = False
        self._why.show(html)

    def _show_switches(self) -> None:
        if self._nodes:
            nodes = self._round.nodes[:_MOST_NODES]
            chips = [controls.chip(str(node), HTML.name(str(self._nodes[node])), False, "Go there") for node in nodes]
        else:
            names = self._round.variables
            chips = [controls.switch(name, HTML.name(name), name in self._raised, "Click to flip") for name in names]
        self._switches.show(controls.chips("your move" if self._nodes else "your variables", chips))
