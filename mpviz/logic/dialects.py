"""Every spelling of every operator, and the dialects in which other tools write formulas."""

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from mpviz.logic.formula import Op

Meaning = tuple[str, Op]  # a terminal of the grammar, and the operator


def _meanings(table: Mapping[Meaning, str]) -> dict[str, Meaning]:
    return {spelling: meaning for meaning, spellings in table.items() for spelling in spellings.split()}


_EVERYWHERE = _meanings(
    {
        ("NOT", Op.NOT): "! ~ ¬",
        ("BOOLEAN", Op.AND): "& && ∧ /\\",
        ("BOOLEAN", Op.OR): "| || ∨ \\/",
        ("BOOLEAN", Op.IMPLIES): "-> --> => → ⇒ ⟶ ⟹",
        ("BOOLEAN", Op.IFF): "<-> <--> <=> ↔ ⇔ ⟷ ⟺",
        ("BOOLEAN", Op.XOR): "xor ^ ⊕",
        ("CONSTANT", Op.TRUE): "true ⊤",
        ("CONSTANT", Op.FALSE): "false ⊥",
        ("UNARY", Op.ALWAYS): "[] □ ◻ ⬜",
        ("UNARY", Op.EVENTUALLY): "<> ◇ ◊ ⋄ ♢",
        ("UNARY", Op.WEAK_NEXT): "○ ◯",  # as a bare X
        ("TEMPORAL", Op.UNTIL): "U",
        ("TEMPORAL", Op.RELEASE): "R V",
        ("TEMPORAL", Op.WEAK_UNTIL): "W",
        ("TEMPORAL", Op.STRONG_RELEASE): "M",
        ("QUANTIFIER", Op.SAFETY): "∀",
        ("QUANTIFIER", Op.GUARANTEE): "∃",
        ("QUANTIFIER", Op.RECURRENCE): "∀∃",
        ("QUANTIFIER", Op.PERSISTENCE): "∃∀",
        ("OPEN", Op.VAR): "(",
        ("CLOSE", Op.VAR): ")",
    }
)
_OURS = _EVERYWHERE | _meanings(
    {
        ("CONSTANT", Op.TRUE): "tt",
        ("CONSTANT", Op.FALSE): "ff",
        ("END", Op.LAST): "last",
        ("END", Op.FIRST): "first start",
        ("TEMPORAL", Op.SINCE): "S",
        ("COMPARE", Op.COMPARE): "= == != < <= > >= ≠ ≤ ≥",
        ("IN", Op.IN): "∈",
        ("PLUS", Op.PLUS): "+",
        ("MINUS", Op.MINUS): "- −",
        ("TIMES", Op.TIMES): "* ×",
        ("TIMES", Op.DIVIDE): "/",
        ("TIMES", Op.MODULO): "%",
        ("DOTS", Op.RANGE): "..",
        ("COMMA", Op.SET): ",",
        ("LSQB", Op.INDEX): "[",
        ("RSQB", Op.INDEX): "]",
        ("LBRACE", Op.SET): "{",
        ("RBRACE", Op.SET): "}",
    }
)
_SPOTS = _EVERYWHERE | _meanings(
    {
        ("BOOLEAN", Op.AND): "* ∩",
        ("BOOLEAN", Op.OR): "+ ∪",
        ("CONSTANT", Op.TRUE): "1",
        ("CONSTANT", Op.FALSE): "0",
        ("UNARY", Op.WEAK_NEXT): "()",
        ("UNARY", Op.NEXT): "Ⓧ",
    }
)


class Dialect(NamedTuple):
    bare_x: Op
    bare_y: Op
    binding: Mapping[Op, int]  # higher binds tighter
    rightward: frozenset[Op]
    spellings: Mapping[str, Meaning] = _OURS
    any_case: tuple[str, ...] = ()  # keywords whose case is ignored
    runs_on: bool = False
    glued: bool = False  # `GFa` is `G F a`, and there are no past operators


