"""What is said of a machine's state, in the words of the spec."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from mpviz.logic.formula import Formula

_WIDTH = 30  # characters


class Debt(NamedTuple):
    """A part needs `goal` within so many `steps`, the coming one being the first, or with None at some time."""

    part: str
    goal: Formula | None  # None if the part's name has to do
    steps: int | None = None


class Held(NamedTuple):
    """A formula has held in at least so many of the last steps."""

    formula: Formula
    steps: int = 1


class Note(NamedTuple):
    """What held in the step before a state, what the system owes there, and parts that no move can all keep."""

    after: Sequence[Held] = ()
    owes: Sequence[Debt] = ()
    breaks: Sequence[str] = ()
    is_lost: bool = False  # the opponent has broken a part on every way here

    def lines(
        self, formula: Callable[[Formula], str] = str, name: Callable[[str], str] = str, most: int = 8
    ) -> Iterator[str]:
        def debt(owed: Debt) -> str:
            when = "" if owed.steps is None else " now" if owed.steps == 1 else f" within {owed.steps} steps"
            return f"owes {name(owed.part) if owed.goal is None else formula(owed.goal)}{when}"

        if self.is_lost:
            yield "the opponent has lost"
        # What held just in the last step shares a line, as far as that stays short.
        rows: list[list[Formula]] = []
        for what in (what for what, steps in self.after[:most] if steps == 1):
            if not rows or len(f"{rows[-1]}{what}") > _WIDTH:
                rows.append([])
            rows[-1].append(what)
        for place, row in enumerate(rows):
            yield f"{'and' if place else 'after'} {', '.join(map(formula, row))}"
        yield from (f"after {formula(what)} for {steps} steps" for what, steps in self.after[:most] if steps > 1)
        yield from map(debt, self.owes[:most])
        if more := len(self.after[most:]) + len(self.owes[most:]):
            yield f"… {more} more"
        if self.breaks:
            yield f"any move breaks {' or '.join(map(name, self.breaks[:most]))}{' or …' * (len(self.breaks) > most)}"
