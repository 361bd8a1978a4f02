"""The rules that take an LTL formula to LTLf+ or PPLTL+, and the order in which they are tried.

A rule turns one formula into a quantified component, or into a Boolean combination of simpler formulas. The short forms
come first, so `G(req -> F grant)` is `AE(G(req -> F grant))`, and the general construction is the last resort.
"""

from collections.abc import Callable, Generator, Iterator
from typing import NamedTuple

from mpviz.budget import checkpoint, limits
from mpviz.logic.formula import (
    BOOLEAN,
    DUAL,
    FALSE,
    FUTURE,
    QUANTIFIERS,
    TRUE,
    Formula,
    Op,
    disj,
    each,
    junction,
    neg,
    rebuild,
    recurse,
    subformulas,
)
from mpviz.logic.ltl import normalise
from mpviz.logic.ltl.forms import Forms
from mpviz.logic.ltl.shapes import (
    BOUNDED,
    PROMISES,
    Shapes,
    goal,
    is_limit,
    joined,
    readable,
    replaced,
    temporal_parts,
)
from mpviz.logic.ltl.simplify import Simplifier

REASONS = {
    "past": "G, F, GF and FG of a past formula are the four quantifiers of PPLTL+.",
    "gather": "What looks only a few steps ahead makes one component.",
    "start": "It speaks of the first steps alone, so it holds unless a prefix fails it.",
    "safety": "With only X, G, W and R, it holds unless a prefix fails it. X becomes weak.",
    "guarantee": "With only X, F, U and M, it holds if a prefix meets it. X becomes strong.",
    "simplify": "An equivalent formula that is shorter, or lower in the hierarchy.",
    "recurrence": "GF φ: infinitely many prefixes end just as φ is met.",
    "persistence": "FG φ: only finitely many prefixes end just as φ fails.",
    "response": "All that waits, waits for the same present-tense goal. A prefix that ends there owes nothing.",
    "stability": "All that must last is the same present-tense condition. In the end every prefix shows it lasting.",
    "distribute": "Each goal gets a formula of its own.",
    "pull out": "GF φ and FG φ hold at every step or at none, so the two cases can be told apart outside.",
    "long response": "The goal looks ahead. Either it is met again and again, or in the end nothing is owed.",
    "witness": "In Σ2: from some prefix on there is a witness, earlier than any step at which one has just failed.",
    "no witness": "In Π2: its negation is in Σ2, and infinitely many prefixes have no witness for that.",
    "normalise": "If a goal recurs, U is as good as W. If not, U is false from some step on.",
}
_TENSES = {
    (Op.ALWAYS,): Op.SAFETY,
    (Op.EVENTUALLY,): Op.GUARANTEE,
    (Op.ALWAYS, Op.EVENTUALLY): Op.RECURRENCE,
    (Op.EVENTUALLY, Op.ALWAYS): Op.PERSISTENCE,
}
_DUAL_RULES = {"recurrence": "persistence", "response": "stability", "witness": "no witness"}


class Rewrite(NamedTuple):
    rule: str
    result: Formula


def _component(quantifier: Op, body: Formula) -> Formula:
    return Formula(quantifier, Formula(Op.PREFIX, body))


def _over_the_past(formula: Formula) -> Formula | None:
    """The component of PPLTL+ for G, F, GF or FG of a formula with no future operator."""
    tense: tuple[Op, ...] = ()
    while formula.op in (Op.ALWAYS, Op.EVENTUALLY) and len(tense) < 2:
        tense, formula = (*tense, formula.op), formula.arg
    return Formula(_TENSES[tense], formula) if tense in _TENSES and not formula.future else None


def speaks_of_the_past(formula: Formula) -> bool:
    """Whether some of it is PPLTL+ as it stands."""
    tops = subformulas(formula, stop=FUTURE) if formula.past else ()
    return any(node.past and (not node.future or _over_the_past(node)) for node in tops)


