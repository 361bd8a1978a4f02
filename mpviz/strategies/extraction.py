"""From a solved game to a strategy (the paper's Remarks on strategy extraction).

Memory is a leaf of the Zielonka tree, kept as a path: a register for each level says which child is being pursued. The
subgame of a Manna-Pnueli game is already part of the arena's state.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from mpviz.automata.symbolic import TransitionSystem, internal, select
from mpviz.bdd import Manager, Node
from mpviz.budget import checkpoint
from mpviz.games.arena import Arena
from mpviz.games.attractors import Cycle, Decomposition, Dominion, attract


class Policy(NamedTuple):
    """A strategy that may leave several winning moves open. `system` is the arena together with the memory."""

    system: TransitionSystem
    moves: Node  # over latches and letters; it does not read `theirs` if the player moves first
    mine: Sequence[str]
    theirs: Sequence[str]
    moves_first: bool


class _Plan(NamedTuple):
    moves: Node
    memory: dict[str, Node]  # next values; a register that is not in use goes back to 0


def extract(arena: Arena, player: int, decomposition: Decomposition) -> Policy:
    return _Extraction(arena, player, decomposition).policy()


def constant(values: Mapping[str, bool]) -> Policy:
    manager = Manager(values)
    return Policy(TransitionSystem(manager, values, {}), manager.cube(values), list(values), [], True)


class _Extraction:
    def __init__(self, arena: Arena, player: int, root: Decomposition) -> None:
        self._arena, self._player, self._root = arena, player, root
        self._heights: dict[Decomposition, int] = {}
        self._widths: dict[int, int] = {}
        self._measure(root)
        # With the registers on top of the variable order, a plan is little more than the sum of its parts.
        self._registers = [
            bit for height in sorted(self._widths, reverse=True) for bit in _register(height, self._widths[height])
        ]
        self._manager = Manager([*self._registers, *arena.manager.order()])
        self._copy = self._manager.copier(arena.manager)
        self._plans: dict[Decomposition, _Plan] = {}

    def policy(self) -> Policy:
        arena, plan = self._arena, self._plan(self._root)
        delta = {bit: plan.memory.get(bit, self._manager.false) for bit in self._registers}
        delta |= {latch: self._copy(rule) for latch, rule in arena.system.delta.items()}
        system = TransitionSystem(self._manager, arena.system.letters, delta)
        mine, theirs = arena.letters[self._player], arena.letters[1 - self._player]
        return Policy(system, plan.moves, mine, theirs, self._player == arena.first)

    def _parts(self, decomposition: Decomposition) -> tuple[list[Dominion], list[Cycle]]:
        dominions = [dominion for dominion in decomposition.dominions if dominion.player == self._player]
        return dominions, [cycle for cycle in decomposition.cycles if cycle.player == self._player]

    def _measure(self, decomposition: Decomposition) -> int:
        """How many registers a decomposition needs. A plan wins from any memory, so siblings can share them."""
        if decomposition not in self._heights:
            dominions, cycles = self._parts(decomposition)
            heights = [self._measure(dominion.inner) for dominion in dominions] + [self._height(c) for c in cycles]
            self._heights[decomposition] = max(heights, default=0)
        return self._heights[decomposition]

    def _height(self, cycle: Cycle) -> int:
        height = max([self._measure(inner) for _, inner in cycle.goals], default=0)
        if len(cycle.goals) > 1:
            height += 1
            self._widths[height] = max(self._widths.get(height, 0), len(cycle.goals))
        return height

    def _plan(self, decomposition: Decomposition) -> _Plan:
        if decomposition not in self._plans:
            checkpoint()
            dominions, cycles = self._parts(decomposition)
            plans = [self._dominion(dominion) for dominion in dominions] + [self._cycle(cycle) for cycle in cycles]
            either, false = self._manager.any, self._manager.false
            bits = dict.fromkeys(bit for plan in plans for bit in plan.memory)
            memory = {bit: either(plan.memory.get(bit, false) for plan in plans) for bit in bits}
            self._plans[decomposition] = _Plan(either(plan.moves for plan in plans), memory)
        return self._plans[decomposition]

    def _approach(self, subgame: Node, goal: Node, enough: Node | None = None) -> Node:
        """The moves that get nearer to a goal edge, in the attractor or in its layers up to the halves `enough`."""
        arena = self._arena
        moves = covered = arena.manager.false
        for layer in attract(arena, self._player, subgame, goal):
            choices, nodes = (
                (layer.halves, layer.states) if self._player == arena.first else (layer.edges, layer.halves)
            )
            moves |= choices & ~covered
            covered = nodes
            if enough is not None and layer.halves == enough:
                break
        return self._copy(moves)

    def _dominion(self, dominion: Dominion) -> _Plan:
        inner, core = self._plan(dominion.inner), self._copy(dominion.core)
        approach = self._approach(dominion.subgame, self._arena.system.into(dominion.core), dominion.halves)
        return _Plan(
            self._manager.ite(core, inner.moves, approach), {b: core & rule for b, rule in inner.memory.items()}
        )

    def _cycle(self, cycle: Cycle) -> _Plan:
        arena, manager = self._arena, self._manager
        if not cycle.goals:
            return _Plan(
                self._copy(arena.halves_of(cycle.subgame) if self._player == arena.first else cycle.subgame), {}
            )
        register = _register(self._height(cycle), len(cycle.goals))
        turns = []
        for number, (goal, inner) in enumerate(cycle.goals):
            plan, reached = self._plan(inner), self._copy(goal)
            moves, memory = self._approach(cycle.subgame, goal) | plan.moves, dict(plan.memory)
            for place, bit in enumerate(reversed(register)):
                then, now = (manager.constant(bool(n >> place & 1)) for n in ((number + 1) % len(cycle.goals), number))
                memory[bit] = moves & manager.ite(reached, then, now)
            turns.append(_Plan(moves, memory))
        bits = dict.fromkeys(bit for turn in turns for bit in turn.memory)
        memory = {
            bit: select(manager, register, [turn.memory.get(bit, manager.false) for turn in turns]) for bit in bits
        }
        return _Plan(select(manager, register, [turn.moves for turn in turns]), memory)


def _register(height: int, values: int) -> list[str]:
    return [internal(f"memory{height}.{place}") for place in reversed(range((values - 1).bit_length()))]
