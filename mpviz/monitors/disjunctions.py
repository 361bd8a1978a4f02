"""Steps on core past formulas that turn on O. An O of a disjunction costs one latch, however wide it is.

So every junction is read as a disjunction here: `H a & H b` is `!(O !a | O !b)`, which is `!O(!a | !b)`.
"""

from collections import defaultdict
from collections.abc import Callable, Generator, Iterable, Sequence

from mpviz.logic.formula import TRUE, Formula, Op, disj, each, neg, rebuild, recurse
from mpviz.logic.normal import disjuncts, is_sometime, span
from mpviz.monitors.pieces import inside_prefix


def _is_once(node: Formula) -> bool:
    return is_sometime(node, Op.SINCE)


def _is_disjunction(node: Formula) -> bool:
    return node.op is Op.OR or (node.op is Op.NOT and node.arg.op is Op.AND)


def _parts(formulas: Sequence[Formula]) -> dict[Formula, Sequence[Formula]]:
    """Each subformula with its parts, innermost first. A negated leaf is a leaf, and an O has its disjuncts."""

    def rule(node: Formula) -> Generator[Formula, Sequence[Formula], Sequence[Formula]]:
        parts: Sequence[Formula] = node.args
        if not node.past or inside_prefix(node):
            parts = []
        elif _is_disjunction(node) or _is_once(node):
            parts = disjuncts(node.args[1] if _is_once(node) else node)
        elif node.op is Op.AND:
            parts = [neg(node)]
        yield from each(parts)
        return parts

    found: dict[Formula, Sequence[Formula]] = {}
    for formula in formulas:
        recurse(rule, formula, found)
    return found


def _with_parts(node: Formula, parts: Sequence[Formula]) -> Formula:
    if _is_disjunction(node):
        return disj(parts)
    if _is_once(node):
        return span(Op.SINCE, TRUE, disj(parts))
    return neg(parts[0]) if node.op in (Op.AND, Op.NOT) else rebuild(node, parts)


def replace_leaves(formulas: Sequence[Formula], replace: Callable[[Formula], Formula]) -> list[Formula]:
    """Equivalent formulas, if `replace` gives for an LTLf formula a past one that is equivalent to its leaf.

    It gets each in the sign in which it is a disjunct, so that an O in its answer can share a latch.
    """
    new: dict[Formula, Formula] = {}
    for node, parts in _parts(formulas).items():
        if ltlf := inside_prefix(node):
            new[node] = replace(ltlf)
        else:
            changed = any(new[part] is not part for part in parts)
            new[node] = _with_parts(node, [new[part] for part in parts]) if changed else node
    return [new[formula] for formula in formulas]


def share_latches(formulas: Sequence[Formula]) -> list[Formula]:
    """Equivalent formulas with fewer Os: `O a | O b` and `O(O a | b)` are both `O(a | b)`."""
    structure = _parts(formulas)
    readers: dict[Formula, set[Formula]] = defaultdict(set)
    for node, parts in structure.items():
        for part in filter(_is_once, parts):
            readers[part].add(node)

    new: dict[Formula, Formula] = {}
    for node, old in structure.items():
        parts = [new[part] for part in old]
        onces = [part for part in old if _is_once(part)]
        if _is_once(node) and onces:
            new[node] = _once(parts)
        elif _is_disjunction(node) and len(onces) > 1:
            # Os with the same readers can always be one. Any others join them only where that takes no new latch.
            groups = defaultdict(list)
            merges_all = any(len(readers[once]) == 1 for once in onces)
            for once in onces:
                groups[merges_all or frozenset(readers[once])].append(new[once])
            new[node] = disj([*map(_once, groups.values()), *(new[part] for part in old if not _is_once(part))])
        else:
            new[node] = node if parts == list(old) else _with_parts(node, parts)
    return [new[formula] for formula in formulas]


def _once(cases: Iterable[Formula]) -> Formula:
    return span(Op.SINCE, TRUE, disj(case.args[1] if _is_once(case) else case for case in cases))


def decisive_values(formulas: Sequence[Formula], chosen: Callable[[Formula], bool]) -> dict[Formula, bool | None]:
    """Each leaf, with the value after which no formula depends on it any more, if there is one.

    That is so if it is read only as a disjunct of Os, always in one sign. Only the `chosen` Os count.
    """
    signs: dict[Formula, set[bool | None]] = defaultdict(set)
    for node, parts in [(TRUE, formulas), *_parts(formulas).items()]:
        for part in filter(inside_prefix, parts):
            leaf = part.arg if part.op is Op.NOT else part
            signs[leaf].add(leaf is part if _is_once(node) and chosen(node) else None)
    return {leaf: found.pop() if len(found) == 1 else None for leaf, found in signs.items()}
