"""Solving a spec (Step 3 of the paper), and what comes of it."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial

from mpviz.bdd import Node, backend, within_memory
from mpviz.budget import Meter, metered, stage
from mpviz.errors import InputError, require_choice
from mpviz.games.arena import ENVIRONMENT, SYSTEM
from mpviz.games.manna_pnueli import MannaPnueliGame
from mpviz.games.simplified import SplitGame
from mpviz.objectives.dag import SubgameDAG
from mpviz.output import Shown
from mpviz.strategies.extraction import Policy, constant, extract
from mpviz.strategies.strategy import Strategy
from mpviz.synthesis.problem import Problem, SplitOn, switched_off
from mpviz.synthesis.shortcuts import fix_by_polarity

METHODS = ("auto", "el", "mp")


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


def check_options(method: str, split_on: SplitOn, without: Iterable[str]) -> None:
    require_choice("method", method, METHODS)
    backend()  # loads it, which is no part of solving
    if split_on is not None and method != "mp":
        raise InputError('split_on chooses the local events of the DAG, so it needs method="mp"')
    if without and method != "auto":
        raise InputError('without switches simplification rules off, so it needs method="auto"')


class Solution:
    """Who wins. The strategy and the DAG are worked out when asked for."""

    def __init__(
        self, problem: Problem, method: str = "auto", split_on: SplitOn = None, without: Iterable[str] = ()
    ) -> None:
        check_options(method, split_on, without)
        self.problem, self.method = problem, method
        self._policies: Callable[[], Iterable[Policy]]
        with metered() as meter, within_memory():
            winner = self._auto(without) if method == "auto" else self._paper([] if method == "el" else split_on)
        self.realizable = winner == SYSTEM
        self.stats = Stats.of(meter, len(problem.components))
        self.seconds = sum(self.stats.seconds.values())

    def _auto(self, without: Iterable[str]) -> int:
        without = switched_off(without)
        with stage("simplifying"):
            problem, fixed = (self.problem, {}) if "polarity" in without else fix_by_polarity(self.problem)
            simplification = problem.simplify(without)
        game = SplitGame(simplification.result.formula, partial(problem.arena, without=without), problem.size)

        def policies() -> Iterator[Policy]:
            own = problem.outputs if game.winner == SYSTEM else problem.inputs
            yield constant({name: fixed[name] for name in own if name in fixed})
            yield from (extract(arena, game.winner, parts) for arena, parts in game.decisive_games())

        self._policies = policies
        return game.winner

    def _paper(self, split_on: SplitOn) -> int:
        game, won = self._solve_dag(split_on)
        if self.method == "mp":
            self._mp_solution = game, won
        winner = SYSTEM if game.arena.system.contains(won, frozenset()) else ENVIRONMENT
        self._policies = lambda: [
            extract(game.arena, winner, game.decompose(winner, won if winner == SYSTEM else ~won))
        ]
        return winner

    def _solve_dag(self, split_on: SplitOn) -> tuple[MannaPnueliGame, Node]:
        game = self.problem.manna_pnueli_game(split_on)
        with stage("solving"):
            return game, game.solve()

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
        return Strategy(player, problem.first, problem.formula, problem.signature, self._policies)

    @cached_property
    def dag(self) -> SubgameDAG:
        """The subgames, each marked as reached and won. After another method, this solves again."""
        with within_memory():
            game, won = self._mp_solution
            return game.solved_dag(won, game.arena.system.initial)
