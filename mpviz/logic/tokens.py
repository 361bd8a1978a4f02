"""Text to tokens: every spelling of every operator, and the three dialects."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

from mpviz.errors import ParseError
from mpviz.logic.formula import Op


class Dialect(NamedTuple):
    bare_x: Op
    bare_y: Op
    binding: Mapping[Op, int]  # higher binds tighter
    rightward: frozenset[Op]
    runs_on: bool = False


_LOOSE = {Op.IFF: 1, Op.IMPLIES: 2, Op.XOR: 3, Op.OR: 6, Op.AND: 7}
_TEMPORAL = (Op.UNTIL, Op.SINCE, Op.WEAK_UNTIL, Op.RELEASE, Op.STRONG_RELEASE)
_TEXTBOOK = _LOOSE | dict.fromkeys(_TEMPORAL, 8), frozenset({Op.IMPLIES, *_TEMPORAL})
_LYDIA = _LOOSE | dict(zip(_TEMPORAL, (4, 4, 4, 5, 5))), frozenset({Op.IMPLIES})
DIALECTS = {
    "paper": Dialect(Op.WEAK_NEXT, Op.WEAK_YESTERDAY, *_TEXTBOOK),
    "lydia": Dialect(Op.WEAK_NEXT, Op.YESTERDAY, *_LYDIA, runs_on=True),
    "ltlf2dfa": Dialect(Op.NEXT, Op.YESTERDAY, *_TEXTBOOK),
}

_SPELLINGS = {
    ("NOT", Op.NOT): "! ~ ¬",
    ("BOOLEAN", Op.AND): "& && ∧",
    ("BOOLEAN", Op.OR): "| || ∨",
    ("BOOLEAN", Op.IMPLIES): "-> => → ⇒ ⟶ ⟹",
    ("BOOLEAN", Op.IFF): "<-> <=> ↔ ⇔ ⟷ ⟺",
    ("BOOLEAN", Op.XOR): "xor ^ ⊕",
    ("CONSTANT", Op.TRUE): "true tt ⊤",
    ("CONSTANT", Op.FALSE): "false ff ⊥",
    ("END", Op.LAST): "last",
    ("END", Op.FIRST): "first start",
    ("TEMPORAL", Op.UNTIL): "U",
    ("TEMPORAL", Op.RELEASE): "R V",
    ("TEMPORAL", Op.WEAK_UNTIL): "W",
    ("TEMPORAL", Op.STRONG_RELEASE): "M",
    ("TEMPORAL", Op.SINCE): "S",
    ("QUANTIFIER", Op.SAFETY): "∀",
    ("QUANTIFIER", Op.GUARANTEE): "∃",
    ("QUANTIFIER", Op.RECURRENCE): "∀∃",
    ("QUANTIFIER", Op.PERSISTENCE): "∃∀",
    ("_OPEN", Op.VAR): "(",
    ("_CLOSE", Op.VAR): ")",
}
_MEANING = {spelling: meaning for meaning, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_SPEC_QUANTIFIERS = {"A": Op.SAFETY, "E": Op.GUARANTEE, "AE": Op.RECURRENCE, "EA": Op.PERSISTENCE}
_OBJECTIVE_QUANTIFIERS = {"G": Op.SAFETY, "F": Op.GUARANTEE, "GF": Op.RECURRENCE, "FG": Op.PERSISTENCE}

QUOTES = (('"', '"'), ("'", "'"), ("“", "”"), ("‘", "’"), ("„", "“"), ("”", "”"))
QUOTED = "|".join(f"{left}[^{right}\r\n]*{right}" for left, right in QUOTES)
SPACE = r"\s\u200b\ufeff"
_SYMBOLS = sorted((spelling for spelling in _MEANING if not spelling.isalpha()), key=len, reverse=True)
_WORD = rf"(?:[A-Za-z0-9_]|[^\x00-\x7f{SPACE}“”‘’„{''.join(s for s in _SYMBOLS if not s.isascii())}])+"
_SKIPPED = rf"(?:[{SPACE}]+|#[^\n]*)*+"
_TOKEN = re.compile(
    rf"{_SKIPPED}(?:(?P<symbol>∀\s*∃|∃\s*∀|{'|'.join(map(re.escape, _SYMBOLS))})"
    rf"|(?P<word>{_WORD})(?P<strong>\s*\[\s*!\s*\])?|(?P<quoted>{QUOTED})|(?P<stray>.)|\Z)"
)
_UNARY = re.compile(r"W?[XY]|[FGOH]")
_UNARY_WORD = re.compile(f"(?:{_UNARY.pattern})++")
_COMPONENT_AHEAD = re.compile(rf"(?:{_SKIPPED}[(!~¬])*+{_SKIPPED}(?:[∀∃]|(?:AE|EA|A|E)\b{_SKIPPED}[\w(!~¬\"'“‘])")
_SECOND_LETTER = re.compile(r"\s*([FG])\b")
_STRAY = {
    **dict.fromkeys("\"'“‘„”", "this quote is not closed on its line"),
    **dict.fromkeys("-–—−", "an implication is written '->', and a name with a dash needs quotes"),
    **dict.fromkeys("<>=", "arrows are written '->' and '<->'"),
    **dict.fromkeys("[]{}", "group with round brackets; the strong next is written 'X[!]'"),
    **dict.fromkeys(",;*", "join formulas with '&'"),
    "+": "'or' is written '|'",
    "/": "write '&' and '|' for 'and' and 'or', and start a comment with '#'",
    "\\": "write '&' and '|' for 'and' and 'or'; LaTeX is not read",
    ".": "a name with a dot needs quotes",
}


class Token(NamedTuple):
    type: str  # a terminal of the grammar
    op: Op
    text: str
    position: int
    dialect: Dialect


@lru_cache(maxsize=4096)
def needs_quotes(name: str) -> bool:
    plain = unicodedata.normalize("NFKC", name)
    reserved = plain in _MEANING or _UNARY_WORD.fullmatch(plain) is not None
    return reserved or not name.isidentifier() or re.fullmatch(_WORD, name) is None


class Tokenizer:
    """Splits a text, keeping track of whether it is inside a component, where `A` and `E` are only names."""

    def __init__(self, text: str, dialect: Dialect, kind: str, source: str | None) -> None:
        self._text, self._dialect, self._source = text, dialect, source
        self._quantifiers = _OBJECTIVE_QUANTIFIERS if kind == "objective" else _SPEC_QUANTIFIERS
        self._component_depth = -1 if kind == "component" else None
        self._running_on = False
        self._cursor = 0
        self.open_brackets: list[int] = []

    @property
    def in_component(self) -> bool:
        return self._component_depth is not None

    def __iter__(self) -> Iterator[Token]:
        while (match := _TOKEN.match(self._text, self._cursor)) and match.lastgroup:
            self._cursor = match.end()
            if symbol := match["symbol"]:
                kind, op = _MEANING.get(symbol) or _MEANING["".join(symbol.split())]
                yield self._token(kind, op, symbol, match.start("symbol"))
            elif match["word"]:
                yield from self._word(match)
            elif quoted := match["quoted"]:
                if len(quoted) == 2:
                    raise self._error("a name cannot be empty", match.start("quoted"))
                yield self._token("NAME", Op.VAR, unicodedata.normalize("NFC", quoted[1:-1]), match.start("quoted"))
            else:
                raise self._stray(match.start("stray"))

    def _word(self, match: re.Match[str]) -> Iterator[Token]:
        word, start = match["word"], match.start("word")
        plain = word if word.isascii() else unicodedata.normalize("NFKC", word)  # a PDF's 𝖦 is G
        unary = _UNARY.findall(plain) if _UNARY_WORD.fullmatch(plain) else []
        if match["strong"] and unary[-1:] not in (["X"], ["Y"]):
            raise self._error("'[!]' can only follow X or Y", match.start("strong"))
        if not self.in_component and plain in self._quantifiers:
            second = _SECOND_LETTER.match(self._text, self._cursor)
            if second and plain + second[1] in self._quantifiers:  # `G F a`
                plain, self._cursor = plain + second[1], second.end()
            yield self._token("QUANTIFIER", self._quantifiers[plain], plain, start)
        elif plain in _MEANING:
            yield self._token(*_MEANING[plain], word, start)
        elif unary:
            bare = {"X": self._dialect.bare_x, "Y": self._dialect.bare_y}
            unary[-1] += "[!]" if match["strong"] else ""
            for letter in unary:
                yield self._token("UNARY", bare.get(letter) or Op(letter), letter, start)
                start += len(letter)
        elif word.isidentifier():
            yield self._token("NAME", Op.VAR, unicodedata.normalize("NFC", word), start)
        elif word[0].isdigit():
            raise self._error("a name cannot start with a digit, unless quoted; constants are true and false", start)
        else:
            bad = next(i for i, c in enumerate(word) if not ("a" * (i > 0) + c).isidentifier())
            raise self._stray(start + bad)

    def _token(self, kind: str, op: Op, text: str, position: int) -> Token:
        depth = len(self.open_brackets)
        if kind == "_OPEN":
            self.open_brackets.append(position)
        elif kind == "_CLOSE":
            if not depth:
                raise self._error("this ')' has no matching '('", position)
            self.open_brackets.pop()
            if depth == self._component_depth:
                self._component_depth = None
        elif kind == "QUANTIFIER" and not self.in_component:
            self._component_depth, self._running_on = depth, False
        elif depth == self._component_depth:
            if kind == "TEMPORAL" and self._dialect.runs_on:
                kind, self._running_on = "RUN_ON", True
            elif self._running_on and op in (Op.AND, Op.OR) and not _COMPONENT_AHEAD.match(self._text, self._cursor):
                kind = "RUN_ON"
            elif kind == "BOOLEAN":
                self._component_depth = None
        return Token(kind, op, text, position, self._dialect)

    def _stray(self, position: int) -> ParseError:
        character = self._text[position]
        shown = f"'{character}'" if character.isprintable() else f"U+{ord(character):04X}"
        advice = _STRAY.get(character, "a name that contains it needs quotes")
        return self._error(f"unexpected character {shown}: {advice}", position)

    def _error(self, cause: str, position: int) -> ParseError:
        return ParseError(cause, self._text, position, self._source)
