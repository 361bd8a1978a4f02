"""Likely mistakes in a spec that is nevertheless well formed."""

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import islice

from mpviz.automata.dfa import DFA, quantify, translate
from mpviz.budget import metered, patience
from mpviz.errors import LimitError
from mpviz.formats.hints import about_words
from mpviz.formats.reading import Reading
from mpviz.logic.formula import (
    BOOLEAN,
    FUTURE,
    Formula,
    Op,
    Written,
    atoms,
    fold,
    neg,
    rebuild,
    subformulas,
    var,
    variables,
    words_of,
)
from mpviz.logic.hints import Hint, Hints, fix, in_part, short
from mpviz.logic.parser import Parsed
from mpviz.monitors.prefixes import example
from mpviz.specs.logics import at_the_last_step, in_logic
from mpviz.specs.model import Model
from mpviz.specs.parts import Part

_MOST_COMPONENTS = 100
_SMALL_FORMULA, _SMALL_DFA = 40, 100
_PATIENCE_SECONDS = 0.2
_STEP_0 = "only looks at step 0"
_SHIFTS = (Op.LTL_NEXT, Op.NEXT, Op.WEAK_NEXT, Op.YESTERDAY, Op.WEAK_YESTERDAY)
_WRITTEN = frozenset({Op.WRITTEN})
_UNBOUNDED = frozenset({Op.EVENTUALLY, Op.ALWAYS, Op.UNTIL, Op.RELEASE, Op.WEAK_UNTIL, Op.STRONG_RELEASE})


def hints(reading: Reading) -> Hints:
    """Those about the words of the text, and those about what the first parts mean."""
    found = [*reading.hints, *about_words(reading)]
    model, parsed = reading.model, reading.parsed
    has_ltlf = any(part.logic == "ltlf" for part in model.parts.values())
    settled = {entry.name for entry in reading.source.entries if entry.logic}
    spare = _MOST_COMPONENTS
    for name, part in model.parts.items():
        if spare > 0 and name not in reading.spans and words_of(part.formula) is None:
            text, components = parsed.get(name), atoms(part.formula)[:spare]
            own = [hint for atom in components for hint in _about_component(text, atom, part.logic, model)]
            if part.logic == "ltl":
                own += _about_ltl(text, part, model)
            elif has_ltlf and part.logic == "ppltl" and text and name not in settled and not part.formula.temporal:
                own += _beside_ltlf(text, components)
            found += in_part(name if part.named else None, _about_comparisons(part, model))
            found += in_part(name if part.named else None, own)
            spare -= len(components) or 1
    return Hints(_without_repetition(found))


def _without_repetition(hints: list[Hint]) -> Iterator[Hint]:
    """A mistake that runs through a whole spec is spelled out twice, and then counted."""
    alike = [hint for hint in dict.fromkeys(hints) if _STEP_0 in hint.message]
    more = set(alike[2:]) if len(alike) > 3 else set()
    yield from (hint for hint in hints if hint not in more)
    if more:
        yield Hint(f'{len(more)} more components look only at step 0. If none was meant to, try logic="ppltl".')


