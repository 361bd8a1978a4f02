"""A synthesis problem with its text stripped away: events, objective and arenas (Steps 1 and 2 of the paper)."""

import copy
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from mpviz.automata.order import letter_order
from mpviz.bdd import Node
from mpviz.budget import count, stage
from mpviz.errors import InputError, require_choice
from mpviz.games.arena import PLAYERS, Arena
from mpviz.games.manna_pnueli import MannaPnueliGame
from mpviz.logic.formula import (
    FALSE,
    LOCAL,
    TRUE,
    Formula,
    Op,
    atoms,
    map_atoms,
    neg,
    subformulas,
    substitute,
    var,
    variables,
    variables_of_each,
)
from mpviz.logic.normal import core, positive
from mpviz.logic.trace import Legend, Signature, event_name
from mpviz.monitors.listing import compact
from mpviz.monitors.monitor import so_far
from mpviz.objectives.objective import Objective
from mpviz.objectives.rules import RETIRED_RULES, RULES, Facts
from mpviz.objectives.simplification import Simplification
from mpviz.specs.model import Model
from mpviz.specs.parts import Part

SplitOn = Iterable[str | int] | str | int | None


SHORTCUTS = ("polarity", "obligations", "listing", "sifting", "phases", "excerpt")


def switched_off(without: Iterable[str]) -> list[str]:
    names = [without] if isinstance(without, str) else list(without)
    for name in names:
        if name not in RETIRED_RULES:
            require_choice("a rule", name, [*RULES, *SHORTCUTS])
    return names


def as_state(atom: Formula) -> Formula:
    """The past formula whose latch says that the DFA of Step 1 is in an accepting state."""
    return Formula(Op.WEAK_YESTERDAY if atom.op is Op.SAFETY else Op.YESTERDAY, so_far(atom))


@dataclass(frozen=True)
class Problem:
    """In `formula` every component is a past formula, with LTLf standing inside `Op.PREFIX`. All names are bits."""

    formula: Formula
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    first: str
    model: Model = field(compare=False)

    @cached_property
    def legend(self) -> Legend:
        return self.model.events(atoms(self.formula))

    @cached_property
    def components(self) -> dict[str, Formula]:
        """The distinct quantified components, by the names of their events."""
        return {name: event.component for name, event in self.legend.items() if event.component}

    @cached_property
    def signature(self) -> Signature:
        return Signature(self.model.inputs, self.model.outputs, self.legend, encoding=self.model.encoding)

    def events_of(self, part: Part) -> list[str]:
        return [self._event_names[atom] for atom in atoms(part.meaning) if atom in self._event_names]

    @cached_property
    def _event_names(self) -> dict[Formula, str]:
        return {atom: name for name, atom in self.components.items()}

    @cached_property
    def objective(self) -> Objective:
        events = {atom: Formula(atom.op, var(name)) for name, atom in self.components.items()}
        return Objective.of(positive(map_atoms(self.formula, events.__getitem__)), self.signature.legend)

    def simplify(self, without: Iterable[str] = ()) -> Simplification:
        repeats, constants, inputs, outputs = {}, {}, {}, {}
        named: dict[Formula, Formula] = {}
        for (name, atom), read in zip(self.components.items(), variables_of_each(list(self.components.values()))):
            meaning = core(atom.arg)
            if meaning.op is Op.PREFIX and meaning.arg.op is Op.NOT:
                meaning = neg(Formula(Op.PREFIX, meaning.arg.arg))
            if meaning in (TRUE, FALSE):
                constants[name] = meaning
            elif meaning in named:
                repeats[name] = named[meaning]
            else:
                named[meaning], named[neg(meaning)] = var(name), neg(var(name))
            inputs[name] = [letter for letter in read if letter in self._input_set]
            outputs[name] = [letter for letter in read if letter not in self._input_set]
        rules = [name for name in switched_off(without) if name in RULES]
        return Simplification(self.objective, Facts(repeats, constants, inputs, outputs), rules)

    def size(self, objective: Formula) -> int:
        """How much of the spec a part of the objective stands for."""
        return sum(1 for _ in subformulas(*(self.components[name] for name in variables(objective))))

    def arena(
        self, objective: Formula, watched: Sequence[Formula], without: Collection[str]
    ) -> tuple[Arena, list[Node]]:
        """The arena for part of the objective, with the edges at whose end each past formula over events holds."""

        def spelled_out(formula: Formula) -> Formula:
            return substitute(formula, lambda name: self.components[name].arg)

        letters = letter_order(spelled_out(objective))
        system, marks = compact([spelled_out(formula) for formula in watched], letters, without)
        count("state bits", len(system.delta))
        inputs = [name for name in letters if name in self._input_set]
        outputs = [name for name in letters if name not in self._input_set]
        return Arena(system, inputs, outputs, PLAYERS[self.first]), marks

    def manna_pnueli_game(self, split_on: SplitOn) -> MannaPnueliGame:
        """The paper's game, with events on states. The sinks of Step 1 are its memory for local events."""
        dag = copy.copy(self.objective).dag(self.event_names(split_on))

        def accepting(name: str) -> Formula:
            return as_state(Formula(self.components[name].op, var(name)))

        with stage("building automata"):
            watched = [substitute(colour.arg, accepting) for colour in dag.condition.colours]
            arena, colours = self.arena(self.objective.formula, watched, without=SHORTCUTS)
        return MannaPnueliGame(arena, dag, colours)

    def event_names(self, split_on: SplitOn) -> list[str] | None:
        """A spec's events may be given by name, by number, or by the name of their part."""
        if split_on is None:
            return None
        chosen = [split_on] if isinstance(split_on, str | int) else split_on
        if not isinstance(chosen, Iterable):
            raise InputError(f"split_on is a list of events, such as [1, 3] or ['Φ1', 'Φ3'], not {split_on!r}")
        names = []
        for key in chosen:
            part = self.model.parts.get(key) if isinstance(key, str) and key not in self.legend else None
            local = [name for name in self.events_of(part) if self.components[name].op in LOCAL] if part else []
            numbered = f"Φ{key}" if str(key).isdigit() and key not in self.legend else str(key)
            names += local or [event_name(self.legend, numbered)]
        return names

    @cached_property
    def _input_set(self) -> frozenset[str]:
        return frozenset(self.inputs)
