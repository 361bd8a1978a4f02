"""A random player against a strategy, which keeps its own side of the spec for as long as it can.

It narrows its moves by a list of wishes, passing over any that no move grants, and draws from what is left. The wishes
are to break nothing now, to last as long as possible, to leave its goals within reach, and to approach those that it
has neglected.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from random import Random

from mpviz.automata.symbolic import Bits, TransitionSystem
from mpviz.bdd import Manager, Node, within_memory
from mpviz.budget import checkpoint, metered, patience
from mpviz.errors import LimitError
from mpviz.logic.formula import Formula, Op, atoms, conj, operands, variables
from mpviz.logic.normal import positive
from mpviz.logic.values.encoding import Encoding
from mpviz.monitors.monitor import Monitor, so_far
from mpviz.monitors.plan import SMALL
from mpviz.specs.sides import opponent_of, own_side
from mpviz.strategies.circuit import Circuit
from mpviz.strategies.lookahead import approaches, lasting, viable
from mpviz.strategies.products import wired_product
from mpviz.strategies.strategy import Strategy

_FEW_GATES = 300
_SECONDS_TO_PLAN = 2.0
_NEGLECT = (2, 8)  # steps for which a goal may go unserved, before it is pursued
_MOST_GUESSES = 16


class Opponent:
    """It looks ahead through the strategy itself if that is small. Otherwise it prepares for any strategy.

    Where a way of planning takes too long it goes on to a cheaper one, and in the end looks only at the present step.
    """

    def __init__(self, strategy: Strategy) -> None:
        self._strategy = strategy
        self._side = positive(conj(own_side(strategy.model, opponent_of(strategy.player)).values()))
        self._cone = strategy.clamped.cone(set(variables(self._side)).intersection(strategy.mine))
        self._ways = [(True, True)] * (len(self._cone.gates) <= _FEW_GATES) + [(False, True), (False, False)]
        self._view: _View | None = None

    def move(self, played: Sequence[Bits], chance: Random) -> Bits:
        """Its next move, after these whole rounds."""
        seed = chance.getrandbits(64)
        with within_memory():
            while len(self._ways) > 1:
                with suppress(LimitError), metered(patience(_SECONDS_TO_PLAN)):
                    return self._move(played, Random(seed))
                checkpoint()  # the limit may have been the caller's
                wired, _ = self._ways.pop(0)
                self._view = None if wired else self._view
            return self._move(played, Random(seed))

    def _move(self, played: Sequence[Bits], chance: Random) -> Bits:
        wired, looks_ahead = self._ways[0]
        self._view = self._view or _View(self._strategy, self._side, self._cone, wired)
        moves = self._view.moves(played, chance, looks_ahead)
        return _drawn(self._view.manager, moves, self._strategy.encoding, self._strategy.reads, chance)


@dataclass
class _Progress:
    """Where some rounds have led."""

    latches: list[bool]
    state: Bits = frozenset()
    played: list[Bits] = field(default_factory=list)
    broken: set[Formula] = field(default_factory=set)
    served: dict[Formula, int] = field(default_factory=dict)  # the number of steps when each goal last held


class _View:
    """The monitors of the player's side. If `wired`, they read the strategy's circuit, and else any outputs."""

    def __init__(self, strategy: Strategy, side: Formula, cone: Circuit, wired: bool) -> None:
        conjuncts = operands(side, Op.AND)
        self._rules = [conjunct for conjunct in conjuncts if conjunct.op is Op.SAFETY]
        self._rest = [conjunct for conjunct in conjuncts if conjunct.op is not Op.SAFETY]
        self._goals = list(dict.fromkeys(goal for conjunct in self._rest for goal in _goals(conjunct)))
        inner = atoms(conj(self._rest))
        letters = strategy.circuit.letters(strategy.formula)
        monitor = Monitor([*(rule.arg for rule in self._rules), *map(so_far, inner)], letters, whole=SMALL)
        seen = cone if wired else Circuit((*strategy.theirs, *strategy.mine), (), (), {}, {})
        self._system, marks, *_ = wired_product(seen, monitor, letters)
        self._marks = dict(zip(inner, marks[len(self._rules) :]))
        self.manager = manager = self._system.manager
        # A monitor may notice a step or more late that its rule cannot be kept, whatever anyone does.
        alone = TransitionSystem(manager, [*strategy.theirs, *strategy.mine], {})
        self._kept = {
            rule: mark & self._system.into(alone.sources(lasting(alone, unwired)[-1]))
            for rule, mark, unwired in zip(self._rules, marks, monitor.attach(alone))
        }
        self._mine, self._others = (manager.all(map(manager.var, side)) for side in (strategy.theirs, strategy.mine))
        self._cone, self._wired, self._answers = cone, wired, strategy.moves_first
        self._progress = _Progress([False] * len(cone.latches))
        self._plan, self._nearer = cache(self._planned), cache(self._approaches)

    def moves(self, played: Sequence[Bits], chance: Random, looks_ahead: bool) -> Node:
        manager, now = self.manager, self._after(played)
        answer = {} if self._wired else self._cone.functions(manager, list(map(manager.constant, now.latches)))[0]
        left = manager.true

        def grant(wishes: Iterable[Node]) -> Node | None:
            """Narrow the moves by the first of these sets of edges that leaves any."""
            nonlocal left
            for edges in wishes:
                if (narrowed := left & manager.let(answer, self._system.at(now.state, edges))) != manager.false:
                    left = narrowed
                    return edges
            return None

        rules = tuple(rule for rule in self._rules if rule not in now.broken and grant([self._kept[rule]]) is not None)
        waiting = sorted(self._goals, key=lambda goal: now.served.get(goal, 0))
        due = [goal for goal in waiting if len(played) - now.served.get(goal, 0) >= chance.randint(*_NEGLECT)]
        if looks_ahead:
            best, safest = self._plan(rules)
            within = grant(best) or manager.true
            grant(safest)
            for goal in waiting:
                grant(self._nearer(within, goal)[-1:])
            for goal in due:
                grant(self._nearer(within, goal))
        else:
            for goal in (*(goal for goal in waiting if goal.op is Op.GUARANTEE), *due):
                grant([self._marks[goal]])
        for rule in self._rules:  # even one that is broken, where a step can still agree with it
            grant([self._kept[rule]])
        return left

    def _after(self, played: Sequence[Bits]) -> _Progress:
        if self._progress.played != list(played[: len(self._progress.played)]):
            self._progress = _Progress([False] * len(self._cone.latches))
        now, system = self._progress, self._system
        for letter in played[len(now.played) :]:
            now.played.append(letter)
            now.broken |= {rule for rule in self._rules if not system.contains(self._kept[rule], now.state | letter)}
            for goal in self._goals:
                if goal.op is not Op.PERSISTENCE and system.contains(self._marks[goal], now.state | letter):
                    now.served[goal] = len(now.played)
            now.state, now.latches = system.step(now.state, letter), self._cone.step(now.latches, letter)[1]
        return now

    def _planned(self, rules: tuple[Formula, ...]) -> tuple[list[Node], list[Node]]:
        """The edges that are best for the player's side, and those that are safest whatever the other does."""
        system = self._system
        longest = lasting(system, self.manager.all(self._kept[rule] for rule in rules))
        safest = [] if self._wired else lasting(system, longest[-1], self._forcing)
        return [viable(system, longest[-1], conj(self._rest), self._marks), *reversed(longest)], safest[::-1]

    def _forcing(self, edges: Node) -> Node:
        manager = self.manager
        if self._answers:
            return manager.forall(self._others, manager.exists(self._mine, edges))
        return manager.exists(self._mine, manager.forall(self._others, edges))

    def _approaches(self, edges: Node, goal: Formula) -> list[Node]:
        return approaches(self._system, edges, goal, self._marks[goal])


