"""Cut LTLf formulas into pieces that are cheap to watch, so that no large DFA is ever listed.

A formula is split at its Boolean top, and F is split over ∨ (so G over ∧). A piece that looks a bounded number of steps
ahead is said in the past tense, on delayed copies of its variables, which all pieces share. Every other piece gets a
small DFA. Pieces under one O share a latch, and their DFAs forget all that comes after acceptance.

For example, `G(a -> WX b) & F(c & F d)` has two pieces. The first looks one step ahead, so it becomes
`!O(Y[!] a & !b)`: a latch for the delayed `a`, and one for the O. The second gets a DFA.
"""

from collections import Counter
from collections.abc import Generator, Iterable, Sequence
from functools import cached_property
from itertools import compress, islice

from mpviz.automata.dfa import too_many_states
from mpviz.automata.explicit import TooLarge, minimise
from mpviz.automata.ltlf import Translator
from mpviz.automata.past import MarkedDFA
from mpviz.budget import limits, used
from mpviz.logic.formula import (
    FALSE,
    TRUE,
    Formula,
    Op,
    conj,
    disj,
    each,
    neg,
    operands,
    rebuild,
    recurse,
    subformulas,
)
from mpviz.logic.normal import conjuncts, core, disjuncts, iff, is_sometime, shift, span
from mpviz.monitors.bounded import Delays, has_position, in_past_tense, look_ahead, shifted
from mpviz.monitors.subsets import exact_subsets, has_late_subsets, late_subsets

_NARROW = 4  # variables, propositional parts or steps of look-ahead
_LONGEST_OFFSET = 2  # X[!]s that splitting looks through
_LARGEST_REWRITE = 200_000  # subformulas of a piece in the past tense
_SMALL_FORMULA, _SMALL_DFA = 40, 64
_LARGER_FORMULA, _LARGER_DFA = 600, 1_000
_UNTIL_ACCEPTED = "until accepted"  # tags a leaf whose value may be wrong once it has been true

# A formula, the position at which it is read (None for a past formula), and whether it is wanted or its negation.
Reading = tuple[Formula, int | None, bool]


