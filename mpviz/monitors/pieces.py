"""Cut an LTLf formula into *pieces* that can be watched apart, so that no large DFA is ever listed.

`G(a -> WX b) & F(c & F d)` has two pieces. Both ways to cut are equivalences, on core formulas.
"""

from collections.abc import Callable, Generator, Sequence

from mpviz.logic.formula import FALSE, TRUE, Formula, Op, conj, disj, each, junction, neg, rebuild, recurse
from mpviz.logic.normal import conjuncts, disjuncts, iff, is_sometime, span
from mpviz.monitors.bounded import has_position, is_bounded, look_ahead, shifted

_MOST_NEXTS = 2  # that `split` looks through; each costs a latch


def prefix(formula: Formula) -> Formula:
    """The past formula that says that the prefix satisfies an LTLf formula. φ and ¬φ get the same leaf."""
    if formula.op is Op.NOT:
        return neg(Formula(Op.PREFIX, formula.arg))
    return formula if formula in (TRUE, FALSE) else Formula(Op.PREFIX, formula)


def inside_prefix(past: Formula) -> Formula | None:
    """The LTLf formula that a leaf, or a negated leaf, stands for."""
    if past.op is Op.NOT and past.arg.op is Op.PREFIX:
        return neg(past.arg.arg)
    return past.arg if past.op is Op.PREFIX else None


def split(formula: Formula) -> Formula:
    """`prefix(formula)` with a leaf for each piece: it is cut at its Boolean top, and F over ∨ (so G over ∧)."""

    def is_near(node: Formula) -> bool:  # such operands are cheaper as one piece
        return look_ahead(node) in (0, 1)

    def rule(key: tuple[Formula, int]) -> Generator[tuple[Formula, int], Formula, Formula]:
        """The result for `node` under so many X[!]s."""
        node, nexts = key
        if is_near(node):
            return prefix(shifted(Op.NEXT, node, nexts))
        for op, parts in ((Op.OR, disjuncts(node)), (Op.AND, conjuncts(node))):
            if len(parts) > 1:
                return junction(op, (yield from each((part, nexts) for part in _joined(op, parts, is_near))))
        if node.op is Op.NOT:
            return conj([has_position(nexts), neg((yield node.arg, nexts))])
        if node.op is Op.IFF:
            return conj([has_position(nexts), iff(*(yield from each((arg, nexts) for arg in node.args)))])
        if node.op is Op.NEXT and not is_bounded(node) and nexts < _MOST_NEXTS:
            return (yield node.arg, nexts + 1)
        cases = (
            [span(Op.UNTIL, TRUE, case) for case in disjuncts(node.args[1])] if is_sometime(node, Op.UNTIL) else [node]
        )
        return disj(prefix(shifted(Op.NEXT, case, nexts)) for case in cases)

    return recurse(rule, (formula, 0), {})


def as_sometime(piece: Formula) -> tuple[int, Formula] | None:
    """For a piece `X[!] … X[!] F ψ` such as `split` makes, the number of X[!]s and ψ."""
    nexts = 0
    while piece.op is Op.NEXT and nexts < _MOST_NEXTS:
        piece, nexts = piece.arg, nexts + 1
    return (nexts, piece.args[1]) if is_sometime(piece, Op.UNTIL) else None


def goals(formula: Formula) -> list[Formula]:
    """A co-safety formula as a disjunction, cut deeper: through X[!], U and a ∧ whose other operands are bounded."""

    def rule(node: Formula) -> Generator[Formula, list[Formula], list[Formula]]:
        if is_bounded(node):
            return [node]
        if node.op in (Op.NEXT, Op.UNTIL):
            return [rebuild(node, [*node.args[:-1], goal]) for goal in (yield node.args[-1])]
        if len(cases := disjuncts(node)) > 1:
            lists: list[list[Formula]] = yield from each(_joined(Op.OR, cases, is_bounded))
            return [goal for found in lists for goal in found]
        parts = conjuncts(node)
        unbounded, *others = (part for part in parts if not is_bounded(part))
        if others:
            return [node]
        return [conj(goal if part is unbounded else part for part in parts) for goal in (yield unbounded)]

    return recurse(rule, formula, {})


def _joined(op: Op, parts: Sequence[Formula], together: Callable[[Formula], bool]) -> list[Formula]:
    """The operands of a junction, with those that belong `together` as one."""
    chosen = list(filter(together, parts))
    return [*(part for part in parts if not together(part)), *([junction(op, chosen)] if chosen else [])]
