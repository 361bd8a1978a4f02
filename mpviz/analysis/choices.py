"""The moves that the system has after some steps of a play: those that win, and those that bring a goal nearer.

Each game is solved once, for all states. A question then only follows its steps through the game's monitor.
"""

from collections.abc import Collection, Iterator, Sequence
from functools import cached_property

from mpviz.automata.symbolic import Bits
from mpviz.bdd import Manager, Node
from mpviz.games.arena import ENVIRONMENT, SYSTEM, Arena
from mpviz.games.simplified import solve_game
from mpviz.logic.formula import QUANTIFIERS, Formula, Op, fold, subformulas, variables
from mpviz.strategies.lookahead import lasting
from mpviz.synthesis.problem import SHORTCUTS, Problem

# A shortcut may be right only about the initial state, or notice a mark late.
_PLAIN = [name for name in SHORTCUTS if name != "sifting"]


class Choices:
    """The moves are functions of the outputs, in `manager`. `watched` are atoms of the problem's objective."""

    def __init__(self, problem: Problem, manager: Manager, watched: Sequence[Formula] = ()) -> None:
        self._manager, objective = manager, problem.simplify().result.formula
        nodes = [node for node in subformulas(objective, stop=QUANTIFIERS) if node.op is Op.GAME]
        self._objective = objective if nodes else Formula(Op.GAME, objective)
        self.games = {node: Regions(problem, node.arg, watched) for node in nodes or [self._objective]}

    def winning(self, word: Sequence[Bits]) -> Node:
        """Those that win in place of the system's last move. In independent games, a move wins each on its own."""

        def rule(node: Formula, args: list[Node]) -> Node:
            if node.op is Op.GAME:
                game = self.games[node]
                return self._manager.copier(game.arena.manager)(game.last_step(word, game.winning))
            return self._manager.all(args) if node.op is Op.AND else self._manager.any(args)

        return fold(self._objective, rule, frozenset({Op.GAME}))


class Regions:
    """One game, with the `marks` of those watched atoms that read only its letters."""

    def __init__(self, problem: Problem, objective: Formula, watched: Sequence[Formula]) -> None:
        def letters(formula: Formula) -> list[str]:
            return variables(*(problem.components[name] for name in variables(formula)))

        def build(objective: Formula, colours: Sequence[Formula]) -> tuple[Arena, list[Node]]:
            arena, marks = problem.arena(objective, [*colours, *(atom.arg for atom in own)], without=_PLAIN)
            self.marks = dict(zip(own, marks[len(colours) :]))
            return arena, marks[: len(colours)]

        self.letters = frozenset(letters(objective))
        own = [atom for atom in watched if self.letters.issuperset(letters(atom))]
        solved = solve_game(objective, build, until_decided=False)
        self.arena, self._won = solved.arena, solved.decomposition.won[SYSTEM]
        self._system, manager = self.arena.system, self.arena.manager
        self._inputs, self._outputs = (
            manager.all(map(manager.var, self.arena.letters[player])) for player in (ENVIRONMENT, SYSTEM)
        )

    @cached_property
    def winning(self) -> Node:
        """The system's winning moves. They read the inputs only if it moves second."""
        edges = self._system.into(self._won)
        return self.arena.manager.forall(self._inputs, edges) if self.arena.first == SYSTEM else edges

    def last_step(self, word: Sequence[Bits], moves: Node) -> Node:
        """The outputs that would make the last step one of these moves."""
        seen = {name: name in word[-1] for name in self.arena.letters[ENVIRONMENT]}
        return self.arena.manager.let(seen, self._system.at(self._state(word[:-1]), moves))

    def held(self, word: Sequence[Bits], atom: Formula) -> bool:
        """Whether the last of these steps had an atom's mark."""
        return self._system.contains(self.marks[atom], self._state(word[:-1]) | word[-1])

    def is_sooner(self, word: Sequence[Bits], value: Node, goal: Formula, rules: Collection[Formula]) -> bool:
        """Whether a goal comes sooner if the last step has this `value` than if it has any other.

        The system keeps to winning moves, and the environment to the `rules`. Of two values, the sooner is the one that
        is sure of the goal in fewer steps or, if that is a tie, the one that can have it in fewer.
        """
        manager = self.arena.manager
        allowed = lasting(self._system, self.winning & manager.all(self.marks[rule] for rule in rules))[-1]
        # A system that moves first owes nothing to a request that may never come.
        is_owed = self.arena.first != SYSTEM or (len(word) > 1 and not self.held(word[:-1], goal))
        for surely in (True, False) if is_owed else (False,):
            for moves in self._approaches(allowed, goal, surely):
                if (soonest := self.last_step(word, moves)) != manager.false:
                    if soonest & value == manager.false or soonest & ~value == manager.false:
                        return soonest & value != manager.false
                    break
        return False

    def _approaches(self, allowed: Node, goal: Formula, surely: bool) -> Iterator[Node]:
        """The moves that lead to a goal within 0, 1, … steps, against any allowed inputs or else with some."""
        manager, system = self.arena.manager, self._system

        def past_inputs(possible: Node, good: Node) -> Node:
            some = manager.exists(self._inputs, good)
            return some & ~manager.exists(self._inputs, possible & ~good) if surely else some

        def moves(edges: Node) -> Node:
            return past_inputs(allowed, edges) if self.arena.first == SYSTEM else edges

        def states(edges: Node) -> Node:
            chosen = manager.exists(self._outputs, moves(edges))
            return chosen if self.arena.first == SYSTEM else past_inputs(manager.exists(self._outputs, allowed), chosen)

        edges, before = allowed & self.marks[goal], None
        if goal.op is Op.PERSISTENCE:
            edges = lasting(system, edges, states)[-1]
        while edges != before:
            yield moves(edges)
            edges, before = edges | allowed & system.into(states(edges)), edges

    def _state(self, word: Sequence[Bits]) -> Bits:
        state: Bits = frozenset()
        for letter in word:
            state = self._system.step(state, letter)
        return state
