"""Fixes, as they are handed to users."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from mpviz.output import Shown

_VERBS = {"assume": "Add", "weaken": "Change", "drop": "Drop", "order": "Reorder"}


@dataclass(frozen=True, repr=False)
class Fix(Shown):
    """`text` is what to change, and `spec` is the result, which was solved and is realizable."""

    kind: str  # "assume", "weaken", "drop" or "order"
    text: str
    spec: Any  # a Spec, which is a layer further down
    idle: tuple[str, ...] = ()  # the requirements that it leaves with nothing to do
    remark: str = ""

    @property
    def verb(self) -> str:
        return _VERBS[self.kind]

    @property
    def note(self) -> str:
        names = ", ".join(self.idle[:4]) + ", …" * bool(self.idle[4:])
        return f"This leaves {names} with nothing to do." if self.idle else self.remark

    def __repr__(self) -> str:
        return f"<{self.kind}: {self.text}>"


class Fixes(list[Fix], Shown):
    """Best first. Unless they are `complete`, time ran out and there may be more."""

    def __init__(
        self, fixes: Iterable[Fix] = (), realizable: bool = False, contradictory: bool = False, complete: bool = True
    ) -> None:
        super().__init__(fixes)
        self.realizable, self.complete = realizable, complete
        self.contradictory = contradictory  # no play that keeps the assumptions meets the requirements

    def notes(self) -> Iterator[str]:
        if self.realizable:
            yield "The spec is realizable, so there is nothing to fix."
        elif not self:
            yield "No fix was found."
        if self.contradictory:
            yield (
                "No assumption can help: the requirements contradict each other, "
                "even if the environment does all it can for the system."
            )
        if not self.complete:
            yield "Time ran out. With a longer timeout, fixes() may find more."

    def __repr__(self) -> str:
        lines = []
        for number, fix in enumerate(self):
            lines += [f"[{number}] {fix.verb}:", *(f"      {line}" for line in fix.text.splitlines())]
            lines += [f"    {fix.note}"] if fix.note else []
        return "\n".join([*lines, *self.notes()])
