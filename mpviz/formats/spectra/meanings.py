"""The rules of a constraint as one formula of PPLTL+."""

from collections.abc import Sequence

from mpviz.formats.spectra.constraints import Rule
from mpviz.logic.formula import FALSE, TRUE, Formula, Op, conj, each, variables
from mpviz.logic.normal import core
from mpviz.logic.parser import Parsed
from mpviz.logic.tenses import always, at_first, look_ahead, sometimes
from mpviz.logic.values.declarations import Declarations
from mpviz.logic.values.evaluation import Work
from mpviz.logic.values.expansion import Expander
from mpviz.logic.values.scopes import Scope

_SETTLES = {Op.AND: (FALSE, FALSE), Op.OR: (TRUE, TRUE), Op.IMPLIES: (FALSE, TRUE)}


class Meanings(Expander):
    compares_any_numbers = True

    def __init__(self, found: Declarations) -> None:
        super().__init__(found)
        typed = found.typed
        self._output_bits = {bit for n in found.outputs or () for bit in (typed[n].bits if n in typed else [n])}

    def check(self, argument: Parsed) -> None:
        self._start(argument, None)
        self.run(each([(argument.formula, self._top, 0)]))

    def of(self, rules: Sequence[Rule], assumed: bool = False) -> Formula:
        goals, invariants = [], []
        for kind, parsed in rules:
            formula = self.expand(parsed).formula
            ahead = look_ahead(formula)
            if ahead is None:
                raise parsed.error_at("next(…) cannot stand inside ONCE, HISTORICALLY or SINCE")
            if kind == "ini" and ahead:
                raise parsed.error_at("an initial constraint cannot speak of next(…); is G missing before it?")
            is_late = kind == "G" or (
                kind == "alw" and assumed and (formula.past or not self._output_bits.isdisjoint(variables(formula)))
            )
            if kind == "GF":
                goals.append(Formula(Op.RECURRENCE, sometimes(formula, ahead)))
            else:
                invariants.append(at_first(formula) if kind == "ini" else always(formula, max(ahead, is_late)))
        return conj([*([Formula(Op.SAFETY, conj(invariants))] if invariants else []), *goals])

    def _meaning(self, node: Formula, scope: Scope) -> Work[tuple[Formula, bool]]:
        """A constant condition shields what follows it, as in `i > 0 -> a[i - 1]`."""
        if node.op in _SETTLES:
            for arg in node.args[: 1 if node.op is Op.IMPLIES else -1]:
                value = yield arg, scope, None
                if value is _SETTLES[node.op][0]:
                    return _SETTLES[node.op][1], False
        meaning, as_typed = yield from super()._meaning(node, scope)
        if node.op in (Op.COMPARE, Op.IN) and not meaning.temporal and core(meaning) in (TRUE, FALSE):
            return core(meaning), False
        return meaning, as_typed