def _goals(formula: Formula) -> Iterator[Formula]:
    """The atoms to pursue. `GF a -> GF b` is served by b, and not by giving up a for good."""
    for conjunct in operands(formula, Op.AND):
        cases = operands(conjunct, Op.OR)
        lively = [case for case in cases if all(atom.op is not Op.PERSISTENCE for atom in atoms(case))]
        lively = [case for case in lively if case.op is not Op.SAFETY] or cases
        yield from (atom for case in lively for atom in atoms(case) if atom.op is not Op.SAFETY)


def _drawn(manager: Manager, moves: Node, encoding: Encoding, names: Sequence[str], chance: Random) -> Bits:
    """One of the moves, a variable at a time. The BDD's order has no say in it."""
    true: set[str] = set()
    for name in chance.sample(names, len(names)):
        bits = encoding.bits([name])
        values = encoding.typed[name].values if name in encoding.typed else ()
        for value in chance.sample(values, min(len(values), _MOST_GUESSES)):
            code = encoding.typed[name].code(value)
            if (chosen := moves & manager.cube({bit: bit in code for bit in bits})) != manager.false:
                moves = chosen
                break
        for bit in bits:
            on = chance.random() < 0.5
            on ^= moves & manager.literal(bit, on) == manager.false
            moves &= manager.literal(bit, on)
            true.update([bit] * on)
    return frozenset(true)