def _about_component(parsed: Parsed | None, atom: Formula, logic: str | None, model: Model) -> Iterator[Hint]:
    def offer(message: str, meant: Formula) -> Hint:
        return Hint(f"{message} {short(meant)}.", fix=fix(parsed, atom, str(meant)))

    if _is_large(atom) or (parsed and parsed.kind == "component"):
        return
    body, meaning = atom.arg, in_logic(atom.arg, logic)
    is_ltlf = meaning.op is Op.PREFIX
    if is_ltlf and not body.temporal and variables(body):
        yield offer(
            f"In LTLf+, {short(atom)} {_STEP_0}, because LTLf reads a prefix from its first step. "
            "For later steps too, write",
            at_the_last_step(atom.op, body),
        )
    elif is_ltlf and (early := _at_the_start(body)):
        yield offer(
            f"In LTLf+, {short(early)} {_STEP_0} here, because LTLf reads a prefix from its first step. "
            "For later steps too, write",
            Formula(atom.op, Formula(Op.EVENTUALLY if atom.op is Op.GUARANTEE else Op.ALWAYS, body)),
        )
    elif body.temporal and (verdict := _constant(atom.op, meaning)):
        yield Hint(f"{short(atom)} {verdict}")
    elif is_ltlf and atom.op is not Op.GUARANTEE and _is_one_response(body, model):
        quantifier = Op.RECURRENCE if body.args[1].op in (Op.EVENTUALLY, Op.UNTIL) else Op.SAFETY
        yield offer(
            f"In LTLf+, {short(atom)} constrains only the case that {short(body.args[0])} holds at step 0. "
            "For later steps too, write",
            Formula(quantifier, Formula(Op.ALWAYS, body)),
        )
    elif is_ltlf and atom.op is Op.SAFETY and (goal := _demanded_at_once(body)):
        yield offer(
            f"{short(atom)} demands {short(goal)} at once, because A speaks of every prefix, even one that ends there. "
            "To allow a delay, write",
            Formula(Op.RECURRENCE, body),
        )


def _about_ltl(parsed: Parsed | None, part: Part, model: Model) -> Iterator[Hint]:
    formula = part.formula
    if (leaf := _at_the_start(formula)) and not leaf.future:
        whole = parsed.formula if parsed else formula
        typed = leaf if leaf.op is Op.HISTORICALLY or whole.future else whole
        meant = Formula(Op.ALWAYS, typed.arg if typed.op is Op.HISTORICALLY else typed)
        yield Hint(
            f"In LTL, {short(typed)} speaks of step 0, which has no past. For later steps too, write {short(meant)}.",
            fix=fix(parsed, typed, str(meant)),
        )
        return
    if not formula.temporal or _is_large(formula):
        return
    with suppress(LimitError), metered(patience(_PATIENCE_SECONDS)):
        for meaning, traces in ((neg(part.meaning), "every"), (part.meaning, "no")):
            if _is_impossible(meaning):
                yield Hint(f"{short(formula)} holds on {traces} trace.")
                return
    # An unlabelled `req -> F grant` has been taken apart into an assumption and a guarantee.
    for typed in {formula, parsed.formula if parsed else formula}:
        if typed.future and not _is_large(typed) and _is_one_response(typed, model):
            meant = Formula(Op.ALWAYS, typed)
            yield Hint(
                f"In LTL, {short(typed)} constrains only the case that {short(typed.args[0])} holds at step 0. "
                f"For later steps too, write {short(meant)}.",
                fix=fix(parsed, typed, str(meant)),
            )


def _at_the_start(formula: Formula) -> Formula | None:
    """A past formula, or a comparison with a next value, that stands under no future operator."""
    pending, seen = [formula], set()
    while pending:
        node = pending.pop()
        is_compared = isinstance(node, Written) and node.typed.op in (Op.COMPARE, Op.IN) and node.future
        if is_compared or (node.past and not node.future and node.op not in BOOLEAN and node.op is not Op.FIRST):
            return node
        if node.temporal and node.op not in FUTURE and node not in seen:
            seen.add(node)
            pending += reversed(node.args)
    return None


def _about_comparisons(part: Part, model: Model) -> Iterator[Hint]:
    """Those that can never hold. One with a next value is looked at a step later, where it is decided."""
    compared = [n for n in subformulas(part.formula) if isinstance(n, Written) and n.typed.op in (Op.COMPARE, Op.IN)]
    typed = {node: node for node in compared}
    for node in reversed(compared):
        if node.arg.op in _SHIFTS and node.arg.arg in typed:
            typed[node.arg.arg] = typed[node]
    with suppress(LimitError), metered(patience(_PATIENCE_SECONDS)):
        for node in (node for node in compared if not node.future):
            names = any(
                name.partition("[")[0] in model.declarations.arrays or name in model.declarations.typed
                for name in variables(node.typed)
            ) or variables(node)
            if names and _is_impossible(Formula(Op.GUARANTEE, node)):
                yield Hint(f"{short(typed[node])} can never hold, given the types.")


