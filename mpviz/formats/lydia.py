"""Formulas and names as LydiaSyft+ can read them."""

import re
import warnings
from pathlib import Path

from mpviz.formats.source import Source
from mpviz.logic.dialects import needs_quotes
from mpviz.logic.formula import (
    FALSE,
    PAST,
    QUANTIFIERS,
    TRUE,
    Formula,
    Op,
    conj,
    disj,
    fold,
    rebuild,
    subformulas,
)
from mpviz.logic.printing import quoted

LOGIC_OF_SUFFIX = {".ltlfplus": "ltlf", ".ppltlplus": "ppltl", ".ppltlfplus": "ppltl", ".ltlf": "ltlf"}


def respelled(formula: Formula) -> Formula:
    """The same formula, in the operators that LydiaSyft+ has."""

    def rule(node: Formula, args: list[Formula]) -> Formula:
        match node.op:
            case Op.WRITTEN | Op.COMPARISON:
                return args[0]
            case Op.WEAK_NEXT if (advanced := _advanced(args[0])) is not None:
                return disj([Formula(Op.WEAK_NEXT, FALSE), advanced])
            case Op.LAST:
                return Formula(Op.WEAK_NEXT, FALSE)
            case Op.FIRST:
                return Formula(Op.WEAK_YESTERDAY, FALSE)
            case Op.XOR:
                return Formula(Op.NOT, Formula(Op.IFF, *args))
            case Op.WEAK_UNTIL:
                return Formula(Op.RELEASE, args[1], disj(args))
            case Op.STRONG_RELEASE:
                return Formula(Op.UNTIL, args[1], conj(args))
        return rebuild(node, args)

    return fold(formula, rule)


def _advanced(formula: Formula) -> Formula | None:
    """What a formula about this step and the last, such as `x = prev(x) + 1`, says one step earlier."""
    earlier = [node for node in subformulas(formula) if node.op in PAST] if formula.past and not formula.future else []
    if not earlier or any(node.op is not Op.YESTERDAY or node.arg.past for node in earlier):
        return None

    def rule(node: Formula, args: list[Formula]) -> Formula:
        if node.op in (Op.VAR, Op.YESTERDAY):
            return Formula(Op.WEAK_NEXT, node) if node.op is Op.VAR else node.arg
        return rebuild(node, args)

    return fold(formula, rule, PAST)


def spelling(name: str) -> str:
    bare = re.fullmatch("[a-z_][a-z0-9_]*", name) and not needs_quotes(name) and name != "end"
    return name if bare else quoted(name)


def quantified(formula: Formula) -> Formula:
    """LydiaSyft+ has no constant outside a component."""
    return fold(
        formula,
        lambda node, args: rebuild(node, args) if args else Formula(Op.SAFETY, node) if node in (TRUE, FALSE) else node,
        QUANTIFIERS,
    )


def warn_if_misread(path: Path, formula: Formula, source: Source) -> None:
    split = sorted(name for name in source.declared if re.search(r'[\s:"]', name))
    if split:
        cause = (
            f"it splits .part lines at spaces and colons, and has no other quotes: rename {', '.join(map(repr, split))}"
        )
    elif source.logic != LOGIC_OF_SUFFIX[path.suffix.lower()] or (formula.future and formula.past):
        cause = "this spec has operators of another logic than the extension says"
    else:
        return
    warnings.warn(f"mpviz reads {path.name} back, but LydiaSyft+ would misread it, as {cause}", stacklevel=5)
