"""The sources of specs that are given part by part, combined, or changed."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from mpviz.errors import InputError, suggestion
from mpviz.formats.files import parameter_list
from mpviz.formats.names import name_list
from mpviz.formats.source import Entry, Source
from mpviz.logic.formula import FALSE, TRUE, Formula, Op, fold, junction, neg, rebuild, substitute, var
from mpviz.specs.parts import Outline, Part, fresh_name, made_up_name
from mpviz.synthesis.problem import Problem

Formulas = str | Mapping[str, str] | Iterable[str]

_ARGUMENTS = ("formula", "inputs", "outputs", "first", "logic", "dialect", "assume", "parameters")


def entries(formulas: Formulas | None, assumed: bool) -> tuple[Entry, ...]:
    """The parts of a dict, of a list, or of one formula."""
    argument = "assume" if assumed else "a formula"
    if formulas is None:
        return ()
    if isinstance(formulas, Mapping):
        names = name_list(list(formulas), "the keys of a dict of parts") or ()
        if len(names) < len(formulas):
            raise InputError("two parts have names that differ only in how an accent is encoded")
        return tuple(Entry(name, _text(text), assumed) for name, text in zip(names, formulas.values()))
    if not isinstance(formulas, Iterable) or isinstance(formulas, bytes | set | frozenset):
        raise InputError(f"{argument} must be text, or a list or dict of texts, not {type(formulas).__name__}")
    listed = [formulas] if isinstance(formulas, str) else formulas
    return tuple(Entry(made_up_name(assumed, number), _text(text), assumed) for number, text in enumerate(listed, 1))


def _text(text: str | Part) -> str:
    return str(text.alone) if isinstance(text, Part) else text


def given(source: Source, formula: Formulas, assume: Formulas | None) -> Source:
    """`source` with the formula and the assumptions that `Spec` was called with."""
    if formula is None:
        raise InputError("a formula must be text, or a list or dict of texts, not NoneType")
    text, parts = (formula, ()) if isinstance(formula, str) else (None, entries(formula, False))
    return source._replace(text=text, entries=(*entries(assume, True), *parts), shape=None, kind="spec")


def source_of(outline: Outline, inputs: Iterable[str], outputs: Iterable[str], first: str) -> Source:
    source = Source(None, tuple(inputs), tuple(outputs), first)
    return source._replace(
        entries=tuple(part.entry(source.declared) for part in outline.parts.values()),
        shape=None if outline.is_usual else str(outline.shape),
    )


def negated(problem: Problem) -> Source:
    outline = Outline(problem.outline.parts.values(), neg(problem.outline.shape))
    return source_of(outline, problem.inputs, problem.outputs, problem.first)


def combined(op: Op, left: Problem, right: Problem) -> Source:
    """Both keep their parts. Where two different parts have one name, the second gets a number."""
    if left.first != right.first:
        raise InputError(
            f"the {left.first} moves first in one spec and the {right.first} in the other; use replace(first=…) on one"
        )
    disputed = sorted({*left.inputs} & {*right.outputs} | {*left.outputs} & {*right.inputs})
    if disputed:
        raise InputError(f"{', '.join(map(repr, disputed))}: an input in one spec cannot be an output in the other")
    parts, renamed = dict(left.outline.parts), {}
    taken = {**right.outline.parts, **parts}
    for name, part in right.outline.parts.items():
        renamed[name] = name if parts.get(name, part) == part else fresh_name(name, taken)
        parts[renamed[name]] = taken[renamed[name]] = replace(part, name=renamed[name])
    shape = Formula(op, left.outline.shape, substitute(right.outline.shape, lambda name: var(renamed[name])))
    assumed = [{part for part in side.outline.parts.values() if part.assumed} for side in (left, right)]
    is_usual = op is Op.AND and left.outline.is_usual and right.outline.is_usual and assumed[0] == assumed[1]
    inputs, outputs = dict.fromkeys(left.inputs + right.inputs), dict.fromkeys(left.outputs + right.outputs)
    return source_of(Outline(parts.values(), None if is_usual else shape), inputs, outputs, left.first)


def changed(source: Source, problem: Problem, parts: Mapping[str, str | None], changes: Mapping[str, Any]) -> Source:
    """What `Spec.replace` does."""
    known = [*_ARGUMENTS, *problem.outline.parts]
    if name := next((name for name in changes if name not in known), None):
        raise InputError(
            f"'{name}' is neither an argument of Spec nor a part{suggestion(name, known)}; add one with parts="
        )
    if not isinstance(parts, Mapping):
        raise InputError(f"parts must map names to formulas, not be {type(parts).__name__}")
    parts = {**parts, **{name: text for name, text in changes.items() if name not in _ARGUMENTS}}
    source = source._replace(**{name: changes[name] for name in ("first", "logic", "dialect") if name in changes})
    if "parameters" in changes:
        source = source._replace(
            parameters=tuple((dict(source.parameters) | dict(parameter_list(changes["parameters"]))).items())
        )
    if source.kind == "tlsf" and (parts or changes.keys() & {"formula", "assume"}):
        source = Source(None, problem.inputs, problem.outputs, source.first or problem.first)
    if "inputs" in changes or "outputs" in changes:
        inputs, outputs = (name_list(changes.get(side), side) for side in ("inputs", "outputs"))
        if source.inputs is not None and source.outputs is not None and (inputs is None) != (outputs is None):
            rest = tuple(name for name in source.inputs + source.outputs if name not in (inputs or outputs or ()))
            inputs, outputs = (rest, outputs) if inputs is None else (inputs, rest)
        source = source._replace(inputs=inputs, outputs=outputs)
    assume = changes.get("assume") or ([] if "assume" in changes else None)
    if "formula" in changes:
        if parts:
            raise InputError("give formula= or parts, and not both")
        kept = [part.entry(source.declared) for part in problem.outline.parts.values() if part.assumed and part.named]
        source = given(source._replace(file=None, notes=()), changes["formula"], assume)
        return source._replace(entries=(*kept, *source.entries)) if assume is None else source
    return _with_parts(source, problem.outline, parts, assume) if parts or assume is not None else source


def _with_parts(source: Source, outline: Outline, changes: Mapping[str, str | None], assume: Formulas | None) -> Source:
    """`changes` rewrite, add or drop parts. `assume`, if given, takes the place of all the assumptions."""
    unknown = [name for name, text in changes.items() if text is None and name not in outline.parts]
    if unknown:
        raise InputError(f"there is no part '{unknown[0]}' to drop{suggestion(unknown[0], outline.parts)}")
    assumptions = entries(assume, True)
    kept = {
        name: part.entry(source.declared)
        for name, part in outline.parts.items()
        if changes.get(name, "") is not None and not (part.assumed and assume is not None)
    }
    survivors = set(kept)
    for entry in entries({name: text for name, text in changes.items() if text is not None}, False):
        old = kept.get(entry.name, entry)
        kept[entry.name] = entry._replace(assumed=old.assumed, named=old.named)
    shape = None
    if not outline.is_usual:
        added = [var(name) for name in kept if name not in survivors]
        shape = junction(Op.AND, [_without(outline.shape, survivors), *added])
        if assumptions:
            shape = Formula(Op.IMPLIES, junction(Op.AND, (var(entry.name) for entry in assumptions)), shape)
    return source._replace(
        text=None, kind="spec", entries=(*assumptions, *kept.values()), shape=str(shape) if shape else None
    )


def _without(shape: Formula, kept: set[str]) -> Formula:
    """A part that is dropped asks for nothing."""

    def rule(node: Formula, args: list[Formula]) -> Formula:
        if node.op is Op.VAR:
            return node if node.name in kept else TRUE
        if node.op is Op.IMPLIES and args[0] in (TRUE, FALSE):
            return args[1] if args[0] is TRUE else TRUE
        return junction(node.op, args) if node.op in (Op.AND, Op.OR) else rebuild(node, args)

    return fold(shape, rule)
