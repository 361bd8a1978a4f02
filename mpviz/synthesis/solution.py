"""Solving a spec (Step 3 of the paper), and what comes of it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

from mpviz.bdd import Node, within_memory
from mpviz.budget import Meter, metered, stage
from mpviz.games.arena import ENVIRONMENT, SYSTEM
from mpviz.games.manna_pnueli import MannaPnueliGame
from mpviz.games.phases import Phase
from mpviz.logic.formula import Formula
from mpviz.objectives.dag import SubgameDAG
from mpviz.output import Shown
from mpviz.strategies.extraction import extract
from mpviz.strategies.strategy import Strategy
from mpviz.synthesis.methods import chosen
from mpviz.synthesis.problem import Problem, SplitOn
from mpviz.synthesis.quiet import quiet_policies
from mpviz.synthesis.small import smaller


@dataclass(frozen=True)
class Stats(Shown):
    """`seconds` per stage, `sizes` of what was built, fixpoint `iterations`, and the `shortcuts` taken."""

    seconds: dict[str, float]
    sizes: dict[str, int]
    iterations: int
    shortcuts: tuple[str, ...] = ()

    @classmethod
    def of(cls, meter: Meter, events: int) -> "Stats":
        sizes = {"events": events, **meter.counts}
        return cls(dict(meter.seconds), sizes, sizes.pop("iterations", 0), tuple(meter.shortcuts))


class Solution:
    """Who wins. The strategy and the DAG are worked out when asked for."""

    def __init__(
        self,
        problem: Problem,
        method: str = "auto",
        split_on: SplitOn = None,
        without: Iterable[str] = (),
        wishes: Sequence[Formula] | None = None,
        small: bool = False,
    ) -> None:
        """With `wishes`, a controller grants them where it can, and is otherwise quiet. A `small` one is shrunk."""
        without = without if isinstance(without, str) else list(without)
        solver, option = chosen(method, split_on, without)
        self.problem, self.method = problem, method
        with metered() as meter, within_memory():
            if solver.decide:
                winner, self._policies = solver.decide(problem, option)
            else:
                arena, won, decompose, subgames = solver.regions(problem, option)
                winner = SYSTEM if arena.system.contains(won, frozenset()) else ENVIRONMENT
                self._policies = lambda: [extract(Phase(arena, decompose(winner)), winner)]
                if subgames:
                    self._mp_solution = subgames, won
        self.realizable = winner == SYSTEM
        if wishes is not None and self.realizable:
            self._policies = lambda: quiet_policies(problem, wishes, without)
        self._small, self._without = small and self.realizable, without
        self.stats = Stats.of(meter, len(problem.components))
        self.seconds = sum(self.stats.seconds.values())

    @cached_property
    def _mp_solution(self) -> tuple[MannaPnueliGame, Node]:
        game = self.problem.manna_pnueli_game(None)
        with stage("solving"):
            return game, game.winning()

    def __bool__(self) -> bool:
        return self.realizable

    @cached_property
    def strategy(self) -> Strategy:
        """The winner's: a controller, or the environment's counter-strategy."""
        player, problem = "system" if self.realizable else "environment", self.problem
        improve = (
            partial(smaller, problem, self._without, self.stats.sizes.get("state bits", 0)) if self._small else None
        )
        return Strategy(player, problem.first, problem.formula, problem.signature, self._policies, improve)

    @cached_property
    def dag(self) -> SubgameDAG:
        """The subgames, each marked as reached and won. After another method, this solves again."""
        with within_memory():
            game, won = self._mp_solution
            return game.solved_dag(won, game.arena.system.initial)
