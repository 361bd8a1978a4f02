"""Which logic a text is in."""

from mpviz.errors import require_choice
from mpviz.logic.formula import Formula, Op, fold, rebuild
from mpviz.logic.ltl.rules import mixture
from mpviz.logic.mistakes import needs_a_quantifier
from mpviz.logic.parser import Parsed, as_keyword
from mpviz.logic.printing import text
from mpviz.specs.logics import FINITE_LOGICS, LOGICS

_FINITE = (Op.LAST, Op.NEXT, Op.WEAK_NEXT)


def choose_logic(parsed: Parsed, logic: str | None) -> str | None:
    """The logic of all the components, or None if each has its own."""
    if logic is not None:
        require_choice("logic", logic, FINITE_LOGICS)
    for places in parsed.components:
        if places.future is not None and places.past is not None:
            cause = "one component cannot mix future (LTLf) and past (PPLTL) operators; give each its own quantifier"
            cause += as_keyword(places.past) or as_keyword(places.future)
            raise parsed.error(cause, max(places.future.position, places.past.position))
        if logic is not None and (foreign := places.past if logic == "ltlf" else places.future) is not None:
            kind = "past" if logic == "ltlf" else "future"
            raise parsed.error(
                f"this is a {kind} operator, but the logic is {LOGICS[logic]}{as_keyword(foreign)}", foreign.position
            )
    if logic is not None or not (parsed.formula.future and parsed.formula.past):
        return logic or ("ltlf" if parsed.formula.future else "ppltl")
    for places in parsed.components:
        if places.future is None and places.past is None:
            cause = (
                "this component has no temporal operator, and the others mix LTLf (which would read the first step) "
                "with PPLTL (the last). Use one logic and give logic=, or add an operator, as in F(a & last)"
            )
            raise parsed.error(cause, places.start)
    return None


def as_ltl(parsed: Parsed, asked_for: bool) -> Formula:
    """The LTL formula of a text. Unless LTL was `asked_for`, an operator for finite traces shows that it is none."""
    finite = [
        token
        for token in parsed.keywords.values()
        if token.op in _FINITE or (token.window and token.window.step is Op.NEXT)
    ]
    refused = [token for token in finite if token.op is Op.LAST or not asked_for]
    if refused:
        token = refused[0]
        cause = "an infinite play has no last step" if asked_for else needs_a_quantifier(token.text)
        raise parsed.error(cause + as_keyword(token), token.position)
    formula = parsed.formula
    if mixed := mixture(formula):
        past = parsed.components[0].past
        assert past is not None
        cause = (
            f"{text(mixed, width=80)} mixes past and future operators. In LTL, a past formula can stand only under G, "
            f"F, GF or FG, with no future operator inside{as_keyword(past)}"
        )
        raise parsed.error(cause, parsed.spans[mixed][0][0] if mixed in parsed.spans else past.position)
    return fold(formula, _with_plain_next) if finite else formula


def _with_plain_next(node: Formula, args: list[Formula]) -> Formula:
    return Formula(Op.LTL_NEXT, *args) if node.op in (Op.NEXT, Op.WEAK_NEXT) else rebuild(node, args)
