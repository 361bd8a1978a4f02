"""Manna-Pnueli games, solved bottom-up as a DAG of Emerson-Lei subgames (the paper's "Solution of MP Games").

A DAG over no local event has one subgame, and then this is the paper's Emerson-Lei solver.
"""

import sys
from collections.abc import Generator, Iterable, Iterator, Sequence

from mpviz.bdd import Node
from mpviz.budget import count
from mpviz.games.arena import SYSTEM, Arena
from mpviz.games.attractors import AttractorSolver, Cycle, Decomposition, Subgame
from mpviz.games.emerson_lei import Evaluation
from mpviz.logic.formula import members, recurse
from mpviz.objectives.condition import Condition
from mpviz.objectives.dag import Outcome, SubgameDAG
from mpviz.objectives.equations import EquationSystem
from mpviz.objectives.zielonka import ZielonkaTree

_FEW_SUBGAMES = 16
_FEW_SAFETY_EVENTS = 8
_REACHABLE_NODES = 5_000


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

    def _states(self, masks: Node) -> Node:
        return self.arena.manager.copier(self.dag.condition.manager, lambda colour: self.colours[int(colour)])(masks)

    def _subgames(self) -> Iterator[tuple[Condition, Node]]:
        """The objective and the states of each game to solve, bottom-up.

        Each safety part doubles the subgames and rarely adds an objective, so many of those go a class at a time.
        Other games go one subgame at a time, as in the paper, whose experiments measure just that.
        """
        dag = self.dag
        if dag.top.bit_count() > _FEW_SAFETY_EVENTS and dag.count(dag.open) > _FEW_SUBGAMES and dag.classes:
            return ((dag.restrict(dag.highest(batch)), self._states(batch)) for batch in dag.batches(dag.classes))
        return ((dag.restrict(mask), self.domain(mask)) for mask in dag.unsettled())

    def solve(self) -> Node:
        """The states that the system wins."""
        won = self._settled(SYSTEM)
        systems: dict[Node, EquationSystem] = {}
        steps: dict[Node, Node] = {}
        for condition, domain in self._subgames():
            count("subgames solved")
            # With no Emerson-Lei event left, this is νX.Cpre(X) or μX.Cpre(X): plain safety or reachability.
            if condition.node not in systems:
                systems[condition.node] = EquationSystem(ZielonkaTree(condition, self.dag.objective.legend))
                count("tree vertices", len(systems[condition.node].equations))
            system = systems[condition.node]
            winning = Evaluation(self.arena, system, self.colours, domain, won, None, steps).winning()
            if winning != self.arena.manager.false:
                won, steps = won | winning, {}
        return won

    def _settled(self, player: int) -> Node:
        if not self.dag.local:
            return self.arena.manager.false
        return self._states(self.dag.settled(player == SYSTEM))

    def decompose(self, player: int, region: Node) -> Decomposition:
        """How `player` wins its winning region: in each subgame, leave it or win it by its Zielonka tree."""
        arena = self.arena
        staying = Subgame.of(arena).without(arena, 1 - player, ~region, ~arena.system.into(region))
        return Decomposition(cycles=list(self._cycles(player, staying)))

    def _cycles(self, player: int, subgame: Subgame) -> Iterator[Cycle]:
        yield Cycle(player, subgame._replace(states=subgame.states & self._settled(player)), [])
        for condition, domain in self._subgames():
            if (own := subgame._replace(states=subgame.states & domain)).states != self.arena.manager.false:
                solver = AttractorSolver(self.arena, condition, self.colours)
                exits = ~self.arena.system.into(domain)
                yield Cycle(player, own, [(exits, solver.solve(solver.avoiding(player, own, exits)))])

    def solved_dag(self, won: Node, start: Node) -> SubgameDAG:
        """The DAG, saying which subgames plays from `start` reach, and how much of them the system wins."""
        system, classes = self.arena.system, self.dag.classes if self.dag.size > _FEW_SUBGAMES else None
        # Which parts can fail together is a far harder question than which classes are reached.
        reachable = (
            system.reachable_within(sys.maxsize, _REACHABLE_NODES, start) if classes else system.reachable(start)
        )
        if reachable is not None:
            return self.marked_dag(won, reachable)
        some_won, some_lost = (
            self.dag.condition.manager.any(
                masks for masks in classes or () if self._reaches(start, self._states(masks) & region)
            )
            for region in (won, ~won)
        )
        return self._marked(some_won, some_lost, by_class=True)

    def marked_dag(self, won: Node, states: Node) -> SubgameDAG:
        """The same, where `states` are those that are reached."""
        return self._marked(self._values_of_l(states & won), self._values_of_l(states & ~won), by_class=False)

    def _reaches(self, start: Node, goal: Node) -> bool:
        system, false = self.arena.system, self.arena.manager.false
        while goal & start == false:
            before, goal = goal, goal | system.sources(system.into(goal))
            if goal == before:
                return False
        return True

    def _marked(self, some_won: Node, some_lost: Node, by_class: bool) -> SubgameDAG:
        outcomes = {
            Outcome(True, "all"): some_won & ~some_lost,
            Outcome(True, "some"): some_won & some_lost,
            Outcome(True, "none"): ~some_won & some_lost,
            Outcome(False, "none"): ~some_won & ~some_lost,
        }
        return SubgameDAG(self.dag.objective, self.dag.local, outcomes, by_class)

    def winning(self) -> Node:
        """What `solve` gives. Many subgames are not solved one by one, but all at once with attractors."""
        return self.solve() if self.dag.size <= _FEW_SUBGAMES else self.by_attractors()

    def by_attractors(self) -> Node:
        return AttractorSolver(self.arena, self.dag.condition, self.colours).solve_arena().won[SYSTEM]

    def _values_of_l(self, states: Node) -> Node:
        """The subgames that have some of these states, as a function of the local colours."""
        manager, target = self.arena.manager, self.dag.condition.manager
        local = sorted(members(self.dag.local), key=lambda colour: self.colours[colour].level)
        reads = [manager.support(self.colours[colour]) for colour in local]
        last_read = {name: place for place, names in enumerate(reads) for name in names}

        def without(names: Iterable[str], node: Node) -> Node:
            return manager.exists(manager.all(map(manager.var, names)), node)

        def split(key: tuple[Node, int]) -> Generator[tuple[Node, int], Node, Node]:
            node, place = key
            if node == manager.false or place == len(local):
                return target.constant(node != manager.false)
            done, colour = [name for name in reads[place] if last_read[name] == place], self.colours[local[place]]
            present = yield without(done, node & colour), place + 1
            absent = yield without(done, node & ~colour), place + 1
            return target.ite(target.var(str(local[place])), present, absent)

        return recurse(split, (without(self.arena.system.delta.keys() - last_read.keys(), states), 0), {})
