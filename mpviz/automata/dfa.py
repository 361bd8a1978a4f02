"""Minimal complete DFAs of single formulas, and what Steps 1 and 1a of the paper make of them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from mpviz.automata.explicit import Edges, TooLarge, copied, explore, minimise, side_by_side
from mpviz.automata.hoa import hoa
from mpviz.automata.ltlf import Translator
from mpviz.automata.order import letter_order
from mpviz.automata.past import MarkedDFA, PastCircuit, histories
from mpviz.automata.symbolic import TransitionSystem
from mpviz.automata.wording import guard_text
from mpviz.bdd import Manager, Node, within_memory
from mpviz.budget import checkpoint, limits
from mpviz.errors import InputError
from mpviz.logic.formula import LOCAL, Formula, Op, variables
from mpviz.logic.hints import Hints
from mpviz.logic.normal import core
from mpviz.logic.printing import text
from mpviz.logic.trace import Equivalence, Signature, Trace
from mpviz.logic.values.encoding import Encoding, word_of
from mpviz.output import Drawn


@dataclass(frozen=True, eq=False, repr=False)
class DFA(Drawn):
    """States are numbered from 0, the initial one. Guards are BDDs, so letters are never listed."""

    formula: Formula
    variables: Sequence[str]
    accepting: Sequence[bool]
    edges: Edges
    manager: Manager
    hints: Hints = field(default_factory=Hints)
    encoding: Encoding = field(default_factory=Encoding)

    def __len__(self) -> int:
        return len(self.edges)

    def __repr__(self) -> str:
        return f"<DFA of {text(self.formula, width=60)}: {len(self)} state{'s' * (len(self) != 1)}>{self.hints.lines()}"

    def __str__(self) -> str:
        lines = []
        for state, row in enumerate(self.edges):
            marks = [word for word, has in (("initial", state == 0), ("accepting", self.accepting[state])) if has]
            lines.append(f"state {state}" + (f" ({', '.join(marks)})" if marks else ""))
            lines += [f"  {guard_text(self.manager, guard, self.encoding)} -> {target}" for guard, target in row]
        return "\n".join([f"DFA of {self.formula}", *lines]) + self.hints.lines()

    def run(self, trace: Iterable[object]) -> Iterator[int]:
        """The initial state, then the state after each step."""
        yield (state := 0)
        for step in self.encoding.encode_all(trace, self.encoding.shown(self.variables)):
            values = dict.fromkeys(step, True)
            yield (state := next(to for guard, to in self.edges[state] if self.manager.evaluate(guard, values)))

    def accepts(self, trace: Iterable[object]) -> bool:
        """Whether the trace, a list of steps, is accepted."""
        *_, state = self.run(trace)
        return self.accepting[state]

    def equivalent(self, other: "DFA") -> Equivalence:
        """True if both accept the same traces. If not, its `play` is a shortest trace that only one accepts."""
        if not isinstance(other, DFA):
            raise InputError(f"a DFA is compared with a DFA, such as dfa('F a'), not with {type(other).__name__}")
        names = list(dict.fromkeys([*self.variables, *other.variables]))
        manager = Manager(names)
        graphs = [copied(dfa.edges, manager.copier(dfa.manager)) for dfa in (self, other)]
        traces: dict[tuple[int, ...], tuple[frozenset[str], ...]] = {(0, 0): ()}
        for pair in (queue := list(traces)):
            checkpoint()
            if self.accepting[pair[0]] != other.accepting[pair[1]]:
                encoding = Encoding(typed={**self.encoding.typed, **other.encoding.typed})
                encoding = replace(encoding, names=(shown := tuple(encoding.shown(names))))
                play = Trace(traces[pair], Signature(variables=shown, encoding=encoding))
                return Equivalence(self, other, play, self if self.accepting[pair[0]] else other)
            for guard, target in side_by_side(manager, graphs, pair):
                if target not in traces:
                    traces[target] = *traces[pair], manager.least(guard, names)
                    queue.append(target)
        return Equivalence(self, other, None, None)

    def is_sink(self, state: int) -> bool:
        """Whether the state is never left."""
        return [target for _, target in self.edges[state]] == [state]

    def to_hoa(self) -> str:
        """HOA has no finite words, so the accepting states are marked as a Büchi set."""
        headers = ["acc-name: Buchi", "Acceptance: 1 Inf(0)", "properties: complete"]
        return hoa(
            self.manager, self.variables, self.edges, str(self.formula), headers, [[0] * a for a in self.accepting]
        )


def _minimal(formula: Formula, names: Sequence[str], accepting: Sequence[bool], edges: Edges, manager: Manager) -> DFA:
    edges, accepting = minimise(edges, accepting)
    return DFA(formula, names, accepting, edges, manager)


def translate(formula: Formula, limit: int | None = None) -> DFA:
    """The DFA of a past formula, or of an LTLf formula inside `Op.PREFIX`. It rejects the empty word."""
    names = letter_order(formula)
    limit = min(limit or limits.dfa_states, limits.dfa_states)
    try:
        with within_memory():
            held, dfas = core(Formula(Op.YESTERDAY, formula)), {}
            if formula.op is Op.PREFIX:
                translator = Translator([*names, *histories(held)])
                edges, accepting = translator.translate(core(formula.arg), limit)
                if not histories(held):
                    return _minimal(formula, names, accepting, edges, translator.manager)
                accepts = [translator.manager.any(guard for guard, to in row if accepting[to]) for row in edges]
                dfas[held.arg] = MarkedDFA(translator.manager, edges, accepts)
            circuit = PastCircuit([held], dfas)
            system = TransitionSystem(Manager(circuit.order(names)), names, {})
            accepted = circuit.build(system)[held]
            states, edges = explore(frozenset[str](), lambda s: system.successors(s, system.manager.true), limit)
            return _minimal(formula, names, [system.contains(accepted, s) for s in states], edges, system.manager)
    except TooLarge:
        raise too_many_states(formula) from None


def too_many_states(formula: Formula) -> Exception:
    names = list(dict.fromkeys(word_of(name)[0] for name in variables(formula)))
    over = ", ".join(names[:6]) + ", …" * (len(names) > 6)
    return limits.exceeded("dfa_states", f"a DFA over {over} has too many states or edges")


def quantify(dfa: DFA, quantifier: Op, sinks: bool = True) -> DFA:
    """Step 1: under ∀ a rejecting state becomes a sink, and under ∃ an accepting one. Without `sinks`, Step 1a."""
    formula = Formula(quantifier, dfa.formula)
    # The paper wants an initial state with no incoming edge. Otherwise a real prefix would share its special verdict.
    accepting = [quantifier is Op.SAFETY, *dfa.accepting]
    edges: Edges = [[(guard, target + 1) for guard, target in row] for row in (dfa.edges[0], *dfa.edges)]
    if sinks and quantifier in LOCAL:
        loop: Node = dfa.manager.true
        edges = [row if accepting[state] == accepting[0] else [(loop, state)] for state, row in enumerate(edges)]
    return _minimal(formula, dfa.variables, accepting, edges, dfa.manager)
