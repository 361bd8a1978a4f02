"""What a TLSF file says: its signals, its turn order, and a formula for each entry of its sections.

Standard:  INITIALLY → (PRESET ∧ ((G REQUIRE ∧ ASSUME) → (G ASSERT ∧ GUARANTEE)))
Strict:    INITIALLY → (PRESET ∧ (ASSERT W ¬REQUIRE) ∧ ((G REQUIRE ∧ ASSUME) → GUARANTEE))
"""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from mpviz.budget import limits
from mpviz.errors import InputError, suggestion
from mpviz.formats.partition import partition
from mpviz.formats.reading import Reading
from mpviz.formats.source import Source
from mpviz.formats.tlsf import values
from mpviz.formats.tlsf.evaluation import Evaluator
from mpviz.formats.tlsf.syntax import Definition, Enumeration, File, Node, Signal, parse
from mpviz.formats.tlsf.tokens import Token
from mpviz.formats.tlsf.values import Bus, Valuation
from mpviz.logic.formula import TRUE, Formula, Op, neg, var
from mpviz.logic.hints import Hint
from mpviz.logic.ltl.rules import Translator
from mpviz.logic.parser import Span
from mpviz.logic.snippet import Snippet
from mpviz.logic.values.encoding import Variable
from mpviz.specs.model import Model, by_name
from mpviz.specs.parts import Part
from mpviz.specs.strict import linked

_SECTIONS = ("INITIALLY", "PRESET", "REQUIRE", "ASSUME", "ASSERT", "GUARANTEE")
_ASSUMED = ("INITIALLY", "REQUIRE", "ASSUME")
_FIELDS = ("TITLE", "DESCRIPTION", "SEMANTICS", "TARGET", "TAGS")
_SEMANTICS = ("Mealy", "Moore", "Strict", "Finite")
_STEPS_PER_BIT = 10
_WIDEST_COUNTED_ENUM, _WIDEST_SHOWN_ENUM = 16, 8


class _Clause(NamedTuple):
    name: str
    formula: Formula
    assumed: bool
    span: Span


def read(source: Source) -> Reading:
    file = parse(Snippet.whole(source.text, source.file))
    semantics, hints = _semantics(file)
    scope = _Scope(file, dict(source.parameters), finite := "Finite" in semantics)
    if source.logic not in (None, "ltlf" if finite else "ltl"):
        raise InputError(f"the SEMANTICS of a TLSF file decide its logic, which here is not {source.logic!r}")
    entries: dict[str, list[_Clause]] = {}
    for section in _SECTIONS:
        entries[section] = [
            _Clause(f"{section.lower()}{number}", scope.formula(entry.node), section in _ASSUMED, entry[1:])
            for number, entry in enumerate(file.sections.get(section, ()), 1)
        ]
    entries["REQUIRE"] += scope.named_values(file.inputs, assumed=True)
    entries["ASSERT"] += scope.named_values(file.outputs, assumed=False)

    whole = {section: values.junction("&&", [clause.formula for clause in own]) for section, own in entries.items()}
    strict = "Strict" in semantics

    def lasting(section: str, formula: Formula, strict: bool) -> Formula:
        if section not in ("REQUIRE", "ASSERT") or formula is TRUE:
            return formula
        if section == "ASSERT" and strict and whole["REQUIRE"] is not TRUE:
            return Formula(Op.WEAK_UNTIL, formula, neg(whole["REQUIRE"]))
        return Formula(Op.ALWAYS, formula)

    shape = _assembled({section: [var(clause.name) for clause in own] for section, own in entries.items()}, strict)
    formula = _assembled({section: [lasting(section, part, strict)] for section, part in whole.items()}, strict)
    translator, clauses = Translator(), [clause for own in entries.values() for clause in own]
    spans = {clause.name: [clause.span] for clause in clauses}
    unless = {"ASSERT": tuple(clause.name for clause in entries["REQUIRE"])} if strict else {}
    parts = [
        Part(name, lasting(section, own, False), "ltl", assumed, True, translator, unless.get(section))
        for section in entries
        for name, own, assumed, _ in entries[section]
    ]
    if finite:  # one prefix has to meet all the entries, so they are one component
        formula, spans = Formula(Op.GUARANTEE, formula), {"finite": [clause.span for clause in clauses]}
    if finite or not parts:
        parts = [Part("finite", formula, "ltlf") if finite else Part("guarantee1", formula, "ltl")]
        shape, spans = var(parts[0].name), {parts[0].name: spans.get("finite", [])}
    declares = source.inputs is None and source.outputs is None
    sides = (scope.inputs, scope.outputs) if declares else partition(scope.inputs + scope.outputs, source)
    first, buses = "system" if "Moore" in semantics else "environment", scope.buses(file.inputs + file.outputs)
    model = Model(linked(by_name(parts)), *sides, first, shape, formula, buses=buses)
    return Reading(
        model, source, (), hints + scope.hints(), spans, sides == (scope.inputs, scope.outputs), sets_order=True
    )


