"""Controllers that do nothing that is not called for. They come from a game of their own, with the same winner."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from mpviz.games.arena import SYSTEM
from mpviz.games.simplified import SplitGame
from mpviz.logic.formula import LOCAL, Formula, Op, map_atoms, variables
from mpviz.specs.model import Model
from mpviz.strategies.extraction import Policy, constant, extract
from mpviz.strategies.wishes import granted
from mpviz.synthesis.auto import fix_by_polarity
from mpviz.synthesis.problem import Problem, switched_off

_MOST_RESTORED = 64  # inputs that `polarity` made constant


def _a_step_late(atom: Formula) -> Formula:
    """GF and FG cannot tell. A goal that the last step met then asks nothing of this move."""
    return atom if atom.op in LOCAL else Formula(atom.op, Formula(Op.WEAK_YESTERDAY, atom.arg))


def quiet_policies(problem: Problem, conditions: Sequence[Formula], without: Iterable[str]) -> Iterator[Policy]:
    """For a realizable problem. The `conditions` on outputs, the most wanted first, come before quiet."""
    without, model = [*switched_off(without), *["split"] * bool(conditions)], problem.model
    simpler, fixed = fix_by_polarity(problem)
    if len(fixed.keys() - set(problem.outputs)) > _MOST_RESTORED and not fixed.keys() & set(variables(*conditions)):
        problem = simpler
        yield constant({name: fixed[name] for name in problem.outputs if name in fixed})
    problem = replace(problem, formula=map_atoms(problem.formula, _a_step_late), model=Model({}))
    game = SplitGame(problem.simplify(without).result.formula, partial(problem.arena, without=without), problem.size)
    assert game.winner == SYSTEM
    typed, shown = (
        model.declarations.typed,
        [name for name in model.outputs if name not in model.declarations.auxiliary],
    )
    off = [name for name in shown if name not in typed]
    unchanged = [bit for name in shown if name in typed for bit in reversed(typed[name].bits)]
    for phase in game.decisive_games():
        yield granted(extract(phase, SYSTEM, is_lazy=True), conditions, off, unchanged)
