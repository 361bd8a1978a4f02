"""Values as bits, which only the solvers and the Boolean exports see.

The variable x has the bits `x@0`, `x@1`, …, the least significant first. They spell the place of its value among those
of its type. A code that is too large stands for the last value, so every letter is legal and no player needs a rule.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Integral
from typing import Any

from mpviz.errors import InputError, suggestion
from mpviz.logic.formula import TRUE, Formula, Op, conj, disj, neg, var
from mpviz.logic.semantics import letter

Value = bool | int | str
Step = set[str] | dict[str, Value]
BOOLEANS = (False, True)


def listed(values: Sequence[Value]) -> str:
    if isinstance(values, range):
        return f"{values[0]}..{values[-1]}"
    return "{" + ", ".join(map(str, values[:12])) + ", …" * (len(values) > 12) + "}"


def spelled(value: Value) -> Formula:
    if isinstance(value, str):
        return var(value)
    number = Formula(Op.NUMBER, name=str(abs(value)))
    return Formula(Op.NEGATIVE, number) if value < 0 else number


def word_of(bit: str) -> tuple[str, int]:
    """The variable that a bit belongs to, and its place. A Boolean is a word of its own."""
    name, _, place = bit.rpartition("@")
    return (name, int(place)) if name and place.isdecimal() and len(place) < 4 else (bit, -1)


@dataclass(frozen=True)
class Variable:
    """One that is not Boolean. A `table` gives the place of each code's value, if that is not the code itself."""

    name: str
    values: Sequence[Value]
    bits: tuple[str, ...]
    table: tuple[int, ...] = ()

    @classmethod
    def of(cls, name: str, values: Sequence[Value]) -> "Variable":
        return cls(name, values, tuple(f"{name}@{place}" for place in range((len(values) - 1).bit_length())))

    def place(self, true: Collection[str]) -> int:
        code = sum(1 << place for place, bit in enumerate(self.bits) if bit in true)
        return self.table[code] if self.table else min(code, len(self.values) - 1)

    @property
    def proper(self) -> Formula:
        """That the code is not a spare one."""
        last, formula = len(self.values) - 1, TRUE
        for place, bit in enumerate(self.bits):
            formula = (disj if last >> place & 1 else conj)([neg(var(bit)), formula])
        return formula

    def value(self, true: Collection[str]) -> Value:
        return self.values[self.place(true)]

    def code(self, value: Any) -> set[str]:
        """The bits that are true for a user's value."""
        if isinstance(value, Integral) and not isinstance(value, bool):
            value = int(value)
        if type(value) is not type(self.values[0]) or value not in self.values:
            near = suggestion(value, map(str, self.values[:200])) if isinstance(value, str) else ""
            raise InputError(f"{self.name} cannot be {value!r}{near}: its values are {listed(self.values)}")
        code = self.table.index(self.values.index(value)) if self.table else self.values.index(value)
        return {bit for place, bit in enumerate(self.bits) if code >> place & 1}


@dataclass(frozen=True)
class Encoding:
    """If any variable is `typed`, a user's step is a dict of values. Else it is the set of names that are true."""

    names: Sequence[str] = ()
    typed: Mapping[str, Variable] = field(default_factory=dict)
    buses: Mapping[str, Variable] = field(default_factory=dict)  # Booleans that are only shown as one value
    relations: Sequence[Formula] = ()  # the spec's comparisons and definitions, in which guards may be worded
    auxiliary: frozenset[str] = frozenset()  # outputs that only remember, and that displays leave out

    @cached_property
    def owners(self) -> dict[str, Variable]:
        """For each bit that is shown as part of a value."""
        return {bit: variable for variable in (*self.typed.values(), *self.buses.values()) for bit in variable.bits}

    def bits(self, names: Iterable[str]) -> tuple[str, ...]:
        return tuple(bit for name in names for bit in (self.typed[name].bits if name in self.typed else (name,)))

    def shown(self, bits: Iterable[str]) -> list[str]:
        """The names under which these bits, or variables, appear in a picture."""
        return list(dict.fromkeys(self.owners[bit].name if bit in self.owners else bit for bit in bits))

    def visible(self, bits: Iterable[str]) -> list[str]:
        """These bits, or variables, less the auxiliary ones."""
        return [bit for bit in bits if (self.owners[bit].name if bit in self.owners else bit) not in self.auxiliary]

    def variable(self, name: str) -> Variable | None:
        return self.typed.get(name) or self.buses.get(name)

    def literals(self, true: Collection[str], bits: Iterable[str]) -> list[Formula]:
        """What a letter says of some variables: `go`, `!closed`, `mode = wash`."""

        def literal(name: str) -> Formula:
            if variable := self.variable(name):
                return Formula(Op.COMPARE, var(name), spelled(variable.value(true)), name="=")
            return var(name) if name in true else neg(var(name))

        return [literal(name) for name in self.shown(self.visible(bits))]

    def decode(self, true: Collection[str], names: Iterable[str] | None = None) -> Step:
        if not self.typed:
            return set(true)
        names = self.names if names is None else names
        return {name: self.typed[name].value(true) if name in self.typed else name in true for name in names}

    def encode(self, step: object, needed: Iterable[str] = ()) -> frozenset[str]:
        """A user's step, checked. Of the `needed` variables, only a Boolean may be left out."""
        if not self.typed:
            return letter(step)
        values = dict(step) if isinstance(step, Mapping) else dict.fromkeys(letter(step), True)
        if name := next((n for n in needed if n not in values and n in self.typed and self.typed[n].bits), None):
            example = {name: self.typed[name].values[0]}
            raise InputError(f"this step has no value for {name}; a step is a dict, such as {example}")
        true: set[str] = set()
        for name, value in values.items():
            if name in self.typed:
                true |= self.typed[name].code(value)
            elif name not in self.names:
                raise InputError(f"{name!r} is not a variable of this spec{suggestion(str(name), self.names)}")
            elif value not in BOOLEANS:
                raise InputError(f"{name} is Boolean, so it cannot be {value!r}")
            elif value:
                true.add(name)
        return frozenset(true)

    def encode_all(self, trace: object, needed: Collection[str] = ()) -> list[frozenset[str]]:
        return [self.encode(step, needed) for step in steps_of(trace)]


def steps_of(trace: object) -> Iterable[object]:
    if not isinstance(trace, Iterable) or isinstance(trace, str | Mapping):
        raise InputError(f"a trace is a list of steps, such as [{{'req'}}, set()], not {trace!r}")
    return trace
