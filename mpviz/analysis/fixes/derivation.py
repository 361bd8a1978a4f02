"""Assumptions that are read off the game, after Chatterjee, Henzinger and Jobstmann.

The environment wins by leaving the region in which the players can win together, or by starving a goal inside it. Each
round finds one step in which it does so, and rules that step out in as few of the spec's conditions as it can.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

from mpviz.analysis.fixes.conditions import Condition, joined
from mpviz.analysis.fixes.guesses import Guess, Guesses
from mpviz.analysis.fixes.prospects import Prospects
from mpviz.analysis.variants import minimal
from mpviz.automata.symbolic import Bits
from mpviz.bdd import Node
from mpviz.games.arena import ENVIRONMENT
from mpviz.logic.formula import Op, disj, expanded, neg

# What a guess takes care to spare, the most careful first:
#   moves          every move of the environment that the system could answer
#   requirements   something to do for each requirement
#   play           one play on which both players keep their side
CARES = ("moves", "requirements", "play")

_MOST_GUESSES, _MOST_PREMISES = 8, 4
_MOST_TRIGGERS = 24
_MOST_STEPS, _MOST_NODES = 100, 3_000  # of the search for the reachable states


class _Layer(NamedTuple):
    """From where the environment can force something, and with which moves."""

    states: Node
    moves: Node


def derive(prospects: Prospects, conditions: Sequence[Condition], cares: Sequence[str]) -> Guesses:
    """Guesses that together win the shared game, or none. Each takes the first of the `cares` that it can."""
    game, guesses = prospects.game, _held_still(prospects, conditions) if cares[0] == "play" else ()
    most = len(guesses) + _MOST_GUESSES
    while not game.begins_in((found := _Round(prospects, conditions, guesses)).won):
        if len(guesses) == most or not (guess := found.guess(cares)):
            return ()
        guesses += (guess,)
    last = list(guesses[-1:])  # the others lost without it
    return (*minimal(last, list(guesses[:-1]), lambda some: prospects.wins(tuple(some))), *last)


def _held_still(prospects: Prospects, conditions: Sequence[Condition]) -> Guesses:
    """Each input keeps one value, as far as that leaves a good play."""
    guesses, letters = tuple[Guess, ...](), prospects.game.manager.true
    values = (c for c in conditions if c.typed.name == "=" or c.typed is expanded(c.meaning))  # `x = 3`, `b` or `!b`
    for value in sorted(values, key=lambda value: value.typed.op is not Op.NOT):
        if not value.reads_outputs and letters & value.letters not in (letters, prospects.game.manager.false):
            forms = (Guess(form, value) for form in ("always", "later"))
            if guess := next((g for g in forms if prospects.can_be_mended((*guesses, g))), None):
                guesses, letters = (*guesses, guess), letters & value.letters
                if prospects.wins(guesses):
                    break
    return guesses


class _Round:
    """The game under the guesses so far. The system has `won` some states; in the *region* it can win with help."""

    def __init__(self, prospects: Prospects, conditions: Sequence[Condition], guesses: Guesses) -> None:
        self._prospects, self._conditions, self._guesses = prospects, conditions, guesses
        self._game = game = prospects.game
        self._system, self._manager, self._false = game.system, game.manager, game.manager.false
        assumed = prospects.assumed(guesses)
        self._moves, self._answers = game.moves(assumed), prospects.required.edges
        self.won = game.won(game.arena(self._moves, self._answers), disj([neg(assumed.goal), prospects.required.goal]))

    def guess(self, cares: Sequence[str]) -> Guess | None:
        """The system gives up the states from which the environment can leave the region, if it can do without."""
        game, region = self._game, self._prospects.cooperative(self._guesses)
        while True:
            layers = self._leaving(region | self.won)
            if (unsafe := layers[-1].states) == self._false:
                guesses = (self._against_starving(region, goal, cares) for goal in game.goals(self._prospects.required))
                return next(filter(None, guesses), None)
            start: Bits | None = frozenset()
            if not game.begins_in(unsafe):
                smaller = self._prospects.cooperative_within(self._guesses, region & ~unsafe) & ~unsafe
                if game.begins_in(smaller):
                    region = smaller
                    continue
                start = self._nearest(region, unsafe)
            return None if start is None else self._against_leaving(start, region | self.won, layers, cares)

    def _leaving(self, region: Node) -> list[_Layer]:
        """For leaving the region within 1, 2, … steps."""
        layers, unsafe = list[_Layer](), self._false
        while True:
            moves = self._moves & ~self._game.moves_to(self._system.into(region & ~unsafe), self._answers)
            before, unsafe = unsafe, region & self._game.forced(moves)
            layers.append(_Layer(unsafe, moves))
            if unsafe == before or self._game.begins_in(unsafe):
                return layers

    def _against_leaving(
        self, state: Bits, region: Node, layers: Sequence[_Layer], cares: Sequence[str]
    ) -> Guess | None:
        """The system holds out for as long as it can, and the environment's last move is forbidden."""
        system, manager, states = self._system, self._manager, [self._false, *(layer.states for layer in layers)]
        start = next(rank for rank, layer in enumerate(states) if system.contains(layer, state))
        for rank in range(start, 1, -1):
            slowest = system.into(states[rank - 1] & ~states[rank - 2])
            state = system.step(state, self._letter(state, layers[rank - 1].moves, self._answers, slowest))
        good = self._moves & ~layers[0].moves
        letter = self._letter(state, layers[0].moves, self._game.leading_to(good))
        seen = [c for c in self._true_of(letter) if self._game.first != ENVIRONMENT or not c.reads_outputs]
        # Conditions that hold of that move, and together of no good one.
        if not (fatal := self._avoiding(seen, system.at(state, good))):
            return None

        def spares_moves(guess: Guess) -> bool:
            return not manager.meet(~self._prospects.duty((guess,)).edges, good, self._reachable & region & ~self.won)

        if "moves" in cares:
            guess = self._in(state, _forbidding(fatal), spares_moves, "moves")
            if guess and self._test("play")(guess):
                return guess
        for care in (care for care in cares if care != "moves"):
            if guess := self._in(state, _forbidding(fatal), self._test(care), care):
                return self._forbidding_more(guess, fatal, self._test(care))
        return None

    def _forbidding_more(self, guess: Guess, fatal: list[Condition], test: Callable[[Guess], bool]) -> Guess:
        """With fewer conditions it is shorter, and spares rounds."""
        fewer = minimal([], fatal, lambda some: test(guess._replace(goal=_forbidding(some))))
        return guess._replace(goal=_forbidding(fewer))

    def _against_starving(self, region: Node, goal: Node, cares: Sequence[str]) -> Guess | None:
        """The environment must take a way out of the *trap*, the states in which it can keep the system from a goal."""
        game, system, prospects = self._game, self._system, self._prospects
        answers = self._answers & system.into(region | self.won)
        moves = self._moves & ~game.moves_to(goal | system.into(self.won), answers)
        arena = game.arena(moves, answers)

        def trap(*more: Guess) -> Node:
            return region & ~self.won & ~game.won(arena, neg(prospects.assumed((*self._guesses, *more)).goal))

        outside = ~system.into(starved := trap())
        exits = prospects.good_edges(self._guesses) & system.into(region) & (goal | outside)
        if (state := self._nearest(region, starved & system.sources(exits))) is None:
            return None
        now = self._true_of(letter := self._letter(state, exits))
        staying = system.at(state, game.after(letter, moves & ~game.moves_to(outside, answers)))
        if not (way_out := self._avoiding([c for c in now if not c.reads_outputs], staying)):
            return None
        # To take it now and then is the weakest. The system may have to ask for it, or may need it at once.
        wanted, fair = joined(Op.AND, way_out), list[Guess]()
        if not system.contains(trap(often := Guess("often", wanted)), state):
            triggers = [c for c in now if c.reads_outputs and self._held(state, c)][:_MOST_TRIGGERS]
            fair = [often, *(often._replace(premises=(trigger,)) for trigger in triggers)]
        for care in (care for care in cares if care != "moves"):
            test = self._test(care)
            found = next((guess for guess in fair if not system.contains(trap(guess), state) and test(guess)), None)
            if found := found or self._in(state, wanted, test, care):
                return found
        return None

    def _in(self, state: Bits, goal: Condition, test: Callable[[Guess], bool], care: str) -> Guess | None:
        """An invariant that asks for the goal in this state, and passes the test with as few premises as it can."""
        if not state:
            return next(filter(test, (Guess("always", goal), Guess("initially", goal))), None)

        def guess(premises: Sequence[Condition]) -> Guess:
            return Guess("later", goal, tuple(premises))

        if test(guess([])):
            return guess([])
        held = [condition for condition in self._conditions if self._held(state, condition)]
        premises = _fewest(held, lambda some: test(guess(some)), widen=care == "moves")
        if not 0 < len(premises) <= _MOST_PREMISES:
            return None
        # A premise that only tells lost plays apart would hide an idle requirement.
        found, bare = (*self._guesses, guess(premises)), (*self._guesses, guess([]))
        if self._prospects.is_kept(bare) and not self._prospects.allows_more(found, bare):
            return guess([]) if care != "requirements" else None
        return guess(premises)

    def _avoiding(self, conditions: list[Condition], letters: Node) -> list[Condition]:
        """Some that none of these letters meets together."""
        return _fewest(conditions, lambda some: self._letters(some) & letters == self._false, widen=True)

    def _test(self, care: str) -> Callable[[Guess], bool]:
        """Whether one more guess spares the requirements, or a play."""

        def test(guess: Guess) -> bool:
            guesses = (*self._guesses, guess)
            is_idle = care == "requirements" and self._prospects.leaves_idle(guesses)
            return not is_idle and self._prospects.can_be_mended(guesses)

        return test

    def _nearest(self, region: Node, goal: Node) -> Bits | None:
        """A state of the goal that good edges lead to."""
        system, layers = self._system, [goal]
        edges = self._prospects.good_edges(self._guesses) & region
        while not self._game.begins_in(layers[-1]):
            layers.append(layers[-1] | self._manager.and_exists(edges, system.into(layers[-1]), system.letters))
            if layers[-1] == layers[-2]:
                return None
        state: Bits = frozenset()
        for layer in reversed(layers[:-1]):
            state = system.step(state, self._letter(state, edges, system.into(layer)))
        return state

    @cached_property
    def _reachable(self) -> Node:
        found = self._system.reachable_within(_MOST_STEPS, _MOST_NODES, edges=self._moves & self._answers)
        return found or self._manager.true

    def _letter(self, state: Bits, *edges: Node) -> Bits:
        letters = self._manager.all(self._system.at(state, some) for some in edges)
        return self._manager.least(letters, self._system.letters)

    def _letters(self, conditions: Sequence[Condition]) -> Node:
        return self._manager.all(condition.letters for condition in conditions)

    def _true_of(self, letter: Bits) -> list[Condition]:
        return [condition for condition in self._conditions if self._system.contains(condition.letters, letter)]

    def _held(self, state: Bits, condition: Condition) -> bool:
        """In the step before."""
        return self._system.contains(self._game.before(condition.letters), state)


def _forbidding(conditions: Sequence[Condition]) -> Condition:
    return joined(Op.OR, [condition.opposite() for condition in conditions])


def _fewest(conditions: list[Condition], enough: Callable[[list[Condition]], bool], widen: bool) -> list[Condition]:
    """Few of them that are enough, if they all are. To `widen` each as far as it goes takes many more tests."""
    if not enough(conditions):
        return []
    found = minimal([], conditions, enough)
    for one in conditions:  # `x = c` for `x != a & x != b & …`
        rest = [other for other in found if not one.implies(other)]
        if len(rest) < len(found) - 1 and len(found) > 2:
            found = [one, *rest]
    for place in range(len(found)) if widen else ():
        for wider in conditions:
            tried = [*found[:place], wider, *found[place + 1 :]]
            if wider != found[place] and found[place].implies(wider) and enough(tried):
                found = tried
    return minimal([], found, enough) if widen else found
