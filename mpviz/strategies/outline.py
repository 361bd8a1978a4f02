"""A machine as people read it: without the moves by which the opponent has already lost, and with its states described.

A move is left out of a state only if it breaks one and the same part however the state was reached, and a description
has only what holds however it was reached.
"""

from collections import deque
from collections.abc import Callable, Hashable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any

from mpviz.automata.explicit import EDGES_PER_STATE, TooLarge
from mpviz.bdd import Manager, Node
from mpviz.budget import checkpoint, metered, patience
from mpviz.errors import LimitError
from mpviz.logic.formula import Formula, Op
from mpviz.logic.values.encoding import Variable
from mpviz.specs.sides import opponent_of
from mpviz.strategies.notes import Held, Note
from mpviz.strategies.watches import PartWatch, Watch, Watches

_SECONDS = 2.0
_MOST_NAMED = 6
_MOST_ADDED = 3  # values that are said only to tell states apart
MOST_EDGES = 64  # of one state, where the states are not listed

Values = dict[str | Formula, Held]  # by variable, or for `O a` by itself
# In a state: the strategy's move, given the opponent's; and the edges that divide any part of that.
Round = tuple[Node, Callable[[Node], Iterable[tuple[Node, Hashable]]]]


@dataclass
class _State:
    key: Hashable
    contexts: dict[Watch, Node]
    values: Values  # those that are the same on all ways in
    edges: list[tuple[Node, int]] | None = None

    def widen(self, contexts: dict[Watch, Node], values: Values) -> bool:
        """Allow for one more way in. Returns whether that changes anything."""
        before = self.contexts, self.values
        self.contexts = {watch: context | contexts[watch] for watch, context in self.contexts.items()}
        self.values = {
            name: Held(held.formula, min(held.steps, values[name].steps))
            for name, held in self.values.items()
            if name in values and values[name].formula is held.formula
        }
        return before != (self.contexts, self.values)


