"""Specs made from other specs."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from mpviz.errors import InputError, suggestion
from mpviz.logic.formula import FALSE, TRUE, Formula, Op, conj, fold, junction, neg, rebuild, substitute, var
from mpviz.specs.model import Model, by_name
from mpviz.specs.parts import Part, fresh_name


def negated(model: Model) -> Model:
    return replace(model, combination=neg(model.shape), whole=None)


def combined(op: Op, left: Model, right: Model) -> Model:
    """Both keep their parts. Where two different parts have one name, the second gets a number."""
    if left.first != right.first:
        raise InputError(
            f"the {left.first} moves first in one spec and the {right.first} in the other; use replace(first=…) on one"
        )
    disputed = sorted({*left.inputs} & {*right.outputs} | {*left.outputs} & {*right.inputs})
    if disputed:
        raise InputError(f"{', '.join(map(repr, disputed))}: an input in one spec cannot be an output in the other")
    parts, renamed = dict(left.parts), {}
    taken = {**right.parts, **parts}
    for name, part in right.parts.items():
        renamed[name] = name if parts.get(name, part) == part else fresh_name(name, taken)
        parts[renamed[name]] = taken[renamed[name]] = replace(part, name=renamed[name])
    shape = Formula(op, left.shape, substitute(right.shape, lambda name: var(renamed[name])))
    assumed = [{part for part in side.parts.values() if part.assumed} for side in (left, right)]
    is_usual = op is Op.AND and left.is_usual and right.is_usual and assumed[0] == assumed[1]
    inputs, outputs = dict.fromkeys(left.inputs + right.inputs), dict.fromkeys(left.outputs + right.outputs)
    return Model(by_name(parts.values()), tuple(inputs), tuple(outputs), left.first, None if is_usual else shape)


def with_parts(model: Model, changes: Mapping[str, Part | None], assumptions: Sequence[Part] = ()) -> Model:
    """`changes` rewrite parts, drop them, or add requirements. The new `assumptions` are for the whole spec."""
    if name := next((name for name, part in changes.items() if part is None and name not in model.parts), None):
        raise InputError(f"there is no part '{name}' to drop{suggestion(name, model.parts)}")
    kept = {name: part for name, part in {**model.parts, **changes}.items() if part}
    shape = None
    if not model.is_usual:
        added = (var(name) for name in kept if name not in model.parts)
        shape = conj([_without(model, model.parts.keys() - kept.keys()), *added])
        if assumptions:
            shape = Formula(Op.IMPLIES, conj(var(part.name) for part in assumptions), shape)
    return replace(model, parts=by_name([*assumptions, *kept.values()]), combination=shape, whole=None)


def _without(model: Model, dropped: set[str]) -> Formula:
    """A part that is dropped asks for nothing."""

    def rule(node: Formula, args: list[Formula]) -> Formula:
        if node.op is Op.VAR:
            return TRUE if node.name in dropped else node
        if node.op is Op.IMPLIES and args[0] in (TRUE, FALSE):
            return args[1] if args[0] is TRUE else TRUE
        return junction(node.op, args) if node.op in (Op.AND, Op.OR) else rebuild(node, args)

    return fold(model.shape, rule)
