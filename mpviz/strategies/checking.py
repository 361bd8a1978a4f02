"""Model checking of strategies. It uses the automata and the spec as written: no solver, and no simplifier."""

from collections.abc import Sequence

from mpviz.automata.symbolic import TransitionSystem
from mpviz.bdd import Manager
from mpviz.errors import MpvizError
from mpviz.logic.formula import Formula, atoms
from mpviz.logic.normal import positive
from mpviz.logic.trace import Lasso, Signature
from mpviz.monitors.emptiness import find_lasso
from mpviz.monitors.equal_latches import merge_equal_latches
from mpviz.monitors.graphs import GraphSystem
from mpviz.monitors.monitor import Monitor, so_far
from mpviz.strategies.circuit import Circuit


class VerificationError(MpvizError):
    """A strategy does not win. `lasso` is a play that it loses, where there is one to show."""

    def __init__(self, message: str, lasso: Lasso | None = None) -> None:
        super().__init__(f"{message}: {lasso!r}" if lasso else message)
        self.lasso = lasso


def find_play(circuit: Circuit, formula: Formula, signature: Signature) -> Lasso | None:
    """A play of the circuit that satisfies the formula, if there is one."""
    formula = positive(formula)
    watched, latches = atoms(formula), circuit.latch_names
    letters = circuit.letters(formula)
    monitor = Monitor([so_far(atom) for atom in watched], letters, whole=True)
    manager = Manager(monitor.order(circuit.with_latches(letters)))
    outputs, delta = circuit.functions(manager, [manager.var(latch) for latch in latches])
    system = TransitionSystem(manager, circuit.inputs, delta)
    marks = monitor.attach(system, lambda name: outputs[name] if name in outputs else manager.var(name))
    system, rewrite = merge_equal_latches(system)
    word = find_lasso(system, formula, dict(zip(watched, map(rewrite, marks))))
    if word is None:
        return None
    state, steps = [False] * len(latches), []
    for move in (*word.prefix, *word.loop):
        answer, state = circuit.step(state, move)
        steps.append(answer | move)
    return Lasso.of(steps[: len(word.prefix)], steps[len(word.prefix) :], signature)


def peeks(circuit: Circuit) -> bool:
    """Whether an output is wired to an input of the same round."""
    tainted = [False, False, *[True] * len(circuit.inputs), *[False] * len(circuit.latches)]
    for gate in circuit.gates:
        tainted.append(any(tainted[signal] for signal in gate))
    return any(tainted[signal] for signal in circuit.outputs.values())


def find_path(
    successors: Sequence[Sequence[int]], labels: Sequence[frozenset[str]], starts: Sequence[int], formula: Formula
) -> tuple[list[int], list[int]] | None:
    """A lasso through a graph, from one of `starts`, whose labels satisfy the formula."""
    formula = positive(formula)
    watched = atoms(formula)
    monitor = Monitor([so_far(atom) for atom in watched], [], whole=True)
    system = GraphSystem(successors, [0] * len(successors), labels)
    marks = monitor.attach(system, system.labelled)
    word = find_lasso(system, formula, dict(zip(watched, marks)), [system.start(node) for node in starts])
    if word is None:
        return None
    path = [next(node for node in starts if system.start(node) == word.start)]
    for letter in (*word.prefix, *word.loop):
        path.append(next(to for guard, to in system.edges[path[-1]] if system.contains(guard, letter)))
    return path[: len(word.prefix)], path[len(word.prefix) : -1]
