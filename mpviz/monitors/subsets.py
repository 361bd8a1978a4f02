"""The subset construction, done symbolically: one latch for each state of an LTLf formula's NFA, and no DFA.

The states are subformulas, and a state is *active* while meeting it would meet the formula. That needs a formula in
which a letter leaves only a choice between subformulas, never a conjunction of them: of the operands of each ∧ all but
one are *guards*, and so is the left of each U and the right of each R. For `F(r & X[!](!b U c))`:

    active = Y[!](!b S r)        accepted = O(active & c)

Dually, a formula that leaves only conjunctions has a universal automaton, which is the NFA of its negation. One such is
`(a U b) U c`, whose DFA doubles with each further U. Everything here takes and gives core formulas.
"""

from collections import defaultdict
from collections.abc import Callable, Generator, Sequence
from typing import NamedTuple

from mpviz.logic.formula import FALSE, TRUE, Formula, Op, conj, disj, each, neg, recurse
from mpviz.logic.normal import FIRST, conjuncts, disjuncts, shift, span
from mpviz.monitors.bounded import Delays, ago, is_bounded, look_ahead


class _State(NamedTuple):
    """With ψ for one of the `successors`, this is `guard & ψ`, `X[!] ψ` or `guard U ψ`; if `weak`, WX or W."""

    op: Op
    guard: Formula
    successors: list[Formula]  # none for a formula that is all guard
    weak: bool = False


class _Entry(NamedTuple):
    """When a state is made active in this step, and when in the next. Apart, they let X[!] and U share a latch."""

    now: Formula
    next: Formula = FALSE

    @property
    def active(self) -> Formula:
        return disj([self.now, shift(Op.YESTERDAY, self.next)])


def exact_subsets(formula: Formula) -> Formula | None:
    """Holds at the end of just the prefixes that satisfy the formula. None unless it, or its negation, has an NFA."""
    if universal := _nfa([neg(formula)], lambda node: not node.future):
        return neg(_accepted([neg(formula)], universal))
    nfa = _nfa([formula], lambda node: not node.future)
    return _accepted([formula], nfa) if nfa else None


def late_subsets(formulas: Sequence[Formula]) -> Formula | None:
    """Becomes true, for good, on just the plays with a prefix that satisfies one of these co-safety formulas.

    Here any bounded formula is a guard. One that looks d steps ahead is read d steps late, on delayed variables, so the
    result may become true late. None if a formula has no NFA even so.
    """
    nfa = _nfa(formulas, is_bounded)
    return None if nfa is None else _accepted(formulas, nfa)


def late_loops(formula: Formula) -> int:
    """The number of Us in the NFA that `late_subsets` would use, or 0 if there is none."""
    return sum(state.op is Op.UNTIL for state in (_nfa([formula], is_bounded) or {}).values())


def _nfa(formulas: Sequence[Formula], is_guard: Callable[[Formula], bool]) -> dict[Formula, _State] | None:
    """The states, each after its successors."""
    states: dict[Formula, _State] = {}

    def rule(node: Formula) -> Generator[Formula, bool, bool]:
        state = _state(node, is_guard)
        if state is None or not all((yield from each(state.successors))):
            return False
        states[node] = state
        return True

    seen: dict[Formula, bool] = {}
    return states if all(recurse(rule, formula, seen) for formula in formulas) else None


def _state(formula: Formula, is_guard: Callable[[Formula], bool]) -> _State | None:
    if is_guard(formula):
        return _State(Op.AND, formula, [])
    negated = formula.op is Op.NOT
    plain = formula.arg if negated else formula
    if plain.op is Op.NEXT:
        return _State(Op.NEXT, TRUE, [neg(plain.arg) if negated else plain.arg], weak=negated)
    if plain.op is Op.UNTIL:
        guard, goal = plain.args
        if negated:  # ¬(a U b) = ¬b W (¬a ∧ ¬b)
            guard, goal = neg(goal), conj([neg(guard), neg(goal)])
        return _State(Op.UNTIL, guard, [goal], weak=negated) if is_guard(guard) else None
    if len(cases := disjuncts(formula)) > 1:
        guards = disj(filter(is_guard, cases))
        return _State(Op.AND, TRUE, [guards, *(case for case in cases if not is_guard(case))])
    parts = conjuncts(formula)
    others = [part for part in parts if not is_guard(part)]
    return None if plain.op is Op.IFF or len(others) > 1 else _State(Op.AND, conj(filter(is_guard, parts)), others)


def _accepted(initial: Sequence[Formula], nfa: dict[Formula, _State]) -> Formula:
    """Some run has passed its last guard, or is in a weak state as the prefix ends."""
    # The entries of each state, by their *lag*: how many steps behind the play they are.
    entries: dict[Formula, dict[int, list[_Entry]]] = defaultdict(lambda: defaultdict(list))
    for formula in initial:
        entries[formula][0].append(_Entry(FIRST))
    known: Delays = {}
    passed, waiting = [], []
    for formula, state in reversed(nfa.items()):
        for lag, ways in entries[formula].items():
            entry = _Entry(disj(way.now for way in ways), disj(way.next for way in ways))
            while lag < (look_ahead(state.guard) or 0):
                lag, entry = lag + 1, _Entry(FALSE, entry.active)
            holds = ago(state.guard, lag, known)
            lag, onward = _advance(state.op, holds, lag, entry)
            for successor in state.successors:
                entries[successor][lag].append(onward)
            if not state.successors:
                passed.append(onward.active)
            elif state.weak:
                waiting.append(entry.active if state.op is Op.NEXT else conj([onward.active, holds]))
    return disj([span(Op.SINCE, TRUE, disj(passed)), *waiting])


def _advance(op: Op, holds: Formula, lag: int, entry: _Entry) -> tuple[int, _Entry]:
    """The lag and the entry of a state's successors, given the state's own and when its guard holds."""
    if op is Op.NEXT:
        return (lag - 1, entry) if lag else (0, _Entry(FALSE, entry.active))
    if op is Op.AND:
        return lag, entry if holds is TRUE else _Entry(conj([entry.active, holds]))
    if holds is TRUE and entry == _Entry(FIRST):  # an F at the start is always active, and needs no latch
        return lag, _Entry(TRUE)
    return lag, _Entry(entry.now, span(Op.SINCE, holds, disj([entry.next, conj([holds, entry.now])])))
