"""A Spectra file as a strict spec in PPLTL+. The environment moves first.

    A(H e -> s) & ((A e & AE Je1 & …) -> (AE Js1 & …))

e and s are each player's initial and safety constraints, said in the past tense. So `G p` is judged a step late.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

from mpviz.errors import InputError, LimitError
from mpviz.formats.declarations import completed
from mpviz.formats.partition import partition
from mpviz.formats.reading import Reading
from mpviz.formats.source import Source
from mpviz.formats.spectra.constraints import Constraint, Constraints
from mpviz.formats.spectra.expressions import Names, Translator, own_name
from mpviz.formats.spectra.meanings import Meanings
from mpviz.formats.spectra.syntax import Declaration, Node, declarations, kind, names_in, span, word
from mpviz.logic.formula import TRUE, Formula, Op, conj, var, verbatim
from mpviz.logic.hints import Hint
from mpviz.logic.parser import Span
from mpviz.logic.values.declarations import Declarations, Definition
from mpviz.logic.values.evaluation import Evaluator
from mpviz.specs.model import Model, by_name
from mpviz.specs.parts import Part, fresh_name
from mpviz.specs.strict import linked

_COMMENT = re.compile(r"(?://|--)[^\n]*|/\*[\s\S]*?\*/")
_REFUSALS = {
    "WEIGHT": "weights make an energy game, which is beyond PPLTL+",
    "EXISTENTIAL": "existential guarantees (GE and GEF) speak of several plays, which is beyond PPLTL+",
}


def read(source: Source) -> Reading:
    if source.logic not in (None, "ppltl"):
        raise InputError(f"Spectra is read as PPLTL+, and not as {source.logic!r}")
    try:
        return _File(source).reading()
    except RecursionError:
        raise LimitError("an expression nests too deep for Spectra's reader, whose limit is Python's stack") from None


class _File:
    def __init__(self, source: Source) -> None:
        self._source, self._hints = source, list[Hint]()
        self._by_kind: dict[str, list[Declaration]] = {}
        for declaration in declarations(source):
            tree = declaration.tree
            for own in tree.children if kind(tree) in ("defines", "regexps") else [tree]:
                self._by_kind.setdefault(kind(own), []).append(declaration._replace(tree=own))
        for refused in self._all("refused"):
            token = refused.tree.children[-2]
            if kind(token) in _REFUSALS:
                raise refused.error(_REFUSALS[kind(token)], token)
            self._hints.append(Hint("A regtest constrains nothing, and was not run.", flips=False))
        self._defined = self._named("define", "predicate")
        self._stateful = self._named("monitor", "counter")
        enums = (t for d in self._all("variable", "typedef", "monitor") for t in d.tree.find_data("enum"))
        taken = {
            *self._named("variable"),
            *self._defined,
            *self._stateful,
            *(n for enum in enums for n in names_in(enum)),
        }
        self._names = Names(self._named("typedef"), self._named("pattern"), self._defined, taken)

    def _all(self, *kinds: str) -> list[Declaration]:
        return [declaration for own in kinds for declaration in self._by_kind.get(own, ())]

    def _named(self, *kinds: str) -> dict[str, Declaration]:
        """A file's own takes the place of one that it imports."""
        named: dict[str, Declaration] = {}
        for declaration in self._all(*kinds):
            token = next(child for child in declaration.tree.children if kind(child) == "NAME")
            before = named.get(word(token))
            if (
                before
                and before.file is declaration.file
                and (before.tree != declaration.tree or "typedef" not in kinds)
            ):
                raise declaration.error(f"'{word(token)}' is declared twice", token)
            named[word(token)] = declaration
        return named

    def _definitions(self) -> Iterator[tuple[str, Definition]]:
        for name, declaration in self._defined.items():
            translator, body = Translator(declaration, self._names), declaration.tree.children[-1]
            is_predicate = kind(declaration.tree) == "predicate"
            parameters = (
                tuple(word(typed.children[1]) for typed in declaration.tree.children[1].children)
                if is_predicate
                else ()
            )
            for element, node in _elements(own_name(name), body):
                formula = translator.expression(node, {parameter: var(parameter) for parameter in parameters})
                yield element, Definition(parameters, formula, False, translator.parsed(formula))

    def _reached(self, declaration: Declaration) -> set[str]:
        """The monitors and counters that a constraint speaks of, directly or not."""
        inner = {**self._names.patterns, **self._named_regexps, **self._defined, **self._stateful}
        found = set(names_in(declaration.tree.children[-1]))
        for name in (queue := list(found)):
            if name in inner:
                if name not in self._mentions:
                    self._mentions[name] = set(names_in(inner[name].tree))
                queue += self._mentions[name] - found
                found |= self._mentions[name]
        return found & self._stateful.keys()

    def reading(self) -> Reading:
        found = completed(Declarations(definitions=dict(self._definitions())), [], dict(self._source.parameters))
        constants = Evaluator(found)
        self._named_regexps, self._mentions = self._named("regexp"), dict[str, set[str]]()
        stated: dict[str, tuple[Declaration, Constraint]] = {}
        users: dict[str, list[str]] = {}
        counts = {"asm": 0, "gar": 0}
        labels = {word(label): None for d in self._all("constraint") if (label := d.tree.children[1])}
        for declaration in self._all("constraint"):
            player, label, _ = declaration.tree.children
            counts[side := "asm" if word(player)[0] == "a" else "gar"] += 1
            stem = word(label) if label else f"{side}{counts[side]}"
            stem = fresh_name(stem, {**stated, **labels}) if stem in stated or not label else stem
            reader, reached = Constraints(declaration, self._names, constants), self._reached(declaration)
            for subscript, local in reader.instances():
                name = fresh_name(stem + subscript, stated)
                stated[name] = declaration, reader.constraint(name, local, self._named_regexps)
                for stateful in reached:
                    users.setdefault(stateful, []).append(name)
        machines = {
            name: (declaration, getattr(Constraints(declaration, self._names, constants), kind(declaration.tree))())
            for name, declaration in self._stateful.items()
            if name in users
        }
        self._hints += (
            Hint(
                f"No asm or gar depends on the {kind(declaration.tree)} '{name}', so it is left out, as Spectra does.",
                flips=False,
            )
            for name, declaration in self._stateful.items()
            if name not in users
        )
        return self._assembled(found, constants, stated, machines, users)

    def _assembled(
        self,
        found: Declarations,
        constants: Evaluator,
        stated: Mapping[str, tuple[Declaration, Constraint]],
        machines: Mapping[str, tuple[Declaration, Constraint]],
        users: Mapping[str, list[str]],
    ) -> Reading:
        owned = [
            (word(d.tree.children[0]), Constraints(d, self._names, constants).declared()) for d in self._all("variable")
        ]
        owned += [("aux", variable) for _, own in (*machines.values(), *stated.values()) for variable in own.variables]
        sides = [("input" if owner[0] in "ei" else "output", item) for owner, item in owned]
        found = completed(found, sides, {})
        hidden = [name for name, (owner, _) in zip(found.items, owned) if owner[0] == "a"]
        found = replace(
            found,
            inputs=found.inputs or (),
            outputs=found.outputs or (),
            auxiliary=frozenset(e for name in hidden for e in found.elements(name)),
        )
        meanings, parts, spans = Meanings(found), list[Part](), dict[str, list[Span]]()

        def add(name: str, formula: Formula, declaration: Declaration, node: Node, **fields: object) -> None:
            start, end = span(node)
            written = " ".join(_COMMENT.sub(" ", declaration.file.text[start:end]).split()).rstrip("; ")
            parts.append(Part(name, verbatim(formula, written), "ppltl", **fields))  # type: ignore[arg-type]
            spans[name] = [span(declaration.tree)]

        for name, (declaration, own) in stated.items():
            assumed, body = word(declaration.tree.children[0])[0] == "a", declaration.tree.children[2]
            for argument in own.arguments:
                meanings.check(argument)
            is_strict = not assumed and any(rule.kind != "GF" for rule in own.rules)
            add(
                name,
                meanings.of(own.rules, assumed),
                declaration,
                body,
                assumed=assumed,
                unless=() if is_strict else None,
            )
            if own.auxiliary:
                add(f"{name}.rules", meanings.of(own.auxiliary), declaration, body, unless=(), serves=(name,))
        for name, (declaration, own) in machines.items():
            add(
                f"{name}.rules",
                meanings.of(own.auxiliary),
                declaration,
                declaration.tree,
                unless=(),
                serves=tuple(users[name]),
            )
        if not parts:
            parts, spans = [Part("gar1", TRUE, "ppltl")], {"gar1": []}
        assumptions = [part for part in parts if part.assumed]
        strict = [var(part.name) for part in parts if part.unless is not None]
        goals = conj(var(part.name) for part in parts if part.unless is None and not part.assumed)
        promise = Formula(Op.IMPLIES, conj(var(part.name) for part in assumptions), goals) if assumptions else goals
        inputs, outputs = partition((), self._source, (), found)
        model = Model(
            linked(by_name(parts), assumptions), inputs, outputs, "environment", conj([*strict, promise]), None, found
        )
        return Reading(model, self._source, (), self._hints, spans, declares=True, sets_order=True)


def _elements(name: str, node: Node) -> Iterator[tuple[str, Node]]:
    if kind(node) != "table":
        yield name, node
    for index, child in enumerate(node.children if kind(node) == "table" else ()):
        yield from _elements(f"{name}[{index}]", child)
