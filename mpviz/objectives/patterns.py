"""Applying a user's rule, such as `GF a & G b => GF(a & H b)`, to an objective.

The rule's names stand for any formula of events. Its left side may match some of the operands of a longer ∧ or ∨, in
any order, so that rule takes `G x & GF !y & F z` to `GF(!y & H x) & F z`.
"""

from collections.abc import Iterator, Mapping, Sequence

from mpviz.budget import checkpoint
from mpviz.logic.formula import QUANTIFIERS, Formula, Op, fold, junction, neg, rebuild, subformulas, var
from mpviz.logic.normal import flatten

Bindings = Mapping[str, Formula]

_JUNCTIONS = (Op.AND, Op.OR)


def apply_rule(left: Formula, right: Formula, objective: Formula) -> Formula | None:
    """The objective with one match of `left` replaced, or None. Names that are the objective's own are tried first."""
    own = {node.name: node for node in subformulas(left) if node.op is Op.VAR}
    for start in (own, {}):
        for node in subformulas(objective, stop=QUANTIFIERS):
            if left.op in _JUNCTIONS and node.op is left.op:
                found = next(_match_some(left.args, node.args, start), None)
            else:
                found = next(((bindings, [node]) for bindings in _match(left, node, start)), None)
            if found:
                new = _instance(right, found[0])
                if node not in found[1]:
                    args = (new if arg is found[1][0] else arg for arg in node.args if arg not in found[1][1:])
                    new = junction(node.op, args)
                return flatten(_replaced(objective, node, new))
    return None


def _replaced(formula: Formula, old: Formula, new: Formula) -> Formula:
    def rule(node: Formula, args: list[Formula]) -> Formula:
        return new if node is old else rebuild(node, args) if args else node

    return fold(formula, rule, QUANTIFIERS)


def _instance(pattern: Formula, bindings: Bindings) -> Formula:
    def rule(node: Formula, args: list[Formula]) -> Formula:
        if node.op is Op.VAR:
            return bindings.get(node.name, var(node.name))
        return neg(args[0]) if node.op is Op.NOT else rebuild(node, args)

    return fold(pattern, rule)


def _match(pattern: Formula, node: Formula, bindings: Bindings) -> Iterator[Bindings]:
    checkpoint()
    if pattern.op is Op.NOT and pattern.arg.op is Op.VAR:
        pattern, node = pattern.arg, neg(node)
    if pattern.op is Op.VAR:
        if bindings.get(pattern.name, node) is node:
            yield {**bindings, pattern.name: node}
    elif pattern.op is node.op and len(pattern.args) == len(node.args):
        if pattern.op in _JUNCTIONS:
            yield from (found for found, _ in _match_some(pattern.args, node.args, bindings))
        else:
            yield from _match_all(pattern.args, node.args, bindings)


def _match_all(patterns: Sequence[Formula], nodes: Sequence[Formula], bindings: Bindings) -> Iterator[Bindings]:
    if not patterns:
        yield bindings
        return
    for found in _match(patterns[0], nodes[0], bindings):
        yield from _match_all(patterns[1:], nodes[1:], found)


def _match_some(
    patterns: Sequence[Formula], nodes: Sequence[Formula], bindings: Bindings
) -> Iterator[tuple[Bindings, list[Formula]]]:
    """Each pattern with a node of its own, and the nodes that were used."""
    if not patterns:
        yield bindings, []
        return
    for node in nodes:
        for found in _match(patterns[0], node, bindings):
            for rest, used in _match_some(patterns[1:], [other for other in nodes if other is not node], found):
                yield rest, [node, *used]
