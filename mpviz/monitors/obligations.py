"""Watch a co-safety formula with one latch for each subformula that can be pending, and no DFA.

This is the subset construction, done symbolically. It works where reading a letter leaves only a choice between
subformulas, never a conjunction of them: each ∧ has at most one operand with a U, and no U has one on its left.
Negated, that is the usual safety formula. For `F(r & X[!](!b U c))`, the latch says that `!b U c` is pending:

    pending = Y[!](!b S r)        met = pending & c

A guard that looks d steps ahead is read d steps late, on delayed variables. So the result may notice late that the
formula is met, which makes no difference to `E`, or to `A` of the negation.
"""

from collections.abc import Callable, Generator, Iterable

from mpviz.logic.formula import FALSE, TRUE, Formula, Op, conj, disj, each, recurse
from mpviz.logic.normal import FIRST, conjuncts, disjuncts, shift, span

LookAhead = Callable[[Formula], int | None]
Ago = Callable[[Formula, int], Formula]


class Obligations:
    """`looks_ahead` is None for a formula with a U. `ago` is a bounded formula's value some steps before the end."""

    def __init__(self, looks_ahead: LookAhead, ago: Ago) -> None:
        self._looks_ahead, self._ago = looks_ahead, ago
        self._strong: dict[tuple[Formula, bool], bool] = {}
        self._linear: dict[Formula, bool] = {}

    def is_co_safety(self, formula: Formula) -> bool:
        """Whether every X[!] and U of a core formula is positive, so that no longer prefix can take it back."""

        def rule(signed: tuple[Formula, bool]) -> Generator[tuple[Formula, bool], bool, bool]:
            node, sign = signed
            if node.op is Op.IFF or (node.op in (Op.NEXT, Op.UNTIL) and not sign):
                return not node.future
            return all((yield from each((arg, sign != (node.op is Op.NOT)) for arg in node.args if arg.future)))

        return recurse(rule, (formula, True), self._strong)

    def applies(self, formula: Formula) -> bool:
        def rule(node: Formula) -> Generator[Formula, bool, bool]:
            if self._looks_ahead(node) is not None:
                return True
            if node.op is Op.UNTIL and self._looks_ahead(node.args[0]) is None:
                return False
            parts = self._parts(node)
            if len(conjuncts(node)) > 1 and len(parts) > 1:
                return False
            return all((yield from each(parts)))

        return recurse(rule, formula, self._linear)

    def _parts(self, node: Formula) -> list[Formula]:
        """The subformulas that become pending when this one is."""
        if node.op in (Op.NEXT, Op.UNTIL):
            return [node.args[-1]]
        if len(cases := disjuncts(node)) > 1:
            near = disj(case for case in cases if self._looks_ahead(case) is not None)
            return [
                *([near] if near is not FALSE else []),
                *(case for case in cases if self._looks_ahead(case) is None),
            ]
        return [part for part in conjuncts(node) if self._looks_ahead(part) is None]

    def met(self, formulas: Iterable[Formula]) -> Formula:
        """A past formula that becomes true if, and only if, one of these holds at step 0."""
        # For each subformula, by how late it is read: what makes it pending in this step, and what in the next.
        pending: dict[Formula, dict[int, tuple[list[Formula], list[Formula]]]] = {}

        def start(node: Formula, lag: int, now: Formula, following: Formula) -> None:
            causes = pending.setdefault(node, {}).setdefault(lag, ([], []))
            causes[0].append(now)
            causes[1].append(following)

        roots = list(formulas)
        for root in roots:
            start(root, 0, FIRST, FALSE)
        met = []
        for node in reversed(self._innermost_first(roots)):
            for lag, (nows, nexts) in pending.pop(node, {}).items():
                now, following = disj(nows), disj(nexts)
                bounded = self._looks_ahead(node) is not None
                guard = node if bounded else node.args[0] if node.op is Op.UNTIL else self._guard(node)
                for _ in range(lag, self._looks_ahead(guard) or 0):
                    lag, now, following = lag + 1, FALSE, _active(now, following)
                holds = self._ago(guard, lag)
                if bounded:
                    met.append(conj([_active(now, following), holds]))
                elif node.op is Op.NEXT:
                    start(node.arg, *((lag - 1, now, following) if lag else (0, FALSE, _active(now, following))))
                elif node.op is Op.UNTIL and guard is TRUE and (now, following, lag) == (FIRST, FALSE, 0):
                    start(node.args[1], 0, TRUE, FALSE)
                elif node.op is Op.UNTIL:
                    start(node.args[1], lag, now, span(Op.SINCE, holds, disj([following, conj([holds, now])])))
                else:
                    causes = (now, following) if guard is TRUE else (conj([_active(now, following), holds]), FALSE)
                    for part in self._parts(node):
                        start(part, lag, *causes)
        return disj(met)

    def _guard(self, node: Formula) -> Formula:
        parts = conjuncts(node)
        return conj(part for part in parts if self._looks_ahead(part) is not None)

    def _innermost_first(self, roots: list[Formula]) -> list[Formula]:
        def rule(node: Formula) -> Generator[Formula, None, None]:
            if self._looks_ahead(node) is None:
                yield from each(self._parts(node))

        order: dict[Formula, None] = {}
        for root in roots:
            recurse(rule, root, order)
        return list(order)


def _active(now: Formula, following: Formula) -> Formula:
    return disj([now, shift(Op.YESTERDAY, following)])
