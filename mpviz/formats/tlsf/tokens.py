"""TLSF text to tokens, with every spelling of its operators."""

import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from mpviz.errors import ParseError, suggestion
from mpviz.logic import quick
from mpviz.logic.dialects import SPACE
from mpviz.logic.formula import FALSE, TRUE, Op, var
from mpviz.logic.snippet import Snippet

SECTIONS = {
    **{name: name for name in ("INITIALLY", "PRESET", "REQUIRE", "ASSERT", "ASSUME", "GUARANTEE")},
    **{"REQUIREMENTS": "REQUIRE", "INVARIANTS": "ASSERT", "ASSUMPTIONS": "ASSUME", "GUARANTEES": "GUARANTEE"},
}
BLOCKS = {
    **{name: name for name in ("INFO", "GLOBAL", "MAIN", "PARAMETERS", "DEFINITIONS")},
    **dict.fromkeys(("INPUTS", "OUTPUTS"), "SIGNALS"),
    **dict.fromkeys(SECTIONS, "FORMULAS"),
}
# Each operator's first spelling is its name.
_INFIX = (
    "* MUL;/ DIV;% MOD;+ PLUS;- MINUS;(-) (\\) SETMINUS;(*) CAP;(+) CUP;== EQ;!= /= NEQ;> GE;>= GEQ;< LE;<= LEQ;"
    "IN <- ELEM;&& AND;|| OR;-> IMPLIES;<-> EQUIV;W;U;R;~;:;.."
)
_PREFIX = "! NOT;X;F;G;SIZEOF;SIZE;MIN;MAX"
_BIG = "+ SUM;* PROD;(+) CUP;(*) CAP;&& AND FORALL;|| OR EXISTS"


def _table(kind: str, spellings: str) -> dict[str, tuple[str, str]]:
    return {word: (kind, words.split()[0]) for words in spellings.split(";") for word in words.split()}


_PUNCTUATION = {"(": "_LPAR", ")": "_RPAR", "[": "_LSQB", "]": "_RSQB", "|": "_BAR", ",": "_COMMA", "=": "_EQUALS"}
_PLAIN = {
    **_table("INFIX", _INFIX),
    **_table("PREFIX", _PREFIX),
    **_table("CONSTANT", "true;false;otherwise;_"),
    **{sign: (kind, sign) for sign, kind in _PUNCTUATION.items()},
}
_BEFORE_BRACKET = _table("BIG", _BIG) | _table("WINDOW", "X;F;G")

# syfco's own extension. In TLSF itself these are names, and so they stay in a file that declares them.
_PAST = _table("PREFIX", "Y;H;O") | _table("INFIX", "S;T")
_OPERAND_STARTS = ("NAME", "NUMBER", "CONSTANT", "PREFIX", "BIG", "WINDOW", "SET", "_LPAR", "_LSQB")

