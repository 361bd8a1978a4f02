"""The logics, and formulas with the choice of one built in.

A *typed* formula is as the user wrote it. Its *meaning* has every component as a past formula, with LTLf standing
inside `Op.PREFIX`, so that it no longer matters which logic was chosen.
"""

from mpviz.logic.formula import Formula, Op, conj, map_atoms

FINITE_LOGICS = {"ltlf": "LTLf", "ppltl": "PPLTL"}
LOGICS = {**FINITE_LOGICS, "ltl": "LTL"}


def in_logic(component: Formula, logic: str | None) -> Formula:
    """A component as a past formula."""
    return Formula(Op.PREFIX, component) if component.future or logic == "ltlf" else component


def with_logic(formula: Formula, logic: str | None) -> Formula:
    return map_atoms(formula, lambda atom: Formula(atom.op, in_logic(atom.arg, logic)))


def at_the_last_step(quantifier: Op, condition: Formula) -> Formula:
    """The LTLf+ component that says what the PPLTL+ one with no temporal operator does."""
    if quantifier in (Op.SAFETY, Op.GUARANTEE):
        return Formula(quantifier, Formula(Op.ALWAYS if quantifier is Op.SAFETY else Op.EVENTUALLY, condition))
    return Formula(quantifier, Formula(Op.EVENTUALLY, conj([condition, Formula(Op.LAST)])))


def without_logic(meaning: Formula) -> Formula:
    """A typed formula that has this meaning when its operators alone decide the logic."""
    plain = map_atoms(meaning, lambda atom: Formula(atom.op, atom.arg.arg if atom.arg.op is Op.PREFIX else atom.arg))

    def typed(atom: Formula) -> Formula:
        is_ltlf = atom.arg.op is Op.PREFIX
        body = atom.arg.arg if is_ltlf else atom.arg
        if not body.temporal and is_ltlf and (plain.past or not plain.future):
            return Formula(Op.SAFETY, Formula(Op.IMPLIES, Formula(Op.FIRST), body))
        if not body.temporal and not is_ltlf and plain.future:
            return at_the_last_step(atom.op, body)
        return Formula(atom.op, body)

    return map_atoms(meaning, typed)
