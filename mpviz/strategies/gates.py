"""An and-inverter graph, and few gates for a function that is given only where it matters.

Each function is built in several ways, as multiplexers along its BDD and as a factored sum of products, and the way
that adds the fewest gates is kept. A gate whose function will do is used again.
"""

from collections.abc import Callable, Iterator
from itertools import islice

from mpviz.automata.guards import cover, factored
from mpviz.bdd import Manager, Node, branches
from mpviz.budget import checkpoint
from mpviz.logic.formula import TRUE, Formula, Op, fold

_MOST_CUBES = 40
_SMALL_FUNCTION = 120  # nodes of a BDD
_LARGEST_CARE = 1_000  # nodes
_MOST_REUSED = 60


class Gates:
    """A literal is twice a signal's number, plus one if it is negated. 0 is false and 1 true."""

    def __init__(self, signals: int = 1) -> None:
        self.signals = signals
        self.ands: dict[tuple[int, int], int] = {}

    def fresh(self) -> int:
        self.signals += 1
        return 2 * (self.signals - 1)

    def both(self, a: int, b: int) -> int:
        a, b = max(a, b), min(a, b)
        if b < 2 or a >> 1 == b >> 1:
            return a if b in (1, a) else 0
        if (a, b) not in self.ands:
            self.ands[a, b] = self.fresh()
        return self.ands[a, b]

    def either(self, a: int, b: int) -> int:
        return self.both(a ^ 1, b ^ 1) ^ 1

    def choose(self, test: int, then: int, otherwise: int) -> int:
        if then == otherwise:
            return then
        if 1 in (then, otherwise):
            return self.either(test, otherwise) if then == 1 else self.either(test ^ 1, then)
        return self.either(self.both(test, then), self.both(test ^ 1, otherwise))


class Wiring:
    """Adds gates for the functions of one manager. `literal` gives a variable's."""

    def __init__(self, gates: Gates, manager: Manager, literal: Callable[[str], int]) -> None:
        self._gates, self._manager, self._literal = gates, manager, literal
        self._built: dict[Node, int] = {manager.false: 0, manager.true: 1}
        self._usable: dict[Node, Node] = {}

    def wire(self, function: Node, care: Node) -> int:
        """A literal that agrees with the function wherever `care` holds."""
        if function.var is None or len(function) > _SMALL_FUNCTION:
            return self._multiplexed(function)
        for name in self._manager.support(function):
            self._literal(name)  # these must outlive the trials
        if care not in self._usable:
            self._usable[care] = care if len(care) <= _LARGEST_CARE else self._manager.true
        return min(self._ways(function, self._usable[care]), key=self._cost)()

    def _ways(self, function: Node, care: Node) -> Iterator[Callable[[], int]]:
        manager = self._manager
        yield lambda: self._multiplexed(function)
        if len(function) <= 3:
            return
        needed = function & care
        for known, literal in list(islice(reversed(self._built.items()), _MOST_REUSED))[::-1]:
            if len(known) <= _SMALL_FUNCTION and known & care == needed:
                yield lambda literal=literal: literal  # type: ignore[misc]
        care = manager.project(care, onto=function)
        for sign, wanted in enumerate((function, ~function)):
            if (cubes := cover(manager, wanted & care, _MOST_CUBES, wanted | ~care)) is not None:
                yield lambda sign=sign, cubes=cubes: self._of_formula(factored(cubes)) ^ sign  # type: ignore[misc]

    def _cost(self, way: Callable[[], int]) -> int:
        gates = self._gates
        signals, ands, built = gates.signals, len(gates.ands), len(self._built)
        way()
        cost = len(gates.ands) - ands
        for table, size in ((gates.ands, ands), (self._built, built)):
            while len(table) > size:
                table.popitem()
        gates.signals = signals
        return cost

    def _remember(self, function: Node, literal: int) -> int:
        if function not in self._built:
            self._built[function], self._built[~function] = literal, literal ^ 1
        return self._built[function]

    def _multiplexed(self, node: Node) -> int:
        if node not in self._built:
            assert node.var is not None
            if len(self._built) % 1024 == 0:
                checkpoint()
            gates, test, (low, high) = self._gates, self._literal(node.var), branches(node)
            if test < 2:
                return self._multiplexed(high if test else low)
            then, otherwise = self._multiplexed(high), self._multiplexed(low)
            if min(then, otherwise) < 2 or len(self._built) > _SMALL_FUNCTION * 20:
                self._remember(node, gates.choose(test, then, otherwise))
            elif low & ~high == self._manager.false:
                self._remember(node, gates.either(otherwise, gates.both(test, then)))
            elif high & ~low == self._manager.false:
                self._remember(node, gates.either(then, gates.both(test ^ 1, otherwise)))
            else:
                self._remember(node, gates.choose(test, then, otherwise))
        return self._built[node]

    def _of_formula(self, formula: Formula) -> int:
        manager = self._manager

        def rule(node: Formula, args: list[tuple[Node, int]]) -> tuple[Node, int]:
            if node.op is Op.VAR:
                return manager.var(node.name), self._literal(node.name)
            if not args:
                return manager.constant(node is TRUE), int(node is TRUE)
            if node.op is Op.NOT:
                return ~args[0][0], args[0][1] ^ 1
            (function, literal), *rest = sorted(args, key=lambda arg: arg[1])
            for other, other_literal in rest:
                function = function & other if node.op is Op.AND else function | other
                join = self._gates.both if node.op is Op.AND else self._gates.either
                literal = (
                    self._built[function]
                    if function in self._built
                    else self._remember(function, join(literal, other_literal))
                )
            return function, literal

        return fold(formula, rule)[1]
