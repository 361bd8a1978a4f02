"""Small monitors that follow a machine, each on its own, to tell what is so in every play that reaches a state.

A watch's *context* in a state of the machine is the set of its own states that it may then be in.
"""

from collections.abc import Sequence

from mpviz.automata.order import letter_order
from mpviz.automata.past import letters_of
from mpviz.bdd import Manager, Node
from mpviz.logic.bounds import nest
from mpviz.logic.formula import Formula, Op, Written, atoms, subformulas, variables
from mpviz.logic.normal import positive
from mpviz.logic.printing import text
from mpviz.monitors.monitor import Monitor, so_far
from mpviz.monitors.plan import SMALL
from mpviz.specs.model import Model
from mpviz.specs.parts import Part
from mpviz.specs.sides import decisive_parts, opponent_of, unstrict
from mpviz.strategies.lookahead import lasting, viable
from mpviz.strategies.notes import Debt

_NEXT = (Op.NEXT, Op.WEAK_NEXT, Op.LTL_NEXT)
_PREVIOUS = (Op.YESTERDAY, Op.WEAK_YESTERDAY)
_MOST_WATCHES = 60  # of each kind that only describes
_LONGEST_FACT = 60  # characters


class Watch:
    """Watches past formulas. Guards belong to the machine's `manager`, and contexts to the watch's own."""

    def __init__(self, manager: Manager, formulas: Sequence[Formula]) -> None:
        letters = letter_order(Formula(Op.AND, *formulas) if formulas[1:] else formulas[0])
        self.system, self.marks = Monitor(formulas, letters, whole=SMALL).build()
        self.edges = self.system.manager.true  # that are followed
        self._outer, self._copy = manager, self.system.manager.copier(manager)
        self._others = manager.all(manager.var(name) for name in manager.order() if name not in self.system.letters)
        self._after: dict[tuple[Node, Node], Node] = {}

    def after(self, context: Node, guard: Node) -> Node:
        key = context, self._outer.exists(self._others, guard)
        if key not in self._after:
            self._after[key] = self.system.targets(context & self.edges & self._copy(key[1]))
        return self._after[key]

    def never(self, context: Node, states: Node) -> bool:
        return context & states == self.system.manager.false


class Memory(Watch):
    """Whether a past formula held in the last step."""

    def __init__(self, manager: Manager, formula: Formula) -> None:
        super().__init__(manager, [Formula(Op.YESTERDAY, formula)])
        self.formula = formula

    def was(self, context: Node, value: bool) -> bool:
        return self.never(context, ~self.marks[0] if value else self.marks[0])


class PartWatch(Watch):
    """Follows a part for as long as it can still be met."""

    def __init__(self, manager: Manager, name: str, meaning: Formula) -> None:
        self.name, self._formula = name, positive(meaning)
        watched = atoms(self._formula)
        super().__init__(manager, [so_far(atom) for atom in watched] or [self._formula])
        self._marks = dict(zip(watched, self.marks))
        self.edges = viable(self.system, self.edges, self._formula, self._marks)
        self._back = manager.copier(self.system.manager)
        self._latches = self.system.manager.all(map(self.system.manager.var, self.system.delta))
        self._avoiding: dict[Formula, tuple[list[Node], Node]] = {}

    def letters(self, context: Node) -> Node:
        """Those that may leave the part unbroken."""
        return self._back(self.system.manager.exists(self._latches, context & self.edges))

    def debt(self, context: Node, goal: Formula) -> Debt | None:
        """If the part cannot be met without the goal, unless that is so in any state."""
        system, manager = self.system, self.system.manager
        if goal not in self._avoiding:
            letters = letters_of(manager, goal)
            layers = lasting(system, self.edges & ~letters)
            for_ever = viable(system, layers[-1], self._formula, self._marks)
            self._avoiding[goal] = list(map(system.sources, layers)), system.sources(for_ever)
        for_steps, for_ever = self._avoiding[goal]
        if (
            for_ever == manager.false
            or not self.never(context, for_ever)
            or self.never(context, system.sources(self.edges))
        ):
            return None
        return Debt(
            self.name, goal, next((n for n, free in enumerate(for_steps, 1) if self.never(context, free)), None)
        )


