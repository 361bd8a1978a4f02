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


def drops(spec: Editable, variants: Variants) -> Iterator[list[Fix]]:
    """The best so far, whenever they change. A set that works has a member of every core."""
    model = spec.problem.model
    everything = [literal for literal, part in variants.requirements.items() if not part.serves]

    def rest(dropped: Sequence[Formula]) -> list[Formula]:
        return [literal for literal in everything if literal not in dropped]

    def works(dropped: Sequence[Formula]) -> bool:
        return not variants.conflict(rest(dropped))

    def fix(dropped: Sequence[Formula], remark: str = "") -> list[Fix]:
        gone = {variants.requirements[literal].name for literal in dropped}
        parts = dict.fromkeys(name for name in model.parts if name in gone)
        if all(part.assumed or name in parts for name, part in model.stated.items()):
            return []
        new = edited(spec, solved := with_parts(model, parts), parts)
        is_solved = variants.is_exact and _meanings(new.problem.model) == _meanings(solved)
        return [Fix("drop", ", ".join(parts), new, remark=remark)] if is_solved or Solution(new.problem) else []

    def singles() -> Iterator[Formula]:
        return (literal for literal in reversed(variants.core) if literal in everything and works([literal]))

    def rough() -> list[Formula]:
        """Without its goals a spec is a safety game, which is far quicker to solve."""
        dropped = list(filter(variants.has_a_goal, everything))
        while rest(dropped) and not works(dropped):
            dropped.append(minimal([], rest(dropped), variants.conflict)[-1])
        return dropped if works(dropped) else []

    is_quick = False
    with suppress(LimitError), metered(patience(_FIRST_SECONDS)):
        is_quick = any(singles())
    if not is_quick and (many := rough()):
        yield fix(many, "A smaller set may do.")
    if not set(core := variants.core) <= set(everything):
        return
    found: list[Fix] = []
    for literal in islice(singles(), _MOST_SHOWN):
        yield (found := found + fix([literal]))
    if found or not works(everything):
        return
    best, cores = minimal([], core + rest(core), works), [core]
    if len(best) > 2:
        yield fix(best, "None of them can stay, but a smaller set may do.")
        for size in range(2, len(best)):
            while (dropped := _hitting(cores, size)) and not works(dropped):
                cores.append(minimal([], rest(dropped), variants.conflict))
            if dropped:
                best = dropped
                break
    yield fix(best)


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
