"""Formulas to text. What `text` prints parses back to the same formula in every dialect but Spot's."""

from collections.abc import Collection, Container, Iterator, Mapping
from typing import NamedTuple

from mpviz.errors import InputError
from mpviz.logic.dialects import QUOTES, needs_quotes
from mpviz.logic.formula import QUANTIFIERS, Formula, Op, variables

Notation = Mapping[Op, str]

ASCII: Notation = {op: op.value for op in Op}
LYDIA: Notation = {**ASCII, Op.WEAK_NEXT: "X", Op.YESTERDAY: "Y"}
_ATOMS = {Op.SAFETY: "G", Op.GUARANTEE: "F", Op.RECURRENCE: "GF", Op.PERSISTENCE: "FG"}
_SIGNS = {Op.NOT: "¬", Op.AND: "∧", Op.OR: "∨", Op.IMPLIES: "→", Op.IFF: "↔", Op.TRUE: "⊤", Op.FALSE: "⊥"}
MATH: Notation = {**ASCII, **_SIGNS, Op.SAFETY: "∀", Op.GUARANTEE: "∃", Op.RECURRENCE: "∀∃", Op.PERSISTENCE: "∃∀"}
OBJECTIVE: Notation = {**ASCII, **_ATOMS}
OBJECTIVE_MATH: Notation = {**MATH, **_ATOMS}
_UNMISTAKABLE = {Op.LAST: "WX ⊥", Op.FIRST: "WY ⊥", Op.TRUE: "⊤", Op.FALSE: "⊥"}


class Piece(NamedTuple):
    """A bit of printed text. Its role is "name", "operator", "text", or "enter" or "leave" around a marked part."""

    role: str
    text: str = ""


_OPEN, _CLOSE, _SPACE = Piece("text", "("), Piece("text", ")"), Piece("text", " ")


def quote(name: str) -> str:
    return quoted(name) if needs_quotes(name) else name


def quoted(name: str) -> str:
    for left, right in QUOTES:
        if right not in name:
            return left + name + right
    raise InputError(f"the name {name!r} holds every kind of quote, so it cannot be written down")


def pieces(formula: Formula, notation: Notation = ASCII, marked: Container[Formula] = ()) -> Iterator[Piece]:
    """The formula from left to right. Every nested binary operator gets brackets, so precedence never matters."""
    objective = notation[Op.SAFETY] == "G"
    stack: list[Formula | Piece] = [formula]
    while stack:
        item = stack.pop()
        if isinstance(item, Piece):
            yield item
            continue
        if item in marked:
            yield Piece("enter")
            stack.append(Piece("leave"))
        operator = Piece("operator", notation[item.op])
        if item.op is Op.VAR:
            yield Piece("name", item.name)
        elif not item.args:
            yield operator
        elif item.op is Op.PREFIX:
            stack.append(item.arg)
        elif item.op is Op.GAME:
            stack += (
                (Piece("text", "⟧"), item.arg, Piece("text", "⟦")) if notation is OBJECTIVE_MATH else _tight(item.arg)
            )
        elif len(item.args) == 1:
            yield operator
            # `A(a)` reads best in a spec and `GF a` in an objective, where `G F a` would be one atom.
            if len(item.arg.args) > 1 or (item.op in QUANTIFIERS and not objective):
                stack += (_CLOSE, item.arg, _OPEN)
            else:
                stack += (item.arg,) if item.op is Op.NOT else (item.arg, _SPACE)
        else:
            for arg in reversed(item.args[1:]):
                stack += (*_tight(arg), _SPACE, operator, _SPACE)
            stack += _tight(item.args[0])


def _tight(formula: Formula) -> tuple[Formula | Piece, ...]:
    return (_CLOSE, formula, _OPEN) if len(formula.args) > 1 else (formula,)


def text(formula: Formula, notation: Notation = ASCII, width: int | None = None) -> str:
    """The formula as text, cut with … at `width` characters."""
    parts, length = [], 0
    for piece in pieces(formula, notation):
        parts.append(quote(piece.text) if piece.role == "name" else piece.text)
        length += len(parts[-1])
        if width is not None and length > width:
            return "".join(parts)[:width] + "…"
    return "".join(parts)


def text_among(formula: Formula, declared: Collection[str]) -> str:
    """Text that reads the same with these variables declared, though one that it lacks is named like a keyword."""
    clashes = {op: sign for op, sign in _UNMISTAKABLE.items() if op.value in declared}
    used = variables(formula) if clashes else []
    return text(formula, {**ASCII, **{op: sign for op, sign in clashes.items() if op.value not in used}})
