"""The logics, and formulas with the choice of one built in.

A *typed* formula is as the user wrote it. Its *meaning* has every component as a past formula, with LTLf standing
inside `Op.PREFIX`, so that it no longer matters which logic was chosen.
"""

from mpviz.logic.formula import QUANTIFIERS, Formula, Op, atoms, conj, fold, map_atoms, rebuild

FINITE_LOGICS = {"ltlf": "LTLf", "ppltl": "PPLTL"}
LOGICS = {**FINITE_LOGICS, "ltl": "LTL"}


def tense(component: Formula) -> str | None:
    """The logic that its operators call for, if any. The past may stand inside the future."""
    return "ltlf" if component.future else "ppltl" if component.past else None


def tenses(formula: Formula) -> set[str | None]:
    return set(map(tense, atoms(formula)))


def in_logic(component: Formula, logic: str | None) -> Formula:
    """A component as a past formula."""
    return Formula(Op.PREFIX, component) if component.future or logic == "ltlf" else component


def with_logic(formula: Formula, logic: str | None) -> Formula:
    def rule(node: Formula, args: list[Formula]) -> Formula:
        if node.op in QUANTIFIERS:
            return Formula(node.op, in_logic(node.arg, logic))
        return args[0] if node.op is Op.WRITTEN else rebuild(node, args)

    return fold(formula, rule, QUANTIFIERS)


def at_the_last_step(quantifier: Op, condition: Formula) -> Formula:
    """The LTLf+ component that says what the PPLTL+ one with no temporal operator does."""
    if quantifier in (Op.SAFETY, Op.GUARANTEE):
        return Formula(quantifier, Formula(Op.ALWAYS if quantifier is Op.SAFETY else Op.EVENTUALLY, condition))
    return Formula(quantifier, Formula(Op.EVENTUALLY, conj([condition, Formula(Op.LAST)])))


def without_logic(meaning: Formula) -> Formula:
    """A typed formula that has this meaning when its operators alone decide the logic."""
    found = {tense(atom.arg.arg if atom.arg.op is Op.PREFIX else atom.arg) for atom in atoms(meaning)}

    def typed(atom: Formula) -> Formula:
        is_ltlf = atom.arg.op is Op.PREFIX
        body = atom.arg.arg if is_ltlf else atom.arg
        if not body.future and is_ltlf and (body.past or "ppltl" in found or "ltlf" not in found):
            return Formula(Op.SAFETY, Formula(Op.IMPLIES, Formula(Op.FIRST), body))
        if not body.temporal and not is_ltlf and "ltlf" in found:
            return at_the_last_step(atom.op, body)
        return Formula(atom.op, body)

    return map_atoms(meaning, typed)
