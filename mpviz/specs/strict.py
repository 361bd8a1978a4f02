"""Strict semantics, as in GR(1): an invariant of the system must hold for as long as the environment keeps its own.

Such a requirement is `φ W ¬ψ`, where `G ψ` are the assumptions that its `unless` names. No other assumption excuses it,
so in the shape it stands outside the implication.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from mpviz.logic.formula import TRUE, Formula, Op, conj, neg, operands, variables
from mpviz.logic.ltl.shapes import BOUNDED, Shapes
from mpviz.specs.parts import Part


def linked(parts: Mapping[str, Part], new: Sequence[Part] = ()) -> dict[str, Part]:
    """With each strict requirement released by its assumptions as they now stand, and by the `new` invariants."""
    invariants = {name: p.formula.arg for name, p in parts.items() if p.assumed and p.formula.op is Op.ALWAYS}
    added = [part.name for part in new if part.name in invariants and Shapes().levels(part.formula.arg) == BOUNDED]

    def link(part: Part) -> Part:
        if part.unless is None or part.formula.op not in (Op.ALWAYS, Op.WEAK_UNTIL):
            return part
        names = tuple(name for name in dict.fromkeys([*part.unless, *added]) if name in invariants)
        kept, own = conj(invariants[name] for name in names), part.formula.args[0]
        formula = Formula(Op.ALWAYS, own) if kept is TRUE else Formula(Op.WEAK_UNTIL, own, neg(kept))
        return replace(part, formula=formula, unless=names)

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
