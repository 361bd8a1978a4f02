"""Shrink a small strategy by spending the freedom in its moves.

Two states can become one if some move suits both and the states that it leads to can become one too. Finding the best
such merging is NP-hard, so this is greedy, and it gives up on a strategy that is not small.
"""

from collections.abc import Iterator
from itertools import chain

from mpviz.automata.explicit import Edges, TooLarge, explore
from mpviz.automata.symbolic import Bits, TransitionSystem, code, code_bits
from mpviz.bdd import Manager, Node
from mpviz.budget import checkpoint
from mpviz.strategies.extraction import Policy
from mpviz.strategies.functions import determinise

_MOST_LATCHES = 32
_MOST_STATES = 32
_MOST_ONE_HOT = 13
_MOST_MERGES = 150
_EFFORT = 150_000

_OVER: Bits = frozenset({""})  # where an edge leads once the game is won; any state will do for it

Row = dict[Bits, Node]  # for each successor, the letters that are allowed and lead there


def reductions(policy: Policy) -> list[Policy]:
    """Policies whose plays are all plays of the given one: one small machine, numbered in a few ways."""
    if not policy.system.delta or len(policy.system.delta) > _MOST_LATCHES:
        return []
    try:
        edges = _Reduction(policy).run()
    except TooLarge:
        return []
    count = len(edges)
    codes = [list(range(count))]
    if count > 2:
        codes.append([state ^ state >> 1 for state in range(count)])  # Gray's: neighbours differ in one bit
    if 2 < count <= _MOST_ONE_HOT:
        codes.append([1 << state >> 1 for state in range(count)])
    return [_encoded(policy, edges, code) for code in codes]


def _encoded(policy: Policy, edges: Edges, codes: list[int]) -> Policy:
    """The initial state has the code 0. An edge to -1 wins the game."""
    old, bits = policy.system, code_bits("state", max(codes) + 1)
    manager = Manager([*bits, *sorted(old.letters, key=old.manager.level)])
    copy = manager.copier(old.manager)
    rounds = [
        (manager.cube(code(bits, own)) & copy(guard), code(bits, codes[to] if to >= 0 else 0))
        for own, row in zip(codes, edges)
        for guard, to in row
    ]
    over = manager.any(edge for (edge, _), (_, to) in zip(rounds, chain(*edges)) if to < 0)
    delta = {bit: manager.any(edge for edge, target in rounds if target[bit]) for bit in bits}
    return policy._replace(
        system=TransitionSystem(manager, old.letters, delta),
        moves=manager.any(edge for edge, _ in rounds),
        matters=~over,
    )


class _Reduction:
    def __init__(self, policy: Policy) -> None:
        self._policy, self._manager = policy, policy.system.manager
        self._mine, self._theirs = (self._manager.all(map(self._manager.var, v)) for v in (policy.mine, policy.theirs))
        self._original: dict[Bits, Row] = {}
        self._rows: dict[Bits, Row] = {}
        self._merged_into: dict[Bits, Bits] = {}
        self._choices: dict[Node, Node] = {}
        self._effort = _EFFORT

    def run(self) -> Edges:
        kept: list[Bits] = [frozenset()]
        while True:
            kept = list(dict.fromkeys(map(self._find, kept)))
            fresh = next((to for state in kept for to in self._decided(state, kept) if to not in (*kept, _OVER)), None)
            if fresh is None:
                return self._edges(kept)
            if not any(self._merge(state, fresh, eager) for eager in (False, True) for state in kept):
                kept.append(fresh)
                if len(kept) > _MOST_STATES:
                    raise TooLarge

    def _spend(self, effort: int) -> None:
        checkpoint()
        self._effort -= effort
        if self._effort < 0:
            raise TooLarge

    def _find(self, state: Bits) -> Bits:
        while state in self._merged_into:
            state = self._merged_into[state]
        return state

    def _row(self, state: Bits) -> Row:
        if state not in self._original:
            self._original[state] = {}
            system, moves, matters = self._policy.system, self._policy.moves, self._policy.matters
            if (over := system.at(state, moves) & ~system.at(state, matters)) != self._manager.false:
                self._original[state][_OVER] = over
            for guard, successor in system.successors(state, system.at(state, moves) & ~over):
                self._spend(20)
                self._original[state][successor] = guard
        row: Row = {}
        for successor, guard in self._rows.get(state, self._original[state]).items():
            successor = self._find(successor)
            row[successor] = row[successor] | guard if successor in row else guard
        self._spend(len(row))
        return row

    def _playable(self, letters: Node) -> Node:
        """The part of `letters` that the player can stick to; false if the opponent can get around them."""
        manager = self._manager
        if self._policy.moves_first:
            return manager.forall(self._theirs, letters)
        return letters if manager.exists(self._mine, letters) == manager.true else manager.false

    def _prefer(self, letters: Node, preferred: Node) -> Node:
        """Narrow `letters` to one move for each move of the opponent, a preferred one where possible."""
        manager = self._manager
        if not self._policy.moves_first:
            letters = preferred | (letters & ~manager.exists(self._mine, preferred))
        elif self._playable(preferred) != manager.false:
            letters = self._playable(preferred)
        if letters not in self._choices:
            functions = determinise(manager, letters, self._policy.mine)
            self._choices[letters] = manager.all(manager.var(name).equiv(rule) for name, rule in functions.items())
        return self._choices[letters]

    def _decided(self, state: Bits, kept: list[Bits]) -> Row:
        manager, row = self._manager, self._row(state)
        move = self._prefer(
            manager.any(row.values()), manager.any(guard for to, guard in row.items() if to in (*kept, _OVER))
        )
        return {to: guard & move for to, guard in row.items() if guard & move != manager.false}

    def _merge(self, one: Bits, other: Bits, eager: bool) -> bool:
        """Merge two states, and all that this forces. `eager` gives up freedom at once, so that less is forced."""
        manager = self._manager
        before = dict(self._rows), dict(self._merged_into)
        pending = [(one, other)]
        while pending:
            one, other = map(self._find, pending.pop())
            if one == other:
                continue
            self._merged_into[other] = one
            left, right = self._row(one), self._row(other)
            letters = self._playable(manager.any(left.values()) & manager.any(right.values()))
            if letters == manager.false or len(self._merged_into) - len(before[1]) > _MOST_MERGES:
                self._rows, self._merged_into = before
                return False
            if eager:
                agreed = letters & manager.any(left[to] & right[to] for to in left if to in right)
                letters = (
                    self._playable(agreed) if self._playable(agreed) != manager.false else self._prefer(letters, agreed)
                )
            if free := left.pop(_OVER, None):
                left |= {to: left.get(to, manager.false) | (guard & free) for to, guard in right.items()}
            row = self._rows[one] = {
                to: both for to, guard in left.items() if (both := guard & letters) != manager.false
            }
            self._spend(len(row) * len(right))
            pending += [
                (a, b)
                for a in row
                for b in right
                if a != b and _OVER not in (a, b) and row[a] & right[b] != manager.false
            ]
        return True

    def _edges(self, kept: list[Bits]) -> Edges:
        def following(state: Bits) -> Iterator[tuple[Node, Bits]]:
            return ((guard, to) for to, guard in self._decided(state, kept).items()) if state != _OVER else iter(())

        states, edges = explore(kept[0], following, _EFFORT)
        over = states.index(_OVER) if _OVER in states else len(states)
        rows = [[(guard, to - (to > over) if to != over else -1) for guard, to in row] for row in edges]
        return rows[:over] + rows[over + 1 :]
