"""The method `auto` on a spec, where only the initial state needs a winner. `without=` switches each shortcut off."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial

from mpviz.budget import stage, used
from mpviz.games.arena import SYSTEM
from mpviz.games.simplified import SplitGame
from mpviz.logic.formula import Formula, Op, fold, junction, operands, rebuild, subformulas
from mpviz.logic.normal import core, core_given
from mpviz.specs.model import Model
from mpviz.strategies.extraction import Policy, constant, extract
from mpviz.synthesis.problem import Problem, switched_off

_MOST_ROUNDS = 4
_FEW_CONJUNCTS, _MANY_CONJUNCTS = 6, 64
_POSITIVE, _NEGATIVE, _BOTH = 1, 2, 3
_FLIPPED = {_POSITIVE: _NEGATIVE, _NEGATIVE: _POSITIVE, _BOTH: _BOTH}


def _signs(formula: Formula) -> dict[Formula, int]:
    """How each subformula occurs."""
    signs = {formula: _POSITIVE}
    for node in reversed(list(subformulas(formula))):
        sign, op = signs[node], node.op
        below = _BOTH if op is Op.IFF or op is Op.XOR else _FLIPPED[sign] if op is Op.NOT or op is Op.IMPLIES else sign
        for arg in node.args:
            signs[arg] = signs.get(arg, 0) | below
            below = sign if op is Op.IMPLIES else below
    return signs


def _one_sided(formula: Formula) -> dict[str, bool]:
    """The variables that occur only positively (True), or only negatively."""
    signs = _signs(formula).items()
    return {node.name: sign == _POSITIVE for node, sign in signs if node.op is Op.VAR and sign != _BOTH}


def fix_by_polarity(problem: Problem) -> tuple[Problem, dict[str, bool]]:
    """A variable that only ever helps the system, or only hurts it, might as well be constant as its owner likes it.

    In `G(r -> F g) & G(g -> X !g)`, the input r is always true. Returns what is left, and the constants.
    This keeps the verdict, but not the plays that satisfy the spec.
    """
    formula, inputs, fixed = problem.formula, set(problem.inputs), dict[str, bool]()
    for _ in range(_MOST_ROUNDS):
        values = {name: helps != (name in inputs) for name, helps in _one_sided(formula).items()}
        if not values:
            break
        used("polarity")
        formula, fixed = core_given(formula, values), fixed | values
    return replace(problem, formula=formula, model=Model({})) if fixed else problem, fixed


def _excerpt(problem: Problem) -> Problem | None:
    """A weaker problem, with the first few conjuncts of a wide conjunction, if it is far smaller.

    If the environment wins even that, the same strategy wins the whole.
    """
    formula = core(problem.formula)
    signs = _signs(formula)
    widths: dict[Formula, int] = {}
    for node in subformulas(formula):
        if (node.op, signs[node]) in ((Op.AND, _POSITIVE), (Op.OR, _NEGATIVE)):
            widths[node] = sum(widths.get(arg, 1) for arg in node.args)
    if max(widths.values(), default=0) < _MANY_CONJUNCTS:
        return None
    widest = max(widths, key=widths.__getitem__)
    few = junction(widest.op, operands(widest, widest.op)[:_FEW_CONJUNCTS])
    weaker = fold(formula, lambda node, args: few if node is widest else rebuild(node, args))
    is_far_smaller = len([*subformulas(weaker)]) * 2 < len(signs)
    return replace(problem, formula=weaker, model=Model({})) if is_far_smaller else None


def decide(problem: Problem, without: Iterable[str]) -> tuple[int, Callable[[], Iterable[Policy]]]:
    without = switched_off(without)
    if "excerpt" not in without and (excerpt := _excerpt(problem)):
        winner, refutation = decide(excerpt, [*without, "excerpt"])
        if winner != SYSTEM:
            used("excerpt")
            return winner, refutation
    with stage("simplifying"):
        problem, fixed = (problem, {}) if "polarity" in without else fix_by_polarity(problem)
        simplification = problem.simplify(without)
    game = SplitGame(simplification.result.formula, partial(problem.arena, without=without), problem.size)

    def policies() -> Iterator[Policy]:
        own = problem.outputs if game.winner == SYSTEM else problem.inputs
        yield constant({name: fixed[name] for name in own if name in fixed})
        yield from (extract(phase, game.winner) for phase in game.decisive_games())

    return game.winner, policies
