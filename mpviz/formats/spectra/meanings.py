"""The rules of a constraint as one formula of PPLTL+."""

from collections.abc import Sequence

from mpviz.errors import InputError, suggestion
from mpviz.formats.spectra.constraints import Rule
from mpviz.logic.formula import FALSE, TRUE, Formula, Op, conj, each, var, variables
from mpviz.logic.normal import core
from mpviz.logic.parser import Parsed
from mpviz.logic.tenses import always, at_first, look_ahead, sometimes
from mpviz.logic.values.declarations import Declarations
from mpviz.logic.values.evaluation import Work
from mpviz.logic.values.expansion import Expander
from mpviz.logic.values.scopes import Scope
from mpviz.logic.values.terms import Term

_TYPED = ("a number", "an enum")
_SETTLES = {Op.AND: (FALSE, FALSE), Op.OR: (TRUE, TRUE), Op.IMPLIES: (FALSE, TRUE)}


class Meanings(Expander):
    """It takes two liberties that our own language does not: shields, and `x = 7` for an x that cannot be 7."""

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

    def _start(self, parsed: Parsed, indices: Scope | None) -> None:
        super()._start(parsed, indices)
        self._liberties = 0

    def _meaning(self, node: Formula, scope: Scope) -> Work[tuple[Formula, bool]]:
        """What takes a liberty is not kept as it was typed, since an edited spec is printed and read again."""
        if node.op in _SETTLES:  # a constant condition shields what follows it, as in `i > 0 -> a[i - 1]`
            for arg in node.args[: 1 if node.op is Op.IMPLIES else -1]:
                if (yield arg, scope, None) is _SETTLES[node.op][0]:
                    self._liberties += 1
                    return _SETTLES[node.op][1], False
        if node.op is Op.YESTERDAY and (kind := self.declarations.kind_of(scope.shown(node.arg).name)) in _TYPED:
            raise scope.error(f"PREV takes a Boolean, and this is {kind}; compare inside it, as in PREV(x = 1)", node)
        before = self._liberties
        meaning, as_typed = yield from super()._meaning(node, scope)
        if node.op not in (Op.COMPARE, Op.IN, Op.INDEX):
            return meaning, as_typed and not self._liberties
        if node.op is not Op.INDEX and not meaning.temporal and core(meaning) in (TRUE, FALSE):
            return core(meaning), False
        return meaning, self._liberties == before

    def _operands(
        self, whole: Formula, left: Formula, sign: str, right: Formula, scope: Scope
    ) -> Work[tuple[Term, Term]]:
        one, two = yield from super()._operands(whole, left, sign, right, scope)
        for term, other in ((one, two), (two, one)):
            if sign in ("=", "!=") and other.is_literal and not term.is_literal and term.values:
                self._liberties += other.value not in term.values
        return one, two

    def needs_a_type(self, name: str, example: str, scope: Scope, *path: Formula) -> InputError:
        return scope.error(f"'{name}' is not declared{suggestion(name, self.declarations.names)}", *path, var(name))
