"""Which parts of a spec are whose to keep."""

from mpviz.logic.formula import FALSE, TRUE, Formula, Op, neg, subformulas, substitute, var
from mpviz.logic.normal import core, positive
from mpviz.specs.model import Model
from mpviz.specs.parts import Part
from mpviz.specs.strict import unlinked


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


def decisive_parts(model: Model, player: str) -> dict[str, Formula]:
    """Those of its parts that lose the game when it breaks them, against a player who keeps to a winning strategy."""

    def loses_by(broken: str) -> bool:
        def value(name: str) -> Formula:
            part = model.parts[name]
            if name == broken:
                return FALSE
            is_kept = part.assumed if player == "system" else part.unless is not None or not part.formula.temporal
            return TRUE if is_kept else var(name)

        return core(substitute(model.shape, value)) is (FALSE if player == "system" else TRUE)

    return {name: unstrict(model.parts[name]).meaning for name in own_side(model, player) if loses_by(name)}


def unstrict(part: Part) -> Part:
    """A strict requirement as it stands while the assumptions hold."""
    return part if part.unless is None else part.piece(unlinked(part))
