"""The simplification debugger."""

import pickle

import ipywidgets

from mpviz.draw import controls, page
from mpviz.errors import InputError, MpvizError
from mpviz.objectives.objective import Objective
from mpviz.objectives.rules import RULES
from mpviz.synthesis.spec import Spec
from mpviz.widgets import jobs
from mpviz.widgets.parts import PAUSE, TIMEOUT, Canvas, Panel, row
from mpviz.widgets.runner import Runner

_EXAMPLE = "(GF a & GF b & G d) | (FG !b & F c)"
_MOST_EVENTS = 40


class Debugger(Panel):
    """Steps through the simplification of an objective, typed or a spec's, and shows what each choice costs."""

    def __init__(
        self,
        subject: Spec | Objective | str | None = None,
        *,
        timeout: float | None = TIMEOUT,
        _runner: Runner | None = None,
    ) -> None:
        if not isinstance(subject, Spec | Objective | str | None):
            raise InputError(f"Debugger takes a Spec, an Objective or its text, not {type(subject).__name__}")
        super().__init__(timeout, _runner)
        self._subject = pickle.dumps(subject.source) if isinstance(subject, Spec) else b""
        self._off: set[str] = set()  # rules
        self._kept_from_dag: set[str] = set()
        self._step = 0
        has_spec = bool(self._subject or _runner)
        self._text = ipywidgets.Text(
            "" if has_spec else str(subject or _EXAMPLE),
            placeholder=f"The spec's objective, or type one: {_EXAMPLE}" if has_spec else _EXAMPLE,
            layout={"flex": "1"},
        ).add_class("mpviz-objective")
        self._choices, self._table = Canvas(self._locked(self._pick)), Canvas()
        self._steps, self._canvas = Canvas(self._locked(self._pick)), Canvas()
        self.children = [row(self._text, *self._status), self._choices, self._table, self._steps, self._canvas]
        self._watch(self._text, self._retype)
        if _runner is None:
            self._locked(self._refresh)()

    def _open(self, subject: bytes, _: str) -> None:
        self._subject, self._step = subject, 0
        self._refresh()

    def _retype(self) -> None:
        self._step = 0
        self._refresh(PAUSE)

    def _pick(self, key: str) -> None:
        kind, _, name = key.partition(" ")
        if kind == "step":
            self._step = int(name)
        elif kind == "rule":
            self._off ^= {name}
        else:
            self._kept_from_dag ^= {name}
        self._refresh(timed=kind != "step" or self._table.stale)

    def _refresh(self, delay: float = 0.0, timed: bool = True) -> None:
        arguments = self._subject, self._text.value, sorted(self._off)

        def show(found: jobs.Debugging) -> None:
            self._show(found)
            if timed:
                self._draw(self._table, jobs.timings, *arguments, sorted(self._kept_from_dag), channel="extra")

        self._table.stale |= timed
        self._runner.cancel("extra")
        self._runner.submit("view", jobs.rewrites, *arguments, self._step, done=show, failed=self._fail, delay=delay)

    def _show(self, found: jobs.Debugging) -> None:
        self._step = max(0, min(self._step, len(found.steps) - 1))
        rules = [
            controls.switch(f"rule {name}", name, name not in self._off, rule.__doc__ or "")
            for name, rule in RULES.items()
        ]
        events = [
            controls.switch(
                f"event {name}", markup, name not in self._kept_from_dag, "On: in the DAG. Off: left to the EL solver."
            )
            for name, markup in list(found.local_events.items())[:_MOST_EVENTS]
        ]
        steps = [
            controls.chip(f"step {n}", f"{n + 1}. {rule}", n == self._step, "Show this step")
            for n, rule in enumerate(found.steps)
        ]
        self._choices.show(
            page.block(controls.chips("rules", rules)) + page.block(controls.chips("local events in the DAG", events))
        )
        self._steps.show(controls.chips("steps", steps))
        self._canvas.show(found.html)

    def _fail(self, error: MpvizError) -> None:
        self._steps.fail(error)
        self._canvas.stale = True
