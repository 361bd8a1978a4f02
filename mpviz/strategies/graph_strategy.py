"""Strategies for games on a hand-written graph."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

from mpviz.automata.symbolic import Bits
from mpviz.budget import checkpoint, limits
from mpviz.errors import InputError
from mpviz.games.arena import PLAYERS, SYSTEM
from mpviz.logic.formula import neg
from mpviz.logic.trace import Lasso, Signature
from mpviz.monitors.graphs import GraphSystem
from mpviz.objectives.objective import Objective
from mpviz.output import Drawn
from mpviz.strategies.checking import VerificationError, find_path
from mpviz.strategies.extraction import Policy


class Graph(NamedTuple):
    """A game's nodes, by number."""

    names: Sequence[Hashable]
    owners: Sequence[int]
    labels: Sequence[frozenset[str]]
    successors: Sequence[Sequence[int]]


class Position(NamedTuple):
    """A node with a memory value, and the positions that can follow: exactly one at the player's own nodes."""

    node: int
    memory: int
    following: list[int]


class GraphStrategy(Drawn):
    """Wins every play that starts in `region`. Its memory is the current subgame and a leaf of that one's tree."""

    def __init__(
        self,
        player: str,
        graph: Graph,
        objective: Objective,
        system: GraphSystem,
        starts: list[int],
        policy: Callable[[], Policy],
    ) -> None:
        self.player, self.graph, self.objective = player, graph, objective
        self.region = {graph.names[node] for node in starts}
        self._system, self._starts, self._policy = system, starts, policy

    def __repr__(self) -> str:
        return f"<strategy of the {self.player} on {len(self.region)} nodes>"

    @cached_property
    def positions(self) -> list[Position]:
        """All that plays reach. Those in which plays start come first, with memory 0."""
        policy = self._policy()
        system, manager = policy.system, policy.system.manager
        copy = manager.copier(self._system.manager)
        found = [(node, self._system.start(node)) for node in self._starts]
        numbers = {state: number for number, (_, state) in enumerate(found)}
        memories: dict[Bits, int] = {frozenset(): 0}
        positions = []
        for node, state in found:
            checkpoint()
            if len(found) > limits.machine_states + len(self._starts):
                raise limits.exceeded("machine_states", "the strategy has too many pairs of a node and a memory value")
            allowed, following = policy.moves & system.state(state), []
            for guard, target in self._system.edges[node]:
                if (letters := allowed & copy(guard)) != manager.false:
                    after = system.step(state, manager.least(letters, system.letters))
                    following.append(numbers.setdefault(after, len(found)))
                    if following[-1] == len(found):
                        found.append((target, after))
                    if self.graph.owners[node] == PLAYERS[self.player]:
                        break
            positions.append(
                Position(node, memories.setdefault(state - self._system.start(node), len(memories)), following)
            )
        return positions

    def move(self, play: Iterable[Hashable]) -> Hashable:
        """The next node after a finite play that followed the strategy and ends in a node of its player."""
        names, options, position = self.graph.names, list(range(len(self._starts))), None
        for name in play:
            position = next((p for p in map(self.positions.__getitem__, options) if names[p.node] == name), None)
            if position is None:
                choices = [names[self.positions[option].node] for option in options]
                raise InputError(f"a play that follows this strategy cannot have {name!r} there, only one of {choices}")
            options = position.following
        if position is None or self.graph.owners[position.node] != PLAYERS[self.player]:
            raise InputError(f"the play must end in a node of the {self.player}")
        return names[self.positions[options[0]].node]

    def play_out(self, choices: Sequence[int]) -> tuple[list[int], list[int], bool]:
        """The nodes of a play, the opponent's options at its end, and whether the opponent never moves again.

        `choices` are the first node, and then each node that the opponent picked.
        """
        positions, play = self.positions, list[int]()
        options, seen = list(range(len(self._starts))), set[int]()
        for choice in choices:
            at, seen = next(option for option in options if positions[option].node == choice), set()
            while at not in seen:
                seen.add(at)
                play.append(positions[at].node)
                if self.graph.owners[play[-1]] != PLAYERS[self.player]:
                    break
                at = positions[at].following[0]
            else:
                return [*play, positions[at].node], [], True
            options = positions[at].following
        return play, [positions[option].node for option in options], False

    def verify(self) -> bool:
        """Model-check the strategy from all of its region. Returns True, or raises `VerificationError` with a lasso."""
        graph, positions, player = self.graph, self.positions, PLAYERS[self.player]
        for position in positions:
            taken, offered = {positions[p].node for p in position.following}, set(graph.successors[position.node])
            if not (taken and taken <= offered if graph.owners[position.node] == player else taken == offered):
                raise VerificationError(f"the strategy does not fit the edges of node {graph.names[position.node]!r}")
        if not positions:
            return True
        losing = neg(self.objective.formula) if player == SYSTEM else self.objective.formula
        labels = [graph.labels[position.node] for position in positions]
        path = find_path([position.following for position in positions], labels, range(len(self._starts)), losing)
        if path is None:
            return True
        prefix, loop = ([graph.names[positions[p].node] for p in part] for part in path)
        signature = Signature(legend=self.objective.legend, events=tuple(self.objective.legend))
        lasso = Lasso.of([labels[p] for p in path[0]], [labels[p] for p in path[1]], signature)
        raise VerificationError(f"the {self.player}'s strategy loses the play {prefix}, then {loop} for ever", lasso)
