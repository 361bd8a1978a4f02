"""What a TLSF expression evaluates to, and the operators on those values. Truth values are formulas."""

import operator
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple

from mpviz.logic.formula import FALSE, TRUE, Formula, Op, Written, neg, var

_MOST_BITS = 4096


class Misuse(Exception):
    """An operator got values that it has no meaning for. The caller knows where."""


class Bus(NamedTuple):
    """Bit i of the bus r is the variable r_i."""

    name: str
    indices: range
    is_enum: bool = False

    def bit(self, index: int) -> Formula:
        if index not in self.indices:
            bits = f"bits {self.indices[0]} to {self.indices[-1]}" if self.indices else "no bits"
            raise Misuse(f"there is no {self.name}[{index}]: that bus has {bits}")
        return var(f"{self.name}_{index}")

    def bits(self) -> list[Formula]:
        return [self.bit(index) for index in self.indices]


class Valuation(NamedTuple):
    """A value of an enum: patterns of 0, 1 and *, whose first character is bit 0."""

    name: str
    patterns: tuple[str, ...]

    def held_by(self, bus: Bus) -> Formula:
        if len(bus.indices) != len(self.patterns[0]):
            raise Misuse(f"{self.name} has {len(self.patterns[0])} bits, but {bus.name} has {len(bus.indices)}")
        cubes = (
            junction("&&", [bit if sign == "1" else neg(bit) for bit, sign in zip(bus.bits(), pattern) if sign != "*"])
            for pattern in self.patterns
        )
        return junction("||", list(cubes))


Value = Formula | int | frozenset[Any] | Bus | Valuation

_KINDS = {Formula: "a formula", int: "a number", frozenset: "a set", Bus: "a bus", Valuation: "an enum's value"}


def _kind(value: Value) -> type:
    return Formula if isinstance(value, Formula) else type(value)


def expect(value: Value, kind: type, user: str) -> Any:
    if not isinstance(value, kind):
        advice = f"; pick a bit, as in {value.name}[0]" if isinstance(value, Bus) and kind is Formula else ""
        raise Misuse(f"{user} needs {_KINDS[kind]}, but gets {_KINDS[_kind(value)]}{advice}")
    return value


def truth(value: bool) -> Formula:
    return TRUE if value else FALSE


def in_order(members: Iterable[Value]) -> list[Value]:
    """So that a big operator expands the same way in every run."""

    def key(member: Value) -> tuple[int, Any]:
        if isinstance(member, frozenset):
            return 1, [key(inner) for inner in in_order(member)]
        return (0, member) if isinstance(member, int) else (2, str(member))

    return sorted(members, key=key)


def junction(sign: str, args: Sequence[Value]) -> Formula:
    """Constants are evaluated away, but repeats stay: a pattern may look for them."""
    op, unit, zero = (Op.AND, TRUE, FALSE) if sign == "&&" else (Op.OR, FALSE, TRUE)
    kept = [expect(arg, Formula, f"'{sign}'") for arg in args if arg is not unit]
    return zero if zero in kept else Formula(op, *kept) if len(kept) > 1 else kept[0] if kept else unit


def negation(formula: Formula) -> Formula:
    return truth(formula is FALSE) if formula in (TRUE, FALSE) else Formula(Op.NOT, formula)


def implication(left: Formula, right: Formula) -> Formula:
    if left is FALSE or right is TRUE:
        return TRUE
    return right if left is TRUE else Formula(Op.IMPLIES, left, right)


def _equivalence(left: Formula, right: Formula) -> Formula:
    for one, other in ((left, right), (right, left)):
        if one in (TRUE, FALSE):
            return other if one is TRUE else negation(other)
    return Formula(Op.IFF, left, right)


