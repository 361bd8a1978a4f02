"""Watch an LTLf formula with one latch for each subformula that can be owed, and no DFA.

This works where a letter leaves no choice: what is owed is always a conjunction of subformulas. So each ∨ has at most
one temporal operand, a U has none on its right, and an R none on its left. For `(a U b) U c`, whose DFA doubles with
each further U, the two latches are:

    outer = !c S (first & !c)        inner = !b S (outer & !b)

A prefix satisfies it if `a` has held whenever `inner` did, and neither holds now.
"""

from collections import defaultdict
from collections.abc import Generator
from typing import NamedTuple

from mpviz.logic.formula import FALSE, TRUE, Formula, Op, conj, disj, each, neg, recurse
from mpviz.logic.normal import FIRST, conjuncts, disjuncts, shift, span


class _Debts(NamedTuple):
    """The `parts` that a temporal formula makes owed, `when` it does, and when a prefix may not end."""

    parts: list[Formula]
    when: Formula
    unpaid: Formula = FALSE


def without_choice(formula: Formula) -> Formula | None:
    """A past formula that holds at the end of just the prefixes that satisfy this core formula, if it has the shape."""

    def has_shape(node: Formula) -> Generator[Formula, bool, bool]:
        if not node.future:
            return True
        debts = _debts(node, TRUE)
        return debts is not None and all((yield from each(debts.parts)))

    innermost_first: dict[Formula, bool] = {}
    if not recurse(has_shape, formula, innermost_first):
        return None
    causes = defaultdict(list, {formula: [FIRST]})
    broken, unpaid = [], []
    for node in reversed(innermost_first):
        owed = disj(causes[node])
        if not node.future:
            broken.append(conj([owed, neg(node)]))
        elif debts := _debts(node, owed):
            unpaid.append(debts.unpaid)
            for part in debts.parts:
                causes[part].append(debts.when)
    return neg(disj([span(Op.SINCE, TRUE, disj(broken)), *unpaid]))


def _debts(node: Formula, owed: Formula) -> _Debts | None:
    """What follows from owing `node` in the steps where `owed` holds, or None if that leaves a choice."""
    positive = node.op is not Op.NOT
    plain = node if positive else node.arg
    if plain.op is Op.NEXT:
        later = shift(Op.YESTERDAY, owed)
        return _Debts([plain.arg], later, owed) if positive else _Debts([neg(plain.arg)], later)
    if plain.op is Op.UNTIL:
        meanwhile, goal = plain.args
        if positive:
            waiting = _ever_since(neg(goal), owed)
            return None if goal.future else _Debts([meanwhile], waiting, waiting)
        carried = TRUE if (meanwhile, owed) == (TRUE, FIRST) else shift(Op.YESTERDAY, _ever_since(meanwhile, owed))
        return None if meanwhile.future else _Debts([neg(goal)], disj([owed, carried]))
    if len(parts := conjuncts(node)) > 1:
        return _Debts(parts, owed)
    cases = disjuncts(node)
    temporal = [case for case in cases if case.future]
    if plain.op is Op.IFF or len(temporal) > 1:
        return None
    return _Debts(temporal, conj([owed, *(neg(case) for case in cases if not case.future)]))


def _ever_since(holds: Formula, start: Formula) -> Formula:
    """`holds` has held in every step from one with `start` on."""
    return span(Op.SINCE, holds, conj([holds, start]))
