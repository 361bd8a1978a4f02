"""The LTLf that says, of one prefix, what an LTL formula in Σ2 or Π2 says of a whole play.

A formula in Π1 holds if no prefix fails it with weak nexts, and one in Σ1 if some prefix meets it with strong nexts.
Above those, the LTLf has to notice the step at which a subformula becomes certain: it holds of the prefix, but not of
the prefix without its last step. `GF(a U b)` is `AE(F((a U b) & !((a & !last) U (b & !last))))`.
"""

from collections.abc import Generator

from mpviz.logic.bounds import nest
from mpviz.logic.formula import TRUE, Formula, Op, conj, disj, each, neg, rebuild, recurse
from mpviz.logic.ltl.shapes import BOUNDED, Shapes, Signed, joined, temporal_parts

_LAST = Formula(Op.LAST)


class Forms:
    def __init__(self, shapes: Shapes) -> None:
        self._shapes = shapes
        self._finite: dict[Signed, Formula] = {}

    def finite(self, formula: Formula, weak: bool) -> Formula:
        """The formula as it stands, with each X true at the end of a prefix (`weak`) or false, in effect."""
        return recurse(self._finitely, (formula, weak), self._finite)

    @staticmethod
    def _finitely(key: Signed) -> Generator[Signed, Formula, Formula]:
        node, weak = key
        if not node.future:
            return node
        if node.op is Op.LTL_NEXT:
            return Formula(Op.WEAK_NEXT if weak else Op.NEXT, (yield node.arg, weak))
        if node.op in (Op.IFF, Op.XOR):
            # Each side is needed both ways. They are the same where it has no X.
            same: list[Formula] = yield from each((arg, weak) for arg in node.args)
            other: list[Formula] = yield from each((arg, not weak) for arg in node.args)
            if same == other:
                return rebuild(node, same)
            if node.op is Op.IFF:
                return conj([Formula(Op.IMPLIES, other[0], same[1]), Formula(Op.IMPLIES, other[1], same[0])])
            return conj([disj(same), neg(conj(other))])
        negated = node.op in (Op.NOT, Op.IMPLIES)
        return rebuild(node, (yield from each((arg, weak != (negated and not i)) for i, arg in enumerate(node.args))))

    def just_met(self, goal: Formula) -> Formula:
        """For a goal in Σ1: infinitely many prefixes satisfy the result if, and only if, GF goal holds."""
        now = self.finite(goal, weak=False)
        if self._shapes.levels(goal) != BOUNDED:
            return Formula(Op.EVENTUALLY, conj([now, neg(self._before_last(self._shapes.normal(goal), weak=False))]))
        in_view = _LAST
        for _ in range(_look_ahead(goal)):
            in_view = Formula(Op.NEXT, in_view)
        return Formula(Op.EVENTUALLY, conj([*(now.args if now.op is Op.AND and not nest(now) else [now]), in_view]))

    def _before_last(self, formula: Formula, weak: bool) -> Formula:
        """The formula's value, had the prefix been one step shorter."""

        def rule(node: Formula) -> Generator[Formula, Formula, Formula]:
            if not node.future:
                return disj([node, _LAST]) if weak else conj([node, neg(_LAST)])
            args: list[Formula] = yield from each(node.args)
            return Formula((Op.WEAK_NEXT if weak else Op.NEXT) if node.op is Op.LTL_NEXT else node.op, *args)

        return recurse(rule, formula, {})

    def around(self, formula: Formula, promise: Formula) -> Formula:
        """Weak nexts, but strong ones inside `promise`."""

        def rule(node: Formula) -> Generator[Formula, Formula, Formula]:
            if not node.future:
                return node
            args: list[Formula] = yield from each(node.args)
            return Formula(Op.WEAK_NEXT if node.op is Op.LTL_NEXT else node.op, *args)

        return recurse(rule, formula, {promise: self.finite(promise, weak=False)})

    def witnessed(self, formula: Formula) -> Formula:
        """For a formula in Σ2: almost all prefixes satisfy the result if, and only if, the formula holds.

        A step is *calm* if no Π1 subformula has just failed there. The formula must have a witness that lies before
        the first step that is not. A witness that fails is thus replaced only by an earlier one, and that must end.
        """
        levels = self._shapes.levels

        def is_leaf(node: Formula) -> bool:
            return min(levels(node)) <= 1

        kept = [node for node in temporal_parts(formula, is_leaf) if is_leaf(node) and levels(node).sigma > 1]
        calm = conj(Formula(Op.IMPLIES, self._before_last(node, True), self.finite(node, True)) for node in kept)

        def rule(node: Formula) -> Generator[Formula, Formula, Formula]:
            if is_leaf(node):
                return self.finite(node, weak=levels(node).sigma > 1)
            args: list[Formula] = yield from each(node.args)
            if node.op in (Op.AND, Op.OR):
                return joined(node.op, args)
            args = [conj([calm, arg]) for arg in ([TRUE, *args] if node.op is Op.EVENTUALLY else args)]
            return Formula({Op.LTL_NEXT: Op.NEXT, Op.EVENTUALLY: Op.UNTIL}.get(node.op, node.op), *args)

        witness = recurse(rule, formula, {})
        return conj([calm, witness]) if formula.op in (Op.LTL_NEXT, Op.AND, Op.OR) else witness


def _look_ahead(formula: Formula) -> int:
    def rule(node: Formula) -> Generator[Formula, int, int]:
        depths: list[int] = yield from each(arg for arg in node.args if arg.future)
        return max(depths, default=0) + (node.op is Op.LTL_NEXT)

    return recurse(rule, formula, {})
