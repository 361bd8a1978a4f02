"""Terms: numbers, enums and Booleans as they are compared. All are numbers underneath."""

from collections.abc import Sequence
from typing import NamedTuple

from mpviz.logic.formula import FALSE, TRUE, Formula, Op, disj, neg, var
from mpviz.logic.values import arithmetic
from mpviz.logic.values.arithmetic import Number, constant, equal, less
from mpviz.logic.values.encoding import BOOLEANS, Value, Variable


class Term(NamedTuple):
    """For an enum, `number` is the place among its `values`. An enum's value is an enum with no other."""

    number: Number
    values: Sequence[Value] = ()  # those of its type, unless it is a number that was worked out
    steps: frozenset[int] = frozenset()  # at which it reads variables: 1 for x', and -1 for prev(x)
    is_literal: bool = False  # a value, as opposed to a variable or a sum

    @property
    def kind(self) -> str:
        return {bool: "Boolean", str: "an enum", int: "a number"}[type(self.values[0]) if self.values else int]

    @property
    def value(self) -> Value:
        """Of one that is constant."""
        return self.number.low if self.kind == "a number" else self.values[self.number.low]


def literal(value: int | str) -> Term:
    return (
        Term(constant(0), (value,), is_literal=True)
        if isinstance(value, str)
        else Term(constant(value), is_literal=True)
    )


def delayed(formula: Formula, steps: int) -> Formula:
    for _ in range(steps):
        formula = Formula(Op.YESTERDAY, formula)
    return formula


def of_formula(formula: Formula, step: int) -> Term:
    if formula in (TRUE, FALSE):
        return Term(constant(int(formula is TRUE)), BOOLEANS)
    return Term(Number(0, [delayed(formula, -step)], 0, 1), BOOLEANS, frozenset([step]))


def of_variable(variable: Variable, step: int) -> Term:
    code, values = [delayed(var(bit), -step) for bit in variable.bits], variable.values
    number = arithmetic.coded(code, len(values), values.start if isinstance(values, range) else 0)
    if isinstance(values, tuple) and isinstance(values[0], int):
        number = _looked_up(number, list(map(int, values)))
    return Term(number, values, frozenset([step]))


def _looked_up(place: Number, table: Sequence[int]) -> Number:
    places = range(place.low, place.high + 1)
    return arithmetic.select([equal(place, constant(n)) for n in places], [constant(table[n]) for n in places])


def compared(sign: str, left: Term, right: Term) -> Formula:
    """The terms are of one kind. Enums are equal by name; to be ordered, they must `share_an_order`."""
    a, b = left.number, right.number
    if left.kind == "an enum" and left.values != right.values:
        if set(right.values) <= set(left.values):
            b = _looked_up(b, [left.values.index(value) for value in right.values])
        elif set(left.values) <= set(right.values):
            a = _looked_up(a, [right.values.index(value) for value in left.values])
        else:
            b = _looked_up(b, [left.values.index(value) if value in left.values else -1 for value in right.values])
    a, b = (b, a) if sign in (">", "<=") else (a, b)
    formula = equal(a, b) if sign in ("=", "!=") else less(a, b)
    return marked(neg(formula) if sign in ("!=", "<=", ">=") else formula)


def share_an_order(left: Term, right: Term) -> bool:
    """Whether one enum has all the values of the other, and in the same order."""
    fewer, more = sorted((left.values, right.values), key=len)
    rest = iter(more)
    return all(value in rest for value in fewer)


def marked(formula: Formula) -> Formula:
    return formula if formula.future or formula.depth < 2 else Formula(Op.COMPARISON, formula)


def element(index: Term, options: Sequence[Term]) -> Term:
    """`options[index]`, for an index that is not constant. There is an option for each value from its least on."""
    conditions = [marked(equal(index.number, constant(index.number.low + n))) for n in range(len(options))]
    steps = index.steps.union(*(option.steps for option in options))
    if options[0].kind == "Boolean":
        bit = disj(Formula(Op.AND, when, option.number.bits[0]) for when, option in zip(conditions, options))
        return Term(Number(0, [bit], 0, 1), BOOLEANS, steps)
    return Term(arithmetic.select(conditions, [option.number for option in options]), options[0].values, steps)
