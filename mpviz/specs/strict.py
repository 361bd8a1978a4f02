"""Strict semantics, as in GR(1): an invariant of the system must hold for as long as the environment keeps its own.

Such a requirement is `φ W ¬ψ` in LTL, and `A(H ψ -> φ)` in PPLTL+, where the assumptions that its `unless` names say
that ψ always holds. No other assumption excuses it, so in the shape it stands outside the implication.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache

from mpviz.logic.formula import TRUE, Formula, Op, conj, neg, operands, var, variables, verbatim, words_of
from mpviz.logic.ltl.shapes import BOUNDED, Shapes
from mpviz.logic.tenses import always, at_first, look_ahead
from mpviz.specs.parts import Part

_KEPT = "the assumptions held so far"


def _bare(part: Part) -> Formula:
    return part.formula if words_of(part.formula) is None else part.formula.arg


def _invariant(part: Part, logic: str | None) -> Formula | None:
    """What an assumption says of every step, in a logic."""
    formula = _bare(part)
    if logic == "ltl":
        return formula.arg if formula.op is Op.ALWAYS else None
    if part.logic != "ltl":
        return formula.arg if formula.op is Op.SAFETY and not formula.future else None
    if formula.op is Op.ALWAYS and (ahead := look_ahead(formula.arg)) is not None:
        return always(formula.arg, ahead)
    return at_first(formula) if look_ahead(formula) == 0 else None


def unlinked(part: Part) -> Formula:
    """A strict requirement of PPLTL+ without its premise."""
    formula = _bare(part)
    if formula.op is Op.SAFETY and formula.arg.op is Op.IMPLIES and words_of(formula.arg.arg) == _KEPT:
        return Formula(Op.SAFETY, formula.arg.args[1])
    return formula


def linked(parts: Mapping[str, Part], new: Sequence[Part] = ()) -> dict[str, Part]:
    """With each strict requirement released by its assumptions as they now stand, and by the `new` invariants."""

    @cache
    def premise(unless: tuple[str, ...], logic: str | None) -> tuple[tuple[str, ...], Formula]:
        added = (
            part.name
            for part in new
            if logic != "ltl" or (part.formula.op is Op.ALWAYS and Shapes().levels(part.formula.arg) == BOUNDED)
        )
        assumed = (parts[name] for name in (*unless, *added) if name in parts and parts[name].assumed)
        found = {part.name: invariant for part in assumed if (invariant := _invariant(part, logic))}
        return tuple(found), conj(found.values())

    def link(part: Part) -> Part:
        if part.unless is None:
            return part
        (names, kept), formula = premise(part.unless, part.logic), unlinked(part)
        if formula.op in (Op.ALWAYS, Op.WEAK_UNTIL):
            own = formula.args[0]
            formula = Formula(Op.ALWAYS, own) if kept is TRUE else Formula(Op.WEAK_UNTIL, own, neg(kept))
        elif formula.op is not Op.SAFETY or formula.future:
            return part
        elif kept is not TRUE:
            so_far = verbatim(Formula(Op.HISTORICALLY, kept), _KEPT)
            formula = Formula(Op.SAFETY, Formula(Op.IMPLIES, so_far, formula.arg))
        words = words_of(part.formula)
        return replace(part, formula=formula if words is None else verbatim(formula, words), unless=names)

    return {name: link(part) for name, part in parts.items()}


def assuming(premise: Formula, shape: Formula, parts: Mapping[str, Part]) -> Formula:
    """The shape, with all but its strict requirements under one more premise."""

    def is_strict(node: Formula) -> bool:
        return any(parts[name].unless is not None for name in variables(node))

    if not is_strict(shape) or shape.op not in (Op.VAR, Op.AND, Op.IMPLIES):
        return Formula(Op.IMPLIES, premise, shape)
    if shape.op is Op.IMPLIES:
        return Formula(Op.IMPLIES, shape.args[0], assuming(premise, shape.args[1], parts))
    strict, rest = ([node for node in operands(shape, Op.AND) if is_strict(node) == side] for side in (True, False))
    kept = (node if node.op is Op.VAR else assuming(premise, node, parts) for node in strict)
    return conj([*kept, Formula(Op.IMPLIES, premise, conj(rest))])


def strict_shape(parts: Mapping[str, Part]) -> Formula:
    """The strict requirements, and: assumptions → the rest."""
    assumed = [var(name) for name, part in parts.items() if part.assumed]
    strict = [var(name) for name, part in parts.items() if part.unless is not None]
    rest = conj(var(name) for name, part in parts.items() if part.unless is None and not part.assumed)
    return conj([*strict, Formula(Op.IMPLIES, conj(assumed), rest) if assumed else rest])


def is_gr(parts: Mapping[str, Part], shape: Formula) -> bool:
    """Whether this is GR(1)'s form in PPLTL+, in which every invariant of the system is strict."""
    return {part.logic for part in parts.values() if part.unless is not None} == {"ppltl"} and shape is strict_shape(
        parts
    )


def as_gr(part: Part) -> Part:
    """A new requirement for such a spec: strict if it is initial or an invariant, and else under the assumptions."""
    invariant = None if part.logic == "ltlf" else _invariant(part, "ppltl")
    if invariant is None:
        return replace(part, unless=None)
    return replace(part, formula=verbatim(Formula(Op.SAFETY, invariant), str(part.formula)), logic="ppltl", unless=())
