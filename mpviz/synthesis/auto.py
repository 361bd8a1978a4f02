"""The method `auto` on a spec, where only the initial state needs a winner. `without=` switches each shortcut off."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial

from mpviz.budget import stage, used
from mpviz.games.arena import SYSTEM
from mpviz.games.simplified import SplitGame
from mpviz.logic.formula import Formula, Op, subformulas
from mpviz.logic.normal import core_given
from mpviz.specs.model import Model
from mpviz.strategies.extraction import Policy, constant, extract
from mpviz.synthesis.problem import Problem, switched_off

_MOST_ROUNDS = 4
_POSITIVE, _NEGATIVE, _BOTH = 1, 2, 3
_FLIPPED = {_POSITIVE: _NEGATIVE, _NEGATIVE: _POSITIVE, _BOTH: _BOTH}


def _one_sided(formula: Formula) -> dict[str, bool]:
    """The variables that occur only positively (True), or only negatively."""
    signs, found = {formula: _POSITIVE}, {}
    for node in reversed(list(subformulas(formula))):
        sign, op = signs[node], node.op
        if op is Op.VAR and sign != _BOTH:
            found[node.name] = sign == _POSITIVE
        below = _BOTH if op is Op.IFF or op is Op.XOR else _FLIPPED[sign] if op is Op.NOT or op is Op.IMPLIES else sign
        for arg in node.args:
            signs[arg] = signs.get(arg, 0) | below
            below = sign if op is Op.IMPLIES else below
    return found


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


def decide(problem: Problem, without: Iterable[str]) -> tuple[int, Callable[[], Iterable[Policy]]]:
    without = switched_off(without)
    with stage("simplifying"):
        problem, fixed = (problem, {}) if "polarity" in without else fix_by_polarity(problem)
        simplification = problem.simplify(without)
    game = SplitGame(simplification.result.formula, partial(problem.arena, without=without), problem.size)

    def policies() -> Iterator[Policy]:
        own = problem.outputs if game.winner == SYSTEM else problem.inputs
        yield constant({name: fixed[name] for name in own if name in fixed})
        yield from (extract(phase, game.winner) for phase in game.decisive_games())

    return game.winner, policies
