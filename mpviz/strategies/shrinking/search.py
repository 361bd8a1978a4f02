"""The search: a random walk by edits that pass the tests, with model checking whenever it has found a smaller circuit.

A refutation becomes a test, and the walk goes back to the last circuit that passes it. Only circuits that were model
checked come out. The walk is seeded and rationed by work, so one spec always gives one circuit.
"""

from collections.abc import Iterator
from random import Random

from mpviz.automata.symbolic import Bits
from mpviz.monitors.emptiness import Word
from mpviz.strategies.checking import peeks
from mpviz.strategies.circuit import Circuit
from mpviz.strategies.shrinking.edits import NO_EDIT, And, Edit, Readers, edited, size
from mpviz.strategies.shrinking.lanes import Tests
from mpviz.strategies.shrinking.proposals import guesses, resubstitution
from mpviz.strategies.shrinking.referee import Referee

_RANDOM_TESTS, _LATEST_TESTS = 200, 24
_GUESSES, _RESUBSTITUTIONS = 2, 20  # in a round
_SLACK = 2  # gates by which the walk may be above its best, to get out of a local minimum
_MOST_UNCHECKED = 8  # rounds
_PATIENCE = 6  # rounds without a gain, and one more for each gate


class Search:
    def __init__(self, circuit: Circuit, referee: Referee, moves_first: bool) -> None:
        self._referee, self._moves_first, self._chance = referee, moves_first, Random(0)
        self._inputs = [signal for signal, name in enumerate(circuit.inputs, 1) if name in referee.letters]
        self._outputs = [place for place, name in enumerate(circuit.outputs) if name in referee.letters]
        self._best = edited(circuit, NO_EDIT, self._chance)
        self._words = [self._random_word() for _ in range(_RANDOM_TESTS)]
        self._make_tests()

    def __iter__(self) -> Iterator[Circuit]:
        """Ever smaller circuits that win."""
        trail, idle = [self._best], 0
        while size(self._best) and idle < _PATIENCE + size(self._best):
            idle += 1
            for _ in range(_GUESSES):
                trail += self._guessed(trail[-1])
            trail += self._resubstituted(trail[-1])
            last = min(reversed(range(len(trail))), key=lambda place: size(trail[place]))
            is_gain = size(trail[last]) < size(self._best)
            if not is_gain and (not last or idle % _MOST_UNCHECKED):
                continue
            if word := self._referee.refutation(trail[last]):
                trail = self._passing(trail[: last + 1], word)
                continue
            self._best, trail = trail[last], trail[last:]
            if is_gain:
                idle = 0
                yield self._best.cone(self._best.outputs)

    def _random_word(self) -> Word:
        chance, names = self._chance, [self._best.inputs[signal - 1] for signal in self._inputs]

        def letters(count: int, odds: list[float]) -> list[Bits]:
            return [frozenset(name for name, p in zip(names, odds) if chance.random() < p) for _ in range(count)]

        odds = chance.choices((0.1, 0.5, 0.5, 0.9), k=len(names))
        in_loop = chance.choice([odds, chance.choices((0, 0.5, 1), k=len(names))])
        return Word(frozenset(), letters(chance.randrange(10), odds), letters(chance.randint(1, 6), in_loop))

    def _make_tests(self) -> None:
        inputs = self._best.inputs
        self._all, self._latest = Tests(self._words, inputs), Tests(self._words[-_LATEST_TESTS:], inputs)

    def _passing(self, trail: list[Circuit], word: Word) -> list[Circuit]:
        """The trail before the circuit that first loses on this word. Only its start, if simulation cannot tell."""
        self._words.append(word)
        self._make_tests()
        test, good, bad = Tests([word], self._best.inputs), 0, len(trail) - 1
        if self._referee.lost(trail[good], test) or not self._referee.lost(trail[bad], test):
            return trail[:1]
        while bad - good > 1:
            middle = (good + bad) // 2
            good, bad = (good, middle) if self._referee.lost(trail[middle], test) else (middle, bad)
        return trail[:bad]

    def _allowed(self, circuit: Circuit, edit: Edit, most: int) -> Circuit | None:
        new = edited(circuit, edit, self._chance)
        return new if size(new) <= most and not (self._moves_first and peeks(new)) else None

    def _guessed(self, circuit: Circuit) -> list[Circuit]:
        """The best guess that passes the tests, if any does."""
        referee, readers = self._referee, Readers(circuit)
        edits = referee.survivors(circuit, guesses(circuit, self._inputs, self._outputs, self._chance), self._latest)
        edits.sort(key=lambda edit: isinstance(edit.term, And) - len(readers.freed(edit.signal)))
        edits = edits and referee.survivors(circuit, edits[:12], self._all)
        return sorted(filter(None, (self._allowed(circuit, edit, size(circuit)) for edit in edits[:3])), key=size)[:1]

    def _resubstituted(self, circuit: Circuit) -> Iterator[Circuit]:
        samples, most = self._referee.samples(circuit, self._all), size(self._best) + _SLACK
        for _ in range(_RESUBSTITUTIONS):
            if not (edit := resubstitution(circuit, self._inputs, samples, size(circuit) < most, self._chance)):
                return
            if new := self._allowed(circuit, edit, max(size(circuit), most)):
                yield (circuit := new)
