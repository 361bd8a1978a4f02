"""Formulas to text. What `text` prints parses back to the same formula, given the same declarations."""

import re
from collections.abc import Collection, Container, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from mpviz.errors import InputError
from mpviz.logic.bounds import STEPS, rolled_up
from mpviz.logic.dialects import QUOTES, UNARY_WORD, needs_quotes
from mpviz.logic.formula import QUANTIFIERS, Formula, Op, Written, variables

Notation = Mapping[Op, str]

PLAIN: Notation = {op: op.value for op in Op}
ASCII: Notation = {op: op.value for op in Op if op is not Op.BUS}
PARSABLE: Notation = {op: op.value for op in ASCII if op is not Op.TEXT}
LYDIA: Notation = {**PARSABLE, Op.WEAK_NEXT: "X", Op.YESTERDAY: "Y"}
_ATOMS = {Op.SAFETY: "G", Op.GUARANTEE: "F", Op.RECURRENCE: "GF", Op.PERSISTENCE: "FG"}
_SIGNS = {Op.NOT: "¬", Op.AND: "∧", Op.OR: "∨", Op.IMPLIES: "→", Op.IFF: "↔", Op.TRUE: "⊤", Op.FALSE: "⊥"}
MATH: Notation = {**PLAIN, **_SIGNS, Op.SAFETY: "∀", Op.GUARANTEE: "∃", Op.RECURRENCE: "∀∃", Op.PERSISTENCE: "∃∀"}
OBJECTIVE: Notation = {**ASCII, **_ATOMS}
OBJECTIVE_MATH: Notation = {**MATH, **_ATOMS}
_MATH_SIGNS = {"<=": "≤", ">=": "≥", "!=": "≠", "in": "∈", "-": "−", "*": "·"}
_LEVELS = {Op.COMPARE: 1, Op.IN: 1, Op.PLUS: 2, Op.MINUS: 2, Op.TIMES: 3, Op.DIVIDE: 3, Op.MODULO: 3, Op.NEGATIVE: 4}
_PRIMARY = frozenset({Op.NUMBER, Op.PRIME, Op.INDEX, Op.CALL, Op.SET, Op.RANGE, Op.FOR, Op.IF})
_UNMISTAKABLE = {Op.LAST: "WX ⊥", Op.FIRST: "WY ⊥", Op.TRUE: "⊤", Op.FALSE: "⊥"}


class Piece(NamedTuple):
    """Its role is "name", "value" (a name with no quotes), "operator", "text", or "enter" or "leave" around a mark."""

    role: str
    text: str = ""


Items = list[Formula | Piece]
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
    stack: list[Formula | Piece] = [formula]
    while stack:
        item = stack.pop()
        if isinstance(item, Piece):
            yield item
            continue
        if item in marked:
            yield Piece("enter")
            stack.append(Piece("leave"))
        item = _shown(item, notation)
        if item.op is Op.VAR:
            yield Piece("name", item.name)
        elif item.op is Op.TEXT:
            yield from (Piece("value", word) for word in re.findall(r"\S+\s*", item.name))  # so that it can be cut
        else:
            stack += reversed((_term if item.op in _LEVELS or item.op in _PRIMARY else _operation)(item, notation))


def _shown(formula: Formula, notation: Notation) -> Formula:
    """As it was typed. In a picture, a long nest of steps gets its bounds back too."""
    while formula.op in (Op.WRITTEN, Op.COMPARISON, Op.BUS):
        formula = formula.typed if isinstance(formula, Written) and formula.typed.op in notation else formula.arg
    return (notation is MATH and rolled_up(formula, 2)) or formula  # `a | X a` and `X X a` are as short


