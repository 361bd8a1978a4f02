"""Specs: the front door of the pipeline."""

from collections.abc import Hashable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from types import MappingProxyType
from typing import Any

from mpviz.analysis.components import Automata, Evaluation, emerson_lei_hoa, evaluate
from mpviz.analysis.hints import hints
from mpviz.analysis.translation import Translation
from mpviz.analysis.verdict import Verdict
from mpviz.budget import metered, patience
from mpviz.errors import InputError, LimitError
from mpviz.formats import files, variants, writing
from mpviz.formats.names import Names, name_list
from mpviz.formats.preferences import Preference, wishes
from mpviz.formats.readers import read
from mpviz.formats.reading import Reading
from mpviz.formats.source import Source
from mpviz.formats.variants import Formulas
from mpviz.logic.formula import Formula, Op, expanded
from mpviz.logic.hints import Hints
from mpviz.logic.printing import text_among
from mpviz.logic.semantics import holds
from mpviz.logic.trace import Equivalence, Lasso, Signature
from mpviz.logic.values.encoding import BOOLEANS, Encoding, Value
from mpviz.monitors.prefixes import example
from mpviz.objectives.objective import Objective
from mpviz.objectives.simplification import Simplification
from mpviz.output import Shown, StrPath
from mpviz.specs.edits import combined, declared_in_both, negated
from mpviz.specs.model import Model
from mpviz.specs.parts import Part
from mpviz.synthesis.problem import Problem, SplitOn
from mpviz.synthesis.solution import Solution

_OTHER_ORDER_SECONDS = 0.5


