"""The named parts of a spec, and how they are put together."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from mpviz.formats.source import Entry
from mpviz.logic.formula import TRUE, Formula, Op, atoms, disj, operands, substitute, var
from mpviz.logic.ltl.lasso import ltl_holds
from mpviz.logic.ltl.rules import Translator
from mpviz.logic.printing import text_among
from mpviz.logic.semantics import Letter, holds
from mpviz.logic.trace import Event
from mpviz.specs.logics import with_logic, without_logic


@dataclass(frozen=True, repr=False)
class Part:
    """A requirement or, if `assumed`, an assumption. `formula` is as it was typed, in the part's own `logic`."""

    name: str
    formula: Formula
    logic: str | None
    assumed: bool = False
    named: bool = True  # false if the name was made up for a conjunct of one formula
    translator: Translator = field(default_factory=Translator, compare=False)  # shared, as subformulas are

    def __str__(self) -> str:
        return str(self.formula)

    def __repr__(self) -> str:
        return f"<{'assume ' if self.assumed else ''}{self.name}: {self.formula}>"

    @cached_property
    def meaning(self) -> Formula:
        return self.translator.meaning(self.formula) if self.logic == "ltl" else with_logic(self.formula, self.logic)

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
        for typed in self.translator.leaves(self.formula):
            yield from ((atom, typed) for atom in atoms(self.translator.meaning(typed)))

    def piece(self, formula: Formula) -> "Part":
        """Some of this part, under the same name."""
        return replace(self, formula=formula)

    def entry(self, declared: frozenset[str]) -> Entry:
        """Text that gives this part again, whatever source it is put in."""
        return Entry(self.name, text_among(self.formula, declared), self.assumed, self.named, self.logic, "paper")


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


def all_of(formulas: Iterable[Formula]) -> Formula:
    """A conjunction that keeps every operand."""
    listed = list(formulas)
    return Formula(Op.AND, *listed) if len(listed) > 1 else next(iter(listed), TRUE)


class Outline:
    """Parts, and a Boolean formula over their names. Unless `shape` is given, it is assumptions → the rest."""

    def __init__(self, parts: Iterable[Part], shape: Formula | None = None) -> None:
        self.parts = {part.name: part for part in parts}
        self._shape = shape

    @cached_property
    def _usual_shape(self) -> Formula:
        assumed = [var(name) for name, part in self.parts.items() if part.assumed]
        rest = all_of(var(name) for name, part in self.parts.items() if not part.assumed)
        return Formula(Op.IMPLIES, all_of(assumed), rest) if assumed else rest

    @property
    def shape(self) -> Formula:
        return self._shape or self._usual_shape

    @property
    def is_usual(self) -> bool:
        return self._shape is None or self._shape is self._usual_shape

    @property
    def is_named(self) -> bool:
        return any(part.named for part in self.parts.values())

    @property
    def assumes_nothing(self) -> bool:
        return not any(part.assumed for part in self.parts.values())

    @property
    def ltl_parts(self) -> list[Part]:
        return [part for part in self.parts.values() if part.logic == "ltl"]

    @property
    def logic(self) -> str | None:
        logics = {part.logic for part in self.parts.values()}
        return logics.pop() if len(logics) == 1 else None

    def typed(self) -> Formula:
        return substitute(self.shape, lambda name: self.parts[name].formula)

    def meaning(self, shape: Formula | None = None) -> Formula:
        return substitute(shape or self.shape, lambda name: self.parts[name].meaning)

    def events(self, components: Iterable[Formula]) -> dict[str, Event]:
        """An event for each component: `mutex` for a named part's only one, `serve_2` among several, else `Φ3`."""
        owners: dict[Formula, tuple[str, str]] = {}
        for part in self.parts.values() if self.is_named else ():
            own = atoms(part.meaning) if part.named else []
            for number, atom in enumerate(own, 1):
                owners.setdefault(atom, (part.name, part.name if len(own) == 1 else f"{part.name}_{number}"))
        said = {atom: ltl for part in reversed(self.ltl_parts) for atom, ltl in part.translator.sayings(part.formula)}
        events: dict[str, Event] = {}
        for shade, atom in enumerate(components):
            owner, name = owners.get(atom, (None, f"Φ{shade + 1}"))
            while name in events or (name != owner and name in self.parts):
                name += "_"
            events[name] = Event(name, shade, atom, said.get(atom))
        return events
