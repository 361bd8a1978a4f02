"""What `auto` settles about a spec before it builds any automaton. `without=` switches each shortcut off by name."""

from dataclasses import replace

from mpviz.budget import used
from mpviz.logic.formula import Formula, Op, subformulas
from mpviz.logic.normal import core_given
from mpviz.specs.model import Model
from mpviz.synthesis.problem import Problem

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
    """
    formula, inputs, fixed = problem.formula, set(problem.inputs), dict[str, bool]()
    for _ in range(_MOST_ROUNDS):
        values = {name: helps != (name in inputs) for name, helps in _one_sided(formula).items()}
        if not values:
            break
        used("polarity")
        formula, fixed = core_given(formula, values), fixed | values
    return replace(problem, formula=formula, model=Model({})) if fixed else problem, fixed