class Pieces:
    """With `whole`, a small formula gets one plain DFA, and none of the tricks above. With `larger`, so do more."""

    def __init__(self, letters: Sequence[str], whole: bool = False, larger: bool = False, late: bool = False) -> None:
        self._small_formula, self._small_dfa = (
            (_LARGER_FORMULA, _LARGER_DFA) if larger else (_SMALL_FORMULA, _SMALL_DFA)
        )
        self._letters, self._whole, self._late = letters, whole, late
        self._uses: Counter[Formula] = Counter()
        self._counted: set[Formula] = set()
        self._readings: dict[Reading, Formula] = {}
        self._delays: Delays = {}
        self._strong: dict[tuple[Formula, bool], bool] = {}
        self._dfas: dict[Formula, MarkedDFA] = {}

    def rewrite(self, formula: Formula) -> Formula:
        """An equivalent core past formula, whose `Op.PREFIX` leaves are the pieces that need a DFA."""
        junctions = (
            n for n in subformulas(core(formula)) if n.op in (Op.AND, Op.OR) and n.future and n not in self._counted
        )
        for junction in junctions:
            self._counted.add(junction)
            self._uses.update(arg.arg if arg.op is Op.NOT else arg for arg in junction.args)
        return recurse(self._read, (core(formula), None, True), self._readings)

    def dfa(self, leaf: Formula) -> MarkedDFA:
        try:
            full = self._translate(leaf.arg, limits.dfa_states)
        except TooLarge:
            raise too_many_states(leaf.arg) from None
        if leaf.name != _UNTIL_ACCEPTED:
            return full
        false = full.manager.false
        edges = [
            [(rest, target) for guard, target in row if (rest := guard & ~accept) != false]
            for row, accept in zip(full.edges, full.accepts)
        ]
        kept, edges = minimise(edges, full.accepts)
        return MarkedDFA(full.manager, edges, [full.accepts[state] for state in kept])

    @cached_property
    def _translator(self) -> Translator:
        return Translator(self._letters)

    def _translate(self, formula: Formula, limit: int) -> MarkedDFA:
        if formula not in self._dfas:
            manager = self._translator.manager
            edges, accepting = self._translator.translate(formula, limit)
            accepts = [manager.any(guard for guard, target in row if accepting[target]) for row in edges]
            kept, edges = minimise(edges, accepts)
            self._dfas[formula] = MarkedDFA(manager, edges, [accepts[state] for state in kept])
        return self._dfas[formula]

    def _fits(self, formula: Formula, limit: int) -> bool:
        try:
            self._translate(formula, min(limit, limits.dfa_states))
        except TooLarge:
            return False
        return True

    def _read(self, reading: Reading) -> Generator[Reading, Formula, Formula]:
        """The value may be anything while the prefix is too short to have the position."""
        node, offset, sign = reading
        if node.op is Op.NOT:
            return (yield node.arg, offset, not sign)
        if offset is not None and look_ahead(node) in (0, 1):
            return _in_past_tense(_signed(node, sign), offset, False, self._delays)
        if node.op in (Op.AND, Op.OR):
            parts = operands(node, node.op)
            if offset is not None:
                near = [part for part in parts if look_ahead(part) in (0, 1)]
                parts = [part for part in parts if look_ahead(part) not in (0, 1)]
                parts += [conj(near) if node.op is Op.AND else disj(near)] if near else []
            values: list[Formula] = yield from each((part, offset, sign) for part in parts)
            is_or = (node.op is Op.OR) == sign
            cases = [_signed(value, is_or) for value in values]
            # Merging F a ∨ F b saves a latch only if neither is needed by itself elsewhere.
            apart = [offset is not None and self._uses[part.arg if part.op is Op.NOT else part] > 1 for part in parts]
            merged = _either(case for case, is_apart in zip(cases, apart) if not is_apart)
            return _signed(disj([merged, *compress(cases, apart)]), is_or)
        if node.op is Op.IFF:
            return _signed(iff(*(yield from each((arg, offset, True) for arg in node.args))), sign)
        if offset is not None:
            return (yield from self._read_temporal(node, offset, sign))
        if node.op is Op.PREFIX:
            if self._is_small(node) and self._fits(node.arg, self._small_dfa):
                return _signed(node, sign)
            return (yield node.arg, 0, sign)
        if self._late and is_sometime(node, Op.SINCE) and not self._is_small(node):
            tracked, rest = self._sorted_out(disjuncts(node.args[1]))
            return _signed(_once(disj([late_subsets(tracked) or FALSE, (yield disj(rest), None, True)])), sign)
        args: list[Formula] = yield from each((arg, None, True) for arg in node.args)
        plain = not is_sometime(node, Op.SINCE) or self._is_small(node)
        return _signed(rebuild(node, args) if plain else _once(args[1]), sign)

    def _sorted_out(self, cases: list[Formula]) -> tuple[list[Formula], list[Formula]]:
        """Of the disjuncts of an O: the LTLf that is best watched by subsets, and the other past formulas."""
        tracked, rest = [], []
        for case in cases:
            leaf = case.arg if case.op is Op.NOT else case
            formula = _signed(leaf.arg, leaf is case) if leaf.op is Op.PREFIX else None
            if formula is None or not _is_co_safety(formula, self._strong):
                rest.append(case)
                continue
            for goal in self._goals(formula):
                inner = goal.args[1] if is_sometime(goal, Op.UNTIL) else goal
                untils = (node for node in subformulas(inner) if node.op is Op.UNTIL)
                count = 0 if look_ahead(inner) is not None else len(list(islice(untils, 2)))
                if count and has_late_subsets(goal) and (count == 1 or not self._fits(goal, _SMALL_DFA)):
                    used("obligations")
                    tracked.append(goal)
                else:
                    rest.append(Formula(Op.PREFIX, goal))
        return tracked, rest

    def _goals(self, formula: Formula) -> list[Formula]:
        """A disjunction equal to the formula, split through F, X and a ∧ whose other operands are bounded."""

        def rule(node: Formula) -> Generator[Formula, list[Formula], list[Formula]]:
            if look_ahead(node) is not None:
                return [node]
            if node.op in (Op.NEXT, Op.UNTIL):
                return [rebuild(node, [*node.args[:-1], goal]) for goal in (yield node.args[-1])]
            if len(cases := disjuncts(node)) > 1:
                near = [case for case in cases if look_ahead(case) is not None]
                lists: list[list[Formula]] = yield from each(c for c in cases if look_ahead(c) is None)
                return [*([disj(near)] if near else []), *(goal for goals in lists for goal in goals)]
            parts = conjuncts(node)
            far = [part for part in parts if look_ahead(part) is None]
            if len(far) > 1:
                return [node]
            return [conj(goal if part is far[0] else part for part in parts) for goal in (yield far[0])]

        return recurse(rule, formula, {})

    def _is_small(self, node: Formula) -> bool:
        return self._whole and node.depth < self._small_formula and _size(node) <= self._small_formula

    def _read_temporal(self, node: Formula, offset: int, sign: bool) -> Generator[Reading, Formula, Formula]:
        if is_sometime(node, Op.UNTIL):
            parts = [self._piece(part, offset, anywhere=True) for part in disjuncts(node.args[1])]
            return _signed(_either(parts), sign)
        if node.op is Op.NEXT and look_ahead(node) is None and offset < _LONGEST_OFFSET:
            rest = yield node.arg, offset + 1, sign
            return conj([has_position(offset + 1), rest]) if sign else _either([neg(has_position(offset + 1)), rest])
        return self._piece(_signed(node, sign), offset, anywhere=False)

    def _piece(self, formula: Formula, offset: int, anywhere: bool) -> Formula:
        """`formula` at position `offset` or, with `anywhere`, at some position from there on."""
        whole = span(Op.UNTIL, TRUE, formula) if anywhere else formula
        negated = whole.op is Op.NOT
        whole = _signed(whole, not negated)
        for _ in range(offset):
            whole = shift(Op.NEXT, whole)
        ahead = look_ahead(formula)
        if ahead is not None and ahead * _size(formula) <= _LARGEST_REWRITE:
            # Delayed copies cost width × look-ahead latches, and a DFA may cost 2^width states.
            promising = ahead > _NARROW or (ahead > 1 and _width(formula) <= _NARROW)
            if not (promising and self._fits(whole, 32 + 2 * _size(formula))):
                return _in_past_tense(formula, offset, anywhere, self._delays)
        if self._late and (watched := exact_subsets(whole)) and not self._fits(whole, self._small_dfa):
            used("obligations")
            return _signed(watched, not negated)
        return _signed(Formula(Op.PREFIX, whole), not negated)


