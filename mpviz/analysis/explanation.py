"""Why a spec is unrealizable, or realizable for a bad reason."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from mpviz.logic.formula import Formula
from mpviz.logic.hints import Hints
from mpviz.logic.printing import PLAIN, text
from mpviz.logic.trace import Lasso
from mpviz.output import Shown
from mpviz.specs.parts import Part
from mpviz.synthesis.problem import Problem


class Finding(NamedTuple):
    """A sentence, and the parts that it introduces."""

    sentence: str
    parts: Sequence[Part] = ()


@dataclass(frozen=True, repr=False)
class Explanation(Shown):
    """What was found out about a verdict. Unless it is `complete`, time ran out and there may be more."""

    realizable: bool
    problem: Problem
    hints: Hints
    blamed: Sequence[Part] = ()  # unrealizable together, with none to spare
    play: Lasso | None = None
    other_order_wins: bool = False
    broken: Sequence[Part] = ()  # assumptions, or those inside a part, that the system can win by breaking
    clashing: Sequence[Part] = ()
    spare: Sequence[Part] = ()
    complete: bool = False

    @property
    def first(self) -> str:
        return self.problem.first

    @property
    def assumed(self) -> bool:
        """Whether the core is unrealizable with assumptions in force."""
        return bool(self.blamed) and not self.problem.model.assumes_nothing

    @property
    def parts(self) -> list[str]:
        """The names of the parts in the core."""
        return [part.name for part in self.blamed]

    @property
    def core(self) -> list[Formula]:
        """The formulas of the parts that are unrealizable together, with none to spare."""
        return [part.formula for part in self.blamed]

    @property
    def breakable(self) -> list[Formula]:
        """The assumptions that the system can win by breaking."""
        return [part.formula for part in self.broken]

    @property
    def contradictory(self) -> list[str]:
        """The names of assumptions that no play satisfies together."""
        return [part.name for part in self.clashing]

    @property
    def unneeded(self) -> list[str]:
        """The names of the assumptions without any one of which the spec is still realizable."""
        return [part.name for part in self.spare]

    def findings(self) -> list[Finding]:
        """What there is to say. A spec that is realizable for a good reason has nothing."""

        def about(parts: Sequence[Part], one: str, several: str) -> list[Finding]:
            return [Finding(one if len(parts) == 1 else several, parts)] if parts else []

        despite = ", even under the assumptions" if self.assumed else ""
        found = about(
            self.blamed,
            f"This requirement is already unrealizable{despite}:",
            f"These requirements conflict{despite}. They are already unrealizable together, and none can be left out:",
        )
        found += about(
            self.clashing,
            "No play satisfies this assumption, so it excuses the system from anything:",
            "These assumptions contradict each other, so they excuse the system from anything:",
        )
        found += about(
            [] if self.clashing else self.broken,
            "The system can win just by breaking this assumption:",
            "The system can win just by breaking any one of these assumptions:",
        )
        found += about(
            [part for part in self.spare if part not in self.broken],
            "This assumption is not needed:",
            "Each of these assumptions is not needed, as long as the others stay:",
        )
        if self.other_order_wins:
            advice = 'The other turn order wins: with first="environment" the system sees the inputs before it answers.'
            found.append(Finding(advice))
        return found

    def lines(self) -> Iterator[str]:
        for sentence, parts in self.findings():
            yield sentence
            yield from (f"  {part.name}: {text(part.formula, PLAIN, 400)}" for part in parts)
        if self.play:
            yield f"A play that the system loses: {self.play}"
            yield from (f"  {failure}" for failure in self.play.failures)

    def __repr__(self) -> str:
        verdict = "Realizable." if self.realizable else "Unrealizable."
        rest = "\n".join(self.lines()) or ("No assumption offers the system an easy way out." if self.complete else "")
        return f"{verdict} {rest}".strip()
