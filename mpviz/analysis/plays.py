"""A play that shows why the system loses."""

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import replace

from mpviz.analysis.variants import Variants
from mpviz.logic.formula import TRUE, Formula, conj, variables
from mpviz.logic.semantics import holds
from mpviz.logic.trace import Failure, Lasso, Signature
from mpviz.monitors.prefixes import PrefixMonitor
from mpviz.specs.parts import Part
from mpviz.specs.sides import unstrict
from mpviz.specs.strict import unlinked
from mpviz.strategies.checking import find_play
from mpviz.strategies.circuit import Circuit
from mpviz.synthesis.problem import Problem
from mpviz.synthesis.solution import Solution

_MOST_PARTS = 64
_MOST_STEPS = 64  # of a play that is examined


def losing_play(variants: Variants) -> Lasso:
    """The system tries its best against the counter-strategy for the core.

    It meets all requirements but one or, failing that, all of the core but one. Of such plays, one is preferred whose
    inputs leave it no way to meet the core even in hindsight, as the others may only show it giving up.
    """
    problem, core = variants.problem, variants.core
    parts, rules = [variants.requirements[literal] for literal in core], list(variants.rules(core).values())
    circuit = Solution(replace(problem, formula=variants.only(core))).strategy.circuit
    signature, duty = _rows(problem, parts, rules), conj(unstrict(part).meaning for part in parts + rules)

    def plays(efforts: Sequence[Formula]) -> Iterator[Lasso]:
        return filter(None, (find_play(circuit, effort, signature) for effort in efforts))

    def is_hopeless(play: Lasso) -> bool:
        is_long = len(play.prefix) + len(play.loop) > _MOST_STEPS
        return is_long or not find_play(_replaying(play, problem), duty, signature)

    everything = list(variants.requirements.values())
    for group in [everything, parts] if len(parts) < len(everything) <= _MOST_PARTS else [parts]:
        efforts = [conj(p.meaning for p in (*group, *rules) if p is not lost) for lost in reversed(parts)]
        if play := next(found := plays(efforts), None):
            play = play if is_hopeless(play) else next(filter(is_hopeless, found), play)
            break
    else:
        play = next(plays([conj(rule.meaning for rule in rules), TRUE]))
    return with_failures(play, problem, parts + rules)


def _rows(problem: Problem, parts: Sequence[Part], rules: Sequence[Part]) -> Signature:
    """The core's variables, and those that the assumptions tie its inputs to."""
    read = set(variables(*map(unlinked, [*parts, *rules])))
    ties = [set(variables(part.formula)) for part in problem.model.parts.values() if part.assumed]
    read = read.union(*(tie for tie in ties if not tie.isdisjoint(read.intersection(problem.inputs))))
    events = {name: problem.legend[name] for part in parts for name in problem.events_of(part)}
    bits, whole = problem.model.encoding.bits, problem.signature
    inputs, outputs = (tuple(n for n in side if read.intersection(bits([n]))) for side in (whole.inputs, whole.outputs))
    return replace(whole, inputs=inputs, outputs=outputs, legend=events)


def _replaying(play: Lasso, problem: Problem) -> Circuit:
    """An environment that gives the play's inputs, whatever the system does. Latch 0 says that it has begun."""
    prefix, loop = play.word
    steps, first_latch = [*prefix, *loop], 1 + len(problem.outputs)
    gates: list[tuple[int, int]] = []

    def either(literals: Sequence[int]) -> int:
        none = 1
        for literal in literals:
            gates.append((none, literal ^ 1))
            none = 2 * (first_latch + len(steps) + len(gates))
        return none ^ 1

    after = [2 * (first_latch + 1 + step) for step in range(len(steps))]  # a latch for each step that was just played
    now = [2 * first_latch ^ 1, *after[:-1]]
    now[len(prefix)] = either([now[len(prefix)], after[-1]])
    inputs = {name: either([at for at, step in zip(now, steps) if name in step]) for name in problem.inputs}
    return Circuit(problem.outputs, (1, *now), tuple(gates), inputs, {None: list(range(len(steps) + 1))})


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
