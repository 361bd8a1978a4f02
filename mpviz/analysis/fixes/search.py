"""The four kinds of fix, sought in turn within one time limit."""

import time
from collections import deque
from collections.abc import Callable, Iterator
from functools import cached_property

from mpviz.analysis.fixes.assumptions import Assumptions
from mpviz.analysis.fixes.drops import Drops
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
_SHARES = {"order": 0.2, "drop": 0.15, "weaken": 0.1, "assume": 0.7}  # of the time that is left, in this order


class Search:
    """For a spec that is unrealizable."""

    def __init__(self, spec: Editable, variants: Variants) -> None:
        self._spec, self._variants = spec, variants
        self._found: dict[str, list[Fix]] = {}
        self._contradictory = False

    def run(self, timeout: float | None) -> Iterator[Fixes]:
        """The fixes so far, whenever they change, so that a caller in a hurry can stop at any."""
        deadline = None if timeout is None else time.monotonic() + timeout
        searches: dict[str, Callable[[], Iterator[list[Fix]]]] = {
            "order": self._order,
            "drop": Drops(self._spec, self._variants).search,
            "weaken": lambda: weakenings(self._spec, self._variants, self._core),
            "assume": self._assume,
        }
        pending, complete = deque(_SHARES.items()), True
        while pending:
            kind, share = pending.popleft()
            share = share if pending else 1
            until = deadline and deadline - (1 - share) * (deadline - time.monotonic())
            try:
                steps = searches[kind]()
                while (found := _next(steps, deadline if self._may_overrun(kind) else until)) is not None:
                    if found:
                        self._found[kind] = found
                        yield self._ranked(complete=False)
            except LimitError:
                checkpoint()  # a limit further out, or Stop
                if share < 1 and deadline:
                    pending.append((kind, 1))  # it starts again, and soon catches up, as verdicts are remembered
                else:
                    complete = False
        yield self._ranked(complete)

    def _may_overrun(self, kind: str) -> bool:
        """The two kinds that nearly always have an answer may go on until they have one."""
        return kind in ("drop", "assume") and kind not in self._found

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
                remark = "The system then sees the inputs before it answers."
                yield [Fix("order", "environment moves first", spec, remark=remark)]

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
