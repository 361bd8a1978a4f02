"""The four kinds of fix, sought in turn within one time limit."""

import time
from collections.abc import Callable, Iterator
from functools import cached_property

from mpviz.analysis.fixes.assumptions import Assumptions
from mpviz.analysis.fixes.drops import drops
from mpviz.analysis.fixes.editing import Editable
from mpviz.analysis.fixes.fix import Fix, Fixes
from mpviz.analysis.fixes.weakenings import weakenings
from mpviz.analysis.fixes.worth import can_be_kept
from mpviz.analysis.variants import Variants
from mpviz.bdd import within_memory
from mpviz.budget import checkpoint, metered, stage
from mpviz.errors import LimitError
from mpviz.specs.edits import with_parts
from mpviz.specs.model import Model
from mpviz.synthesis.solution import Solution

_BEST_FIRST = ("order", "assume", "weaken", "drop")


class Search:
    """For a spec that is unrealizable."""

    def __init__(self, spec: Editable, variants: Variants) -> None:
        self._spec, self._variants = spec, variants
        self._found: dict[str, list[Fix]] = {}
        self._contradictory = False

    def run(self, timeout: float | None) -> Iterator[Fixes]:
        """The fixes so far, whenever they change, so that a caller in a hurry can stop at any."""
        deadline = None if timeout is None else time.monotonic() + timeout
        # Each kind has a share of the time that is left. One that runs out starts again at the end, and soon
        # catches up, as verdicts are remembered.
        pending: list[tuple[str, Callable[[], Iterator[list[Fix]]], float]] = [
            ("order", self._order, 0.2),
            ("drop", lambda: drops(self._spec, self._variants), 0.15),
            ("weaken", lambda: weakenings(self._spec, self._variants, self._core), 0.1),
            ("assume", self._assume, 0.7),
        ]
        complete = True
        for kind, search, share in pending:
            until = deadline and deadline - (1 - share) * (deadline - time.monotonic())
            try:
                steps = search()
                # The two kinds that nearly always have an answer may go on until they have one.
                limit = deadline if kind in ("drop", "assume") and not self._found.get(kind) else until
                while (found := _next(steps, limit)) is not None:
                    self._found[kind], limit = found or self._found.get(kind, []), until if found else limit
                    yield self._ranked(complete=False)
            except LimitError:
                checkpoint()  # a limit further out, or Stop
                if share < 1 and deadline:
                    pending.append((kind, search, 1))
                else:
                    complete = False
        yield self._ranked(complete)

    def _ranked(self, complete: bool) -> Fixes:
        fixes = [fix for kind in _BEST_FIRST for fix in self._found.get(kind, ())]
        fixes.sort(key=lambda fix: bool(fix.idle))
        return Fixes(fixes, contradictory=self._contradictory, complete=complete)

    @cached_property
    def _core(self) -> Model:
        """The spec without the requirements that are not in the core."""
        model, parts = self._spec.problem.model, self._variants.requirements
        blamed = {parts[literal].name for literal in self._variants.core}
        spare = (part.name for part in parts.values() if part.name not in blamed and not part.serves)
        return with_parts(model, dict.fromkeys(spare))

    def _order(self) -> Iterator[list[Fix]]:
        if self._spec.problem.first == "system":
            spec = self._spec.replace(first="environment")
            if Solution(spec.problem) and can_be_kept(self._variants, spec.problem):
                yield [
                    Fix(
                        "order",
                        "environment moves first",
                        spec,
                        remark="The system then sees the inputs before it answers.",
                    )
                ]

    @cached_property
    def _assumptions(self) -> Assumptions:
        return Assumptions(self._spec, self._variants)

    def _assume(self) -> Iterator[list[Fix]]:
        yield from self._assumptions.search()
        self._contradictory = self._assumptions.are_no_help


def _next(steps: Iterator[list[Fix]], deadline: float | None) -> list[Fix] | None:
    """A meter for each step, so that none is in force while the caller has the turn."""
    with metered(deadline and max(deadline - time.monotonic(), 1e-6)), within_memory(), stage("looking for fixes"):
        checkpoint()
        return next(steps, None)
