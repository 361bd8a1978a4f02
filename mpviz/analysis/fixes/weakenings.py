"""Asking a little less: another value for a constant, a longer bound, or a step more to answer in."""

from collections.abc import Iterator
from contextlib import suppress

from mpviz.analysis.fixes.conditions import read_part
from mpviz.analysis.fixes.editing import Editable, edited, retyped, typed_text
from mpviz.analysis.fixes.fix import Fix
from mpviz.analysis.fixes.worth import can_be_kept
from mpviz.analysis.variants import Variants
from mpviz.errors import InputError
from mpviz.formats.constants import constants
from mpviz.formats.labels import label
from mpviz.formats.writing import source_of
from mpviz.logic.formula import Formula, Op, Written, fold, neg, rebuild, subformulas, words_of
from mpviz.logic.printing import text_among
from mpviz.logic.values.encoding import spelled
from mpviz.specs.edits import with_parts
from mpviz.specs.model import Model
from mpviz.specs.parts import Part
from mpviz.synthesis.solution import Solution

_MOST_SHOWN = 3
_MOST_CONSTANTS = _MOST_PLACES = 8
_CHANGES = (1, -1, 2, -2, 3, -3, 4, -4)
_SETTINGS = {"spectra": "define {} := {};", "tlsf": "{} = {};"}


def weakenings(spec: Editable, variants: Variants, core: Model) -> Iterator[list[Fix]]:
    """The best so far, whenever they change."""
    found: list[Fix] = []
    for fixes in (_constants(spec, variants), _parts(spec, variants, core)):
        for fix in fixes:
            yield (found := [*found, fix])
            if len(found) == _MOST_SHOWN:
                return


def _constants(spec: Editable, variants: Variants) -> Iterator[Fix]:
    source, typed = source_of(spec.reading), typed_text(spec.reading)
    text, given = typed or source.text or "", dict(source.parameters)
    for name, (start, end) in list(constants(text).items())[:_MOST_CONSTANTS]:
        old = given.get(name, int(text[start:end]))
        for value in (old + change for change in _CHANGES if old + change > 0 or old <= 0):
            with suppress(InputError):  # the value may be out of some type's range
                in_place = typed is not None and name not in given
                new = (
                    retyped(spec, [((start, end), str(value))]) if in_place else spec.replace(parameters={name: value})
                )
                if new and Solution(new.problem) and can_be_kept(variants, new.problem):
                    words = _SETTINGS.get(source.kind, "let {} = {}").format(name, value)
                    yield Fix("weaken", words, new, remark=f"It is {old} now.")
                    break


def _parts(spec: Editable, variants: Variants, core: Model) -> Iterator[Fix]:
    model = spec.problem.model
    for part in (variants.requirements[literal] for literal in reversed(variants.core)):
        if words_of(part.formula) is not None or part.unless is not None or part != model.parts[part.name]:
            continue  # it is in another language, or stands negated
        for formula in _looser(part):
            words = text_among(formula, model.names)
            with suppress(InputError):
                changes = {part.name: part.rewritten(read_part(model, part.name, words, part.logic, assumed=False))}
                if (
                    _is_weaker(variants, changes[part.name], part)
                    and variants.wins(with_parts(core, changes).meaning)
                    and variants.wins(with_parts(model, changes).meaning)
                ):
                    line = f"{label(part.name, False)} {words}"
                    if Solution((new := edited(spec, with_parts(model, changes), {part.name: line})).problem):
                        yield Fix("weaken", line, new)
                        break


def _is_weaker(variants: Variants, new: Part, old: Part) -> bool:
    """And yet it still asks for something."""
    return not variants.possible(old.meaning, neg(new.meaning)) and variants.possible(neg(new.meaning))


def _looser(part: Part) -> Iterator[Formula]:
    """The least changes first. Which way of moving a bound asks for less is left to a test."""

    def as_typed(node: Formula, args: list[Formula]) -> Formula:
        if isinstance(node, Written) and node.typed.op is not Op.BUS:
            return node.typed
        return rebuild(node, args) if args else node

    def changed(old: Formula, new: Formula) -> Formula:
        return fold(typed, lambda node, args: new if node is old else rebuild(node, args))

    typed = fold(part.formula, as_typed, frozenset({Op.WRITTEN}))
    nodes = list(subformulas(typed))
    windows = [node for node in nodes if node.op is Op.BOUNDED and node.args[2:] and node.args[2].op is Op.NUMBER]
    for change in _CHANGES:
        for node in windows[:_MOST_PLACES]:
            yield changed(node, rebuild(node, [*node.args[:2], spelled(int(node.args[2].name) + change)]))
    for node in [node for node in nodes if node.op is Op.IMPLIES][:_MOST_PLACES]:
        if later := _a_step_later(node.arg, node.args[1], part.logic):
            yield changed(node, later)


def _a_step_later(premise: Formula, answer: Formula, logic: str | None) -> Formula | None:
    """`premise -> answer`, where the answer may also come a step later."""
    if logic == "ppltl":
        return Formula(
            Op.IMPLIES, Formula(Op.YESTERDAY, premise), Formula(Op.OR, answer, Formula(Op.YESTERDAY, answer))
        )
    if answer.op in (Op.BOUNDED, Op.EVENTUALLY):
        return None
    if logic == "ltlf":
        return Formula(Op.IMPLIES, premise, Formula(Op.OR, answer, Formula(Op.WEAK_NEXT, answer)))
    goal, low = (answer.arg, 1) if answer.op is Op.LTL_NEXT else (answer, 0)
    return Formula(
        Op.IMPLIES, premise, Formula(Op.BOUNDED, Formula(Op.EVENTUALLY, goal), spelled(low), spelled(low + 1))
    )
