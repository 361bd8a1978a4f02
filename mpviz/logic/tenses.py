"""LTL that looks only a few steps ahead, said in the past tense: `G(a -> X b)` is `A(first | (Y[!] a -> b))`."""

from collections.abc import Generator

from mpviz.logic.formula import BOOLEAN, TRUE, Formula, Op, conj, disj, each, neg, rebuild, recurse

_FIRST = Formula(Op.FIRST)
_SHIFTS = {Op.LTL_NEXT: 1, Op.YESTERDAY: -1}


def look_ahead(formula: Formula) -> int | None:
    """How many steps after its own a formula reads. None if that has no bound."""

    def rule(node: Formula) -> Generator[Formula, int | None, int | None]:
        if not node.future:
            return 0
        if node.op not in BOOLEAN and node.op not in _SHIFTS and node.op is not Op.WRITTEN:
            return None
        depths: list[int | None] = yield from each(node.args)
        return None if None in depths else max(0, max(depth or 0 for depth in depths) + _SHIFTS.get(node.op, 0))

    return recurse(rule, formula, {})


def _delayed(formula: Formula, steps: int) -> Formula:
    for _ in range(steps):
        formula = Formula(Op.YESTERDAY, formula)
    return formula


def _ago(formula: Formula, steps: int) -> Formula:
    """Its value so many steps ago, where there is such a step. They are at least its look-ahead."""

    def rule(key: tuple[Formula, int]) -> Generator[tuple[Formula, int], Formula, Formula]:
        node, steps = key
        if not node.future:
            return _delayed(node, steps)
        if node.op in _SHIFTS:
            inner = yield node.arg, steps - _SHIFTS[node.op]
            return inner if node.op is Op.LTL_NEXT else conj([_delayed(TRUE, steps + 1), inner])
        return rebuild(node, (yield from each((arg, steps) for arg in node.args)))

    return recurse(rule, (formula, steps), {})


def always(formula: Formula, lag: int) -> Formula:
    """A of the result says G of the formula, and fails `lag` steps after the formula does."""
    too_early = _FIRST if lag == 1 else neg(_delayed(TRUE, lag))
    return disj([too_early, _ago(formula, lag)])


def sometimes(formula: Formula, lag: int) -> Formula:
    """AE of the result says GF of the formula."""
    return _ago(formula, lag)


def at_first(formula: Formula) -> Formula:
    """A of the result says that a formula with no look-ahead holds at step 0."""
    return Formula(Op.IMPLIES, _FIRST, _ago(formula, 0))
