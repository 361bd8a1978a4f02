"""Text to formulas, with errors that say where and, most likely, why."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from mpviz.budget import limits
from mpviz.errors import ParseError, require_choice
from mpviz.logic import quick
from mpviz.logic.dialects import DIALECTS, SPEC_QUANTIFIERS, needs_quotes
from mpviz.logic.formula import FUTURE, PAST, TRUE, Formula, atoms, var
from mpviz.logic.passage import Passage
from mpviz.logic.tokens import Token, Tokenizer

Span = tuple[int, int]

_PLAIN_TOKEN = re.compile(r"[ \t\n]*+(?:#.*[ \t\n]*+)*+(?:([()]|[XY]\[!\]|\w+|&&?|\|\|?|<?->|∀∃|∃∀|.)|\Z)")
_NAME = re.compile(r"(?!w[XY]$)[A-Za-z_][A-Za-z0-9_]*").fullmatch
_GLUED_NAME = re.compile(r"(?![FGX])[A-Za-z_][A-Za-z0-9_]*").fullmatch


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
    """The formula, if the text is plain."""
    if parsed.kind == "objective":
        return None
    kind, dialect, passage, declared = parsed.kind, parsed.dialect, parsed.passage, parsed.declared
    is_name = _GLUED_NAME if DIALECTS[dialect].glued else _NAME
    keywords: dict[str, tuple[Token, ...]] = {}

    def look_up(word: str) -> quick.Word | None:
        if is_name(word) and not needs_quotes(word) and (kind != "spec" or word not in SPEC_QUANTIFIERS):
            return quick.operand(var(word))
        meaning, keywords[word] = _keyword(word, kind, dialect)
        return None if word in declared else meaning

    plain = quick.read(_PLAIN_TOKEN, passage.text, passage.start, passage.end, look_up, kind == "spec")
    if plain is None:
        return None
    mixed = kind == "spec" and plain.formula.future and plain.formula.past
    if mixed and any(atom.future == atom.past for atom in atoms(plain.formula)):
        return None  # the error needs to know where each component stands
    parsed.components.append(places := Places(passage.start))
    parsed.names = plain.words
    for word, tokens in keywords.items():
        start = plain.words.pop(word)
        for token in tokens:
            parsed.note(
                Token(token.type, token.op, token.text, start + token.position, start + token.end, token.dialect)
            )
    if mixed:
        parsed.components = [Places(places.start, future=places.future), Places(places.start, past=places.past)]
    return plain.formula


@lru_cache(maxsize=1024)
def _keyword(word: str, kind: str, dialect: str) -> tuple[quick.Word | None, tuple[Token, ...]]:
    """What the tokenizer makes of a word by itself, and those of its tokens that a hint or an error may need."""
    is_quantifier = kind == "spec" and (word in SPEC_QUANTIFIERS or word[0] in "∀∃")
    within = "component" if kind == "spec" and not is_quantifier else kind
    try:
        tokens = tuple(Tokenizer(Passage.whole(word), dialect, within, ()))
    except ParseError:
        return None, ()
    types, ops, rules = {token.type for token in tokens}, [token.op for token in tokens], DIALECTS[dialect]
    if types == {"UNARY"}:
        return quick.prefix(quick.UNARY, *ops), tokens
    if len(tokens) != 1:
        return None, ()
    if is_quantifier or types == {"NOT"}:
        return quick.prefix(quick.QUANTIFIER if is_quantifier else quick.NOT, *ops), ()
    if types <= {"BOOLEAN", "TEMPORAL"}:
        meaning = quick.binary(ops[0], rules.binding[ops[0]], ops[0] in rules.rightward)
        return meaning, tokens if "TEMPORAL" in types else ()
    return quick.operand(Formula(ops[0])) if types <= {"CONSTANT", "END"} else None, tokens


def as_keyword(token: Token) -> str:
    """What to add to an error about an operator that reads like a variable."""
    return f"; if '{token.text}' is a variable, put it in quotes" if token.type == "END" else ""
