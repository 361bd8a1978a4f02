"""Where the Y[!]s stand decides the latches: `Y(a & b)` takes one, and `Y a & Y b` two that others can share.

Everything here takes and gives core past formulas, and keeps their value in every step.
"""

from collections.abc import Generator, Sequence

from mpviz.logic.formula import Formula, Op, conj, each, rebuild, recurse, subformulas
from mpviz.monitors.bounded import has_position, shifted

_LONGEST_DELAY = 8  # a window of n steps would be written out n times
_LEAVES = frozenset({Op.PREFIX})


def fewest_delays(formulas: Sequence[Formula]) -> Sequence[Formula]:
    """With only variables delayed, if that takes fewer latches. Then a step back is no more than a renaming."""
    delays = _delays(formulas)
    if all(node.arg.op in (Op.VAR, Op.TRUE, Op.YESTERDAY) for node in delays):
        return formulas
    nesting: dict[Formula, int] = {}
    for node in subformulas(*formulas):
        nesting[node] = max(map(nesting.__getitem__, node.args), default=0) + (node.op is Op.YESTERDAY)
    if max(nesting.values()) > _LONGEST_DELAY:
        return formulas
    pushed = delayed_variables(formulas)
    return pushed if len(_delays(pushed)) <= len(delays) else formulas


def _delays(formulas: Sequence[Formula]) -> list[Formula]:
    return [node for node in subformulas(*formulas, stop=_LEAVES) if node.op is Op.YESTERDAY]


def delayed_variables(formulas: Sequence[Formula]) -> list[Formula]:
    def rule(key: tuple[Formula, int]) -> Generator[tuple[Formula, int], Formula, Formula]:
        """The value so many steps ago, if there is such a step."""
        node, steps = key
        if node.op is Op.YESTERDAY:
            inner = yield node.arg, steps + 1
            is_false_before = inner.op is Op.YESTERDAY and node.arg.op in (Op.VAR, Op.SINCE, Op.YESTERDAY)
            return inner if is_false_before else conj([has_position(steps + 1), inner])
        if node.op is Op.SINCE:
            return shifted(Op.YESTERDAY, rebuild(node, (yield from each((arg, 0) for arg in node.args))), steps)
        if node.op in (Op.VAR, Op.PREFIX):
            return shifted(Op.YESTERDAY, node, steps)
        if not (node.past or steps):
            return node
        return rebuild(node, (yield from each((arg, steps) for arg in node.args)))

    known: dict[tuple[Formula, int], Formula] = {}
    return [recurse(rule, (formula, 0), known) for formula in formulas]
