"""What can still happen in a transition system, if everyone cooperates. Every set here is one of edges."""

from collections.abc import Callable, Mapping

from mpviz.automata.past import boolean
from mpviz.automata.symbolic import TransitionSystem
from mpviz.bdd import Node
from mpviz.logic.formula import QUANTIFIERS, Formula, Op, fold


def lasting(system: TransitionSystem, edges: Node, states_with: Callable[[Node], Node] | None = None) -> list[Node]:
    """Those that at least 0, 1, … more can follow, from the `states_with` one. The last can go on for ever."""
    layers = [edges]
    while (longer := layers[-1] & system.into((states_with or system.sources)(layers[-1]))) != layers[-1]:
        layers.append(longer)
    return layers


def approaches(system: TransitionSystem, edges: Node, atom: Formula, mark: Node) -> list[Node]:
    """Those at most 0, 1, … steps before an atom's mark or, if that has to last, before it can for ever."""
    layers = [edges & mark]
    if atom.op in (Op.SAFETY, Op.PERSISTENCE):
        layers = lasting(system, layers[0])[-1:]
    while (wider := layers[-1] | edges & system.into(system.sources(layers[-1]))) != layers[-1]:
        layers.append(wider)
    return layers


def viable(system: TransitionSystem, edges: Node, formula: Formula, marks: Mapping[Formula, Node]) -> Node:
    """All that lie on runs which satisfy a formula in positive normal form, and rarely a few more."""

    def rule(node: Formula, args: list[Node]) -> Node:
        if node.op in QUANTIFIERS:
            return approaches(system, edges, node, marks[node])[-1]
        return boolean(system.manager, node.op, args)

    before = None
    while edges != before:
        before, edges = edges, lasting(system, edges & fold(formula, rule, QUANTIFIERS))[-1]
    return edges
