"""Whether a change that makes a spec realizable does so for a good reason."""

from collections.abc import Callable
from dataclasses import replace

from mpviz.analysis.sharing import assumed
from mpviz.analysis.variants import Variants
from mpviz.logic.formula import FALSE, Formula, Op, conj, neg, substitute, var, variables
from mpviz.specs.model import Model
from mpviz.specs.parts import Part
from mpviz.specs.sides import own_side, unstrict
from mpviz.specs.strict import unlinked
from mpviz.synthesis.problem import Problem
from mpviz.synthesis.solution import Solution


def _wanted(model: Model) -> Formula:
    """What a play satisfies if both players keep their side."""
    plain = replace(model, parts={name: unstrict(part) for name, part in model.parts.items()})
    return conj([assumed(model), plain.meaning_of(model.shape)])


def _breaking(model: Model) -> Formula:
    """The system breaks an assumption. It may not cheat on the auxiliary variables that one reads."""
    own = own_side(model, "environment")
    rules = (part.meaning for part in model.parts.values() if not own.keys().isdisjoint(part.serves))
    return conj([*rules, neg(conj(own.values()))])


def can_be_kept(before: Variants, after: Problem, new: Formula = FALSE) -> bool:
    """Whether the environment can keep all its assumptions, with the `new` ones, whatever the system does.

    If it could not before the change, it must keep the new ones, and all against a system that keeps its strict parts.
    """

    def wins(formula: Formula) -> bool:
        same = (after.inputs, after.first) == (before.problem.inputs, before.problem.first)
        return before.wins(formula) if same else Solution(replace(after, formula=formula)).realizable

    def if_strict(name: str) -> Formula:
        return var(name) if parts[name].assumed or parts[name].unless is not None else FALSE

    model, parts = after.model, after.model.parts
    if model.assumes_nothing:
        return True
    if not before.wins(_breaking(before.problem.model)):
        return not wins(_breaking(model))
    strict = model.meaning_of(substitute(model.shape, if_strict))
    return (new is FALSE or not wins(neg(new))) and not wins(conj([strict, neg(assumed(model))]))


def idle(variants: Variants, after: Model, new: Formula, is_busy: Callable[[Part], bool]) -> tuple[str, ...]:
    """The requirements that the `new` assumptions leave with nothing to do. `is_busy` rules out most at little cost."""
    before, read = variants.problem.model, _tied_to(new, variants.problem.model)
    core = [variants.requirements[literal] for literal in variants.core]

    def is_idle(part: Part) -> bool:
        rules = [unstrict(other) for other in before.parts.values() if part.name in other.serves]
        if part not in core and read.isdisjoint(variables(*map(unlinked, [part, *rules]))):
            return False
        if is_busy(part):
            return False
        # The assumptions alone now see to it, from some step on.
        kept = conj(rule.meaning for rule in rules)
        for duty in _duties(unstrict(part)):
            if variants.possible(assumed(after), kept, neg(duty)):
                return part in core and _is_never_triggered(variants, part, after)
            if variants.possible(assumed(before), kept, neg(duty)):
                return True
        return False

    return tuple(name for name, part in before.stated.items() if not part.assumed and is_idle(part))


def _tied_to(new: Formula, model: Model) -> set[str]:
    """Its variables, and those that a chain of assumptions links to them."""
    read, ties = set(variables(new)), [set(variables(part.formula)) for part in model.parts.values() if part.assumed]
    while more := [tie for tie in ties if tie & read and tie - read]:
        read = read.union(*more)
    return read


def _duties(part: Part) -> list[Formula]:
    """An invariant from some step on, and then the part itself."""
    if part.logic == "ltl" and part.formula.op is Op.ALWAYS:
        return [part.piece(Formula(Op.EVENTUALLY, part.formula)).meaning, part.meaning]
    return [Formula(Op.PERSISTENCE, part.meaning.arg)] * (part.meaning.op is Op.SAFETY) + [part.meaning]


def _is_never_triggered(variants: Variants, part: Part, model: Model) -> bool:
    """For `G(p -> q)`, where p reads an input: p could recur, and on the plays that meet the spec it cannot."""
    formula = part.formula
    if part.logic != "ltl" or formula.op is not Op.ALWAYS or formula.arg.op is not Op.IMPLIES:
        return False
    trigger = part.piece(Formula(Op.ALWAYS, Formula(Op.EVENTUALLY, formula.arg.arg)))
    reads_inputs = not set(variants.problem.inputs).isdisjoint(variables(trigger.formula))
    before = assumed(variants.problem.model)
    return (
        reads_inputs
        and not variants.possible(_wanted(model), trigger.meaning)
        and variants.possible(before, trigger.meaning)
    )
