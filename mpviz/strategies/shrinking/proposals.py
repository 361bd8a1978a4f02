"""Edits that are worth trying. They may read the `inputs`, which are signals, and whatever else the circuit has."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from random import Random

from mpviz.budget import spend
from mpviz.strategies.circuit import Circuit
from mpviz.strategies.shrinking.edits import And, Edit, Readers, Term, live_latches, sinks
from mpviz.strategies.shrinking.lanes import literal_values
from mpviz.strategies.shrinking.referee import Samples

_GUESSES = 128
_MOST_DIVISORS = 30


def guesses(circuit: Circuit, inputs: Sequence[int], outputs: Sequence[int], chance: Random) -> list[Edit]:
    """Blind ones, which can change the strategy itself. Of the outputs they change only those at these places."""
    latches, gates = live_latches(circuit), range(circuit.first_gate, circuit.signals)
    own = dict(enumerate(sinks(circuit), circuit.signals))
    nexts = [signal - circuit.first_latch + len(circuit.outputs) for signal in latches]
    targets = [*latches, *latches, *gates, *(circuit.signals + sink for sink in (*outputs, *nexts))]
    divisors = [0, *inputs, *latches, *gates]

    def guess(signal: int) -> Term:
        earlier = len(divisors) - max(0, min(len(gates), circuit.signals - signal))
        one, other = (2 * divisors[chance.randrange(earlier)] + chance.getrandbits(1) for _ in range(2))
        kept = chance.choice(circuit.gates[signal - gates.start]) if signal in gates else other
        terms: list[Term] = [chance.getrandbits(1), kept, one, And(kept, one), And(one, other, chance.getrandbits(1))]
        return chance.choices(terms, (2, 3, 6, 6, 3))[0]

    def is_new(signal: int, term: Term) -> bool:
        read = {term} if isinstance(term, int) else {term.left, term.right}
        was = set(circuit.gates[signal - gates.start]) if signal in gates else {own.get(signal)}
        return read != was and read.isdisjoint((2 * signal, 2 * signal + 1)) and len(read) > isinstance(term, And)

    spend(40 * _GUESSES)
    edits = (Edit(signal, guess(signal)) for signal in chance.choices(targets, k=_GUESSES))
    return [edit for edit in dict.fromkeys(edits) if is_new(*edit)]


def resubstitution(
    circuit: Circuit, inputs: Sequence[int], samples: Samples, may_grow: bool, chance: Random
) -> Edit | None:
    """Another term for some gate, that changes no sink in any sample."""
    values, readers = literal_values(samples.sources, circuit.gates, samples.ones), Readers(circuit)
    gates = range(circuit.first_gate, circuit.signals)
    for signal in chance.sample(gates, len(gates)):
        spend(6 * circuit.signals)
        care, later = _observed(circuit, signal, values, samples.ones)
        others = (other for other in (0, *inputs, *live_latches(circuit), *gates) if other not in later)
        divisors = [literal for other in others for literal in (2 * other, 2 * other + 1)]
        chance.shuffle(divisors)
        freed, was, care = readers.freed(signal), set(circuit.gates[signal - gates.start]), care & samples.care
        found: list[And] = []
        for negated in (0, 1):
            true, false = values[2 * signal + negated] & care, values[2 * signal + 1 - negated] & care
            # A factor of a conjunction is true wherever that is. What counts is where else it is.
            factors = {literal: values[literal] & false for literal in divisors if values[literal] & true == true}
            if exact := [literal for literal, excess in factors.items() if not excess]:
                return Edit(signal, exact[0] ^ negated)
            factors = dict(
                [(literal, excess) for literal, excess in factors.items() if excess != false][:_MOST_DIVISORS]
            )
            pairs = (pair for pair in combinations(factors, 2) if not factors[pair[0]] & factors[pair[1]])
            found += (And(*pair, negated) for pair in pairs if negated or set(pair) != was)
            if not found and factors and (may_grow or len(freed) > 1):
                first = chance.choice(list(factors))
                seconds = list(_completions(first, factors, {literal: values[literal] for literal in divisors}, true))
                found += [And(first, chance.choice(seconds), negated)] if seconds else []
        if found:
            return Edit(signal, min(found, key=lambda term: _cost(term, freed)))
    return None


def _observed(circuit: Circuit, signal: int, values: list[int], ones: int) -> tuple[int, set[int]]:
    """The samples in which a sink depends on a gate; and that gate with all that read it."""
    flipped, later = values[:], {signal}
    flipped[2 * signal : 2 * signal + 2] = values[2 * signal + 1], values[2 * signal]
    for other, (left, right) in enumerate(circuit.gates[signal + 1 - circuit.first_gate :], signal + 1):
        if left >> 1 in later or right >> 1 in later:
            later.add(other)
            flipped[2 * other : 2 * other + 2] = (value := flipped[left] & flipped[right]), value ^ ones
    care = 0
    for literal in sinks(circuit):
        care |= values[literal] ^ flipped[literal] if literal >> 1 in later else 0
    return care, later


def _completions(first: int, factors: dict[int, int], values: dict[int, int], true: int) -> Iterator[And]:
    """Gates that are true on `true`, and false on the excess of the `first` factor."""
    excess = factors[first]
    cases = [literal for literal, value in values.items() if value & true and not value & excess][:_MOST_DIVISORS]
    spend(len(values) + len(cases) ** 2 + len(factors) ** 2)
    for one, other in combinations(cases, 2):
        if (values[one] | values[other]) & true == true:
            yield And(one ^ 1, other ^ 1, 1)
    for one, other in combinations((literal for literal in factors if literal != first), 2):
        if not factors[one] & factors[other] & excess:
            yield And(one, other)


def _cost(term: Term, freed: set[int]) -> int:
    """Its gates, and roughly those that it keeps from being freed."""
    return term >> 1 in freed if isinstance(term, int) else 1 + _cost(term.left, freed) + _cost(term.right, freed)