def _assembled(parts: Mapping[str, list[Formula]], strict: bool) -> Formula:
    def both(*formulas: Formula) -> Formula:
        return values.junction("&&", formulas)

    always, excusable = (parts["ASSERT"], []) if strict else ([], parts["ASSERT"])
    promise = values.implication(both(*parts["REQUIRE"], *parts["ASSUME"]), both(*excusable, *parts["GUARANTEE"]))
    return values.implication(both(*parts["INITIALLY"]), both(*parts["PRESET"], *always, promise))


def _semantics(file: File) -> tuple[set[str], list[Hint]]:
    for name, (heading, _) in file.info.items():
        if name not in _FIELDS:
            raise file.snippet.error(f"INFO has no field '{name}'{suggestion(name, _FIELDS)}", heading.position)
    chosen: dict[str, set[str]] = {"SEMANTICS": set(), "TARGET": set()}
    for name, words in chosen.items():
        for token in file.info[name][1] if name in file.info else ():
            known = _SEMANTICS if name == "SEMANTICS" else _SEMANTICS[:2]
            words.add(word := token.text.capitalize())
            if word not in known:
                cause = f"{name} takes {', '.join(known)}, and not '{token.text[:40]}'{suggestion(token.text, known)}"
                raise file.snippet.error(cause, token.position)
            if {"Mealy", "Moore"} <= words:
                raise file.snippet.error(f"{name} cannot be both Mealy and Moore", token.position)
    kind, first = ("Moore", "system") if "Moore" in chosen["SEMANTICS"] else ("Mealy", "environment")
    effect = f"has no effect: the SEMANTICS are {kind}, so the {first} moves first unless you choose the turn order."
    return chosen["SEMANTICS"], [Hint(f"TARGET: {target} {effect}") for target in chosen["TARGET"] - {kind}]


