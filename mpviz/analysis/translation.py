"""The road from LTL to LTLf+, step by step, and the class at which each part arrives."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass
from functools import cached_property

from mpviz.logic.bounds import with_bounds
from mpviz.logic.formula import QUANTIFIERS, Formula, Op, atoms, each, rebuild, recurse, subformulas
from mpviz.logic.ltl.rules import REASONS
from mpviz.logic.ltl.shapes import MAINTAINS, PROMISES
from mpviz.logic.normal import positive
from mpviz.output import Drawn, Shown
from mpviz.specs.logics import without_logic
from mpviz.specs.model import Model
from mpviz.specs.parts import Part

BOTH = "safety and guarantee"


@dataclass(frozen=True, repr=False)
class Step(Shown):
    """One rule, applied to one part wherever it is next. The subformulas `gone` became those that have `come`."""

    part: str
    rule: str
    before: Formula
    after: Formula
    gone: frozenset[Formula]
    come: frozenset[Formula]

    @property
    def reason(self) -> str:
        return REASONS[self.rule]

    def __repr__(self) -> str:
        return f"<{self.part}, {self.rule}: {self.before} to {self.after}>"


class Translation(Drawn):
    """`steps` lead from the parts in LTL to `result`. Iterating gives the steps."""

    def __init__(self, model: Model, meaning: Formula) -> None:
        self.model, self._meaning = model, meaning

    @cached_property
    def result(self) -> Formula:
        """The whole spec in LTLf+ or PPLTL+. Its `str()` is a spec that means the same."""
        result = without_logic(self._meaning)
        return with_bounds(result, {}) if any(part.has_bounds for part in self.model.ltl_parts) else result

    @cached_property
    def steps(self) -> list[Step]:
        return [step for part in self.model.stated.values() for step in steps_of(part)]

    @cached_property
    def classes(self) -> dict[str, str]:
        """For each part, the lowest class of the Manna-Pnueli hierarchy that its quantifiers show it to be in."""
        return {name: class_of(part.meaning) for name, part in self.model.stated.items()}

    def __len__(self) -> int:
        return len(self.steps)

    def __iter__(self) -> Iterator[Step]:
        return iter(self.steps)

    def __repr__(self) -> str:
        return f"<translation of {len(self.model.stated)} part{'' if len(self.model.stated) == 1 else 's'}>"

    def __str__(self) -> str:
        lines = []
        for name, part in self.model.stated.items():
            lines += [f"{name}: {part}", *(f"  {step.rule}: {step.after}" for step in steps_of(part))]
            lines.append(f"  class: {self.classes[name]}")
        return "\n".join(lines)


def steps_of(part: Part) -> Iterator[Step]:
    if part.logic != "ltl":
        return
    rewrite = part.translator.rewrite
    done: set[Formula] = set()
    waiting: list[Formula] = []
    bounded: dict[Formula, Formula] = {}

    def view(node: Formula) -> Generator[Formula, Formula, Formula]:
        if node.op in QUANTIFIERS:
            return node
        if (step := rewrite(node)) is None:
            return rebuild(node, (yield from each(node.args)))
        if node in done:
            return (yield step.result)
        waiting.append(node)
        return node

    def shown(formula: Formula) -> Formula:
        return with_bounds(formula, bounded) if part.has_bounds else formula

    before = recurse(view, part.plain, {})
    while waiting:
        rules = {node: step.rule for node in waiting if (step := rewrite(node))}
        rule = rules[waiting[0]]
        gone = frozenset(node for node in waiting if rules[node] == rule)
        done.update(gone)
        waiting.clear()
        views: dict[Formula, Formula] = {}
        after = recurse(view, part.plain, views)
        come = frozenset(shown(views[node]) for node in gone)
        yield Step(part.name, rule, shown(before), shown(after), frozenset(map(shown, gone)), come)
        before = after


def class_of(meaning: Formula) -> str:
    quantifiers = {atom.op for atom in atoms(positive(meaning)) if not _is_about_the_start(atom)}
    if {Op.RECURRENCE, Op.PERSISTENCE} <= quantifiers:
        return "reactivity"
    if quantifiers & {Op.RECURRENCE, Op.PERSISTENCE}:
        return "recurrence" if Op.RECURRENCE in quantifiers else "persistence"
    if len(quantifiers) == 1:
        return "safety" if Op.SAFETY in quantifiers else "guarantee"
    return "obligation" if quantifiers else BOTH


def _is_about_the_start(atom: Formula) -> bool:
    body = atom.arg.arg if atom.arg.op is Op.NOT else atom.arg
    if body.op is Op.PREFIX:
        return not any(node.op in PROMISES | MAINTAINS for node in subformulas(body))
    is_local = atom.op is (Op.GUARANTEE if atom.arg.op is Op.NOT else Op.SAFETY)
    return is_local and body.op is Op.IMPLIES and body.args[0].op is Op.FIRST
