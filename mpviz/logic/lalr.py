"""Reading a formula by the grammar."""

from collections.abc import Callable
from functools import cache
from importlib import resources
from typing import Any, NamedTuple, TypeVar

import lark

from mpviz.budget import checkpoint
from mpviz.errors import ParseError
from mpviz.logic import mistakes
from mpviz.logic.formula import Formula, Op, var
from mpviz.logic.parser import Parsed, Places, Span
from mpviz.logic.tokens import OPERAND_ENDS, Token, Tokenizer, windowed

Operand = TypeVar("Operand")


def _grouped(items: list[Any], join: Callable[..., Operand]) -> Operand:
    """Group a chain `a op b op c` by the dialect's precedence."""
    pending: list[tuple[Op, list[Operand]]] = []
    right: Operand = items[0]
    for operator, operand in zip(items[1::2], items[2::2]):
        op, dialect = operator.op, operator.dialect
        flat = op in (Op.AND, Op.OR)
        floor = dialect.binding[op] + (flat or op in dialect.rightward)
        while pending and dialect.binding[pending[-1][0]] >= floor:
            done, args = pending.pop()
            right = join(done, *args, right)
        if flat and pending and pending[-1][0] is op:
            pending[-1][1].append(right)
        else:
            pending.append((op, [right]))
        right = operand
    for done, args in reversed(pending):
        right = join(done, *args, right)
    return right


def _atom(token: Token) -> Formula:
    return var(token.text) if token.op is Op.VAR else Formula(token.op)


def _unary(token: Token, operand: Formula) -> Formula:
    return windowed(token.op, token.window, operand) if token.window else Formula(token.op, operand)


class _Builder(lark.Transformer[Any, Formula]):
    """Called by the LALR parser at each reduction, so no parse tree is built and nothing recurses."""

    def atom(self, items: list[Any]) -> Formula:
        return _atom(items[0])

    def unary(self, items: list[Any]) -> Formula:
        return _unary(*items)

    def group(self, items: list[Any]) -> Any:
        return items[1]

    def spec(self, items: list[Any]) -> Formula:
        return _grouped(items, Formula)

    body = component = spec


class _Located(NamedTuple):
    formula: Formula
    start: int
    end: int
    inner: tuple[Any, ...] = ()


class _Locator(lark.Transformer[Any, _Located]):
    """As `_Builder`, but it keeps the places."""

    def atom(self, items: list[Any]) -> _Located:
        return _Located(_atom(items[0]), items[0].position, items[0].end)

    def unary(self, items: list[Any]) -> _Located:
        return _Located(_unary(items[0], items[1].formula), items[0].position, items[1].end, (items[1],))

    def group(self, items: list[Any]) -> _Located:
        return _Located(items[1].formula, items[0].position, items[2].end, (items[1],))

    def spec(self, items: list[Any]) -> _Located:
        def join(op: Op, *args: _Located) -> _Located:
            return _Located(Formula(op, *(arg.formula for arg in args)), args[0].start, args[-1].end, args)

        return _grouped(items, join)

    body = component = spec


class NoLexer(lark.lexer.Lexer):
    """`parse` feeds the tokens itself, to know what came before an unexpected one."""

    def __init__(self, _: Any) -> None: ...
    def lex(self, *_: Any) -> Any: ...


@cache
def grammar(builder: type = _Builder, strict: bool = False) -> lark.Lark:
    rules = resources.files(__package__).joinpath("grammar.lark").read_text(encoding="utf-8")
    starts = ["spec", "component"]
    return lark.Lark(rules, parser="lalr", lexer=NoLexer, start=starts, transformer=builder(), strict=strict)


def formula(parsed: Parsed) -> Formula:
    result: Formula = _run(parsed, _Builder)
    return result


def spans(parsed: Parsed) -> dict[Formula, list[Span]]:
    found: dict[Formula, list[Span]] = {}
    pending: list[_Located] = [_run(parsed, _Locator)]
    while pending:
        located = pending.pop()
        if not located.inner or located.inner[0].formula is not located.formula:  # not just brackets
            found.setdefault(located.formula, []).append((located.start, located.end))
        pending += reversed(located.inner)
    return found


def _run(parsed: Parsed, builder: type) -> Any:
    bare = parsed.kind in ("component", "ltl")
    if bare:
        parsed.components.append(Places(parsed.snippet.start))
    tokenizer = Tokenizer(parsed.snippet, parsed.dialect, parsed.kind, parsed.declared)
    feed: Any = grammar(builder).parse_interactive("", "component" if bare else "spec").feed_token
    previous = token = None
    try:
        for number, token in enumerate(tokenizer):
            feed(token)
            parsed.note(token)
            previous = token
            if number % 1024 == 0:
                checkpoint()
        token = None
        return feed(lark.Token("$END", ""))
    except lark.UnexpectedToken:
        text = parsed.snippet.text
        if token is None:
            raise _unfinished(parsed, previous, tokenizer) from None
        if previous is not None and previous.type in OPERAND_ENDS:
            cause = mistakes.missing_operator(token, previous, parsed.kind, text)
        else:
            cause = mistakes.misplaced(token, previous, parsed.kind, tokenizer.in_component, text)
        raise parsed.error(cause, token.position) from None


def _unfinished(parsed: Parsed, previous: Token | None, tokenizer: Tokenizer) -> ParseError:
    if previous is None:
        return parsed.error("the formula is empty", parsed.snippet.start)
    if (comment := parsed.snippet.glued_comment()) is not None:
        return parsed.error("'#' starts a comment, which cuts the formula short; a name with '#' needs quotes", comment)
    if previous.type in OPERAND_ENDS:
        return parsed.error("this '(' is never closed: a ')' is missing", tokenizer.open_brackets[-1])
    return parsed.error(f"the formula ends after '{previous.text}': an operand is missing", previous.position)
