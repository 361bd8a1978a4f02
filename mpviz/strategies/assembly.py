"""From policies to one circuit. Each is built from its monitor and from a small machine, and the smaller is kept."""

from collections.abc import Collection, Iterable, Sequence

from mpviz.logic.values.encoding import Variable
from mpviz.strategies.circuit import Circuit
from mpviz.strategies.extraction import Policy
from mpviz.strategies.functions import Functions, functions_of
from mpviz.strategies.gates import Gates, Wiring
from mpviz.strategies.reduction import reductions

_FEW_STATE_BITS = 3  # a machine this small is for reading, and may cost some gates
_READABLE_PREMIUM = 2


def assemble(policies: Iterable[Policy], inputs: Sequence[str], outputs: Sequence[str]) -> Circuit:
    """Run policies that set different outputs side by side. An output that none sets stays false."""
    builder = _Builder(inputs)
    for policy in policies:
        builder.add(_smallest(policy))
    return builder.finish(outputs)


def clamped(circuit: Circuit, typed: Collection[Variable]) -> Circuit:
    """The same on values. It reads a spare code as that of the last value, and puts out none."""
    if not typed:
        return circuit
    builder = _Builder(circuit.inputs)
    for variable in typed:
        builder.clamp(builder.seen, variable)
    builder.embed(circuit)
    for variable in typed:
        builder.clamp(builder.outputs, variable)
    return builder.finish(list(circuit.outputs))


def _smallest(policy: Policy) -> Functions:
    machines = [functions_of(machine) for machine in reductions(policy)]
    if not machines:
        return functions_of(policy)
    size, best = min(((_size(machine), machine) for machine in machines), key=lambda pair: pair[0])
    if not best.latches:
        return best
    symbolic = functions_of(policy)
    premium = _READABLE_PREMIUM if len(machines[0].latches) <= _FEW_STATE_BITS else 1
    return symbolic if _size(symbolic) * premium < size else best


def _size(functions: Functions) -> int:
    builder = _Builder([name for name in functions.letters if name not in functions.outputs])
    builder.add(functions)
    return len(builder.gates.ands) + len(functions.latches)


class _Builder:
    """Latches and gates are numbered as they are made, and put in order at the end."""

    def __init__(self, inputs: Sequence[str]) -> None:
        self.gates = Gates()
        self._inputs = {name: self.gates.fresh() for name in inputs}
        self.seen = dict(self._inputs)
        self._latches: dict[int, int] = {}
        self.outputs: dict[str, int] = {}
        self._above: dict[str | None, list[int]] = {}
        self._order: dict[str, None] = {}

    def add(self, functions: Functions) -> None:
        latches = {name: self.gates.fresh() for name in functions.latches}

        def literal(name: str) -> int:
            return latches.get(name) or self.seen.get(name) or self.outputs.get(name, 0)

        wiring = Wiring(self.gates, functions.manager, literal)
        for name, function in functions.outputs.items():
            self.outputs[name] = wiring.wire(function, functions.output_care)
        for name, function in functions.latches.items():
            self._latches[latches[name]] = wiring.wire(function, functions.latch_care)
        letters, below = set(functions.letters), None
        self._order |= dict.fromkeys(name for name in functions.manager.order() if name in letters)
        for name in reversed(functions.manager.order()) if latches else ():
            if name in latches:
                self._above.setdefault(below, []).insert(0, latches[name])
            below = name if name in letters else below

    def embed(self, circuit: Circuit) -> None:
        latches = [self.gates.fresh() for _ in circuit.latches]
        wires = [0, *self.seen.values(), *latches]

        def wire(literal: int) -> int:
            return wires[literal >> 1] ^ literal & 1

        for left, right in circuit.gates:
            wires.append(self.gates.both(wire(left), wire(right)))
        self._latches |= zip(latches, map(wire, circuit.latches))
        self.outputs |= {name: wire(literal) for name, literal in circuit.outputs.items()}
        self._above = {letter: [latches[place] for place in own] for letter, own in circuit.above.items()}
        self._order = dict.fromkeys(circuit.order)

    def clamp(self, wires: dict[str, int], variable: Variable) -> None:
        last, too_large = len(variable.values) - 1, 0
        for place, bit in enumerate(variable.bits):
            too_large = (self.gates.both if last >> place & 1 else self.gates.either)(wires.get(bit, 0), too_large)
        for place, bit in enumerate(variable.bits if too_large else ()):
            wires[bit] = self.gates.choose(too_large, last >> place & 1, wires.get(bit, 0))

    def finish(self, outputs: Sequence[str]) -> Circuit:
        literals = [0, *self._inputs.values(), *self._latches, *self.gates.ands.values()]
        number = {literal: 2 * place for place, literal in enumerate(literals)}
        place = {literal: place for place, literal in enumerate(self._latches)}

        def moved(literal: int) -> int:
            return number[literal & ~1] | literal & 1

        return Circuit(
            tuple(self._inputs),
            tuple(map(moved, self._latches.values())),
            tuple((max(moved(a), moved(b)), min(moved(a), moved(b))) for a, b in self.gates.ands),
            {name: moved(self.outputs.get(name, 0)) for name in outputs},
            {letter: [place[literal] for literal in own] for letter, own in self._above.items()},
            tuple(self._order),
        ).cone(outputs)
