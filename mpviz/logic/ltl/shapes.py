"""The shape of an LTL formula: its negation normal form, and its level in the alternation hierarchy.

Σ1 has only the operators that promise something (F, U, M) and Π1 only those that maintain something (G, W, R). Σ2 puts
Σ1's operators over Π1 formulas, and Π2 is its dual. So `a U b` is in Σ1, `F G a` in Σ2, and `G(a -> F b)` in Π2. A
*literal* is any formula with no future operator.
"""

from collections.abc import Callable, Generator, Iterator
from typing import NamedTuple

from mpviz.logic.formula import FALSE, TRUE, Formula, Op, each, junction, neg, rebuild, recurse

PROMISES = frozenset({Op.EVENTUALLY, Op.UNTIL, Op.STRONG_RELEASE})
MAINTAINS = frozenset({Op.ALWAYS, Op.RELEASE, Op.WEAK_UNTIL})
_PAIRS = {
    Op.AND: Op.OR,
    Op.EVENTUALLY: Op.ALWAYS,
    Op.UNTIL: Op.RELEASE,
    Op.STRONG_RELEASE: Op.WEAK_UNTIL,
    Op.LTL_NEXT: Op.LTL_NEXT,
}
_DUAL = _PAIRS | {dual: op for op, dual in _PAIRS.items()}

Signed = tuple[Formula, bool]


class Levels(NamedTuple):
    """The least n with the formula in Σn, and the least with it in Πn. Both are 0 if X is its only operator."""

    sigma: int
    pi: int


BOUNDED = Levels(0, 0)


class Shapes:
    """Remembers what it has worked out, since the parts of a spec share subformulas."""

    def __init__(self) -> None:
        self._levels: dict[Formula, Levels] = {}
        self._normal: dict[Signed, Formula] = {}

    def levels(self, formula: Formula) -> Levels:
        return self._levels.get(formula) or recurse(self._level, formula, self._levels)

    def normal(self, formula: Formula, sign: bool = True) -> Formula:
        """The negation normal form of the formula, or of its negation."""
        return recurse(self._normalise, (formula, sign), self._normal)

    @staticmethod
    def _level(node: Formula) -> Generator[Formula, Levels, Levels]:
        sigma = pi = 0
        for place, arg in enumerate(node.args):
            if arg.future:
                below = yield arg
                if node.op in (Op.IFF, Op.XOR):
                    below = Levels(max(below), max(below))
                elif node.op is Op.NOT or (node.op is Op.IMPLIES and place == 0):
                    below = Levels(below.pi, below.sigma)
                sigma, pi = max(sigma, below.sigma), max(pi, below.pi)
        if node.op in PROMISES:
            return Levels(max(sigma, 1), max(sigma, 1) + 1)
        return Levels(max(pi, 1) + 1, max(pi, 1)) if node.op in MAINTAINS else Levels(sigma, pi)

    @staticmethod
    def _normalise(signed: Signed) -> Generator[Signed, Formula, Formula]:
        node, sign = signed
        if not node.future:
            return node if sign else neg(node)
        if node.op is Op.NOT:
            return (yield node.arg, not sign)
        if node.op is Op.IMPLIES:
            return joined(Op.OR if sign else Op.AND, [(yield node.args[0], not sign), (yield node.args[1], sign)])
        if node.op in (Op.IFF, Op.XOR):
            left, right = node.args
            same = sign == (node.op is Op.IFF)
            one = joined(Op.OR, [(yield left, False), (yield right, same)])
            return joined(Op.AND, [one, joined(Op.OR, [(yield left, True), (yield right, not same)])])
        args: list[Formula] = yield from each((arg, sign) for arg in node.args)
        op = node.op if sign else _DUAL[node.op]
        return joined(op, args) if op in (Op.AND, Op.OR) else Formula(op, *args)


def joined(op: Op, args: list[Formula]) -> Formula:
    """A conjunction or disjunction with no other directly inside it, literals aside."""
    return junction(op, (inner for arg in args for inner in (arg.args if arg.op is op and arg.future else [arg])))


def is_limit(formula: Formula) -> bool:
    """Whether it is GF φ or FG φ, which hold at all steps of a play or at none."""
    return formula.op in (Op.ALWAYS, Op.EVENTUALLY) and formula.arg.op is _DUAL[formula.op]


def goal(promise: Formula) -> Formula:
    """What has to come true, in the end, for F, U or M to hold."""
    return joined(Op.AND, list(promise.args)) if promise.op is Op.STRONG_RELEASE else promise.args[-1]


def temporal_parts(formula: Formula, stop: Callable[[Formula], bool] = lambda _: False) -> Iterator[Formula]:
    """Each subformula that is no literal once, outermost first. It does not look inside those that `stop` picks."""
    seen, stack = set(), [formula]
    while stack:
        node = stack.pop()
        if node.future and node not in seen:
            seen.add(node)
            yield node
            stack += () if stop(node) else reversed(node.args)


def mapped(
    formula: Formula, rule: Callable[[Formula, list[Formula]], Formula], memo: dict[Formula, Formula]
) -> Formula:
    """Rebuild a formula bottom-up, leaving literals alone and taking what `memo` has as given."""

    def visit(node: Formula) -> Generator[Formula, Formula, Formula]:
        return rule(node, (yield from each(node.args))) if node.future else node

    return recurse(visit, formula, memo)


def replaced(formula: Formula, old: Formula, new: Formula) -> Formula:
    return mapped(formula, rebuild, {old: new})


def readable(formula: Formula) -> Formula:
    """A normal form with `!a | φ` as `a -> φ` again."""

    def rule(node: Formula, args: list[Formula]) -> Formula:
        if node.op is Op.OR and args[0].op is Op.NOT and args[0].arg not in (TRUE, FALSE):
            return Formula(Op.IMPLIES, args[0].arg, junction(Op.OR, args[1:]))
        return rebuild(node, args)

    return mapped(formula, rule, {})
