"""The search for assumptions: derive some from the game, try those of one condition, and weaken what works."""

from collections.abc import Callable, Iterator
from functools import cache, cached_property, partial, reduce
from operator import and_

from mpviz.analysis.fixes.conditions import Condition, conditions
from mpviz.analysis.fixes.derivation import CARES, derive
from mpviz.analysis.fixes.editing import Editable, is_spectra
from mpviz.analysis.fixes.fix import Fix
from mpviz.analysis.fixes.guesses import Guess, Guesses, forms_of
from mpviz.analysis.fixes.prospects import Prospects
from mpviz.analysis.fixes.shortlist import Shortlist
from mpviz.analysis.variants import Variants
from mpviz.logic.formula import Op, variables
from mpviz.specs.strict import unlinked

_MOST_CONDITIONS = 200
_MOST_WEAKENED = 8
_LONGEST_SPELL = 12


class Assumptions:
    """The core's game is small, and what mends it often mends the spec. So it is always asked before the whole."""

    def __init__(self, spec: Editable, variants: Variants) -> None:
        self._variants, self._model, game = variants, spec.problem.model, variants.game
        self._forms = forms_of("spectra" if is_spectra(spec.reading) else self._model.logic or "ltl")
        near = [*(variants.requirements[literal] for literal in variants.core), *variants.rules(variants.core).values()]
        names = {part.name for part in near}
        required = game.only(names) if names <= game.requirements.keys() else game.required
        self._core = Prospects(game, self._model, required)
        self._conditions = conditions(self._model, near, game.manager)
        self._read = set(variables(*map(unlinked, [*near, *variants.assumptions.values()])))
        self._shortlist = Shortlist(spec, variants, self._core)
        self._derive = cache(partial(derive, conditions=self._conditions))  # for a search that starts again

    @cached_property
    def _whole(self) -> Prospects:
        return Prospects(self._core.game, self._model, self._core.game.required)

    @property
    def are_no_help(self) -> bool:
        """Whether the requirements contradict each other."""
        return not self._shortlist.working() and (self._core.is_contradictory() or self._whole.is_contradictory())

    def search(self) -> Iterator[list[Fix]]:
        """The best so far, whenever they change."""
        if not self._core.can_be_mended():
            return
        shortlist, prospects = self._shortlist, self._core
        for cares in (CARES[first:] for first in range(len(CARES))):  # less care makes for a shorter result
            yield from shortlist.offer(guesses := self._derive(prospects, cares=cares))
            if prospects is self._core and guesses not in shortlist.working():
                if not (prospects := self._whole).can_be_mended():
                    return
                yield from shortlist.offer(self._derive(prospects, cares=cares))
            if shortlist.has_a_good_one():
                break
        breakable = []
        for guess in self._simple():
            if not self._core.is_kept((guess,)):
                breakable.append(guess)
            elif self._works((guess,)):
                yield from shortlist.offer((self._shortest(guess) if guess.steps else guess,))
        for guesses in shortlist.working()[:_MOST_WEAKENED]:
            yield from self._weaken(guesses)
        for guess in breakable[:_MOST_WEAKENED]:
            if not shortlist.has_a_good_one() and (kept := self._narrowed(guess)):
                yield from shortlist.offer(kept)
                yield from self._weaken(kept)

    def _works(self, guesses: Guesses) -> bool:
        if not (self._core.wins(guesses) and self._whole.wins(guesses)):
            return False
        return self._variants.is_exact or self._variants.wins(self._shortlist.model_with(guesses).meaning)

    def _simple(self) -> Iterator[Guess]:
        """Those with no premise that mend the core. None does unless it does to assume its goal in every step."""
        goals = [condition for condition in self._conditions if not condition.reads_outputs][:_MOST_CONDITIONS]
        for form in self._forms:
            for goal in goals if form != "sometime" else ():  # that one needs a premise
                guess = Guess(form, goal, steps=_LONGEST_SPELL * (form == "spells"))
                if self._core.wins((Guess("always", goal),)) and self._core.wins((guess,)):
                    yield guess

    def _shortest(self, spell: Guess) -> Guess:
        return next(g for n in range(1, spell.steps + 1) if self._works((g := spell._replace(steps=n),)))

    def _narrowed(self, guess: Guess) -> Guesses:
        """One that the system can break may only ask too much in steps that do not matter. A premise spares those."""
        for premise in self._premises(guess) if self._works((guess,)) else ():
            if (weaker := self._given(guess, premise)) and self._core.is_kept((weaker,)) and self._works((weaker,)):
                return (weaker,)
        return ()

    def _weaken(self, guesses: Guesses) -> Iterator[list[Fix]]:
        """Take each weaker form, and add each premise, that leaves the spec realizable and admits another play."""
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
                        yield from self._shortlist.offer(guesses)

    def _changes(self, guess: Guess) -> Iterator[Callable[[Guess], Guess | None]]:
        """Each is tried once, as one that fails would fail on a weaker guess too."""

        def seldom(form: str, guess: Guess) -> Guess | None:
            return guess._replace(form=form) if guess.form == "always" and not guess.premises else None

        def answering(premise: Condition, guess: Guess) -> Guess | None:
            return None if guess.premises else self._given(guess._replace(form="sometime"), premise)

        premises = self._premises(guess)
        yield from (partial(seldom, form) for form in ("initially", "later"))
        yield from (partial(self._given, premise=premise) for premise in premises)
        if guess.form == "often" and "sometime" in self._forms:
            yield from (partial(answering, premise) for premise in premises)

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
