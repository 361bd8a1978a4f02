"""A strategy as a sequential circuit of multiplexers. It runs, exports and is verified without listing its states."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass

from mpviz.automata.order import letter_order
from mpviz.automata.symbolic import internal
from mpviz.bdd import Manager, Node, branches
from mpviz.budget import checkpoint
from mpviz.logic.formula import Formula
from mpviz.strategies.extraction import Policy, determinise

Gate = tuple[int, int, int]  # if, then, else


@dataclass(frozen=True)
class Circuit:
    """Signals are numbered: 0 is false, 1 is true, then come the inputs, the latches and the gates.

    Inputs are the opponent's variables. Latches start false. A gate reads only smaller signals.
    """

    inputs: tuple[str, ...]
    latches: tuple[int, ...]  # the signal that each takes next
    gates: tuple[Gate, ...]
    outputs: dict[str, int]
    above: dict[str | None, list[int]]  # the latches that suit a BDD order just above each variable, or below all

    @property
    def latch_names(self) -> list[str]:
        return [_latch_name(number) for number in range(len(self.latches))]

    def letters(self, formula: Formula) -> list[str]:
        """All the variables, in an order that suits the formula."""
        return list(dict.fromkeys([*letter_order(formula), *self.inputs, *self.outputs]))

    def with_latches(self, letters: Sequence[str]) -> list[str]:
        order = []
        for letter in (*letters, None):
            order += [*map(_latch_name, self.above.get(letter, ())), *([letter] if letter else [])]
        return order

    def step(self, state: Sequence[bool], inputs: Collection[str]) -> tuple[set[str], list[bool]]:
        """The outputs that are true, and the next state."""
        values = [False, True, *(name in inputs for name in self.inputs), *state]
        for test, then, otherwise in self.gates:
            values.append(values[then if values[test] else otherwise])
        return {name for name, signal in self.outputs.items() if values[signal]}, [values[s] for s in self.latches]

    def functions(self, manager: Manager, state: Sequence[Node]) -> tuple[dict[str, Node], dict[str, Node]]:
        """`step` on BDDs: the outputs and the latches' next values, as functions of the inputs and of `state`."""
        values = dict(enumerate([manager.false, manager.true, *map(manager.var, self.inputs), *state]))
        first_gate = len(values)
        wanted = [*self.outputs.values(), *self.latches]
        while wanted:
            if wanted[-1] in values:
                wanted.pop()
                continue
            test, then, otherwise = self.gates[wanted[-1] - first_gate]
            if test not in values:
                wanted.append(test)
                continue
            if values[test].var is None:  # a branch that is not taken is never built
                then = otherwise = then if values[test] == manager.true else otherwise
            if missing := [signal for signal in (then, otherwise) if signal not in values]:
                wanted += missing
            else:
                values[wanted.pop()] = manager.ite(values[test], values[then], values[otherwise])
                if len(values) % 1024 == 0:
                    checkpoint()
        outputs = {name: values[signal] for name, signal in self.outputs.items()}
        return outputs, dict(zip(self.latch_names, (values[signal] for signal in self.latches)))


def _latch_name(number: int) -> str:
    return internal(f"latch{number}")


def assemble(policies: Iterable[Policy], inputs: Sequence[str], outputs: Sequence[str]) -> Circuit:
    """Run policies that set different outputs side by side. An output that none sets stays false."""
    builder = _Builder(inputs)
    for policy in policies:
        builder.add(policy)
    return builder.finish(outputs)


class _Builder:
    """Latches and gates are made when an output turns out to need them, and renumbered at the end."""

    def __init__(self, inputs: Sequence[str]) -> None:
        self._inputs = {name: number for number, name in enumerate(inputs, 2)}
        self._fresh = len(inputs) + 2
        self._gates: dict[Gate, int] = {}
        self._latches: dict[int, int] = {}
        self._outputs: dict[str, int] = {}
        self._above: dict[str | None, list[int]] = {}

    def _new(self) -> int:
        self._fresh += 1
        return self._fresh - 1

    def add(self, policy: Policy) -> None:
        manager = policy.system.manager
        latches: dict[str, int] = {}
        needed: list[str] = []

        def signal_of(name: str) -> int:
            if name not in policy.system.delta:
                return self._inputs[name] if name in self._inputs else self._outputs[name]
            if name not in latches:
                latches[name] = self._new()
                needed.append(name)
            return latches[name]

        signals = {manager.false: 0, manager.true: 1}
        for name, function in determinise(manager, policy.moves, policy.mine).items():
            self._outputs[name] = self._wire(function, signals, signal_of)
        for name in needed:
            self._latches[latches[name]] = self._wire(policy.system.delta[name], signals, signal_of)
        letters, below = set(policy.system.letters), None
        for name in reversed(manager.order()):
            if name in latches:
                self._above.setdefault(below, []).insert(0, latches[name])
            below = name if name in letters else below

    def _wire(self, node: Node, signals: dict[Node, int], signal_of: Callable[[str], int]) -> int:
        if node not in signals:
            assert node.var is not None
            low, high = branches(node)
            test = signal_of(node.var)
            if test < 2:
                signals[node] = self._wire(high if test else low, signals, signal_of)
            else:
                signals[node] = self._gate(
                    test, self._wire(high, signals, signal_of), self._wire(low, signals, signal_of)
                )
        return signals[node]

    def _gate(self, test: int, then: int, otherwise: int) -> int:
        if then == otherwise or (then, otherwise) == (1, 0):
            return then if then == otherwise else test
        if (test, then, otherwise) not in self._gates:
            checkpoint()
            self._gates[test, then, otherwise] = self._new()
        return self._gates[test, then, otherwise]

    def finish(self, outputs: Sequence[str]) -> Circuit:
        signals = [0, 1, *self._inputs.values(), *self._latches, *self._gates.values()]
        number = {signal: place for place, signal in enumerate(signals)}
        place = {signal: place for place, signal in enumerate(self._latches)}
        return Circuit(
            tuple(self._inputs),
            tuple(number[signal] for signal in self._latches.values()),
            tuple((number[a], number[b], number[c]) for a, b, c in self._gates),
            {name: number[self._outputs.get(name, 0)] for name in outputs},
            {letter: [place[signal] for signal in signals] for letter, signals in self._above.items()},
        )
