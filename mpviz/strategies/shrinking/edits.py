"""Changing one signal of a circuit.

The *sinks*, which are the outputs and then the latches' next values, are numbered on from the last gate. A latch that
is no longer needed keeps its number, and takes 0.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from random import Random
from typing import NamedTuple

from mpviz.budget import spend
from mpviz.strategies.circuit import Circuit
from mpviz.strategies.gates import Gates


class And(NamedTuple):
    left: Term
    right: Term
    negated: int = 0


Term = int | And  # a literal, or new gates over literals


class Edit(NamedTuple):
    signal: int
    term: Term


NO_EDIT = Edit(-1, 0)


def sinks(circuit: Circuit) -> list[int]:
    return [*circuit.outputs.values(), *circuit.latches]


def live_latches(circuit: Circuit) -> list[int]:
    return [signal for signal, literal in enumerate(circuit.latches, circuit.first_latch) if literal]


def size(circuit: Circuit) -> int:
    return len(circuit.gates) + len(live_latches(circuit))


def edited(circuit: Circuit, edit: Edit, chance: Random) -> Circuit:
    """With only what the outputs need. The gates get a random order, so that each may come to read many others."""
    spend(8 * circuit.signals)
    first_latch, first_gate = circuit.first_latch, circuit.first_gate
    gates, wires = Gates(first_gate), {signal: 2 * signal for signal in range(first_latch)}
    old, outputs = sinks(circuit), len(circuit.outputs)
    new, pending = [0] * len(old), list(range(outputs))

    def wire(term: Term) -> int:
        if isinstance(term, And):
            return gates.both(wire(term.left), wire(term.right)) ^ term.negated
        if (signal := term >> 1) not in wires:
            if signal == edit.signal:
                wires[signal] = wire(edit.term)
            elif signal < first_gate:
                wires[signal] = 2 * signal
                pending.append(outputs + signal - first_latch)
            else:
                one, other = circuit.gates[signal - first_gate][:: 1 if chance.getrandbits(1) else -1]
                wires[signal] = gates.both(wire(one), wire(other))
        return wires[signal] ^ term & 1

    while pending:
        sink = pending.pop(chance.randrange(len(pending)))
        new[sink] = wire(edit.term if edit.signal == circuit.signals + sink else old[sink])
    result = replace(
        circuit, latches=tuple(new[outputs:]), gates=tuple(gates.ands), outputs=dict(zip(circuit.outputs, new))
    )
    further = _leftover(result)
    return edited(result, further, chance) if further else result


def _leftover(circuit: Circuit) -> Edit | None:
    """An edit that removes a latch that is never set, or gates that came to be read by nothing."""
    read = {literal >> 1 for literals in (*circuit.gates, sinks(circuit)) for literal in literals}
    for signal, literal in enumerate(circuit.latches, circuit.first_latch):
        if signal in read and literal in (0, 2 * signal):
            return Edit(signal, 0)
    return None if read.issuperset([*live_latches(circuit), *range(circuit.first_gate, circuit.signals)]) else NO_EDIT


class Readers:
    """How often each signal of a circuit is read."""

    def __init__(self, circuit: Circuit) -> None:
        self._first_latch = circuit.first_latch
        literals = [*[()] * circuit.first_latch, *zip(circuit.latches), *circuit.gates, *zip(sinks(circuit))]
        self._reads = [[literal >> 1 for literal in own] for own in literals]
        self._count = Counter(signal for own in self._reads[: circuit.signals + len(circuit.outputs)] for signal in own)

    def freed(self, signal: int) -> set[int]:
        """The latches and gates that go if this signal reads nothing: its fanout-free cone."""
        gone, lost, pending = set[int](), Counter[int](), list(self._reads[signal])
        while pending:
            lost[read := pending.pop()] += 1
            if read >= self._first_latch and read != signal and lost[read] == self._count[read]:
                gone.add(read)
                pending += self._reads[read]
        return gone | ({signal} if signal in self._count else set())
