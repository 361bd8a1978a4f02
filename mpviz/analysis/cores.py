"""Finding the reason for a verdict, by solving variants of the spec."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from mpviz.analysis.explanation import Explanation
from mpviz.analysis.plays import losing_play
from mpviz.analysis.variants import Variants, minimal
from mpviz.logic.formula import (
    FALSE,
    TRUE,
    Formula,
    Op,
    conj,
    junction,
    neg,
    operands,
    subformulas,
)
from mpviz.logic.printing import text
from mpviz.monitors.prefixes import example
from mpviz.specs.edits import with_parts
from mpviz.specs.parts import Part, assume_guarantee
from mpviz.synthesis.solution import Solution

_MOST_SUSPECTS = 64


class Explainer(Variants):
    def run(self, found: Explanation) -> Iterator[Explanation]:
        """Each explanation says more than the one before, so that a caller in a hurry can stop at any."""
        if found.realizable:
            yield (found := replace(found, clashing=self._clashing()))
            yield (found := replace(found, broken=self._breakable()))
            for part in [] if found.clashing else list(self.assumptions.values())[:_MOST_SUSPECTS]:
                if self._is_spare(part):
                    yield (found := replace(found, spare=[*found.spare, part]))
        else:
            core = self.core
            yield (found := replace(found, blamed=self._in_order(core)))
            if self.problem.first == "system":
                swapped = replace(self.problem, first="environment")
                wins = all(Solution(replace(swapped, formula=f)) for f in (self.only(core), swapped.formula))
                yield (found := replace(found, other_order_wins=wins))
            yield (found := replace(found, play=losing_play(self)))
        yield replace(found, complete=True)

    def blamed(self, wins: Callable[[Formula], bool]) -> list[Part]:
        """A minimal set of requirements with which the spec fails a test that it fails with them all."""
        return self._in_order(self.core_by(lambda kept: not wins(self.only(kept))))

    def _in_order(self, core: list[Formula]) -> list[Part]:
        places = {name: place for place, name in enumerate(self.problem.model.parts)}
        return sorted((self.requirements[literal] for literal in core), key=lambda part: places[part.name])

    def _is_spare(self, part: Part) -> bool:
        model = self.problem.model
        return len(model.parts) == 1 or self.wins(with_parts(model, {part.name: None}).meaning)

    def _clashing(self) -> list[Part]:
        """Assumptions that are in force together. Two specs that were joined by `&` may well assume opposites."""

        def clash(parts: list[Part]) -> bool:
            return example(conj(part.meaning for part in parts)) is None

        def wording(part: Part) -> str:
            return text(part.formula, width=400)  # decides among several answers, so that the parts' order does not

        groups, pending = [], [(self.shape, list[Part]())]
        while pending:
            node, assumed = pending.pop()
            cases = operands(node, Op.OR)
            if own := [self.assumptions[case] for case in cases if case in self.assumptions]:
                groups.append(assumed := [*assumed, *own])
            pending += [(arg, assumed) for case in cases if case.op is Op.AND for arg in case.args]
        cores = [minimal([], sorted(group, key=wording), clash) for group in groups if clash(group)]
        least = min(cores, key=lambda core: (len(core), list(map(wording, core))), default=[])
        return [part for part in self.assumptions.values() if part in least]

    def _breakable(self) -> list[Part]:
        """Assumptions of the whole spec, or inside one part, that the system can falsify while it meets the spec."""
        literals = {part: literal for literal, part in self.assumptions.items()}

        def breaks(suspects: Sequence[Part], spec: Formula) -> bool:
            return self.wins(conj([neg(conj(part.meaning for part in suspects)), spec]))

        def outer(suspects: Sequence[Part]) -> bool:
            broken = {literals[part] for part in suspects}
            excused = (n for n in subformulas(self.shape) if n.op is Op.OR and broken.issubset(n.args))
            return breaks(suspects, self.given(dict.fromkeys(excused, TRUE)))

        if found := _culprits(list(literals), outer):
            return found
        conditional = [
            (literal, part, conjunct)
            for literal, part in self.requirements.items()
            for conjunct in operands(part.formula, Op.AND)
            if assume_guarantee(conjunct)[0]
        ]
        for literal, part, conjunct in conditional[:_MOST_SUSPECTS]:
            others = part.piece(conj(other for other in operands(part.formula, Op.AND) if other is not conjunct))
            rest = junction(Op.OR, [self.given({literal: FALSE}), conj([others.meaning, self.given({literal: TRUE})])])
            found += _culprits(list(map(part.piece, assume_guarantee(conjunct)[0])), partial(breaks, spec=rest))
        return found


def _culprits(suspects: list[Part], breaks: Callable[[Sequence[Part]], bool]) -> list[Part]:
    if not suspects or not breaks(suspects):
        return []
    if len(suspects) == 1:
        return suspects
    alone = [suspect for suspect in suspects[:_MOST_SUSPECTS] if breaks([suspect])]
    if alone:
        return alone
    group = minimal([], suspects, breaks)
    name = " & ".join(dict.fromkeys(part.name for part in group))
    return [replace(group[0], name=name, formula=conj(part.formula for part in group))]