def _operation(item: Formula, notation: Notation) -> Items:
    def tight(formula: Formula) -> Items:
        return [_OPEN, formula, _CLOSE] if _level(_shown(formula, notation)) < 0 else [formula]

    operator: Items = [Piece("operator", notation[item.op])]
    if item.op is Op.BOUNDED:
        operator, item = _bounded(item), item.arg
    if item.op is Op.PREFIX:
        return [item.arg]
    if item.op is Op.GAME:
        return [Piece("text", "⟦"), item.arg, Piece("text", "⟧")] if notation is OBJECTIVE_MATH else tight(item.arg)
    if len(item.args) != 1:
        return _joined(map(tight, item.args), [_SPACE, *operator, _SPACE]) or operator
    # `A(a)` reads best in a spec and `GF a` in an objective, where `G F a` would be one atom.
    level = _level(_shown(item.arg, notation))
    if level < 0 or level == _LEVELS[Op.COMPARE] or (item.op in QUANTIFIERS and notation[Op.SAFETY] != "G"):
        return [*operator, _OPEN, item.arg, _CLOSE]
    return [*operator, item.arg] if item.op is Op.NOT else [*operator, _SPACE, item.arg]


def _bounded(item: Formula) -> Items:
    op, low, high = item.arg.op, item.args[1], item.args[2:]
    letter, strong = op.value.removesuffix("[!]"), op.value.endswith("[!]") or item.name == "!"
    steps: Items = [low] if op in STEPS else [low, Piece("text", ".."), *high]
    return [Piece("operator", letter), Piece("text", "["), *steps, Piece("text", "!" * strong + "]")]


def _term(item: Formula, notation: Notation) -> Items:
    def sign(text: str) -> Piece:
        return Piece("operator", _MATH_SIGNS.get(text, text) if notation is MATH else text)

    def above(level: int, term: Formula) -> Items:
        if term.op is Op.VAR and UNARY_WORD.fullmatch(term.name):  # as OFF, which needs no quotes here
            return [Piece("value", term.name)]
        return [term] if _level(term) > level else [_OPEN, term, _CLOSE]

    args, comma = item.args, [Piece("text", ", ")]
    match item.op:
        case Op.NUMBER:
            return [Piece("text", item.name)]
        case Op.NEGATIVE:
            return [sign("-"), *above(4, item.arg)]
        case Op.PRIME:
            return [*above(4, item.arg), Piece("text", "′" if notation is MATH else "'")]
        case Op.INDEX:
            return [*above(4, item.arg), Piece("text", "["), args[1], Piece("text", "]")]
        case Op.RANGE:
            return [*above(1, args[0]), Piece("text", ".."), *above(1, args[1])]
        case Op.SET:
            return [Piece("text", "{"), *_joined((above(1, arg) for arg in args), comma), Piece("text", "}")]
        case Op.FOR:
            return [Piece("text", "for "), args[0], Piece("text", " in "), args[1]]
        case Op.IF:
            return [Piece("text", "if "), item.arg]
        case Op.CALL:
            separator = [_SPACE] if args[1:] and args[1].op is Op.FOR else comma
            return [Piece("value", item.name), _OPEN, *_joined(([arg] for arg in args), separator), _CLOSE]
    level, signs = _LEVELS[item.op], item.name.split() or [item.op.value]
    rest = ([_SPACE, sign(text), _SPACE, *above(level, arg)] for text, arg in zip(signs, args[1:]))
    return [*above(max(level - 1, 1), args[0]), *_joined(rest, [])]


def _level(formula: Formula) -> int:
    """How tightly its text holds together: -1 for a binary operator on formulas, and 0 for a unary one."""
    formula = formula.arg if formula.op is Op.BOUNDED else formula
    if formula.op in _PRIMARY or not formula.args:
        return 5
    return _LEVELS.get(formula.op, -1 if len(formula.args) > 1 else 0)


def _joined(groups: Iterable[Items], separator: Sequence[Formula | Piece]) -> Items:
    return [item for group in groups for item in (*separator, *group)][len(separator) :]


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
    return text(formula, {**PARSABLE, **{op: sign for op, sign in clashes.items() if op.value not in used}})
