"""Manna-Pnueli objectives: Boolean combinations of GF, FG, F and G over events."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable
from functools import cached_property
from typing import Any

from mpviz.bdd import within_memory
from mpviz.errors import InputError, suggestion
from mpviz.logic.dialects import QUOTED
from mpviz.logic.formula import (
    FUTURE,
    LOCAL,
    Formula,
    Op,
    atoms,
    expanded,
    map_atoms,
    subformulas,
    substitute,
    var,
    variables,
)
from mpviz.logic.hints import Hints, about_text
from mpviz.logic.normal import positive
from mpviz.logic.parser import Parsed, parse
from mpviz.logic.printing import OBJECTIVE, text
from mpviz.logic.semantics import holds
from mpviz.logic.snippet import Snippet
from mpviz.logic.trace import Equivalence, Event, Lasso, Legend, Signature, event_name
from mpviz.logic.values.expansion import expand
from mpviz.monitors.prefixes import example
from mpviz.objectives.condition import Condition
from mpviz.objectives.dag import SubgameDAG, local_colours
from mpviz.objectives.equations import EquationSystem
from mpviz.objectives.rules import Facts
from mpviz.objectives.simplification import Rewrite, Simplification, Sizes, sizes
from mpviz.objectives.zielonka import ZielonkaTree
from mpviz.output import Drawn


class Objective(Drawn):
    """An objective such as `Objective("(GF a & G d) | FG !b")`. It needs no arena."""

    formula: Formula  # in positive normal form
    legend: Legend

    _parsed: Parsed | None = None

    def __init__(self, formula: str | Snippet, *, _events: Collection[str] = ()) -> None:
        self._parsed = parsed = expand(parse(formula, "objective", declared=frozenset(_events)))
        plain = parsed.formula if parsed.is_plain else expanded(parsed.formula)
        self.formula = positive(map_atoms(plain, _without_brackets))
        if self.formula.future:
            cause = "an atom is GF, FG, F or G over a Boolean formula of events, with no future operator inside"
            future = [node for node in subformulas(parsed.formula, stop=FUTURE) if node.op in FUTURE][-1]
            advice = "; if 'last' is an event, put it in quotes" * (future.op is Op.LAST)
            raise parsed.error_at(cause + advice, future)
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

    @cached_property
    def hints(self) -> Hints:
        """Likely mistakes in the text."""
        parsed = self._parsed
        return Hints(about_text(parsed, parsed.declared, parsed.names, False) if parsed else ())

    def among(self, events: Collection[str]) -> Objective:
        """The text read again with these events declared, in case one of them is also a keyword."""
        if self._parsed and any(word in events for word in self._parsed.keywords):
            return Objective(self._parsed.snippet, _events=events)
        return self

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
        chosen = [split_on] if isinstance(split_on, str) else split_on
        events = None if chosen is None else [event_name(self.legend, name) for name in chosen]
        return SubgameDAG(self, local_colours(self.condition, events))

    def simplify(self, without: Iterable[str] = ()) -> Simplification:
        """`without` names rules to leave out: repeats, constants, absorption, split, merge, fold."""
        return Simplification(self, Facts(), without)

    def rewrite(self, text: str) -> Rewrite:
        """Check a rewritten objective of your own, or a rule such as `GF a & G b => GF(a & H b)`."""
        return self.simplify().rewrite(text)

    def sides(self, text: str) -> tuple[Objective, Objective]:
        """The two sides of a rule or, for a rewritten objective, this one and that."""
        whole = Snippet.whole(text)
        arrows = [match for match in re.finditer(rf"{QUOTED}|#.*|<=>|(=>|⇒)", whole.text) if match[1]]
        if arrows[1:]:
            raise whole.error("a rule has one '=>'; write an implication as '->'", arrows[1].start())
        if arrows:
            halves = whole._replace(end=arrows[0].start()), whole._replace(start=arrows[0].end())
            left, right = (self._with_own_names(Objective(half, _events=self.legend).formula) for half in halves)
            names = sorted(variables(left, right))
            legend = {name: Event(name, shade) for shade, name in enumerate(names)}
            return Objective.of(left, legend), Objective.of(right, legend)
        typed = Objective(whole, _events=self.legend)
        formula = self._with_own_names(typed.formula)
        if unknown := next((name for name in variables(formula) if name not in self.legend), None):
            assert typed._parsed is not None
            cause = (
                f"there is no event '{unknown}'{suggestion(unknown, self.legend)}; a rule is written 'left => right'"
            )
            raise whole.error(cause, typed._parsed.names[unknown])
        return self, self.variant(formula)

    def _with_own_names(self, formula: Formula) -> Formula:
        return substitute(formula, lambda name: var(event_name(self.legend, name)))

    def equivalent(self, other: Objective | str) -> Equivalence:
        """True if both hold on the same plays. If not, its `play` tells them apart."""
        if isinstance(other, str):
            other = Objective(other, _events=self.legend)
        elif not isinstance(other, Objective):
            raise InputError(f"an objective is compared with an objective or its text, not {type(other).__name__}")
        theirs = self._with_own_names(other.formula)
        word = example(Formula(Op.XOR, self.formula, theirs))
        if word is None:
            return Equivalence(self, other, None, None)
        signature = Signature(
            legend={**other.legend, **self.legend}, events=tuple(sorted(variables(self.formula, theirs)))
        )
        play = Lasso.of(word.prefix, word.loop, signature)
        return Equivalence(self, other, play, self if holds(self.formula, *play.word) else other)


def _without_brackets(atom: Formula) -> Formula:
    """G(F a) is GF a, and F(G a) is FG a."""
    joined = {(Op.SAFETY, Op.EVENTUALLY): Op.RECURRENCE, (Op.GUARANTEE, Op.ALWAYS): Op.PERSISTENCE}
    quantifier = joined.get((atom.op, atom.arg.op))
    return Formula(quantifier, atom.arg.arg) if quantifier else atom


def as_objective(objective: Objective | str, events: Collection[str]) -> Objective:
    return objective.among(events) if isinstance(objective, Objective) else Objective(objective, _events=events)
