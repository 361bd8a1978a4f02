"""The product of a circuit and a monitor, as BDDs, for model checking."""

from collections.abc import Sequence
from functools import reduce
from operator import and_
from typing import NamedTuple

from mpviz.automata.symbolic import TransitionSystem, with_primes
from mpviz.bdd import Manager, Node
from mpviz.monitors.monitor import Monitor
from mpviz.strategies.circuit import Circuit

_MOST_STEPS, _MOST_NODES = 1_000, 20_000  # for which the reachable states are worth finding


class Product(NamedTuple):
    """Plays keep to `edges`. They are `tight` if they leave only states that the circuit reaches."""

    system: TransitionSystem
    marks: list[Node]
    edges: Node
    tight: bool


def wired_product(circuit: Circuit, monitor: Monitor, letters: Sequence[str]) -> Product:
    """For a small circuit: the monitor reads the outputs' functions, in the order of `letters`."""
    manager = Manager(monitor.order(circuit.with_latches(letters)), roomy=True)
    manager.allow_sifting()
    outputs, delta = circuit.functions(manager, list(map(manager.var, circuit.latch_names)))
    system = TransitionSystem(manager, circuit.inputs, delta)
    marks = monitor.attach(system, lambda name: outputs[name] if name in outputs else manager.var(name))
    return Product(system, marks, manager.true, tight=False)


class Model:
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
        played = [manager.var(name).equiv(function) for name, function in outputs.items()]
        system = TransitionSystem(manager, self._letters, delta)
        self._states = system.reachable_within(_MOST_STEPS, _MOST_NODES, guards=played)
        self._edges = reduce(and_, played, self._states) if self._states else manager.all(played)
        self._delta = {latch: min(rule, manager.restrict(rule, self._edges), key=len) for latch, rule in delta.items()}

    def product(self, monitor: Monitor) -> Product:
        order = monitor.order(self._manager.order())
        manager = Manager(with_primes(order, set(order).difference(self._letters)), roomy=True)
        copy = manager.copier(self._manager)
        system = TransitionSystem(manager, self._letters, {latch: copy(rule) for latch, rule in self._delta.items()})
        return Product(system, monitor.attach(system), copy(self._edges), tight=self._states is not None)
