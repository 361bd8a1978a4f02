"""Circuits as ASCII AIGER and as standalone Python."""

import textwrap
from collections.abc import Iterable, Sequence

from mpviz.logic.values.encoding import BOOLEANS, Encoding
from mpviz.strategies.circuit import Circuit

_CONTROLLER = '''\
"""A strategy synthesised by mpviz. It needs nothing but Python.

    controller = Controller()
    controller.step({{"name", ...}})   # the inputs that are true in this round -> the outputs that are true
"""

SPEC = {spec!r}
INPUTS = {inputs}
# Signals: 0 is false, then come the inputs, the latches and the gates. A literal is twice a signal, plus 1 if negated.
OUTPUTS = {outputs}
LATCHES = {latches}  # the literal that each latch takes next
GATES = {gates}  # each is the AND of two literals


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
        values = [False, *(name in inputs for name in INPUTS), *self.state]

        def value(literal):
            return values[literal // 2] != literal % 2

        for left, right in GATES:
            values.append(value(left) and value(right))
        self.state = [value(literal) for literal in LATCHES]
        return {{name for name, literal in OUTPUTS if value(literal)}}


def run(moves):
    """The full trace for a list of input sets."""
    controller = Controller()
    return [set(move) | controller.step(move) for move in moves]
'''


_VALUES = '''

# The values of each variable, and the bits that spell a value's place among them.
READS = {reads}
SETS = {sets}


class Controller(_Bits):
    def step(self, inputs):
        """Play one round. Takes and gives a dict of values, in which a Boolean that is left out is false."""
        inputs = inputs if isinstance(inputs, dict) else dict.fromkeys(inputs, True)
        if set(inputs) - set(READS):
            raise ValueError(f"not inputs: {{sorted(set(inputs) - set(READS))}}")
        true = set()
        for name, (values, bits) in READS.items():
            value = inputs.get(name, False if values[0] is False else None if bits else values[0])
            if value not in values:
                raise ValueError(f"{{name}} cannot be {{value!r}}")
            true |= {{bit for place, bit in enumerate(bits) if values.index(value) >> place & 1}}
        true = super().step(true)
        return {{
            name: values[sum(1 << place for place, bit in enumerate(bits) if bit in true)]
            for name, (values, bits) in SETS.items()
        }}


def run(moves):
    """The full trace for a list of moves."""
    controller, off = Controller(), {{name: values[0] for name, (values, _) in READS.items()}}
    moves = [move if isinstance(move, dict) else dict.fromkeys(move, True) for move in moves]
    return [{{**off, **move, **controller.step(move)}} for move in moves]
'''


def to_python(circuit: Circuit, spec: str, encoding: Encoding, reads: Sequence[str], sets: Sequence[str]) -> str:
    def table(names: Sequence[str]) -> str:
        rows = (
            f"    {n!r}: ({encoding.typed[n].values if n in encoding.typed else BOOLEANS}, {encoding.bits([n])}),"
            for n in names
        )
        return "\n".join(["{", *rows, "}"])

    code = _over_bits(circuit, spec)
    if not encoding.typed:
        return code
    code = code[: code.rindex("\n\ndef run(")].replace("\nclass Controller:", "\nclass _Bits:")
    return code + _VALUES.format(reads=table(reads), sets=table(sets))


def _over_bits(circuit: Circuit, spec: str) -> str:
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
    inputs, latches, gates = len(circuit.inputs), len(circuit.latches), len(circuit.gates)
    lines = [
        f"aag {inputs + latches + gates} {inputs} {latches} {len(circuit.outputs)} {gates}",
        *(str(2 * signal) for signal in range(1, 1 + inputs)),
        *(f"{2 * signal} {literal}" for signal, literal in enumerate(circuit.latches, 1 + inputs)),
        *map(str, circuit.outputs.values()),
        *(f"{2 * signal} {a} {b}" for signal, (a, b) in enumerate(circuit.gates, 1 + inputs + latches)),
        *(f"i{number} {name}" for number, name in enumerate(circuit.inputs)),
        *(f"o{number} {name}" for number, name in enumerate(circuit.outputs)),
    ]
    return "\n".join(lines) + "\n"
