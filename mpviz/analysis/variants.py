"""A spec with some requirements left out, and the search for a smallest such spec that is still unrealizable."""

import gc
from collections.abc import Callable, Collection
from dataclasses import replace
from functools import cached_property
from typing import TypeVar

from mpviz.analysis.sharing import SharedGame, is_exact
from mpviz.logic.formula import LOCAL, TRUE, Formula, Op, atoms, conj, fold, junction, neg, subformulas, var
from mpviz.logic.normal import positive
from mpviz.specs.parts import Part
from mpviz.synthesis.problem import Problem
from mpviz.synthesis.solution import Solution

Item = TypeVar("Item")

_LITERALS = frozenset({Op.NOT})


class Variants:
    """Solves variants of a problem, each once. They are shapes in negation normal form, whose literals are parts."""

    def __init__(self, problem: Problem, shortcuts: Collection[str] = ()) -> None:
        """`shortcuts` are those that its verdict took. Some mean that the whole arena is too large to share."""
        self.problem, self._is_large = problem, not {"excerpt", "listing"}.isdisjoint(shortcuts)
        self.shape = positive(problem.model.shape)
        self.assumptions: dict[Formula, Part] = {}
        self.requirements: dict[Formula, Part] = {}
        for literal in subformulas(self.shape, stop=_LITERALS):
            if literal.op is Op.VAR and not problem.model.parts[literal.name].serves:
                self.requirements[literal] = problem.model.parts[literal.name]
            elif literal.op is Op.NOT:
                part = problem.model.parts[literal.arg.name]
                if part.assumed:
                    self.assumptions[literal] = part
                else:
                    self.requirements[literal] = part.piece(neg(part.formula))
        self._verdicts: dict[Formula, bool] = {}
        self._possible: dict[Formula, bool] = {}
        self._lost: list[frozenset[Formula]] = []
        self._won: list[frozenset[Formula]] = []

    @cached_property
    def game(self) -> SharedGame:
        return SharedGame(self.problem)

    @cached_property
    def is_exact(self) -> bool:
        return is_exact(self.problem.model)

    def given(self, values: dict[Formula, Formula]) -> Formula:
        """The spec, with some subformulas of its shape constant."""

        def rule(node: Formula, args: list[Formula]) -> Formula:
            return values.get(node) or (junction(node.op, args) if args else node)

        return self.problem.model.meaning_of(fold(self.shape, rule, _LITERALS))

    def rules(self, kept: Collection[Formula]) -> dict[Formula, Part]:
        """Those of the auxiliary variables that these requirements, or the assumptions, read."""
        rules = {var(part.name): part for part in self.problem.model.parts.values() if part.serves}
        gone = self.requirements.keys() - set(kept)
        return {
            literal: part
            for literal, part in rules.items()
            if literal not in self.requirements and not gone.issuperset(map(var, part.serves))
        }

    def only(self, kept: Collection[Formula]) -> Formula:
        rules = {var(part.name) for part in self.problem.model.parts.values() if part.serves}
        return self.given(dict.fromkeys((self.requirements.keys() | rules) - {*kept, *self.rules(kept)}, TRUE))

    def wins(self, formula: Formula) -> bool:
        if formula not in self._verdicts:
            self._verdicts[formula] = _is_realizable(replace(self.problem, formula=formula))
        return self._verdicts[formula]

    def possible(self, *formulas: Formula) -> bool:
        """Whether some play satisfies them all. A game with no inputs tells that sooner than a search for a lasso."""
        if (formula := conj(formulas)) not in self._possible:
            letters = self.problem.inputs + self.problem.outputs
            self._possible[formula] = _is_realizable(replace(self.problem, formula=formula, inputs=(), outputs=letters))
        return self._possible[formula]

    def conflict(self, kept: Collection[Formula]) -> bool:
        """Whether these requirements are unrealizable together. If so, more are too; if not, nor are fewer."""
        asked = frozenset(kept)
        if any(asked >= lost for lost in self._lost):
            return True
        if any(asked <= won for won in self._won):
            return False
        if self.is_exact and not self._is_large:
            names = {literal.name for literal in (*kept, *self.rules(kept))}
            wins = self.game.wins(self.game.assumed, self.game.only(names))
        else:
            wins = self.wins(self.only(kept))
        (self._won if wins else self._lost).append(asked)
        return not wins

    @cached_property
    def core(self) -> list[Formula]:
        """For an unrealizable problem: requirements that conflict, with none to spare."""
        return self.core_by(self.conflict)

    def core_by(self, conflict: Callable[[list[Formula]], bool]) -> list[Formula]:
        if self.rules([]) and conflict([]):  # a counter that only assumptions read overflows
            self.requirements |= self.rules([])
            self._lost.clear()  # they had these rules in force
        rules = [literal for literal, part in self.requirements.items() if part.serves]
        # Earlier suspects are in more of the variants, and a realizable one with many goals is the slowest to solve.
        core = minimal([], sorted(rules or self.requirements, key=self.has_a_goal), conflict)
        return [literal for literal in self.requirements if literal in core]

    def has_a_goal(self, literal: Formula) -> bool:
        return any(atom.op not in LOCAL for atom in atoms(self.requirements[literal].meaning))


def _is_realizable(problem: Problem) -> bool:
    realizable = Solution(problem).realizable
    gc.collect(1)  # a solve leaves BDDs in young cycles, and our own processes seldom collect
    return realizable


def minimal(needed: list[Item], candidates: list[Item], enough: Callable[[list[Item]], bool]) -> list[Item]:
    """A minimal part of `candidates` that is enough together with `needed` (Junker's QuickXplain)."""
    if needed and enough(needed):
        return []
    if len(candidates) <= 1:
        return candidates
    front, back = candidates[: len(candidates) // 2], candidates[len(candidates) // 2 :]
    back = minimal(needed + front, back, enough)
    return minimal(needed + back, front, enough) + back
