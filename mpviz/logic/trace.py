"""Finite runs and lassos, as they are handed to users."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from mpviz.logic.formula import Formula
from mpviz.output import Drawn


class Event(NamedTuple):
    """An entry of the legend. `shade` fixes its colour in every picture."""

    name: str
    shade: int
    component: Formula | None = None  # quantified; None in an objective that has no spec


Legend = Mapping[str, Event]


@dataclass(frozen=True)
class Signature:
    """The rows of a timeline."""

    inputs: tuple[str, ...] = ()
    outputs: tuple[str, ...] = ()
    legend: Legend = field(default_factory=dict)
    events: tuple[str, ...] = ()  # for a play with no variables, whose steps are sets of events


class Trace(list[set[str]], Drawn):
    """A list of steps, each the set of names that are true in it."""

    def __init__(self, steps: Iterable[Iterable[str]], signature: Signature) -> None:
        super().__init__(set(step) for step in steps)
        self.signature = signature

    def __repr__(self) -> str:
        return _steps(self)


@dataclass(frozen=True, repr=False)
class Lasso(Drawn):
    """An infinite play: `prefix`, then `loop` for ever."""

    prefix: list[set[str]]
    loop: list[set[str]]
    signature: Signature = field(default=Signature(), compare=False)

    @classmethod
    def of(cls, prefix: Iterable[Iterable[str]], loop: Iterable[Iterable[str]], signature: Signature) -> "Lasso":
        """The shortest way to write this play."""
        stem, cycle = [set(step) for step in prefix], [set(step) for step in loop]
        period = next(n for n in range(1, len(cycle) + 1) if cycle == cycle[n:] + cycle[:n])
        cycle = cycle[:period]
        while stem and stem[-1] == cycle[-1]:
            cycle = [stem.pop(), *cycle[:-1]]
        return cls(stem, cycle, signature)

    def __repr__(self) -> str:
        return f"Lasso(prefix={_steps(self.prefix)}, loop={_steps(self.loop)})"


def _steps(steps: Sequence[set[str]]) -> str:
    """Sorted, so that the text is the same in every run."""
    shown = ("{" + ", ".join(map(repr, sorted(step))) + "}" if step else "set()" for step in steps)
    return f"[{', '.join(shown)}]"
