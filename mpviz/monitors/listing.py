"""A monitor with its reachable states listed, merged and numbered afresh.

The monitors of one formula's subformulas are far from independent. Sixty latches over four letters may reach only a few
hundred states, which ten bits can number; BDDs over the sixty would mostly describe states that no play reaches.
"""

from collections.abc import Collection, Sequence

from mpviz.automata.explicit import Edges, TooLarge, copied, explore, minimise
from mpviz.automata.symbolic import Bits, TransitionSystem, code, code_bits, encode, select
from mpviz.bdd import Manager, Node
from mpviz.budget import used
from mpviz.logic.formula import Formula
from mpviz.monitors.monitor import Monitor
from mpviz.monitors.plan import LARGE, SMALL, TINY

PLAIN = ("phases", "listing", "DFAs")  # without these, nearly every latch stands for a subformula
_FEWEST_LATCHES, _MOST_LETTERS = 20, 6
_MOST_STATES = 1_000
_LONG_DELAY_LINE = 200  # latches, whose states are far too many to list
_HOPELESS_LATCHES, _MOST_STATES_THEN = 40, 10_000  # with so many, listing is the only chance


def compact(
    formulas: Sequence[Formula], letters: Sequence[str], without: Collection[str]
) -> tuple[TransitionSystem, list[Node]]:
    """A monitor and its marks. With few letters and many latches, whole DFAs are tried in place of pieces."""
    subsets, sifting, phases = (name not in without for name in ("obligations", "sifting", "phases"))
    monitor = Monitor(formulas, letters, subsets=subsets, phases=phases, small=TINY if "DFAs" in without else SMALL)
    if monitor.latches < _FEWEST_LATCHES or len(letters) > _MOST_LETTERS or "listing" in without:
        return monitor.build(sifting)
    whole = Monitor(formulas, letters, whole=LARGE)
    if whole.latches - whole.dfa_bits > _LONG_DELAY_LINE:
        return monitor.build(sifting)
    if whole.latches < monitor.latches:
        used("listing")
        monitor = whole
    elif monitor.dfa_bits < _HOPELESS_LATCHES:  # other latches, as in a delay line, tend to be independent
        return monitor.build(sifting)
    else:
        monitor = Monitor(formulas, letters, subsets=subsets)
    system, marks = monitor.build(sifting)
    return (len(system.delta) >= _FEWEST_LATCHES and _listed(system, marks)) or (system, marks)


def _listed(system: TransitionSystem, marks: Sequence[Node]) -> tuple[TransitionSystem, list[Node]] | None:
    start: Bits = frozenset()
    most = _MOST_STATES if len(system.delta) < _HOPELESS_LATCHES else _MOST_STATES_THEN
    try:
        states, edges = explore(start, lambda state: system.successors(state, system.manager.true), most)
    except TooLarge:
        return None
    used("listing")
    edges, marked = minimise(edges, [tuple(system.at(state, mark) for mark in marks) for state in states])
    bits = code_bits("listed", len(edges))
    manager = Manager([*bits, *sorted(system.letters, key=system.manager.level)], roomy=True)
    copy = manager.copier(system.manager)
    new_marks = [select(manager, bits, list(map(copy, by_state))) for by_state in zip(*marked)]
    return _Table(manager, system.letters, bits, copied(edges, copy)), new_marks


class _Table(TransitionSystem):
    """Its numbering has no structure, so looking up each edge is far quicker than composing BDDs."""

    def __init__(self, manager: Manager, letters: Sequence[str], bits: Sequence[str], edges: Edges) -> None:
        super().__init__(manager, letters, encode(manager, bits, edges))
        self._bits, self._edges = bits, edges

    def into(self, states: Node) -> Node:
        manager, bits = self.manager, self._bits
        inside = [manager.evaluate(states, code(bits, state)) for state in range(len(self._edges))]
        return select(manager, bits, [manager.any(guard for guard, to in row if inside[to]) for row in self._edges])
