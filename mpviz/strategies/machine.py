"""A strategy's explicit machine: the reachable states of its circuit, with equivalent ones merged."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice

from mpviz.automata.explicit import Edges, TooLarge, explore, minimise
from mpviz.automata.hoa import hoa
from mpviz.automata.symbolic import Bits, split
from mpviz.automata.wording import guard_formula, guard_text
from mpviz.bdd import Manager, Node
from mpviz.budget import limits
from mpviz.logic.formula import Formula, Op
from mpviz.logic.values.encoding import Encoding
from mpviz.output import Drawn
from mpviz.strategies.circuit import Circuit

_MOST_LISTED = 64  # answers on one edge, before a rule such as s = a + b is tried in their place


@dataclass(frozen=True, eq=False, repr=False)
class Machine(Drawn):
    """State 0 is initial. An edge is one round, and its guard fixes the owner's variables `mine`, given `theirs`."""

    mine: Sequence[str]
    theirs: Sequence[str]
    edges: Edges
    manager: Manager
    moves_first: bool
    encoding: Encoding

    def __len__(self) -> int:
        return len(self.edges)

    def __repr__(self) -> str:
        return f"<machine with {len(self)} state{'s' * (len(self) != 1)}>"

    def __str__(self) -> str:
        lines = []
        for state, row in enumerate(self.edges):
            lines.append(f"state {state}" + (" (initial)" if state == 0 else ""))
            for guard, target in row:
                moves = list(islice(self.moves(guard), _MOST_LISTED + 1 if self.encoding.typed else None))
                if (
                    self.encoding.typed
                    and len(moves) > _MOST_LISTED
                    and (whole := guard_formula(self.manager, guard, self.encoding))
                ):
                    lines.append(f"  {whole} -> {target}")
                    continue
                for seen, raised in self.moves(guard):
                    move = ", ".join(map(str, self.answer(raised)))
                    lines.append(f"  {guard_text(self.manager, seen, self.encoding)} / {{{move}}} -> {target}")
        return "\n".join(lines)

    def answer(self, raised: Bits) -> list[Formula]:
        """The owner's Booleans that are true, and the values of its other variables."""
        return [literal for literal in self.encoding.literals(raised, self.mine) if literal.op is not Op.NOT]

    def moves(self, guard: Node) -> Iterator[tuple[Node, Bits]]:
        """Divide an edge by the owner's move: what the opponent does, and the owner's variables that are then true."""
        manager = self.manager
        mine = manager.all(map(manager.var, self.mine))
        raised = {name: manager.exists(mine, guard & manager.var(name)) for name in self.mine}
        return split(manager, manager.exists(mine, guard), raised)

    def to_hoa(self, name: str, letters: Sequence[str]) -> str:
        controllable = [str(index) for index, letter in enumerate(letters) if letter in self.mine]
        headers = ["acc-name: all", "Acceptance: 0 t", " ".join(["controllable-AP:", *controllable])]
        return hoa(self.manager, letters, self.edges, name, headers)


def rounds(circuit: Circuit, manager: Manager, state: Bits) -> Iterator[tuple[Node, Bits]]:
    """The edges out of one state of a circuit."""
    outputs, following = circuit.functions(manager, [manager.constant(latch in state) for latch in circuit.latch_names])
    move = manager.all(manager.var(name).equiv(function) for name, function in outputs.items())
    return split(manager, move, following)


def machine_of(
    circuit: Circuit, letters: Sequence[str], moves_first: bool, encoding: Encoding, limit: int | None = None
) -> Machine:
    """`letters` are all the variables, in the order wanted for guards."""
    manager = Manager(letters)
    try:
        _, edges = explore(
            frozenset[str](),
            partial(rounds, circuit, manager),
            min(limit or limits.machine_states, limits.machine_states),
        )
    except TooLarge:
        advice = "to_aiger(), to_c(), to_python() and run() work at any size; on the command line, write a .aag file. "
        raise limits.exceeded("machine_states", "the strategy has too many states or edges to list", advice) from None
    edges, _ = minimise(edges, [manager.any(guard for guard, _ in row) for row in edges])
    return Machine(tuple(circuit.outputs), circuit.inputs, edges, manager, moves_first, encoding)
