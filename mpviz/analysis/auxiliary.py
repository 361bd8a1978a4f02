"""The values of auxiliary variables, for a person who plays the system and sets only the others."""

from collections.abc import Sequence

from mpviz.logic.formula import Formula, Op, atoms, conj, variables
from mpviz.logic.semantics import Letter
from mpviz.monitors.prefixes import PrefixMonitor
from mpviz.specs.model import Model
from mpviz.specs.strict import unlinked


class Bookkeeper:
    """It keeps their rules. A variable that has none is set to suit the invariants that speak of it, if it can be."""

    def __init__(self, model: Model) -> None:
        self._hidden = frozenset(model.encoding.bits(model.encoding.auxiliary))
        self._visible = model.encoding.visible(model.encoding.bits([*model.inputs, *model.outputs]))
        rules = [unlinked(part) for part in model.parts.values() if part.serves]
        free = self._hidden.difference(variables(*rules))
        strict = (unlinked(part) for part in model.stated.values() if part.unless is not None and part.logic == "ppltl")
        wishes = [formula for formula in strict if not free.isdisjoint(variables(formula))]
        goals = dict.fromkeys(conj(atom.arg for atom in atoms(conj(group))) for group in (rules + wishes, rules))
        self._monitors = [PrefixMonitor(Formula(Op.SAFETY, goal)) for goal in goals if variables(goal)]

    def completed(self, steps: Sequence[Letter], step: Letter) -> frozenset[str]:
        """The auxiliary bits that are true in the `step` that follows some others."""
        known = {bit: bit in step for bit in self._visible}
        found = (monitor.completed(steps, known) for monitor in self._monitors)
        return self._hidden.intersection(next((letter for letter in found if letter is not None), ()))
