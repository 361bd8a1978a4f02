"""Temporal operators with bounds, as nests of steps and back.

`p U[2..3] q` is `p & X(p & X(q | (p & X q)))`: as in MTL, p holds from now on. `F` is `true U`, `G` is its dual, and
`S`, `O` and `H` are their mirror images.
"""

from collections.abc import Generator, Sequence
from typing import NamedTuple

from mpviz.logic.formula import Formula, Op, Written, each, rebuild, recurse

STEPS = frozenset({Op.LTL_NEXT, Op.NEXT, Op.WEAK_NEXT, Op.YESTERDAY, Op.WEAK_YESTERDAY})
_NEXTS = (Op.LTL_NEXT, Op.NEXT, Op.WEAK_NEXT)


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


def rolled_up(formula: Formula, shortest: int = 1) -> Formula | None:
    """The bounded operator that unrolls to this formula, if that spans more than `shortest` steps."""
    if (found := nest(formula)) is None:
        return _until(formula, shortest)
    goal, low, high, step, junction = found
    if junction is None:
        return _bounded(step, [goal], [low], False) if low > shortest else None
    op = Op.EVENTUALLY if junction is Op.OR else Op.ALWAYS
    return _bounded(op, [goal], [low, high], step is Op.NEXT) if high >= shortest and step in _NEXTS else None


def _until(formula: Formula, shortest: int) -> Formula | None:
    def is_later(node: Formula) -> bool:
        return node.op is Op.AND and len(node.args) == 2 and node.args[1].op in _NEXTS

    first = formula.args[-1] if formula.op is Op.OR else formula
    if not is_later(first):
        return None
    meanwhile, step = first.arg, first.args[1].op

    def after(node: Formula) -> Formula | None:
        return node.args[1].arg if is_later(node) and node.arg is meanwhile and node.args[1].op is step else None

    low = 0
    while later := after(formula):
        formula, low = later, low + 1
    goal, high = formula.arg if formula.args else None, low
    while formula.op is Op.OR and len(formula.args) == 2 and formula.arg is goal and (later := after(formula.args[1])):
        formula, high = later, high + 1
    if formula is not goal or high < shortest:
        return None
    return _bounded(Op.UNTIL, [meanwhile, formula], [low, high], step is Op.NEXT)


def _bounded(op: Op, operands: list[Formula], bounds: list[int], strong: bool) -> Formula:
    numbers = (Formula(Op.NUMBER, name=str(bound)) for bound in bounds)
    return Formula(Op.BOUNDED, Formula(op, *operands), *numbers, name="!" * strong)


def with_bounds(formula: Formula, memo: dict[Formula, Formula]) -> Formula:
    """The same formula, with each nest of steps ahead written as a bounded operator."""

    def rule(node: Formula) -> Generator[Formula, Formula, Formula]:
        if not node.args or node.op is Op.WRITTEN:
            return node
        if not (rolled := rolled_up(node)):
            return rebuild(node, (yield from each(node.args)))
        operator = rebuild(rolled.arg, (yield from each(rolled.arg.args)))
        return Written(node, rebuild(rolled, [operator, *rolled.args[1:]]))

    return recurse(rule, formula, memo)
