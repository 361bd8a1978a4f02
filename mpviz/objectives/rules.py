"""The rewrite rules of the simplifier. Each makes one pass over an objective in positive normal form.

Every rule keeps the set of plays that satisfy the objective, so a strategy for the result wins the original. A rewrite
that keeps only the verdict has no place here: its strategy would need a repair that the other rules know nothing of.

A folded local event is written in the past tense: `H d` is "d has held so far" and `O c` is "c has been seen". Both are
eventually constant, which is why they can move into a GF or FG atom.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from mpviz.logic.formula import (
    DUAL,
    FALSE,
    LOCAL,
    QUANTIFIERS,
    TRUE,
    Formula,
    Op,
    atoms,
    fold,
    junction,
    neg,
    operands,
    rebuild,
    subformulas,
    variables,
)
from mpviz.monitors.monitor import so_far
from mpviz.objectives.condition import complement

_JUNCTIONS = (Op.AND, Op.OR)
_STRONGEST_FIRST = (Op.SAFETY, Op.PERSISTENCE, Op.RECURRENCE, Op.GUARANTEE)
_MERGES = {Op.AND: (Op.PERSISTENCE, Op.SAFETY), Op.OR: (Op.RECURRENCE, Op.GUARANTEE)}
_MOST_COMPARED = 64
_DEEPEST_SPLIT = 8


@dataclass(frozen=True)
class Facts:
    """What a spec knows about its events. An objective on its own knows none of it."""

    repeats: Mapping[str, Formula] = field(default_factory=dict)  # an earlier event, or its negation
    constants: Mapping[str, Formula] = field(default_factory=dict)
    inputs: Mapping[str, Iterable[str]] = field(default_factory=dict)
    outputs: Mapping[str, Iterable[str]] = field(default_factory=dict)


def _at_junctions(formula: Formula, rewrite: Callable[[Op, list[Formula]], Iterable[Formula]]) -> Formula:
    """Rewrite the operands of every ∧ and ∨ above the atoms, bottom-up."""

    def rule(node: Formula, args: list[Formula]) -> Formula:
        if node.op in _JUNCTIONS:
            return junction(node.op, rewrite(node.op, [part for arg in args for part in operands(arg, node.op)]))
        return rebuild(node, args) if args else node

    return fold(formula, rule, QUANTIFIERS)


def repeats(formula: Formula, facts: Facts) -> Formula:
    """A repeated component is one event, and x ∧ x = x."""

    def rule(node: Formula, args: list[Formula]) -> Formula:
        if node.op in _JUNCTIONS:
            distinct = dict.fromkeys(args)
            return Formula(node.op, *distinct) if len(distinct) > 1 else args[0]
        if node.op is Op.VAR:
            return facts.repeats.get(node.name, node)
        return neg(args[0]) if node.op is Op.NOT else rebuild(node, args)

    return fold(formula, rule)


def constants(formula: Formula, facts: Facts) -> Formula:
    """⊤ and ⊥ are evaluated away, and x ∧ ¬x = ⊥."""

    def rule(node: Formula, args: list[Formula]) -> Formula:
        if node.op in _JUNCTIONS:
            present = set(args)
            clash = any((complement(arg) if arg.op in QUANTIFIERS else neg(arg)) in present for arg in args)
            return junction(DUAL[node.op], []) if clash else junction(node.op, args)
        if node.op is Op.VAR:
            return facts.constants.get(node.name, node)
        if node.op in (*QUANTIFIERS, Op.ONCE, Op.HISTORICALLY, Op.GAME) and args[0] in (TRUE, FALSE):
            return args[0]
        return neg(args[0]) if node.op is Op.NOT else rebuild(node, args)

    return fold(formula, rule)


def absorption(formula: Formula, _: Facts) -> Formula:
    """x ∧ (x ∨ y) = x, where G p implies FG p implies GF p implies F p."""

    def rewrite(op: Op, parts: list[Formula]) -> list[Formula]:
        # An operand matters only where its siblings are true, under ∧, or false, under ∨.
        known = {part if op is Op.AND else complement(part): part for part in parts if part.op in QUANTIFIERS}

        def follows(atom: Formula, ignoring: Formula) -> bool:
            stronger = (Formula(q, atom.arg) for q in _STRONGEST_FIRST[: _STRONGEST_FIRST.index(atom.op) + 1])
            return any(known.get(premise, ignoring) is not ignoring for premise in stronger)

        def decide(node: Formula, part: Formula) -> Formula:
            if node.op not in QUANTIFIERS:
                return node
            return TRUE if follows(node, part) else FALSE if follows(complement(node), part) else node

        parts = [
            junction(part.op, (decide(arg, part) for arg in part.args)) if part.op in _JUNCTIONS else decide(part, part)
            for part in parts
        ]
        inner = {part: set(part.args) for part in parts if part.op is DUAL[op]}
        if len(inner) > _MOST_COMPARED:
            return parts
        return [part for part in parts if not (part in inner and any(args < inner[part] for args in inner.values()))]

    return _at_junctions(formula, rewrite)


def split(formula: Formula, facts: Facts) -> Formula:
    """Conjuncts that share no output, and disjuncts that share no input, are games of their own."""

    def divide(node: Formula, depth: int) -> Formula:
        if node.op in _JUNCTIONS and depth < _DEEPEST_SPLIT:
            owned = facts.outputs if node.op is Op.AND else facts.inputs
            groups = _connected(node.args, lambda part: (name for event in variables(part) for name in owned[event]))
            if len(groups) > 1:
                return Formula(node.op, *(divide(junction(node.op, group), depth + 1) for group in groups))
        return Formula(Op.GAME, node) if depth else node

    already = any(node.op is Op.GAME for node in subformulas(formula, stop=QUANTIFIERS))
    return formula if already or not facts.outputs else divide(formula, 0)


def _connected(parts: Sequence[Formula], names: Callable[[Formula], Iterable[str]]) -> list[list[Formula]]:
    leader = list(range(len(parts)))

    def find(part: int) -> int:
        while leader[part] != part:
            leader[part] = leader[leader[part]]
            part = leader[part]
        return part

    first_user: dict[str, int] = {}
    for number, part in enumerate(parts):
        for name in names(part):
            leader[find(number)] = find(first_user.setdefault(name, number))
    groups: dict[int, list[Formula]] = {}
    for number, part in enumerate(parts):
        groups.setdefault(find(number), []).append(part)
    return list(groups.values())


def _uses(formula: Formula) -> Counter[Formula]:
    """How often each atom, or its complement, is an operand."""
    found = [arg for node in subformulas(formula, stop=QUANTIFIERS) if node.op in _JUNCTIONS for arg in node.args]
    return Counter(atom for arg in found if arg.op in QUANTIFIERS for atom in (arg, complement(arg)))


def _join(op: Op, predicates: Iterable[Formula]) -> Formula:
    return junction(op, (part for predicate in predicates for part in operands(predicate, op)))


def merge(formula: Formula, _: Facts) -> Formula:
    """FG a ∧ FG b = FG(a ∧ b) and GF a ∨ GF b = GF(a ∨ b); likewise G under ∧ and F under ∨."""
    uses = _uses(formula)

    def rewrite(op: Op, parts: list[Formula]) -> list[Formula]:
        for quantifier in _MERGES[op]:
            # An atom that is needed elsewhere would stay, so merging it would add an event.
            group = dict.fromkeys(part for part in parts if part.op is quantifier and uses[part] <= 1)
            if len(group) > 1:
                merged = Formula(quantifier, _join(op, (atom.arg for atom in group)))
                parts = [merged if part in group else part for part in parts]
        return parts

    return _at_junctions(formula, rewrite)


def fold_local(formula: Formula, _: Facts) -> Formula:
    """A local event settles, so it can move into GF or FG: GF a ∧ G d = GF(a ∧ H d)."""
    uses = _uses(formula)
    memory: dict[Formula, Formula] = {}  # for each part with only local atoms, its eventually constant predicate

    def alone(node: Formula) -> Formula:
        if node.op not in _JUNCTIONS or node not in memory:
            return node
        only_safety = all(atom.op is Op.SAFETY for atom in atoms(node))
        return Formula(Op.RECURRENCE if only_safety else Op.PERSISTENCE, memory[node])

    def rule(node: Formula, args: list[Formula]) -> Formula:
        if node.op in LOCAL:
            memory[node] = so_far(node)
        if node.op not in _JUNCTIONS:
            return Formula(Op.GAME, alone(args[0])) if node.op is Op.GAME else node
        local, rest = [arg for arg in args if arg in memory], [arg for arg in args if arg not in memory]
        settled = _join(node.op, (memory[part] for part in local))
        if not rest:
            memory[node] = settled
            return node
        if local:
            natural = _MERGES[node.op][0]
            # A host that is needed elsewhere stays there, so it costs an event. So would an atom of its own.
            hosts = [part for part in rest if part.op in QUANTIFIERS]
            host = min(hosts, key=lambda atom: (uses[atom] > 1, atom.op is not natural), default=None)
            if host is None:
                rest.insert(0, Formula(natural, settled))
            else:
                rest[rest.index(host)] = Formula(host.op, _join(node.op, [host.arg, settled]))
        return junction(node.op, rest)

    return alone(fold(formula, rule, QUANTIFIERS))


RULES: Mapping[str, Callable[[Formula, Facts], Formula]] = {
    "repeats": repeats,
    "constants": constants,
    "absorption": absorption,
    "split": split,
    "merge": merge,
    "fold": fold_local,
}
RETIRED_RULES = ("mirror",)  # `without=` accepts these names, to no effect
