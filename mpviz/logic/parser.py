"""Text to formulas, with errors that say where and, most likely, why."""

import re
from dataclasses import dataclass, field
from functools import cache
from importlib import resources
from typing import Any

import lark

from mpviz.budget import checkpoint, limits
from mpviz.errors import InputError, ParseError, require_choice
from mpviz.logic.formula import FUTURE, PAST, Formula, Op, var
from mpviz.logic.tokens import DIALECTS, Token, Tokenizer

_OPERAND_STARTS = frozenset({"NAME", "CONSTANT", "END", "NOT", "UNARY", "QUANTIFIER", "_OPEN"})
_OPERAND_ENDS = frozenset({"NAME", "CONSTANT", "END", "_CLOSE"})
_IN_WORDS = {"and": "&", "or": "|", "not": "!", "implies": "->", "iff": "<->", "until": "U", "since": "S"}


@dataclass
class Places:
    """Where a component starts, and where it first uses a future and a past operator."""

    start: int
    future: int | None = None
    past: int | None = None


@dataclass
class Parsed:
    """A formula, and enough of its text to point at a mistake found later."""

    formula: Formula
    text: str
    source: str | None
    names: dict[str, int] = field(default_factory=dict)
    components: list[Places] = field(default_factory=list)

    def error(self, cause: str, position: int) -> ParseError:
        return ParseError(cause, self.text, position, self.source)


class _Builder(lark.Transformer[Any, Formula]):
    """Called by the LALR parser at each reduction, so no parse tree is built and nothing recurses."""

    def atom(self, items: list[Any]) -> Formula:
        token = items[0]
        return var(token.text) if token.op is Op.VAR else Formula(token.op)

    def unary(self, items: list[Any]) -> Formula:
        return Formula(items[0].op, items[1])

    def spec(self, items: list[Any]) -> Formula:
        """Group a chain `a op b op c` by the dialect's precedence."""
        pending: list[tuple[Op, list[Formula]]] = []
        right: Formula = items[0]
        for operator, operand in zip(items[1::2], items[2::2]):
            op, dialect = operator.op, operator.dialect
            flat = op in (Op.AND, Op.OR)
            floor = dialect.binding[op] + (flat or op in dialect.rightward)
            while pending and dialect.binding[pending[-1][0]] >= floor:
                done, args = pending.pop()
                right = Formula(done, *args, right)
            if flat and pending and pending[-1][0] is op:
                pending[-1][1].append(right)
            else:
                pending.append((op, [right]))
            right = operand
        for done, args in reversed(pending):
            right = Formula(done, *args, right)
        return right

    body = component = spec


class _NoLexer(lark.lexer.Lexer):
    """`parse` feeds the tokens itself, to know what came before an unexpected one."""

    def __init__(self, _: Any) -> None: ...
    def lex(self, *_: Any) -> Any: ...


@cache
def grammar(strict: bool = False) -> lark.Lark:
    rules = resources.files(__package__).joinpath("grammar.lark").read_text(encoding="utf-8")
    starts = ["spec", "component"]
    return lark.Lark(rules, parser="lalr", lexer=_NoLexer, start=starts, transformer=_Builder(), strict=strict)


def parse(text: str, kind: str = "spec", dialect: str = "paper", source: str | None = None) -> Parsed:
    """Read a "spec", a bare finite-trace "component", or an "objective". `source` names the file in errors."""
    if not isinstance(text, str):
        raise InputError(f"a formula must be text, not {type(text).__name__}")
    require_choice("dialect", dialect, DIALECTS)
    if len(text) > limits.formula_size:
        raise limits.exceeded("formula_size", f"the formula has {len(text):,} characters")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    parsed = Parsed(Formula(Op.TRUE), text, source, components=[Places(0)] if kind == "component" else [])
    tokenizer = Tokenizer(text, DIALECTS[dialect], kind, source)
    feed: Any = grammar().parse_interactive("", "component" if kind == "component" else "spec").feed_token
    previous = token = None
    try:
        for number, token in enumerate(tokenizer):
            feed(token)
            _note(parsed, token)
            previous = token
            if number % 1024 == 0:
                checkpoint()
                _check_nesting(len(tokenizer.open_brackets))
        token = None
        parsed.formula = feed(lark.Token("$END", ""))
    except lark.UnexpectedToken:
        if token is None:
            raise _unfinished(parsed, previous, tokenizer) from None
        raise parsed.error(_cause(token, previous, kind, tokenizer.in_component, text), token.position) from None
    _check_nesting(parsed.formula.depth)
    return parsed


