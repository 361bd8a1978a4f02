"""The one step that is no equivalence: an O may notice late that a co-safety formula is met.

An O settles, and the new one settles on the same value. So the result differs from the formula in only finitely many
steps of any play, which neither GF nor FG can tell.
"""

from collections.abc import Callable, Generator

from mpviz.budget import used
from mpviz.logic.formula import BOOLEAN, FALSE, TRUE, Formula, Op, disj, each, fold, rebuild, recurse
from mpviz.logic.normal import Signed, disjuncts, is_sometime, span
from mpviz.monitors.pieces import goals, inside_prefix, prefix
from mpviz.monitors.subsets import late_loops, late_subsets


def notice_late(
    formula: Formula, chosen: Callable[[Formula], bool], has_small_dfa: Callable[[Formula], bool]
) -> Formula:
    """Use `late_subsets` where it pays, in the `chosen` Os at the Boolean top. Any deeper, lateness could be seen."""
    co_safety: dict[Signed, bool] = {}

    def pays(goal: Formula) -> bool:
        loops = late_loops(goal.args[1] if is_sometime(goal, Op.UNTIL) else goal)
        return loops == 1 or (loops > 1 and not has_small_dfa(goal))

    def rule(node: Formula, args: list[Formula]) -> Formula:
        if not (is_sometime(node, Op.SINCE) and chosen(node)):
            return rebuild(node, args) if args else node
        late, others = [], []
        for case in disjuncts(node.args[1]):
            if (ltlf := inside_prefix(case)) and recurse(_is_co_safety, (ltlf, True), co_safety):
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

    return fold(formula, rule, stop=frozenset(Op) - BOOLEAN)


def _is_co_safety(signed: Signed) -> Generator[Signed, bool, bool]:
    """Whether every X[!] and U is positive, so that no longer prefix can take the formula back."""
    node, sign = signed
    if node.op is Op.IFF or (node.op in (Op.NEXT, Op.UNTIL) and not sign):
        return not node.future
    return all((yield from each((arg, sign != (node.op is Op.NOT)) for arg in node.args if arg.future)))
