"""One symbolic transition system that watches many formulas: the product of their DFAs (Step 1), never listed."""

from collections.abc import Callable, Sequence

from mpviz.automata.order import Letters
from mpviz.automata.past import PastCircuit
from mpviz.automata.symbolic import TransitionSystem
from mpviz.bdd import Manager, Node
from mpviz.logic.formula import Formula, Op, subformulas
from mpviz.monitors.pieces import Pieces


class Monitor:
    """A plan for watching past formulas, in which LTLf stands inside `Op.PREFIX`.

    `letters` are their variables, in the order wanted for the BDDs.
    """

    def __init__(
        self,
        formulas: Sequence[Formula],
        letters: Sequence[str],
        whole: bool = False,
        larger: bool = False,
        late: bool = False,
    ) -> None:
        pieces = Pieces(letters, whole, larger, late)
        self._letters = letters
        self._roots = [pieces.rewrite(formula) for formula in formulas]
        leaves = [node for node in subformulas(*self._roots, stop=frozenset({Op.PREFIX})) if node.op is Op.PREFIX]
        self._circuit = PastCircuit(self._roots, {leaf: pieces.dfa(leaf) for leaf in leaves})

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
        system = TransitionSystem(Manager(self.order(self._letters)), self._letters, {})
        if sifting:
            system.manager.allow_sifting()
        return system, self.attach(system)


def so_far(atom: Formula) -> Formula:
    """The past formula that an atom needs infinitely often or, for persistence, almost always."""
    memory = {Op.SAFETY: Op.HISTORICALLY, Op.GUARANTEE: Op.ONCE}.get(atom.op)
    return Formula(memory, atom.arg) if memory else atom.arg
