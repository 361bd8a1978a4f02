"""What formulas mean on traces and lassos, straight from the paper's definitions. No automaton is involved."""

from collections.abc import Collection, Iterable, Sequence
from functools import reduce
from operator import and_, or_

from mpviz.budget import checkpoint
from mpviz.errors import InputError
from mpviz.logic.formula import BOOLEAN, PAST, QUANTIFIERS, Formula, Op, fold, subformulas
from mpviz.logic.normal import core

Letter = Collection[str]


def letter(step: object) -> frozenset[str]:
    """A user's step, checked: the names that are true in it."""
    if isinstance(step, dict):
        step = [name for name, value in step.items() if value]
    names = list(step) if isinstance(step, Iterable) and not isinstance(step, str | bytes) else [None]
    if not all(isinstance(name, str) for name in names):
        raise InputError(f"a step is the set of names that are true in it, such as {{'req'}} or set(), not {step!r}")
    return frozenset(map(str, names))


def boolean_on_bits(op: Op, args: list[int], true: int) -> int:
    """A Boolean operator on bit sets."""
    match op:
        case Op.NOT:
            return true & ~args[0]
        case Op.AND | Op.TRUE | Op.COMPARISON:
            return reduce(and_, args, true)
        case Op.OR | Op.FALSE:
            return reduce(or_, args, 0)
        case Op.IMPLIES:
            return true & ~args[0] | args[1]
        case Op.XOR:
            return args[0] ^ args[1]
    return true & ~(args[0] ^ args[1])


def _future(formula: Formula, trace: Sequence[Letter]) -> int:
    """Bit e of the result: the prefix that ends at step e satisfies the formula. All prefixes are read at once."""
    nodes = list(subformulas(formula, stop=PAST))
    histories = {node: prefix_values(node, trace) for node in nodes if node.op in PAST}
    later = dict.fromkeys(nodes, 0)
    for position in reversed(range(len(trace))):
        checkpoint()
        true = (1 << len(trace)) - (1 << position)  # the prefixes that have this position
        now: dict[Formula, int] = {}
        for node in nodes:
            if node.op is Op.VAR:
                now[node] = true if node.name in trace[position] else 0
            elif node in histories:
                now[node] = true if histories[node][position] else 0
            elif node.op is Op.NEXT:
                now[node] = later[node.arg]
            elif node.op is Op.UNTIL:
                now[node] = now[node.args[1]] | now[node.args[0]] & later[node]
            else:
                now[node] = boolean_on_bits(node.op, [now[arg] for arg in node.args], true)
        later = now
    return later[formula]


def prefix_values(formula: Formula, trace: Sequence[Letter]) -> list[bool]:
    """For each non-empty prefix, whether it satisfies a past formula (LTLf goes inside `Op.PREFIX`)."""
    true = (1 << len(trace)) - 1

    def rule(node: Formula, args: list[int]) -> int:
        if node.op in BOOLEAN:
            return boolean_on_bits(node.op, args, true)
        if node.op is Op.VAR:
            return sum(1 << i for i, step in enumerate(trace) if node.name in step)
        if node.op is Op.PREFIX:
            return _future(node.arg, trace)
        if node.op is Op.YESTERDAY:
            return args[0] << 1 & true
        value = args[1]
        while (grown := value | value << 1 & args[0]) != value:
            value = grown
        return value

    bits = fold(core(formula), rule, frozenset({Op.PREFIX}))
    return [bool(bits >> i & 1) for i in range(len(trace))]


def atom_holds(atom: Formula, prefix: Sequence[Letter], loop: Sequence[Letter]) -> bool:
    """Whether a quantified formula holds on prefix·loop^ω."""
    if not loop:
        raise InputError("the loop of a lasso needs at least one step")
    # Temporal logic cannot count: with d nested operators it cannot tell d + 1 turns of a loop from more.
    nesting: int = fold(atom, lambda node, depths: max(depths, default=0) + node.temporal * (node.op not in BOOLEAN))
    values = prefix_values(atom.arg, [*prefix, *list(loop) * (nesting + 3)])
    if atom.op in (Op.RECURRENCE, Op.PERSISTENCE):
        values = values[-len(loop) :]
    return all(values) if atom.op in (Op.SAFETY, Op.PERSISTENCE) else any(values)


def holds(formula: Formula, prefix: Sequence[Letter], loop: Sequence[Letter]) -> bool:
    """Whether a Boolean combination of quantified formulas holds on prefix·loop^ω."""

    def rule(node: Formula, args: list[int]) -> int:
        if node.op in QUANTIFIERS:
            return int(atom_holds(node, prefix, loop))
        return args[0] if node.op is Op.GAME else boolean_on_bits(node.op, args, 1)

    return bool(fold(formula, rule, QUANTIFIERS))
