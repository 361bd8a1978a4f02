"""The search for fixes, in steps, so that each is shown when it is found."""

from collections.abc import Iterator
from typing import NamedTuple

from mpviz.analysis.fixes.fix import Fixes
from mpviz.budget import BROWSER_SECONDS, HAS_PROCESSES, patience
from mpviz.draw.fixes import key, offers
from mpviz.widgets.draft import Draft
from mpviz.widgets.jobs.subjects import solution

_SECONDS = 10 if HAS_PROCESSES else BROWSER_SECONDS / 2

_searches: dict[tuple[bytes, str], tuple[Iterator[Fixes], Fixes]] = {}  # the latest only, with what it has found


class Offers(NamedTuple):
    html: str
    drafts: dict[str, Draft]  # by the keys of their buttons
    final: bool


def more(subject: bytes, method: str) -> Offers:
    """A search that was interrupted starts again, and catches up, as the solution remembers its variants."""
    search, fixes = _searches.get((subject, method), (None, Fixes()))
    _searches.clear()
    search = search or solution(subject, method).fixes_so_far(patience(_SECONDS))
    if (found := next(search, None)) is not None:
        _searches[subject, method] = search, (fixes := found)
    return Offers(offers(fixes, final=found is None), {key(fix): Draft.of(fix.spec) for fix in fixes}, found is None)
