"""The smallest sets of requirements without which a spec is realizable."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice

from mpviz.analysis.fixes.editing import Editable, edited
from mpviz.analysis.fixes.fix import Fix
from mpviz.analysis.variants import Variants, minimal
from mpviz.budget import checkpoint, metered, patience
from mpviz.errors import LimitError
from mpviz.logic.formula import Formula
from mpviz.specs.edits import with_parts
from mpviz.specs.model import Model
from mpviz.specs.strict import unlinked
from mpviz.synthesis.solution import Solution

_MOST_SHOWN = 3
_FIRST_SECONDS = 2.0  # to find one requirement that is enough, before a larger set is offered


class Drops:
    """A set that works has a member of every core."""

    def __init__(self, spec: Editable, variants: Variants) -> None:
        self._spec, self._variants = spec, variants
        self._stated = [literal for literal, part in variants.requirements.items() if not part.serves]

    def search(self) -> Iterator[list[Fix]]:
        """The best so far, whenever they change."""
        is_quick = False
        with suppress(LimitError), metered(patience(_FIRST_SECONDS)):
            is_quick = any(self._singles())
        if not is_quick and (many := self._rough()):
            yield self._fix(many, "A smaller set may do.")
        if not set(core := self._variants.core) <= set(self._stated):
            return
        found: list[Fix] = []
        for literal in islice(self._singles(), _MOST_SHOWN):
            yield (found := found + self._fix([literal]))
        if found or not self._works(self._stated):
            return
        best = minimal([], core + self._rest(core), self._works)
        if len(best) > 2:
            yield self._fix(best, "None of them can stay, but a smaller set may do.")
        yield self._fix(self._fewer_than(len(best)) or best)

    def _rest(self, dropped: Sequence[Formula]) -> list[Formula]:
        return [literal for literal in self._stated if literal not in dropped]

    def _works(self, dropped: Sequence[Formula]) -> bool:
        return not self._variants.conflict(self._rest(dropped))

    def _core_without(self, dropped: Sequence[Formula]) -> list[Formula]:
        return minimal([], self._rest(dropped), self._variants.conflict)

    def _singles(self) -> Iterator[Formula]:
        return (one for one in reversed(self._variants.core) if one in self._stated and self._works([one]))

    def _rough(self) -> list[Formula]:
        """All the goals, and one of each core that is left. Without goals a game is far quicker to solve."""
        dropped = list(filter(self._variants.has_a_goal, self._stated))
        while self._rest(dropped) and not self._works(dropped):
            dropped.append(self._core_without(dropped)[-1])
        return dropped if self._works(dropped) else []

    def _fewer_than(self, most: int) -> list[Formula] | None:
        """A smallest set of two or more. Each one that fails shows another core."""
        cores = [self._variants.core]
        for size in range(2, most):
            while (dropped := _hitting(cores, size)) and not self._works(dropped):
                cores.append(self._core_without(dropped))
            if dropped:
                return dropped
        return None

    def _fix(self, dropped: Sequence[Formula], remark: str = "") -> list[Fix]:
        """None if it leaves no requirement."""
        model, gone = self._spec.problem.model, {self._variants.requirements[literal].name for literal in dropped}
        parts = dict.fromkeys(name for name in model.parts if name in gone)
        if all(part.assumed or name in parts for name, part in model.stated.items()):
            return []
        new = edited(self._spec, solved := with_parts(model, parts), parts)
        is_solved = self._variants.is_exact and _meanings(new.problem.model) == _meanings(solved)
        return [Fix("drop", ", ".join(parts), new, remark=remark)] if is_solved or Solution(new.problem) else []


def _meanings(model: Model) -> set[tuple[bool, Formula]]:
    return {(part.assumed, unlinked(part)) for part in model.parts.values()}


def _hitting(cores: Sequence[list[Formula]], size: int) -> list[Formula] | None:
    """At most so many requirements, with one of each core among them."""
    checkpoint()
    if not cores or not size:
        return None if cores else []
    for literal in reversed(min(cores, key=len)):
        if (others := _hitting([core for core in cores if literal not in core], size - 1)) is not None:
            return [literal, *others]
    return None
