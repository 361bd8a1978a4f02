"""Specs: the front door of the pipeline."""

from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import Any

from mpviz.errors import require_choice
from mpviz.formats import lydia
from mpviz.formats.names import Names, name_list
from mpviz.formats.source import Source
from mpviz.games.arena import PLAYERS
from mpviz.logic.formula import Formula, Op
from mpviz.logic.parser import parse
from mpviz.logic.passage import Passage
from mpviz.logic.printing import text
from mpviz.logic.semantics import Letter
from mpviz.objectives.objective import Objective
from mpviz.objectives.simplification import Simplification
from mpviz.output import Shown, StrPath
from mpviz.synthesis.components import Automata, Evaluation, choose_logic, emerson_lei_hoa, evaluate, with_logic
from mpviz.synthesis.hints import Hint, Hints, about_components, about_constants, about_dialect, about_names
from mpviz.synthesis.partition import partition
from mpviz.synthesis.problem import Problem, SplitOn
from mpviz.synthesis.solution import Solution


class Spec(Shown):
    """An LTLf+ or PPLTL+ formula, with its variables divided between the environment (inputs) and the system.

    Name one side, and the other variables go to the other. `first` is "system" (Moore) or "environment" (Mealy).
    `logic` is "ltlf" or "ppltl", else the operators decide. `dialect` is "paper", "lydia" or "ltlf2dfa".
    """

    def __init__(
        self,
        formula: str,
        inputs: Names = None,
        outputs: Names = None,
        first: str = "system",
        logic: str | None = None,
        dialect: str | None = None,
    ) -> None:
        self._build(Source(formula, name_list(inputs, "inputs"), name_list(outputs, "outputs"), first, logic, dialect))

    @classmethod
    def of(cls, source: Source) -> "Spec":
        spec = cls.__new__(cls)
        spec._build(source)
        return spec

    def _build(self, source: Source) -> None:
        require_choice("first", source.first, PLAYERS)
        self.source = source
        self._parsed = parsed = parse(
            Passage.whole(source.text, source.file),
            source.kind,
            self.dialect,
            {*(source.inputs or ()), *(source.outputs or ())},
        )
        self._logic = choose_logic(parsed, source.logic)
        self.problem = Problem(
            with_logic(self.formula, self._logic), *partition(parsed, source.inputs, source.outputs), source.first
        )

    @property
    def formula(self) -> Formula:
        """Its `str()` reads the same in every dialect."""
        formula = self._parsed.formula
        return Formula(Op.GUARANTEE, formula) if self.source.kind == "component" else formula

    @property
    def inputs(self) -> tuple[str, ...]:
        return self.problem.inputs

    @property
    def outputs(self) -> tuple[str, ...]:
        return self.problem.outputs

    @property
    def first(self) -> str:
        return self.problem.first

    @property
    def logic(self) -> str | None:
        """None if there are components of both logics."""
        return self._logic

    @property
    def dialect(self) -> str:
        return self.source.default_dialect if self.source.dialect is None else self.source.dialect

    def __reduce__(self) -> tuple[Any, ...]:
        return Spec.of, (self.source,)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Spec) and self.problem == other.problem

    def __hash__(self) -> int:
        return hash(self.problem)

    def __str__(self) -> str:
        return str(self.formula)

    def __repr__(self) -> str:
        """The line that makes this spec again."""
        options = f", first={self.first!r}" * (self.first != "system")
        options += f", logic={self.logic!r}" * (not self.formula.temporal)
        return f"Spec({text(self.formula)!r}, inputs={list(self.inputs)}, outputs={list(self.outputs)}{options})"

    @cached_property
    def hints(self) -> Hints:
        """Likely mistakes."""
        source, used = self.source, self._parsed.names
        found = Hints([*map(Hint, source.notes), *about_constants(used)])
        if source.dialect is None:
            found += about_dialect(self._parsed, source.kind, self.dialect)
        if source.inputs is None or source.outputs is None:
            found += about_names(
                used, source.inputs or source.outputs or (), "input" if source.inputs is None else "output"
            )
        found += about_components(self.problem)
        return found

    @cached_property
    def automata(self) -> Automata:
        """The DFA of each component (Step 1)."""
        return Automata(self.problem)

    @property
    def objective(self) -> Objective:
        """The Manna-Pnueli objective (Step 2a). The event Φi stands for the i-th component."""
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
    ) -> Solution:
        """`method` is "auto", or one of the paper's "el" and "mp". Past `timeout` seconds, raises `LimitError`.

        With "mp", `split_on` names the local events that go to the DAG; the rest go to the EL solver. With "auto",
        `without` switches simplification rules off.
        """
        return Solution(self.problem, method, timeout, split_on, without)

    def holds(self, prefix: Iterable[Letter], loop: Iterable[Letter]) -> Evaluation:
        """Whether the play `prefix`, then `loop` for ever, satisfies the spec, and which components it does."""
        return evaluate(self.problem, prefix, loop)

    def to_hoa(self) -> str:
        """The spec's deterministic Emerson-Lei automaton."""
        return emerson_lei_hoa(self.automata)

    def save(self, path: StrPath) -> Path:
        """Write the formula to `path` and the rest to the `.part` file beside it. Returns the formula's path."""
        return lydia.write(path, self.formula, self.inputs, self.outputs, self.first, self.logic)


def load(path: StrPath, part: StrPath | None = None, first: str | None = None, *, dialect: str | None = None) -> Spec:
    """Read a spec file. `part` defaults to the `.part` file beside it, and `first` to what was saved, else "system"."""
    return Spec.of(lydia.read(path, part, first, dialect))