_LOOSE = {Op.IFF: 1, Op.IMPLIES: 2, Op.XOR: 3, Op.OR: 6, Op.AND: 7}
_TEMPORAL = (Op.UNTIL, Op.SINCE, Op.WEAK_UNTIL, Op.RELEASE, Op.STRONG_RELEASE)
_TEXTBOOK = _LOOSE | dict.fromkeys(_TEMPORAL, 8), frozenset({Op.IMPLIES, *_TEMPORAL})
_LYDIA = _LOOSE | dict(zip(_TEMPORAL, (4, 4, 4, 5, 5))), frozenset({Op.IMPLIES})
_SPOT = _TEXTBOOK[0] | {Op.IFF: 2, Op.OR: 3, Op.XOR: 4}, _TEXTBOOK[1] | {Op.IFF}
DIALECTS = {
    "paper": Dialect(Op.WEAK_NEXT, Op.WEAK_YESTERDAY, *_TEXTBOOK),
    "lydia": Dialect(Op.WEAK_NEXT, Op.YESTERDAY, *_LYDIA, runs_on=True),
    "ltlf2dfa": Dialect(Op.NEXT, Op.YESTERDAY, *_TEXTBOOK, any_case=("true", "false", "last")),
    "spot": Dialect(Op.WEAK_NEXT, Op.WEAK_YESTERDAY, *_SPOT, _SPOTS, any_case=("true", "false"), glued=True),
}
# Words that LydiaSyft+ does not reserve in each logic, and that would have no meaning for us there either.
LYDIA_NAMES = {"ltlf": frozenset({"first", "start", "xor"}), "ppltl": frozenset({"last", "xor"})}

SPEC_QUANTIFIERS = {"A": Op.SAFETY, "E": Op.GUARANTEE, "AE": Op.RECURRENCE, "EA": Op.PERSISTENCE}
OBJECTIVE_QUANTIFIERS = {"G": Op.SAFETY, "F": Op.GUARANTEE, "GF": Op.RECURRENCE, "FG": Op.PERSISTENCE}
WORDS_AFTER_AN_OPERAND = {"in": ("IN", Op.IN), "for": ("FOR", Op.FOR), "if": ("IF", Op.IF)}
FUNCTIONS = ("all", "any", "count", "sum", "prod", "min", "max", "next", "prev")
UNARY = re.compile(r"W?[XY]|[FGOH]")
UNARY_WORD = re.compile(f"(?:{UNARY.pattern})++")

QUOTES = (('"', '"'), ("'", "'"), ("“", "”"), ("‘", "’"), ("„", "“"), ("”", "”"))
QUOTED = "|".join(f"{left}[^{right}\r\n]*{right}" for left, right in QUOTES)
SPACE = r"\s\u200b\ufeff"
INDEX = r"(?:\[[0-9]+\])"  # as in v[0], which is one name
_SIGNS = "".join(sign for sign in _OURS | _SPOTS if not sign.isascii())
WORD = rf"(?:[A-Za-z0-9_]++|[^\x00-\x7f{SPACE}“”‘’„{_SIGNS}])++"


_NUMBERED = re.compile(r"[A-Za-z_]+[0-9_][A-Za-z0-9_]*")  # no keyword is like this


@lru_cache(maxsize=4096)
def needs_quotes(name: str) -> bool:
    name = (
        re.sub(f"(?<=.){INDEX}+$", "", name)
        if name.endswith("]") and not re.match(r"(AE|EA|A|E|w[XY])\[", name)
        else name
    )
    if _NUMBERED.fullmatch(name):
        return False
    plain = unicodedata.normalize("NFKC", name)
    reserved = plain in _OURS or plain.lower() in DIALECTS["ltlf2dfa"].any_case or UNARY_WORD.fullmatch(plain)
    return bool(reserved) or not name.isidentifier() or re.fullmatch(WORD, name) is None
