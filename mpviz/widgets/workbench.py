"""The workbench: a formula, its verdict and its pictures, solved again as you type."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import ipywidgets

from mpviz.draw import controls, page, theme
from mpviz.draw.markup import HTML
from mpviz.errors import InputError, MpvizError, require_choice
from mpviz.games.arena import PLAYERS
from mpviz.logic.dialects import DIALECTS
from mpviz.synthesis.logics import LOGICS
from mpviz.synthesis.solution import METHODS, Solution
from mpviz.synthesis.spec import Spec
from mpviz.widgets import jobs
from mpviz.widgets.debugger import Debugger
from mpviz.widgets.draft import Draft
from mpviz.widgets.gallery import GALLERY
from mpviz.widgets.parts import PAUSE, TIMEOUT, Canvas, Panel, row
from mpviz.widgets.play import Play
from mpviz.widgets.runner import Runner
from mpviz.widgets.stepper import Stepper

_MOST_UNDOS = 100
_MOST_CHIPS = 60
_NEED_A_VERDICT = ("Strategy", "Play")


class _Picture(Panel):
    """A tab that shows one job's HTML. The job is told which subgame was clicked, if any."""

    def __init__(self, job: Callable[..., str], runner: Runner) -> None:
        super().__init__(None, runner)
        self._job = job
        self._arguments: tuple[bytes, str, int | None] = b"", "", None
        self.children = [Canvas(self._locked(self._pick))]

    def _open(self, subject: bytes, method: str) -> None:
        self._arguments = subject, method, None
        self._refresh()

    def _pick(self, subgame: str) -> None:
        self._arguments = *self._arguments[:2], int(subgame)
        self._refresh()

    def _refresh(self) -> None:
        self._draw(self.children[0], self._job, *self._arguments)


