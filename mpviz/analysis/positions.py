"""The states of a recorded game as people see them, and why the system can or cannot force a step from one."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from mpviz.analysis.components import Automata
from mpviz.analysis.recording import Recording
from mpviz.automata.explicit import Edges, TooLarge, explore
from mpviz.automata.product import product
from mpviz.automata.symbolic import Bits
from mpviz.bdd import Manager, Node
from mpviz.errors import LimitError
from mpviz.games.arena import ENVIRONMENT, SYSTEM
from mpviz.logic.formula import members
from mpviz.logic.hints import Hints
from mpviz.synthesis.game import Game
from mpviz.synthesis.problem import Problem

_MOST_LISTED, _MOST_DFAS = 64, 6
_LONGEST_WAY = 40


class Position(NamedTuple):
    """A state as it is drawn, with the colours present in it. `state` is how the solver knows it."""

    name: str
    environment: bool
    colours: int
    state: Bits


class Listing(NamedTuple):
    positions: list[Position]
    edges: Edges
    manager: Manager | None  # of the guards; None for a graph game, whose edges have no letters


class Round(NamedTuple):
    """Whether the system can force the next state into a set, and a round that shows how, or how it fails."""

    forced: bool
    system_move: Bits
    environment_move: Bits
    successor: Bits


class Positions:
    def __init__(self, recording: Recording) -> None:
        self._recording, self._game = recording, recording.game
        self._system = recording.game.arena.system
        self._numbers: dict[Bits, int] = {frozenset(): 0}

    @cached_property
    def listing(self) -> Listing | None:
        """The reachable arena, unless it is too large to list."""
        subject = self._recording.subject
        try:
            return self._of_graph(subject) if isinstance(subject, Game) else self._of_spec(subject)
        except (TooLarge, LimitError):
            return None

    def key(self, state: Bits) -> str:
        return f"{sum(1 << bit for bit, latch in enumerate(self._system.delta) if latch in state):x}"

    def state(self, key: str) -> Bits:
        bits = int(key, 16)
        return frozenset(latch for bit, latch in enumerate(self._system.delta) if bits >> bit & 1)

    def position(self, state: Bits) -> Position:
        """A state that is not listed is numbered when it is first shown."""
        if listed := next((p for p in (self.listing.positions if self.listing else ()) if p.state == state), None):
            return listed
        if isinstance(subject := self._recording.subject, Game):
            return self._at_node(subject, state)
        if self.listing:  # the solver may tell apart what the minimal DFAs do not
            known, listing = 0, self.listing
            for letter in self.way_to(state) or ():
                assert listing.manager is not None
                values = dict.fromkeys(letter, True)
                known = next(to for guard, to in listing.edges[known] if listing.manager.evaluate(guard, values))
            return listing.positions[known]
        return self._position(f"s{self._numbers.setdefault(state, len(self._numbers))}", state)

    def some_of(self, states: Node, most: int) -> list[Position]:
        """A few of these states that plays reach."""
        system, manager = self._system, self._system.manager
        if self.listing:
            return [position for position in self.listing.positions if system.contains(states, position.state)][:most]
        states &= self._recording.reachable or manager.true
        found: list[Position] = []
        while states != manager.false and len(found) < most:
            found.append(self.position(manager.least(states, system.delta)))
            states &= ~system.state(found[-1].state)
        return found

    def way_to(self, state: Bits) -> list[Bits] | None:
        """The letters of a shortest play from the initial state."""
        system = self._system
        layers = [system.state(state)]
        while not system.contains(layers[-1], frozenset()):
            layers.append(layers[-1] | system.sources(system.into(layers[-1])))
            if len(layers) > _LONGEST_WAY or layers[-1] == layers[-2]:
                return None
        word: list[Bits] = []
        current: Bits = frozenset()
        for layer in reversed(layers[:-1]):
            word.append(system.manager.least(system.at(current, system.into(layer)), system.letters))
            current = system.step(current, word[-1])
        return word

    def round(self, state: Bits, goal: Node) -> Round:
        """Whoever has their way plays well, and the other plays its first move."""
        arena, manager = self._game.arena, self._system.manager
        good = self._system.at(state, self._system.into(goal))
        forced = self._system.contains(arena.cpre(goal), state)
        winner = SYSTEM if forced else ENVIRONMENT
        wanted = good if forced else ~good
        if winner == arena.first:
            wanted = arena.force_edge(winner, wanted)
        order: Sequence[str] = [*arena.letters[arena.first], *arena.letters[1 - arena.first]]
        letter = manager.least(wanted, order)
        moves = [letter.intersection(arena.letters[player]) for player in (SYSTEM, ENVIRONMENT)]
        return Round(forced, moves[0], moves[1], self._system.step(state, letter))

    def colours(self, state: Bits) -> int:
        """Those present in a state, as a mask."""
        game = self._game
        return sum(1 << c for c in members(game.dag.condition.root) if self._system.contains(game.colours[c], state))

    def _position(self, name: str, state: Bits, environment: bool = False) -> Position:
        return Position(name, environment, self.colours(state), state)

    def _at_node(self, game: Game, state: Bits) -> Position:
        node = self._recording.board.system.node(state)
        return self._position(str(game.graph.names[node]), state, game.graph.owners[node] == ENVIRONMENT)

    def _of_spec(self, problem: Problem) -> Listing:
        """The product of the minimal DFAs. A word that reaches one of its states finds the solver's state for it."""
        system, letters = self._game.arena.system, [*problem.inputs, *problem.outputs]
        if len(problem.components) > _MOST_DFAS:
            raise TooLarge
        dfas = [Automata(problem, Hints).build(event, _MOST_LISTED * 10) for event in problem.components]
        manager, states, edges = product(dfas, letters, _MOST_LISTED)
        bits: dict[int, Bits] = {0: frozenset()}
        for source, row in enumerate(edges):
            for guard, target in row:
                if target not in bits:
                    bits[target] = system.step(bits[source], manager.least(guard, letters))
        positions = [self._position(",".join(map(str, state)), bits[n]) for n, state in enumerate(states)]
        return Listing(positions, edges, manager)

    def _of_graph(self, game: Game) -> Listing:
        system, graph = self._recording.board.system, game.graph
        true = system.manager.true

        def successors(position: tuple[int, Bits] | None) -> list[tuple[Node, tuple[int, Bits] | None]]:
            if position is None:  # a root above all the positions where plays start
                return [(true, (node, system.start(node))) for node in range(len(graph.names))]
            return [
                (true, (to, next(system.successors(position[1], guard))[1])) for guard, to in system.edges[position[0]]
            ]

        found, edges = explore(None, successors, _MOST_LISTED + 1)
        positions = [self._at_node(game, state) for _, state in filter(None, found)]
        return Listing(positions, [[(guard, to - 1) for guard, to in row] for row in edges[1:]], None)
