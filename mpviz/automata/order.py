"""A BDD variable order from a formula's structure, so that names and the order of conjuncts hardly matter."""

from collections import Counter

from mpviz.logic.formula import Formula, Op, subformulas

_WIDEST_GROUP = 8


def letter_order(*roots: Formula) -> list[str]:
    """The variables, with those that meet in a small subformula next to each other."""
    appearance: dict[str, int] = {}
    supports: dict[Formula, frozenset[str] | None] = {}
    groups: dict[frozenset[str], None] = {}
    for node in subformulas(*roots):
        if node.op is Op.VAR:
            appearance[node.name] = len(appearance)
            supports[node] = frozenset([node.name])
            continue
        known = [support for arg in node.args if (support := supports[arg]) is not None]
        union = frozenset[str]().union(*known)
        supports[node] = union if len(known) == len(node.args) and len(union) <= _WIDEST_GROUP else None
        if supports[node] is not None and len(union) > 1:
            groups[union] = None

    # A group whose members meet few others is the tightest: in an arbiter, request and grant before two grants.
    degree = Counter(name for group in groups for name in group)
    run_of = {name: [name] for name in appearance}
    for group in sorted(groups, key=lambda group: sum(degree[name] for name in group)):
        runs = {run_of[name][0]: run_of[name] for name in group}
        joined, *others = (runs[head] for head in sorted(runs, key=appearance.__getitem__))
        for run in others:
            joined += run
            run_of.update(dict.fromkeys(run, joined))
    return [name for head in appearance if run_of[head][0] == head for name in run_of[head]]
