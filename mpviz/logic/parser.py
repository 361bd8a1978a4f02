"""Text to formulas, with errors that say where and, most likely, why."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property

from mpviz.budget import limits
from mpviz.errors import ParseError, require_choice
from mpviz.logic import quick
from mpviz.logic.dialects import DIALECTS, SPEC_QUANTIFIERS, needs_quotes
from mpviz.logic.formula import FUTURE, PAST, TRUE, Formula, Op, var
from mpviz.logic.passage import Passage
from mpviz.logic.tokens import Token

Span = tuple[int, int]

_PLAIN_TOKEN = re.compile(r"[ \t\n]*+(?:([()]|[XY]\[!\]|\w+|&&?|\|\|?|<?->|[^ \t\n])|\Z)")


@dataclass
class Places:
    """Where a component starts, and its first future and past operators."""

    start: int
    future: Token | None = None
    past: Token | None = None


@dataclass
class Parsed:
    """A formula, and enough of its text to point at a mistake found later."""

    passage: Passage
    kind: str
    dialect: str
    declared: Collection[str]
    formula: Formula = TRUE
    names: dict[str, int] = field(default_factory=dict)
    keywords: dict[str, Token] = field(default_factory=dict)  # the first use of each spelling of an operator
    components: list[Places] = field(default_factory=list)

    def error(self, cause: str, position: int) -> ParseError:
        return self.passage.error(cause, position)

    def note(self, token: Token) -> None:
        if token.type == "NAME":
            self.names.setdefault(token.text, token.position)
            return
        self.keywords.setdefault(token.text, token)
        if token.type == "QUANTIFIER":
            self.components.append(Places(token.position))
        elif token.op in FUTURE and self.components[-1].future is None:
            self.components[-1].future = token
        elif token.op in PAST and self.components[-1].past is None:
            self.components[-1].past = token

    @cached_property
    def spans(self) -> dict[Formula, list[Span]]:
        """Where each subformula stands in the text. This reads the text again."""
        from mpviz.logic import lalr

        return lalr.spans(Parsed(self.passage, self.kind, self.dialect, self.declared))


def parse(text: str | Passage, kind: str = "spec", dialect: str = "paper", declared: Collection[str] = ()) -> Parsed:
    """Read a "spec", a bare finite-trace "component", "ltl" or an "objective". The words `declared` are variables."""
    passage = text if isinstance(text, Passage) else Passage.whole(text)
    require_choice("dialect", dialect, DIALECTS)
    if len(passage.text) > limits.formula_size:
        raise limits.exceeded("formula_size", f"the formula has {len(passage.text):,} characters")
    parsed = Parsed(passage, kind, dialect, declared)
    if formula := _quickly(parsed):
        parsed.formula = formula
    else:
        from mpviz.logic import lalr  # loading lark and the grammar takes longer than solving most specs

        parsed.formula = lalr.formula(parsed)
    if parsed.formula.depth > limits.nesting:
        raise limits.exceeded("nesting", f"the formula nests {parsed.formula.depth:,} deep")
    return parsed


def _quickly(parsed: Parsed) -> Formula | None:
    """The formula, if the text is plain. With both past and future operators it is not, as errors need more places."""
    if parsed.kind == "objective":
        return None
    dialect, passage, declared = DIALECTS[parsed.dialect], parsed.passage, parsed.declared
    bare_x = Op.LTL_NEXT if parsed.kind == "ltl" else dialect.bare_x
    unary = {"X": bare_x, "F": Op.EVENTUALLY, "G": Op.ALWAYS, "X[!]": Op.NEXT}
    if not dialect.glued:
        unary |= {"Y": dialect.bare_y, **{word: Op(word) for word in ("WX", "WY", "Y[!]", "O", "H")}}
    meanings: dict[str, tuple[str, Op]] = {}

    def look_up(word: str) -> quick.Word | None:
        if word in SPEC_QUANTIFIERS and parsed.kind == "spec":
            meanings[word] = "QUANTIFIER", SPEC_QUANTIFIERS[word]
            return quick.prefix(quick.QUANTIFIER, SPEC_QUANTIFIERS[word])
        kind, op = ("UNARY", unary[word]) if word in unary else dialect.spellings.get(word) or ("NAME", Op.VAR)
        if kind == "NAME":
            is_plain = word.isascii() and word.isidentifier() and not needs_quotes(word) and word not in ("wX", "wY")
            return quick.operand(var(word)) if is_plain and not (dialect.glued and word[0] in "FGX") else None
        if word in declared or kind == "QUANTIFIER":
            return None
        meanings[word] = kind, op
        if kind in ("BOOLEAN", "TEMPORAL"):
            return quick.binary(op, dialect.binding[op], op in dialect.rightward)
        if kind in ("NOT", "UNARY"):
            return quick.prefix(quick.NOT if kind == "NOT" else quick.UNARY, op)
        return quick.BRACKETS.get(word) or quick.operand(Formula(op))

    plain = quick.read(_PLAIN_TOKEN, passage.text, passage.start, passage.end, look_up, parsed.kind == "spec")
    if plain is None or (plain.formula.future and plain.formula.past):
        return None
    parsed.components.append(Places(passage.start))
    for word, position in plain.words.items():
        kind, op = meanings.get(word, ("NAME", Op.VAR))
        if kind == "NAME":
            parsed.names[word] = position
        elif kind != "QUANTIFIER":
            parsed.note(Token(kind, op, word, position, position + len(word), dialect))
    return plain.formula


def as_keyword(token: Token) -> str:
    """What to add to an error about an operator that reads like a variable."""
    return f"; if '{token.text}' is a variable, put it in quotes" if token.type == "END" else ""
