"""Text to tokens. Whether a word is a keyword depends on the dialect, on the declared names, and on its place."""

import re
import unicodedata
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from functools import cache
from typing import NamedTuple

from mpviz.budget import limits
from mpviz.errors import ParseError
from mpviz.logic.dialects import (
    DIALECTS,
    FUNCTIONS,
    INDEX,
    OBJECTIVE_QUANTIFIERS,
    QUOTED,
    SPACE,
    SPEC_QUANTIFIERS,
    UNARY,
    UNARY_WORD,
    WORD,
    WORDS_AFTER_AN_OPERAND,
    Dialect,
)
from mpviz.logic.formula import Op
from mpviz.logic.mistakes import stray
from mpviz.logic.snippet import Snippet
from mpviz.logic.windows import Window, window_at

OPERAND_ENDS = frozenset({"NAME", "CONSTANT", "END", "CLOSE", "NUMBER", "PRIME", "RSQB", "RBRACE", "QUANTIFIED"})
CLOSERS = {"(": ")", "[": "]", "{": "}"}

_OPERAND_STARTS = ("NAME", "CONSTANT", "END", "NOT", "UNARY", "QUANTIFIER", "OPEN")
_BIG = (("FUNCTION", "all"), ("FUNCTION", "any"))
_MOST_DIGITS = 100
_PRIMES = "'’′"
_CALL = re.compile(r"\s*\(")

_SKIPPED = rf"(?:[{SPACE}]+|#[^\n]*)*+"
_COMPONENT_AHEAD = re.compile(rf"(?:{_SKIPPED}[(!~¬])*+{_SKIPPED}(?:[∀∃]|(?:AE|EA|A|E)\b{_SKIPPED}[\w(!~¬\"'“‘])")
_USUAL_START = re.compile(r"[ \n(!]*+(?:(?P<quantifier>AE|EA|A|E)\(|[FGX]{1,2}(?:\(| [(!a-z]))")
_SECOND_LETTER = re.compile(r"\s*(?:([FG])\b|(\[\]|[□◻⬜])|(<>|[◇◊⋄♢]))")
_INDICES = re.compile(f"{INDEX}*+")
_VALUE = re.compile(r"\s*=\s*([01])")  # Wring's a=0, which Spot reads
_OVERLINES = ("\u0305", "\u0304")


class Token(NamedTuple):
    type: str  # a terminal of the grammar
    op: Op
    text: str
    position: int
    end: int
    dialect: Dialect
    window: Window | None = None


@cache
def _pattern(name: str) -> re.Pattern[str]:
    dialect = DIALECTS[name]
    symbols = sorted((spelling for spelling in dialect.spellings if not spelling.isalnum()), key=len, reverse=True)
    skipped = rf"(?:[{SPACE}]+|#[^\n]*|/\*(?s:.*?)\*/)*+" if dialect.glued else _SKIPPED
    word = rf"(?:{WORD}|\.)++" if dialect.glued else WORD
    quoted = rf'"(?:[^"\\\n]|\\.)*+"|{QUOTED}' if dialect.glued else QUOTED
    return re.compile(
        rf"{skipped}(?:(?P<symbol>∀\s*∃|∃\s*∀|{'|'.join(map(re.escape, symbols))})"
        rf"|(?P<word>{word})|(?P<quoted>{quoted})|(?P<stray>.)|\Z)"
    )


