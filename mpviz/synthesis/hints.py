"""Likely mistakes in a spec that is nevertheless well formed."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from mpviz.automata.dfa import quantify, translate
from mpviz.errors import LimitError, MpvizError, closest
from mpviz.logic.formula import LOCAL, Formula, Op, atoms, conj, subformulas
from mpviz.logic.parser import Parsed, parse
from mpviz.logic.printing import text
from mpviz.output import Shown
from mpviz.synthesis.problem import Problem

_MOST_COMPONENTS = 40
_SMALL_FORMULA, _SMALL_DFA = 40, 100
_MOST_NAMES = 200


@dataclass(frozen=True)
class Hint:
    message: str

    def __str__(self) -> str:
        return self.message


class Hints(list[Hint], Shown):
    """A list of hints."""


def _short(formula: Formula) -> str:
    return text(formula, width=160)


def about_components(problem: Problem) -> Iterator[Hint]:
    for atom in islice(problem.components.values(), _MOST_COMPONENTS):
        body = atom.arg.arg if atom.arg.op is Op.PREFIX else None
        if body is not None and not body.temporal and any(node.op is Op.VAR for node in subformulas(body)):
            if atom.op in LOCAL:
                meant = Formula(Op.ALWAYS if atom.op is Op.SAFETY else Op.EVENTUALLY, body)
            else:
                meant = Formula(Op.EVENTUALLY, conj([body, Formula(Op.LAST)]))
            yield Hint(
                f"In LTLf+, {_short(atom)} only looks at step 0, because LTLf reads a prefix from its first step. "
                f"For later steps too, write {_short(Formula(atom.op, meant))}."
            )
        elif atom.arg.temporal and (verdict := _constant(atom)):
            yield Hint(f"{_short(atom)} {verdict}")


def _constant(atom: Formula) -> str | None:
    """What to say if a component does not depend on the trace at all."""
    if len(list(islice(subformulas(atom), _SMALL_FORMULA + 1))) > _SMALL_FORMULA:
        return None
    try:
        dfa = quantify(translate(atom.arg, _SMALL_DFA), atom.op)
    except LimitError:
        return None
    after_a_step = {dfa.accepting[target] for row in dfa.edges for _, target in row}
    if len(after_a_step) > 1:
        return None
    operators = {node.op for node in subformulas(atom)}
    if True in after_a_step:
        weak = atom.op is Op.GUARANTEE and operators & {Op.WEAK_NEXT, Op.WEAK_YESTERDAY}
        return (
            "holds on every trace."
            + " A weak X or Y is true of a one-step prefix; X[!] and Y[!] are strong." * bool(weak)
        )
    strong = atom.op is Op.SAFETY and operators & {Op.NEXT, Op.YESTERDAY}
    return "holds on no trace." + " A strong X or Y is false of a one-step prefix; WX and WY are weak." * bool(strong)


def about_names(used: Collection[str], declared: Sequence[str], side: str) -> Iterator[Hint]:
    """`declared` is the only list that was given, so a misspelt name silently went to the other `side`."""
    others = [name for name in used if name not in declared][:_MOST_NAMES]
    folded = {name.casefold(): name for name in declared}
    unused = [name for name in declared if name not in used][:_MOST_NAMES]
    for name in others:
        if match := folded.get(name.casefold()) or closest(name, unused) or _slip(name, declared[:_MOST_NAMES]):
            yield Hint(f"'{name}' is not declared, so it is an {side}. Did you mean '{match}'?")


def _slip(name: str, declared: Sequence[str]) -> str | None:
    """A declared name that differs by two swapped, one missing or one extra letter."""

    def shortened(word: str) -> set[str]:
        return {word[:i] + word[i + 1 :] for i in range(len(word) - 1) if word[i].isalpha()}

    swaps = {
        name[:i] + name[i + 1] + name[i] + name[i + 2 :] for i in range(len(name) - 1) if name[i : i + 2].isalpha()
    }
    for other in declared:
        if (len(other) > 2 and other in swaps) or (
            len(other) > 4 and (other in shortened(name) or name in shortened(other))
        ):
            return other
    return None


def about_constants(used: Collection[str]) -> Iterator[Hint]:
    for name in ("True", "TRUE", "False", "FALSE"):
        if name in used:
            yield Hint(f"'{name}' is a variable here. The constant is written {name.lower()}.")


def about_dialect(parsed: Parsed, kind: str, taken: str) -> Iterator[Hint]:
    other = "lydia" if taken == "paper" else "paper"
    try:
        theirs = parse(parsed.passage, kind, other, parsed.declared).formula
    except MpvizError:
        yield Hint(
            f'The text was read in the "{taken}" dialect, as {_short(parsed.formula)}; "{other}" would reject it.'
        )
        return
    if theirs is not parsed.formula:
        pairs = zip(atoms(parsed.formula), atoms(theirs))
        mine, theirs = next(((a, b) for a, b in pairs if a is not b), (parsed.formula, theirs))
        yield Hint(
            f'The "{taken}" dialect was used, which reads {_short(mine)}. The "{other}" dialect would read '
            f"{_short(theirs)}. Give dialect=, or write it as shown, to settle this."
        )
