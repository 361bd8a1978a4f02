"""A Spectra file as a strict spec in PPLTL+. The environment moves first.

    A(H e -> s) & ((A e & AE Je1 & …) -> (AE Js1 & …))

e and s are each player's initial and safety constraints, said in the past tense. So `G p` is judged a step late.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from mpviz.errors import InputError, LimitError
from mpviz.formats.declarations import completed
from mpviz.formats.partition import partition
from mpviz.formats.reading import Reading
from mpviz.formats.source import Source
from mpviz.formats.spectra.constraints import Constraint, Constraints
from mpviz.formats.spectra.expressions import definitions, own_name
from mpviz.formats.spectra.meanings import Meanings
from mpviz.formats.spectra.names import Names
from mpviz.formats.spectra.standalone import standalone
from mpviz.formats.spectra.syntax import Declaration, declarations, kind, span, word, written
from mpviz.logic.formula import TRUE, verbatim
from mpviz.logic.hints import Hint
from mpviz.logic.parser import Span
from mpviz.logic.snippet import Snippet
from mpviz.logic.values.declarations import Declarations
from mpviz.logic.values.evaluation import Evaluator
from mpviz.specs.model import Model, by_name
from mpviz.specs.parts import Part, fresh_name, rules_name
from mpviz.specs.strict import linked, strict_shape

_INPUTS, _AUXILIARY = ("env", "envvar", "in", "input"), ("aux", "auxvar")
_REFUSALS = {
    "WEIGHT": "weights make an energy game, which is beyond PPLTL+",
    "EXISTENTIAL": "existential guarantees (GE and GEF) speak of several plays, which is beyond PPLTL+",
}


class _Stated(NamedTuple):
    """An asm or a gar, for one choice of its parameters. Or a monitor or a counter, with the names of its `users`."""

    name: str
    declaration: Declaration
    constraint: Constraint
    users: tuple[str, ...] = ()


def read(source: Source) -> Reading:
    if source.logic not in (None, "ppltl"):
        raise InputError(f"Spectra is read as PPLTL+, and not as {source.logic!r}")
    try:
        return _read(source)
    except RecursionError:
        raise LimitError("an expression nests too deep for Spectra's reader, whose limit is Python's stack") from None


def _read(source: Source) -> Reading:
    own, imported = declarations(source)
    hints = [_ignored(declaration) for declaration in own if kind(declaration.tree) == "refused"]
    names = Names(own, imported)
    parameters = {own_name(name): value for name, value in source.parameters}
    defined = completed(Declarations(definitions=dict(definitions(names))), [], parameters)
    constants = Evaluator(defined)

    constraints = list(_constraints([d for d in own if kind(d.tree) == "constraint"], names, constants))
    machines = list(_machines(constraints, names, constants))
    declared = _with_variables(defined, [*machines, *constraints], names, constants)
    parts = by_name(list(_parts(constraints, machines, Meanings(declared))) or [Part("gar1", TRUE, "ppltl")])
    parts = linked(parts, [part for part in parts.values() if part.assumed])
    model = Model(parts, *partition((), source, (), declared), "environment", strict_shape(parts), None, declared)

    hints += _left_out(names, machines)
    if not constraints:
        hints.append(Hint("This file has no asm or gar, so it asks for nothing.", flips=False))
    spans: dict[str, list[Span]] = {name: [] for name in parts}
    spans |= {stated.name: [span(stated.declaration.tree)] for stated in constraints}
    spans |= {rules_name(machine.name): [span(machine.declaration.tree)] for machine in machines}
    text = standalone(Snippet.whole(source.text).text, names, dict(source.parameters))
    return Reading(model, source, (), hints, spans, declares=True, sets_order=True, standalone=text)


def _ignored(declaration: Declaration) -> Hint:
    """Only a regtest can be, as it has no bearing on the verdict."""
    keyword = declaration.tree.children[-2]
    if kind(keyword) in _REFUSALS:
        raise declaration.error(_REFUSALS[kind(keyword)], keyword)
    return Hint("A regtest constrains nothing, and was not run.", flips=False)


def _is_assumed(constraint: Declaration) -> bool:
    return word(constraint.tree.children[0]) in ("asm", "assumption")


def _constraints(found: Sequence[Declaration], names: Names, constants: Evaluator) -> Iterator[_Stated]:
    """One with no label is named by its place, as `gar3`. A label that is used again gets a number."""
    labels = {word(label): None for declaration in found if (label := declaration.tree.children[1])}
    taken: dict[str, None] = {}
    counts = {"asm": 0, "gar": 0}
    for declaration in found:
        label, side = declaration.tree.children[1], "asm" if _is_assumed(declaration) else "gar"
        counts[side] += 1
        stem = word(label) if label else f"{side}{counts[side]}"
        if not label or stem in taken:
            stem = fresh_name(stem, taken | labels)
        taken[stem] = None
        reader = Constraints(declaration, names, constants)
        for subscript, local in reader.instances():
            yield _Stated(stem + subscript, declaration, reader.constraint(stem + subscript, local))


def _machines(constraints: Sequence[_Stated], names: Names, constants: Evaluator) -> Iterator[_Stated]:
    """The monitors and counters that some constraint depends on. Spectra drops the others."""
    needs = {stated.name: names.machines_under(stated.declaration) for stated in constraints}
    for name, declaration in names.machines.items():
        if users := tuple(user for user, needed in needs.items() if name in needed):
            reader = Constraints(declaration, names, constants)
            rules = reader.monitor() if kind(declaration.tree) == "monitor" else reader.counter()
            yield _Stated(name, declaration, rules, users)


def _left_out(names: Names, machines: Sequence[_Stated]) -> Iterator[Hint]:
    kept = {machine.name for machine in machines}
    for name, declaration in names.machines.items():
        if name not in kept:
            what = f"the {kind(declaration.tree)} '{name}'"
            yield Hint(f"No asm or gar depends on {what}, so it is left out, as Spectra does.", flips=False)


def _with_variables(
    defined: Declarations, stated: Sequence[_Stated], names: Names, constants: Evaluator
) -> Declarations:
    """Those that the file declares, and then the auxiliary ones of its machines, patterns and triggers."""
    owned = [(word(d.tree.children[0]), Constraints(d, names, constants).declared()) for d in names.variables.values()]
    owned += [("aux", variable) for own in stated for variable in own.constraint.variables]
    found = completed(defined, [("input" if owner in _INPUTS else "output", item) for owner, item in owned], {})
    hidden = (name for name, (owner, _) in zip(found.items, owned) if owner in _AUXILIARY)
    auxiliary = frozenset(element for name in hidden for element in found.elements(name))
    return replace(found, inputs=found.inputs or (), outputs=found.outputs or (), auxiliary=auxiliary)


def _parts(constraints: Sequence[_Stated], machines: Sequence[_Stated], meanings: Meanings) -> Iterator[Part]:
    """All that the system must keep in every step is strict: `unless` gets the assumptions when they are linked."""
    reserved = {rules_name(machine.name): None for machine in machines}
    for name, declaration, own, _ in constraints:
        assumed, words = _is_assumed(declaration), written(declaration, declaration.tree.children[2])
        for argument in own.arguments:
            meanings.check(argument)
        is_strict = not assumed and any(rule.kind != "GF" for rule in own.rules)
        formula = verbatim(meanings.of(own.rules, assumed), words)
        yield Part(name, formula, "ppltl", assumed, unless=() if is_strict else None)
        if own.auxiliary:
            formula = verbatim(meanings.of(own.auxiliary), f"the memory of {words}")
            yield Part(fresh_name(rules_name(name), reserved), formula, "ppltl", unless=(), serves=(name,))
    for name, declaration, own, users in machines:
        formula = verbatim(meanings.of(own.auxiliary), written(declaration, declaration.tree))
        yield Part(rules_name(name), formula, "ppltl", unless=(), serves=users)
