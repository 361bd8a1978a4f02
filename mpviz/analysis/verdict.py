"""A solution as users get it: with the spec's hints, and the reason for it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property

from mpviz.analysis.cores import Explainer
from mpviz.analysis.explanation import Explanation
from mpviz.analysis.fixes.editing import Editable
from mpviz.analysis.fixes.fix import Fixes
from mpviz.analysis.fixes.search import Search
from mpviz.analysis.trials import SpecStrategy
from mpviz.bdd import within_memory
from mpviz.budget import metered, patience, require_timeout, stage
from mpviz.errors import LimitError
from mpviz.logic.formula import Formula
from mpviz.logic.hints import Hints
from mpviz.output import Shown
from mpviz.synthesis.problem import Problem, SplitOn
from mpviz.synthesis.solution import Solution

REASON_SECONDS = 1.5


class Verdict(Solution, Shown):
    spec: Editable  # set by the spec that was solved

    def __init__(
        self,
        problem: Problem,
        method: str,
        split_on: SplitOn,
        without: Iterable[str],
        hints: Callable[[], Hints],
        dialect: str = "paper",
        wishes: Sequence[Formula] | None = None,
    ) -> None:
        super().__init__(problem, method, split_on, without, wishes, small=wishes is None)
        self._hints, self._dialect = hints, dialect

    def __repr__(self) -> str:
        return f"<{'REALIZABLE' if self.realizable else 'UNREALIZABLE'} by {self.method}>{self.hints.lines()}"

    @cached_property
    def strategy(self) -> SpecStrategy:
        """The winner's: a controller, or the environment's counter-strategy."""
        return SpecStrategy(super().strategy, self.problem, self._dialect)

    @property
    def hints(self) -> Hints:
        """The spec's likely mistakes, with those that could flip the verdict first."""
        return self._hints()

    def explain(self, timeout: float | None = None) -> Explanation:
        """Which parts conflict or, if the spec is realizable, what is amiss with its assumptions."""
        found = None
        try:
            with metered(timeout):
                for found in self._explanations():  # noqa: B007
                    pass
        except LimitError:
            if not (found and found.blamed):  # a core is worth having without its play
                raise
        assert found
        return found

    def fixes(self, timeout: float | None = 10) -> Fixes:
        """Changes that make the spec realizable, best first. After `timeout` seconds, those that were found so far."""
        *_, fixes = self.fixes_so_far(timeout)
        return fixes

    def fixes_so_far(self, timeout: float | None = 10) -> Iterator[Fixes]:
        """The same list, each time that it changes."""
        require_timeout(timeout)
        return iter([Fixes(realizable=True)]) if self.realizable else Search(self.spec, self._explainer).run(timeout)

    @cached_property
    def reason(self) -> Explanation:
        """As much of the explanation as a short time allows. It is shown beside the verdict."""
        found = Explanation(self.realizable, self.problem, self.hints)
        # Each variant costs about as much as the verdict did, and a long BDD operation cannot be interrupted.
        if self.seconds < patience(REASON_SECONDS) / 2:
            with suppress(LimitError), metered(patience(REASON_SECONDS)):
                for found in self._explanations():  # noqa: B007
                    pass
        return found

    @cached_property
    def _explainer(self) -> Explainer:
        """It remembers what it has solved, for explanations and fixes alike."""
        return Explainer(self.problem, self.stats.shortcuts)

    def _explanations(self) -> Iterator[Explanation]:
        with within_memory(), stage("explaining"):
            yield from self._explainer.run(Explanation(self.realizable, self.problem, self.hints))
