"""The search for assumptions: begin with strong ones of one condition, and weaken those that work."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import reduce
from operator import and_

from mpviz.analysis.fixes.conditions import Condition, conditions, read_part
from mpviz.analysis.fixes.editing import Editable, edited, is_spectra
from mpviz.analysis.fixes.fix import Fix
from mpviz.analysis.fixes.guesses import WEAKEST_FIRST, Guess
from mpviz.analysis.fixes.worth import can_be_kept, idle, wanted
from mpviz.analysis.variants import Variants, minimal
from mpviz.formats.labels import label
from mpviz.logic.formula import TRUE, Formula, Op, conj, neg, variables
from mpviz.logic.semantics import holds
from mpviz.specs.edits import with_parts
from mpviz.specs.model import Model
from mpviz.specs.parts import Part, fresh_name
from mpviz.specs.strict import unlinked
from mpviz.strategies.checking import find_play

_MOST_SHOWN, _MOST_IDLE = 3, 1
_MOST_CONDITIONS = 200
_MOST_WEAKENED = 8
_LONGEST_SPELL = 12

Guesses = tuple[Guess, ...]  # assumptions that are made together


class Assumptions:
    def __init__(self, spec: Editable, variants: Variants, core: Model) -> None:
        self._spec, self._variants, self._model, self._core = spec, variants, spec.problem.model, core
        self._logic = self._model.logic or "ltl"
        self._spectra = is_spectra(spec.reading)
        self._blamed = [variants.requirements[literal] for literal in variants.core]
        self._conditions = conditions(self._model, [part for part in core.parts.values() if not part.assumed])
        self._read = set(variables(*map(unlinked, core.parts.values())))
        self._goals = [condition for condition in self._conditions if not condition.reads_outputs][:_MOST_CONDITIONS]
        self._parts: dict[Guess, Part] = {}
        self._flaws: dict[Guesses, tuple[bool, bool]] = {}  # whether it leaves a part idle, and whether it confines
        self._found: dict[Guesses, Fix] = {}

    def search(self) -> Iterator[list[Fix]]:
        """The best so far, whenever they change."""
        sound, breakable = dict[Guesses, int](), list[Guess]()
        for guess in self._simple():
            if not self._is_kept((guess,)):
                breakable.append(guess)
            elif not self._is_needless((guess,)) and self._works((guess,)):
                guesses: Guesses = (self._shortest(guess) if guess.steps else guess,)
                yield from self._offer(guesses)
                sound[guesses] = len(self._found[guesses].idle) if guesses in self._found else 0
        for guesses in sorted(sound, key=sound.__getitem__)[:_MOST_WEAKENED]:
            yield from self._weaken(guesses)
        if not self._has_a_good_one():
            yield from self._several()
        for guess in breakable[:_MOST_WEAKENED]:  # it may only ask too much in steps that do not matter
            if not self._has_a_good_one() and self._works((guess,)):
                narrower = ((weaker,) for weaker in self._weaker(guess))
                if kept := next((g for g in narrower if self._is_kept(g) and self._works(g)), None):
                    yield from self._offer(kept)
                    yield from self._weaken(kept)

    def _simple(self) -> Iterator[Guess]:
        """Those with no premise that mend the core. None does unless it does to assume its goal in every step."""
        for form in WEAKEST_FIRST:
            for goal in self._goals if form != "spells" or not self._spectra else ():
                guess = Guess(form, goal, steps=_LONGEST_SPELL * (form == "spells"))
                if self._mends_the_core((Guess("always", goal),)) and self._mends_the_core((guess,)):
                    yield guess

    def _shortest(self, spell: Guess) -> Guess:
        return next(g for n in range(1, spell.steps + 1) if self._works((g := spell._replace(steps=n),)))

    def _several(self) -> Iterator[list[Fix]]:
        """Assume all that the environment can keep together, and then leave out what is not needed."""
        fair = [Guess("often", goal) for goal in self._goals]
        for more in ((), self._of_a_good_play()):
            guesses = [*more, *fair]
            kept = sorted(self._most_kept((), guesses), key=lambda guess: WEAKEST_FIRST.index(guess.form))
            if kept and self._works(tuple(kept)):
                needed = tuple(minimal([], kept, lambda some: self._works(tuple(some))))
                if not self._is_needless(needed):
                    yield from self._offer(needed)
                    yield from self._weaken(needed)
                return

    def _of_a_good_play(self) -> Iterator[Guess]:
        """What the environment does on some play in which both players keep their side."""
        together = self._variants.together(wanted(self._model))
        if play := together and find_play(together.strategy.circuit, TRUE, self._variants.problem.signature):
            guesses = (Guess(form, goal) for form in ("later", "initially") for goal in self._goals)
            yield from (guess for guess in guesses if holds(self._meaning((guess,)), *play.word))

    def _most_kept(self, kept: Guesses, more: Sequence[Guess]) -> Guesses:
        if not more or self._is_kept((*kept, *more)):
            return (*kept, *more)
        half = len(more) // 2
        return self._most_kept(self._most_kept(kept, more[:half]), more[half:]) if half else kept

    def _weaken(self, guesses: Guesses) -> Iterator[list[Fix]]:
        """Add each premise that leaves the spec realizable. One that fails would fail later too."""
        for place in range(len(guesses)):
            for premise in self._premises(guesses[place]):
                if weaker := self._given(guesses[place], premise):
                    tried = (*guesses[:place], weaker, *guesses[place + 1 :])
                    if self._mends_the_core(tried) and self._allows_more(tried, guesses) and self._works(tried):
                        guesses = tried
                        yield from self._offer(guesses)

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
        if guess.steps or len(guess.premises) == most or (is_blind and premise.reads_outputs):
            return None
        known = [other.letters for other in guess.premises] + [~guess.goal.letters] * (guess.form != "later")
        if known and (letters := reduce(and_, known)) in (letters & premise.letters, letters & ~premise.letters):
            return None
        rest = (other for other in guess.premises if other.letters & premise.letters != premise.letters)
        return guess._replace(premises=(premise, *rest))

    def _allows_more(self, weaker: Guesses, stronger: Guesses) -> bool:
        """A premise is only noise if it makes no difference on the plays that meet the spec."""
        return self._variants.possible(wanted(self._model), self._meaning(weaker), neg(self._meaning(stronger)))

    def _offer(self, guesses: Guesses) -> Iterator[list[Fix]]:
        if self._is_needless(guesses):
            return
        parts, model = self._named(guesses), self._with(self._model, guesses)
        lines = "\n".join(
            f"asm {part.name}: {guess.words('spectra')};"
            if self._spectra
            else f"{label(part.name, True)} {guess.words(self._logic)}"
            for part, guess in zip(parts, guesses)
        )
        spec = edited(self._spec, model, {}, lines)
        if self._variants.wins(spec.problem.formula):
            fix = Fix("assume", lines, spec, idle(self._variants, model, self._blamed, self._meaning(guesses)))
            self._flaws[guesses] = bool(fix.idle), self._confines(guesses)
            for other in [other for other in self._found if self._flaws[other] >= self._flaws[guesses]]:
                if self._implies(other, guesses):
                    del self._found[other]
            self._found[guesses] = fix
            ranked = sorted(self._found, key=self._rank)
            good = [
                self._found[g] for g in ranked if self._flaws[g] == self._flaws[ranked[0]] and not self._found[g].idle
            ]
            poor = [self._found[g] for g in ranked if self._found[g].idle]
            yield good[:_MOST_SHOWN] + poor[:_MOST_IDLE]

    def _confines(self, guesses: Guesses) -> bool:
        """Whether the system can make the environment settle on a goal for good, as the only way to keep its side."""
        return not all(self._is_kept((*guesses, Guess("often", guess.goal.opposite()))) for guess in guesses)

    def _rank(self, guesses: Guesses) -> tuple[int, ...]:
        """For assumptions of which neither implies the other."""
        strongest = max(WEAKEST_FIRST.index(guess.form) for guess in guesses)
        return *self._flaws[guesses], len(guesses), strongest, not all(guess.premises for guess in guesses)

    def _has_a_good_one(self) -> bool:
        return any(not fix.idle for fix in self._found.values())

    def _is_needless(self, guesses: Guesses) -> bool:
        """Whether a weaker one is known to work."""
        return any(self._implies(guesses, other) for other in self._found)

    def _implies(self, one: Guesses, other: Guesses) -> bool:
        return not self._variants.possible(self._meaning(one), neg(self._meaning(other)))

    def _mends_the_core(self, guesses: Guesses) -> bool:
        """The core is smaller than the spec, and rules out most guesses."""
        return self._variants.wins(self._with(self._core, guesses).meaning)

    def _works(self, guesses: Guesses) -> bool:
        return self._mends_the_core(guesses) and self._variants.wins(self._with(self._model, guesses).meaning)

    def _is_kept(self, guesses: Guesses) -> bool:
        after = replace(self._variants.problem, model=self._with(self._model, guesses))
        return can_be_kept(self._variants, after, self._meaning(guesses))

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
