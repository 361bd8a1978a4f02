"""Manna-Pnueli games, solved bottom-up as a DAG of Emerson-Lei subgames (the paper's "Solution of MP Games").

A DAG over no local event has one subgame, and then this is the paper's Emerson-Lei solver.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from mpviz.bdd import Node
from mpviz.budget import count
from mpviz.games.arena import SYSTEM, Arena
from mpviz.games.attractors import AttractorSolver, Cycle, Decomposition
from mpviz.games.emerson_lei import Evaluation
from mpviz.objectives.dag import Outcome, SubgameDAG
from mpviz.objectives.equations import EquationSystem
from mpviz.objectives.zielonka import ZielonkaTree

Observer = Callable[[int, int, int, Node, bool], None]  # the subgame's L, then as for one Emerson-Lei game


class MannaPnueliGame:
    """The arena has memory for the local events. `colours` has the set of states for each colour of the objective."""

    def __init__(self, arena: Arena, dag: SubgameDAG, colours: Sequence[Node]) -> None:
        self.arena, self.dag, self.colours = arena, dag, colours

    def domain(self, mask: int) -> Node:
        """The states of the subgame with this L."""
        values = self.dag.values(mask).items()
        return self.arena.manager.all(
            self.colours[colour] if value else ~self.colours[colour] for colour, value in values
        )

    def solve(self, observer: Observer | None = None) -> Node:
        """The states that the system wins."""
        won = self._settled(SYSTEM)
        systems: dict[Node, EquationSystem] = {}
        for mask in self.dag.unsettled():
            count("subgames solved")
            # With no Emerson-Lei event left, this is νX.Cpre(X) or μX.Cpre(X): plain safety or reachability.
            condition = self.dag.restrict(mask)
            if condition.node not in systems:
                systems[condition.node] = EquationSystem(ZielonkaTree(condition, self.dag.objective.legend))
                count("tree vertices", len(systems[condition.node].equations))
            watch = observer and partial(observer, mask)
            won |= Evaluation(
                self.arena, systems[condition.node], self.colours, self.domain(mask), won, watch
            ).winning()
        return won

    def _settled(self, player: int) -> Node:
        if not self.dag.local:
            return self.arena.manager.false
        copy = self.arena.manager.copier(self.dag.condition.manager, lambda colour: self.colours[int(colour)])
        return copy(self.dag.settled(player == SYSTEM))

    def decompose(self, player: int, region: Node) -> Decomposition:
        """How `player` wins its winning region: in each subgame, leave it or win it by its Zielonka tree."""
        return Decomposition(cycles=list(self._cycles(player, self.arena.staying(player, region))))

    def _cycles(self, player: int, subgame: Node) -> Iterator[Cycle]:
        yield Cycle(player, subgame & self._settled(player), [])
        for mask in self.dag.unsettled():
            domain = self.domain(mask)
            if (edges := subgame & domain) != self.arena.manager.false:
                solver = AttractorSolver(self.arena, self.dag.restrict(mask), self.colours)
                exits = ~self.arena.system.into(domain)
                yield Cycle(player, edges, [(exits, solver.solve(solver.avoiding(player, edges, exits)))])

    def solved_dag(self, won: Node, start: Node) -> SubgameDAG:
        """The DAG, saying which subgames plays from `start` reach, and how much of them the system wins."""
        reachable, false = self.arena.system.reachable(start), self.arena.manager.false

        def outcome(mask: int) -> Outcome:
            reached = reachable & self.domain(mask)
            share = "none" if reached & won == false else "all" if reached & ~won == false else "some"
            return Outcome(reached != false, share)

        return SubgameDAG(self.dag.objective, self.dag.local, outcome)
