"""Finding the reason for a verdict, by solving variants of the spec."""

from collections.abc import Callable, Iterator, Sequence
from copy import copy
from dataclasses import replace
from functools import partial
from itertools import chain

from mpviz.analysis.explanation import Explanation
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
    variables,
)
from mpviz.logic.printing import text
from mpviz.logic.semantics import holds
from mpviz.logic.trace import Failure, Lasso
from mpviz.monitors.prefixes import PrefixMonitor, example
from mpviz.specs.edits import with_parts
from mpviz.specs.parts import Part, assume_guarantee
from mpviz.strategies.checking import find_play
from mpviz.synthesis.problem import Problem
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
            yield (found := replace(found, play=self._play(core)))
        yield replace(found, complete=True)

    def blamed(self, wins: Callable[[Formula], bool]) -> list[Part]:
        """A minimal set of requirements with which the spec fails a test that it fails with them all."""
        return self._in_order(self.core_by(lambda kept: not wins(self.only(kept))))

    def _in_order(self, core: list[Formula]) -> list[Part]:
        places = {name: place for place, name in enumerate(self.problem.model.parts)}
        return sorted((self.requirements[literal] for literal in core), key=lambda part: places[part.name])

    def _play(self, core: list[Formula]) -> Lasso:
        """The system tries: where it can, it meets all requirements but one, or all of the core but one."""
        problem, parts = self.problem, [self.requirements[literal] for literal in core]
        circuit = Solution(replace(problem, formula=self.only(core))).strategy.circuit
        groups = [self.requirements.values(), parts] if len(self.requirements) <= _MOST_SUSPECTS else [parts]
        rules = list(self.rules(core).values())
        tries = ([p for p in (*group, *rules) if p is not lost] for group in groups for lost in parts[::-1])
        efforts = (conj(p.meaning for p in group) for group in chain(tries, [rules] if rules else []))
        read = set(variables(*(part.formula for part in parts + rules)))
        events = {name: problem.legend[name] for part in parts for name in problem.events_of(part)}
        bits, whole = problem.model.encoding.bits, problem.signature
        inputs, outputs = (
            tuple(n for n in side if read.intersection(bits([n]))) for side in (whole.inputs, whole.outputs)
        )
        signature = replace(whole, inputs=inputs, outputs=outputs, legend=events)
        play = next(filter(None, (find_play(circuit, effort, signature) for effort in chain(efforts, [TRUE]))))
        return with_failures(play, problem, parts + rules)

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


def with_failures(play: Lasso, problem: Problem, parts: Sequence[Part]) -> Lasso:
    """The play, saying how it fails each of these parts that it does. It is unrolled up to the step that does it."""
    failures = []
    for part in parts:
        if not holds(part.meaning, *play.word):
            monitor = PrefixMonitor(part.meaning)
            step = monitor.settled_at(monitor.unrolled(*play.word), False)
            failures.append(Failure(part.name, step, tuple(problem.events_of(part))))
    prefix = list(play.prefix)
    while any((failure.step or 0) >= len(prefix) + len(play.loop) for failure in failures):
        prefix += map(copy, play.loop)
    return replace(play, prefix=prefix, failures=tuple(failures))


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