class Outline:
    """State 0 is initial. With no `limit`, states are found as they are visited, each as it is first reached."""

    def __init__(self, watches: Watches, start: Hashable, rounds: Callable[[Any], Round], limit: int | None) -> None:
        self._watches, self._rounds, self.manager = watches, rounds, watches.manager
        self._moves_first, self._is_listed = watches.player == watches.model.first, limit is not None
        self.opponent, self._encoding = opponent_of(watches.player), watches.model.encoding
        sides = [watches.model.inputs, watches.model.outputs]
        self._reads, sets = sides if watches.player == "system" else sides[::-1]
        self._mine = self.manager.all(map(self.manager.var, self._encoding.bits(sets)))
        self._states = [_State(start, {watch: watch.system.initial for watch in watches.all()}, {})]
        self._numbers, self._known = {start: 0}, dict[Hashable, Round]()
        self._fixed: dict[Node, dict[str, Formula]] = {}
        pending, room = deque([0] if limit else []), (limit or 0) * EDGES_PER_STATE
        while pending:
            state = self._states[pending.popleft()]
            room += len(state.edges or ())
            pending += [changed for changed in self._follow(state, room + 1) if changed not in pending]
            room -= len(state.edges or ())
            if len(self._states) > (limit or 0) or room < 0:
                raise TooLarge
        self.size = len(self._states) if limit else None
        self._notes = [self._note(state) for state in self._states] if limit else []
        self._tell_apart(range(len(self._notes)), self._look, _MOST_ADDED)

    @classmethod
    def within(cls, watches: Watches, start: Hashable, rounds: Callable[[Any], Round], limit: int | None) -> "Outline":
        """With the spec's watches, unless they take too long."""
        with suppress(LimitError), metered(patience(_SECONDS)):
            return cls(watches.filled(), start, rounds, limit)
        return cls(watches, start, rounds, limit)

    def __contains__(self, state: int) -> bool:
        return 0 <= state < len(self._states)

    def key(self, state: int) -> Any:
        return self._states[state].key

    def row(self, state: int) -> list[tuple[Node, int]]:
        if self._states[state].edges is None:
            self._follow(self._states[state], MOST_EDGES + 1)
        return self._states[state].edges or []

    def move(self, state: int) -> Node:
        return self._round(self._states[state])[0]

    def kept(self, state: int) -> Node:
        """The opponent's moves that are not left out."""
        return self._kept(self._states[state], self._watches.guards)

    def note(self, state: int) -> Note:
        return self._notes[state] if self._is_listed else self._note(self._states[state])

    def left_out(self, of_states: int | None = None) -> str:
        """A sentence that counts the moves of the states so far, and the states that are missing of so many."""
        manager, typed, bits = self.manager, self._encoding.typed, self._encoding.bits(self._reads)
        proper = manager.all(_proper(manager, typed[name]) for name in self._reads if name in typed)
        states = [state for state in self._states if state.edges is not None]
        count = sum(manager.count(proper & ~self._kept(state, self._watches.guards), len(bits)) for state in states)
        guards = [
            guard for guard in self._watches.guards if any(self._kept(s, [guard]) != manager.true for s in states)
        ]
        if not count:
            return ""
        moves = (
            "1 move" if count == 1 else f"{count:,} moves" if count < 10**9 else f"about 10^{len(str(count)) - 1} moves"
        )
        names = [guard.name for guard in guards[:_MOST_NAMED]] + ["…"] * (len(guards) > _MOST_NAMED)
        missing = (of_states or 0) - len(self._states)
        return (
            f"Left out: {moves} by which the {self.opponent} has already lost"
            + f" (breaking {', '.join(names)})" * bool(names)
            + f", and {missing} state{'s' * (missing > 1)} that only such moves reach" * (missing > 0)
            + ". The guards speak only of the other moves."
        )

    def _round(self, state: _State) -> Round:
        if state.key not in self._known:
            self._known[state.key] = self._rounds(state.key)
        return self._known[state.key]

    def _unbroken(self, state: _State, guards: Sequence[PartWatch]) -> Node:
        return self.manager.all(guard.letters(state.contexts[guard]) for guard in guards)

    def _kept(self, state: _State, guards: Sequence[PartWatch]) -> Node:
        """A move that only the strategy's answer defeats has not lost yet."""
        letters = self._unbroken(state, guards)
        return self.manager.exists(self._mine, letters & self._round(state)[0] if self._moves_first else letters)

    def _follow(self, state: _State, most: int) -> list[int]:
        """Find a state's edges. Returns the states of which more is then known."""
        checkpoint()
        manager, (move, divide) = self.manager, self._round(state)
        unbroken, guards, changed = self._unbroken(state, self._watches.guards), dict[Hashable, Node](), []
        for guard, key in islice(divide(move & self._kept(state, self._watches.guards)), most):
            guards[key] = guards.get(key, manager.false) | guard
        state.edges, before, earlier = [], state.contexts, state.values
        for key, guard in guards.items():
            contexts = {watch: watch.after(context, guard & unbroken) for watch, context in before.items()}
            values = self._values(earlier, guard)
            if (number := self._numbers.setdefault(key, len(self._states))) == len(self._states):
                self._states.append(_State(key, contexts, values))
                changed.append(number)
            elif self._is_listed and self._states[number].widen(contexts, values):
                changed.append(number)
            state.edges.append((guard, number))
        return changed

    def _note(self, state: _State) -> Note:
        checkpoint()
        watches, contexts, false = self._watches, state.contexts, self.manager.false
        if any(contexts[guard] == guard.system.manager.false for guard in watches.guards):
            return Note(is_lost=True)
        fatal = list(watches.guards) if self._kept(state, watches.guards) == false else []
        for guard in list(fatal):
            rest = [other for other in fatal if other is not guard]
            fatal = rest if self._kept(state, rest) == false else fatal
        breaks = [guard.name for guard in fatal]
        debts = [debt for w, goals in watches.goals.items() for goal in goals if (debt := w.debt(contexts[w], goal))]
        debts += [debt for memory, debt in watches.recurring.items() if memory.was(contexts[memory], False)]
        soonest = {debt.goal or debt.part: debt for debt in sorted(debts, key=lambda d: -(d.steps or 10**9))}
        owes = sorted(soonest.values(), key=lambda debt: debt.steps or 10**9)
        known = (state.values[name] for name in watches.variables if name in state.values)
        after = [held for held in known if held.formula.op is not Op.NOT]
        after += [Held(memory.formula) for memory in watches.memories if memory.was(contexts[memory], True)]
        return Note(after, owes, breaks)

    def _values(self, earlier: Values, guard: Node) -> Values:
        """After one more step: which of the opponent's Booleans have ever been true, and the last values."""
        now = self._literals(guard)
        seen = (Formula(Op.ONCE, now[name]) for name in self._reads if name in now and now[name].op is Op.VAR)
        values: Values = {once: Held(once) for once in (*earlier, *seen) if isinstance(once, Formula)}
        for name, literal in now.items():
            goes_on = name in earlier and earlier[name].formula is literal
            values[name] = Held(literal, earlier[name].steps + 1 if goes_on else 1)
        return values

    def _literals(self, guard: Node) -> dict[str, Formula]:
        """What a guard says of each variable to which it leaves one value."""
        if guard not in self._fixed:
            manager, encoding, found, read = self.manager, self._encoding, {}, self.manager.support(guard)
            for name in encoding.shown(bit for bit in self._watches.bits if bit in read):
                bits = variable.bits if (variable := encoding.variable(name)) else (name,)
                letters = guard & _proper(manager, variable) if variable and name in encoding.typed else guard
                true = manager.least(letters, bits)
                if letters & ~manager.cube({bit: bit in true for bit in bits}) == manager.false:
                    found[name] = encoding.literals(true, bits)[0]
            self._fixed[guard] = found
        return self._fixed[guard]

    def _look(self, state: int) -> Hashable:
        return self.move(state) if self._moves_first else None, *self._notes[state].lines()

    def _tell_apart(self, states: Iterable[int], look: Callable[[int], Hashable], more: int) -> None:
        """Among states that look alike, say also the last values of the variable in which they differ most."""
        groups: dict[Hashable, list[int]] = {}
        for state in states:
            groups.setdefault(look(state), []).append(state)
        for group in groups.values() if more else ():
            values = {state: self._states[state].values for state in group}
            names = dict.fromkeys(name for own in values.values() for name in own)
            kinds = {name: len({own.get(name) for own in values.values()}) for name in names}
            if max(kinds.values(), default=0) > 1:
                name = max(kinds, key=kinds.__getitem__)
                for state, own in values.items():
                    if name in own and own[name] not in (note := self._notes[state]).after and not note.is_lost:
                        self._notes[state] = note._replace(after=[*note.after, own[name]])
                self._tell_apart(group, lambda state: self._states[state].values.get(name), more - 1)  # noqa: B023


def _proper(manager: Manager, variable: Variable) -> Node:
    """The codes that are not too large."""
    node, last = manager.true, len(variable.values) - 1
    for place, bit in enumerate(variable.bits):
        node = ~manager.var(bit) | node if last >> place & 1 else ~manager.var(bit) & node
    return node
