"""What can still become of a formula: whether a play that has begun can satisfy it, or can fail it.

After the steps `{req}`, `{}`, the spec `A(Y[!] req -> grant)` can no longer hold, while `AE(grant)` can go either way.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from mpviz.automata.order import letter_order
from mpviz.automata.symbolic import Bits
from mpviz.automata.wording import guard_formula
from mpviz.bdd import within_memory
from mpviz.logic.formula import Formula, Op, atoms, neg
from mpviz.logic.normal import positive
from mpviz.logic.semantics import Letter
from mpviz.logic.values.encoding import Encoding
from mpviz.monitors.emptiness import Word, find_lasso
from mpviz.monitors.monitor import Monitor, so_far


def example(formula: Formula) -> Word | None:
    """A play that satisfies a Boolean combination of quantified past formulas, if any does."""
    formula = positive(formula)
    watched = atoms(formula)
    with within_memory():
        system, marks = Monitor([so_far(atom) for atom in watched], letter_order(formula)).build()
        return find_lasso(system, formula, dict(zip(watched, marks)))


class Pending(NamedTuple):
    """A component has not held since the step `since`. It will after a step that satisfies `needs`."""

    since: int
    needs: Formula | None  # None if that is too long to say


class PrefixMonitor:
    def __init__(self, formula: Formula) -> None:
        self._goals = {True: positive(formula), False: positive(neg(formula))}
        watched = [atom for goal in self._goals.values() for atom in atoms(goal)]
        self._system, marks = Monitor([so_far(atom) for atom in watched], letter_order(formula)).build()
        self._marks = dict(zip(watched, marks))

    def states(self, steps: Iterable[Letter]) -> list[Bits]:
        """The state after each step."""
        states: list[Bits] = [frozenset()]
        for step in steps:
            states.append(self._system.step(states[-1], step))
        return states[1:]

    def way_on(self, state: Bits, value: bool = True) -> Word | None:
        """A way to go on from a state after which the formula has this value."""
        return find_lasso(self._system, self._goals[value], self._marks, [state])

    def settled_at(self, steps: Sequence[Letter], value: bool) -> int | None:
        """The first step after which the formula has this value however the play goes on."""
        states = self.states(steps)
        if not states or self.way_on(states[-1], not value):
            return None
        low, high = 0, len(states) - 1
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if self.way_on(states[middle], not value) else (low, middle)
        return low

    def owed(self, steps: Sequence[Letter], encoding: Encoding) -> list[Pending]:
        """The components that wait for something after these steps."""
        states, found = [frozenset[str](), *self.states(steps)], []
        for atom in atoms(self._goals[True]):
            met = [self._system.contains(self._marks[atom], state.union(step)) for state, step in zip(states, steps)]
            if atom.op is not Op.SAFETY and not (met[-1] if met else False):
                since = max((step + 1 for step, value in enumerate(met) if value), default=0)
                letters = self._system.at(states[-1], self._marks[atom])
                found.append(Pending(since, guard_formula(self._system.manager, letters, encoding)))
        return found

    def completed(self, steps: Sequence[Letter], known: Mapping[str, bool]) -> Bits | None:
        """For `A(φ)`: a next step with these `known` values, in which φ holds and after which it can again."""
        system, (atom,) = self._system, atoms(self._goals[True])
        manager, kept, state = system.manager, self._marks[atom], [frozenset[str](), *self.states(steps)][-1]
        agrees = manager.cube({name: known[name] for name in system.letters if name in known})
        for edges in (kept & system.into(system.sources(kept)), kept):
            if (letters := system.at(state, edges) & agrees) != manager.false:
                return manager.least(letters, system.letters)
        return None

    def unrolled(self, prefix: Sequence[Letter], loop: Sequence[Letter]) -> list[Letter]:
        """Enough steps of a lasso that the monitor has seen all that it ever will."""
        steps, seen = [*prefix, *loop], set()
        while (state := self.states(steps)[-1]) not in seen:
            seen.add(state)
            steps += loop
        return steps
