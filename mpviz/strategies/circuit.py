"""A strategy as a sequential circuit of AND gates. It runs, exports and is verified without listing its states."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from mpviz.automata.order import letter_order
from mpviz.automata.symbolic import internal
from mpviz.bdd import Manager, Node
from mpviz.budget import checkpoint, spend
from mpviz.logic.formula import Formula


@dataclass(frozen=True)
class Circuit:
    """As in AIGER, signals are numbered: 0 is false, then come the inputs, the latches and the gates. A literal is
    twice a signal, plus one if it is negated.

    Inputs are the opponent's variables. Latches start false. A gate reads only smaller signals.
    """

    inputs: tuple[str, ...]
    latches: tuple[int, ...]  # the literal that each takes next
    gates: tuple[tuple[int, int], ...]
    outputs: dict[str, int]
    above: dict[str | None, list[int]]  # the latches that suit a BDD order just above each variable, or below all
    order: tuple[str, ...] = ()  # the variables, as they were ordered in the BDDs that the gates came from

    @property
    def first_latch(self) -> int:
        return 1 + len(self.inputs)

    @property
    def first_gate(self) -> int:
        return self.first_latch + len(self.latches)

    @property
    def signals(self) -> int:
        return self.first_gate + len(self.gates)

    @property
    def size(self) -> int:
        """As SYNTCOMP counts it."""
        return len(self.latches) + len(self.gates)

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
        values = [False, *(name in inputs for name in self.inputs), *state]

        def value(literal: int) -> bool:
            return values[literal >> 1] != literal & 1

        for left, right in self.gates:
            values.append(values[left >> 1] != left & 1 and values[right >> 1] != right & 1)
        return {name for name, literal in self.outputs.items() if value(literal)}, list(map(value, self.latches))

    def functions(
        self, manager: Manager, state: Sequence[Node], named: bool = False
    ) -> tuple[dict[str, Node], dict[str, Node]]:
        """`step` on BDDs: the outputs and the latches' next values, as functions of the inputs and of `state`.

        With `named`, whatever reads an output's gate reads that output's variable, which keeps the BDDs small.
        """
        values = dict(enumerate([manager.false, *map(manager.var, self.inputs), *state]))
        first_gate = len(values)
        cuts = {literal >> 1: name for name, literal in self.outputs.items() if named and literal >> 1 >= first_gate}
        defined: dict[str, Node] = {}

        def settle(signal: int, node: Node) -> None:
            if (name := cuts.get(signal)) is not None:
                positive = not self.outputs[name] & 1
                defined[name], node = node if positive else ~node, manager.literal(name, positive)
            values[signal] = node

        def value(literal: int) -> Node:
            return ~values[literal >> 1] if literal & 1 else values[literal >> 1]

        wanted = [literal >> 1 for literal in (*self.outputs.values(), *self.latches)]
        while wanted:
            if wanted[-1] in values:
                wanted.pop()
                continue
            later, earlier = self.gates[wanted[-1] - first_gate]
            if earlier >> 1 not in values:
                wanted.append(earlier >> 1)
            elif value(earlier) == manager.false:  # a branch that is not taken is never built
                settle(wanted.pop(), manager.false)
            elif later >> 1 not in values:
                wanted.append(later >> 1)
            else:
                settle(wanted.pop(), node := value(earlier) & value(later))
                spend(0, node)
                if len(values) % 64 == 0:
                    checkpoint()
                    manager.watch(node)
        outputs = {name: value(literal) for name, literal in self.outputs.items()} | defined
        return outputs, dict(zip(self.latch_names, map(value, self.latches)))

    def cone(self, outputs: Iterable[str]) -> "Circuit":
        """The part of the circuit that some of its outputs depend on, with all inputs and any other outputs in it."""
        first_latch, first_gate = self.first_latch, self.first_gate
        kept = {name: self.outputs[name] for name in outputs}
        needed, stack = set[int](), [literal >> 1 for literal in kept.values()]
        while stack:
            if (signal := stack.pop()) >= first_latch and signal not in needed:
                needed.add(signal)
                reads = (
                    self.gates[signal - first_gate] if signal >= first_gate else [self.latches[signal - first_latch]]
                )
                stack += (literal >> 1 for literal in reads)
        kept |= {name: literal for name, literal in self.outputs.items() if literal >> 1 in needed}
        number = {signal: place for place, signal in enumerate([*range(first_latch), *sorted(needed)])}

        def moved(literal: int) -> int:
            return 2 * number[literal >> 1] | literal & 1

        return Circuit(
            self.inputs,
            tuple(moved(literal) for signal, literal in enumerate(self.latches, first_latch) if signal in needed),
            tuple((moved(a), moved(b)) for signal, (a, b) in enumerate(self.gates, first_gate) if signal in needed),
            {name: moved(literal) for name, literal in kept.items()},
            {
                letter: [number[first_latch + latch] - first_latch for latch in own if first_latch + latch in needed]
                for letter, own in self.above.items()
            },
            self.order,
        )


def _latch_name(number: int) -> str:
    return internal(f"latch{number}")