_NAME = r"[A-Za-z_@][A-Za-z0-9_@']*+"
_SIGN = r"\([-+*\\]\)|<->|->|<-|&&|\|\||[=!/<>]=|\.\.|[-+*/%<>~:!]"
_WHOLE_NAME = re.compile(_NAME)
_BLANK = rf"[{SPACE}]*+"
_TOKEN = re.compile(rf"{_BLANK}(({_NAME}|{_SIGN})({_BLANK}\[)?|[0-9]+|\"(?:[^\"\\]|\\.)*+\"|[^{SPACE}])", re.S)
_STRONG_NEXT = re.compile(rf"{_BLANK}!{_BLANK}\]")
_IN_AN_ENUM = re.compile(rf"{_BLANK}(?:(?P<LABEL>{_NAME}){_BLANK}:|(?P<BITS>[01*]++(?![0-9]))|(?P<_COMMA>,))")
_BRACE, _COLON, _BRACKET = (re.compile(f"{_BLANK}{sign}") for sign in (r"\{", ":", r"\]"))
_STRING_OR_COMMENT = re.compile(r'"(?:[^"\\]|\\.)*+"|//[^\n]*|/\*', re.S)
_NESTING = re.compile(r"/\*|\*/")
_START = re.compile(
    rf"(?:[{SPACE}]+|//[^\n]*|/\*.*?\*/)*+(?:(?:INFO|GLOBAL|MAIN)\b{_BLANK}[{{/]|/\*)|{_BLANK}/\*", re.S
)
_PLAIN_TOKEN = re.compile(rf"\s*+(?:([()]|{_NAME}|&&|\|\||<?->|[^;}}])|(?=[;}}]))")
_KEYWORD = "|".join(filter(_WHOLE_NAME.fullmatch, _PLAIN))
_SIGNAL_LIST = re.compile(rf"(?:;?{_BLANK}(?!(?:{_KEYWORD}){_BLANK};){_NAME}(?={_BLANK};){_BLANK})++")
_QUICK = {
    **{"true": quick.operand(TRUE), "false": quick.operand(FALSE), "!": quick.prefix(quick.NOT, Op.NOT)},
    **{op.value: quick.prefix(quick.UNARY, op) for op in (Op.LTL_NEXT, Op.EVENTUALLY, Op.ALWAYS)},
    **{"R": quick.binary(Op.RELEASE, 1, False), "U": quick.binary(Op.UNTIL, 2, True)},
    **{"W": quick.binary(Op.WEAK_UNTIL, 3, True), "->": quick.binary(Op.IMPLIES, 4, True)},
    **{"<->": quick.binary(Op.IFF, 4, True), "||": quick.binary(Op.OR, 5, False), "&&": quick.binary(Op.AND, 6, False)},
}
_ADVICE = {
    "&": "'and' is written &&",
    "#": "a comment starts with //",
    '"': "this string is never closed",
    "^": "write 'a xor b' as !(a <-> b)",
    **dict.fromkeys("“”„", "strings are in straight quotes"),
}


class Token(NamedTuple):
    type: str  # a terminal of the grammar
    text: str  # for an operator, its name
    position: int
    plain: quick.Plain | None = None  # a whole entry, where the fast lane could read it


def is_tlsf(text: str) -> bool:
    """Whether a text starts as a TLSF file does."""
    if not _START.match(text):
        return False
    try:
        return re.match(rf"{_BLANK}(?:INFO|GLOBAL|MAIN)\b", _without_comments(Snippet.whole(text))) is not None
    except ParseError:
        return re.search(r"\bMAIN\b", text) is not None


def _without_comments(snippet: Snippet) -> str:
    """The text with spaces in their place, so that positions stay. Block comments nest."""
    text, kept, cursor = snippet.text, [], 0
    while found := _STRING_OR_COMMENT.search(text, cursor):
        end, depth = found.end(), int(found[0] == "/*")
        while depth:
            if not (mark := _NESTING.search(text, end)):
                raise snippet.error("this comment is never closed; block comments nest", found.start())
            end, depth = mark.end(), depth + (1 if mark[0] == "/*" else -1)
        kept += [text[cursor : found.start()], found[0] if found[0][0] == '"' else " " * (end - found.start())]
        cursor = end
    return "".join([*kept, text[cursor:]])


def is_name(word: str) -> bool:
    return word not in _PLAIN and _WHOLE_NAME.fullmatch(word) is not None


def listed_names(token: Token) -> Iterator[Token]:
    """The names in a SIGNAL_LIST."""
    return (Token("NAME", name[0], token.position + name.start()) for name in _WHOLE_NAME.finditer(token.text))


def _look_up(word: str) -> quick.Word | None:
    if word in _QUICK:
        return _QUICK[word]
    return quick.operand(var(word)) if is_name(word) else None


def past_operators(snippet: Snippet) -> set[str]:
    """The letters of past operators that a text has, and does not declare."""
    letters = set(re.findall(r"\b[YHOST]\b", snippet.text))
    if not letters:
        return letters
    block, item = "", list[Token]()
    for token in tokens(snippet):
        declared: Collection[Token] = ()
        if token.type in BLOCKS.values():
            block = token.type
        elif token.type == "SIGNAL_LIST":
            declared = list(listed_names(token))
        elif token.type == "LABEL" or (token.type == "NAME" and block == "SIGNALS"):
            declared = [token]
        elif token.type == "_EQUALS":  # what is defined, and its arguments
            declared = item
        elif block != "INFO" and token.type not in _OPERAND_STARTS:  # no operand follows: a binder or a pattern has it
            declared = item[-1:]
        letters.difference_update(name.text for name in declared)
        if token.type in ("_SEMICOLON", "_LBRACE", "_EQUALS") or block == "INFO":
            item = []
        else:
            item.append(token)
    return letters


