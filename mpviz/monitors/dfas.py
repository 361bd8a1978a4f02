"""The DFAs of a monitor's leaves. They accept on edges, which saves states."""

from collections.abc import Sequence
from functools import cached_property

from mpviz.automata.dfa import too_many_states
from mpviz.automata.explicit import TooLarge, minimise
from mpviz.automata.ltlf import Translator
from mpviz.automata.past import MarkedDFA
from mpviz.budget import limits
from mpviz.logic.formula import Formula


class DFAs:
    """Translates core LTLf formulas over `letters`. What a trial has built is kept."""

    def __init__(self, letters: Sequence[str]) -> None:
        self._letters = letters
        self._built: dict[Formula, MarkedDFA] = {}

    def fits(self, formula: Formula, states: int) -> bool:
        if formula not in self._built:
            try:
                edges, accepting = self._translator.translate(formula, min(states, limits.dfa_states))
            except TooLarge:
                return False
            accepts = [self._translator.manager.any(guard for guard, to in row if accepting[to]) for row in edges]
            self._built[formula] = MarkedDFA(self._translator.manager, *minimise(edges, accepts))
        return True

    def of(self, formula: Formula, until: bool | None) -> MarkedDFA:
        """It is right up to the first step in which the formula has the value `until`, and forgets what comes after."""
        if not self.fits(formula, limits.dfa_states):
            raise too_many_states(formula)
        dfa = self._built[formula]
        if until is None:
            return dfa
        going_on = [~accept if until else accept for accept in dfa.accepts]
        edges = [
            [(rest, target) for guard, target in row if (rest := guard & letters) != dfa.manager.false]
            for row, letters in zip(dfa.edges, going_on)
        ]
        return MarkedDFA(dfa.manager, *minimise(edges, dfa.accepts))

    @cached_property
    def _translator(self) -> Translator:
        return Translator(self._letters)
