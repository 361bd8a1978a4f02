"""Specs made from other specs."""

from collections.abc import Generator, Mapping, Sequence
from dataclasses import replace

from mpviz.errors import InputError, suggestion
from mpviz.logic.formula import (
    FALSE,
    TRUE,
    Formula,
    Op,
    conj,
    disj,
    each,
    expanded,
    junction,
    neg,
    recurse,
    substitute,
    var,
    variables,
    words_of,
)
from mpviz.logic.normal import Signed, positive
from mpviz.logic.printing import text
from mpviz.logic.values.declarations import Declarations
from mpviz.logic.values.encoding import word_of
from mpviz.specs.logics import LOGICS, tenses
from mpviz.specs.model import Model, by_name
from mpviz.specs.parts import Part, fresh_name, rules_name
from mpviz.specs.strict import as_gr, assuming, is_gr, linked, strict_shape, unlinked


def negated(model: Model) -> Model:
    """The rules of auxiliary variables stay in force, or else breaking one would satisfy the opposite of any spec."""
    rules = [name for name, part in model.parts.items() if part.serves]
    shape = conj([*map(var, rules), neg(_without(model, set(rules)))]) if rules else neg(model.shape)
    return replace(model, combination=shape, whole=None)


def declared_in_both(left: Model, right: Model) -> Declarations:
    declarations = left.declarations.joined(right.declarations)
    for side in (left, right):
        for name in (*side.inputs, *side.outputs) if declarations else ():
            if (kind := declarations.kind_of(name)) != side.declarations.kind_of(name):
                raise InputError(f"'{name}' is Boolean in one spec, and {kind} in the other")
    return declarations


def combined(op: Op, left: Model, right: Model) -> Model:
    """Both keep their parts. Where two different parts have one name, the second gets a number."""
    if left.first != right.first:
        raise InputError(
            f"the {left.first} moves first in one spec and the {right.first} in the other; use replace(first=…) on one"
        )
    disputed = sorted({*left.inputs} & {*right.outputs} | {*left.outputs} & {*right.inputs})
    if disputed:
        raise InputError(f"{', '.join(map(repr, disputed))}: an input in one spec cannot be an output in the other")
    for name in sorted(left.parts.keys() & right.parts.keys()):
        one, other = left.parts[name], right.parts[name]
        if one.serves and other.serves and expanded(unlinked(one)) is not expanded(unlinked(other)):
            stem = name.removesuffix(rules_name(""))
            raise InputError(f"'{stem}' has a different memory in each spec; give it another name in one")
    parts, renamed = dict(left.parts), {}
    taken = {**right.parts, **parts}
    for name, part in right.parts.items():
        renamed[name] = name if parts.get(name, part) == part else fresh_name(name, taken)
        taken[renamed[name]] = part
    for name, part in right.parts.items():
        unless = part.unless and tuple(renamed[other] for other in part.unless if other in renamed)
        serves = tuple(renamed[other] for other in part.serves if other in renamed)
        parts.setdefault(renamed[name], replace(part, name=renamed[name], unless=unless, serves=serves))
    shape = Formula(op, left.shape, substitute(right.shape, lambda name: var(renamed[name])))
    assumed = [{part for part in side.parts.values() if part.assumed} for side in (left, right)]
    is_usual = op is Op.AND and left.is_usual and right.is_usual and assumed[0] == assumed[1]
    inputs, outputs = dict.fromkeys(left.inputs + right.inputs), dict.fromkeys(left.outputs + right.outputs)
    declarations = declared_in_both(left, right)
    sides, buses = (tuple(inputs), tuple(outputs)), {**left.buses, **right.buses}
    return Model(by_name(parts.values()), *sides, left.first, None if is_usual else shape, None, declarations, buses)


def with_parts(model: Model, changes: Mapping[str, Part | None], assumptions: Sequence[Part] = ()) -> Model:
    """`changes` rewrite parts, drop them, or add requirements. The new `assumptions` are for the whole spec."""
    if name := next((name for name, part in changes.items() if part is None and name not in model.parts), None):
        raise InputError(f"there is no part '{name}' to drop{suggestion(name, model.parts)}")
    kept = {name: part for name, part in {**model.parts, **changes}.items() if part}
    kept = _serving(kept, [*filter(None, changes.values()), *assumptions])
    staying = {*kept, *(part.name for part in assumptions)}
    kept = {name: part for name, part in kept.items() if not part.serves or not staying.isdisjoint(part.serves)}
    if kept == model.parts and not assumptions:
        return model
    if is_gr(model.parts, model.shape):
        new = (part for part in changes.values() if part and not part.assumed and words_of(part.formula) is None)
        parts = by_name([*assumptions, *(kept | {part.name: as_gr(part) for part in new}).values()])
        parts = linked(parts, [part for part in parts.values() if part.assumed])
        return replace(model, parts=parts, combination=strict_shape(parts), whole=None)
    shape = None
    if not model.is_usual or any(part.unless is not None for part in kept.values()):
        added = (var(name) for name in kept if name not in model.parts)
        shape = conj([_without(model, model.parts.keys() - kept.keys()), *added])
        if assumptions:
            shape = assuming(conj(var(part.name) for part in assumptions), shape, kept)
    return replace(
        model, parts=linked(by_name([*assumptions, *kept.values()]), assumptions), combination=shape, whole=None
    )


def _serving(parts: Mapping[str, Part], new: Sequence[Part]) -> dict[str, Part]:
    """The rules of a variable serve each new part that reads it, directly or through other rules."""
    found = dict(parts)
    for part in new if any(other.serves for other in parts.values()) else ():
        for reader in (queue := [part]):
            for bit in variables(unlinked(reader)):
                rules = found.get(rules_name(word_of(bit)[0].partition("[")[0]))
                if rules and rules.serves and part.name not in (rules.name, *rules.serves):
                    found[rules.name] = replace(rules, serves=(*rules.serves, part.name))
                    queue.append(rules)
    return found


def _without(model: Model, dropped: set[str]) -> Formula:
    """An assumption that is dropped is granted. A requirement asks for nothing, even where it stands negated."""

    def rule(signed: Signed) -> Generator[Signed, Formula, Formula]:
        node, sign = signed
        if node.op is Op.VAR:
            return node if node.name not in dropped else TRUE if sign or model.parts[node.name].assumed else FALSE
        if node.op is Op.NOT:
            return neg((yield node.arg, not sign))
        if node.op is Op.IMPLIES:
            premise, rest = (yield node.args[0], not sign), (yield node.args[1], sign)
            return disj([neg(premise), rest]) if premise in (TRUE, FALSE) else Formula(Op.IMPLIES, premise, rest)
        if node.op in (Op.AND, Op.OR):
            return junction(node.op, (yield from each((arg, sign) for arg in node.args)))
        return (yield positive(node), sign) if node.args else node

    return recurse(rule, (model.shape, True), {})


def in_logic(model: Model, logic: str | None) -> Model:
    """The same formulas, read in another logic. With None, the operators of each named part decide."""

    def moved(part: Part) -> Part:
        found = tenses(part.formula)
        if logic is None:
            return replace(part, logic="ppltl") if part.named and found == {None} else part
        if (part.logic == "ltl") != (logic == "ltl") or found - {None, logic}:
            raise InputError(f"part '{part.name}' is not in {LOGICS[logic]}: {text(part.formula, width=80)}")
        return replace(part, logic=logic)

    return with_parts(model, {name: moved(part) for name, part in model.parts.items()})
