"""A strategy as the writers of C, Python and Verilog see it: its ports, and its gates."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from mpviz.logic.printing import quote, text
from mpviz.logic.values.encoding import BOOLEANS, Value
from mpviz.specs.model import Model
from mpviz.strategies.circuit import Circuit
from mpviz.strategies.export.done import DONE, finite_goal, with_done
from mpviz.strategies.export.names import remark

_MOST_PARTS, _WIDEST_PART = 60, 300


class Port(NamedTuple):
    """A variable. The element `m[1][2]` has the `stem` m and the `subscripts` (1, 2)."""

    name: str
    values: Sequence[Value]
    bits: tuple[str, ...]
    stem: str
    subscripts: tuple[int, ...]

    @property
    def is_boolean(self) -> bool:
        return self.values is BOOLEANS

    @property
    def is_enum(self) -> bool:
        return isinstance(self.values[0], str)

    @property
    def offset(self) -> int:
        """What is added to the number that the bits spell."""
        return 0 if self.is_enum else int(self.values[0])


def fields(ports: Sequence[Port]) -> dict[str, list[Port]]:
    """The elements of each array, and each other variable alone."""
    found: dict[str, list[Port]] = {}
    for port in ports:
        found.setdefault(port.stem, []).append(port)
    return found


@dataclass(frozen=True)
class Program:
    model: Model
    player: str
    whole: Circuit  # with the auxiliary variables, and `DONE` if there is that
    is_finite: bool

    @classmethod
    def of(cls, circuit: Circuit, model: Model, player: str) -> "Program":
        goal = finite_goal(model) if player == "system" else None
        return cls(model, player, with_done(circuit, goal) if goal else circuit, goal is not None)

    @property
    def says_done(self) -> bool:
        return DONE in self.whole.outputs

    @property
    def moves_first(self) -> bool:
        return self.player == self.model.first

    @property
    def reads(self) -> list[Port]:
        return self._ports(self.model.inputs if self.player == "system" else self.model.outputs)

    @property
    def sets(self) -> list[Port]:
        names = self.model.outputs if self.player == "system" else self.model.inputs
        return self._ports(self.model.encoding.visible(names))

    def _ports(self, names: Sequence[str]) -> list[Port]:
        declared, encoding = self.model.declarations, self.model.encoding
        stems = {element: name for name in declared.items for element in declared.elements(name)}
        return [
            Port(
                name,
                encoding.typed[name].values if name in encoding.typed else BOOLEANS,
                encoding.bits([name]),
                stem := stems.get(name, name),
                tuple(map(int, re.findall(r"\d+", name[len(stem) :]))),
            )
            for name in names
        ]

    def circuit(self) -> Circuit:
        """All that the ports need."""
        wanted = [*(bit for port in self.sets for bit in port.bits), *[DONE] * self.says_done]
        cone = self.whole.cone(wanted)
        return replace(cone, outputs={name: cone.outputs[name] for name in wanted})

    def title(self) -> str:
        what = "A controller" if self.player == "system" else "A counter-strategy of the environment"
        return f"{what}, synthesised by mpviz."

    def notes(self) -> Iterator[str]:
        if self.moves_first:
            yield "It moves first: the outputs of a step depend only on the inputs of earlier steps."
        if self.is_finite and not self.says_done:
            yield "The spec is finite, but too large to watch, so nothing here says when it is met."

    def spec(self) -> Iterator[str]:
        """Its lines, each fit for a comment."""
        model = self.model
        parts = list(model.stated.values())
        for part in parts[:_MOST_PARTS]:
            label = f"{_label(part.name)}: " * (part.named or not model.is_usual)
            yield remark(f"{'assume ' * part.assumed}{label}{text(part.formula, width=_WIDEST_PART)}")
        if parts[_MOST_PARTS:]:
            yield f"... and {len(parts) - _MOST_PARTS} more parts"
        if not model.is_usual and all(part.unless is None for part in parts):
            yield remark(f"put together as {text(model.shape, width=_WIDEST_PART)}")


def _label(name: str) -> str:
    return name if re.fullmatch(r"\w+(\[\w+\])*", name) else quote(name)


class Netlist(NamedTuple):
    """A circuit's signals as expressions. Latches are called `_l0`, `_l1`, … and gates `_g0`, `_g1`, …"""

    latches: dict[str, str]  # what each takes next
    gates: dict[str, str]
    outputs: dict[str, str]

    @classmethod
    def of(cls, circuit: Circuit, read: Callable[[str], str], syntax: "Syntax") -> "Netlist":
        latches = [f"_l{number}" for number in range(len(circuit.latches))]
        gates = [f"_g{number}" for number in range(len(circuit.gates))]
        signals = ["", *map(read, circuit.inputs), *latches, *gates]

        def value(literal: int) -> str:
            return syntax.truths[literal] if literal < 2 else syntax.negation * (literal & 1) + signals[literal >> 1]

        return cls(
            dict(zip(latches, map(value, circuit.latches))),
            {gate: syntax.both.join(map(value, pair[::-1])) for gate, pair in zip(gates, circuit.gates)},
            {name: value(literal) for name, literal in circuit.outputs.items()},
        )


class Syntax(NamedTuple):
    truths: tuple[str, str]
    negation: str
    both: str
    either: str


def plus(term: str, number: int) -> str:
    return f"{term} {'+' if number > 0 else '-'} {abs(number)}" if number else term
