"""A BDD variable order from a formula's structure, so that names and the order of conjuncts hardly matter.

In `G(upd -> (in0 <-> out0) & (in1 <-> out1) & …)`, each `in` goes next to its `out`. The *hub* `upd` meets them all,
so it says nothing about who belongs together, and goes on top.
"""

from collections import Counter
from statistics import median

from mpviz.logic.formula import Formula, Op, subformulas

_WIDEST_GROUP = 8
_FEWEST_NEIGHBOURS_OF_A_HUB = 6


class Letters(list[str]):
    """Variables in order, of which some at the top are `hubs`."""

    hubs: frozenset[str] = frozenset()


def letter_order(*roots: Formula) -> Letters:
    """The variables, with those that meet in a small subformula next to each other."""
    appearance: dict[str, int] = {}
    supports: dict[Formula, frozenset[str] | None] = {}
    groups: dict[frozenset[str], None] = {}
    for node in subformulas(*roots):
        if node.op is Op.VAR:
            appearance[node.name] = len(appearance)
            supports[node] = frozenset([node.name])
        elif len(node.args) == 1:
            supports[node] = supports[node.arg]
        else:
            known = [support for arg in node.args if (support := supports[arg]) is not None]
            union = frozenset[str]().union(*known)
            supports[node] = union if len(known) == len(node.args) and len(union) <= _WIDEST_GROUP else None
            if supports[node] is not None and len(union) > 1:
                groups[union] = None

    hubs = _hubs(list(groups), len(appearance))
    tight = list(dict.fromkeys(rest for group in groups if len(rest := group - hubs) > 1))
    # A group with a member that meets few others is the tightest: in an arbiter, request and grant before two grants.
    degree = Counter(name for group in tight for name in group)
    run_of = {name: [name] for name in appearance}
    for group in sorted(
        tight, key=lambda group: (min(map(degree.__getitem__, group)), sum(map(degree.__getitem__, group)))
    ):
        runs = {run_of[name][0]: run_of[name] for name in group}
        joined, *others = (runs[head] for head in sorted(runs, key=appearance.__getitem__))
        for run in others:
            joined += run
            run_of.update(dict.fromkeys(run, joined))
    heads = sorted(appearance, key=lambda name: name not in hubs)
    letters = Letters(name for head in heads if run_of[head][0] == head for name in run_of[head])
    letters.hubs = hubs
    return letters


def _hubs(groups: list[frozenset[str]], variables: int) -> frozenset[str]:
    """The few variables, if any, that meet far more others than most do."""
    neighbours: dict[str, set[str]] = {}
    for group in groups if variables > _FEWEST_NEIGHBOURS_OF_A_HUB else ():
        for name in group:
            neighbours.setdefault(name, set()).update(group)
    if not neighbours:
        return frozenset()
    least = max(_FEWEST_NEIGHBOURS_OF_A_HUB + 1, 3 * median(map(len, neighbours.values())), variables // 3)
    hubs = frozenset(name for name, met in neighbours.items() if len(met) >= least)
    return hubs if len(hubs) * 5 <= variables else frozenset()
