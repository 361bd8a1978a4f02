"""Circuits as ASCII AIGER and as standalone Python."""

import textwrap
from collections.abc import Iterable

from mpviz.strategies.circuit import Circuit

_CONTROLLER = '''\
"""A strategy synthesised by mpviz. It needs nothing but Python.

    controller = Controller()
    controller.step({{"name", ...}})   # the inputs that are true in this round -> the outputs that are true
"""

SPEC = {spec!r}
INPUTS = {inputs}
# Signals: 0 is false, 1 is true, then come the inputs, the latches and the gates.
OUTPUTS = {outputs}
LATCHES = {latches}  # the signal that each latch takes next
GATES = {gates}  # if, then, else


class Controller:
    def __init__(self):
        self.reset()

    def reset(self):
        self.state = [False] * len(LATCHES)

    def step(self, inputs):
        """Play one round. `inputs` is the set of names that are true."""
        if isinstance(inputs, (dict, str)):
            raise TypeError("give the set of names that are true")
        unknown = set(inputs) - set(INPUTS)
        if unknown:
            raise ValueError(f"not inputs: {{sorted(unknown)}}")
        values = [False, True, *(name in inputs for name in INPUTS), *self.state]
        for test, then, otherwise in GATES:
            values.append(values[then if values[test] else otherwise])
        self.state = [values[signal] for signal in LATCHES]
        return {{name for name, signal in OUTPUTS if values[signal]}}


def run(moves):
    """The full trace for a list of input sets."""
    controller = Controller()
    return [set(move) | controller.step(move) for move in moves]
'''


def to_python(circuit: Circuit, spec: str) -> str:
    return _CONTROLLER.format(
        spec=spec,
        inputs=list(circuit.inputs),
        outputs=list(circuit.outputs.items()),
        latches=_wrapped(circuit.latches),
        gates=_wrapped(circuit.gates),
    )


def _wrapped(numbers: Iterable[object]) -> str:
    return textwrap.fill(repr(list(numbers)), 100, subsequent_indent="    ")


def to_aiger(circuit: Circuit) -> str:
    sources = len(circuit.inputs) + len(circuit.latches)
    literals = [0, 1, *range(2, 2 * sources + 2, 2)]
    ands: dict[tuple[int, int], int] = {}

    def both(a: int, b: int) -> int:
        a, b = max(a, b), min(a, b)
        return a * b if b < 2 else ands.setdefault((a, b), 2 * (sources + len(ands) + 1))

    for gate in circuit.gates:
        test, then, otherwise = (literals[signal] for signal in gate)
        if then == 1 or otherwise == 1:
            literals.append(both(test ^ 1, otherwise ^ 1) ^ 1 if then == 1 else both(test, then ^ 1) ^ 1)
        else:
            literals.append(both(both(test, then) ^ 1, both(test ^ 1, otherwise) ^ 1) ^ 1)
    first_latch = 2 + len(circuit.inputs)
    lines = [
        f"aag {sources + len(ands)} {len(circuit.inputs)} {len(circuit.latches)} {len(circuit.outputs)} {len(ands)}",
        *map(str, literals[2:first_latch]),
        *(f"{literals[first_latch + number]} {literals[signal]}" for number, signal in enumerate(circuit.latches)),
        *(str(literals[signal]) for signal in circuit.outputs.values()),
        *(f"{literal} {a} {b}" for (a, b), literal in ands.items()),
        *(f"i{number} {name}" for number, name in enumerate(circuit.inputs)),
        *(f"o{number} {name}" for number, name in enumerate(circuit.outputs)),
    ]
    return "\n".join(lines) + "\n"
