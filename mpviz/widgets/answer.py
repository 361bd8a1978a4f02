"""The workbench's answer: the verdict, then its reason with a losing play, and last the fixes."""

from collections.abc import Callable

from mpviz.budget import HAS_PROCESSES
from mpviz.draw import page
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
        self.verdict, self.loss, self.fixes = Canvas(name="verdict"), Canvas(name="loss"), self._list.canvas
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

        def show(reason: reading.Reason) -> None:
            self.verdict.show(reason.banner)
            self.loss.show(reason.play)
            mark(reason.core)
            if reason.realizable:
                self.fixes.show("")
            elif reason.play or not HAS_PROCESSES:
                self._list.offer(subject, method)
            else:  # there was no time for it
                self._runner.submit(BACKGROUND, reading.reason, subject, method, True, done=show, failed=do_without)

        def do_without(error: MpvizError) -> None:
            self._list.offer(subject, method, wait=isinstance(error, Cancelled))

        def clear(_: MpvizError) -> None:
            self.loss.show("")
            self.fixes.show("")

        self._runner.submit("reason", reading.reason, subject, method, done=show, failed=clear)