class Translator:
    """With `prefers_past`, what can be said in either logic is said in PPLTL+."""

    def __init__(self, prefers_past: bool = False) -> None:
        self.prefers_past = prefers_past
        self._shapes = Shapes()
        self._forms, self._simplifier = Forms(self._shapes), Simplifier(self._shapes)
        self._bold = Simplifier(self._shapes, bold=True)
        self._rewrites: dict[Formula, Rewrite | None] = {}
        self._meanings: dict[Formula, Formula] = {}
        self._latest, self._spent = TRUE, 0

    def meaning(self, formula: Formula) -> Formula:
        """The formula once no rule applies: a Boolean combination of components."""
        if formula is not self._latest:  # a second try goes on from the first, and so does its count
            self._latest, self._spent = formula, 0
        return recurse(self._translate, formula, self._meanings)

    def rewrite(self, formula: Formula) -> Rewrite | None:
        """One step, or None for a constant or a Boolean combination, whose operands are translated one by one."""
        if formula not in self._rewrites:
            checkpoint()
            self._rewrites[formula] = self._choose(formula)
        return self._rewrites[formula]

    def leaves(self, formula: Formula) -> Iterator[Formula]:
        """The subformulas that are translated each by itself."""
        seen, stack = set(), [formula]
        while stack:
            if (node := stack.pop()) not in seen and node.op not in QUANTIFIERS:
                seen.add(node)
                rewrite = self.rewrite(node)
                if rewrite is None:
                    stack += reversed(node.args)
                elif rewrite.rule == "gather":
                    stack.append(rewrite.result)
                else:
                    yield node

    def sayings(self, formula: Formula) -> Iterator[tuple[Formula, Formula]]:
        """Each component that some LTL on the way stands for alone, with the earliest such LTL."""
        seen, stack = set(), [formula]
        while stack:
            for leaf in self.leaves(stack.pop()):
                meaning = self.meaning(leaf)
                if meaning.op in QUANTIFIERS:
                    yield meaning, leaf
                elif leaf not in seen and (rewrite := self.rewrite(leaf)):
                    seen.add(leaf)
                    stack.append(rewrite.result)

    def _translate(self, node: Formula) -> Generator[Formula, Formula, Formula]:
        if node.op in QUANTIFIERS:
            return node
        rewrite = self.rewrite(node)
        if rewrite is None:
            return rebuild(node, (yield from each(node.args)))
        if rewrite.result.op not in QUANTIFIERS:
            self._spend(1)  # so that even rules that undo each other end at the limit
        return (yield rewrite.result)

    def _choose(self, formula: Formula) -> Rewrite | None:
        if formula in (TRUE, FALSE):
            return None
        if not formula.future and (formula.past or self.prefers_past):
            return Rewrite("start", Formula(Op.SAFETY, Formula(Op.IMPLIES, Formula(Op.FIRST), formula)))
        if (formula.past or self.prefers_past) and (component := _over_the_past(formula)):
            return Rewrite("past", component)
        levels = self._shapes.levels(formula)
        if formula.op in BOOLEAN and (levels != BOUNDED or formula.past):
            return self._gather(formula)
        if levels.pi <= 1:
            component = _component(Op.SAFETY, self._forms.finite(formula, weak=True))
            return Rewrite("start" if levels == BOUNDED else "safety", component)
        if levels.sigma <= 1:
            return Rewrite("guarantee", _component(Op.GUARANTEE, self._forms.finite(formula, weak=False)))
        normal = self._shapes.normal(formula)
        simpler = self._bold.simplify(normal)
        if min(self._shapes.levels(simpler)) > 2:  # it will be normalised
            simpler = self._simplifier.simplify(normal)
        if simpler is not normal:
            return Rewrite("simplify", readable(simpler))
        return self._two_sided(formula, normal)

    def _gather(self, formula: Formula) -> Rewrite | None:
        near = dict.fromkeys(arg for arg in formula.args if self._shapes.levels(arg) == BOUNDED and not arg.past)
        if formula.op not in (Op.AND, Op.OR) or len(near) < 2:
            return None
        return Rewrite(
            "gather", Formula(formula.op, junction(formula.op, near), *(a for a in formula.args if a not in near))
        )

    def _two_sided(self, typed: Formula, normal: Formula) -> Rewrite:
        """Each rule is tried on the formula and then, for its dual, on the negation."""
        negation = self._shapes.normal(normal, False)
        if is_limit(normal) and self._shapes.levels(normal.arg.arg) == BOUNDED and normal.op is Op.EVENTUALLY:
            return Rewrite("persistence", _component(Op.PERSISTENCE, self._forms.just_met(normal.arg.arg)))
        if not is_limit(normal) and _waits_for_one_literal(normal):
            return Rewrite("response", _component(Op.RECURRENCE, self._forms.finite(typed, weak=True)))
        if not is_limit(normal) and _waits_for_one_literal(negation):
            return Rewrite("stability", _component(Op.PERSISTENCE, self._forms.finite(typed, weak=False)))
        rules: list[Callable[[Formula], Rewrite | None]]
        rules = [self._recurrence, self._distribute, self._pull_out, self._long_response, self._witness]
        for rule in rules:
            if found := rule(normal):
                return found
            if found := rule(negation):
                return self._dual(found)
        if is_limit(normal):
            persistence = normal if normal.op is Op.EVENTUALLY else negation
            found = Rewrite("normalise", readable(self._tidy(normalise.flatten_persistence(persistence))))
            return found if persistence is normal else self._dual(found)
        ours, theirs = (self._tidy(normalise.lift_promises(side, self._tidy)) for side in (normal, negation))
        return Rewrite("normalise", readable(min(ours, self._shapes.normal(theirs, False), key=_size)))

    def _dual(self, found: Rewrite) -> Rewrite:
        rule, result = _DUAL_RULES.get(found.rule, found.rule), found.result
        if result.op in QUANTIFIERS:
            return Rewrite(rule, _component(DUAL[result.op], neg(result.arg.arg)))
        return Rewrite(rule, readable(self._shapes.normal(result, False)))

    def _tidy(self, formula: Formula) -> Formula:
        formula = self._simplifier.simplify(self._shapes.normal(formula))
        self._spend(_size(formula))
        return formula

    def _spend(self, subformulas: int) -> None:
        self._spent += subformulas
        if self._spent > limits.normal_form:
            raise limits.exceeded("normal_form", "the normal form of an LTL formula has too many subformulas")

    def _recurrence(self, formula: Formula) -> Rewrite | None:
        if formula.op is Op.ALWAYS and is_limit(formula) and self._shapes.levels(formula.arg).sigma <= 1:
            return Rewrite("recurrence", _component(Op.RECURRENCE, self._forms.just_met(formula.arg.arg)))
        return None

    def _distribute(self, formula: Formula) -> Rewrite | None:
        pieces = normalise.conjuncts(formula, self._shapes)
        return Rewrite("distribute", readable(joined(Op.AND, pieces))) if len(pieces) > 1 else None

    def _pull_out(self, formula: Formula) -> Rewrite | None:
        cases = normalise.pull_out_limit(formula)
        return Rewrite("pull out", readable(self._tidy(cases))) if cases else None

    def _long_response(self, formula: Formula) -> Rewrite | None:
        promises = [node for node in temporal_parts(formula, lambda node: node.op in PROMISES) if node.op in PROMISES]
        if len(promises) != 1 or promises[0].op is not Op.EVENTUALLY or self._shapes.levels(promises[0]).sigma > 1:
            return None
        if self._simplifier.simplify(replaced(formula, promises[0], TRUE)) is not TRUE:
            return None
        body = disj([self._forms.just_met(promises[0].arg), readable(self._forms.around(formula, promises[0]))])
        return Rewrite("long response", _component(Op.RECURRENCE, body))

    def _witness(self, formula: Formula) -> Rewrite | None:
        if self._shapes.levels(formula).sigma > 2:
            return None
        return Rewrite("witness", _component(Op.PERSISTENCE, self._forms.witnessed(formula)))


def _waits_for_one_literal(formula: Formula) -> bool:
    goals = {goal(node) for node in temporal_parts(formula) if node.op in PROMISES}
    return len(goals) == 1 and not goals.pop().future


def _size(formula: Formula) -> int:
    return sum(1 for _ in temporal_parts(formula))
