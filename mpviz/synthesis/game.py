"""Manna-Pnueli games on a hand-written graph, solved by the same solvers as specs."""

import copy
import random
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property

from mpviz.bdd import Node, within_memory
from mpviz.budget import metered
from mpviz.errors import InputError, suggestion
from mpviz.formats.names import name_list
from mpviz.games.arena import ENVIRONMENT, PLAYERS, SYSTEM, Arena
from mpviz.games.manna_pnueli import MannaPnueliGame
from mpviz.games.phases import Phase
from mpviz.logic.formula import LOCAL, Formula
from mpviz.logic.hints import Hint, Hints
from mpviz.monitors.graphs import GraphSystem
from mpviz.monitors.monitor import Monitor
from mpviz.objectives.dag import SubgameDAG
from mpviz.objectives.objective import Objective, as_objective
from mpviz.output import Drawn
from mpviz.strategies.extraction import extract
from mpviz.strategies.graph_strategy import Graph, GraphStrategy
from mpviz.synthesis.methods import chosen
from mpviz.synthesis.problem import as_state
from mpviz.synthesis.solution import Stats

Nodes = Mapping[Hashable, Iterable[str] | str]


class Game(Drawn):
    """`system` and `environment` map each player's nodes to their events. Every node needs an outgoing edge."""

    def __init__(
        self, system: Nodes, environment: Nodes, edges: Iterable[tuple[Hashable, Hashable]], objective: Objective | str
    ) -> None:
        for player, nodes in (("system", system), ("environment", environment)):
            if not isinstance(nodes, Mapping):
                raise InputError(f"{player} must map nodes to their events, as in {{1: {{'a'}}, 2: set()}}")
        for node in system:
            if node in environment:
                raise InputError(f"node {node!r} belongs to both players")
        events = {**system, **environment}
        if not events:
            raise InputError("a game needs at least one node")
        labels = [frozenset(name_list(names, f"the events of node {node!r}") or ()) for node, names in events.items()]
        self.objective = as_objective(objective, frozenset[str]().union(*labels))
        owners = [SYSTEM if node in system else ENVIRONMENT for node in events]
        self.graph = Graph(list(events), owners, labels, _successors(list(events), edges))

    @property
    def hints(self) -> Hints:
        """Likely mistakes, such as an event of the objective that no node has."""
        return game_hints(self.graph, self.objective)

    @property
    def edges(self) -> list[tuple[Hashable, Hashable]]:
        names = self.graph.names
        return [(names[node], names[to]) for node, targets in enumerate(self.graph.successors) for to in targets]

    def __repr__(self) -> str:
        return f"<game on {len(self.graph.names)} nodes with {self.objective!r}>"

    def solve(
        self,
        method: str = "auto",
        timeout: float | None = None,
        *,
        split_on: Iterable[str] | None = None,
        without: Iterable[str] = (),
    ) -> "GameSolution":
        """Takes the same options as `Spec.solve`."""
        return GameSolution(self, method, timeout, split_on, without)


def game_hints(graph: Graph, objective: Objective) -> Hints:
    labels = frozenset[str]().union(*graph.labels)
    missing = [event for event in objective.events if event not in labels]
    return Hints([*objective.hints, *(Hint(f"No node has the event '{e}'{suggestion(e, labels)}.") for e in missing)])


def random_game(objective: Objective, size: int) -> Game:
    """Something to try an objective on. It is the same each time."""
    chance = random.Random(0)
    events = [{event for event in sorted(objective.events) if chance.random() < 0.5} for _ in range(size)]
    edges = [(node, chance.randrange(size)) for node in range(size) for _ in range(2)]
    return Game({n: events[n] for n in range(0, size, 2)}, {n: events[n] for n in range(1, size, 2)}, edges, objective)


