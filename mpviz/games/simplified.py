"""The game that `auto` plays: a simplified objective, perhaps split into independent games, solved with attractors."""

from collections.abc import Callable, Iterator, Sequence

from mpviz.bdd import Node
from mpviz.budget import count, stage
from mpviz.games.arena import ENVIRONMENT, SYSTEM, Arena
from mpviz.games.phases import Phase, PhaseSolver
from mpviz.logic.formula import LOCAL, QUANTIFIERS, Formula, Op, map_atoms, subformulas
from mpviz.monitors.monitor import so_far
from mpviz.objectives.condition import Condition

# Given an objective and past formulas over its events: an arena, and the edges at whose end each formula holds.
ArenaBuilder = Callable[[Formula, Sequence[Formula]], tuple[Arena, list[Node]]]


def winner(game: Phase) -> int:
    """Of the initial state."""
    return SYSTEM if game.arena.system.contains(game.decomposition.won[SYSTEM], frozenset()) else ENVIRONMENT


def in_the_limit(atom: Formula) -> Formula:
    """A local atom as GF or FG, which mean the same here. This choice ends on an attractor that can decide early."""
    quantifier = Op.RECURRENCE if atom.op is Op.SAFETY else Op.PERSISTENCE
    return Formula(quantifier, so_far(atom)) if atom.op in LOCAL else atom


def solve_game(objective: Formula, build: ArenaBuilder, until_decided: bool) -> Phase:
    count("games")
    with stage("building automata"):
        condition = Condition(map_atoms(objective, in_the_limit))
        arena, colours = build(objective, [colour.arg for colour in condition.colours])
    with stage("solving"):
        solved = PhaseSolver(arena, condition, colours).first_phase(until_decided)
        arena.manager.fix_order()
        return solved


class SplitGame:
    """The system wins a conjunction of independent games by winning each, and the environment a disjunction."""

    def __init__(self, objective: Formula, build: ArenaBuilder, size: Callable[[Formula], int]) -> None:
        self._build, self._size = build, size
        self._latest: tuple[Formula, Phase] | None = None  # thousands of arenas would not fit in memory
        is_split = any(node.op is Op.GAME for node in subformulas(objective, stop=QUANTIFIERS))
        self.winner, self._decisive = self._decide(objective if is_split else Formula(Op.GAME, objective))

    def decisive_games(self) -> Iterator[Phase]:
        """The games whose strategies, side by side, win the whole."""
        return map(self._solved, self._decisive)

    def _solved(self, game: Formula) -> Phase:
        if self._latest is None or self._latest[0] is not game:
            self._latest = None
            self._latest = game, solve_game(game, self._build, until_decided=True)
        return self._latest[1]

    def _decide(self, node: Formula) -> tuple[int, list[Formula]]:
        if node.op is Op.GAME:
            return winner(self._solved(node.arg)), [node.arg]
        needs_all = SYSTEM if node.op is Op.AND else ENVIRONMENT
        decisive = []
        for part in sorted(node.args, key=self._size):  # a small game may make a large one irrelevant
            player, games = self._decide(part)
            if player != needs_all:
                return player, games
            decisive += games
        return needs_all, decisive
