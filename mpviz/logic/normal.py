"""Normal forms of formulas."""

from collections.abc import Generator, Mapping, Sequence

from mpviz.logic.formula import (
    DUAL,
    FALSE,
    QUANTIFIERS,
    TRUE,
    Formula,
    Op,
    conj,
    disj,
    each,
    fold,
    neg,
    operands,
    rebuild,
    recurse,
)

Signed = tuple[Formula, bool]

FIRST = neg(Formula(Op.YESTERDAY, TRUE))
_LAST = neg(Formula(Op.NEXT, TRUE))


def positive(formula: Formula) -> Formula:
    """Positive normal form: only ∧ and ∨ above the quantifiers, with no nest of one of them. Constants stay."""

    def rule(signed: Signed) -> Generator[Signed, Formula, Formula]:
        node, sign = signed
        if node.op in QUANTIFIERS:
            return node if sign else Formula(DUAL[node.op], neg(node.arg))
        if node.op is Op.NOT:
            return (yield node.arg, not sign)
        if node.op is Op.GAME:
            return (yield node.arg, sign)
        if node.op in (Op.AND, Op.OR):
            return Formula(node.op if sign else DUAL[node.op], *(yield from each((arg, sign) for arg in node.args)))
        if node.op is Op.IMPLIES:
            return Formula(Op.OR if sign else Op.AND, (yield node.args[0], not sign), (yield node.args[1], sign))
        if node.op in (Op.IFF, Op.XOR):
            left, right = node.args
            same = sign == (node.op is Op.IFF)
            one = Formula(Op.AND, (yield left, True), (yield right, same))
            return Formula(Op.OR, one, Formula(Op.AND, (yield left, False), (yield right, not same)))
        return node if sign else neg(node)

    return flatten(recurse(rule, (formula, True), {}))


def flatten(formula: Formula) -> Formula:
    """Join each nest of ∧s, and of ∨s, into one."""

    def rule(node: Formula) -> Generator[Formula, Formula, Formula]:
        if node.op not in (Op.AND, Op.OR):
            return rebuild(node, (yield from each(node.args)))
        nested = any(arg.op is node.op for arg in node.args)
        args: list[Formula] = yield from each(operands(node, node.op) if nested else node.args)
        return Formula(node.op, *args) if len(args) > 1 else args[0]

    return recurse(rule, formula, {})


def core(formula: Formula) -> Formula:
    """An equivalent formula over ¬ ∧ ∨ ↔, X[!] U, and Y[!] S only, with constants folded."""
    stack = [formula]
    while stack:
        node = stack[-1]
        if node.core is None:
            if waiting := [arg for arg in node.args if arg.core is None]:
                stack += waiting
                continue
            result = _core(node, [_known(arg) for arg in node.args])
            node.core = result is node or result
        stack.pop()
    return _known(formula)


def _known(formula: Formula) -> Formula:
    return formula.core if isinstance(formula.core, Formula) else formula


def core_given(formula: Formula, values: Mapping[str, bool]) -> Formula:
    """The same, with some variables constant."""

    def rule(node: Formula, args: Sequence[Formula]) -> Formula:
        if node.op is Op.VAR:
            return node if node.name not in values else TRUE if values[node.name] else FALSE
        return _core(node, args)

    return fold(formula, rule)


def _core(node: Formula, args: Sequence[Formula]) -> Formula:
    match node.op:
        case Op.VAR:
            return node
        case Op.WRITTEN:
            return args[0]
        case Op.NOT:
            return neg(args[0])
        case Op.AND:
            return conj(args)
        case Op.OR:
            return disj(args)
        case Op.IMPLIES:
            return disj([neg(args[0]), args[1]])
        case Op.IFF:
            return iff(*args)
        case Op.XOR:
            return neg(iff(*args))
        case Op.NEXT | Op.YESTERDAY:
            return shift(node.op, args[0])
        case Op.WEAK_NEXT:
            return neg(shift(Op.NEXT, neg(args[0])))
        case Op.WEAK_YESTERDAY:
            return neg(shift(Op.YESTERDAY, neg(args[0])))
        case Op.LAST:
            return _LAST
        case Op.FIRST:
            return FIRST
        case Op.UNTIL | Op.SINCE:
            return span(node.op, *args)
        case Op.EVENTUALLY:
            return span(Op.UNTIL, TRUE, args[0])
        case Op.ONCE:
            return span(Op.SINCE, TRUE, args[0])
        case Op.ALWAYS:
            return neg(span(Op.UNTIL, TRUE, neg(args[0])))
        case Op.HISTORICALLY:
            return neg(span(Op.SINCE, TRUE, neg(args[0])))
        case Op.RELEASE:
            return neg(span(Op.UNTIL, neg(args[0]), neg(args[1])))
        case Op.WEAK_UNTIL:
            return neg(span(Op.UNTIL, neg(args[1]), conj(map(neg, args))))
        case Op.STRONG_RELEASE:
            return span(Op.UNTIL, args[1], conj(args))
        case op if (op in QUANTIFIERS or op in (Op.PREFIX, Op.COMPARISON)) and args[0] in (TRUE, FALSE):
            return args[0]
    return rebuild(node, args)


def iff(left: Formula, right: Formula) -> Formula:
    if left is right:
        return TRUE
    for one, other in ((left, right), (right, left)):
        if one in (TRUE, FALSE):
            return other if one is TRUE else neg(other)
    return Formula(Op.IFF, left, right)


def shift(op: Op, formula: Formula) -> Formula:
    """X[!] or Y[!]."""
    return FALSE if formula is FALSE else Formula(op, formula)


def span(op: Op, meanwhile: Formula, goal: Formula) -> Formula:
    """U or S."""
    if op is Op.UNTIL and meanwhile is TRUE and goal is _LAST:
        return TRUE
    if goal in (TRUE, FALSE) or meanwhile in (FALSE, goal) or (goal.op is op and goal.args[0] is meanwhile):
        return goal
    return Formula(op, meanwhile, goal)


def is_sometime(formula: Formula, op: Op) -> bool:
    """Whether a core formula is F ψ (for U) or O ψ (for S)."""
    return formula.op is op and formula.args[0] is TRUE


def disjuncts(formula: Formula) -> list[Formula]:
    """The parts of a core formula read as a disjunction, looking through ¬(a ∧ b)."""
    found: dict[Formula, bool] = {}
    stack = [formula]
    while stack:
        node = stack.pop()
        if node in found:
            continue
        found[node] = False
        if node.op is Op.OR:
            stack.extend(reversed(node.args))
        elif node.op is Op.NOT and node.arg.op is Op.AND:
            stack.extend(map(neg, reversed(node.arg.args)))
        else:
            found[node] = True
    return [node for node, is_part in found.items() if is_part]


def conjuncts(formula: Formula) -> list[Formula]:
    return [neg(part) for part in disjuncts(neg(formula))]
