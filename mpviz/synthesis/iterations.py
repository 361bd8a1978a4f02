"""The real iterations of the `el` and `mp` solvers, recorded so that they can be replayed on a picture of the arena."""

from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

from mpviz.automata.explicit import Edges, TooLarge, explore
from mpviz.automata.product import product
from mpviz.automata.symbolic import Bits
from mpviz.bdd import Manager, Node, within_memory
from mpviz.budget import stage
from mpviz.errors import LimitError, require_choice
from mpviz.games.arena import ENVIRONMENT
from mpviz.games.manna_pnueli import MannaPnueliGame
from mpviz.objectives.condition import members
from mpviz.synthesis.game import Board, Game
from mpviz.synthesis.spec import Spec

MOST_FRAMES = 2_000
_MOST_PLACES = 64
_REACHABILITY_STEPS, _REACHABILITY_NODES = 300, 20_000


class Frame(NamedTuple):
    """The variable X_vertex of the subgame `subgame` has the value `states` after `iteration` updates."""

    subgame: int
    vertex: int
    iteration: int
    states: Node
    stable: bool


class Place(NamedTuple):
    """A state as it is drawn, with the colours present in it. `state` is how the solver knows it."""

    name: str
    environment: bool
    colours: int
    state: Bits


class Places(NamedTuple):
    places: list[Place]
    edges: Edges
    manager: Manager | None  # of the guards; None for a graph game, whose edges have no letters


class Recording:
    def __init__(self, subject: Spec | Game, method: str) -> None:
        require_choice("method", method, ("el", "mp"))
        self.subject, self.method = subject, method
        self.frames: list[Frame] = []
        split_on: list[str] | None = [] if method == "el" else None
        self.game: MannaPnueliGame
        with within_memory():
            if isinstance(subject, Game):
                self._board = Board(subject)
                self.game, self._start = self._board.manna_pnueli_game(split_on), self._board.starts()
            else:
                self.game = subject.problem.manna_pnueli_game(split_on)
                self._start = self.game.arena.system.initial
            self.won: Node | None = None  # stays None if there are too many iterations to keep
            with suppress(TooLarge), stage("recording iterations"):
                self.won = self.game.solve(self._observe)

    def __len__(self) -> int:
        """The frames, and then the result."""
        return len(self.frames) + (self.won is not None)

    def _observe(self, subgame: int, vertex: int, iteration: int, states: Node, stable: bool) -> None:
        if len(self.frames) == MOST_FRAMES:
            raise TooLarge
        self.frames.append(Frame(subgame, vertex, iteration, states, stable))

    @cached_property
    def reachable(self) -> Node | None:
        return self.game.arena.system.reachable_within(_REACHABILITY_STEPS, _REACHABILITY_NODES, self._start)

    def count(self, states: Node) -> int:
        """How many of the states are reachable or, where that is too costly to know, how many there are."""
        system = self.game.arena.system
        return system.manager.count(states if self.reachable is None else states & self.reachable, len(system.delta))

    @cached_property
    def places(self) -> Places | None:
        """The reachable arena, unless it is too large to draw."""
        try:
            return self._of_graph(self.subject) if isinstance(self.subject, Game) else self._of_spec(self.subject)
        except (TooLarge, LimitError):
            return None

    def _place(self, name: str, environment: bool, state: Bits) -> Place:
        game = self.game
        present = (c for c in members(game.dag.condition.root) if game.arena.system.contains(game.colours[c], state))
        return Place(name, environment, sum(1 << colour for colour in present), state)

    def _of_spec(self, spec: Spec) -> Places:
        """The product of the minimal DFAs. A word that reaches one of its states finds the solver's state for it."""
        system, letters = self.game.arena.system, [*spec.inputs, *spec.outputs]
        if len(spec.automata) > _MOST_PLACES:
            raise TooLarge
        dfas = [spec.automata.build(event, _MOST_PLACES * 10) for event in spec.problem.components]
        manager, states, edges = product(dfas, letters, _MOST_PLACES)
        bits: dict[int, Bits] = {0: frozenset()}
        for source, row in enumerate(edges):
            for guard, target in row:
                if target not in bits:
                    bits[target] = system.step(bits[source], manager.least(guard, letters))
        return Places(
            [self._place(",".join(map(str, s)), False, bits[n]) for n, s in enumerate(states)], edges, manager
        )

    def _of_graph(self, game: Game) -> Places:
        system, graph = self._board.system, game.graph
        true = system.manager.true

        def successors(place: tuple[int, Bits] | None) -> list[tuple[Node, tuple[int, Bits] | None]]:
            if place is None:  # a root above all the places where plays start
                return [(true, (node, system.start(node))) for node in range(len(graph.names))]
            return [(true, (to, next(system.successors(place[1], guard))[1])) for guard, to in system.edges[place[0]]]

        found, edges = explore(None, successors, _MOST_PLACES + 1)
        places = [self._place(str(graph.names[n]), graph.owners[n] == ENVIRONMENT, s) for n, s in filter(None, found)]
        return Places(places, [[(guard, to - 1) for guard, to in row] for row in edges[1:]], None)
