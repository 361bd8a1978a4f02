"""Which logic a text is in."""

from mpviz.errors import require_choice
from mpviz.logic.formula import FUTURE, PAST, Formula, Op, atoms, fold, rebuild, subformulas
from mpviz.logic.mistakes import needs_a_quantifier
from mpviz.logic.parser import Parsed
from mpviz.specs.logics import FINITE_LOGICS, LOGICS, tense

_FINITE = (Op.LAST, Op.NEXT, Op.WEAK_NEXT)


def choose_logic(parsed: Parsed, logic: str | None) -> str | None:
    """The logic of all the components, or None if each has its own."""
    _require_no_future_in_the_past(parsed)
    if logic is not None:
        require_choice("logic", logic, FINITE_LOGICS)
    formula = parsed.formula
    if logic in (None, tense(formula)) and not (formula.future and formula.past):
        return logic or tense(formula) or "ppltl"
    components = atoms(formula) if parsed.kind == "spec" else [formula]
    tenses = {component: tense(component) for component in components}
    if logic is not None:
        if foreign := next((component for component, own in tenses.items() if own not in (None, logic)), None):
            kind, operators = ("past", PAST) if logic == "ltlf" else ("future", FUTURE)
            node = next(node for node in subformulas(foreign, stop=operators) if node.op in operators)
            cause = f"this has a {kind} operator, but the logic is {LOGICS[logic]}{_advice(parsed, foreign, node)}"
            raise parsed.error_at(cause, foreign, node)
        return logic
    if "ppltl" not in tenses.values():
        return "ltlf"
    if undecided := next((component for component, own in tenses.items() if own is None), None):
        cause = (
            "this component has no temporal operator, and the others mix LTLf (which would read the first step) "
            "with PPLTL (the last). Use one logic and give logic=, or add an operator, as in F(a & last)"
        )
        raise parsed.error_at(cause, undecided)
    return None


def as_ltl(parsed: Parsed, asked_for: bool) -> Formula:
    """The LTL formula of a text. Unless LTL was `asked_for`, an operator for finite traces shows that it is none."""
    _require_no_future_in_the_past(parsed)
    if parsed.is_plain and not any(token.op in _FINITE for token in parsed.keywords.values()):
        return parsed.formula
    finite = [node for node in subformulas(parsed.formula) if node.op in _FINITE]
    for node in finite:
        if node.op is Op.LAST or not asked_for:
            cause = "an infinite play has no last step" if asked_for else needs_a_quantifier(node.op.value)
            raise parsed.error_at(cause + _advice(parsed, node, node), node)
    return fold(parsed.formula, _with_plain_next) if finite else parsed.formula


def _with_plain_next(node: Formula, args: list[Formula]) -> Formula:
    return Formula(Op.LTL_NEXT, *args) if node.op in (Op.NEXT, Op.WEAK_NEXT) else rebuild(node, args)


def _require_no_future_in_the_past(parsed: Parsed) -> None:
    for node in subformulas(parsed.formula) if parsed.formula.future and parsed.formula.past else ():
        if node.op in PAST and node.future:
            raise parsed.error_at("a past operator cannot have the future inside it; the other way round is fine", node)


def _advice(parsed: Parsed, component: Formula, node: Formula) -> str:
    if node.op in (Op.LAST, Op.FIRST):
        word = next((word for word, token in parsed.keywords.items() if token.op is node.op), node.op.value)
        return f"; if '{word}' is a variable, put it in quotes"
    return "; for x' = x + 1, write x = prev(x) + 1" if component.future and "'" in parsed.keywords else ""