def _beside_ltlf(parsed: Parsed, components: list[Formula]) -> Iterator[Hint]:
    for atom in (atom for atom in components if variables(atom)):
        start, later = (
            Formula(Op.SAFETY, Formula(Op.IMPLIES, Formula(Op.FIRST), atom.arg)),
            at_the_last_step(atom.op, atom.arg),
        )
        yield Hint(
            f"{short(atom)} has no temporal operator, so it is read as PPLTL and looks at the latest step, though "
            f"other parts are LTLf. For step 0 write {short(start)}. To settle this reading, write {short(later)}.",
            fix=fix(parsed, atom, str(later)),
        )


@lru_cache(maxsize=512)
def _is_impossible(meaning: Formula) -> bool:
    """Remembered, as a key in the workbench leaves nearly all parts as they were."""
    return example(meaning) is None


def _is_large(formula: Formula) -> bool:
    return len(list(islice(subformulas(formula, stop=_WRITTEN), _SMALL_FORMULA + 1))) > _SMALL_FORMULA


def _is_one_response(body: Formula, model: Model) -> bool:
    """`req -> X grant` or `req -> F grant`, with no G around it, unless it adds step 0 to a rule for when req rises."""
    if body.op is not Op.IMPLIES or body.args[0].temporal or not variables(body.args[0]):
        return False
    shifts = {Formula(op, trigger) for op in _SHIFTS for trigger in (body.args[0], neg(body.args[0]))}
    rules = (set(subformulas(part.formula)) for part in islice(model.parts.values(), _MOST_COMPONENTS))
    if any(rule & shifts and body not in rule and rule.issuperset(map(var, variables(body))) for rule in rules):
        return False
    operators = {node.op for node in subformulas(body.args[1])}
    return (body.args[1].op in (Op.EVENTUALLY, Op.UNTIL) and Op.ALWAYS not in operators) or not operators & _UNBOUNDED


def _demanded_at_once(body: Formula) -> Formula | None:
    """The goal of an F or U under a G that, in every prefix, means no more than the goal itself."""

    def waits(node: Formula) -> bool:
        return node.op in (Op.EVENTUALLY, Op.UNTIL) and not node.args[-1].temporal

    def without_waiting(node: Formula, args: list[Formula]) -> Formula:
        return args[-1] if waits(node) else rebuild(node, args)

    def safety(formula: Formula) -> DFA:
        return quantify(translate(Formula(Op.PREFIX, formula), _SMALL_DFA), Op.SAFETY)

    goals = [node.args[-1] for g in subformulas(body) if g.op is Op.ALWAYS for node in subformulas(g) if waits(node)]
    at_once = fold(body, without_waiting)
    try:
        return goals[0] if goals and _waits_positively(body) and safety(body).equivalent(safety(at_once)) else None
    except LimitError:
        return None


def _waits_positively(body: Formula) -> bool:
    negated = (node.args[0] for node in subformulas(body) if node.op in (Op.NOT, Op.IMPLIES))
    return not any(inner.op in (Op.EVENTUALLY, Op.UNTIL) for inner in subformulas(*negated))


def _constant(quantifier: Op, meaning: Formula) -> str | None:
    """What to say if a component does not depend on the trace at all."""
    try:
        dfa = quantify(translate(meaning, _SMALL_DFA), quantifier)
    except LimitError:
        return None
    after_a_step = {dfa.accepting[target] for row in dfa.edges for _, target in row}
    if len(after_a_step) > 1:
        return None
    operators = {node.op for node in subformulas(meaning)}
    if True in after_a_step:
        if quantifier is Op.GUARANTEE and operators & {Op.WEAK_NEXT, Op.WEAK_YESTERDAY}:
            return "holds on every trace. A weak X or Y is true of a one-step prefix; X[!] and Y[!] are strong."
        return "holds on every trace."
    if quantifier is Op.SAFETY and operators & {Op.NEXT, Op.YESTERDAY}:
        return "holds on no trace. A strong X or Y is false of a one-step prefix; WX and WY are weak."
    return "holds on no trace."