def _equal(left: Value, right: Value) -> Formula:
    for one, other in ((left, right), (right, left)):
        if isinstance(one, Bus) and isinstance(other, Valuation):
            return other.held_by(one)
    expect(right, _kind(left), "a comparison with " + _KINDS[_kind(left)])
    if isinstance(left, Bus) and isinstance(right, Bus):
        if len(left.indices) != len(right.indices):
            raise Misuse(f"the buses {left.name} and {right.name} differ in width")
        return junction("&&", list(map(_equivalence, left.bits(), right.bits())))
    if isinstance(left, Formula) and isinstance(right, Formula):
        return _equivalence(left, right)
    return truth(left == right)


def _compared(sign: str, left: Value, right: Value) -> Formula:
    """A comparison with an enum is still shown by its names."""
    meaning = _equal(left, right) if sign == "=" else negation(_equal(left, right))
    names = [
        var(side.name)
        for side in (left, right)
        if isinstance(side, Valuation) or (isinstance(side, Bus) and side.is_enum)
    ]
    if len(names) < 2 or meaning in (TRUE, FALSE):
        return meaning
    return Written(meaning, Formula(Op.BUS, Formula(Op.COMPARE, *names, name=sign)))


def about_the_past(value: Value, user: str) -> Formula:
    formula: Formula = expect(value, Formula, user)
    if formula.future:
        raise Misuse(f"the past operator {user} cannot have the future inside it; the other way round is fine")
    return formula


def _triggered(left: Value, right: Value) -> Formula:
    return Formula(Op.NOT, Formula(Op.SINCE, *(Formula(Op.NOT, about_the_past(arg, "T")) for arg in (left, right))))


def _divisor(number: int) -> int:
    if number == 0:
        raise Misuse("this divides by zero")
    return number


def _bounded(number: int) -> int:
    if number.bit_length() > _MOST_BITS:
        raise Misuse(f"this number has grown past {_MOST_BITS} bits; does a recursion never end?")
    return number


def _extreme(pick: Callable[[list[int]], int], members: frozenset[Value]) -> int:
    if not members:
        raise Misuse("the empty set has no least or greatest member")
    return pick([expect(member, int, "MIN or MAX") for member in members])


def _comparison(compare: Callable[[int, int], bool]) -> Callable[[int, int], Formula]:
    return lambda left, right: truth(compare(left, right))


TEMPORAL = {"F": Op.EVENTUALLY, "G": Op.ALWAYS, "U": Op.UNTIL, "W": Op.WEAK_UNTIL, "R": Op.RELEASE}
PAST = {"Y": Op.YESTERDAY, "O": Op.ONCE, "H": Op.HISTORICALLY, "S": Op.SINCE}
# For each operator, the type of its operands (None for any), and what it does.
OPERATORS: dict[str, tuple[type | None, Callable[..., Value]]] = {
    "!": (Formula, negation),
    "->": (Formula, implication),
    "<->": (Formula, _equivalence),
    "T": (None, _triggered),
    "+": (int, lambda left, right: _bounded(left + right)),
    "-": (int, lambda left, right: _bounded(left - right)),
    "*": (int, lambda left, right: _bounded(left * right)),
    "/": (int, lambda left, right: left // _divisor(right)),
    "%": (int, lambda left, right: left % _divisor(right)),
    "<": (int, _comparison(operator.lt)),
    "<=": (int, _comparison(operator.le)),
    ">": (int, _comparison(operator.gt)),
    ">=": (int, _comparison(operator.ge)),
    "==": (None, partial(_compared, "=")),
    "!=": (None, partial(_compared, "!=")),
    "IN": (None, lambda member, members: truth(member in expect(members, frozenset, "IN"))),
    "(+)": (frozenset, operator.or_),
    "(*)": (frozenset, operator.and_),
    "(-)": (frozenset, operator.sub),
    "SIZE": (frozenset, len),
    "MIN": (frozenset, lambda members: _extreme(min, members)),
    "MAX": (frozenset, lambda members: _extreme(max, members)),
    "SIZEOF": (Bus, lambda bus: len(bus.indices)),
}


def apply(sign: str, args: Sequence[Value]) -> Value:
    kind, function = OPERATORS[sign]
    return function(*(args if kind is None else [expect(arg, kind, f"'{sign}'") for arg in args]))
