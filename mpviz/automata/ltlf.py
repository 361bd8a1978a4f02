"""LTLf to DFAs, by formula progression on BDDs.

A state is a Boolean function of *next-state variables*, one for each ψ that an X[!] or a U may ask of the rest of the
word. Reading a letter replaces each by its expansion. Letters sit above them in the BDD, so the successors are the
nodes just below the letters, and the paths to them are the guards.
"""

from collections.abc import Sequence

from mpviz.automata.composition import Factor, conjunction
from mpviz.automata.deadlines import Deadlines
from mpviz.automata.explicit import EDGES_PER_STATE, Edges, TooLarge, explore, minimise
from mpviz.automata.order import letter_order
from mpviz.automata.past import PastCircuit, boolean, history_letter
from mpviz.automata.symbolic import TransitionSystem, internal
from mpviz.bdd import Manager, Node, branches
from mpviz.budget import checkpoint
from mpviz.logic.formula import PAST, Formula, Op, fold, neg, rebuild, subformulas, var, variables
from mpviz.logic.normal import disjuncts

_MIRROR = {Op.NEXT: Op.YESTERDAY, Op.UNTIL: Op.SINCE}
_FEW_UNTILS = 3
_MANY_FACTORS = 4
_MANY_VARIABLES, _MANY_STEPS = 1_000, 300
_LARGE_BDD = 5_000
_NODES_PER_STATE = 50


class Translator:
    """Translates core LTLf formulas over letters that include their `histories`. Guards belong to its `manager`."""

    def __init__(self, letters: Sequence[str]) -> None:
        self.manager = Manager(letters)
        self._letters = frozenset(letters)

    def translate(self, formula: Formula, limit: int) -> tuple[Edges, list[bool]]:
        """A complete DFA, not yet minimal, and its accepting states. It rejects the empty word."""
        if formula.past:
            formula = fold(formula, lambda n, args: var(history_letter(n)) if n.op in PAST else rebuild(n, args), PAST)
        parts = disjuncts(formula)
        negated = len(parts) > 1
        parts = [neg(part) for part in (parts if negated else disjuncts(neg(formula)))]
        if sum(part.future for part in parts) < _MANY_FACTORS:
            return self._progress(formula, limit)
        factors = [Factor(*minimise(*self._progress(part, limit)), frozenset(variables(part))) for part in parts]
        edges, accepted = conjunction(self.manager, factors, limit)
        # The initial state gets a copy that no word returns to, which rejects whatever the sign.
        edges = [[(guard, target + 1) for guard, target in row] for row in (edges[0], *edges)]
        return edges, [False, *(value != negated for value in accepted)]

    def _progress(self, formula: Formula, limit: int) -> tuple[Edges, list[bool]]:
        manager = self.manager
        nodes = list(subformulas(formula))
        owed = [node.arg if node.op is Op.NEXT else node for node in nodes if node.op in _MIRROR]
        if sum(node.op is Op.UNTIL for node in nodes) <= 1:
            owed.sort(key=lambda node: node.depth)  # what falls due in the same step belongs together in the order
        variable = {node: internal(f"owed{i}") for i, node in enumerate(dict.fromkeys([formula, *reversed(owed)]))}
        manager.declare(*variable.values())
        possible = self._possible(formula, variable)

        expansion: dict[Formula, Node] = {}
        for node in nodes:
            checkpoint()
            args = [expansion[arg] for arg in node.args]
            if node.op is Op.VAR:
                value = manager.var(node.name)
            elif node.op is Op.NEXT:
                value = manager.var(variable[node.arg])
            elif node.op is Op.UNTIL:
                value = args[1] | (args[0] & manager.var(variable[node]))
            else:
                # With letters on top, a junction can multiply sizes. Give up before one BDD call takes minutes.
                args.sort(key=lambda arg: -arg.level)  # bottom-up, which keeps partial results small
                value = boolean(manager, node.op, args[:2])
                for arg in args[2:]:
                    value = boolean(manager, node.op, [_unless_larger(value, limit), arg])
                value = _unless_larger(value, limit) if len(args) > 1 else value
            expansion[node] = value & possible
        progress = manager.copier(manager, {name: expansion[node] for node, name in variable.items()}.__getitem__)

        cuts = _Cuts(manager, self._letters, limit)
        deadlines = Deadlines(manager, variable if possible == manager.true else {})
        start = manager.var(variable[formula]) & possible
        states, edges = explore(
            start, lambda state: deadlines.tightest(cuts.successors(progress(state) & possible)), limit
        )
        return edges, [manager.evaluate(state, {}) for state in states]

    def _possible(self, formula: Formula, variable: dict[Formula, str]) -> Node:
        """The combinations of next-state variables that some word meets, or more.

        States that agree on those are equivalent, which keeps nested U and F from making exponentially many. Read
        backwards, LTLf is PPLTL, so they are the reachable states of the mirror image's symbolic DFA.
        """
        untils = sum(node.op is Op.UNTIL for node in variable)
        if untils <= _FEW_UNTILS or len(variable) > _MANY_VARIABLES:
            return self.manager.true
        mirror: dict[Formula, Formula] = {}
        fold(formula, lambda n, args: mirror.setdefault(n, Formula(_MIRROR.get(n.op, n.op), *args, name=n.name)))
        circuit = PastCircuit([Formula(Op.YESTERDAY, mirror[formula])], {})
        letters = letter_order(formula)
        backwards = TransitionSystem(Manager(circuit.order(letters)), letters, {})
        circuit.build(backwards)
        reachable = backwards.reachable_within(_MANY_STEPS, _LARGE_BDD)
        if reachable is None:
            return self.manager.true
        meaning = {circuit.latches[mirror[node]]: self.manager.var(name) for node, name in variable.items()}
        return self.manager.copier(backwards.manager, meaning.__getitem__)(reachable)


def _unless_larger(node: Node, states: int) -> Node:
    if len(node) > _LARGE_BDD + _NODES_PER_STATE * states:
        raise TooLarge
    return node


class _Cuts:
    """Reads a BDD as a map from letters to the functions below them."""

    def __init__(self, manager: Manager, letters: frozenset[str], limit: int) -> None:
        self._manager, self._letters, self._limit = manager, letters, limit
        self._spare = limit * EDGES_PER_STATE * 10
        self._guards: dict[Node, dict[Node, Node]] = {}

    def successors(self, node: Node) -> list[tuple[Node, Node]]:
        return [(guard, state) for state, guard in self._walk(node).items()]

    def _walk(self, node: Node) -> dict[Node, Node]:
        if node.var is None or node.var not in self._letters:
            return {node: self._manager.true}
        if node not in self._guards:
            checkpoint()
            low, high = branches(node)
            without, given = self._walk(low), self._walk(high)
            letter, ite, false = self._manager.var(node.var), self._manager.ite, self._manager.false
            guards = {to: ite(letter, given.get(to, false), without.get(to, false)) for to in without | given}
            self._spare -= len(guards)
            if len(guards) > self._limit or self._spare < 0:
                raise TooLarge
            self._guards[node] = guards
        return self._guards[node]
