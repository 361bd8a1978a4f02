"""The one step that is no equivalence: an O may notice late that a co-safety formula is met.

An O settles, and the new one settles on the same value. So the result differs from the formula in only finitely many
steps of any play, which neither GF nor FG can tell.
"""

from collections import Counter
from collections.abc import Callable, Generator, Sequence

from mpviz.budget import used
from mpviz.logic.formula import (
    BOOLEAN,
    FALSE,
    TRUE,
    Formula,
    Op,
    conj,
    disj,
    each,
    fold,
    neg,
    rebuild,
    recurse,
    subformulas,
)
from mpviz.logic.normal import Signed, conjuncts, disjuncts, is_sometime, span
from mpviz.monitors.bounded import Delays, ago, has_position, look_ahead
from mpviz.monitors.pieces import goals, inside_prefix, prefix
from mpviz.monitors.subsets import late_loops, late_subsets

_FEWEST_RACES = 2


def notice_late(
    formulas: Sequence[Formula], chosen: Callable[[Formula], bool], has_small_dfa: Callable[[Formula], bool]
) -> list[Formula]:
    """Use `late_subsets` where it pays, in the `chosen` Os at the Boolean top. Any deeper, lateness could be seen."""
    co_safety: dict[Signed, bool] = {}
    races = _races(formulas)

    def pays(goal: Formula) -> bool:
        loops = late_loops(goal.args[1] if is_sometime(goal, Op.UNTIL) else goal)
        return loops == 1 or (loops > 1 and not has_small_dfa(goal))

    def rule(node: Formula, args: list[Formula]) -> Formula:
        if not (is_sometime(node, Op.SINCE) and chosen(node)):
            return rebuild(node, args) if args else node
        late, others = [], []
        for case in disjuncts(node.args[1]):
            if (ltlf := inside_prefix(case)) in races:
                others.append(races[ltlf])
            elif ltlf and recurse(_is_co_safety, (ltlf, True), co_safety):
                for goal in goals(ltlf):
                    if pays(goal):
                        late.append(goal)
                    else:
                        others.append(prefix(goal))
            else:
                others.append(case)
        if late:
            used("obligations")
        return span(Op.SINCE, TRUE, disj([late_subsets(late) or FALSE, *others]))

    return [fold(formula, rule, stop=frozenset(Op) - BOOLEAN) for formula in formulas]


def _races(formulas: Sequence[Formula]) -> dict[Formula, Formula]:
    """For the formulas `e U (e & !s)` of strict invariants that share their e: `H e & !s`, a step late.

    So that e is read at one time only, every `F` of such a near formula is then late too.
    """
    leaves = (node.arg for node in subformulas(*formulas, stop=frozenset({Op.PREFIX})) if node.op is Op.PREFIX)
    untils = [until for leaf in leaves if (until := leaf.arg if leaf.op is Op.NOT else leaf).op is Op.UNTIL]
    co_safety: dict[Signed, bool] = {}
    delays: Delays = {}

    def is_near(formula: Formula) -> bool:
        return look_ahead(formula) in (0, 1) and recurse(_is_co_safety, (formula, True), co_safety)

    def late(formula: Formula) -> Formula:
        return conj([has_position(1), ago(formula, 1, delays)])

    found = {}
    for kept, uses in Counter(until.arg for until in untils).items():
        if uses < _FEWEST_RACES or kept is TRUE or not is_near(kept):
            continue
        rules = dict.fromkeys(conjuncts(kept))
        so_far = neg(span(Op.SINCE, TRUE, disj(late(neg(rule)) for rule in rules)))
        for until in (until for until in untils if is_near(until.args[1])):
            goal = until.args[1]
            if until.arg is kept and rules.keys() <= set(parts := conjuncts(goal)):
                found[until] = conj([so_far, late(conj(part for part in parts if part not in rules))])
            elif until.arg is TRUE:
                found[until] = disj(map(late, disjuncts(goal)))
    return found


def _is_co_safety(signed: Signed) -> Generator[Signed, bool, bool]:
    """Whether every X[!] and U is positive, so that no longer prefix can take the formula back."""
    node, sign = signed
    if node.op is Op.IFF or (node.op in (Op.NEXT, Op.UNTIL) and not sign):
        return not node.future
    return all((yield from each((arg, sign != (node.op is Op.NOT)) for arg in node.args if arg.future)))
