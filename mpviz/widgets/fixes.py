"""The workbench's list of fixes, each with a button that applies it."""

from collections.abc import Callable

from mpviz.budget import HAS_PROCESSES
from mpviz.draw import controls, page
from mpviz.errors import MpvizError
from mpviz.widgets.draft import Draft
from mpviz.widgets.jobs import fixing
from mpviz.widgets.parts import PAUSE, Canvas
from mpviz.widgets.runner import BACKGROUND, Runner

_NONE_YET = fixing.Offers("", {}, False)


class FixList:
    def __init__(self, runner: Runner, apply: Callable[[Draft], None]) -> None:
        self._runner, self._apply = runner, apply
        self._game: tuple[bytes, str] | None = None
        self._offers = _NONE_YET
        self.canvas = Canvas(self._pick, "fixes")

    def outdate(self) -> None:
        """The list stays, dimmed and idle, so that the screen does not jump at every key."""
        self._runner.cancel(BACKGROUND)
        self._game, self._offers = None, _NONE_YET
        self.canvas.stale = True

    def offer(self, subject: bytes, method: str, wait: bool = False) -> None:
        """With `wait`, the search has to be asked for. So it has in a browser, where a key cannot interrupt it."""
        self._game = subject, method
        if HAS_PROCESSES and not wait:
            self._ask(PAUSE)
        else:
            self._pause()

    def _pause(self, _: MpvizError | None = None) -> None:
        self.canvas.show(self._offers.html + controls.chip("search", "Look for fixes", False, "Takes a few seconds"))

    def _ask(self, delay: float = 0.0) -> None:
        if self._game:
            self.canvas.show(self._offers.html + page.note("Looking for fixes…"))
            self._runner.submit(BACKGROUND, fixing.more, *self._game, done=self._show, failed=self._pause, delay=delay)

    def _show(self, offers: fixing.Offers) -> None:
        if offers.final or len(offers.drafts) >= len(self._offers.drafts):  # else it is catching up
            self._offers = offers
        if offers.final:
            self.canvas.show(offers.html)
        else:
            self._ask()

    def _pick(self, key: str) -> None:
        """A key has the fix's text, as the list may have changed since the click."""
        with self._runner.lock:
            if key == "search":
                self._ask()
            elif draft := self._offers.drafts.get(key):
                self._apply(draft)
