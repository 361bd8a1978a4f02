"""The search for assumptions: derive some from the game, try those of one condition, and weaken what works."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property, partial, reduce
from operator import and_
from typing import NamedTuple

from mpviz.analysis.fixes.conditions import Condition, conditions, read_part
from mpviz.analysis.fixes.derivation import CARES, derive
from mpviz.analysis.fixes.editing import Editable, edited, is_spectra
from mpviz.analysis.fixes.fix import Fix
from mpviz.analysis.fixes.guesses import WEAKEST_FIRST, Guess, Guesses, merged
from mpviz.analysis.fixes.prospects import Prospects
from mpviz.analysis.fixes.worth import can_be_kept, idle
from mpviz.analysis.variants import Variants
from mpviz.formats.labels import label
from mpviz.logic.formula import Formula, Op, conj, neg, variables
from mpviz.specs.edits import with_parts
from mpviz.specs.model import Model
from mpviz.specs.parts import Part, fresh_name
from mpviz.specs.strict import unlinked

_MOST_SHOWN, _MOST_IDLE = 3, 1
_MOST_CONDITIONS = 200
_MOST_WEAKENED = 8
_LONGEST_SPELL = 12
_SHORT = 160  # characters


class Flaws(NamedTuple):
    """The worst first."""

    is_idle: bool
    is_long: bool
    confines: bool


class Assumptions:
    def __init__(self, spec: Editable, variants: Variants) -> None:
        self._spec, self._variants, self._model, game = spec, variants, spec.problem.model, variants.game
        self._logic = self._model.logic or "ltl"
        self._spectra = is_spectra(spec.reading)
        self._blamed = [variants.requirements[literal] for literal in variants.core]
        near = [*self._blamed, *variants.rules(variants.core).values()]
        names = {part.name for part in near}
        self._core = Prospects(
            game, self._model, game.only(names) if names <= game.requirements.keys() else game.required
        )
        self._conditions = conditions(self._model, near, game.manager)
        self._read = set(variables(*map(unlinked, [*near, *variants.assumptions.values()])))
        self._goals = [condition for condition in self._conditions if not condition.reads_outputs][:_MOST_CONDITIONS]
        self._parts: dict[Guess, Part] = {}
        self._flaws: dict[Guesses, Flaws] = {}
        self._refused: set[Guesses] = set()
        self._found: dict[Guesses, Fix] = {}

    @cached_property
    def _whole(self) -> Prospects:
        return Prospects(self._core.game, self._model, self._core.game.required)

    @property
    def are_no_help(self) -> bool:
        """Whether the requirements contradict each other."""
        return not self._found and (self._core.is_contradictory() or self._whole.is_contradictory())

    def search(self) -> Iterator[list[Fix]]:
        """The best so far, whenever they change."""
        if not self._core.can_be_mended():
            return
        # The core's game is small, and what mends it often mends the spec. Less care makes for a shorter result.
        prospects = self._core
        for cares in (CARES[first:] for first in range(len(CARES))):
            yield from self._offer(guesses := derive(prospects, self._conditions, cares))
            if prospects is self._core and guesses not in self._flaws:
                if not (prospects := self._whole).can_be_mended():
                    return
                yield from self._offer(derive(prospects, self._conditions, cares))
            if self._has_a_good_one():
                break
        breakable = []
        for guess in self._simple():
            if not self._core.is_kept((guess,)):
                breakable.append(guess)
            elif self._works((guess,)):
                yield from self._offer((self._shortest(guess) if guess.steps else guess,))
        for guesses in sorted(self._flaws, key=self._rank)[:_MOST_WEAKENED]:
            yield from self._weaken(guesses)
        for guess in breakable[:_MOST_WEAKENED]:  # it may only ask too much in steps that do not matter
            if not self._has_a_good_one() and self._works((guess,)):
                narrower = ((weaker,) for weaker in self._weaker(guess))
                if kept := next((g for g in narrower if self._core.is_kept(g) and self._works(g)), None):
                    yield from self._offer(kept)
                    yield from self._weaken(kept)

    def _simple(self) -> Iterator[Guess]:
        """Those with no premise that mend the core. None does unless it does to assume its goal in every step."""
        for form in WEAKEST_FIRST:
            for goal in self._goals if form != "sometime" and (form != "spells" or not self._spectra) else ():
                guess = Guess(form, goal, steps=_LONGEST_SPELL * (form == "spells"))
                if self._core.wins((Guess("always", goal),)) and self._core.wins((guess,)):
                    yield guess

    def _shortest(self, spell: Guess) -> Guess:
        return next(g for n in range(1, spell.steps + 1) if self._works((g := spell._replace(steps=n),)))

    def _weaken(self, guesses: Guesses) -> Iterator[list[Fix]]:
        """Take each weaker form, and add each premise, that leaves the spec realizable."""
        for place in range(len(guesses)):
            for change in self._changes(guesses[place]):
                if weaker := change(guesses[place]):
                    tried = (*guesses[:place], weaker, *guesses[place + 1 :])
                    if (
                        self._core.wins(tried)
                        and self._core.allows_more(tried, guesses)
                        and self._works(tried)
                        and self._whole.allows_more(tried, guesses)
                    ):
                        guesses = tried
                        yield from self._offer(guesses)

    def _changes(self, guess: Guess) -> Iterator[Callable[[Guess], Guess | None]]:
        """One that fails would fail later too."""

        def seldom(form: str, guess: Guess) -> Guess | None:
            return guess._replace(form=form) if guess.form == "always" and not guess.premises else None

        def answering(premise: Condition, guess: Guess) -> Guess | None:
            return None if guess.premises else self._given(guess._replace(form="sometime"), premise)

        yield from (partial(seldom, form) for form in ("initially", "later"))
        yield from (partial(self._given, premise=premise) for premise in self._premises(guess))
        yield from (partial(answering, premise) for premise in self._premises(guess) if guess.form == "often")

    def _weaker(self, guess: Guess) -> Iterator[Guess]:
        return filter(None, (self._given(guess, premise) for premise in self._premises(guess)))

    def _premises(self, guess: Guess) -> list[Condition]:
        """In the order in which a person would think of them: an input stays as it is, or it answers an output."""

        def rank(premise: Condition) -> tuple[bool, ...]:
            if guess.form == "later":
                return premise != guess.goal, premise.reads_outputs
            return premise.reads_inputs, premise.typed.name != "=", premise.typed.op is Op.NOT

        near = (premise for premise in self._conditions if self._read.issuperset(variables(premise.meaning)))
        return sorted(near, key=rank)[:_MOST_CONDITIONS]

    def _given(self, guess: Guess, premise: Condition) -> Guess | None:
        """With one more premise, unless that says nothing new or leaves nothing to assume."""
        is_blind = guess.form in ("initially", "always") and self._model.first == "environment"
        most = 2 if guess.form == "later" else 1  # more would be weaker yet, and harder to believe
        if guess.steps or len(guess.premises) >= most or (is_blind and premise.reads_outputs):
            return None
        known = [other.letters for other in guess.premises] + [~guess.goal.letters] * (guess.form != "later")
        if known and (letters := reduce(and_, known)) in (letters & premise.letters, letters & ~premise.letters):
            return None
        return guess._replace(premises=(premise, *(other for other in guess.premises if not premise.implies(other))))

    def _offer(self, guesses: Guesses) -> Iterator[list[Fix]]:
        said = merged(guesses)
        parts, model = self._named(said), self._with(self._model, said)
        lines = "\n".join(
            f"asm {part.name}: {guess.words('spectra')};"
            if self._spectra
            else f"{label(part.name, True)} {guess.words(self._logic)}"
            for part, guess in zip(parts, said)
        )
        least = Flaws(False, len(lines) > _SHORT, False)
        if not guesses or guesses in self._flaws or guesses in self._refused or self._is_needless(guesses, least):
            return
        spec, meaning = edited(self._spec, model, {}, lines), self._meaning(said)
        after = replace(self._variants.problem, model=model)
        if not (self._variants.wins(spec.problem.formula) and can_be_kept(self._variants, after, meaning)):
            self._refused.add(guesses)
            return
        fix = Fix(
            "assume",
            lines,
            spec,
            idle(self._variants, model, self._blamed, meaning, partial(self._core.is_busy, guesses)),
        )
        self._flaws[guesses] = flaws = Flaws(bool(fix.idle), least.is_long, self._confines(guesses))
        if self._is_needless(guesses, flaws):
            return
        for other in [other for other in self._found if self._flaws[other] >= flaws]:
            if self._implies(other, guesses):
                del self._found[other]
        self._found[guesses] = fix
        ranked = sorted(self._found, key=self._rank)
        good = [self._found[g] for g in ranked if self._flaws[g] == self._flaws[ranked[0]] and not self._found[g].idle]
        poor = [self._found[g] for g in ranked if self._found[g].idle]
        yield good[:_MOST_SHOWN] + poor[:_MOST_IDLE]

    def _confines(self, guesses: Guesses) -> bool:
        """Whether the system can make the environment settle on a goal for good, as the only way to keep its side."""
        return not all(self._core.is_kept((*guesses, Guess("often", guess.goal.opposite()))) for guess in guesses)

    def _rank(self, guesses: Guesses) -> tuple[int, ...]:
        """For assumptions of which neither implies the other."""
        strongest = max(WEAKEST_FIRST.index(guess.form) for guess in guesses)
        is_compound = any(guess.goal.typed.op is Op.AND for guess in guesses)
        return *self._flaws[guesses], len(guesses), strongest, is_compound, not all(guess.premises for guess in guesses)

    def _has_a_good_one(self) -> bool:
        return any(not (flaws.is_idle or flaws.is_long) for flaws in self._flaws.values())

    def _is_needless(self, guesses: Guesses, flaws: Flaws) -> bool:
        """Whether a weaker one is known to work, with no more flaws."""
        return any(self._flaws[other] <= flaws and self._implies(guesses, other) for other in self._found)

    def _implies(self, one: Guesses, other: Guesses) -> bool:
        return not self._variants.possible(self._meaning(one), neg(self._meaning(other)))

    def _works(self, guesses: Guesses) -> bool:
        """The core is smaller than the spec, and rules out most guesses."""
        if not (self._core.wins(guesses) and self._whole.wins(guesses)):
            return False
        return self._variants.is_exact or self._variants.wins(self._with(self._model, guesses).meaning)

    def _with(self, model: Model, guesses: Guesses) -> Model:
        return with_parts(model, {}, self._named(guesses))

    def _named(self, guesses: Guesses) -> list[Part]:
        taken: dict[str, object] = dict(self._model.parts)
        named = []
        for guess in guesses:
            taken[name := fresh_name("fix", taken)] = guess
            part = self._part(guess)
            named.append(part if name == part.name else replace(part, name=name))
        return named

    def _part(self, guess: Guess) -> Part:
        if guess not in self._parts:
            name = fresh_name("fix", self._model.parts)
            self._parts[guess] = read_part(self._model, name, guess.words(self._logic), self._logic, assumed=True)
        return self._parts[guess]

    def _meaning(self, guesses: Guesses) -> Formula:
        return conj(self._part(guess).meaning for guess in guesses)
