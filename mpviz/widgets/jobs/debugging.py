"""The jobs behind the simplification debugger."""

import re
from collections.abc import Collection
from functools import lru_cache
from typing import Any, NamedTuple

from mpviz.budget import patience, stage
from mpviz.draw import page, reports, simplification
from mpviz.draw.markup import HTML
from mpviz.errors import LimitError
from mpviz.logic.dialects import QUOTED
from mpviz.logic.printing import OBJECTIVE, text
from mpviz.objectives.objective import Objective
from mpviz.objectives.simplification import Simplification, Sizes, dag_sizes
from mpviz.spec import Spec
from mpviz.synthesis.game import random_game
from mpviz.widgets.jobs.subjects import PATIENCE_SECONDS, load

_RANDOM_NODES = 40


class Case(NamedTuple):
    """What is being debugged: the `typed` objective or else the subject's, with some rules off and some rewrites."""

    subject: bytes
    typed: str
    without: tuple[str, ...]
    rewrites: tuple[str, ...]

    @property
    def debugged(self) -> Spec | Objective:
        return Objective(self.typed) if self.typed.strip() or not self.subject else load(self.subject)

    def simplification(self) -> Simplification:
        found = self.debugged.simplify(self.without)
        for rewrite in self.rewrites:
            found = found.rewrite(rewrite).simplification
        return found


class Debugging(NamedTuple):
    html: str
    steps: list[str]
    local_events: dict[str, str]  # with the HTML of each name


@stage("simplifying")
def steps(case: Case, index: int, opened: Collection[str]) -> Debugging:
    found = case.simplification()
    names = {name: HTML.name(name, found.original.legend) for name in found.original.local_events}
    html = simplification.debugger_page(found, min(index, len(found) - 1), opened)
    return Debugging(html, [step.rule for step in found], names)


@stage("checking")
def check(case: Case, index: int, typed: str) -> tuple[str, int | None, str]:
    """What to say of a rewrite typed at a step, its place among the steps if it joins them, and its plain text."""
    found = case.simplification()
    short = {name: label for label, name in simplification.short_names(found, index).items()}

    def spelled_out(word: re.Match[str]) -> str:
        label = None if word[0] in found.original.legend else short.get(word[0].replace("Psi", "Ψ"))
        return f"({text(label, OBJECTIVE)})" if label else word[0]

    plain = re.sub(rf"{QUOTED}|\w+", spelled_out, typed.replace("⟦", "(").replace("⟧", ")"))
    rewrite = found.rewrite(plain)
    if rewrite.step is None:
        return simplification.rewrite_page(rewrite), None, plain
    return simplification.SOUND, rewrite.simplification.steps.index(rewrite.step), plain


@lru_cache(maxsize=1)
def _sizes(case: Case, split_on: tuple[str, ...]) -> dict[str, Sizes]:
    """Kept, because the table is made first without its times and then with them."""
    found = case.debugged.simplify(case.without)
    sizes = {
        "el: as written": found.original.sizes._replace(subgames=1),
        "mp: with the chosen events in the DAG": dag_sizes(found.original.dag(split_on)),
        "auto: after the rules that are on": found.result.sizes,
    }
    if case.rewrites:
        sizes["with your rewrites too"] = case.simplification().result.sizes
    return sizes


def comparison(case: Case, kept_from_dag: Collection[str], with_times: bool) -> str:
    """The sizes that each method faces, which are quick to count, and its time, which may take seconds to measure."""
    debugged = case.debugged
    game = debugged if isinstance(debugged, Spec) else random_game(debugged, _RANDOM_NODES)
    objective = debugged.objective if isinstance(debugged, Spec) else debugged
    split_on = tuple(name for name in objective.local_events if name not in kept_from_dag)

    def timed(method: str, **options: Any) -> str:
        if not with_times:
            return "timing…"
        try:
            stats = game.solve(method, patience(PATIENCE_SECONDS), **options).stats
            return reports.duration(sum(stats.seconds.values()))
        except LimitError:
            return "gave up"

    sizes = _sizes(case, split_on)
    times = [timed("el"), timed("mp", split_on=split_on), timed("auto", without=case.without), ""]
    rows = list(zip(sizes, sizes.values(), times))
    arena = f"An objective has no arena, so it is timed on a random one of {_RANDOM_NODES} nodes."
    return simplification.comparison(rows) + page.note("" if isinstance(debugged, Spec) else arena)
