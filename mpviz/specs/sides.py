"""Which parts of a spec are whose to keep."""

from mpviz.logic.formula import Formula, Op, neg, subformulas
from mpviz.logic.normal import positive
from mpviz.specs.model import Model


def opponent_of(player: str) -> str:
    return "environment" if player == "system" else "system"


def own_side(model: Model, player: str) -> dict[str, Formula]:
    """What each of a player's parts asks of it, those that keep auxiliary variables first.

    Under `~`, it is the system that has to keep an assumption, and to fail a requirement.
    """
    side = {}
    for literal in subformulas(positive(model.shape), stop=frozenset({Op.NOT})):
        if literal.op in (Op.VAR, Op.NOT):
            part = model.parts[literal.name or literal.arg.name]
            is_assumed = literal.op is Op.NOT and part.assumed
            if is_assumed == (player == "environment"):
                side[part.name] = part.meaning if is_assumed or literal.op is Op.VAR else neg(part.meaning)
    return dict(sorted(side.items(), key=lambda item: not model.parts[item[0]].serves))
