"""PPLTL straight to a symbolic DFA, with one latch per past subformula (the paper's Section "Implementation")."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

from mpviz.automata.explicit import Edges, copied
from mpviz.automata.symbolic import TransitionSystem, code_bits, encode, internal, select
from mpviz.bdd import Manager, Node
from mpviz.budget import checkpoint
from mpviz.logic.formula import PAST, Formula, Op, fold, subformulas, variables
from mpviz.logic.normal import core

_LEAVES = frozenset({Op.PREFIX})
_FEWEST_IN_A_CROWD = 9


class MarkedDFA(NamedTuple):
    """A DFA that accepts on edges: `accepts[q]` holds of the letters that end an accepted word when read in q."""

    manager: Manager
    edges: Edges
    accepts: list[Node]


def histories(*formulas: Formula) -> dict[str, Formula]:
    """The past formulas inside LTLf, by the letters that its DFAs read in their place. Latches compute those."""
    leaves = (node.arg for node in subformulas(*formulas, stop=_LEAVES) if node.op is Op.PREFIX and node.arg.past)
    return {history_letter(node): node for node in subformulas(*leaves, stop=PAST) if node.op in PAST}


def history_letter(formula: Formula) -> str:
    return internal(f"past{id(formula)}")


class PastCircuit:
    """Core past formulas as functions of a transition system's latches and of the letter being read.

    `dfas` has an automaton for each `Op.PREFIX` leaf. The `sticky` subformulas are Os that get a sticky latch.
    """

    def __init__(
        self, roots: Sequence[Formula], dfas: Mapping[Formula, MarkedDFA], sticky: Collection[Formula] = ()
    ) -> None:
        self._dfas, self._sticky = dfas, sticky
        self._histories = histories(*dfas)
        self._nodes = list(subformulas(*self._histories.values(), *roots, stop=_LEAVES))
        self.latches: dict[Formula, str] = {}  # each holds the formula's value one step ago
        self._bits: dict[Formula, list[str]] = {}
        for number, node in enumerate(self._nodes):
            if node.op in (Op.YESTERDAY, Op.SINCE):
                self.latches.setdefault(node.arg if node.op is Op.YESTERDAY else node, internal(number))
            elif node.op is Op.PREFIX:
                self._bits[node] = code_bits(number, len(dfas[node].edges))

    @property
    def size(self) -> int:
        return len(self.latches) + sum(map(len, self._bits.values()))

    def order(self, others: Sequence[str], hubs: Collection[str] = ()) -> list[str]:
        """The variables `others`, with each latch put just above the first letter that it reads, `hubs` aside.

        A *crowd* of DFAs that read the same few letters, as with a grant coded in binary, goes just below them.
        A BDD then has to tell the letters' values apart, and not every combination of the DFAs' states.
        """
        position = {name: index for index, name in enumerate(others)}
        anchor: dict[Formula, int] = {}
        delay: dict[Formula, int] = {}
        spans: dict[Formula, tuple[int, int]] = {}
        copied_from: dict[Formula, int] = {}  # a delayed letter goes with it, hub or not
        for node in self._nodes:
            if node.op is Op.VAR and node.name in position:
                copied_from[node] = position[node.name]
            elif node.op is Op.YESTERDAY and node.arg in copied_from:
                copied_from[node] = copied_from[node.arg]
            if node.op in (Op.VAR, Op.PREFIX):
                read = [position.get(name, -1) for name in variables(node) if name not in hubs]
                anchor[node], delay[node] = min(read, default=len(others)), 0
                if node.op is Op.PREFIX and read:
                    spans[node] = min(read), max(read)
            else:
                anchor[node] = min((anchor[arg] for arg in node.args), default=len(others))
                delay[node] = max((delay[arg] for arg in node.args), default=0) + (node.op in (Op.YESTERDAY, Op.SINCE))
        readers = Counter(spans.values())
        crowded = {span for span, count in readers.items() if count >= _FEWEST_IN_A_CROWD and count > span[1] - span[0]}
        places = [((index, 0.0), name) for name, index in position.items()]
        for node, names in (*((node, [latch]) for node, latch in self.latches.items()), *self._bits.items()):
            is_global = anchor[node] == len(others) or node in self._sticky  # as a clock is, which reads no letter
            top = copied_from.get(node, -1 if is_global else anchor[node])
            place = (spans[node][1], 1.0) if spans.get(node) in crowded else (top, -1.0 - delay[node])
            places += [(place, name) for name in names]
        return [name for _, name in sorted(places, key=lambda place: place[0])]

    def build(self, system: TransitionSystem, meaning: Callable[[str], Node] | None = None) -> dict[Formula, Node]:
        """Add the latches to `system`, and return the value of every subformula."""
        manager = system.manager
        manager.declare(*self.latches.values(), *(bit for bits in self._bits.values() for bit in bits))
        values: dict[Formula, Node] = {}

        def letter(name: str) -> Node:
            return values[self._histories[name]] if name in self._histories else (meaning or manager.var)(name)

        for node in self._nodes:
            checkpoint()
            args = [] if node.op is Op.PREFIX else [values[arg] for arg in node.args]
            if node.op is Op.VAR:
                values[node] = letter(node.name)
            elif node.op is Op.YESTERDAY:
                values[node] = manager.var(self.latches[node.arg])
            elif node in self._sticky:
                values[node], system.sticky[self.latches[node]] = manager.var(self.latches[node]), args[1]
            elif node.op is Op.SINCE:
                values[node] = args[1] | (args[0] & manager.var(self.latches[node]))
            elif node.op is Op.PREFIX:
                dfa, bits = self._dfas[node], self._bits[node]
                copy = manager.copier(dfa.manager, letter)
                system.delta |= encode(manager, bits, copied(dfa.edges, copy))
                values[node] = select(manager, bits, [copy(accept) for accept in dfa.accepts])
            else:
                values[node] = boolean(manager, node.op, args)
        system.delta |= {latch: values[node] for node, latch in self.latches.items() if node not in self._sticky}
        return values


def boolean(manager: Manager, op: Op, args: Sequence[Node]) -> Node:
    """A Boolean operator of a core formula, on BDDs."""
    if op is Op.NOT:
        return ~args[0]
    if op is Op.IFF:
        return args[0].equiv(args[1])
    return manager.all(args) if op in (Op.AND, Op.TRUE) else manager.any(args)


def letters_of(manager: Manager, formula: Formula) -> Node:
    """The letters that satisfy a formula with no temporal operator."""

    def rule(node: Formula, args: list[Node]) -> Node:
        return manager.var(node.name) if node.op is Op.VAR else boolean(manager, node.op, args)

    return fold(core(formula), rule)