class Spec(Shown):
    """An LTLf+, PPLTL+ or LTL spec, with its variables divided between the environment (inputs) and the system.

    `formula` is one formula, labelled lines, or a list or dict of parts. It means: all that is assumed -> the rest.
    It may also be the whole text of a Spectra or TLSF file.
    Name one side, and the other variables go to the other; a text with declarations needs neither.
    `first` is "system" (Moore), the default unless the text says otherwise, or "environment" (Mealy).
    `logic` is "ltlf", "ppltl" or "ltl", else each part's operators decide: one with no quantifier is LTL.
    `dialect` is "paper", "lydia", "ltlf2dfa" or "spot".
    """

    def __init__(
        self,
        formula: Formulas,
        inputs: Names = None,
        outputs: Names = None,
        first: str | None = None,
        logic: str | None = None,
        dialect: str | None = None,
        *,
        assume: Formulas | None = None,
    ) -> None:
        source = Source(None, name_list(inputs, "inputs"), name_list(outputs, "outputs"), first, logic, dialect)
        self.reading = read(variants.given(source, formula, assume))

    @classmethod
    def of(cls, origin: Source | Reading | Model) -> "Spec":
        spec = cls.__new__(cls)
        origin = Reading(origin, writing.settings_of(origin)) if isinstance(origin, Model) else origin
        spec.reading = origin if isinstance(origin, Reading) else read(origin)
        return spec

    @property
    def model(self) -> Model:
        return self.reading.model

    @cached_property
    def source(self) -> Source:
        return writing.source_of(self.reading)

    @cached_property
    def problem(self) -> Problem:
        model, bits = self.model, self.model.encoding.bits
        return Problem(model.meaning, bits(model.inputs), bits(model.outputs), model.first, model)

    @property
    def formula(self) -> Formula:
        """The whole spec as one formula. Its `str()` reads the same in every dialect but Spot's."""
        return self.model.formula

    @property
    def parts(self) -> Mapping[str, Part]:
        """The assumptions and requirements by name, in order. Those of one unlabelled formula are its conjuncts."""
        return MappingProxyType(self.model.stated)

    @property
    def inputs(self) -> tuple[str, ...]:
        """The environment's variables."""
        return self.model.inputs

    @property
    def outputs(self) -> tuple[str, ...]:
        """The system's variables."""
        return self.model.outputs

    @cached_property
    def variables(self) -> Mapping[str, tuple[Value, ...]]:
        """The values of each input and output, in order."""
        typed = self.model.declarations.typed
        values = {variable.values: tuple(variable.values) for variable in typed.values()}
        return MappingProxyType(
            {n: values[typed[n].values] if n in typed else BOOLEANS for n in self.inputs + self.outputs}
        )

    @property
    def first(self) -> str:
        """Who moves first in each round: "system" or "environment"."""
        return self.model.first

    @property
    def logic(self) -> str | None:
        """The logic of all the parts: "ltlf", "ppltl" or "ltl". None if they differ."""
        return self.model.logic

    @property
    def dialect(self) -> str:
        """The dialect in which the text was read."""
        return self.reading.source.dialect or self.reading.source.default_dialect

    def __reduce__(self) -> tuple[Any, ...]:
        return Spec.of, (self.source,)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Spec) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    @cached_property
    def _identity(self) -> Hashable:
        types = frozenset(self.model.declarations.typed.values())
        return expanded(self.model.meaning), self.inputs, self.outputs, self.first, types

    def __str__(self) -> str:
        return writing.text_of(self.reading) if self.model.declarations else text_among(self.formula, self.model.names)

    def __repr__(self) -> str:
        """The line that makes this spec again."""
        return writing.to_python(self.reading)

    def __and__(self, other: "Spec") -> "Spec":
        """Both specs, each under its own assumptions."""
        return Spec.of(combined(Op.AND, self.model, other.model)) if isinstance(other, Spec) else NotImplemented

    def __or__(self, other: "Spec") -> "Spec":
        """Either spec."""
        return Spec.of(combined(Op.OR, self.model, other.model)) if isinstance(other, Spec) else NotImplemented

    def __invert__(self) -> "Spec":
        """The opposite spec, with the same players."""
        return Spec.of(negated(self.model))

    def replace(self, parts: Mapping[str, str | None] | None = None, **changes: Any) -> "Spec":
        """A variant. `changes` are arguments of `Spec`, or parts by name. A part set to None is dropped.

        `spec.replace(first="environment")`, `spec.replace(mutex=None)`, `spec.replace(parts={"new": "AE(g1)"})`.
        """
        return Spec.of(variants.changed(self.reading, parts or {}, changes))

    def equivalent(self, other: "Spec") -> Equivalence:
        """True if both hold on the same plays, whoever sets the variables. If not, its `play` tells them apart."""
        if not isinstance(other, Spec):
            raise InputError(f"a spec is compared with a Spec, not with {type(other).__name__}")
        declarations = declared_in_both(self.model, other.model)
        mine, theirs = self.problem.formula, other.problem.formula
        word = None if mine is theirs else example(Formula(Op.XOR, mine, theirs))
        if word is None:
            return Equivalence(self, other, None, None)
        inputs = tuple(dict.fromkeys([*self.inputs, *(name for name in other.inputs if name not in self.outputs)]))
        outputs = tuple(name for name in dict.fromkeys([*self.outputs, *other.outputs]) if name not in inputs)
        encoding = Encoding(inputs + outputs, declarations.typed, {**self.model.buses, **other.model.buses})
        play = Lasso.of(word.prefix, word.loop, Signature(inputs, outputs, encoding=encoding))
        return Equivalence(self, other, play, self if holds(mine, *play.word) else other)

    @cached_property
    def hints(self) -> Hints:
        """Likely mistakes, with those that could flip the verdict first."""
        return hints(self.reading)

    @cached_property
    def translation(self) -> Translation:
        """How the parts in LTL become LTLf+ or PPLTL+, and each part's class in the Manna-Pnueli hierarchy."""
        return Translation(self.model, self.problem.formula)

    @cached_property
    def automata(self) -> Automata:
        """The DFA of each component (Step 1)."""
        return Automata(self.problem, lambda: self.hints)

    @property
    def objective(self) -> Objective:
        """The Manna-Pnueli objective (Step 2a). Each event stands for a component."""
        return self.problem.objective

    @cached_property
    def simplification(self) -> Simplification:
        """What `auto` does to the objective before it solves."""
        return self.simplify()

    def simplify(self, without: Iterable[str] = ()) -> Simplification:
        """The simplification with some rules switched off."""
        return self.problem.simplify(without)

    def solve(
        self,
        method: str = "auto",
        timeout: float | None = None,
        *,
        split_on: SplitOn = None,
        without: Iterable[str] = (),
        prefer: Preference = None,
    ) -> Verdict:
        """`method` is "auto", or one of the paper's "el" and "mp". Past `timeout` seconds, raises `LimitError`.

        With "mp", `split_on` names the local events that go to the DAG; the rest go to the EL solver. With "auto",
        `without` switches simplification rules off. `prefer` chooses the controller: "quiet", the default except for
        TLSF; "small"; or a list of conditions on outputs, most wanted first.
        """
        wanted = wishes(self.reading, prefer)
        with metered(timeout):  # the limit covers the translation of LTL too
            verdict = Verdict(self.problem, method, split_on, without, lambda: self.hints, self.dialect, wanted)
        verdict.spec = self
        return verdict

    def holds(self, prefix: Iterable[object], loop: Iterable[object]) -> Evaluation:
        """Whether the play `prefix`, then `loop` for ever, satisfies the spec, and which components it does."""
        return evaluate(self.problem, prefix, loop)

    def to_hoa(self) -> str:
        """The spec's deterministic Emerson-Lei automaton."""
        return emerson_lei_hoa(self.automata)

    def to_latex(self) -> str:
        """An `align*` environment, for amsmath, with a line for each part."""
        return writing.to_latex(self.model)

    def save(self, path: StrPath) -> Path:
        """Write the spec to `path`, and what that cannot say to the `.part` file beside it. Returns the path."""
        return writing.save(self.reading, path)


def with_hints(spec: Spec, solution: Verdict) -> tuple[bool, tuple[str, ...]]:
    """For where no reason is shown. If nobody chose a turn order, it matters that the other one wins."""
    notes = tuple(map(str, spec.hints))
    if not solution.realizable and spec.source.first is None and not spec.reading.sets_order:
        with suppress(LimitError), metered(patience(_OTHER_ORDER_SECONDS)):
            if solution.seconds < patience(_OTHER_ORDER_SECONDS) and Solution(
                replace(spec.problem, first="environment")
            ):
                notes += ("The system moved first, by default. The other turn order wins: try --first environment.",)
    return solution.realizable, notes


def load(
    path: StrPath,
    part: StrPath | None = None,
    first: str | None = None,
    *,
    dialect: str | None = None,
    parameters: Mapping[str, int] | None = None,
) -> Spec:
    """Read a spec file. `part` defaults to the `.part` file beside it, and `first` to what was saved, else "system".

    TLSF, Spectra and declarations need no `.part` file. `parameters`, such as `{"n": 4}`, set their constants.
    """
    return Spec.of(files.read(path, part, first, dialect, parameters=parameters))
