"""Temporal operators with bounds, as nests of steps and back.

`p U[2..3] q` is `p & X(p & X(q | (p & X q)))`: as in MTL, p holds from now on. `F` is `true U`, `G` is its dual, and
`S`, `O` and `H` are their mirror images.
"""

from collections.abc import Sequence
from typing import NamedTuple

from mpviz.logic.formula import Formula, Op

STEPS = frozenset({Op.LTL_NEXT, Op.NEXT, Op.WEAK_NEXT, Op.YESTERDAY, Op.WEAK_YESTERDAY})
BOUNDABLE = STEPS | {Op.EVENTUALLY, Op.ALWAYS, Op.UNTIL, Op.ONCE, Op.HISTORICALLY, Op.SINCE}


def unrolled(op: Op, operands: Sequence[Formula], low: int, high: int | None, step: Op) -> Formula:
    *meanwhile, goal = operands

    def later(formula: Formula) -> Formula:
        return Formula(Op.AND, *meanwhile, Formula(step, formula)) if meanwhile else Formula(step, formula)

    formula = goal if high is not None or op in STEPS else Formula(op, *operands)
    for _ in range(low, high or 0):
        formula = Formula(Op.AND if op in (Op.ALWAYS, Op.HISTORICALLY) else Op.OR, goal, later(formula))
    for _ in range(low):
        formula = later(formula)
    return formula


class Nest(NamedTuple):
    """`goal` at each of the steps from `low` to `high`, joined by `junction`."""

    goal: Formula
    low: int
    high: int
    step: Op
    junction: Op | None


def nest(formula: Formula) -> Nest | None:
    """What `unrolled` made a formula from, if it is such a nest with no `meanwhile`."""
    step = formula.op if formula.op in STEPS else formula.args[-1].op if formula.args else None
    if step not in STEPS:
        return None
    low = 0
    while formula.op is step:
        formula, low = formula.arg, low + 1
    if formula.op in (Op.AND, Op.OR):
        goal, rest, high = formula.arg, formula, low
        while rest.op is formula.op and len(rest.args) == 2 and rest.arg is goal and rest.args[1].op is step:
            rest, high = rest.args[1].arg, high + 1
        if rest is goal:
            return Nest(goal, low, high, step, formula.op)
    return Nest(formula, low, low, step, None) if low else None
