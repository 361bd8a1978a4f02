"""A *bounded* LTLf formula has no U, so it looks only so many steps ahead and can be said in the past tense.

For example, `F(a & X[!] b)` is `O(Y[!] a & b)`: a latch for the delayed `a`, and one for the O. All formulas share the
delayed copies of their variables. Everything here takes and gives core formulas.
"""

from collections.abc import Generator
from weakref import WeakKeyDictionary

from mpviz.logic.formula import (
    FALSE,
    TRUE,
    Formula,
    Op,
    conj,
    disj,
    each,
    junction,
    neg,
    recurse,
    substitute,
    var,
    variables,
)
from mpviz.logic.normal import iff, shift, span

_MOST_DELAYED_APART = 4  # variables of a propositional formula; with more, one delayed copy of the whole is cheaper

Delays = dict[tuple[Formula, int], Formula]  # what `ago` has worked out, since large subformulas are often shared

_look_aheads: WeakKeyDictionary[Formula, int | None] = WeakKeyDictionary()


def look_ahead(formula: Formula) -> int | None:
    """How deep X[!] nests, or None if there is a U."""
    return recurse(_look_ahead, formula, _look_aheads) if formula.future else 0


def _look_ahead(node: Formula) -> Generator[Formula, int | None, int | None]:
    if node.op is Op.UNTIL:
        return None
    depths: list[int | None] = yield from each(arg for arg in node.args if arg.future)
    return None if None in depths else max(filter(None, depths), default=0) + (node.op is Op.NEXT)


def is_bounded(formula: Formula) -> bool:
    return look_ahead(formula) is not None


def shifted(op: Op, formula: Formula, steps: int) -> Formula:
    """The formula under so many X[!]s, or Y[!]s."""
    for _ in range(steps):
        formula = shift(op, formula)
    return formula


def has_position(position: int) -> Formula:
    """The past formula that says that the prefix is long enough to have this position."""
    return shifted(Op.YESTERDAY, TRUE, position)


def ago(formula: Formula, steps: int, known: Delays) -> Formula:
    """A past formula for a bounded one's value `steps` before the end of a prefix, if the prefix has that position."""

    def rule(key: tuple[Formula, int]) -> Generator[tuple[Formula, int], Formula, Formula]:
        node, steps = key
        if node.op is Op.NOT:
            return neg((yield node.arg, steps))
        if not node.future:
            return _delayed(node, steps) if steps else node
        if node.op is Op.NEXT:
            return (yield node.arg, steps - 1) if steps else FALSE
        args: list[Formula] = yield from each((arg, steps) for arg in node.args)
        return iff(*args) if node.op is Op.IFF else junction(node.op, args)

    return recurse(rule, (formula, steps), known)


def _delayed(formula: Formula, steps: int) -> Formula:
    # A past operator over delayed variables would also see the steps before the first.
    if formula.past or len(variables(formula)) > _MOST_DELAYED_APART:
        return shifted(Op.YESTERDAY, formula, steps)
    return substitute(formula, lambda name: shifted(Op.YESTERDAY, var(name), steps))


def in_past_tense(formula: Formula, anywhere: bool, known: Delays) -> Formula:
    """Holds at the end of just the prefixes that satisfy a bounded formula or, with `anywhere`, F of it.

    Either the formula was settled with its whole look-ahead in view, or the prefix ends within that.
    """
    *cut_short, settled = (
        conj([has_position(steps), TRUE if anywhere else neg(has_position(steps + 1)), ago(formula, steps, known)])
        for steps in range((look_ahead(formula) or 0) + 1)
    )
    return disj([span(Op.SINCE, TRUE, settled), *cut_short])