class Watches:
    """Those for one spec. With none, nothing is left out and nothing is said."""

    def __init__(self, manager: Manager, model: Model, player: str) -> None:
        self.manager, self.model, self.player = manager, model, player
        self.guards: list[PartWatch] = []  # of the opponent's parts
        self.goals: dict[PartWatch, list[Formula]] = {}
        self.recurring: dict[Memory, Debt] = {}
        self.memories: list[Memory] = []
        self.bits: Sequence[str] = ()  # whose last values are kept
        self.variables: list[str] = []  # whose last values the spec itself speaks of

    def filled(self) -> "Watches":
        manager, model, watches = self.manager, self.model, Watches(self.manager, self.model, self.player)
        decisive = decisive_parts(model, opponent_of(self.player))
        watches.guards = [PartWatch(manager, name, meaning) for name, meaning in decisive.items()]
        hidden = set(model.encoding.bits(model.declarations.auxiliary))
        parts = [unstrict(part) for part in model.parts.values()]
        for part in (part for part in parts if not part.assumed and not part.serves):
            if (goals := _awaited(part)) and len(watches.goals) < _MOST_WATCHES:
                watches.goals[PartWatch(manager, part.name, part.meaning)] = goals
            for atom in [] if goals or len(watches.recurring) >= _MOST_WATCHES else atoms(positive(part.meaning)):
                if atom.op in (Op.RECURRENCE, Op.GUARANTEE) and part.logic == "ppltl":
                    met = Formula(Op.ONCE, atom.arg) if atom.op is Op.GUARANTEE else atom.arg
                    goal = _waited_for(atom.arg)
                    is_plain = _is_sayable(goal) and hidden.isdisjoint(variables(goal))
                    watches.recurring[Memory(manager, met)] = Debt(part.name, goal if is_plain else None)
        bits, pasts = _remembered([part.formula for part in parts])
        owed = {memory.formula.arg for memory in watches.recurring if memory.formula.op is Op.NOT}
        watches.memories = [Memory(manager, formula) for formula in pasts[:_MOST_WATCHES] if formula not in owed]
        encoding = model.encoding
        watches.bits = [bit for bit in encoding.bits(encoding.names) if bit not in hidden]
        watches.variables = encoding.shown(bit for bit in watches.bits if bit in bits)
        return watches

    def all(self) -> list[Watch]:
        return [*self.guards, *self.goals, *self.recurring, *self.memories]


def _waited_for(formula: Formula) -> Formula:
    """`!(!g S r)` waits for g."""
    since = formula.arg if formula.op is Op.NOT else formula
    return since.arg.arg if since is not formula and since.op is Op.SINCE and since.arg.op is Op.NOT else formula


def _awaited(part: Part) -> list[Formula]:
    """What a part's future operators may ask of a single step, as it was typed."""
    found, pending, seen = dict[Formula, None](), [part.formula], set()
    while pending:
        node = pending.pop()
        if node.future and node not in seen and not _is_comparison(node):
            seen.add(node)
            bounded = nest(node.arg) if isinstance(node, Written) and node.typed.op is Op.BOUNDED else None
            if bounded or node.op in (Op.EVENTUALLY, Op.UNTIL, *_NEXT):
                found[bounded.goal if bounded else node.args[-1]] = None
            pending += [bounded.goal] if bounded else reversed(node.args)
    return [goal for goal in found if not goal.temporal and _is_sayable(goal)]


def _remembered(formulas: Sequence[Formula]) -> tuple[set[str], list[Formula]]:
    """The bits whose last values these formulas read, and the past formulas whose last values they do."""
    bits, pasts = set[str](), dict[Formula, None]()
    for node in subformulas(*formulas):
        if (node.op in _PREVIOUS and not node.arg.temporal) or (node.future and _is_comparison(node)):
            bits.update(variables(node))
        elif node.op in (Op.ONCE, Op.HISTORICALLY, Op.SINCE, *_PREVIOUS) and not node.future:
            pasts[node.arg if node.op in _PREVIOUS else node] = None
    return bits, [formula for formula in pasts if _is_sayable(formula)]


def _is_sayable(formula: Formula) -> bool:
    """Whether it is short, is about some variable, and shows no bits."""
    return formula.depth < 200 and bool(variables(formula)) and _is_short(text(formula, width=2 * _LONGEST_FACT))


def _is_short(words: str) -> bool:
    return len(words) <= _LONGEST_FACT and "@" not in words


def _is_comparison(node: Formula) -> bool:
    return isinstance(node, Written) and node.typed.op in (Op.COMPARE, Op.IN)
