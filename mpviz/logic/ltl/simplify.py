"""Equivalences that shorten an LTL formula in negation normal form, or bring it lower in the hierarchy.

They follow Somenzi and Bloem (CAV 2000) and Etessami and Holzmann (CONCUR 2000). Each is written for ∨, F, U and M;
its dual is had by negating twice. For example `G(g & G !r -> F !g)` becomes `G(g -> F(r | !g))`.
"""

from collections.abc import Generator

from mpviz.logic.formula import FALSE, TRUE, Formula, Op, each, neg, recurse
from mpviz.logic.ltl.shapes import MAINTAINS, PROMISES, Shapes, goal, is_limit, joined
from mpviz.logic.normal import core

_MOST_COMPARED = 12
_DEEPEST_COMPARISON = 5
_SMALL_LITERAL = 4  # in depth


def _f(formula: Formula) -> Formula:
    return Formula(Op.EVENTUALLY, formula)


def _g(formula: Formula) -> Formula:
    return Formula(Op.ALWAYS, formula)


class Simplifier:
    """A `bold` one may turn a U into a W that has promises inside. Normalising does the opposite."""

    def __init__(self, shapes: Shapes, bold: bool = False) -> None:
        self._shapes, self._bold = shapes, bold
        self._simplified: dict[Formula, Formula] = {}
        self._eventual: dict[Formula, bool] = {}
        self._implications: dict[tuple[Formula, Formula, int], bool] = {}

    def simplify(self, formula: Formula) -> Formula:
        return recurse(self._visit, formula, self._simplified)

    def _visit(self, node: Formula) -> Generator[Formula, Formula, Formula]:
        if not node.future:
            value = core(node) if node.args and node.depth <= _SMALL_LITERAL else node
            return value if value in (TRUE, FALSE) else node
        args: list[Formula] = yield from each(node.args)
        rebuilt = joined(node.op, args) if node.op in (Op.AND, Op.OR) else Formula(node.op, *args)
        if rebuilt is not node:
            return (yield rebuilt)
        if node.op in MAINTAINS or node.op is Op.AND:
            shorter = self._rewrite(self._not(node))
            shorter = shorter and self._not(shorter)
        else:
            shorter = self._rewrite(node)
        return node if shorter in (None, node) else (yield shorter)

    def _not(self, formula: Formula) -> Formula:
        return self._shapes.normal(formula, False)

    def _rewrite(self, node: Formula) -> Formula | None:
        match node.op:
            case Op.LTL_NEXT:
                return node.arg if self._is_timeless(node.arg) else None
            case Op.OR:
                return self._either(list(node.args))
            case Op.EVENTUALLY:
                return self._eventually(node.arg)
            case Op.UNTIL:
                return self._until(*node.args)
        return self._strong_release(*node.args)

    def _eventually(self, arg: Formula) -> Formula | None:
        if self._is_eventual(arg):
            return arg
        if arg.op in PROMISES:
            return _f(goal(arg))
        if arg.op in (Op.RELEASE, Op.WEAK_UNTIL) and self._shapes.levels(arg).pi > 1:  # it ends, or it lasts for ever
            kept, ended = (arg.args[1], joined(Op.AND, list(arg.args))) if arg.op is Op.RELEASE else arg.args
            return joined(Op.OR, [_f(ended), _f(_g(kept))])
        if arg.op is Op.LTL_NEXT and self._shapes.levels(arg).sigma > 0:
            return Formula(Op.LTL_NEXT, _f(arg.arg))
        if arg.op is Op.OR and arg.future and any(part.op in PROMISES for part in arg.args):
            return _f(joined(Op.OR, [goal(part) if part.op in PROMISES else part for part in arg.args]))
        if arg.op in (Op.AND, Op.OR) and arg.future and (outside := list(filter(self._is_timeless, arg.args))):
            return joined(arg.op, [_f(joined(arg.op, [part for part in arg.args if part not in outside])), *outside])
        return self._persistently(arg.arg) if arg.op is Op.ALWAYS else None

    def _persistently(self, arg: Formula) -> Formula | None:
        """FG arg."""
        if arg.op is Op.LTL_NEXT:
            return _f(_g(arg.arg))
        if arg.op is Op.UNTIL:
            return joined(Op.AND, [_f(_g(joined(Op.OR, list(arg.args)))), _g(_f(arg.args[1]))])
        if arg.op is Op.STRONG_RELEASE:
            return joined(Op.AND, [_f(_g(arg.args[1])), _g(_f(arg.args[0]))])
        if arg.op in (Op.AND, Op.OR) and arg.future:
            settling = [part for part in arg.args if self._is_eventual(part) or self._is_universal(part)]
            if settling:  # each changes its value at most once
                rest = joined(arg.op, [part for part in arg.args if part not in settling])
                return joined(arg.op, [_f(_g(part)) for part in (rest, *settling)])
        return None

    def _until(self, left: Formula, right: Formula) -> Formula | None:
        if self._is_eventual(right) or self._implies(left, right):
            return right
        if left is TRUE or self._implies(self._not(left), right):
            return _f(right)
        if right.op in (Op.UNTIL, Op.WEAK_UNTIL) and self._implies(left, right.args[0]):
            return right
        if left.op is Op.UNTIL and left.args[1] is right:
            return left
        if self._is_universal(left):
            return joined(Op.OR, [right, joined(Op.AND, [left, _f(right)])])
        return None

    def _strong_release(self, left: Formula, right: Formula) -> Formula | None:
        if left is FALSE or right is FALSE:
            return FALSE
        if self._implies(right, left):
            return right
        if right is TRUE:
            return _f(left)
        if self._is_universal(right):
            return joined(Op.AND, [right, _f(left)])
        return joined(Op.AND, [left, right]) if self._is_eventual(left) else None

    def _either(self, parts: list[Formula]) -> Formula | None:
        present = set(parts)
        if any(neg(part) in present for part in parts if not part.future):
            return TRUE
        eventually = [part for part in parts if part.op is Op.EVENTUALLY and not is_limit(part)]
        if len(eventually) > 1:
            merged = _f(joined(Op.OR, [part.arg for part in eventually]))
            return joined(Op.OR, [merged if part in eventually else part for part in parts])
        for number, part in enumerate(parts):  # where the goal may as well never come, U is W
            if part.op is Op.UNTIL and present & self._excuses(*part.args):
                return joined(Op.OR, [*parts[:number], Formula(Op.WEAK_UNTIL, *part.args), *parts[number + 1 :]])
        for part in parts if len(parts) <= _MOST_COMPARED else ():
            others = [other for other in parts if other is not part]
            if any(self._implies(self._not(part), other) for other in others):
                return TRUE
            if any(self._implies(part, other) for other in others):
                return joined(Op.OR, others)
        return None

    def _excuses(self, left: Formula, right: Formula) -> set[Formula]:
        if self._shapes.levels(Formula(Op.WEAK_UNTIL, left, right)).pi <= 1:
            return {_g(self._not(right)), _g(left)}
        return {_g(self._not(right))} if self._bold else set()

    def _is_eventual(self, formula: Formula) -> bool:
        """Whether it holds at a step if it holds at a later one, as F φ does."""

        def rule(node: Formula) -> Generator[Formula, bool, bool]:
            if not node.future or node.op is Op.EVENTUALLY:
                return node.future or node in (TRUE, FALSE)
            return all((yield from each(node.args[-1:] if node.op is Op.UNTIL else node.args)))

        return recurse(rule, formula, self._eventual)

    def _is_universal(self, formula: Formula) -> bool:
        return self._is_eventual(self._not(formula))

    def _is_timeless(self, formula: Formula) -> bool:
        return self._is_eventual(formula) and self._is_universal(formula)

    def _implies(self, left: Formula, right: Formula, depth: int = _DEEPEST_COMPARISON) -> bool:
        """Whether the syntax alone shows that `left` implies `right`."""
        if left is right or left is FALSE or right is TRUE:
            return True
        if depth == 0 or max(len(left.args), len(right.args)) > _MOST_COMPARED:
            return False
        if (left, right, depth) not in self._implications:
            self._implications[left, right, depth] = self._compare(left, right, depth - 1)
        return self._implications[left, right, depth]

    def _compare(self, left: Formula, right: Formula, depth: int) -> bool:
        def implies(one: Formula, other: Formula) -> bool:
            return self._implies(one, other, depth)

        if left.op in (Op.OR, Op.UNTIL, Op.WEAK_UNTIL) and all(implies(arg, right) for arg in left.args):
            return True
        if right.op in (Op.AND, Op.RELEASE, Op.STRONG_RELEASE) and all(implies(left, arg) for arg in right.args):
            return True
        now = left.args if left.op is Op.AND else left.args[-1:] if left.op in _HOLD_NOW else ()
        enough = right.args if right.op is Op.OR else right.args[-1:] if right.op in _MET_NOW else ()
        if any(implies(arg, right) for arg in now) or any(implies(left, arg) for arg in enough):
            return True
        if left.op in PROMISES and right.op is Op.EVENTUALLY:
            return implies(goal(left), right)
        if left.op is Op.ALWAYS and right.op in MAINTAINS:
            return implies(left, right.args[0] if right.op is Op.WEAK_UNTIL else right.args[-1])
        same = left.op is right.op or (left.op, right.op) in _WEAKER
        return same and left.op in _MONOTONE and all(map(implies, left.args, right.args))


_HOLD_NOW = (Op.ALWAYS, Op.RELEASE, Op.STRONG_RELEASE)
_MET_NOW = (Op.EVENTUALLY, Op.UNTIL, Op.WEAK_UNTIL)
_WEAKER = ((Op.UNTIL, Op.WEAK_UNTIL), (Op.STRONG_RELEASE, Op.RELEASE))
_MONOTONE = PROMISES | MAINTAINS | {Op.LTL_NEXT}