def _check_nesting(depth: int) -> None:
    if depth > limits.nesting:
        raise limits.exceeded("nesting", f"the formula nests at least {depth:,} deep")


def _note(parsed: Parsed, token: Token) -> None:
    if token.type == "NAME":
        parsed.names.setdefault(token.text, token.position)
    elif token.type == "QUANTIFIER":
        parsed.components.append(Places(token.position))
    elif token.op in FUTURE and parsed.components[-1].future is None:
        parsed.components[-1].future = token.position
    elif token.op in PAST and parsed.components[-1].past is None:
        parsed.components[-1].past = token.position


def _unfinished(parsed: Parsed, previous: Token | None, tokenizer: Tokenizer) -> ParseError:
    if previous is None:
        return parsed.error("the formula is empty", 0)
    if previous.type in _OPERAND_ENDS:
        return parsed.error("this '(' is never closed: a ')' is missing", tokenizer.open_brackets[-1])
    return parsed.error(f"the formula ends after '{previous.text}': an operand is missing", previous.position)


def _cause(token: Token, previous: Token | None, kind: str, in_component: bool, text: str) -> str:
    found = token.text if len(token.text) < 40 else token.text[:40] + "…"
    if previous is not None and previous.type in _OPERAND_ENDS:
        if token.type in ("TEMPORAL", "RUN_ON"):
            return f"'{found}' must be inside a quantifier's brackets, as in E(a {found} b)"
        return _missing_operator(found, previous, kind)
    if token.type not in _OPERAND_STARTS:
        if token.type == "TEMPORAL":
            return f"'{found}' is an operator and needs an operand before it; as a name it needs quotes"
        if previous is not None and previous.type == "UNARY":
            return f"'{previous.text}' is an operator and needs an operand after it; as a name it needs quotes"
        return f"an operand is missing before '{found}'"
    if in_component:
        return "quantifiers cannot be nested: this one is inside a finite-trace formula"
    if kind == "objective":
        return f"'{found}' must be under GF, FG, F or G, as in GF a & G !b"
    if glued := re.match(r"(AE|EA|A|E)([FGXYOH]+)$", found):
        return f"write the quantifier and the operator apart: {glued[1]} {glued[2]}"
    if found.upper() in ("A", "E", "AE", "EA") and text[token.position + len(found) :].lstrip().startswith("("):
        return f"quantifiers are written in capitals: {found.upper()}"
    return (
        f"'{found}' needs a quantifier. A spec is a Boolean combination of A(…), E(…), AE(…) and EA(…), which mean "
        "all, some, infinitely many, and almost all prefixes. Plain LTL such as G(req -> F grant) is written "
        "AE(G(req -> F grant)), and G(a -> X b) is A(G(a -> X b))"
    )


def _missing_operator(found: str, previous: Token, kind: str) -> str:
    word = previous.text if previous.type == "NAME" else ""
    for suspect in (found, word):
        if suspect.lower() in _IN_WORDS:
            return f"'{suspect}' is read as a name; the operator is written '{_IN_WORDS[suspect.lower()]}'"
    if word in ("A", "E", "AE", "EA"):
        if kind == "component":
            return f"'{word}' is read as a name: this is a finite-trace formula, which has no quantifiers"
        return f"quantifiers cannot be nested, so '{word}' is read as a name; is a ')' missing before it?"
    if word in ("f", "g", "x", "y", "o", "h", "gf", "fg") and found == "(":
        return f"'{word}' is read as a name; operators are written in capitals: {word.upper()}"
    return f"an operator such as '&', '|' or '->' is missing before '{found}'"
