"""A strategy as users get it: one that knows its spec, and so can be tried out."""

from collections.abc import Collection, Iterable, Mapping, Set
from dataclasses import dataclass, replace
from functools import cached_property
from random import Random

from mpviz.analysis.opponent import Opponent
from mpviz.analysis.plays import with_failures
from mpviz.analysis.why import Reasons, Why
from mpviz.automata.symbolic import Bits
from mpviz.bdd import within_memory
from mpviz.budget import checkpoint, metered, stage
from mpviz.errors import InputError
from mpviz.formats.formulas import read_texts
from mpviz.formats.partition import partition
from mpviz.formats.source import Entry
from mpviz.formats.writing import settings_of
from mpviz.logic.formula import conj, neg
from mpviz.logic.trace import Lasso, Trace
from mpviz.logic.values.encoding import steps_of
from mpviz.output import Shown
from mpviz.specs.model import Model
from mpviz.specs.parts import Part
from mpviz.specs.sides import own_side
from mpviz.strategies.checking import find_play
from mpviz.strategies.strategy import Strategy
from mpviz.synthesis.problem import Problem

_FEW_EVENTS = 4  # more would bury the variables of a timeline


@dataclass(frozen=True, repr=False, eq=False)
class Check(Shown):
    """True if every play that keeps the assumptions has the property. Otherwise `play` is one that lacks it."""

    part: Part
    play: Lasso | None
    player: str
    assumed: bool  # whether there are assumptions
    vacuous: bool  # no play against this strategy keeps them

    def __bool__(self) -> bool:
        return self.play is None

    def __eq__(self, other: object) -> bool:
        return bool(self) == other if isinstance(other, bool) else self is other

    def __hash__(self) -> int:
        return hash(bool(self))

    def __repr__(self) -> str:
        if self.play:
            return f"<fails: {self.part} does not hold on {self.play!r}>"
        return f"<holds{', but only as no play keeps the assumptions' * self.vacuous}: {self.part}>"


class SpecStrategy(Strategy):
    def __init__(self, plain: Strategy, problem: Problem, dialect: str) -> None:
        vars(self).update(vars(plain))
        self.model, self._problem, self._dialect = problem.model, problem, dialect
        self.signature = replace(plain.signature, controlled=plain.player == "system")

    @cached_property
    def opponent(self) -> Opponent:
        return Opponent(self)

    @cached_property
    def _reasons(self) -> Reasons:
        return Reasons(self._problem)

    def why(self, moves: Iterable[object], output: str, timeout: float | None = None) -> Why:
        """Why an output has its value in the last step of `run(moves)`: it is forced, serves a goal, or is free.

        The steps of one of its own runs will do as moves.
        """
        if self.player != "system":
            raise InputError("why is about a controller, and this spec has none; the solution's explain() says why not")
        with metered(timeout), within_memory(), stage("explaining"):
            return self._reasons.why(self.run(self.moves_of(moves)).word, output)

    def moves_of(self, steps: Iterable[object]) -> list[object]:
        """The opponent's share of each step. Where a step has the strategy's share too, that must be what it plays."""
        given = list(steps_of(steps))
        moves = [_without(step, self.sets) for step in given]
        for number, (step, move, played) in enumerate(zip(given, moves, self.run(moves))):
            if step not in (move, played):
                raise InputError(f"step {number} has values that are set by the strategy itself, and it sets others")
        return moves

    def simulate(self, steps: int = 30, seed: int = 0) -> Trace:
        """A trace against a random opponent, which keeps its own side of the spec for as long as it can."""
        if not isinstance(steps, int) or isinstance(steps, bool) or steps < 0:
            raise InputError(f"steps must be a whole number, 0 or more, not {steps!r}")
        if not isinstance(seed, int):
            raise InputError(f"seed must be a whole number, not {seed!r}")
        controller, chance, played = self.start(), Random(seed), list[Bits]()
        for _ in range(steps):
            checkpoint()
            played.append(controller.play(self.encoding.decode(self.opponent.move(played, chance), self.reads)))
        legend = self.signature.legend
        return Trace(played, replace(self.signature, legend=legend if len(legend) <= _FEW_EVENTS else {}))

    def check(self, formula: str, timeout: float | None = None) -> Check:
        """Whether every play that keeps the assumptions satisfies a formula, which may use the spec's definitions."""
        with metered(timeout), within_memory():
            part = _property(formula, self.model, self._dialect)
            assumptions = list(own_side(self.model, "environment").values())
            circuit, signature = self.circuit, replace(self.signature, legend={})
            with stage("checking"):
                play = find_play(circuit, conj([*assumptions, neg(part.meaning)]), signature)
                vacuous = not play and bool(assumptions) and not find_play(circuit, conj(assumptions), signature)
                play = play and with_failures(play, self._problem, [part])
        return Check(part, play, self.player, bool(assumptions), vacuous)


def _without(step: object, names: Collection[str]) -> object:
    if isinstance(step, Mapping):
        return {name: value for name, value in step.items() if name not in names}
    return frozenset(step).difference(names) if isinstance(step, Set) else step


def _property(formula: object, model: Model, dialect: str) -> Part:
    if not isinstance(formula, str):
        raise InputError(f"check takes a formula as text, such as 'G(beep -> O spin)', not {type(formula).__name__}")
    source = settings_of(model)._replace(entries=(Entry("property", formula),), default_dialect=dialect)
    (text,) = read_texts(source, model.declarations)
    partition(replace(model, parts={"property": text.parts[0]}).used, source, [text], model.declarations)
    return text.parts[0]
