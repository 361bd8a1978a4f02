"""The signal by which the controller of a finite spec says that the play may stop."""

from contextlib import suppress

from mpviz.automata.order import letter_order
from mpviz.automata.symbolic import internal
from mpviz.bdd import within_memory
from mpviz.budget import checkpoint, metered, patience
from mpviz.errors import LimitError
from mpviz.logic.formula import FALSE, TRUE, Formula, Op, atoms, conj, map_atoms, substitute, var
from mpviz.logic.normal import positive
from mpviz.monitors.monitor import Monitor, so_far
from mpviz.specs.model import Model
from mpviz.strategies.circuit import Circuit
from mpviz.strategies.gates import Gates, Wiring

DONE = internal("done")
_SECONDS = 10


def finite_goal(model: Model) -> Formula | None:
    """If the requirements are made of E components alone, the past formula that says that they are met."""
    required = [part for part in model.parts.values() if not part.assumed]
    if not required or any(part.logic == "ltl" for part in required):
        return None
    goal = positive(conj(part.meaning for part in required) if model.is_usual else model.meaning)
    return map_atoms(goal, so_far) if {atom.op for atom in atoms(goal)} == {Op.GUARANTEE} else None


def with_done(circuit: Circuit, goal: Formula) -> Circuit:
    """With a last output `DONE`, which a last latch remembers, unless the goal is too large to watch."""
    with suppress(LimitError), metered(patience(_SECONDS)), within_memory():
        return _watching(circuit, goal)
    checkpoint()  # the limit may have been the caller's
    return circuit


def _watching(circuit: Circuit, goal: Formula) -> Circuit:
    constants = {name: (FALSE, TRUE)[wire] for name, wire in circuit.outputs.items() if wire < 2}
    goal = substitute(goal, lambda name: constants.get(name) or var(name))
    # A monitor may notice late an O at the top of a formula. It never does below a Y, whose latch is then fed on time.
    system, (met,) = Monitor([Formula(Op.YESTERDAY, goal)], letter_order(goal), subsets=True).build()
    mark = system.into(met)
    gates = Gates()
    signals = [0, *(gates.fresh() for _ in (*circuit.inputs, *circuit.latches))]
    own = {latch: gates.fresh() for latch in system.delta}
    gates.fresh()

    def moved(literal: int) -> int:
        return signals[literal >> 1] ^ literal & 1

    for left, right in circuit.gates:
        signals.append(gates.both(moved(left), moved(right)))
    outputs = {name: moved(literal) for name, literal in circuit.outputs.items()}
    wiring = Wiring(gates, system.manager, (dict(zip(circuit.inputs, signals[1:])) | outputs | own).__getitem__)
    *rules, done = (wiring.wire(rule, system.manager.true) for rule in (*system.delta.values(), mark))
    latches = (*map(moved, circuit.latches), *rules, done)
    return Circuit(circuit.inputs, latches, tuple(gates.ands), outputs | {DONE: done}, {})
