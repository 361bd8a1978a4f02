"""Reading a formula by the grammar."""

import re
from collections.abc import Sequence
from functools import cache, partial
from importlib import resources
from typing import Any, NamedTuple

import lark

from mpviz.budget import checkpoint
from mpviz.errors import ParseError
from mpviz.logic import mistakes
from mpviz.logic.formula import Formula, Op
from mpviz.logic.parser import Parsed, Span
from mpviz.logic.snippet import Snippet
from mpviz.logic.tokens import CLOSERS, OPERAND_ENDS, Token, Tokenizer

_SIGNS = {"==": "=", "≠": "!=", "≤": "<=", "≥": ">="}
_STARTS = {"spec": "spec", "objective": "spec", "component": "component", "ltl": "component"}


class _Located(NamedTuple):
    formula: Formula
    position: int
    end: int
    inner: tuple[Any, ...] = ()


def _node(op: Op, items: Sequence[Any], name: str = "") -> _Located:
    """An operator over those of the items that are no tokens."""
    inner = tuple(item for item in items if isinstance(item, _Located))
    return _Located(Formula(op, *(arg.formula for arg in inner), name=name), items[0].position, items[-1].end, inner)


def _operation(operator: Token, items: Sequence[Any]) -> _Located:
    located = _node(operator.op, items)
    if operator.window is None:
        return located
    bounds = (_bound(bound) for bound in operator.window.bounds)
    return located._replace(formula=Formula(Op.BOUNDED, located.formula, *bounds, name="!" * operator.window.strong))


def _bound(bound: int | Snippet) -> Formula:
    if isinstance(bound, int):
        return Formula(Op.NUMBER, name=str(bound))
    return formula(Parsed(bound, "component", "paper", set(re.findall(r"\w+", bound.text[bound.start : bound.end]))))


def _grouped(items: list[Any]) -> _Located:
    """Group a chain `a op b op c` by the dialect's precedence."""
    pending: list[tuple[Token, list[_Located]]] = []
    right: _Located = items[0]
    for operator, operand in zip(items[1::2], items[2::2]):
        op, dialect = operator.op, operator.dialect
        flat = op in (Op.AND, Op.OR)
        floor = dialect.binding[op] + (flat or op in dialect.rightward)
        while pending and dialect.binding[pending[-1][0].op] >= floor:
            done, args = pending.pop()
            right = _operation(done, [*args, right])
        if flat and pending and pending[-1][0].op is op:
            pending[-1][1].append(right)
        else:
            pending.append((operator, [right]))
        right = operand
    for done, args in reversed(pending):
        right = _operation(done, [*args, right])
    return right


class _Builder(lark.Transformer[Any, _Located]):
    """Called by the LALR parser at each reduction, so no parse tree is built and nothing recurses."""

    def atom(self, items: list[Any]) -> _Located:
        return _node(items[0].op, items, items[0].text if items[0].op in (Op.VAR, Op.NUMBER) else "")

    def unary(self, items: list[Any]) -> _Located:
        return _operation(items[0], items)

    def binary(self, items: list[Any]) -> _Located:
        return _node(items[1].op, items)

    def group(self, items: list[Any]) -> _Located:
        return _Located(items[1].formula, items[0].position, items[2].end, (items[1],))

    def spec(self, items: list[Any]) -> _Located:
        return _grouped(items)

    def comparison(self, items: list[Any]) -> _Located:
        return _node(Op.COMPARE, items, " ".join(_SIGNS.get(sign.text, sign.text) for sign in items[1::2]))

    def call(self, items: list[Any]) -> _Located:
        return _node(Op.CALL, items, items[0].text)

    def binder(self, items: list[Any]) -> _Located:
        return _node(Op.FOR, [self.atom(items[:1]), items[2]])

    body = component = spec
    negative, prime, index = (staticmethod(partial(_node, op)) for op in (Op.NEGATIVE, Op.PRIME, Op.INDEX))
    condition = staticmethod(partial(_node, Op.IF))
    set = items = binders = staticmethod(partial(_node, Op.SET))


class NoLexer(lark.lexer.Lexer):
    """`parse` feeds the tokens itself, to know what came before an unexpected one."""

    def __init__(self, _: Any) -> None: ...
    def lex(self, *_: Any) -> Any: ...


@cache
def grammar(strict: bool = False) -> lark.Lark:
    rules = resources.files(__package__).joinpath("grammar.lark").read_text(encoding="utf-8")
    starts = ["spec", "component", "items", "binders"]
    return lark.Lark(rules, parser="lalr", lexer=NoLexer, start=starts, transformer=_Builder(), strict=strict)


def formula(parsed: Parsed) -> Formula:
    return _run(parsed).formula


def spans(parsed: Parsed) -> dict[Formula, list[Span]]:
    found: dict[Formula, list[Span]] = {}
    pending = [_run(parsed)]
    while pending:
        located = pending.pop()
        if not located.inner or located.inner[0].formula is not located.formula:  # not just brackets
            found.setdefault(located.formula, []).append((located.position, located.end))
        pending += reversed(located.inner)
    return found


def _run(parsed: Parsed) -> _Located:
    tokenizer = Tokenizer(parsed.snippet, parsed.dialect, parsed.kind, parsed.declared, parsed.defined)
    feed: Any = grammar().parse_interactive("", _STARTS.get(parsed.kind, parsed.kind)).feed_token
    previous = token = None
    try:
        for number, token in enumerate(tokenizer):
            feed(token)
            parsed.note(token)
            previous = token
            if number % 1024 == 0:
                checkpoint()
        token = None
        result: _Located = feed(lark.Token("$END", ""))
        return result
    except lark.UnexpectedToken:
        text = parsed.snippet.text
        if token is None:
            raise _unfinished(parsed, previous, tokenizer) from None
        if previous is not None and previous.type in OPERAND_ENDS:
            cause = mistakes.missing_operator(token, previous, parsed.kind, text, parsed.defined)
        else:
            cause = mistakes.misplaced(token, previous, parsed.kind, tokenizer.in_component, text)
        raise parsed.error(cause, token.position) from None


def _unfinished(parsed: Parsed, previous: Token | None, tokenizer: Tokenizer) -> ParseError:
    if previous is None:
        return parsed.error("the formula is empty", parsed.snippet.start)
    if (comment := parsed.snippet.glued_comment()) is not None:
        return parsed.error("'#' starts a comment, which cuts the formula short; a name with '#' needs quotes", comment)
    if previous.type in OPERAND_ENDS and tokenizer.open_brackets:
        bracket = parsed.snippet.text[tokenizer.open_brackets[-1]]
        return parsed.error(
            f"this '{bracket}' is never closed: a '{CLOSERS[bracket]}' is missing", tokenizer.open_brackets[-1]
        )
    if previous.type in OPERAND_ENDS:
        return parsed.error(mistakes.NEEDS_A_DOMAIN, previous.position)
    return parsed.error(f"the formula ends after '{previous.text}': an operand is missing", previous.position)
