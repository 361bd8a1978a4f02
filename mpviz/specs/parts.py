"""The named parts of a spec."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from mpviz.logic.formula import Formula, Op, Written, atoms, disj, operands, rebuild
from mpviz.logic.ltl.lasso import ltl_holds
from mpviz.logic.ltl.rules import Translator, speaks_of_the_past
from mpviz.logic.ltl.shapes import mapped
from mpviz.logic.semantics import Letter, holds
from mpviz.specs.logics import tenses, with_logic, without_logic


@dataclass(frozen=True, repr=False)
class Part:
    """A requirement or, if `assumed`, an assumption. `formula` is as it was typed, in the part's own `logic`."""

    name: str
    formula: Formula
    logic: str | None
    assumed: bool = False
    named: bool = True  # false if the name was made up for a conjunct of one formula
    translator: Translator = field(default_factory=Translator, compare=False)  # shared, as subformulas are
    unless: tuple[str, ...] | None = field(default=None, compare=False)  # if strict: the assumptions that release it
    serves: tuple[str, ...] = field(default=(), compare=False)  # if it keeps an auxiliary variable for other parts

    def __str__(self) -> str:
        return str(self.formula)

    def __repr__(self) -> str:
        return f"<{'assume ' if self.assumed else ''}{self.name}: {self.formula}>"

    @cached_property
    def _plain(self) -> dict[Formula, Formula]:
        forms: dict[Formula, Formula] = {}
        mapped(self.formula, lambda node, args: args[0] if node.op is Op.WRITTEN else rebuild(node, args), forms)
        return forms

    @property
    def plain(self) -> Formula:
        """With every future operator in view, as the translation of LTL needs them."""
        return self._plain[self.formula]

    def _as_typed(self, plain: Formula) -> Formula:
        if self.plain is self.formula:
            return plain
        return mapped(plain, rebuild, {form: typed for typed, form in self._plain.items()})

    @cached_property
    def has_bounds(self) -> bool:
        """Whether a bound on the future was typed. Translation unrolls those."""
        return any(isinstance(node, Written) and node.typed.op is Op.BOUNDED and node.future for node in self._plain)

    @cached_property
    def meaning(self) -> Formula:
        return self.translator.meaning(self.plain) if self.logic == "ltl" else with_logic(self.formula, self.logic)

    @property
    def prefers_past(self) -> bool:
        if not self.formula.past:
            return False
        return speaks_of_the_past(self.plain) if self.logic == "ltl" else "ppltl" in tenses(self.formula)

    @property
    def alone(self) -> Formula:
        """The formula, written so that its operators alone give it this part's logic."""
        return self.formula if self.logic == "ltl" else without_logic(self.meaning)

    def holds(self, prefix: Sequence[Letter], loop: Sequence[Letter]) -> bool:
        """Whether a lasso satisfies it. LTL is evaluated as typed."""
        return ltl_holds(self.formula, prefix, loop) if self.logic == "ltl" else holds(self.meaning, prefix, loop)

    def origins(self) -> Iterator[tuple[Formula, Formula]]:
        """Each component, with the subformula that was typed for it."""
        if self.logic != "ltl":
            yield from zip(atoms(self.meaning), atoms(self.formula))
            return
        for typed in self.translator.leaves(self.plain):
            yield from ((atom, self._as_typed(typed)) for atom in atoms(self.translator.meaning(typed)))

    def sayings(self) -> Iterator[tuple[Formula, Formula]]:
        """Each component that some LTL stands for alone, with that LTL."""
        return ((atom, self._as_typed(said)) for atom, said in self.translator.sayings(self.plain))

    def rewritten(self, new: "Part") -> "Part":
        """With the formula of `new`. The logic stays, unless the new operators call for another."""
        undecided = not new.formula.temporal and self.logic and (self.logic == "ltl") == (new.logic == "ltl")
        stays = undecided or new.formula is self.formula
        unless = None if new.formula.op is Op.WEAK_UNTIL and new.formula is not self.formula else self.unless
        return replace(self, formula=new.formula, logic=self.logic if stays else new.logic, unless=unless)

    def piece(self, formula: Formula) -> "Part":
        """Some of this part, under the same name."""
        return replace(self, formula=formula)


def assume_guarantee(formula: Formula) -> tuple[list[Formula], list[Formula]]:
    """The conjuncts of the assumption and of the guarantee, of A → G, A → (B → G) or ¬A ∨ G."""
    assumptions = []
    while formula.op is Op.IMPLIES:
        assumptions += operands(formula.args[0], Op.AND)
        formula = formula.args[1]
    cases = operands(formula, Op.OR)
    if any(case.op is Op.NOT for case in cases) and any(case.op is not Op.NOT for case in cases):
        assumptions += [conjunct for case in cases if case.op is Op.NOT for conjunct in operands(case.arg, Op.AND)]
        formula = disj(case for case in cases if case.op is not Op.NOT)
    return assumptions, operands(formula, Op.AND)


def made_up_name(assumed: bool, number: int) -> str:
    return f"{'assume' if assumed else 'part'}{number}"


def rules_name(name: str) -> str:
    """Of the part that keeps an auxiliary variable of this name, or those of a part of this name."""
    return f"{name}.rules"


def conjuncts(formula: Formula, logic: str | None, translator: Translator) -> Iterator[Part]:
    """The parts of a spec that was given as one formula."""
    for assumed, formulas in zip((True, False), assume_guarantee(formula)):
        for number, conjunct in enumerate(formulas, 1):
            yield Part(made_up_name(assumed, number), conjunct, logic, assumed, False, translator)


def fresh_name(name: str, taken: Mapping[str, object]) -> str:
    """`name` or, if that is taken, the like of it with another number."""
    if name not in taken:
        return name
    stem = name.rstrip("0123456789")
    number = int(name[len(stem) :][-9:] or 1)
    while name in taken:
        name = f"{stem}{(number := number + 1)}"
    return name
