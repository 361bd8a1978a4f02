"""A BDD variable order from a formula's structure, so that names and the order of conjuncts hardly matter.

In `G(upd -> (in0 <-> out0) & (in1 <-> out1) & …)`, each `in` goes next to its `out`. The *hub* `upd` meets them all,
so it says nothing about who belongs together, and goes on top.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from statistics import median, median_low

from mpviz.logic.formula import Formula, Op, subformulas
from mpviz.logic.values.encoding import word_of

_WIDEST_GROUP = 8
_FEWEST_TESTS = 6
_NARROW_WORD = 3  # bits
_FEWEST_NEIGHBOURS_OF_A_HUB = 6


class Letters(list[str]):
    """Variables in order, of which some at the top are `hubs`."""

    hubs: frozenset[str] = frozenset()


def letter_order(*roots: Formula) -> Letters:
    """The variables, with those that meet in a small subformula next to each other."""
    if not (blocks := _blocks(roots)):
        return _by_structure(roots, {})
    heads = {bit: block[0] for block in blocks for bit in block}
    order = _by_structure(roots, heads)
    bits = {block[0]: block for block in blocks}
    letters = Letters(bit for name in order for bit in bits.get(name, [name]))
    letters.hubs = frozenset(bit for name in order.hubs for bit in bits.get(name, [name]))
    return letters


def _blocks(roots: Sequence[Formula]) -> list[list[str]]:
    """The bits of each number, from the most significant on. Wide numbers that are compared are interleaved."""
    nodes = list(subformulas(*roots))
    bits = [node.name for node in nodes if node.op is Op.VAR and "@" in node.name and word_of(node.name)[1] >= 0]
    rank = {word: place for place, word in enumerate(dict.fromkeys(word_of(bit)[0] for bit in bits))}
    width = Counter(word_of(bit)[0] for bit in bits)
    leader = {word: word for word in rank}
    for node in (node for node in nodes if node.op is Op.COMPARISON):
        read = subformulas(node.arg, stop=frozenset({Op.COMPARISON}))
        joined = {leader[word] for leaf in read if leaf.op is Op.VAR and (word := word_of(leaf.name)[0]) in leader}
        if len(joined) > 1 and max(width[word] for word in joined) > _NARROW_WORD:
            first = min(joined, key=rank.__getitem__)
            leader = {word: first if own in joined else own for word, own in leader.items()}
    blocks: dict[str, list[str]] = {}
    for bit in sorted(bits, key=lambda bit: (-word_of(bit)[1], rank[word_of(bit)[0]])):
        blocks.setdefault(leader[word_of(bit)[0]], []).append(bit)
    return list(blocks.values())


def _by_structure(roots: Sequence[Formula], heads: Mapping[str, str]) -> Letters:
    """A block of bits counts as one variable, its head."""
    appearance: dict[str, int] = {}
    supports: dict[Formula, frozenset[str] | None] = {}
    groups: dict[frozenset[str], None] = {}
    for node in subformulas(*roots):
        if node.op is Op.VAR:
            name = heads.get(node.name, node.name)
            appearance.setdefault(name, len(appearance))
            supports[node] = frozenset([name])
        elif len(node.args) == 1:
            supports[node] = supports[node.arg]
        else:
            known = [support for arg in node.args if (support := supports[arg]) is not None]
            union = frozenset[str]().union(*known)
            supports[node] = union if len(known) == len(node.args) and len(union) <= _WIDEST_GROUP else None
            if supports[node] is not None and len(union) > 1:
                groups[union] = None

    hubs = _hubs(list(groups), len(appearance))
    hubs |= _selectors(supports)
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
    starts = sorted(appearance, key=lambda name: name not in hubs)
    letters = Letters(name for start in starts if run_of[start][0] == start for name in run_of[start])
    letters.hubs = hubs
    return letters


def _selectors(supports: Mapping[Formula, frozenset[str] | None]) -> frozenset[str]:
    """The numbers and enums that are tested far more often than most, as in `to = 3 -> …`. They pick among the rest."""
    tested: dict[Formula, frozenset[str]] = {}
    uses: Counter[str] = Counter()
    for node, support in supports.items():
        if node.op is Op.COMPARISON:
            uses.update(dict.fromkeys(support or (), 0))
            if support and len(support) == 1 and not (node.past or node.future):
                tested[node] = support
        elif len(node.args) == 1 and node.arg in tested:
            tested[node] = tested[node.arg]
        else:
            uses.update(name for arg in node.args for name in tested.get(arg, ()))
    least = max(_FEWEST_TESTS, 1.5 * median_low(uses.values() or [0]))
    return frozenset(name for name, count in uses.items() if count >= least)


def _hubs(groups: list[frozenset[str]], variables: int) -> frozenset[str]:
    """The few variables, if any, that meet far more others than most do, or all of them."""
    neighbours: dict[str, set[str]] = {}
    for group in groups if variables > _FEWEST_NEIGHBOURS_OF_A_HUB else ():
        for name in group:
            neighbours.setdefault(name, set()).update(group)
    if not neighbours:
        return frozenset()
    far_more = min(3 * median(map(len, neighbours.values())), variables)
    least = max(_FEWEST_NEIGHBOURS_OF_A_HUB + 1, far_more, variables // 3)
    hubs = frozenset(name for name, met in neighbours.items() if len(met) >= least)
    return hubs if len(hubs) * 5 <= variables else frozenset()
