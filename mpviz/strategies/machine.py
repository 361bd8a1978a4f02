"""A strategy's explicit machine: the reachable states of its circuit, with equivalent ones merged."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import islice

from mpviz.automata.explicit import Edges, TooLarge, explore, minimise
from mpviz.automata.hoa import hoa
from mpviz.automata.symbolic import Bits, split
from mpviz.automata.wording import guard_formula, guard_text, simplest
from mpviz.bdd import Manager, Node
from mpviz.budget import limits
from mpviz.logic.formula import Formula, Op
from mpviz.logic.values.encoding import Encoding
from mpviz.output import Drawn
from mpviz.specs.model import Model
from mpviz.specs.sides import opponent_of
from mpviz.strategies.circuit import Circuit
from mpviz.strategies.outline import Outline, Round
from mpviz.strategies.watches import Watches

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
    model: Model

    def __len__(self) -> int:
        return len(self.edges)

    def __repr__(self) -> str:
        return f"<machine with {len(self)} state{'s' * (len(self) != 1)}>"

    @cached_property
    def outline(self) -> Outline:
        """What is shown of it. An outline's keys are the numbers of the states."""

        def listed_round(state: int) -> Round:
            row, false = self.edges[state], self.manager.false

            def divide(moves: Node) -> list[tuple[Node, int]]:
                return [(part, to) for guard, to in row if (part := guard & moves) != false]

            return self.manager.any(guard for guard, _ in row), divide

        return Outline.within(self.watches(), 0, listed_round, len(self) + sum(map(len, self.edges)))

    def watches(self) -> Watches:
        return Watches(
            self.manager, self.model, self.model.first if self.moves_first else opponent_of(self.model.first)
        )

    def __str__(self) -> str:
        outline, lines = self.outline, []
        for state in sorted(range(outline.size or 0), key=outline.key):
            note = "; ".join(outline.note(state).lines())
            lines.append(f"state {outline.key(state)}{' (initial)' * (state == 0)}{': ' * bool(note)}{note}")
            for guard, target in outline.row(state):
                lines += (
                    f"  {line} -> {outline.key(target)}"
                    for line in self._cases(self.visible(guard), outline.kept(state))
                )
        return "\n".join([*lines, *filter(None, [outline.left_out(len(self))])])

    def _cases(self, guard: Node, kept: Node) -> Iterator[str]:
        is_many = self.encoding.typed and list(islice(self.moves(guard), _MOST_LISTED, _MOST_LISTED + 1))
        if is_many and (whole := guard_formula(self.manager, guard, self.encoding)):
            yield str(whole)
            return
        for seen, raised in self.moves(guard):
            when = guard_text(self.manager, simplest(self.manager, seen, kept, self.encoding), self.encoding)
            yield f"{when} / {{{', '.join(map(str, self.answer(raised)))}}}"

    def answer(self, raised: Bits) -> list[Formula]:
        """The owner's Booleans that are true, and the values of its other variables."""
        return [literal for literal in self.encoding.literals(raised, self.mine) if literal.op is not Op.NOT]

    def visible(self, guard: Node) -> Node:
        """An edge, without what its owner does to auxiliary variables."""
        hidden = set(self.mine).difference(self.encoding.visible(self.mine))
        return self.manager.exists(self.manager.all(map(self.manager.var, hidden)), guard) if hidden else guard

    def moves(self, guard: Node) -> Iterator[tuple[Node, Bits]]:
        """Divide an edge by the owner's move: what the opponent does, and the owner's variables that are then true."""
        manager = self.manager
        mine = manager.all(map(manager.var, self.mine))
        raised = {name: manager.exists(mine, guard & manager.var(name)) for name in self.encoding.visible(self.mine)}
        return split(manager, manager.exists(mine, guard), raised)

    def to_hoa(self, name: str, letters: Sequence[str]) -> str:
        controllable = [str(index) for index, letter in enumerate(letters) if letter in self.mine]
        headers = ["acc-name: all", "Acceptance: 0 t", " ".join(["controllable-AP:", *controllable])]
        return hoa(self.manager, letters, self.edges, name, headers)


def round_of(
    circuit: Circuit, manager: Manager, state: Bits
) -> tuple[Node, Callable[[Node], Iterator[tuple[Node, Bits]]]]:
    """A circuit's move in a state, and the edges that divide any part of that."""
    outputs, following = circuit.functions(manager, [manager.constant(latch in state) for latch in circuit.latch_names])
    move = manager.all(manager.var(name).equiv(function) for name, function in outputs.items())
    return move, lambda moves: split(manager, moves, following)


def rounds(circuit: Circuit, manager: Manager, state: Bits) -> Iterator[tuple[Node, Bits]]:
    """The edges out of one state of a circuit."""
    move, divide = round_of(circuit, manager, state)
    return divide(move)


def machine_of(
    circuit: Circuit,
    letters: Sequence[str],
    moves_first: bool,
    encoding: Encoding,
    model: Model,
    limit: int | None = None,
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
    return Machine(tuple(circuit.outputs), circuit.inputs, edges, manager, moves_first, encoding, model)
