"""From a solved game to a strategy (the paper's Remarks on strategy extraction).

Memory is a leaf of the Zielonka tree, kept as a path: a register for each level says which child is being pursued. The
subgame of a Manna-Pnueli game is already part of the arena's state.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from mpviz.automata.symbolic import TransitionSystem, code, code_bits, internal, select
from mpviz.bdd import Manager, Node
from mpviz.budget import checkpoint
from mpviz.games.attractors import Cycle, Decomposition, Dominion, Subgame, attract
from mpviz.games.phases import Phase, after, targets

_SIMPLE_END = 60  # nodes


class Policy(NamedTuple):
    """A strategy that may leave several winning moves open. `system` is the arena together with the memory."""

    system: TransitionSystem
    moves: Node  # over latches and letters; it does not read `theirs` if the player moves first
    mine: Sequence[str]
    theirs: Sequence[str]
    moves_first: bool
    matters: Node  # the edges after which the game is not yet won


class _Plan(NamedTuple):
    moves: Node
    memory: dict[str, Node]  # next values; a register that is not in use goes back to 0


def extract(start: Phase, player: int, is_lazy: bool = False) -> Policy:
    """A lazy one passes over the goals that are met, and leaves every move open once the game is won."""
    return _Extraction(start, player, is_lazy).policy()


def constant(values: Mapping[str, bool]) -> Policy:
    manager = Manager(values)
    return Policy(TransitionSystem(manager, values, {}), manager.cube(values), list(values), [], True, manager.true)


class _Extraction:
    def __init__(self, start: Phase, player: int, is_lazy: bool) -> None:
        self._arena, self._player, self._phases, self._is_lazy = start.arena, player, [start], is_lazy
        for phase in self._phases:
            wins = (to for to in targets(phase.following) if to.decomposition.won[player] != start.arena.manager.false)
            self._phases += [target for target in dict.fromkeys(wins) if target not in self._phases]
        self._heights: dict[Decomposition, int] = {}
        self._widths: dict[int, int] = {}
        for phase in self._phases:
            self._measure(phase.decomposition)
        # With the registers on top of the variable order, a plan is little more than the sum of its parts.
        self._numbered: list[Phase | int] = [*self._phases, *[player] * is_lazy]
        self._phase_bits = code_bits("phase", len(self._numbered))
        self._registers = [
            bit for height in sorted(self._widths, reverse=True) for bit in _register(height, self._widths[height])
        ]
        self._manager = Manager([*self._phase_bits, *self._registers, *start.arena.manager.order()], roomy=True)
        self._copy = self._manager.copier(start.arena.manager)
        self._plans: dict[Decomposition, _Plan] = {}

    def policy(self) -> Policy:
        manager, arena = self._manager, self._arena

        def by_phase(values: Iterable[Node]) -> Node:
            return select(manager, self._phase_bits, list(values))

        plans = list(map(self._phase, self._phases))
        winning = [self._leading(phase, [self._player]) for phase in self._phases]
        if self._is_lazy:  # one more phase, in which the game is over
            last = code(self._phase_bits, len(plans))
            plans.append(_Plan(manager.true, {bit: manager.constant(value) for bit, value in last.items()}))
            winning.append(manager.true)
        over = by_phase(winning)
        bits = [*self._phase_bits, *self._registers]
        delta = {bit: by_phase(plan.memory.get(bit, manager.false) for plan in plans) for bit in bits}
        delta |= {latch: self._copy(rule) for latch, rule in arena.system.delta.items()}
        if self._is_lazy and len(over) <= _SIMPLE_END:  # forget, so that a won game has few states
            delta |= {latch: rule & ~over for latch, rule in delta.items() if latch not in self._phase_bits}
        system = TransitionSystem(manager, arena.system.letters, delta)
        mine, theirs = arena.letters[self._player], arena.letters[1 - self._player]
        moves, matters = by_phase(plan.moves for plan in plans), manager.true if self._is_lazy else ~over
        return Policy(system, moves, mine, theirs, self._player == arena.first, matters)

    def _leading(self, phase: Phase, wanted: Sequence[Phase | int]) -> Node:
        constant = phase.arena.manager.constant
        return self._copy(
            after(phase.following, phase.arena, lambda to: constant((phase if to is None else to) in wanted))
        )

    def _phase(self, phase: Phase) -> _Plan:
        self._arena = arena = phase.arena
        moves, memory = self._plan(phase.decomposition)
        if self._player == arena.first:
            moves &= self._copy(arena.halves)
        elif phase.exits is not None:
            moves = self._manager.ite(
                self._copy(arena.halves), moves & self._copy(arena.edges), self._copy(phase.exits)
            )
        numbered = {
            bit: self._leading(
                phase, [to for number, to in enumerate(self._numbered) if code(self._phase_bits, number)[bit]]
            )
            for bit in self._phase_bits
        }
        return _Plan(moves, memory | numbered)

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

    def _approach(self, subgame: Subgame, goal: Node, enough: Node | None = None) -> Node:
        """The moves that get nearer to a goal edge, in the attractor or in its layers up to the states `enough`."""
        arena = self._arena
        # The second player can rank halves, which is more exact. With large guards those are large BDDs.
        is_first = self._player == arena.first
        by_halves = not is_first and arena.has_small_guards
        moves = covered = arena.manager.false
        for layer in attract(arena, self._player, subgame, goal):
            nodes = subgame.states & layer.halves if by_halves else layer.states
            moves |= nodes & ~covered & (layer.halves if is_first else layer.edges)
            covered = nodes
            if layer.states == enough:
                break
        if not is_first:  # from outside too, where the first player allows it
            moves |= subgame.states & ~covered & subgame.edges & (goal | arena.system.into(layer.states))
        return self._copy(moves)

    def _dominion(self, dominion: Dominion) -> _Plan:
        inner, core = self._plan(dominion.inner), self._copy(dominion.core)
        approach = self._approach(dominion.subgame, self._arena.system.into(dominion.core), dominion.states)
        return _Plan(
            self._manager.ite(core, inner.moves, approach), {b: core & rule for b, rule in inner.memory.items()}
        )

    def _cycle(self, cycle: Cycle) -> _Plan:
        manager = self._manager
        if not cycle.goals:
            return _Plan(self._approach(cycle.subgame, self._arena.manager.true), {})
        register = _register(self._height(cycle), len(cycle.goals))
        states, pursued, turns = self._copy(cycle.subgame.states), self._pursued(cycle, register), []
        for number, (goal, inner) in enumerate(cycle.goals):
            plan, reached = self._plan(inner), self._copy(goal)
            then, now = pursued[(number + 1) % len(pursued)], pursued[number]
            memory = {bit: states & manager.ite(reached, then[bit], now[bit]) for bit in reversed(register)}
            turns.append(_Plan(self._approach(cycle.subgame, goal) | plan.moves, plan.memory | memory))
        bits = dict.fromkeys(bit for turn in turns for bit in turn.memory)
        memory = {
            bit: select(manager, register, [turn.memory.get(bit, manager.false) for turn in turns]) for bit in bits
        }
        return _Plan(select(manager, register, [turn.moves for turn in turns]), memory)

    def _pursued(self, cycle: Cycle, register: Sequence[str]) -> list[dict[str, Node]]:
        """The register's next value, if it is to be each goal's turn.

        A lazy plan passes the turn on, where the edge leads to a state that meets the goal whatever is played.
        """
        arena, manager, (states, edges, traps) = self._arena, self._manager, cycle.subgame
        own = [
            {bit: manager.constant(value) for bit, value in code(register, number).items()}
            for number in range(len(cycle.goals))
        ]
        if not self._is_lazy or not register:
            return own
        owed = (arena.states_of(arena.halves_of(edges & ~traps & ~goal)) for goal, _ in cycle.goals)
        will_owe = [self._copy(arena.system.into(arena.manager.restrict(node, states))) for node in owed]
        pursued, following = list(own), own[0]
        for number in reversed([*range(len(own))] * 2):
            following = {bit: manager.ite(will_owe[number], own[number][bit], following[bit]) for bit in register}
            pursued[number] = following
        return pursued


def _register(height: int, values: int) -> list[str]:
    return [internal(f"memory{height}.{place}") for place in reversed(range((values - 1).bit_length()))]
