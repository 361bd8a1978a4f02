"""Simulating many plays at once. A value is an integer, with a bit for each *lane*."""

from collections.abc import Iterable, Sequence

from mpviz.budget import spend
from mpviz.monitors.emptiness import Word
from mpviz.strategies.circuit import Circuit
from mpviz.strategies.shrinking.edits import And, Edit, sinks

_FEWEST_STEPS, _MOST_STEPS = 32, 64


class Tests:
    """Lassos of inputs, one to a lane, unrolled so far that the second half of `steps` is in the loop."""

    def __init__(self, words: Sequence[Word], inputs: Sequence[str]) -> None:
        longest = max(max(len(word.prefix) + 1, len(word.loop)) for word in words)
        self.lanes, place = len(words), {name: number for number, name in enumerate(inputs)}
        self.steps = [[0] * len(inputs) for _ in range(min(max(_FEWEST_STEPS, 2 * longest), _MOST_STEPS))]
        for lane, (_, prefix, loop) in enumerate(words):
            for step, letter in zip(self.steps, [*prefix, *loop * (len(self.steps) // len(loop) + 1)]):
                for name in letter:
                    step[place[name]] |= 1 << lane
        spend(self.lanes * len(self.steps) * len(inputs) // 2)


def literal_values(sources: Iterable[int], gates: Sequence[tuple[int, int]], ones: int) -> list[int]:
    """The value of each literal, from those of the inputs and latches."""
    values = [0, ones]
    for value in sources:
        values += value, value ^ ones
    for left, right in gates:
        values += (value := values[left] & values[right]), value ^ ones
    spend(len(values) * (1 + ones.bit_length() // 4096) // 2)
    return values


class Mutants:
    """A circuit with each edit made in a block of lanes of its own. An edit adds at most one gate."""

    def __init__(self, circuit: Circuit, edits: Sequence[Edit], lanes: int) -> None:
        self._circuit, self._sinks, block = circuit, sinks(circuit), (1 << lanes) - 1
        self.ones = (1 << lanes * len(edits)) - 1
        self.repeat = self.ones // block  # a factor that copies one block to all
        self._edits: dict[int, list[tuple[int, And]]] = {}
        for number, (signal, term) in enumerate(edits):
            gate = term if isinstance(term, And) else And(term, 1)
            self._edits.setdefault(signal, []).append((block << lanes * number, gate))
        self._cost = (circuit.signals + 3 * len(edits)) * (1 + self.ones.bit_length() // 4096)

    def step(self, sources: Sequence[int]) -> list[int]:
        """The values of the sinks."""
        spend(self._cost)
        circuit, ones, edits = self._circuit, self.ones, self._edits
        values = literal_values(sources, (), ones)
        held = values[:]
        for signal in edits.keys() & range(circuit.first_latch, circuit.first_gate):
            value = self._edited(signal, held[2 * signal], held)
            values[2 * signal : 2 * signal + 2] = value, value ^ ones
        for signal, (left, right) in enumerate(circuit.gates, circuit.first_gate):
            value = values[left] & values[right]
            if signal in edits:
                value = self._edited(signal, value, values)
            values += value, value ^ ones
        return [
            self._edited(sink, values[literal], values) for sink, literal in enumerate(self._sinks, circuit.signals)
        ]

    def _edited(self, signal: int, value: int, values: Sequence[int]) -> int:
        for block, (left, right, negated) in self._edits.get(signal, ()):
            assert isinstance(left, int) and isinstance(right, int)
            value ^= block & (value ^ values[left] & values[right]) ^ block * negated
        return value