class Workbench(Panel):
    """Opens on `spec`, or on an example. Each job may take `timeout` seconds, and `mpviz.limits` apply."""

    def __init__(self, spec: Spec | None = None, method: str = "auto", *, timeout: float | None = TIMEOUT) -> None:
        if not isinstance(spec, Spec | None):
            raise InputError(
                f"Workbench takes a Spec, as in Workbench(Spec(...)) or Workbench(load(...)), not {type(spec).__name__}"
            )
        require_choice("method", method, METHODS)
        super().__init__(timeout, None)
        example = None if spec else next(iter(GALLERY))
        self._draft = Draft.of(spec) if spec else GALLERY[str(example)].draft
        self._history = [self._draft]  # the drafts that could be read
        self._reading: jobs.Reading | None = None  # of the current draft, once it has a verdict or gave up
        self._solved = False
        self._opened: dict[str, tuple[bytes, str]] = {}
        self._solution: tuple[Spec, str, Solution] | None = None
        self._filling = False
        self._lay_out(example, method)
        self._locked(self._load)(self._draft)

    @property
    def spec(self) -> Spec:
        """The spec on screen or, while the text has an error, the last one without."""
        with self._runner.lock:
            current, last_good = self._draft, self._history[-1]
        with suppress(InputError):
            return Spec.of(current.source())
        return Spec.of(last_good.source())

    @property
    def solution(self) -> Solution:
        """The solution of `spec` by the chosen method. BDDs cannot leave the worker, so this solves in the kernel."""
        spec, method = self.spec, self._method.value
        if self._solution is None or (self._solution[0].source, self._solution[1]) != (spec.source, method):
            self._solution = spec, method, spec.solve(method, self._runner.timeout)
        return self._solution[2]

    def _lay_out(self, example: str | None, method: str) -> None:
        def menu(title: str, options: list[Any], handler: Callable[[], None], **state: Any) -> Any:
            widget = ipywidgets.Dropdown(options=options, description=title, layout={"width": "auto"}, **state)
            return self._watch(widget, handler)

        self._gallery = menu(
            "example", [("your own", ""), *((title, title) for title in GALLERY)], self._choose, value=example or ""
        )
        self._about = ipywidgets.HTML(layout={"flex": "1 1 300px"})
        self._formula = ipywidgets.Textarea(layout={"width": "auto"}).add_class("mpviz-formula")
        self._watch(self._formula, self._edit)
        self._variables = Canvas(self._locked(self._flip)).add_class("mpviz-variables")
        self._first = menu("first", [("default", ""), *((name, name) for name in PLAYERS)], self._edit)
        self._logic = menu(
            "logic", [("by operators", ""), *((title, name) for name, title in LOGICS.items())], self._edit
        )
        self._dialect = menu("dialect", [("default", ""), *((name, name) for name in DIALECTS)], self._edit)
        self._method = menu("method", list(METHODS), self._changed, value=method)
        self._undo = self._button("Undo", self._go_back, "undo")
        self._verdict = ipywidgets.HTML(page.live(page.banner("plain", "Starting…"))).add_class("mpviz-verdict")
        self._hints, self._line = Canvas().add_class("mpviz-hints"), Canvas()
        runner = self._runner
        self._stepper = Stepper(None, _runner=runner)
        self._panels: dict[str, _Picture | Stepper | Debugger | Play] = {
            "DFAs": _Picture(jobs.dfas, runner),
            "Zielonka tree": _Picture(jobs.tree, runner),
            "Equations": _Picture(jobs.equations, runner),
            "Subgame DAG": _Picture(jobs.dag, runner),
            "Strategy": _Picture(jobs.strategy, runner),
            "Stepper": self._stepper,
            "Simplify": Debugger(_runner=runner),
            "Play": Play(None, _runner=runner),
            "Translation": _Picture(jobs.translated, runner),
        }
        self._tabs = ipywidgets.Tab(list(self._panels.values()), selected_index=0)
        for index, title in enumerate(self._panels):
            self._tabs.set_title(index, title)
        self._watch(self._tabs, self._draw_open_tab, "selected_index")
        syntax = Canvas()
        syntax.show(controls.syntax_reminder())
        self.children = [
            row(self._gallery, self._about),
            self._formula,
            syntax,
            self._variables,
            row(self._first, self._logic, self._dialect, self._method, self._undo, *self._status),
            self._verdict,
            self._hints,
            self._tabs,
            self._line,
        ]

    def _load(self, draft: Draft) -> None:
        """Fill the controls, as one change."""
        self._filling = True
        self._formula.value, self._formula.rows = (
            draft.text,
            min(8, max(2, draft.text.count("\n") + 1 + len(draft.text) // 80)),
        )
        self._first.value, self._logic.value, self._dialect.value = (
            draft.first or "",
            draft.logic or "",
            draft.dialect or "",
        )
        self._filling = False
        self._draft = draft
        self._changed()

    def _choose(self) -> None:
        if self._gallery.value and not self._filling:
            self._load(GALLERY[self._gallery.value].draft)

    def _edit(self) -> None:
        if not self._filling:
            typed = self._formula.value != self._draft.text
            self._draft = self._draft._replace(
                text=self._formula.value,
                first=self._first.value or None,
                logic=self._logic.value or None,
                dialect=self._dialect.value or None,
            )
            self._changed(PAUSE if typed else 0.0)

    def _flip(self, name: str) -> None:
        self._draft = self._draft._replace(inputs=self._draft.inputs ^ {name})
        self._changed()

    def _go_back(self) -> None:
        if self._history[-1] == self._draft and len(self._history) > 1:
            self._history.pop()
        self._load(self._history[-1])

    def _changed(self, delay: float = 0.0) -> None:
        title = next((title for title, example in GALLERY.items() if example.formula == self._draft.text), "")
        self._filling = True
        self._gallery.value, self._about.value = title, page.live(page.note(GALLERY[title].shows)) if title else ""
        self._filling = False
        self._reading, self._solved = None, False
        self._undo.disabled = self._history == [self._draft]
        self._hints.stale = self._line.stale = True
        for widget in (self._verdict, *self._panels.values()):
            widget.add_class("mpviz-stale")
        self._stop_drawing()
        self._runner.cancel("reason")
        self._runner.submit("verdict", jobs.read, self._draft, done=self._read, failed=self._unreadable, delay=delay)

    def _unreadable(self, error: MpvizError) -> None:
        self._announce(controls.problem(error))
        self._hints.show("")

    def _read(self, reading: jobs.Reading) -> None:
        if self._history[-1] != self._draft:
            self._history = [*self._history[-_MOST_UNDOS:], self._draft]
        self._variables.show(_variable_chips(reading))
        self._hints.show(page.hints(reading.hints))
        self._line.show(controls.copyable(reading.line))

        def finish(banner: str, solved: bool) -> None:
            self._reading, self._solved = reading, solved
            self._announce(banner)
            self._draw_open_tab()
            if solved:
                job = jobs.reason, reading.subject, self._method.value
                self._runner.submit("reason", *job, done=self._announce, failed=lambda _: None)

        self._runner.submit(
            "verdict",
            jobs.verdict,
            reading.subject,
            self._method.value,
            done=lambda banner: finish(banner, True),
            failed=lambda error: finish(controls.problem(error), False),
        )

    def _announce(self, banner: str) -> None:
        self._verdict.value = page.live(banner)
        self._verdict.remove_class("mpviz-stale")

    def _progress(self, channel: str, text: str | None) -> None:
        super()._progress(channel, text and ("" if channel == "verdict" else text))
        if text and channel == "verdict":
            self._announce(page.banner("plain", HTML.text(text)))

    def _stop_drawing(self) -> None:
        self._runner.cancel("view", "extra")
        self._stepper._pause()

    def _draw_open_tab(self) -> None:
        title, panel = list(self._panels.items())[self._tabs.selected_index or 0]
        if self._reading is None:
            return
        self._stop_drawing()
        wanted = self._reading.subject, self._method.value
        if title in _NEED_A_VERDICT and not self._solved:
            return
        panel.remove_class("mpviz-stale")
        if self._opened.get(title) == wanted:
            panel._refresh()
        else:
            self._opened[title] = wanted
            panel._dim()
            panel._open(*wanted)


def _variable_chips(reading: jobs.Reading) -> str:
    sides = (
        ("inputs", reading.inputs, "an output", (theme.LOSE, theme.LOSE_TINT)),
        ("outputs", reading.outputs, "an input", (theme.WIN, theme.WIN_TINT)),
    )
    content = ""
    for title, names, other, colours in sides:
        chips = [
            controls.chip(name, HTML.name(name), True, f"Click to make it {other}", colours)
            for name in names[:_MOST_CHIPS]
        ]
        content += controls.chips(
            title, [*chips, *[HTML.muted(f"… {len(names) - _MOST_CHIPS} more")] * (len(names) > _MOST_CHIPS)]
        )
    return content + HTML.muted("Click a variable to change its side.")
