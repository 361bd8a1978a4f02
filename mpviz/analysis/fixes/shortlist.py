"""The best assumptions so far. Each is written into the spec, solved, and judged before it gets on the list."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from mpviz.analysis.fixes.conditions import read_part
from mpviz.analysis.fixes.editing import Editable, edited, is_spectra
from mpviz.analysis.fixes.fix import Fix
from mpviz.analysis.fixes.guesses import WEAKEST_FIRST, Guess, Guesses, merged
from mpviz.analysis.fixes.prospects import Prospects
from mpviz.analysis.fixes.worth import can_be_kept, idle
from mpviz.analysis.variants import Variants
from mpviz.formats.labels import label
from mpviz.logic.formula import Formula, Op, conj, neg
from mpviz.specs.edits import with_parts
from mpviz.specs.model import Model
from mpviz.specs.parts import Part, fresh_name

_MOST_SHOWN, _MOST_IDLE = 3, 1
_SHORT = 160  # characters


class _Flaws(NamedTuple):
    """The worst first."""

    is_idle: bool
    is_long: bool
    confines: bool


class Shortlist:
    def __init__(self, spec: Editable, variants: Variants, core: Prospects) -> None:
        self._spec, self._variants, self._model, self._core = spec, variants, spec.problem.model, core
        self._logic = self._model.logic or "ltl"
        self._parts: dict[Guess, Part] = {}
        self._flaws: dict[Guesses, _Flaws] = {}  # of all that work, even if a weaker one has taken their place
        self._refused: set[Guesses] = set()
        self._fixes: dict[Guesses, Fix] = {}

    def working(self) -> list[Guesses]:
        """Best first."""
        return sorted(self._flaws, key=self._rank)

    def has_a_good_one(self) -> bool:
        return any(not (flaws.is_idle or flaws.is_long) for flaws in self._flaws.values())

    def offer(self, guesses: Guesses) -> Iterator[list[Fix]]:
        """Yields the list, if they change it."""
        if not guesses or guesses in self._flaws or guesses in self._refused:
            return
        is_long = len(self._lines(merged(guesses))) > _SHORT
        if self._is_needless(guesses, _Flaws(False, is_long, False)):
            return
        if (fix := self._solved(merged(guesses))) is None:
            self._refused.add(guesses)
            return
        flaws = _Flaws(bool(fix.idle), is_long, self._confines(guesses))
        if self._is_needless(guesses, flaws):
            self._flaws[guesses] = flaws
            return
        stronger = [other for other in self._fixes if self._flaws[other] >= flaws and self._implies(other, guesses)]
        # Time may run out in any of the tests above, so nothing is recorded until here.
        self._flaws[guesses], self._fixes[guesses] = flaws, fix
        for other in stronger:
            del self._fixes[other]
        yield self._best()

    def model_with(self, guesses: Guesses) -> Model:
        return with_parts(self._model, {}, self._named(guesses))

    def _solved(self, guesses: Guesses) -> Fix | None:
        """Unless the result is unrealizable, or the environment cannot keep its side."""
        variants, lines = self._variants, self._lines(guesses)
        spec = edited(self._spec, self.model_with(guesses), {}, lines)
        model = spec.problem.model  # every claim is about the lines as they were read
        new = conj(model.parts[part.name].meaning for part in self._named(guesses))
        if not (variants.wins(spec.problem.formula) and can_be_kept(variants, spec.problem, new)):
            return None
        return Fix("assume", lines, spec, idle(variants, model, new, partial(self._core.is_busy, guesses)))

    def _best(self) -> list[Fix]:
        """Those with the fewest flaws, and last any that leave a requirement idle."""
        ranked = sorted(self._fixes, key=self._rank)
        least = self._flaws[ranked[0]]
        good = [self._fixes[guesses] for guesses in ranked if self._flaws[guesses] == least and not least.is_idle]
        poor = [self._fixes[guesses] for guesses in ranked if self._flaws[guesses].is_idle]
        return good[:_MOST_SHOWN] + poor[:_MOST_IDLE]

    def _rank(self, guesses: Guesses) -> tuple[int, ...]:
        """For assumptions of which neither implies the other."""
        strongest = max(WEAKEST_FIRST.index(guess.form) for guess in guesses)
        is_compound = any(guess.goal.typed.op is Op.AND for guess in guesses)
        return *self._flaws[guesses], len(guesses), strongest, is_compound, not all(guess.premises for guess in guesses)

    def _confines(self, guesses: Guesses) -> bool:
        """Whether the system can make the environment settle on a goal for good, as the only way to keep its side."""
        return not all(self._core.is_kept((*guesses, Guess("often", guess.goal.opposite()))) for guess in guesses)

    def _is_needless(self, guesses: Guesses, flaws: _Flaws) -> bool:
        """Whether a weaker one is known to work, with no more flaws."""
        return any(self._flaws[other] <= flaws and self._implies(guesses, other) for other in self._fixes)

    def _implies(self, one: Guesses, other: Guesses) -> bool:
        return not self._variants.possible(self._meaning(one), neg(self._meaning(other)))

    def _lines(self, guesses: Guesses) -> str:
        return "\n".join(
            f"asm {part.name}: {guess.words('spectra')};"
            if is_spectra(self._spec.reading)
            else f"{label(part.name, True)} {guess.words(self._logic)}"
            for part, guess in zip(self._named(guesses), guesses)
        )

    def _named(self, guesses: Guesses) -> list[Part]:
        parts = dict(self._model.parts)
        for guess in guesses:
            name = fresh_name("fix", parts)
            parts[name] = replace(self._part(guess), name=name)
        return list(parts.values())[len(self._model.parts) :]

    def _part(self, guess: Guess) -> Part:
        if guess not in self._parts:
            self._parts[guess] = read_part(self._model, "fix", guess.words(self._logic), self._logic, assumed=True)
        return self._parts[guess]

    def _meaning(self, guesses: Guesses) -> Formula:
        return conj(self._part(guess).meaning for guess in guesses)
