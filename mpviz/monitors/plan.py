"""How formulas are watched: the steps in order, and every choice between them.

A choice is about cost alone. What each step preserves is said where it is defined, and holds whatever is chosen.
"""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from mpviz.automata.past import PastCircuit
from mpviz.budget import used
from mpviz.logic.formula import PAST, Formula, Op, neg, subformulas
from mpviz.logic.normal import core, is_sometime
from mpviz.monitors.bounded import Delays, in_past_tense, is_bounded, look_ahead, shifted
from mpviz.monitors.delays import fewest_delays
from mpviz.monitors.dfas import DFAs
from mpviz.monitors.disjunctions import decisive_values, replace_leaves, share_latches
from mpviz.monitors.late import notice_late
from mpviz.monitors.pieces import as_sometime, prefix, split
from mpviz.monitors.subsets import exact_subsets

_MOST_ONCES, _MOST_STICKY = 200, 4
_NARROW = 4  # propositional parts, or steps of look-ahead
_LARGEST_PAST_TENSE = 200_000  # subformulas


class Size(NamedTuple):
    subformulas: int
    states: int


NOTHING, TINY, SMALL, LARGE = Size(0, 0), Size(0, 4), Size(40, 64), Size(600, 1_000)


class Planner:
    """A formula up to the size `whole` gets one plain DFA.

    `subsets` allows the subset construction, for a piece whose DFA is not `small`.
    """

    def __init__(self, letters: Sequence[str], whole: Size, subsets: bool, phases: bool, small: Size) -> None:
        self._dfas, self._whole, self._subsets = DFAs(letters), whole, subsets
        self._phases, self._small = phases, small
        self._delays: Delays = {}

    def plan(self, formulas: Sequence[Formula]) -> tuple[list[Formula], PastCircuit]:
        """A past formula to watch in place of each, and their circuit."""
        roots = [core(formula) for formula in formulas]
        if self._subsets:
            roots = notice_late(roots, self._is_large, self._has_small_dfa)
        watch = cache(self._watch)
        roots = replace_leaves(roots, lambda ltlf: self._whole_leaf(ltlf) or replace_leaves([split(ltlf)], watch)[0])
        roots = share_latches(fewest_delays(roots))
        leaves = decisive_values(roots, self._is_large)
        dfas = {leaf: self._dfas.of(leaf.arg, until) for leaf, until in leaves.items()}
        return roots, PastCircuit(roots, dfas, _sticky(roots) if self._phases else ())

    def _whole_leaf(self, formula: Formula) -> Formula | None:
        plain = formula.arg if formula.op is Op.NOT else formula
        return None if self._is_large(plain) or not self._dfas.fits(plain, self._whole.states) else prefix(formula)

    def _watch(self, piece: Formula) -> Formula:
        """The cheapest of three equivalent ways: delayed variables, the subset construction, or a DFA."""
        if piece.op is Op.NOT and not is_bounded(piece):
            return neg(self._watch(piece.arg))
        sometime = as_sometime(piece)
        nexts, body = sometime or (0, piece)
        plain = piece.arg if piece.op is Op.NOT else piece
        if self._suits_delays(body, plain):
            return in_past_tense(shifted(Op.NEXT, body, nexts), sometime is not None, self._delays)
        if self._subsets and (past := exact_subsets(piece)) and not self._has_small_dfa(plain):
            used("obligations")
            return past
        return prefix(piece)

    def _suits_delays(self, body: Formula, piece: Formula) -> bool:
        """Delayed copies cost width × look-ahead latches, and a DFA may cost 2^width states."""
        ahead = look_ahead(body)
        if ahead is None or ahead * _size(body) > _LARGEST_PAST_TENSE:
            return False
        dfa_may_pay = ahead > _NARROW or (ahead > 1 and _width(body) <= _NARROW)
        return not (dfa_may_pay and self._dfas.fits(piece, 32 + 2 * _size(body)))

    def _has_small_dfa(self, formula: Formula) -> bool:
        untils = sum(node.op is Op.UNTIL for node in subformulas(formula))  # each tends to need a state
        return untils <= SMALL.states and self._dfas.fits(formula, self._small.states)

    def _is_large(self, formula: Formula) -> bool:
        return formula.depth >= self._whole.subformulas or _size(formula) > self._whole.subformulas


def _sticky(roots: Sequence[Formula]) -> list[Formula]:
    """The largest Os that only Boolean operators and other such Os read."""
    nodes = list(subformulas(*roots, stop=frozenset({Op.PREFIX})))
    onces = [node for node in nodes if is_sometime(node, Op.SINCE)]
    if not 0 < len(onces) <= _MOST_ONCES:
        return []
    sizes = {once: _size(once) for once in onces}
    onces.sort(key=lambda once: -sizes[once])
    # A few of many alike would only add phases.
    usual = sizes[onces[_MOST_STICKY]] if len(onces) > 2 * _MOST_STICKY else 0
    chosen = [once for once in onces[:_MOST_STICKY] if sizes[once] >= 3 * usual]
    while True:
        others = (node for node in nodes if node.op in PAST and node not in chosen)
        read = set(subformulas(*(arg for node in others for arg in node.args)))
        if read.isdisjoint(chosen):
            return chosen
        chosen = [once for once in chosen if once not in read]


def _size(formula: Formula) -> int:
    return sum(1 for _ in subformulas(formula))


def _width(formula: Formula) -> int:
    """The number of distinct propositional formulas that the temporal part reads."""
    read = (arg for node in subformulas(formula) if node.future for arg in node.args if not arg.future)
    return len({arg.arg if arg.op is Op.NOT else arg for arg in read})
