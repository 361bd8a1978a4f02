"""The most likely cause of a text that cannot be read, with the spelling to use."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import TYPE_CHECKING

from mpviz.errors import suggestion
from mpviz.logic.dialects import FUNCTIONS, SPEC_QUANTIFIERS

if TYPE_CHECKING:
    from mpviz.logic.tokens import Token

_OPERAND_STARTS = frozenset({"NAME", "CONSTANT", "END", "NOT", "UNARY", "QUANTIFIER", "OPEN", "NUMBER", "FUNCTION"})
_IN_WORDS = {
    **{"and": "&", "or": "|", "not": "!", "implies": "->", "iff": "<->", "until": "U", "since": "S", "release": "R"},
    **{"always": "G", "eventually": "F", "next": "X", "once": "O", "historically": "H"},
}
_OTHER_TOOLS = {
    "N": "tools differ on N; write WX for the weak next, or X[!] for the strong",
    "P": "tools differ on P; write 'p precedes q' as !q U (p & !q), and 'at some time in the past' as O",
    "Z": "the weak yesterday is written WY",
    "T": "write 'p triggers q' as !(!p S !q)",
    "B": "tools differ on B; write 'p before q' as p R !q",
}
_NO_CHOICE = "to choose between values, write (c -> y = 1) & (!c -> y = 2)"
_DECLARING = "declarations are written: input go, output level in 0..3, let n = 3, environment moves first"
_DECLARATION = re.compile(r"\s*(?:(?:int|bool|enum|var|const|define|env|sys)\s+|(?:in|out)put\s+\w+\s*[:=]\s*-?\w+)")
_STRAY = {
    **dict.fromkeys("\"'“‘„”", "this quote is not closed on its line"),
    **dict.fromkeys("-–—−", "an implication is written '->', and a name with a dash needs quotes"),
    **dict.fromkeys("<>=", "arrows are written '->' and '<->'"),
    ",": "join formulas with '&'",
    ";": "join formulas with '&'; a declaration or a part needs nothing at its end",
    "?": f"{_NO_CHOICE}. A name that contains it needs quotes",
    "/": "a comment starts with '#'",
    "\\": "write '&' and '|' for 'and' and 'or'; LaTeX is not read",
    ".": "a name with a dot needs quotes",
    ":": "a part's name and its colon come first on their line",
}
_OF_TERMS = {
    **dict.fromkeys(["LSQB", "RSQB", "LBRACE", "RBRACE"], "group with round brackets, and close each in turn"),
    "COMMA": "join formulas with '&'",
    "DOTS": "a range comes after 'in'",
    "FOR": "it goes inside all(…), any(…), count(…) or sum(…)",
    "COMPARE": "a comparison stands between two terms, inside a quantifier's brackets",
}
_QUANTIFIER_IN_LTL = (
    "this is read as LTL, which has no quantifiers. Give every temporal formula one, or put LTL and LTLf+ in parts of "
    "their own"
)
NEEDS_A_DOMAIN = "'in' takes a range such as 0..3, or a set such as {a, b}"


def stray(text: str, position: int) -> str:
    character = text[position]
    shown = f"'{character}'" if character.isprintable() else f"U+{ord(character):04X}"
    advice = _STRAY.get(character, "a name that contains it needs quotes")
    if character == "." and re.search(r"(?<![\w.])\d+\.*$", text[max(0, position - 40) : position]):
        advice = "numbers are whole, and a range has two dots, as in 0..3"
    elif text.startswith(":=", position):
        advice = "nothing is assigned; compare with =, and write the next value of x as x'"
    return f"unexpected character {shown}: {advice}"


def missing_operator(token: Token, previous: Token, kind: str, text: str, defined: Iterable[str]) -> str:
    """`token` came straight after the end of an operand."""
    found = _cut(token.text)
    if token.type in ("TEMPORAL", "RUN_ON"):
        return f"'{found}' must be inside a quantifier's brackets, as in E(a {found} b)"
    if (
        re.search(r"(\bin|∈)\s+[\w\s+*%-]*$", text[max(0, token.position - 40) : token.position])
        and token.type != "NAME"
    ):
        return NEEDS_A_DOMAIN
    if _DECLARATION.fullmatch(text, text.rfind("\n", 0, token.position) + 1, token.position):
        return f"'{found}' cannot stand here; {_DECLARING}"
    if kind == "items" and token.type == "NAME":
        return f"a comma is missing before '{found}'"
    if found == "<>":
        return "'<>' is read as F; 'is not' is written '!='"
    if token.type in _OF_TERMS:
        return f"'{found}' cannot stand here: {_OF_TERMS[token.type]}"
    word = previous.text if previous.type == "NAME" else ""
    if word == "assume":
        return "an assumption needs a colon, as in 'assume calm: …'"
    if word == "if":
        return f"there is no if-then-else: an implication is written '->', and {_NO_CHOICE}"
    if word == "abs" and found == "(":
        return f"'{word}' is not defined; the functions are {', '.join(FUNCTIONS)}. Write max(x, -x)"
    for suspect in (found, word):
        if suspect.lower() in _IN_WORDS:
            return f"'{suspect}' is read as a name; the operator is written '{_IN_WORDS[suspect.lower()]}'"
        if suspect in _OTHER_TOOLS:
            return f"'{suspect}' is read as a name: {_OTHER_TOOLS[suspect]}"
    if glued := re.fullmatch(r"(AE|EA|A|E)([FGXYOH]+)", word):
        return f"write the quantifier and the operator apart: {glued[1]} {glued[2]}"
    if word in ("a", "e", "ae", "ea") and found == "(" and kind == "ltl":
        return f"quantifiers are written in capitals: {word.upper()}"
    if word in SPEC_QUANTIFIERS:
        if kind == "ltl":
            return _QUANTIFIER_IN_LTL
        if kind == "component":
            return f"'{word}' is read as a name: this is a finite-trace formula, which has no quantifiers"
        return f"quantifiers cannot be nested, so '{word}' is read as a name; is a ')' missing before it?"
    if word in ("f", "g", "x", "y", "o", "h", "gf", "fg") and found == "(":
        return f"'{word}' is read as a name; operators are written in capitals: {word.upper()}"
    if word and (call := re.match(r"\([\w ,]*\)", text[previous.end : previous.end + 60])):
        near = suggestion(word, [*defined, *FUNCTIONS])
        return f"'{word}' is not defined{near}: define it with let, or write \"{word}{call[0]}\" in quotes as one name"
    if re.fullmatch(r"[URW]\w+", found):
        return f"an operator is missing before '{found}'; write {found[0]} {found[1:]} apart, or use dialect=\"spot\""
    return f"an operator such as '&', '|' or '->' is missing before '{found}'"


def misplaced(token: Token, previous: Token | None, kind: str, in_component: bool, text: str) -> str:
    """`token` came where an operand should."""
    found = _cut(token.text)
    if token.type not in _OPERAND_STARTS:
        if token.type == "TEMPORAL" or found == "xor":
            return f"'{found}' is an operator and needs an operand before it; as a name it needs quotes"
        if previous is not None and previous.type == "UNARY":
            return f"'{previous.text}' is an operator and needs an operand after it; as a name it needs quotes"
        if previous is not None and previous.type == "IN":
            return NEEDS_A_DOMAIN
        if previous is not None and previous.text + found == "=<":
            return "'at most' is written '<='"
        if found == "=" and re.search(r"\blet\s+\w+\s*[:=]$", text[max(0, token.position - 80) : token.position]):
            return f"'=' cannot stand here; {_DECLARING}"
        if token.type in ("LSQB", "LBRACE"):
            return "group with round brackets; square ones go in X[!], X[3], F[0..3] and v[0]"
        return f"an operand is missing before '{found}'"
    if previous is not None and previous.type in ("COMPARE", "PLUS", "MINUS", "TIMES", "DOTS", "IN", "FOR"):
        shifted = "; the next value of x is x', and the one before is prev(x)" * (found in ("X", "Y"))
        return f"'{found}' is an operator; here it needs brackets or, as a name, a declaration{shifted}"
    if kind == "ltl":
        return _QUANTIFIER_IN_LTL
    if in_component:
        return "quantifiers cannot be nested: this one is inside a finite-trace formula"
    if kind == "objective":
        if glued := re.fullmatch(r"(GF|FG|G|F)(\w+)", found):
            return f"write the operator and the event apart: {glued[1]} {glued[2]}"
        return f"'{found}' must be under GF, FG, F or G, as in GF a & G !b"
    if glued := re.match(r"(AE|EA|A|E)([FGXYOH]+)$", found):
        return f"write the quantifier and the operator apart: {glued[1]} {glued[2]}"
    if found.upper() in SPEC_QUANTIFIERS and text[token.end :].lstrip().startswith("("):
        return f"quantifiers are written in capitals: {found.upper()}"
    return needs_a_quantifier(found)


def needs_a_quantifier(found: str) -> str:
    return (
        f"'{found}' needs a quantifier. LTLf+ and PPLTL+ are Boolean combinations of A(…), E(…), AE(…) and EA(…), "
        "which mean all, some, infinitely many, and almost all prefixes, and finite-trace synthesis is E(…). Plain LTL "
        "is read where a part has no quantifier, last, WX or X[!], and neither logic= nor the extension says otherwise"
    )


def _cut(text: str) -> str:
    return text if len(text) < 40 else text[:40] + "…"
