"""A spec as plain LTL, for Spot.

Spot has no past operators, so each past subformula becomes a helper variable, which `definitions` pins to its value.
Helpers are outputs. An LTLf component has an LTL form only in the common shapes below.
"""

from typing import NamedTuple

from mpviz.logic.formula import BOOLEAN, Formula, Op, fold, subformulas

_TENSE = {Op.SAFETY: "G", Op.GUARANTEE: "F", Op.RECURRENCE: "GF", Op.PERSISTENCE: "FG"}
_LAST = (Formula(Op.LAST), Formula(Op.WEAK_NEXT, Formula(Op.FALSE)))


class LTL(NamedTuple):
    formula: str
    definitions: str
    helpers: list


class _NoForm(Exception):
    pass


def _plain(node, args):
    if node.op is Op.VAR:
        return f'"{node.name}"'
    if len(args) > 1:
        return "(" + f" {node.op.value} ".join(args) + ")"
    return f"{'X' if node.op in (Op.NEXT, Op.WEAK_NEXT) else node.op.value}({args[0]})" if args else node.op.value


def as_typed(spec):
    """An LTL spec as it was written, not as it was translated; None if it is not LTL."""
    formula = spec.formula
    if any(node.op in _TENSE for node in subformulas(formula)) or formula.past:
        return None
    return LTL(fold(formula, _plain), "true", [])


def _is_safety(formula):
    """Whether a prefix fails the formula only when LTL says that it is violated already."""
    for node in subformulas(formula):
        negated = node.args[:1] if node.op in (Op.NOT, Op.IMPLIES) else node.args if node.op in (Op.IFF, Op.XOR) else ()
        if node.op not in (*BOOLEAN, Op.VAR, Op.ALWAYS, Op.WEAK_NEXT) or any(arg.temporal for arg in negated):
            return False
    return True


def _future(quantifier, body):
    if body.op is Op.EVENTUALLY and body.arg.op is Op.AND and body.arg.args[-1] in _LAST:  # F(p & last) is p, now
        now = body.arg.args[:-1]
        if not any(part.temporal for part in now):
            return f"{_TENSE[quantifier]}({' & '.join(fold(part, _plain) for part in now)})"
    if not body.temporal or (quantifier is Op.SAFETY and _is_safety(body)):
        return fold(body, _plain)
    raise _NoForm


def to_ltl(spec):
    """The LTL form, or None if a component has none here."""
    helpers = {}

    def before(value, initially):
        """A helper that holds the value of one step ago. `value` may refer to the helper as @."""
        name = helpers.setdefault((value, initially), f"helper{len(helpers)}")
        return name, value.replace("@", name)

    def rule(node, args):
        if node.op in _TENSE:
            return _future(node.op, node.arg.arg) if node.arg.op is Op.PREFIX else f"{_TENSE[node.op]}({args[0]})"
        if node.op in (Op.YESTERDAY, Op.WEAK_YESTERDAY, Op.FIRST):
            return before(args[0] if args else "false", node.op is not Op.YESTERDAY)[0]
        if node.op in (Op.SINCE, Op.ONCE):
            return before(f"({args[-1]} | ({args[0] if args[1:] else 'true'} & @))", False)[1]
        if node.op is Op.HISTORICALLY:
            return before(f"({args[0]} & @)", True)[1]
        return "" if node.op is Op.PREFIX else _plain(node, args)

    try:
        formula = fold(spec.problem.formula, rule, frozenset({Op.PREFIX}))
    except _NoForm:
        return None
    rules = [
        f"{'' if start else '!'}{name} & G(X {name} <-> {value.replace('@', name)})"
        for (value, start), name in helpers.items()
    ]
    return LTL(formula, f"({' & '.join(rules) or 'true'})", list(helpers.values()))
