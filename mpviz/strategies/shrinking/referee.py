"""Whether a circuit wins: quickly on a few plays, and exactly by model checking."""

from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from operator import and_, or_
from typing import NamedTuple

from mpviz.automata.symbolic import TransitionSystem, with_primes
from mpviz.bdd import Manager, Node
from mpviz.logic.formula import QUANTIFIERS, Formula, Op, fold
from mpviz.monitors.emptiness import Word, find_lasso
from mpviz.strategies.circuit import Circuit
from mpviz.strategies.gates import Gates, Wiring
from mpviz.strategies.lookahead import viable
from mpviz.strategies.shrinking.edits import NO_EDIT, Edit
from mpviz.strategies.shrinking.lanes import Mutants, Tests, literal_values


class Samples(NamedTuple):
    """Each step of each test as a lane: the circuit's inputs and latches, and where the game is not yet won."""

    sources: list[int]
    care: int
    ones: int


class Referee:
    """A play is lost if it satisfies `losing`, which is GF and FG of the `marks` of a `monitor`.

    It judges circuits with the inputs, latches and outputs of `circuit`.
    """

    def __init__(
        self, monitor: TransitionSystem, losing: Formula, marks: Mapping[Formula, Node], circuit: Circuit
    ) -> None:
        self.letters, self._losing, source = set(monitor.letters), losing, monitor.manager
        unwon = viable(monitor, source.true, losing, marks)

        gates, letters = Gates(), [*circuit.inputs, *circuit.outputs]
        wiring = Wiring(gates, source, {name: gates.fresh() for name in (*letters, *monitor.delta)}.__getitem__)
        self._next = [wiring.wire(rule, source.true) for rule in monitor.delta.values()]
        self._mark_wires = {atom: wiring.wire(mark, source.true) for atom, mark in marks.items()}
        self._unwon_wire, self._gates = wiring.wire(unwon, source.true), list(gates.ands)

        order = circuit.with_latches(list(dict.fromkeys([*source.order(), *letters])))
        self._manager = Manager(with_primes(order, {*monitor.delta, *circuit.latch_names}), roomy=True)
        copy = self._manager.copier(source)
        self._delta = {latch: copy(rule) for latch, rule in monitor.delta.items()}
        self._marks, self._unwon = {atom: copy(mark) for atom, mark in marks.items()}, copy(unwon)

    def refutation(self, circuit: Circuit) -> Word | None:
        """Inputs against which it loses, if there are any."""
        manager = self._manager
        outputs, delta = circuit.functions(manager, list(map(manager.var, circuit.latch_names)))
        delta = {latch: rule for (latch, rule), literal in zip(delta.items(), circuit.latches) if literal}
        delta |= {latch: manager.let(outputs, rule) for latch, rule in self._delta.items()}
        marks = {atom: manager.let(outputs, mark) for atom, mark in self._marks.items()}
        product = TransitionSystem(manager, circuit.inputs, delta)
        return find_lasso(product, self._losing, marks, guards=[manager.let(outputs, self._unwon)])

    def survivors(self, circuit: Circuit, edits: Sequence[Edit], tests: Tests) -> list[Edit]:
        """The edits after which it seems to lose no further test."""
        lost, block = self.lost(circuit, tests, [NO_EDIT, *edits]), (1 << tests.lanes) - 1
        passed = block & ~lost
        return [edit for number, edit in enumerate(edits, 1) if not lost >> tests.lanes * number & passed]

    def lost(self, circuit: Circuit, tests: Tests, edits: Sequence[Edit] = (NO_EDIT,)) -> int:
        """The lanes that seem lost, if their second half is taken for the loop."""
        mutants = Mutants(circuit, edits, tests.lanes)
        rounds = [values for _, values in self._rounds(circuit, mutants, tests)][len(tests.steps) // 2 :]

        def rule(node: Formula, args: list[int]) -> int:
            if node.op in QUANTIFIERS:
                args = [values[self._mark_wires[node]] for values in rounds]
            needs_all = node.op in (Op.AND, Op.TRUE, Op.PERSISTENCE)
            return reduce(and_, args, mutants.ones) if needs_all else reduce(or_, args, 0)

        return fold(self._losing, rule, QUANTIFIERS)

    def samples(self, circuit: Circuit, tests: Tests) -> Samples:
        rounds = self._rounds(circuit, Mutants(circuit, [NO_EDIT], tests.lanes), tests)
        rows = [(*sources, values[self._unwon_wire]) for sources, values in rounds]
        *sources, care = (sum(value << tests.lanes * step for step, value in enumerate(own)) for own in zip(*rows))
        return Samples(sources, care, (1 << tests.lanes * len(rows)) - 1)

    def _rounds(self, circuit: Circuit, mutants: Mutants, tests: Tests) -> Iterator[tuple[list[int], list[int]]]:
        """For each step, the circuit's inputs and latches, and the values of the monitor's literals."""
        state, watched, outputs = [0] * len(circuit.latches), [0] * len(self._next), len(circuit.outputs)
        for step in tests.steps:
            inputs = [value * mutants.repeat for value in step]
            answer = mutants.step(sources := inputs + state)
            values = literal_values([*inputs, *answer[:outputs], *watched], self._gates, mutants.ones)
            yield sources, values
            state, watched = answer[outputs:], [values[wire] for wire in self._next]
