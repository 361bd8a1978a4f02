"""Manna-Pnueli objectives: Boolean combinations of GF, FG, F and G over events."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from mpviz.automata.order import letter_order
from mpviz.bdd import within_memory
from mpviz.logic.formula import LOCAL, Formula, Op, atoms, map_atoms, variables
from mpviz.logic.normal import positive
from mpviz.logic.parser import as_keyword, parse
from mpviz.logic.printing import OBJECTIVE, text
from mpviz.logic.semantics import holds
from mpviz.logic.trace import Event, Lasso, Legend, Signature
from mpviz.monitors.emptiness import find_lasso
from mpviz.monitors.monitor import Monitor, so_far
from mpviz.objectives.condition import Condition
from mpviz.objectives.dag import SubgameDAG, local_colours
from mpviz.objectives.equations import EquationSystem
from mpviz.objectives.rules import Facts
from mpviz.objectives.simplification import Simplification, Sizes, sizes
from mpviz.objectives.zielonka import ZielonkaTree
from mpviz.output import Drawn, Shown


class Objective(Drawn):
    """An objective such as `Objective("(GF a & G d) | FG !b")`. It needs no arena."""

    formula: Formula  # in positive normal form
    legend: Legend

    def __init__(self, formula: str) -> None:
        parsed = parse(formula, "objective")
        self.formula = positive(map_atoms(parsed.formula, _without_brackets))
        if self.formula.future:
            cause = "an atom is GF, FG, F or G over a Boolean formula of events, with no future operator inside"
            future = [places.future for places in parsed.components if places.future][-1]
            raise parsed.error(cause + as_keyword(future), future.position)
        self.legend = {name: Event(name, shade) for shade, name in enumerate(sorted(parsed.names))}

    @classmethod
    def of(cls, formula: Formula, legend: Legend) -> Objective:
        objective = cls.__new__(cls)
        objective.formula, objective.legend = formula, legend
        return objective

    def variant(self, formula: Formula, condition: Condition | None = None) -> Objective:
        """Another objective over the same events."""
        objective = Objective.of(formula, self.legend)
        if condition is not None:
            objective.condition = condition
        return objective

    def __copy__(self) -> Objective:
        """One with BDDs of its own, for work that may be interrupted and leave them half updated."""
        return self.variant(self.formula)

    def __reduce__(self) -> tuple[Any, ...]:
        return Objective.of, (self.formula, self.legend)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Objective) and self.formula is other.formula

    def __hash__(self) -> int:
        return hash(self.formula)

    def __str__(self) -> str:
        return text(self.formula, OBJECTIVE)

    def __repr__(self) -> str:
        return f"Objective({text(self.formula, OBJECTIVE, width=2000)!r})"

    @property
    def events(self) -> list[str]:
        return variables(self.formula)

    @property
    def local_events(self) -> list[str]:
        return variables(*(atom for atom in atoms(self.formula) if atom.op in LOCAL))

    @cached_property
    def condition(self) -> Condition:
        with within_memory():
            return Condition(self.formula)

    @cached_property
    def sizes(self) -> Sizes:
        """The number of events, tree vertices, subgames and independent games."""
        return sizes(self)

    def zielonka_tree(self) -> ZielonkaTree:
        """F and G atoms count as GF, as in the paper's reduction to Emerson-Lei games."""
        return ZielonkaTree(self.condition, self.legend)

    def equations(self) -> EquationSystem:
        return EquationSystem(self.zielonka_tree())

    def dag(self, split_on: Iterable[str] | None = None) -> SubgameDAG:
        """The subgames for all local events, or for those named in `split_on`."""
        return SubgameDAG(self, local_colours(self.condition, [split_on] if isinstance(split_on, str) else split_on))

    def simplify(self, without: Iterable[str] = ()) -> Simplification:
        """`without` switches rules off: "repeats", "constants", "absorption", "split", "merge", "fold"."""
        return Simplification(self, Facts(), without)

    def equivalent(self, other: Objective | str) -> Equivalence:
        """True if both hold on the same plays. If not, its `play` tells them apart."""
        other = as_objective(other)
        difference = positive(Formula(Op.XOR, self.formula, other.formula))
        events, watched = letter_order(difference), atoms(difference)
        with within_memory():
            system, marks = Monitor([so_far(atom) for atom in watched], events).build()
            word = find_lasso(system, difference, dict(zip(watched, marks)))
        if word is None:
            return Equivalence(self, other, None, None)
        signature = Signature(legend={**other.legend, **self.legend}, events=tuple(sorted(events)))
        play = Lasso.of(word.prefix, word.loop, signature)
        return Equivalence(self, other, play, self if holds(self.formula, play.prefix, play.loop) else other)


def _without_brackets(atom: Formula) -> Formula:
    """G(F a) is GF a, and F(G a) is FG a."""
    joined = {(Op.SAFETY, Op.EVENTUALLY): Op.RECURRENCE, (Op.GUARANTEE, Op.ALWAYS): Op.PERSISTENCE}
    quantifier = joined.get((atom.op, atom.arg.op))
    return Formula(quantifier, atom.arg.arg) if quantifier else atom


def as_objective(objective: Objective | str) -> Objective:
    return objective if isinstance(objective, Objective) else Objective(objective)


@dataclass(frozen=True)
class Equivalence(Shown):
    """True for equivalent objectives. Otherwise `play` meets the objective `satisfied` and not the other."""

    left: Objective
    right: Objective
    play: Lasso | None
    satisfied: Objective | None

    def __bool__(self) -> bool:
        return self.play is None
