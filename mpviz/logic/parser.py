"""Text to formulas, with errors that say where and, most likely, why."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from mpviz.budget import limits
from mpviz.errors import ParseError, require_choice
from mpviz.logic import quick, words
from mpviz.logic.dialects import DIALECTS
from mpviz.logic.formula import TRUE, UNEXPANDED, Formula, subformulas, var
from mpviz.logic.snippet import Snippet
from mpviz.logic.tokens import Token

Span = tuple[int, int]

_BLANK = re.compile(r"(?:\s+|#.*)*")


@dataclass
class Parsed:
    """A formula, and enough of its text to point at a mistake found later."""

    snippet: Snippet
    kind: str
    dialect: str
    declared: Collection[str]
    defined: Mapping[str, bool] = field(default_factory=dict)  # the definitions, and whether each has quantifiers
    formula: Formula = TRUE
    names: dict[str, int] = field(default_factory=dict)
    keywords: dict[str, Token] = field(default_factory=dict)  # the first use of each spelling of an operator
    is_plain: bool = True  # there is nothing to expand
    is_indexed: bool = False  # the text stands for several parts
    expansions: list[tuple[Formula, Formula]] = field(default_factory=list)  # what subformulas of the text became
    doubts: list[str] = field(default_factory=list)  # about how they were expanded

    def error(self, cause: str, position: int) -> ParseError:
        return self.snippet.error(cause, position)

    def error_at(self, cause: str, *path: Formula) -> ParseError:
        """At the last of some subformulas, each within the one before, as far as they stand in the text."""
        start, end = self.snippet.start, self.snippet.end
        start += len(blank[0]) if (blank := _BLANK.match(self.snippet.text, start, end)) else 0
        for node in path:
            start, end = next((s for s in self.spans.get(node, ()) if start <= s[0] and s[1] <= end), (start, end))
        return self.error(cause, start)

    def note(self, token: Token) -> None:
        if token.type == "NAME":
            self.names.setdefault(token.text, token.position)
        else:
            self.keywords.setdefault(token.text, token)

    @cached_property
    def spans(self) -> dict[Formula, list[Span]]:
        """Where each subformula, or what it was expanded from, stands in the text. This reads the text again."""
        from mpviz.logic import lalr

        found = lalr.spans(Parsed(self.snippet, self.kind, self.dialect, self.declared, self.defined))
        return {meaning: found[typed] for typed, meaning in self.expansions if typed in found} | found


def parse(
    text: str | Snippet,
    kind: str = "spec",
    dialect: str = "paper",
    declared: Collection[str] = (),
    defined: Mapping[str, bool] | None = None,
) -> Parsed:
    """Read a "spec", a bare finite-trace "component", "ltl" or an "objective". The words `declared` are names.

    Bounds, comparisons and the like stay as they are typed, for `values.expansion`.
    """
    snippet = text if isinstance(text, Snippet) else Snippet.whole(text)
    require_choice("dialect", dialect, DIALECTS)
    if len(snippet.text) > limits.formula_size:
        raise limits.exceeded("formula_size", f"the formula has {len(snippet.text):,} characters")
    parsed = Parsed(snippet, kind, dialect, declared, defined or {})
    if formula := _quickly(parsed):
        parsed.formula = formula
    else:
        from mpviz.logic import lalr  # loading lark and the grammar takes longer than solving most specs

        parsed.formula = lalr.formula(parsed)
        parsed.is_plain = not any(node.op in UNEXPANDED for node in subformulas(parsed.formula))
    if parsed.formula.depth > limits.nesting:
        raise limits.exceeded("nesting", f"the formula nests {parsed.formula.depth:,} deep")
    return parsed


def _quickly(parsed: Parsed) -> Formula | None:
    """The formula, if the text is plain."""
    kind, dialect, snippet = parsed.kind, parsed.dialect, parsed.snippet
    if kind not in ("spec", "component", "ltl"):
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
    for word, start in plain.words.items():
        if word in names:
            parsed.names.setdefault(names[word], start)
        else:
            for terminal, op, text, offset, end, rules, _ in keywords[word]:
                parsed.note(Token(terminal, op, text, start + offset, start + end, rules))
    return plain.formula
