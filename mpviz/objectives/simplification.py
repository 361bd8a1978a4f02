"""Simplifying an objective step by step. The `auto` solver plays the result of this very process."""

from __future__ import annotations

import copy
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from mpviz.errors import require_choice
from mpviz.logic.formula import LOCAL, QUANTIFIERS, Formula, Op, subformulas
from mpviz.logic.normal import flatten
from mpviz.logic.trace import Equivalence, Lasso, Trace
from mpviz.objectives.condition import colours_of
from mpviz.objectives.dag import SubgameDAG
from mpviz.objectives.folding import groups
from mpviz.objectives.patterns import apply_rule
from mpviz.objectives.rules import RETIRED_RULES, RULES, Facts
from mpviz.output import Shown

if TYPE_CHECKING:
    from mpviz.objectives.objective import Objective

YOURS = "yours"
_MOST_ROUNDS = 8
_COUNTING_EFFORT = 2_000
_MOST_COUNTED_EVENTS = 500


class Sizes(NamedTuple):
    """Summed over independent games. Unless `exact`, `vertices` is an upper bound."""

    events: int
    vertices: int
    subgames: int
    games: int
    exact: bool


@dataclass(frozen=True, repr=False)
class Step(Shown):
    """One pass of one rule."""

    rule: str
    before: Objective
    after: Objective
    typed: str = ""  # for a rewrite of the user's

    def __repr__(self) -> str:
        return f"<{self.rule}: {self.before!r} to {self.after!r}>"

    @property
    def reason(self) -> str:
        return self.typed or RULES[self.rule].__doc__ or ""

    def changed(self) -> tuple[set[Formula], set[Formula]]:
        """The parts of `before` that went, and the parts of `after` that came."""
        gone, come = set(), set()
        pairs, seen = [(self.before.formula, self.after.formula)], set()
        while pairs:
            old, new = pair = pairs.pop()
            if old is new or pair in seen:
                continue
            seen.add(pair)
            if old.op is not new.op or old.op not in (Op.AND, Op.OR, Op.GAME):
                gone.add(old)
                come.add(new)
                continue
            kept = set(old.args) & set(new.args)
            olds, news = ([arg for arg in node.args if arg not in kept] for node in pair)
            if len(olds) == len(news):
                pairs += zip(olds, news)
            else:
                gone.update(olds)
                come.update(news)
        return gone, come


@dataclass(frozen=True, repr=False)
class Rewrite(Shown):
    """True if a user's rewrite is sound. Then `simplification` has its `step`, unless that matched nothing."""

    check: Equivalence
    step: Step | None
    simplification: Simplification

    def __bool__(self) -> bool:
        return bool(self.check)

    @property
    def play(self) -> Lasso | Trace | None:
        """If it is unsound, a play that tells the two sides apart."""
        return self.check.play

    def __repr__(self) -> str:
        if not self:
            return f"<unsound: {self.play!r} tells the sides apart>"
        return f"<sound: {self.step.after!r}>" if self.step else "<sound, but it matches nothing>"


class Simplification(Shown):
    """`steps` lead from `original` to `result`. Iterating gives the steps."""

    def __init__(self, original: Objective, facts: Facts, without: Iterable[str]) -> None:
        self._without = [without] if isinstance(without, str) else list(without)
        for name in self._without:
            if name not in RETIRED_RULES:
                require_choice("a rule", name, RULES)
        self.original = self.result = original
        self.steps: list[Step] = []
        self.facts = facts
        self._run()

    def _run(self) -> None:
        for _ in range(_MOST_ROUNDS):
            done = len(self.steps)
            for name, rule in RULES.items():
                if (
                    name not in self._without
                    and (formula := rule(self.result.formula, self.facts)) is not self.result.formula
                ):
                    self._take(Step(name, self.result, self.result.variant(flatten(formula))))
            if len(self.steps) == done:
                break

    def _take(self, step: Step) -> None:
        self.steps.append(step)
        self.result = step.after

    def rewrite(self, text: str) -> Rewrite:
        """Check a rewritten objective of your own, or a rule such as `GF a & G b => GF(a & H b)`.

        If it is sound, it joins the steps at the first place where it applies, and the rules go on from there.
        """
        start = max((number for number, step in enumerate(self.steps, 1) if step.rule == YOURS), default=0)
        stages = [self.original, *(step.after for step in self.steps)]
        left, right = stages[start].sides(text)
        check = left.equivalent(right)
        for number, before in enumerate(stages[start:], start) if check else ():
            formula = right.formula if left is before else apply_rule(left.formula, right.formula, before.formula)
            if formula is not None:
                step = Step(YOURS, before, before.variant(formula), text.strip())
                joined = copy.copy(self)
                joined.steps = self.steps[:number]
                joined._take(step)
                joined._run()
                return Rewrite(check, step, joined)
        return Rewrite(check, None, self)

    def __len__(self) -> int:
        return len(self.steps)

    def __iter__(self) -> Iterator[Step]:
        return iter(self.steps)

    def __repr__(self) -> str:
        return f"<simplification by {[step.rule for step in self]} to {self.result!r}>"


def games(objective: Objective) -> list[Objective]:
    """The independent games of an objective that was split, else the objective itself."""
    parts = [node.arg for node in subformulas(objective.formula, stop=QUANTIFIERS | {Op.GAME}) if node.op is Op.GAME]
    return [objective.variant(part) for part in parts] or [objective]


def _vertices(objective: Objective, events: int) -> tuple[int, bool]:
    counted = objective.zielonka_tree().count(_COUNTING_EFFORT) if events <= _MOST_COUNTED_EVENTS else None
    return counted or _largest_tree(events), counted is not None


def _largest_tree(events: int) -> int:
    return 3 * math.factorial(events)  # the tree in which every vertex has all children has under e·k! vertices


def sizes(objective: Objective) -> Sizes:
    parts = {part: colours_of(part.formula) for part in games(objective)}
    trees = [_vertices(part, len(colours)) for part, colours in parts.items()]
    subgames = sum(1 << sum(colour.op in LOCAL for colour in colours) for colours in parts.values())
    return Sizes(
        sum(map(len, parts.values())), sum(n for n, _ in trees), subgames, len(parts), all(e for _, e in trees)
    )


def dag_sizes(dag: SubgameDAG) -> Sizes:
    """The events that are left to the Emerson-Lei solver, and the vertices of all the subgames' trees."""
    events = (dag.condition.root & ~dag.local).bit_count()
    found = groups(dag)
    if found is None:
        return Sizes(events, dag.size * _largest_tree(events), dag.size, 1, False)
    trees = [(group.size, *_vertices(group.first.objective, events)) for group in found]
    return Sizes(events, sum(size * n for size, n, _ in trees), dag.size, 1, all(exact for *_, exact in trees))