def tokens(snippet: Snippet, past: Collection[str] = ()) -> Iterator[Token]:
    """`past` has the letters that are past operators."""
    text, cursor = _without_comments(snippet), 0
    blocks: list[str] = []  # the open braces, each with the word before it
    heading = previous = ""
    words = _PLAIN | {letter: _PAST[letter] for letter in past}
    before_bracket = _BEFORE_BRACKET | {letter: ("WINDOW", letter) for letter in past if letter in "YHO"}
    may_hurry = not re.search("(?i)finite", " ".join(re.findall(r"SEMANTICS\s*:[^:}]*", text)))
    while match := _TOKEN.match(text, cursor):
        starts_item_of = BLOCKS.get(blocks[-1]) if blocks and previous in ("_LBRACE", "_SEMICOLON") else None
        if starts_item_of == "SIGNALS" and match[2] and (listed := _SIGNAL_LIST.match(text, cursor)):
            yield Token("SIGNAL_LIST", listed[0], cursor)
            previous, cursor = "SIGNAL_LIST", listed.end()
            continue
        if starts_item_of == "FORMULAS" and may_hurry:
            plain = quick.read(_PLAIN_TOKEN, text, cursor, len(text), _look_up, quantified=False)
            if plain and not {"U", "W"} <= plain.words.keys():
                yield Token("PLAIN", "", match.start(1), plain)
                previous, cursor = "PLAIN", plain.end
                continue
        whole, word, bracket = match.groups()
        start, cursor = match.span(1)
        if bracket and word in before_bracket:
            strong_next = _STRONG_NEXT.match(text, cursor) if word == "X" else None
            kind, name = ("PREFIX", "X[!]") if strong_next else before_bracket[word]
            cursor = strong_next.end() if strong_next else cursor
        else:
            if bracket:
                whole, cursor = word, match.end(2)
            kind, name = words.get(whole) or ("", whole)
            if name == "!" and (previous == "WINDOW" or _BRACKET.match(text, cursor)):
                kind = "STRONG"
            elif kind and blocks[-1:] == ["INFO"] and word and word[0].isalpha():
                kind, name = "", whole  # a tag may be any word
        if kind:
            pass
        elif name == ";":
            kind = "_SEMICOLON"
        elif name == "{":
            kind = "_LBRACE" if heading else "SET"
            blocks.append(heading)
            heading = ""
        elif name == "}":
            kind, blocks = "_RBRACE", blocks[:-1]
        elif not word:
            kind = "NUMBER" if name[0] in "0123456789" else "STRING" if len(name) > 1 else ""
            if not kind:
                shown = f"'{name}'" if name.isprintable() else f"U+{ord(name):04X}"
                advice = _ADVICE.get(name, "a name has ASCII letters, digits, _, @ and '")
                raise snippet.error(f"unexpected character {shown}: {advice}", start)
        elif len(blocks) < 2 and blocks != ["INFO"] and _BRACE.match(text, cursor):
            if name not in BLOCKS:
                raise snippet.error(f"there is no section '{name}'{suggestion(name, BLOCKS)}", start)
            kind, heading = BLOCKS[name], name
        elif blocks == ["INFO"] and (colon := _COLON.match(text, cursor)):
            kind, cursor = "FIELD", colon.end()
        else:
            kind = (
                "ENUM"
                if name == "enum" and previous in ("_LBRACE", "_SEMICOLON") and blocks[-1:] == ["DEFINITIONS"]
                else "NAME"
            )
        yield Token(kind, name, start)
        if kind == "ENUM":
            heading = "enum"
        elif kind == "_EQUALS" and heading == "enum":
            heading = ""
            while (value := _IN_AN_ENUM.match(text, cursor)) and value.lastgroup:
                yield Token(value.lastgroup, value[value.lastgroup], value.start(value.lastgroup))
                cursor = value.end()
        previous = kind
