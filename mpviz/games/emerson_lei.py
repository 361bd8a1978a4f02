"""Emerson-Lei games, solved by evaluating the fixpoint equation system symbolically (the paper's EL theorem)."""

from collections.abc import Callable, Sequence

from mpviz.bdd import Node
from mpviz.budget import count
from mpviz.games.arena import Arena
from mpviz.logic.formula import members
from mpviz.objectives.equations import Equation, EquationSystem, Term

Observer = Callable[[int, int, Node, bool], None]  # the variable, its iteration, its value, and whether that is stable

_CACHED_STEPS = 20_000


class Evaluation:
    """One evaluation over the states `domain`. Leaving them for a state of `exits` wins, and for any other loses.

    `colours` has the set of states for each colour of the system's condition. `steps` remembers Cpre, and evaluations
    with the same exits may share it.
    """

    def __init__(
        self,
        arena: Arena,
        system: EquationSystem,
        colours: Sequence[Node],
        domain: Node,
        exits: Node,
        observer: Observer | None,
        steps: dict[Node, Node] | None = None,
    ) -> None:
        self._arena, self._equations, self._colours = arena, system.equations, colours
        self._domain, self._exits, self._observer = domain, exits, observer
        self._guards: dict[tuple[int, int], Node] = {}
        self._steps = {} if steps is None else steps
        self._values: dict[int, Node] = {}

    def winning(self) -> Node:
        return self._fixpoint(self._equations[0])

    def _fixpoint(self, equation: Equation) -> Node:
        manager = self._arena.manager
        # Nothing above a leaf changes while it iterates.
        outer = manager.any([self._term(term) for term in equation.terms[1:]])
        value, iteration, stable = self._domain if equation.greatest else manager.false, 0, False
        while True:
            if self._observer:
                self._observer(equation.number, iteration, value, stable)
            if stable:
                return value
            count("iterations")
            self._values[equation.number] = value
            if equation.terms:
                update = outer | self._term(equation.terms[0])
            else:
                parts = [self._fixpoint(self._equations[child - 1]) for child in equation.children]
                update = manager.all(parts) if equation.greatest else manager.any(parts)
            value, iteration, stable = update, iteration + 1, update == value

    def _term(self, term: Term) -> Node:
        manager = self._arena.manager
        key = term.absent, term.some
        if key not in self._guards:
            absent, some = (manager.any(self._colours[colour] for colour in members(mask)) for mask in key)
            self._guards[key] = self._domain & ~absent & (some if term.some else manager.true)
        if self._guards[key] == manager.false:
            return manager.false
        value = self._values[term.variable]
        if value not in self._steps:
            if len(self._steps) > _CACHED_STEPS:
                self._steps.clear()
            self._steps[value] = self._arena.cpre(value | self._exits)
            manager.tidy(self._steps[value])
        return self._guards[key] & self._steps[value]