def _in_past_tense(formula: Formula, offset: int, anywhere: bool, known: Delays) -> Formula:
    return in_past_tense(shifted(Op.NEXT, formula, offset), anywhere, known)


def _is_co_safety(formula: Formula, known: dict[tuple[Formula, bool], bool]) -> bool:
    """Whether every X[!] and U is positive, so that no longer prefix can take the formula back."""

    def rule(signed: tuple[Formula, bool]) -> Generator[tuple[Formula, bool], bool, bool]:
        node, sign = signed
        if node.op is Op.IFF or (node.op in (Op.NEXT, Op.UNTIL) and not sign):
            return not node.future
        return all((yield from each((arg, sign != (node.op is Op.NOT)) for arg in node.args if arg.future)))

    return recurse(rule, (formula, True), known)


def _signed(formula: Formula, sign: bool) -> Formula:
    return formula if sign else neg(formula)


def _size(formula: Formula) -> int:
    return sum(1 for _ in subformulas(formula))


def _width(formula: Formula) -> int:
    """The number of distinct propositional formulas that the temporal part reads."""
    read = (arg for node in subformulas(formula) if node.future for arg in node.args if not arg.future)
    return len({arg.arg if arg.op is Op.NOT else arg for arg in read})


def _either(parts: Iterable[Formula]) -> Formula:
    """A disjunction in which O a ∨ O b is O(a ∨ b)."""
    flat = disjuncts(disj(parts))
    sticky = disj(part.args[1] for part in flat if is_sometime(part, Op.SINCE))
    return disj([span(Op.SINCE, TRUE, sticky), *(part for part in flat if not is_sometime(part, Op.SINCE))])


def _once(formula: Formula) -> Formula:
    """O(formula). It needs no second O inside, and no DFA that runs on after it has made the formula true."""
    parts = []
    for part in disjuncts(formula):
        leaf = part.arg if part.op is Op.NOT else part
        if is_sometime(part, Op.SINCE):
            part = part.args[1]
        elif leaf.op is Op.PREFIX and not leaf.name:
            part = Formula(Op.PREFIX, _signed(leaf.arg, leaf is part), name=_UNTIL_ACCEPTED)
        parts.append(part)
    return span(Op.SINCE, TRUE, disj(parts))
