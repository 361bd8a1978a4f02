"""The product of a circuit and a monitor, as BDDs, for model checking."""

from collections.abc import Sequence
from typing import NamedTuple

from mpviz.automata.symbolic import TransitionSystem, with_primes
from mpviz.bdd import Manager, Node
from mpviz.logic.formula import Formula
from mpviz.monitors.equal_latches import merge_equal_latches
from mpviz.monitors.monitor import Monitor
from mpviz.monitors.plan import SMALL
from mpviz.strategies.circuit import Circuit

_FEW_GATES, _FEW_GUARDS = 200, 64


class Product(NamedTuple):
    """Plays keep to the `guards`, which tie the letters that are outputs to their functions."""

    system: TransitionSystem
    marks: list[Node]
    guards: list[Node]


class Products:
    """Of one circuit. `order` has all its variables."""

    def __init__(self, circuit: Circuit, order: Sequence[str]) -> None:
        self._circuit, self._order = circuit, order
        self._models: dict[frozenset[str], _Model] = {}  # by the outputs of their cones

    def of(self, watched: Sequence[Formula], guards: Sequence[Formula], letters: Sequence[str]) -> Product:
        """With the part of the circuit that the past formulas read. The `watched` ones get marks."""
        cone = self._circuit.cone(name for name in letters if name in self._circuit.outputs)
        monitor = Monitor([*watched, *guards], letters, whole=SMALL, subsets=True)
        if len(cone.gates) <= _FEW_GATES and len(guards) <= _FEW_GUARDS:
            product = wired_product(cone, monitor, self._order)
        else:
            if (key := frozenset(cone.outputs)) not in self._models:
                self._models[key] = _Model(cone, self._order)
            product = self._models[key].product(monitor)
        system, rewrite = merge_equal_latches(product.system)
        marks = list(map(rewrite, product.marks))
        return Product(system, marks[: len(watched)], [*marks[len(watched) :], *map(rewrite, product.guards)])


def wired_product(circuit: Circuit, monitor: Monitor, letters: Sequence[str]) -> Product:
    """For a small circuit: the monitor reads the outputs' functions, in the order of `letters`."""
    manager = Manager(monitor.order(circuit.with_latches(letters)), roomy=True)
    manager.allow_sifting()
    outputs, delta = circuit.functions(manager, list(map(manager.var, circuit.latch_names)))
    system = TransitionSystem(manager, circuit.inputs, delta)
    marks = monitor.attach(system, lambda name: outputs[name] if name in outputs else manager.var(name))
    return Product(system, marks, [])


class _Model:
    """A large circuit, built once for many monitors.

    Its outputs are letters, and its variables keep the order of the BDDs that the gates came from. In any other form
    its BDDs are far larger.
    """

    def __init__(self, circuit: Circuit, letters: Sequence[str]) -> None:
        self._manager = manager = Manager(
            circuit.with_latches(list(dict.fromkeys([*circuit.order, *letters]))), roomy=True
        )
        outputs, delta = circuit.functions(manager, list(map(manager.var, circuit.latch_names)), named=True)
        self._letters = [*circuit.inputs, *outputs]
        self._played = [manager.var(name).equiv(function) for name, function in outputs.items()]
        self._delta = delta

    def product(self, monitor: Monitor) -> Product:
        order = monitor.order(self._manager.order())
        manager = Manager(with_primes(order, set(order).difference(self._letters)), roomy=True)
        copy = manager.copier(self._manager)
        system = TransitionSystem(manager, self._letters, {latch: copy(rule) for latch, rule in self._delta.items()})
        return Product(system, monitor.attach(system), list(map(copy, self._played)))
