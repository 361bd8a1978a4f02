"""A monitor with its reachable states listed, merged and numbered afresh.

The monitors of one formula's subformulas are far from independent. Sixty latches over four letters may reach only a few
hundred states, which ten bits can number; BDDs over the sixty would mostly describe states that no play reaches.
"""

from collections.abc import Sequence

from mpviz.automata.explicit import TooLarge, explore, minimise
from mpviz.automata.symbolic import Bits, TransitionSystem, code_bits, encode, select
from mpviz.bdd import Manager, Node

_FEWEST_LATCHES, _MOST_LETTERS = 20, 6
_EFFORT = 200_000  # states times latches


def listed(system: TransitionSystem, marks: Sequence[Node]) -> tuple[TransitionSystem, list[Node]] | None:
    """An equivalent system and the marks on it, if there are many latches, few letters and few states."""
    if len(system.delta) < _FEWEST_LATCHES or len(system.letters) > _MOST_LETTERS:
        return None
    start: Bits = frozenset()
    try:
        states, edges = explore(
            start, lambda state: system.successors(state, system.manager.true), _EFFORT // len(system.delta)
        )
    except TooLarge:
        return None
    marked = [tuple(system.at(state, mark) for mark in marks) for state in states]
    kept, edges = minimise(edges, marked)
    bits = code_bits("listed", len(edges))
    manager = Manager([*bits, *sorted(system.letters, key=system.manager.level)])
    copy = manager.copier(system.manager)
    delta = encode(manager, bits, [[(copy(guard), target) for guard, target in row] for row in edges])
    new_marks = [select(manager, bits, [copy(marked[state][i]) for state in kept]) for i in range(len(marks))]
    return TransitionSystem(manager, system.letters, delta), new_marks
