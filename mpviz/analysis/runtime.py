"""Where a play that has begun stands: what is broken or met for good, what is still owed, and who has won."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from mpviz.budget import metered, patience
from mpviz.errors import LimitError
from mpviz.logic.formula import FALSE, TRUE, Formula, fold, rebuild, var
from mpviz.logic.normal import core
from mpviz.logic.semantics import Letter
from mpviz.logic.values.encoding import Encoding
from mpviz.monitors.prefixes import Pending, PrefixMonitor

_PATIENCE_SECONDS = 1.0


class Status(NamedTuple):
    """From `step` on, a part has the `value` however the play goes on. Until then it may have `pending`."""

    value: bool | None = None
    step: int = 0
    pending: Sequence[Pending] = ()


class Verdicts(NamedTuple):
    parts: dict[str, Status]  # less those that there was no time for
    value: bool | None  # of the whole, once the parts settle it


class RuntimeMonitor:
    """`shape` is a Boolean formula over the names of `parts`."""

    def __init__(self, parts: Mapping[str, Formula], shape: Formula, encoding: Encoding) -> None:
        self._parts, self._shape, self._encoding = parts, shape, encoding
        self._monitors: dict[str, PrefixMonitor] = {}

    def verdicts(self, steps: Sequence[Letter]) -> Verdicts:
        found: dict[str, Status] = {}
        with suppress(LimitError), metered(patience(_PATIENCE_SECONDS)):
            for name in self._parts:
                found[name] = self._status(name, steps)
        known = {var(name): TRUE if s.value else FALSE for name, s in found.items() if s.value is not None}

        def given(node: Formula, args: list[Formula]) -> Formula:
            return known.get(node) or rebuild(node, args)

        return Verdicts(found, {TRUE: True, FALSE: False}.get(core(fold(self._shape, given))))

    def _status(self, name: str, steps: Sequence[Letter]) -> Status:
        if name not in self._monitors:
            self._monitors[name] = PrefixMonitor(self._parts[name])
        monitor = self._monitors[name]
        for value in (False, True):
            if (step := monitor.settled_at(steps, value)) is not None:
                return Status(value, step)
        return Status(pending=monitor.owed(steps, self._encoding) if steps else ())
