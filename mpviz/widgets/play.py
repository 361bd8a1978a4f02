"""Playing against the winner's strategy."""

import random
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import ipywidgets

from mpviz.draw import controls
from mpviz.draw.markup import HTML
from mpviz.errors import InputError, require_choice
from mpviz.logic.trace import Lasso
from mpviz.logic.values.encoding import Value, steps_of
from mpviz.spec import Spec
from mpviz.synthesis.game import Game
from mpviz.synthesis.methods import METHODS
from mpviz.widgets.jobs import playing
from mpviz.widgets.jobs.subjects import pack
from mpviz.widgets.parts import TIMEOUT, Canvas, Panel, close_whole, row
from mpviz.widgets.runner import Runner

_MOST_NODES, _MOST_CHIPS = 60, 8


class Play(Panel):
    """You take the loser's side. `moves` has what you played: steps for `strategy.run`, or a game's nodes.

    It starts after the `moves` that are given, which may be a run of the strategy, or a lasso.
    """

    def __init__(
        self,
        spec: Spec | Game | None,
        method: str = "auto",
        *,
        timeout: float | None = TIMEOUT,
        moves: Iterable[object] | Lasso = (),
        _runner: Runner | None = None,
    ) -> None:
        require_choice("method", method, METHODS)
        if _runner is None and not isinstance(spec, Spec | Game):
            raise InputError(f"Play takes a Spec or a Game, not {type(spec).__name__}")
        opening = [*moves.prefix, *moves.loop] if isinstance(moves, Lasso) else list(steps_of(moves))
        if opening and isinstance(spec, Game):
            raise InputError("moves= goes with a Spec")
        super().__init__(timeout, _runner)
        self.moves: list[Any] = []
        self._nodes = list(spec.graph.names) if isinstance(spec, Game) else []
        self._game: tuple[bytes, str] | None = None
        self._round = playing.Round("", "")
        self._chosen: dict[str, Value] = {}
        self._asked = 0  # random moves that have not come yet
        self._sliders = row()
        self._explains = self._owns_runner and not self._nodes  # a workbench's banner has the reason already
        self._why = Canvas()
        self._intro, self._canvas = Canvas(self._locked(self._ask)), Canvas(self._locked(self._ask))
        self._switches = Canvas(self._locked(self._pick))
        buttons = [
            self._button("Random move", self._random, "random"),
            self._button("Undo move", lambda: self._go(self.moves if self._asked else self.moves[:-1]), "undo"),
            self._button("Restart", lambda: self._go([]), "refresh"),
        ]
        if not self._nodes:
            buttons.insert(0, self._button("Play move", lambda: self._play(self._chosen), "play"))
        self.children = [
            self._why,
            self._intro,
            row(self._switches, self._sliders, *buttons, *self._status),
            self._canvas,
        ]
        if spec is not None:
            self._locked(self._open)(pack(spec), method, opening)

    def _open(self, subject: bytes, method: str, opening: Sequence[object] = ()) -> None:
        self._game, self._round, self._chosen = (subject, method), playing.Round("", ""), {}
        self._why.show("")
        if opening:
            self._runner.submit(
                "view", playing.own_moves, *self._game, opening, done=self._go, failed=self._canvas.fail
            )
        else:
            self._go([])

    def _pick(self, key: str) -> None:
        if not self._nodes:
            name, _, place = key.partition("\n")
            if values := self._round.variables.get(name):
                self._chosen[name] = values[int(place)] if place else not self._chosen.get(name)
            self._show_switches()
        elif int(key) in self._round.nodes:
            self._go([*self.moves, self._nodes[int(key)]])

    def _ask(self, key: str) -> None:
        step, _, output = key.partition(" ")
        # The page may be behind: a move has just been undone, or random ones are on their way.
        if step.isdecimal() and int(step) <= len(self.moves) and self._game and not (self._asked or self._nodes):
            job = playing.of_spec, *self._game, self.moves, (int(step), output)
            self._runner.submit("view", *job, done=self._show, failed=self._canvas.fail)

    def _random(self) -> None:
        if not self._nodes:
            self._asked += 1
            if self._game:
                job = playing.random_moves, *self._game, self.moves, self._asked
                self._runner.submit("view", *job, done=self._go, failed=self._canvas.fail)
        elif self._round.nodes:
            self._pick(str(random.choice(self._round.nodes)))

    def _play(self, chosen: Mapping[str, Value]) -> None:
        variables = self._round.variables
        move = {name: chosen.get(name, values[0]) for name, values in variables.items()}
        for name, bus in self._round.buses.items():
            if name in move:
                true = bus.code(move.pop(name))
                move |= {bit: bit in true for bit in bus.bits}
        is_boolean = all(isinstance(value, bool) for value in move.values())
        self._go([*self.moves, frozenset(filter(move.get, move)) if is_boolean else move])

    def _go(self, moves: list[Any]) -> None:
        self.moves, self._round = moves, self._round._replace(nodes=())
        self._asked = 0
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
        is_new, self._round = answer.variables != self._round.variables, answer
        if is_new:
            self._make_sliders()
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
            self._switches.show(controls.chips("your move", chips))
            return
        switches, choices = [], ""
        for name, values in self._round.variables.items():
            chosen = self._chosen.get(name, values[0])
            if values[0] is False:
                switches.append(controls.switch(name, HTML.name(name), bool(chosen), "Click to flip"))
            elif not _is_long(values):
                options = (controls.chip(f"{name}\n{n}", HTML.text(v), v == chosen, "") for n, v in enumerate(values))
                choices += controls.chips(name, options)
        self._switches.show(
            (controls.chips("your variables", switches) if switches or not self._round.variables else "") + choices
        )

    def _make_sliders(self) -> None:
        def slider(name: str, values: Sequence[Value]) -> Any:
            made = ipywidgets.IntSlider(
                values[0], values[0], values[-1], description=name, style={"description_width": "auto"}
            )
            return self._watch(made, lambda: self._chosen.update({name: made.value}))

        old, variables = self._sliders.children, self._round.variables
        self._sliders.children = [slider(name, values) for name, values in variables.items() if _is_long(values)]
        for widget in old:
            close_whole(widget)


def _is_long(values: Sequence[Value]) -> bool:
    return isinstance(values, range) and len(values) > _MOST_CHIPS
