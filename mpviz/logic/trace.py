"""Finite runs and lassos, as they are handed to users."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from mpviz.logic.formula import Formula
from mpviz.logic.values.encoding import Encoding, Step
from mpviz.output import Drawn, Shown

SIDES = ("system", "environment")


class Event(NamedTuple):
    """An entry of the legend. `shade` fixes its colour in every picture."""

    name: str
    shade: int
    component: Formula | None = None  # quantified; None in an objective that has no spec
    said: Formula | None = None  # the LTL, or the words, that the component was translated from
    stands_for: tuple[int, ...] = ()  # the shades of the events that were merged or folded into this one
    auxiliary: bool = False  # it only says that auxiliary variables keep their rules


Legend = Mapping[str, Event]


def event_name(legend: Legend, key: str) -> str:
    """The event that `key` stands for. A spec's third event is also `Φ3` and `Phi3`, whatever it is shown as."""
    if key in legend:
        return key
    greek = "Φ" + key[3:] if key[:3] in ("Phi", "phi") else key
    return next((name for name, event in legend.items() if event.component and greek == f"Φ{event.shade + 1}"), key)


class ByEvent(dict[str, bool]):
    """A value for each event, by its name or its number as in `Φ3`."""

    def __init__(self, values: Mapping[str, bool], legend: Legend) -> None:
        super().__init__(values)
        self._legend = legend

    def __missing__(self, key: str) -> bool:
        if key not in self:
            raise KeyError(key)
        return self[event_name(self._legend, key)]

    def __contains__(self, key: object) -> bool:
        return super().__contains__(event_name(self._legend, key) if isinstance(key, str) else key)

    def get(self, key: str, default: Any = None) -> Any:
        return self[key] if key in self else default  # noqa: SIM401


class Failure(NamedTuple):
    """A part that a play does not satisfy: it fails for good at `step` or, with no step, the loop starves it."""

    part: str
    step: int | None
    events: tuple[str, ...]

    def __str__(self) -> str:
        return (
            f"{self.part} fails for good at step {self.step}"
            if self.step is not None
            else f"the loop starves {self.part}"
        )


@dataclass(frozen=True)
class Signature:
    """The rows of a timeline."""

    inputs: tuple[str, ...] = ()
    outputs: tuple[str, ...] = ()
    legend: Legend = field(default_factory=dict)
    events: tuple[str, ...] = ()  # for a play with no variables, whose steps are sets of events
    variables: tuple[str, ...] = ()  # that no player owns, as those of a DFA
    encoding: Encoding = field(default_factory=Encoding)
    controlled: bool = False  # a controller chose the outputs, and can be asked why


class Trace(list[Step], Drawn):
    """A list of steps: each the set of names that are true in it or, if not all are Boolean, a dict of values."""

    def __init__(self, letters: Iterable[Collection[str]], signature: Signature) -> None:
        super().__init__(map(signature.encoding.decode, letters))
        self.signature = signature

    @property
    def word(self) -> list[frozenset[str]]:
        """The steps as the solvers see them."""
        return self.signature.encoding.encode_all(self)

    def __repr__(self) -> str:
        return _steps(self)


@dataclass(frozen=True, repr=False)
class Lasso(Drawn):
    """An infinite play: `prefix`, then `loop` for ever."""

    prefix: list[Step]
    loop: list[Step]
    signature: Signature = field(default=Signature(), compare=False)
    failures: tuple[Failure, ...] = field(default=(), compare=False)

    @classmethod
    def of(cls, prefix: Iterable[Collection[str]], loop: Iterable[Collection[str]], signature: Signature) -> "Lasso":
        """The shortest way to write this play."""
        stem, cycle = (list(map(signature.encoding.decode, letters)) for letters in (prefix, loop))
        period = next(n for n in range(1, len(cycle) + 1) if cycle == cycle[n:] + cycle[:n])
        cycle = cycle[:period]
        while stem and stem[-1] == cycle[-1]:
            cycle = [stem.pop(), *cycle[:-1]]
        return cls(stem, cycle, signature)

    @property
    def word(self) -> tuple[list[frozenset[str]], list[frozenset[str]]]:
        """The prefix and the loop as the solvers see them."""
        return self.signature.encoding.encode_all(self.prefix), self.signature.encoding.encode_all(self.loop)

    def __repr__(self) -> str:
        return f"Lasso(prefix={_steps(self.prefix)}, loop={_steps(self.loop)})"

    def __str__(self) -> str:
        hidden = self.signature.encoding.auxiliary
        return f"Lasso(prefix={_steps(self.prefix, hidden)}, loop={_steps(self.loop, hidden)})"


def _steps(steps: Sequence[Step], hidden: Collection[str] = ()) -> str:
    """Sorted, so that the text is the same in every run."""

    def shown(step: Step) -> str:
        if hidden:
            step = {n: v for n, v in step.items() if n not in hidden} if isinstance(step, dict) else step - {*hidden}
        return "{" + ", ".join(map(repr, sorted(step))) + "}" if step and isinstance(step, set) else repr(step)

    return f"[{', '.join(map(shown, steps))}]"


@dataclass(frozen=True, repr=False)
class Equivalence(Shown):
    """True if two specs, objectives or DFAs agree. Otherwise `play` meets `satisfied`, and not the other one."""

    left: Any
    right: Any
    play: Lasso | Trace | None
    satisfied: Any

    def __bool__(self) -> bool:
        return self.play is None

    def __eq__(self, other: object) -> bool:
        return (
            bool(self) == other
            if isinstance(other, bool)
            else isinstance(other, Equivalence) and vars(self) == vars(other)
        )

    def __hash__(self) -> int:
        return hash(bool(self))

    def __repr__(self) -> str:
        side = "first" if self.satisfied is self.left else "second"
        return "<equivalent>" if self else f"<not equivalent: only the {side} holds on {self.play!r}>"