def _successors(nodes: Sequence[Hashable], edges: Iterable[tuple[Hashable, Hashable]]) -> list[list[int]]:
    numbers = {node: number for number, node in enumerate(nodes)}
    successors: list[dict[int, None]] = [{} for _ in nodes]
    for edge in edges:
        if not isinstance(edge, tuple | list) or len(edge) != 2:
            raise InputError(f"an edge is a pair of nodes, not {edge!r}")
        for end in edge:
            if not isinstance(end, Hashable) or end not in numbers:
                raise InputError(f"the edge {edge!r} has the node {end!r}, which belongs to neither player")
        successors[numbers[edge[0]]][numbers[edge[1]]] = None
    for node, targets in zip(nodes, successors):
        if not targets:
            raise InputError(f"node {node!r} has no outgoing edge; plays are infinite, so give it one, perhaps a loop")
    return [list(targets) for targets in successors]


class Board:
    """A game's graph as a symbolic system. One arena is built on it, which adds its memory to the system."""

    def __init__(self, game: Game) -> None:
        self.objective = copy.copy(game.objective)
        self.system = GraphSystem(game.graph.successors, game.graph.owners, game.graph.labels)

    def arena(self, _: Formula, watched: Sequence[Formula]) -> tuple[Arena, list[Node]]:
        marks = Monitor(watched, []).attach(self.system, self.system.labelled)
        return Arena(self.system, self.system.choices[ENVIRONMENT], self.system.choices[SYSTEM], SYSTEM), marks

    def manna_pnueli_game(self, split_on: Iterable[str] | None) -> MannaPnueliGame:
        """The paper's arena transformation: the memory L is a latch for each local event, set on leaving a node."""
        dag = self.objective.dag(split_on)
        watched = [as_state(colour) if colour.op in LOCAL else colour.arg for colour in dag.condition.colours]
        arena, colours = self.arena(self.objective.formula, watched)
        return MannaPnueliGame(arena, dag, colours)

    def starts(self) -> Node:
        system = self.system
        return system.manager.any(system.state(system.start(node)) for node in range(len(system.edges)))


class GameSolution(Drawn):
    """`winning` is the set of nodes that the system wins, and `losing` the rest."""

    def __init__(
        self, game: Game, method: str, timeout: float | None, split_on: Iterable[str] | None, without: Iterable[str]
    ) -> None:
        solver, option = chosen(method, split_on, without)
        self.game, self.method = game, method
        with metered(timeout) as meter, within_memory():
            self._board = board = Board(game)
            self._arena, won, self._decompose, subgames = solver.regions(board, option)
        if subgames:
            self._mp_solution = board, subgames, won
        names = game.graph.names
        self.winning = {name for node, name in enumerate(names) if board.system.contains(won, board.system.start(node))}
        self.losing = set(names) - self.winning
        self.stats = Stats.of(meter, len(game.objective.events))

    def __repr__(self) -> str:
        return f"<the system wins {len(self.winning)} of {len(self.game.graph.names)} nodes>"

    @property
    def hints(self) -> Hints:
        """The game's."""
        return self.game.hints

    @cached_property
    def strategy(self) -> GraphStrategy:
        """The system's, on `winning`."""
        return self._strategy("system", self.winning)

    @cached_property
    def counter_strategy(self) -> GraphStrategy:
        """The environment's, on `losing`."""
        return self._strategy("environment", self.losing)

    @cached_property
    def dag(self) -> SubgameDAG:
        """The subgames, each marked as reached and won. After another method, this runs `mp`."""
        board, paper, won = self._mp_solution
        return paper.solved_dag(won, board.starts())

    @cached_property
    def _mp_solution(self) -> tuple[Board, MannaPnueliGame, Node]:
        board = Board(self.game)
        paper = board.manna_pnueli_game(None)
        return board, paper, paper.solve()

    def _strategy(self, player: str, region: set[Hashable]) -> GraphStrategy:
        graph, arena, decompose, number = self.game.graph, self._arena, self._decompose, PLAYERS[player]
        starts = [node for node, name in enumerate(graph.names) if name in region]
        return GraphStrategy(
            player,
            graph,
            self.game.objective,
            self._board.system,
            starts,
            lambda: extract(Phase(arena, decompose(number)), number),
        )
