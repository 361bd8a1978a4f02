"""One symbolic transition system that watches many formulas: the product of their DFAs (Step 1), never listed."""

from collections.abc import Callable, Sequence

from mpviz.automata.order import Letters
from mpviz.automata.past import histories
from mpviz.automata.symbolic import TransitionSystem
from mpviz.bdd import Manager, Node
from mpviz.logic.formula import Formula, Op
from mpviz.logic.normal import core
from mpviz.monitors.plan import NOTHING, SMALL, Planner, Size


class Monitor:
    """Watches past formulas, in which LTLf stands inside `Op.PREFIX`.

    `letters` are their variables, in the order wanted for the BDDs. With `subsets`, a mark may be wrong in finitely
    many steps of a play (see `late.py`). With `phases`, some latches are sticky.
    """

    def __init__(
        self,
        formulas: Sequence[Formula],
        letters: Sequence[str],
        whole: Size = NOTHING,
        subsets: bool = False,
        phases: bool = False,
        small: Size = SMALL,
    ) -> None:
        self._letters = letters
        self._roots, self._circuit = Planner(
            [*letters, *histories(*map(core, formulas))], whole, subsets, phases, small
        ).plan(formulas)

    @property
    def latches(self) -> int:
        return self._circuit.size

    @property
    def dfa_bits(self) -> int:
        return self._circuit.size - len(self._circuit.latches)

    def order(self, others: Sequence[str]) -> list[str]:
        return self._circuit.order(others, self._letters.hubs if isinstance(self._letters, Letters) else ())

    def attach(self, system: TransitionSystem, meaning: Callable[[str], Node] | None = None) -> list[Node]:
        """Add the latches to `system`. Returns, for each formula, the edges at whose end it holds."""
        values = self._circuit.build(system, meaning)
        return [values[root] for root in self._roots]

    def build(self, sifting: bool = False) -> tuple[TransitionSystem, list[Node]]:
        system = TransitionSystem(Manager(self.order(self._letters), roomy=True), self._letters, {})
        if sifting:
            system.manager.allow_sifting(
                (latch, node.name) for node, latch in self._circuit.latches.items() if node.op is Op.VAR
            )
        return system, self.attach(system)


def so_far(atom: Formula) -> Formula:
    """The past formula that an atom needs infinitely often or, for persistence, almost always."""
    memory = {Op.SAFETY: Op.HISTORICALLY, Op.GUARANTEE: Op.ONCE}.get(atom.op)
    return Formula(memory, atom.arg) if memory else atom.arg
