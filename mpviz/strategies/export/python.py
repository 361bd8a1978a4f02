"""A strategy as a Python module that needs nothing else. The user's names are only ever strings in it."""

import json
from collections.abc import Iterator, Sequence

from mpviz.logic.values.encoding import Value
from mpviz.strategies.export.done import DONE
from mpviz.strategies.export.program import Netlist, Port, Program, Syntax, fields, plus
from mpviz.strategies.export.states import Cases, State, condition, states_of

_SYNTAX = Syntax(("False", "True"), "not ", " and ", " or ")

_MODULE = '''\
"""{title} It needs nothing but Python.

    controller = Controller()
    outputs = controller.step(inputs)   # once in each step

{notes}
"""

SPEC = (
{spec}
)

# The values of each variable.
BOOLEAN = (False, True)
READS = {reads}
SETS = {sets}
INPUTS, OUTPUTS = list(READS), list(SETS.items())


class Controller:
    def __init__(self):
        self.reset()

    def reset(self):
{reset}

    def step(self, inputs):
        """Play one step, and return the outputs."""
        inputs, outputs = _checked(inputs), dict.fromkeys(SETS, False)
{body}
        return {result}


def run(moves):
    """The full trace for a list of inputs."""
    controller = Controller()
    return [{step} for move in moves]


def _checked(move):
    """The value of every input."""
    if isinstance(move, str):
        raise TypeError("give a dict of values, or the set of names that are true")
    given = {given} if isinstance(move, dict) else dict.fromkeys(move, True)
    unknown = [name for name in given if name not in READS]
    if unknown:
        raise ValueError(f"not inputs: {{sorted(unknown, key=str)}}")
    inputs = {{}}
    for name, values in READS.items():
        if name not in given and values is not BOOLEAN and len(values) > 1:
            raise ValueError(f"this step has no value for {{name}}")
        value = given.get(name, values[0])
        if value not in values:
            raise ValueError(f"{{name}} cannot be {{value!r}}")
        inputs[name] = values[values.index(value)]
    return inputs
'''

_ELEMENTS = """

def _elements(items):
    for name, value in items:
        if isinstance(value, (list, tuple)):
            yield from _elements((f"{name}[{place}]", element) for place, element in enumerate(value))
        else:
            yield name, value
"""


def to_python(program: Program) -> str:
    has_values = bool(program.model.encoding.typed)
    has_arrays = any(ports[0].subscripts for ports in fields(program.reads).values())
    notes = [
        "Inputs and outputs are dicts of values, in which a Boolean that is left out is false."
        if has_values
        else "Inputs and outputs are the sets of names that are true. The inputs may also be a dict of values.",
        *["In a dict, an array may be given as a list under its own name."] * has_arrays,
        *["`controller.done` is true from the step that meets the spec: stop there."] * program.says_done,
        *program.notes(),
    ]
    if states := states_of(program):
        start, body = "0", _states(program, states)
    else:
        start, body = f"[False] * {len(program.circuit().latches)}", _gates(program)
    *lines, last = list(program.spec()) or [""]
    return (
        _MODULE.format(
            title=program.title(),
            notes="\n".join(notes),
            spec="\n".join(f"    {_literal(line)}" for line in (*(line + "\n" for line in lines), last)),
            reads=_table(program.reads),
            sets=_table(program.sets),
            reset=f"        self.state = {start}" + "\n        self.done = False" * program.says_done,
            body="\n".join(f"        {line}" for line in body),
            result="outputs" if has_values else "{name for name in outputs if outputs[name]}",
            step="{**_checked(move), **controller.step(move)}"
            if has_values
            else "{name for name, on in _checked(move).items() if on} | controller.step(move)",
            given="dict(_elements(move.items()))" if has_arrays else "move",
        )
        + _ELEMENTS * has_arrays
    )


def _literal(value: Value) -> str:
    is_plain = isinstance(value, str) and value.replace("\n", "").isprintable()
    return json.dumps(value, ensure_ascii=False) if is_plain else repr(value)


def _table(ports: Sequence[Port]) -> str:
    def values(port: Port) -> str:
        if port.is_enum:
            return f"[{', '.join(map(_literal, port.values))}]"
        return "BOOLEAN" if port.is_boolean else repr(port.values)

    return "\n".join(["{", *(f"    {_literal(port.name)}: {values(port)}," for port in ports), "}"]) if ports else "{}"


def _target(name: str) -> str:
    return "self.done" if name == DONE else f"outputs[{_literal(name)}]"


def _states(program: Program, states: Sequence[State]) -> Iterator[str]:
    read = {port.name: f"inputs[{_literal(port.name)}]" for port in program.reads}

    def choice(target: str, cases: Cases, kept: Value | None = None) -> Iterator[str]:
        *tested, (_, default) = cases
        for place, (test, value) in enumerate(tested):
            yield f"{'elif' if place else 'if'} {condition(test, _SYNTAX, read, lambda _, v: _literal(v))}:"
            yield f"    {target} = {_literal(value)}"
        if default != kept:
            yield from ["else:"] * bool(tested)
            yield f"{'    ' * bool(tested)}{target} = {_literal(default)}"

    def lines(number: int, state: State) -> Iterator[str]:
        for name, cases in state.values.items():
            yield from choice(_target(name), cases)
        for name, test in state.flags.items():
            yield f"{_target(name)} = {condition(test, _SYNTAX, read, lambda _, v: _literal(v))}"
        yield from choice("self.state", state.following, kept=number)

    if len(states) == 1:
        yield from lines(0, states[0])
        return
    for number, state in enumerate(states):
        yield f"{'elif' if number else 'if'} self.state == {number}:" + f"  # {state.note}" * bool(state.note)
        yield from (f"    {line}" for line in list(lines(number, state)) or ["pass"])


def _gates(program: Program) -> Iterator[str]:
    def bit(port: Port, place: int) -> str:
        name = _literal(port.name)
        return f"inputs[{name}]" if port.is_boolean else f"bool(READS[{name}].index(inputs[{name}]) >> {place} & 1)"

    circuit = program.circuit()
    bits = {name: bit(port, place) for port in program.reads for place, name in enumerate(port.bits)}
    wires = {name: f"_i{number}" for number, name in enumerate(circuit.inputs)}
    net = Netlist.of(circuit, wires.__getitem__, _SYNTAX)
    yield "# Too large to write as states and conditions, so this is a circuit of inputs, latches and gates."
    yield from (f"{wire} = {bits[name]}" for name, wire in wires.items())
    yield from (f"{latch} = self.state[{number}]" for number, latch in enumerate(net.latches))
    yield from (f"{gate} = {value}" for gate, value in net.gates.items())
    yield from (f"self.state[{number}] = {value}" for number, value in enumerate(net.latches.values()))
    for port in program.sets:
        code = " + ".join(f"{1 << place} * ({net.outputs[name]})" for place, name in enumerate(port.bits)) or "0"
        value = f"SETS[{_literal(port.name)}][{code}]" if port.is_enum else plus(code, port.offset)
        yield f"{_target(port.name)} = {net.outputs[port.name] if port.is_boolean else value}"
    if program.says_done:
        yield f"self.done = {net.outputs[DONE]}"
