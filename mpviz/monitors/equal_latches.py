"""Merge latches that are equal in every reachable state (van Eijk's register correspondence)."""

from collections.abc import Callable

from mpviz.automata.symbolic import TransitionSystem
from mpviz.bdd import Node
from mpviz.budget import checkpoint


def merge_equal_latches(system: TransitionSystem) -> tuple[TransitionSystem, Callable[[Node], Node]]:
    """The smaller system, and a function that rewrites functions of the old latches for it.

    All latches start false, so assume that they stay so, and split them until the assumption is inductive.
    """
    manager = system.manager
    stand_in = dict.fromkeys(system.delta, manager.false)
    while True:
        checkpoint()
        rewrite = manager.copier(manager, lambda name: stand_in[name] if name in stand_in else manager.var(name))  # noqa: B023
        classes = {(manager.false, manager.false): manager.false}
        delta = {latch: rewrite(rule) for latch, rule in system.delta.items()}
        refined = {latch: classes.setdefault((stand_in[latch], delta[latch]), manager.var(latch)) for latch in delta}
        if refined == stand_in:
            kept = {latch: rule for latch, rule in delta.items() if stand_in[latch] == manager.var(latch)}
            return TransitionSystem(manager, system.letters, kept), rewrite
        stand_in = refined
