"""A strategy as AIGER, in ASCII and in binary. Every port is a bit."""

import re
from collections.abc import Iterator

from mpviz.strategies.export.done import DONE
from mpviz.strategies.export.names import Names
from mpviz.strategies.export.program import Program


def to_ascii(program: Program) -> str:
    """The outputs are the winner's variables and no more, as model checkers expect. So `done` is a latch."""
    circuit = program.whole
    outputs = {name: literal for name, literal in circuit.outputs.items() if name != DONE}
    inputs, latches, gates = len(circuit.inputs), len(circuit.latches), len(circuit.gates)
    names = Names(spelling=str)
    names.take_all([*circuit.inputs, *outputs])
    lines = [
        f"aag {inputs + latches + gates} {inputs} {latches} {len(outputs)} {gates}",
        *(str(2 * signal) for signal in range(1, 1 + inputs)),
        *(f"{2 * signal} {literal}" for signal, literal in enumerate(circuit.latches, 1 + inputs)),
        *map(str, outputs.values()),
        *(f"{2 * signal} {a} {b}" for signal, (a, b) in enumerate(circuit.gates, 1 + inputs + latches)),
        *(f"i{number} {name}" for number, name in enumerate(circuit.inputs)),
        *[f"l{latches - 1} {names.take('done')}"] * program.says_done,
        *(f"o{number} {name}" for number, name in enumerate(outputs)),
    ]
    return "\n".join(lines) + "\n"


def to_binary(program: Program) -> bytes:
    """`done` is the last output. Names have no spaces, at which Yosys would cut them."""
    circuit = program.whole
    inputs, latches, gates = len(circuit.inputs), len(circuit.latches), len(circuit.gates)
    names = Names(spelling=lambda name: re.sub(r"[\s\0]", "_", name))
    symbols = names.take_all(name for name in (*circuit.inputs, *circuit.outputs) if name != DONE)
    symbols[DONE] = names.take("done")
    head = [
        f"aig {inputs + latches + gates} {inputs} {latches} {len(circuit.outputs)} {gates}",
        *circuit.latches,
        *circuit.outputs.values(),
    ]
    body = (
        byte
        for signal, pair in enumerate(circuit.gates, 1 + inputs + latches)
        for difference in (2 * signal - max(pair), max(pair) - min(pair))
        for byte in _groups_of_seven(difference)
    )
    tail = [
        *(f"i{number} {symbols[name]}" for number, name in enumerate(circuit.inputs)),
        *(f"o{number} {symbols[name]}" for number, name in enumerate(circuit.outputs)),
    ]
    before, after = ("".join(f"{line}\n" for line in lines).encode() for lines in (head, tail))
    return before + bytes(body) + after


def _groups_of_seven(number: int) -> Iterator[int]:
    while number > 0x7F:
        yield number & 0x7F | 0x80
        number >>= 7
    yield number
