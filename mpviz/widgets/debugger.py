"""The simplification debugger."""

import ipywidgets

from mpviz.draw import controls, page
from mpviz.errors import InputError, MpvizError
from mpviz.objectives.objective import Objective
from mpviz.objectives.rules import RULES
from mpviz.spec import Spec
from mpviz.widgets.jobs import debugging
from mpviz.widgets.jobs.subjects import pack
from mpviz.widgets.parts import PAUSE, TIMEOUT, Canvas, Panel, row
from mpviz.widgets.runner import EXTRAS, Runner

_EXAMPLE = "(GF a & GF b & G d) | (FG !b & F c)"
_REWRITE = "Your step: an objective, or GF a & G b => GF(a & H b)"
_MOST_EVENTS = 60


class Debugger(Panel):
    """Steps through the simplification of an objective, typed or a spec's, and checks steps of your own."""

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
        self._subject = pack(subject) if isinstance(subject, Spec) else b""
        self._off: set[str] = set()  # rules
        self._kept_from_dag: set[str] = set()
        self._step = 0
        self._has_times = False
        has_spec = bool(self._subject or _runner)
        self._text = (
            ipywidgets.Text(
                "" if has_spec else str(subject or _EXAMPLE),
                placeholder=f"The spec's objective, or type one: {_EXAMPLE}" if has_spec else _EXAMPLE,
                layout={"flex": "1"},
            )
            .add_class("mpviz-objective")
            .add_class("mpviz-code")
        )
        self._rewrites: list[str] = []
        self._taken = ""  # the last of them, as it was typed
        self._opened: frozenset[str] = frozenset()
        self._rewrite = ipywidgets.Text(placeholder=_REWRITE, continuous_update=False, layout={"flex": "1"}).add_class(
            "mpviz-rewrite"
        )
        self._rewrite.add_class("mpviz-code")
        pick = self._locked(self._pick)
        self._choices, self._table, self._verdict = Canvas(pick), Canvas(), Canvas()
        self._steps, self._canvas = Canvas(pick), Canvas(pick)
        own = row(self._rewrite, self._button("Check", self._check), self._button("Forget mine", self._forget))
        self.children = [
            row(self._text, *self._status),
            own,
            self._verdict,
            self._steps,
            self._canvas,
            self._choices,
            self._table,
        ]
        self._watch(self._text, lambda: self._forget(PAUSE))
        self._watch(self._rewrite, self._check)
        if _runner is None:
            self._locked(self._refresh)()

    @property
    def _case(self) -> debugging.Case:
        return debugging.Case(self._subject, self._text.value, tuple(sorted(self._off)), tuple(self._rewrites))

    def _open(self, subject: bytes, _: str) -> None:
        self._subject = subject
        self._forget()

    def _forget(self, delay: float = 0.0) -> None:
        self._step, self._rewrites, self._opened = 0, [], frozenset()
        self._runner.cancel("check")
        self._verdict.show("")
        self._refresh(delay)

    def _check(self) -> None:
        text = self._rewrite.value

        def checked(answer: tuple[str, int | None, str]) -> None:
            self._verdict.show(answer[0])
            if answer[1] is not None:
                self._rewrites, self._step, self._taken = [*self._rewrites, answer[2]], answer[1], text
                self._refresh()

        if text.strip() and not (self._rewrites and text == self._taken):
            job = debugging.check, self._case, self._step, text
            self._runner.submit("check", *job, done=checked, failed=self._verdict.fail)

    def _pick(self, key: str) -> None:
        kind, _, name = key.partition(" ")
        if kind == "step":
            self._step, self._opened = int(name), frozenset()
        elif kind == "open":
            self._opened ^= {name}
        elif kind == "rule":
            self._off ^= {name}
        else:
            self._kept_from_dag ^= {name}
        self._refresh(timed=kind in ("rule", "event") or not self._has_times)

    def _refresh(self, delay: float = 0.0, timed: bool = True) -> None:
        steps = debugging.steps, self._case, self._step, self._opened
        self._runner.submit("view", *steps, done=self._show, failed=self._fail, delay=delay)
        if timed:
            self._table.stale, self._has_times = True, False
            table = debugging.comparison, self._case, sorted(self._kept_from_dag)
            self._runner.submit("sizes", *table, False, done=self._table.show, failed=self._table.fail, delay=delay)
            self._runner.submit("extra", *table, True, done=self._show_times, failed=self._table.fail, delay=delay)

    def _show_times(self, table: str) -> None:
        self._has_times = True
        self._table.show(table)

    def _show(self, found: debugging.Debugging) -> None:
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
        self._runner.cancel(*EXTRAS)
        self._steps.fail(error)
        self._canvas.stale = True
