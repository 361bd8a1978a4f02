"""Exact arithmetic on formulas: adders and comparators, so that no value is ever listed."""

from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

from mpviz.budget import checkpoint
from mpviz.logic.formula import FALSE, TRUE, Formula, conj, disj, neg
from mpviz.logic.normal import iff

Bits = Sequence[Formula]  # the least significant first


class Number(NamedTuple):
    """`offset` plus what the bits spell. It lies between `low` and `high`."""

    offset: int
    bits: Bits
    low: int
    high: int
    code: Bits = ()  # a variable's own bits, which make a shorter comparison with a constant

    @property
    def is_constant(self) -> bool:
        return self.low == self.high


def constant(value: int) -> Number:
    return Number(value, (), value, value)


def coded(code: Bits, count: int, start: int = 0) -> Number:
    """One of `count` numbers from `start` on. A code that is too large stands for the last."""
    last = _spelled(count - 1, len(code))
    return Number(start, _either(_less(last, code), last, code), start, start + count - 1, code)


def add(a: Number, b: Number) -> Number:
    offset, high = a.offset + b.offset, a.high + b.high
    return Number(offset, _sum(a.bits, b.bits, (high - offset).bit_length()), a.low + b.low, high)


def total(numbers: Sequence[Number]) -> Number:
    half = len(numbers) // 2
    return add(total(numbers[:half]), total(numbers[half:])) if half else numbers[0] if numbers else constant(0)


def negative(a: Number) -> Number:
    return Number(1 - a.offset - (1 << len(a.bits)), [neg(bit) for bit in a.bits], -a.high, -a.low)


def multiply(a: Number, b: Number) -> Number:
    """b is its offset and its bits, so the product is a multiple of a for each."""
    if len(a.bits) < len(b.bits):
        return multiply(b, a)
    rows = [select([bit, neg(bit)], [_scaled(a, 1 << place), constant(0)]) for place, bit in enumerate(b.bits)]
    corners = [x * y for x in (a.low, a.high) for y in (b.low, b.high)]
    return total([_scaled(a, b.offset), *rows])._replace(low=min(corners), high=max(corners))


def quotient(a: Number, b: Number) -> Number:
    """Of constants, rounded towards zero."""
    return constant(abs(a.low) // abs(b.low) * (1 if (a.low < 0) == (b.low < 0) else -1))


def modulo(a: Number, divisor: Number) -> Number:
    """By long division. The divisor is positive, and the result is never negative."""
    if a.is_constant and divisor.is_constant:
        return constant(a.low % divisor.low)
    if a.low < 0:
        a = add(a, _scaled(divisor, -(a.low // divisor.low)))
    width, bits = divisor.high.bit_length(), _unsigned(divisor, 0)
    minus = _sum([neg(bit) for bit in bits], [TRUE], width)
    rest: Bits = []
    for bit in reversed(_unsigned(a, 0)):
        rest = [bit, *rest]
        rest = _either(_less(rest, bits), rest, _sum(rest, minus, width))[:width]
    return Number(0, rest, 0, min(a.high, divisor.high - 1))


def select(conditions: Sequence[Formula], numbers: Sequence[Number]) -> Number:
    """The number whose condition holds. Exactly one does."""
    cases = [(condition, number) for condition, number in zip(conditions, numbers) if condition is not FALSE]
    low, high = min(number.low for _, number in cases), max(number.high for _, number in cases)
    rows = ([conj([condition, bit]) for bit in _unsigned(number, low)] for condition, number in cases)
    return Number(low, [disj(column) for column in zip_longest(*rows, fillvalue=FALSE)], low, high)


def least(a: Number, b: Number) -> Number:
    return select([first := less(a, b), neg(first)], [a, b])._replace(high=min(a.high, b.high))


def greatest(a: Number, b: Number) -> Number:
    return select([first := less(b, a), neg(first)], [a, b])._replace(low=max(a.low, b.low))


def less(a: Number, b: Number) -> Formula:
    if a.high < b.low or a.low >= b.high:
        return TRUE if a.high < b.low else FALSE
    return _less(*_aligned(a, b))


def equal(a: Number, b: Number) -> Formula:
    if a.high < b.low or b.high < a.low:
        return FALSE
    for one, other in ((a, b), (b, a)):
        if one.code and other.is_constant and other.low == one.high:
            return neg(less(one, other))
    return conj(iff(x, y) for x, y in zip_longest(*_aligned(a, b), fillvalue=FALSE))


def _aligned(a: Number, b: Number) -> tuple[Bits, Bits]:
    """Bits that compare as the numbers do."""

    def own(one: Number, other: Number) -> Number:
        if one.code and other.is_constant:
            return Number(one.offset, one.code, one.offset, one.offset + (1 << len(one.code)) - 1)
        return one

    base = min(a.offset, b.offset)
    return _unsigned(own(a, b), base), _unsigned(own(b, a), base)


def _unsigned(a: Number, base: int) -> Bits:
    """The bits of a - base, which must not be negative."""
    width = (a.high - base).bit_length()
    return _sum(a.bits, _spelled(a.offset - base, width), width)


def _scaled(a: Number, factor: int) -> Number:
    if factor < 0:
        return _scaled(negative(a), -factor)
    places = (place for place in range(factor.bit_length()) if factor >> place & 1)
    return total([Number(a.offset << p, [*[FALSE] * p, *a.bits], a.low << p, a.high << p) for p in places])


def _spelled(value: int, width: int) -> Bits:
    return [TRUE if value >> place & 1 else FALSE for place in range(width)]


def _sum(a: Bits, b: Bits, width: int) -> Bits:
    """Modulo 2 to the `width`."""
    checkpoint()
    bits, carry = [], FALSE
    for x, y, _ in zip([*a, *[FALSE] * width], [*b, *[FALSE] * width], range(width)):
        bits.append(iff(iff(x, y), carry))
        carry = disj([conj([x, y]), conj([carry, disj([x, y])])])
    return bits


def _less(a: Bits, b: Bits) -> Formula:
    result = FALSE
    for x, y in zip_longest(a, b, fillvalue=FALSE):
        result = disj([conj([neg(x), y]), conj([disj([neg(x), y]), result])])
    return result


def _either(condition: Formula, then: Bits, otherwise: Bits) -> Bits:
    pairs = zip_longest(then, otherwise, fillvalue=FALSE)
    return [disj([conj([condition, x]), conj([neg(condition), y])]) for x, y in pairs]
