"""The workbench's answer: the verdict, then its reason with a losing play, and last the fixes."""

from collections.abc import Callable

from mpviz.budget import HAS_PROCESSES
from mpviz.draw import controls, page
from mpviz.errors import MpvizError
from mpviz.logic.parser import Span
from mpviz.running.worker import Cancelled
from mpviz.widgets.draft import Draft
from mpviz.widgets.fixes import FixList
from mpviz.widgets.jobs import reading
from mpviz.widgets.parts import Canvas
from mpviz.widgets.runner import BACKGROUND, Runner


class Answer:
    """`decide` and `explain` are apart so that the open tab can be drawn in between."""

    def __init__(self, runner: Runner, apply: Callable[[Draft], None]) -> None:
        self._runner, self._list = runner, FixList(runner, apply)
        self.verdict, self.loss, self.fixes = (
            Canvas(name="verdict"),
            Canvas(self._look_longer, "loss"),
            self._list.canvas,
        )
        self._game = b"", ""
        self._mark: Callable[[list[Span]], None] = lambda _: None
        self.verdict.show(page.banner("plain", "Starting…"))

    def outdate(self) -> None:
        self.verdict.stale = self.loss.stale = True
        self._runner.cancel("reason")
        self._list.outdate()

    def fail(self, error: MpvizError) -> None:
        """The play stays, dimmed, so that a typo does not resize the open tab."""
        self.verdict.fail(error)
        self.fixes.show("")
        self._runner.cancel("reason")

    def decide(self, subject: bytes, method: str, failed: Callable[[MpvizError], None]) -> None:
        self._runner.submit("verdict", reading.verdict, subject, method, done=self.verdict.show, failed=failed)

    def explain(self, subject: bytes, method: str, mark: Callable[[list[Span]], None]) -> None:
        """`mark` is told where the core stands in the text."""
        self._game, self._mark = (subject, method), mark
        self._runner.submit("reason", reading.reason, subject, method, done=self._show, failed=self._clear)

    def _show(self, reason: reading.Reason) -> None:
        self.verdict.show(reason.banner)
        self.loss.show(reason.play)
        self._mark(reason.core)
        if reason.realizable:
            self.fixes.show("")
        elif reason.play:
            self._list.offer(*self._game)
        elif HAS_PROCESSES and not reason.was_patient:
            self._look_longer()
        else:  # in a browser no key could interrupt that
            self._do_without()

    def _look_longer(self, _: str = "") -> None:
        with self._runner.lock:
            if not self.loss.stale:
                self.loss.show("" if HAS_PROCESSES else page.note("Looking…"))
                job = reading.reason, *self._game, True
                self._runner.submit(BACKGROUND, *job, done=self._show, failed=self._do_without)

    def _do_without(self, error: MpvizError | None = None) -> None:
        """Each try goes on from the variants that the earlier ones have solved."""
        words = f"Look {'again ' * bool(error)}for the conflict and a losing play"
        self.loss.show(controls.chip("longer", words, False, "Takes a few seconds"))
        self._list.offer(*self._game, wait=isinstance(error, Cancelled))

    def _clear(self, _: MpvizError) -> None:
        self.loss.show("")
        self.fixes.show("")
