"""Any LTL formula as a Boolean combination of formulas in Σ2 and Π2.

The rules are those of Esparza, Rubio and Sickert, "Efficient Normalization of Linear Temporal Logic" (JACM 2024). Each
guesses whether a goal comes true infinitely often. If it does, U is as good as W; if not, U is false from some step on.
For example `G((a U b) | c)` is `(GF b & G((a W b) | c)) | (((a U b) | c) U G c)`.

All formulas here are in negation normal form.
"""

from collections.abc import Callable, Generator, Iterator
from itertools import product
from math import prod

from mpviz.logic.formula import FALSE, TRUE, Formula, Op, each, recurse
from mpviz.logic.ltl.shapes import MAINTAINS, PROMISES, Shapes, goal, is_limit, joined, replaced, temporal_parts

Tidy = Callable[[Formula], Formula]

_WEAK = {Op.UNTIL: Op.WEAK_UNTIL, Op.STRONG_RELEASE: Op.RELEASE}
_SPLITS_AT = {Op.ALWAYS: 0, Op.LTL_NEXT: 0, Op.WEAK_UNTIL: 0, Op.UNTIL: 0, Op.RELEASE: 1, Op.STRONG_RELEASE: 1}
_MOST_CASES = 8


def conjuncts(formula: Formula, shapes: Shapes) -> list[Formula]:
    """`G(r -> F a & F b)` as `G(r -> F a)` and `G(r -> F b)`. What is in Π1 stays together."""

    def rule(node: Formula) -> Generator[Formula, list[Formula], list[Formula]]:
        if shapes.levels(node).pi <= 1:
            return [node]
        if node.op is Op.AND:
            lists: list[list[Formula]] = yield from each(node.args)
            found = [piece for pieces in lists for piece in pieces]
            safe = [piece for piece in found if shapes.levels(piece).pi <= 1]
            return [*([joined(Op.AND, safe)] if safe else []), *(p for p in found if shapes.levels(p).pi > 1)]
        if node.op not in (Op.ALWAYS, Op.LTL_NEXT) and shapes.levels(formula).pi > 2:
            return [node]  # each piece would be normalised, with a copy of the rest
        if node.op is Op.OR:
            choices: list[list[Formula]] = yield from each(node.args)
            if prod(map(len, choices)) <= max(_MOST_CASES, *map(len, choices)):
                return [joined(Op.OR, list(choice)) for choice in product(*choices)]
        elif (place := _SPLITS_AT.get(node.op)) is not None:
            pieces = yield node.args[place]
            return [Formula(node.op, *node.args[:place], piece, *node.args[place + 1 :]) for piece in pieces]
        return [node]

    return recurse(rule, formula, {})


def _case(condition: Formula, then: Formula, otherwise: Formula) -> Formula:
    """`otherwise` implies `then`, so it needs no condition of its own."""
    return joined(Op.OR, [joined(Op.AND, [condition, then]), otherwise])


def _gf(formula: Formula) -> Formula:
    return Formula(Op.ALWAYS, Formula(Op.EVENTUALLY, formula))


def _weakened(promise: Formula) -> Formula:
    return TRUE if promise.op is Op.EVENTUALLY else Formula(_WEAK[promise.op], *promise.args)


def pull_out_limit(formula: Formula) -> Formula | None:
    """c[L] = (L ∧ c[⊤]) ∨ c[⊥], for a nested L that is GF φ or FG φ."""
    inside = formula.arg.arg if is_limit(formula) else formula
    limit = next(filter(is_limit, temporal_parts(inside)), None)
    return limit and _case(limit, replaced(formula, limit, TRUE), replaced(formula, limit, FALSE))


def _promises(formula: Formula) -> Iterator[Formula]:
    return (node for node in temporal_parts(formula, is_limit) if node.op in PROMISES and not is_limit(node))


def _first_promise(formula: Formula) -> Formula | None:
    return next(_promises(formula), None)


def flatten_persistence(formula: Formula) -> Formula:
    """FG c[p U q] = (GF q ∧ FG c[p W q]) ∨ FG c[⊥]."""
    promise = _first_promise(formula.arg.arg)
    assert promise is not None
    return _case(_gf(goal(promise)), replaced(formula, promise, _weakened(promise)), replaced(formula, promise, FALSE))


def lift_promises(formula: Formula, tidy: Tidy) -> Formula:
    """An equivalent formula with no U under a W, but inside GF. `tidy` simplifies, and counts towards a limit."""

    def shortened(node: Formula) -> Formula:
        """Each step removes a promise. Tidying must not put it back, as by `(p W q) & F q` = `p U q`."""
        tidied = tidy(node)
        return tidied if len(set(_promises(tidied))) <= len(set(_promises(node))) else node

    def rule(node: Formula) -> Generator[Formula, Formula, Formula]:
        if not node.future or is_limit(node):
            return node
        if node.op not in MAINTAINS:
            return Formula(node.op, *(yield from each(node.args)))
        # Read it as `kept` holding until `ended` does, or for ever.
        if node.op is Op.ALWAYS:
            kept, ended, strong = node.arg, FALSE, Op.UNTIL
        elif node.op is Op.WEAK_UNTIL:
            kept, ended, strong = node.args[0], node.args[1], Op.UNTIL
        else:
            kept, ended, strong = node.args[1], node.args[0], Op.STRONG_RELEASE

        def until(meanwhile: Formula, end: Formula) -> Formula:
            return Formula(strong, meanwhile, end) if strong is Op.UNTIL else Formula(strong, end, meanwhile)

        if _first_promise(ended):
            return joined(Op.OR, [until((yield kept), (yield ended)), (yield shortened(Formula(Op.ALWAYS, kept)))])
        if (promise := _first_promise(kept)) is None:
            return node
        often = yield shortened(replaced(node, promise, _weakened(promise)))
        never_again = yield shortened(Formula(Op.ALWAYS, replaced(kept, promise, FALSE)))
        return _case(_gf(goal(promise)), often, until((yield kept), joined(Op.OR, [ended, never_again])))

    return recurse(rule, formula, {})