class _Scope:
    """The names that a file declares."""

    def __init__(self, file: File, parameters: Mapping[str, int], finite: bool) -> None:
        self._snippet = file.snippet
        self._enums = {enum.name.text: enum for enum in file.definitions if isinstance(enum, Enumeration)}
        definitions = [*_overridden(file, parameters), *(d for d in file.definitions if isinstance(d, Definition))]
        labels = [label for enum in self._enums.values() for label, _ in enum.values]
        self._require_distinct(
            [item.name for item in (*file.parameters, *file.definitions, *file.inputs, *file.outputs)] + labels
        )
        self._evaluator = Evaluator(
            file.snippet, {definition.name.text: definition for definition in definitions}, finite
        )
        for enum in self._enums.values():
            self._declare_values(enum)
        self._variables: set[str] = set()
        self.inputs, self.outputs = (
            tuple(n for s in side for n in self._declare(s)) for side in (file.inputs, file.outputs)
        )

    def formula(self, node: Node) -> Formula:
        formula: Formula = self._evaluator.evaluate(node, Formula, "an entry")
        if formula.depth > limits.nesting:
            raise limits.exceeded("nesting", f"an entry nests {formula.depth:,} deep")
        return formula

    def named_values(self, signals: list[Signal], assumed: bool) -> Iterator[_Clause]:
        """A bus of an enum's type takes only the values that have names."""
        for signal in signals:
            if signal.enum and not _names_every_value(enum := self._enums[signal.enum.text]):
                known = self._evaluator.known
                cases = [values.apply("==", [known[signal.name.text], known[label.text]]) for label, _ in enum.values]
                span = signal.enum.position, signal.name.position + len(signal.name.text)
                yield _Clause(f"{signal.name.text}_values", values.junction("||", cases), assumed, span)

    def buses(self, signals: list[Signal]) -> dict[str, Variable]:
        """Those of an enum's type, for pictures to show by the names of its values."""
        found = (_shown(signal.name.text, self._enums[signal.enum.text]) for signal in signals if signal.enum)
        return {bus.name: bus for bus in found if bus and bus.name not in self._variables}

    def hints(self) -> list[Hint]:
        if self._evaluator.doubtful is None:
            return []
        line = self._snippet.error("", self._evaluator.doubtful).line
        return [Hint(f"Line {line}: a U b W c is read as a U (b W c), as syfco does. tlsf-tools reads (a U b) W c.")]

    def _require_distinct(self, names: list[Token]) -> None:
        seen = set()
        for name in sorted(names, key=lambda token: token.position):
            if name.text in seen:
                raise self._snippet.error(f"'{name.text}' is declared twice", name.position)
            seen.add(name.text)

    def _declare_values(self, enum: Enumeration) -> None:
        for label, patterns in enum.values:
            if odd := next((pattern for pattern in patterns if len(pattern.text) != _width(enum)), None):
                raise self._snippet.error(f"the first value of {enum.name.text} has {_width(enum)} bits", odd.position)
            self._evaluator.known[label.text] = Valuation(label.text, tuple(pattern.text for pattern in patterns))

    def _declare(self, signal: Signal) -> list[str]:
        name, position = signal.name.text, signal.name.position
        if signal.enum or signal.width:
            self._evaluator.known[name] = bus = Bus(name, self._indices(signal), signal.enum is not None)
            variables = [f"{name}_{index}" for index in bus.indices]
        else:
            self._evaluator.known[name], variables = var(name), [name]
        if clash := next((variable for variable in variables if variable in self._variables), None):
            raise self._snippet.error(f"'{clash}' would be both a signal and a bit of a bus; rename one", position)
        self._variables.update(variables)
        return variables

    def _indices(self, signal: Signal) -> range:
        if signal.enum and signal.enum.text not in self._enums:
            cause = (
                f"there is no enum '{signal.enum.text}'{suggestion(signal.enum.text, self._enums)}; is a ';' missing?"
            )
            raise self._snippet.error(cause, signal.enum.position)
        if signal.enum:
            return range(_width(self._enums[signal.enum.text]))
        assert signal.width is not None
        ends = signal.width.args if signal.width.kind == ".." else (signal.width,)
        *start, stop = (self._evaluator.evaluate(end, int, "a bus's width") for end in ends)
        low, high = (start[0], stop + 1) if start else (0, stop)
        if not 0 <= low <= high:
            raise self._snippet.error(
                f"the bus {signal.name.text} cannot have the bits {low} to {high - 1}", signal.name.position
            )
        self._evaluator.spend((high - low) * _STEPS_PER_BIT, signal.name.position)
        return range(low, high)


def _overridden(file: File, parameters: Mapping[str, int]) -> Iterator[Definition]:
    known = [parameter.name.text for parameter in file.parameters]
    if unknown := next((name for name in parameters if name not in known), None):
        has = f"it has {', '.join(known)}" if known else "it has none"
        raise InputError(
            f"{file.snippet.file or 'the text'} has no parameter '{unknown}'{suggestion(unknown, known)}; {has}"
        )
    for parameter in file.parameters:
        value = parameters.get(parameter.name.text)
        yield (
            parameter
            if value is None
            else parameter._replace(cases=[Node("number", parameter.name.position, (), value)])
        )


def _width(enum: Enumeration) -> int:
    return len(enum.values[0][1][0].text)


def _shown(name: str, enum: Enumeration) -> Variable | None:
    """A code with no name is shown as its bits. If one has two names, no name says what the bus holds."""
    if (width := _width(enum)) > _WIDEST_SHOWN_ENUM:
        return None
    patterns = {
        label.text: re.compile("|".join(pattern.text.replace("*", ".") for pattern in own))
        for label, own in enum.values
    }
    places, table = {label: place for place, label in enumerate(patterns)}, []
    for code in range(1 << width):
        bits = f"{code:0{width}b}"[::-1]
        label, *others = [label for label, pattern in patterns.items() if pattern.fullmatch(bits)] or [bits]
        if others:
            return None
        table.append(places.setdefault(label, len(places)))
    return Variable(name, tuple(places), tuple(f"{name}_{index}" for index in range(width)), tuple(table))


def _names_every_value(enum: Enumeration) -> bool:
    patterns = {pattern.text for _, own in enum.values for pattern in own}
    if _width(enum) > _WIDEST_COUNTED_ENUM:
        return False
    for bit in range(_width(enum)):
        patterns = {p[:bit] + sign + p[bit + 1 :] for p in patterns for sign in ("01" if p[bit] == "*" else p[bit])}
    return len(patterns) == 1 << _width(enum)
