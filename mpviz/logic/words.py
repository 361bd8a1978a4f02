"""What a word of a formula means to the fast lane. Only the tokenizer knows the operators, so it is asked once."""

import re
from functools import lru_cache
from typing import NamedTuple

from mpviz.errors import ParseError
from mpviz.logic import quick
from mpviz.logic.dialects import DIALECTS, INDEX, SPEC_QUANTIFIERS, needs_quotes
from mpviz.logic.formula import Formula
from mpviz.logic.snippet import Snippet
from mpviz.logic.tokens import Token, Tokenizer

_SKIPPED = r"[ \t\n]*+(?:#.*[ \t\n]*+)*+"
_QUOTED = r'"[ !#-\[\]-~]++"'  # ASCII, with no backslash
_NAME = re.compile(rf"(?!w[XY]\b)([A-Za-z_][A-Za-z0-9_]*+){INDEX}*+")

TOKEN = re.compile(rf"{_SKIPPED}(?:([()]|[XY]\[!\]|\w++{INDEX}*+|&&?|\|\|?|<?->|∀∃|∃∀|{_QUOTED}|.)|\Z)")


class Keyword(NamedTuple):
    meaning: quick.Word
    tokens: tuple[Token, ...] = ()  # those that a hint or an error may need, placed from the start of the word


def name(word: str, kind: str, dialect: str) -> str | None:
    """The variable, if the word can be nothing else."""
    if bare := _NAME.fullmatch(word):
        reserved = needs_quotes(bare[1]) or (kind == "spec" and bare[1] in SPEC_QUANTIFIERS)
        return None if reserved or (word[0] in "FGX" and DIALECTS[dialect].glued) else word
    return word[1:-1] if word[0] == '"' else None


@lru_cache(maxsize=1024)
def keyword(word: str, kind: str, dialect: str) -> Keyword | None:
    if re.search(INDEX, word):  # as in X[2]
        return None
    is_quantifier = kind == "spec" and (word in SPEC_QUANTIFIERS or word[0] in "∀∃")
    within = "component" if kind == "spec" and not is_quantifier else kind
    try:
        tokens = tuple(Tokenizer(Snippet.whole(word), dialect, within, (), {}))
    except ParseError:
        return None
    types, ops = [token.type for token in tokens], [token.op for token in tokens]
    if set(types) == {"UNARY"}:
        return Keyword(quick.prefix(quick.UNARY, *ops), tokens)
    if is_quantifier or types == ["NOT"]:
        return Keyword(quick.prefix(quick.QUANTIFIER if is_quantifier else quick.NOT, *ops))
    if types in (["BOOLEAN"], ["TEMPORAL"]):
        rules = DIALECTS[dialect]
        meaning = quick.binary(ops[0], rules.binding[ops[0]], ops[0] in rules.rightward)
        return Keyword(meaning, tokens if types == ["TEMPORAL"] else ())
    return Keyword(quick.operand(Formula(ops[0])), tokens) if types in (["CONSTANT"], ["END"]) else None
