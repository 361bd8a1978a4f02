"""What the declarations of a spec say: its variables with their types, and its constants and definitions."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar

from mpviz.errors import InputError
from mpviz.logic.dialects import FUNCTIONS
from mpviz.logic.formula import Formula, Op, var, verbatim
from mpviz.logic.printing import quote, quoted
from mpviz.logic.values.encoding import Variable

if TYPE_CHECKING:
    from mpviz.logic.parser import Parsed

Item = TypeVar("Item")


@dataclass(frozen=True)
class Definition:
    parameters: tuple[str, ...]
    body: Formula  # not yet expanded
    quantified: bool = False
    parsed: Parsed | None = field(default=None, compare=False)  # to point at a mistake in the body
    written: str | None = field(default=None, compare=False)  # the body, if it is in another language

    @property
    def shown(self) -> Formula:
        return verbatim(self.body, self.written) if self.written else self.body

    def head(self, name: str) -> Formula:
        return Formula(Op.CALL, *map(var, self.parameters), name=name) if self.parameters else var(name)


@dataclass(frozen=True)
class Declarations:
    inputs: tuple[str, ...] | None = None
    outputs: tuple[str, ...] | None = None
    typed: Mapping[str, Variable] = field(default_factory=dict)
    arrays: Mapping[str, int] = field(default_factory=dict)  # the length of `m`, and of each `m[0]`
    definitions: Mapping[str, Definition] = field(default_factory=dict)
    items: Mapping[str, tuple[str, Formula]] = field(default_factory=dict)  # each variable or array as typed, by side
    auxiliary: frozenset[str] = frozenset()  # outputs that only remember, and that pictures leave out

    def __bool__(self) -> bool:
        return bool(self.items or self.definitions)

    @cached_property
    def variables(self) -> frozenset[str]:
        return frozenset((*(self.inputs or ()), *(self.outputs or ())))

    @cached_property
    def symbols(self) -> frozenset[str]:
        """The values of all the enums."""
        enums = (variable.values for variable in self.typed.values() if isinstance(variable.values[0], str))
        return frozenset(str(value) for values in enums for value in values)

    @cached_property
    def names(self) -> frozenset[str]:
        return self.variables.union(self.symbols, self.arrays, self.definitions)

    def lines(self) -> Iterator[str]:
        for name, definition in self.definitions.items():
            yield f"let {declared_alone(name) if '[' in name else definition.head(name)} = {definition.body}"
        for name, (side, item) in self.items.items():
            yield f"{side} {declared_alone(name) if item is var(name) else item}"

    def elements(self, name: str) -> Iterator[str]:
        """The variables of an array, or a variable itself."""
        if name not in self.arrays:
            yield name
        for place in range(self.arrays.get(name, 0)):
            yield from self.elements(f"{name}[{place}]")

    def joined(self, other: Declarations) -> Declarations:
        def both(mine: Mapping[str, Item], theirs: Mapping[str, Item]) -> dict[str, Item]:
            if name := next((name for name in mine if theirs.get(name, mine[name]) != mine[name]), None):
                raise InputError(f"the two specs declare '{name}' differently; rename one, or make them agree")
            return {**mine, **theirs}

        def side(mine: tuple[str, ...] | None, theirs: tuple[str, ...] | None) -> tuple[str, ...] | None:
            return mine if theirs is None else tuple(dict.fromkeys((*(mine or ()), *theirs)))

        for name in (self.names & other.names) - (self.variables & other.variables):
            if self.kind_of(name) != other.kind_of(name):
                raise InputError(
                    f"'{name}' is {self.kind_of(name)} in one spec, and {other.kind_of(name)} in the other"
                )
        return Declarations(
            side(self.inputs, other.inputs),
            side(self.outputs, other.outputs),
            both(self.typed, other.typed),
            both(self.arrays, other.arrays),
            both(self.definitions, other.definitions),
            {**self.items, **other.items},
            self.auxiliary | other.auxiliary,
        )

    def kind_of(self, name: str) -> str:
        if name in self.typed:
            return "an enum" if isinstance(self.typed[name].values[0], str) else "a number"
        kinds = (self.arrays, "an array"), (self.definitions, "a definition"), (self.symbols, "a value")
        return next((kind for names, kind in kinds if name in names), "Boolean")


def declared_alone(name: str) -> str:
    """Without quotes, `v[2]` would declare an array."""
    return quoted(name) if "[" in name else quote(name)


def is_use(node: Formula) -> bool:
    """Whether it may stand for a definition. `count(…)` does not, even beside a constant named count."""
    return node.op is Op.VAR or (node.op is Op.CALL and node.name not in FUNCTIONS)
