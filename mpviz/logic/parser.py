"""Text to formulas, with errors that say where and, most likely, why."""

from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property

from mpviz.budget import limits
from mpviz.errors import ParseError, require_choice
from mpviz.logic import quick, words
from mpviz.logic.dialects import DIALECTS
from mpviz.logic.formula import FUTURE, PAST, TRUE, Formula, atoms, var
from mpviz.logic.snippet import Snippet
from mpviz.logic.tokens import Token

Span = tuple[int, int]


@dataclass
class Places:
    """Where a component starts, and its first future and past operators."""

    start: int
    future: Token | None = None
    past: Token | None = None


@dataclass
class Parsed:
    """A formula, and enough of its text to point at a mistake found later."""

    snippet: Snippet
    kind: str
    dialect: str
    declared: Collection[str]
    formula: Formula = TRUE
    names: dict[str, int] = field(default_factory=dict)
    keywords: dict[str, Token] = field(default_factory=dict)  # the first use of each spelling of an operator
    components: list[Places] = field(default_factory=list)

    def error(self, cause: str, position: int) -> ParseError:
        return self.snippet.error(cause, position)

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

        return lalr.spans(Parsed(self.snippet, self.kind, self.dialect, self.declared))


def parse(text: str | Snippet, kind: str = "spec", dialect: str = "paper", declared: Collection[str] = ()) -> Parsed:
    """Read a "spec", a bare finite-trace "component", "ltl" or an "objective". The words `declared` are variables."""
    snippet = text if isinstance(text, Snippet) else Snippet.whole(text)
    require_choice("dialect", dialect, DIALECTS)
    if len(snippet.text) > limits.formula_size:
        raise limits.exceeded("formula_size", f"the formula has {len(snippet.text):,} characters")
    parsed = Parsed(snippet, kind, dialect, declared)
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
    kind, dialect, snippet = parsed.kind, parsed.dialect, parsed.snippet
    if kind == "objective":
        return None
    names: dict[str, str] = {}
    keywords: dict[str, tuple[Token, ...]] = {}

    def look_up(word: str) -> quick.Word | None:
        if name := words.name(word, kind, dialect):
            names[word] = name
            return quick.operand(var(name))
        if word in parsed.declared or not (keyword := words.keyword(word, kind, dialect)):
            return None
        keywords[word] = keyword.tokens
        return keyword.meaning

    plain = quick.read(words.TOKEN, snippet.text, snippet.start, snippet.end, look_up, kind == "spec")
    if plain is None:
        return None
    mixed = kind == "spec" and plain.formula.future and plain.formula.past
    if mixed and any(atom.future == atom.past for atom in atoms(plain.formula)):
        return None  # the error needs to know where each component stands
    parsed.components.append(places := Places(snippet.start))
    for word, start in plain.words.items():
        if word in names:
            parsed.names.setdefault(names[word], start)
        else:
            for terminal, op, text, offset, end, rules, _ in keywords[word]:
                parsed.note(Token(terminal, op, text, start + offset, start + end, rules))
    if mixed:
        parsed.components = [Places(places.start, future=places.future), Places(places.start, past=places.past)]
    return plain.formula


def as_keyword(token: Token) -> str:
    """What to add to an error about an operator that reads like a variable."""
    return f"; if '{token.text}' is a variable, put it in quotes" if token.type == "END" else ""
