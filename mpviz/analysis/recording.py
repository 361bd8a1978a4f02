"""The real iterations of the `el` and `mp` solvers, recorded so that they can be replayed."""

from contextlib import suppress
from functools import cached_property, partial
from typing import NamedTuple

from mpviz.automata.explicit import TooLarge
from mpviz.bdd import Node, within_memory
from mpviz.budget import HAS_PROCESSES, stage
from mpviz.errors import require_choice
from mpviz.games.emerson_lei import Evaluation
from mpviz.games.manna_pnueli import MannaPnueliGame
from mpviz.objectives.equations import EquationSystem
from mpviz.objectives.folding import groups
from mpviz.synthesis.game import Board, Game
from mpviz.synthesis.problem import Problem

MOST_FRAMES = 20_000
_FEW_SUBGAMES, _FEW_LATCHES = 8, 30
_MOST_CHAPTERS = 40
_REACHABILITY_STEPS = 300
_REACHABILITY_NODES = 5_000 if HAS_PROCESSES else 500  # a browser's BDDs are slow, and its time is short


class Frame(NamedTuple):
    """The variable X_vertex of the subgame `subgame` has the value `states` after `iteration` updates."""

    subgame: int
    vertex: int
    iteration: int
    states: Node
    stable: bool


class Chapter(NamedTuple):
    """The frames of one subgame begin at `start`. It stands for `alike` subgames, itself included."""

    start: int
    alike: int
    system: EquationSystem


class Recording:
    """Of many subgames with one objective and outcome, only one is recorded, and none that no play reaches."""

    def __init__(self, subject: Problem | Game, method: str, hurried: bool = False) -> None:
        """If `hurried`, a large arena gets only its first frame until `finish` is called."""
        require_choice("method", method, ("el", "mp"))
        self.subject = subject
        self.frames: list[Frame] = []
        self.chapters: dict[int, Chapter] = {}
        self.complete = False
        split_on: list[str] | None = [] if method == "el" else None
        self.game: MannaPnueliGame
        with within_memory(), stage("recording iterations"):
            if isinstance(subject, Game):
                self.board = Board(subject)
                self.game, self.start = self.board.manna_pnueli_game(split_on), self.board.starts()
            else:
                self.game = subject.manna_pnueli_game(split_on)
                self.start = self.game.arena.system.initial
            self.won = self.game.by_attractors()
        self._record_all(1 if hurried and len(self.game.arena.system.delta) > _FEW_LATCHES else MOST_FRAMES)

    @property
    def is_finished(self) -> bool:
        return self.complete or self._most_frames == MOST_FRAMES

    def finish(self) -> None:
        if not self.is_finished:
            self._record_all(MOST_FRAMES)

    def _record_all(self, most_frames: int) -> None:
        self.frames, self.chapters = [], {}
        with within_memory(), stage("recording iterations"), suppress(TooLarge):
            for mask, alike in self._subgames():
                self._record(mask, alike, most_frames)
            self.complete = True
        self._most_frames = most_frames

    def __len__(self) -> int:
        """The frames, and then the result."""
        return len(self.frames) + 1

    def _subgames(self) -> list[tuple[int, int]]:
        """Bottom-up, each with the number that it stands for."""
        dag = self.game.dag
        if dag.size <= _FEW_SUBGAMES:
            return [(mask, 1) for mask in dag.unsettled()]
        states = self.reachable or self.game.arena.manager.true
        found = groups(self.game.marked_dag(self.won, states))
        if found is None:
            return [(dag.top, 1)]
        settled = dag.settled(True) | dag.settled(False)
        reached = [
            g for g in found if g.first.outcome and g.first.outcome.reached and not dag.among(g.first.mask, settled)
        ]
        return [(group.first.mask, group.size) for group in reversed(reached[:_MOST_CHAPTERS])]

    def _record(self, mask: int, alike: int, most_frames: int) -> None:
        game = self.game
        system = game.dag.subgame(mask).objective.equations()
        self.chapters[mask] = Chapter(len(self.frames), alike, system)
        Evaluation(
            game.arena,
            system,
            game.colours,
            game.domain(mask),
            self.exits(mask),
            partial(self._observe, most_frames, mask),
        ).winning()

    def _observe(self, most: int, subgame: int, vertex: int, iteration: int, states: Node, stable: bool) -> None:
        if len(self.frames) == most:
            raise TooLarge
        self.frames.append(Frame(subgame, vertex, iteration, states, stable))

    def exits(self, subgame: int) -> Node:
        """The states outside a subgame that the system wins."""
        return self.won & ~self.game.domain(subgame)

    def value_before(self, index: int, vertex: int) -> Node | None:
        """The value that a variable had when the frame `index` was worked out."""
        start = self.chapters[self.frames[index].subgame].start
        return next(
            (self.frames[i].states for i in range(index - 1, start - 1, -1) if self.frames[i].vertex == vertex), None
        )

    def end_of_fixpoint(self, index: int) -> int:
        """Where the current variable becomes stable or, if it just has, the variable around it."""
        if index >= len(self.frames):
            return index
        frame = self.frames[index]
        vertex = self.chapters[frame.subgame].system.tree.vertices[frame.vertex - 1]
        wanted = vertex.parent if frame.stable else vertex
        if wanted is None:
            return index + 1
        later = (
            i
            for i in range(index + 1, len(self.frames))
            if self.frames[i].stable and self.frames[i].vertex == wanted.number
        )
        return next(later, len(self.frames))

    def end_of_subgame(self, index: int) -> int:
        ends = [*(chapter.start - 1 for chapter in self.chapters.values()), len(self.frames) - 1, len(self.frames)]
        return next((end for end in ends if end > index), index)

    @cached_property
    def reachable(self) -> Node | None:
        return self.game.arena.system.reachable_within(_REACHABILITY_STEPS, _REACHABILITY_NODES, self.start)

    def count(self, states: Node) -> int:
        """How many of the states are reachable or, where that is too costly to know, how many there are."""
        system = self.game.arena.system
        return system.manager.count(states if self.reachable is None else states & self.reachable, len(system.delta))