class Tokenizer:
    """Splits a snippet, keeping track of whether it is inside a component, where `A` and `E` are only names.

    A word of `declared` is a name wherever a name can stand, even if it is also a keyword.
    """

    def __init__(
        self, snippet: Snippet, dialect: str, kind: str, declared: Collection[str], defined: Mapping[str, bool]
    ) -> None:
        self._snippet, self._dialect, self._declared = snippet, DIALECTS[dialect], declared
        self._defined = defined
        if kind == "ltl":
            self._dialect = self._dialect._replace(bare_x=Op.LTL_NEXT)
        self._text, self._cursor, self._end = snippet.text, snippet.start, snippet.end
        self._match = _pattern(dialect).match
        self._quantifiers = OBJECTIVE_QUANTIFIERS if kind == "objective" else SPEC_QUANTIFIERS
        self._component_depth = None if kind in ("spec", "objective") else -1
        self._running_on = self._after_operand = False
        self._is_quoted: dict[str, bool] = {}
        self.open_brackets: list[int] = []

    @property
    def in_component(self) -> bool:
        return self._component_depth is not None

    def __iter__(self) -> Iterator[Token]:
        spellings = self._dialect.spellings
        while (match := self._match(self._text, self._cursor, self._end)) and (group := match.lastgroup):
            text, start, self._cursor = match[group], match.start(group), match.end()
            if text[0] in _PRIMES and self._after_operand and start == match.start() and not self._dialect.glued:
                self._cursor = start + 1
                yield self._token("PRIME", Op.PRIME, "'", start)
            elif group == "symbol" and self._text.startswith(("- >", "//", "/*"), start):
                raise self._error(stray(self._text, start), start)
            elif group == "symbol":
                kind, op = spellings.get(text) or spellings["".join(text.split())]
                if kind == "UNARY" and not self.in_component and op.value in self._quantifiers:
                    yield self._quantifier(op.value, start)
                else:
                    yield self._token(kind, self._dialect.bare_x if op is Op.WEAK_NEXT else op, text, start)
            elif group == "word":
                yield from self._word(text, start)
            elif group == "quoted":
                if len(text) == 2:
                    raise self._error("a name cannot be empty", start)
                escapes = self._dialect.glued and text[0] == '"'
                yield from self._name(re.sub(r'\\(["\\])', r"\1", text[1:-1]) if escapes else text[1:-1], start)
            else:
                raise self._error(stray(self._text, start), start)

    def _word(self, word: str, start: int) -> Iterator[Token]:
        dialect = self._dialect
        plain = word if word.isascii() else unicodedata.normalize("NFKC", word)  # a PDF's 𝖦 is G
        if not self.in_component and plain in self._quantifiers:
            yield self._quantifier(plain, start)
            return
        meaning = dialect.spellings.get(plain.lower() if plain.lower() in dialect.any_case else plain)
        if self._is_array(word):
            yield from self._bare_name(word, start)
        elif token := not dialect.glued and self._of_a_term(word, start):
            yield token
        elif meaning and not self._is_declared(word, meaning[0]):
            yield (
                self._bounded(*meaning, word, start) if meaning[0] == "TEMPORAL" else self._token(*meaning, word, start)
            )
        elif dialect.glued and (operator := self._glued_operator(plain)):
            self._cursor = start + 1
            if operator in dialect.spellings:
                yield self._token(*dialect.spellings[operator], operator, start)
            else:
                yield self._unary(operator, start, last=True)
        elif not dialect.glued and self._is_unary(plain, start):
            letters = UNARY.findall(plain.replace("w", "W"))
            for number, letter in enumerate(letters, 1):
                yield self._unary(letter, start, last=number == len(letters))
                start += len(letter)
        else:
            yield from self._bare_name(word, start)

    def _is_array(self, word: str) -> bool:
        if not self._text.startswith("[", self._cursor):
            return False
        indexed = self._indexed(word)
        if indexed != word and indexed in self._declared:
            return True
        return not self._after_operand and word in self._declared and f"{word}[0]" in self._declared

    def _of_a_term(self, word: str, start: int) -> Token | None:
        """These words are keywords only where a name would be a mistake, so none is reserved."""
        if word.isascii() and word.isdigit():
            if len(word) > _MOST_DIGITS:
                raise self._error(f"a number has at most {_MOST_DIGITS} digits", start)
            return self._token("NUMBER", Op.NUMBER, str(int(word)), start)
        if self._after_operand:
            return self._token(*WORDS_AFTER_AN_OPERAND[word], word, start) if word in WORDS_AFTER_AN_OPERAND else None
        if self._defined.get(word) and not self.in_component:
            return self._token("QUANTIFIED", Op.VAR, word, start)
        if (word in FUNCTIONS or word in self._defined) and _CALL.match(self._text, self._cursor, self._end):
            return self._token("FUNCTION", Op.CALL, word, start)
        if word == "PREV" and self._operand_follows(word, start) and not self._text.startswith("[", self._cursor):
            return self._token("UNARY", Op.YESTERDAY, word, start)
        return None

    def _quantifier(self, word: str, start: int) -> Token:
        if second := _SECOND_LETTER.match(self._text, self._cursor, self._end):
            joined = word + (second[1] or ("G" if second[2] else "F"))
            if joined in self._quantifiers:  # `G F a`
                word, self._cursor = joined, second.end()
        return self._token("QUANTIFIER", self._quantifiers[word], word, start)

    def _is_declared(self, word: str, kind: str) -> bool:
        """Whether a constant or a binary operator is a variable here."""
        if word not in self._declared or self._after_operand:
            return False
        if kind in ("BOOLEAN", "TEMPORAL"):
            return True
        if word not in self._is_quoted:  # a text that quotes the variable keeps the bare word for the keyword
            self._is_quoted[word] = self._snippet.quotes(word)
        return not self._is_quoted[word]

    def _is_unary(self, word: str, start: int) -> bool:
        if word in ("wX", "wY"):
            return not self._after_operand and self._operand_follows(word, start)
        return bool(UNARY_WORD.fullmatch(word)) and (word not in self._declared or self._operand_follows(word, start))

    def _glued_operator(self, word: str) -> str | None:
        """The operator that starts a word in Spot's spelling, as in `Fa` or `a Ub`."""
        if self._after_operand:
            return word[0] if word[0] in "URVWM" else None
        rest = word[1:]
        if word[0] not in "FGX" or rest[:1].isdigit() or rest in ("xor", *"URVWM"):
            return None
        if word in self._declared and (rest or not self._operand_follows(word, self._cursor - 1)):
            return None
        return word[0]

    def _operand_follows(self, word: str, start: int) -> bool:
        """Whether a word that could be a name or a unary operator is the operator."""
        if self._text.startswith("[", self._cursor):
            return True
        following, after = self._peek(self._cursor)
        if (
            after[0][:1] in tuple(_PRIMES)
            and after[0][1:-1] not in self._declared
            and self._text[self._cursor] in _PRIMES
        ):
            return len(after[0]) > 2 and (after[0][1].isalnum() or after[0][1] == "_")  # X'a', or X' = 1
        if after[0] in WORDS_AFTER_AN_OPERAND and self._peek(after[1])[0] in (*_OPERAND_STARTS, "LBRACE", "MINUS"):
            return False
        if following in ("BOOLEAN", "TEMPORAL") and after[0] in self._declared:  # is `G U …` the start of G(U)?
            third, beyond = self._peek(after[1])
            if third in ("BOOLEAN", "TEMPORAL") and beyond[0] in self._declared:
                raise self._error(
                    f"'{word}' could be a variable or an operator here; put the variables in quotes", start
                )
            return third in ("BOOLEAN", "TEMPORAL", "CLOSE", None)
        return following in _OPERAND_STARTS

    def _peek(self, position: int) -> tuple[str | None, tuple[str, int]]:
        """The kind of the token at a position, with its text and end."""
        match = self._match(self._text, position, self._end)
        if not match or not match.lastgroup:
            return None, ("", position)
        text = match[match.lastgroup]
        return self._dialect.spellings.get(text, ("NAME",))[0], (text, match.end())

    def _unary(self, letter: str, start: int, last: bool) -> Token:
        op = {"X": self._dialect.bare_x, "Y": self._dialect.bare_y}.get(letter) or Op(letter)
        return self._bounded("UNARY", op, letter, start) if last else self._token("UNARY", op, letter, start)

    def _bounded(self, kind: str, op: Op, letter: str, start: int) -> Token:
        """A temporal operator, with the bounds that follow it."""
        found = window_at(self._snippet, self._cursor, letter, self._dialect)
        if found is None:
            return self._token(kind, op, letter, start)
        window, self._cursor = found
        op = Op(f"{letter[-1]}[!]") if window.strong and letter[-1] in "XY" else op
        token = self._token(kind, op, self._text[start : self._cursor], start)
        return (
            token._replace(window=window._replace(strong=window.strong and letter[-1] not in "XY"))
            if window.bounds
            else token
        )

    def _indexed(self, word: str) -> str:
        indices = _INDICES.match(self._text, self._cursor, self._end)
        return word + (indices[0] if indices else "")

    def _bare_name(self, word: str, start: int) -> Iterator[Token]:
        spelled = word.replace(".", "_")
        if not spelled.isidentifier():
            if word[0].isdigit():
                raise self._error("a name cannot start with a digit, unless quoted; a product needs its *", start)
            bad = start + next(i for i, c in enumerate(spelled) if not ("a" * (i > 0) + c).isidentifier())
            raise self._error(stray(self._text, bad), bad)
        if self._text.startswith("[", self._cursor):
            word = self._indexed(word)
            self._cursor = start + len(word)
        if self._dialect.glued and word.endswith(_OVERLINES) and word.isascii() != word[:-1].isascii():
            yield self._token("NOT", Op.NOT, "!", start)
            word = word[:-1]
        yield from self._name(word, start)

    def _name(self, name: str, start: int) -> Iterator[Token]:
        if self._dialect.glued and (value := _VALUE.match(self._text, self._cursor, self._end)):
            self._cursor = value.end()
            if value[1] == "0":
                yield self._token("NOT", Op.NOT, "!", start)
        yield self._token("NAME", Op.VAR, name if name.isascii() else unicodedata.normalize("NFC", name), start)

    def _token(self, kind: str, op: Op, text: str, position: int) -> Token:
        depth = len(self.open_brackets)
        if kind in ("OPEN", "LSQB", "LBRACE"):
            self.open_brackets.append(position)
            if depth >= limits.nesting:
                raise limits.exceeded("nesting", f"the formula nests at least {depth + 1:,} deep")
        elif kind in ("CLOSE", "RSQB", "RBRACE"):
            if not depth:
                raise self._error(
                    f"this '{text}' has no matching '{next(o for o in CLOSERS if CLOSERS[o] == text)}'", position
                )
            self.open_brackets.pop()
            if depth == self._component_depth:
                self._component_depth = None
        elif kind in ("QUANTIFIER", "QUANTIFIED", "FOR") and not self.in_component:
            self._component_depth, self._running_on = depth, False
        elif depth == self._component_depth:
            if kind == "TEMPORAL" and self._dialect.runs_on:
                kind, self._running_on = "RUN_ON", True
            elif self._running_on and op in (Op.AND, Op.OR) and not self._component_follows():
                kind = "RUN_ON"
            elif kind == "BOOLEAN":
                self._component_depth = None
        self._after_operand = kind in OPERAND_ENDS
        return Token(kind, op, text, position, self._cursor, self._dialect)

    def _component_follows(self) -> bool:
        return _COMPONENT_AHEAD.match(self._text, self._cursor, self._end) is not None

    def _error(self, cause: str, position: int) -> ParseError:
        return self._snippet.error(cause, position)


def is_ltl(snippet: Snippet, dialect: str, defined: Mapping[str, bool]) -> bool:
    """Whether the first thing that a text speaks of stands under no quantifier. In `A U B`, `A` is a name."""
    if usual := _USUAL_START.match(snippet.text, snippet.start, snippet.end):
        return usual["quantifier"] is None
    skipped = ("OPEN", "CLOSE", "NOT", "CONSTANT", "BOOLEAN")
    tokens = Tokenizer(snippet, dialect, "spec", (), defined)
    first = None
    with suppress(ParseError):  # the parser will meet it too, and knows more
        first = next((t for t in tokens if t.type not in skipped and (t.type, t.text) not in _BIG), None)
        if first is not None and first.type == "QUANTIFIER":
            following = next(iter(Tokenizer(snippet._replace(start=first.end), dialect, "component", (), {})), None)
            return first.text.isalpha() and (
                following is None or following.type not in (*_OPERAND_STARTS, "FUNCTION", "NUMBER")
            )
    if first is not None and first.type == "QUANTIFIER":
        return first.text.isalpha() and snippet.text[first.end : snippet.end].lstrip().startswith(")")
    return first is not None and first.type != "QUANTIFIED"
