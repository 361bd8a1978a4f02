"""TLSF text to a tree. Precedence is that of syfco, the reference implementation."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from importlib import resources
from typing import Any, NamedTuple

import lark

from mpviz.budget import checkpoint, limits
from mpviz.errors import ParseError
from mpviz.formats.tlsf.tokens import SECTIONS, Token, listed_names, past_operators, tokens
from mpviz.logic.lalr import NoLexer
from mpviz.logic.snippet import Snippet

_LOOSEST_FIRST = (
    ": ..", "~", "T", "S", "R", "U", "W", "-> <->", "||", "&&", "logical", "IN", "== != < <= > >=", "(+)", "(*)",
    "(-)", "set", "+ -", "/ %", "*", "numeric",
)  # fmt: skip
_LEVEL = {name: level for level, names in enumerate(_LOOSEST_FIRST) for name in names.split()}
_RIGHTWARD = frozenset({"S", "U", "W", "->", "<->", "(-)", "/", "%"})
_FLAT = ("&&", "||")
_PREFIX_LEVEL = {
    **dict.fromkeys(("SIZEOF", "SIZE", "MIN", "MAX", "+", "*"), _LEVEL["numeric"]),
    **dict.fromkeys(("(+)", "(*)"), _LEVEL["set"]),
}
_MOST_DIGITS = 100


class Node(NamedTuple):
    """An expression. `kind` is an operator's name, or "name", "number", "call", "index", "set", "big" or "window"."""

    kind: str
    position: int
    args: tuple["Node", ...] = ()
    value: Any = None


class Definition(NamedTuple):
    """A parameter, a constant or a function. Several `cases` are each `guard : value`."""

    name: Token
    arguments: tuple[str, ...]
    cases: list[Node]


class Enumeration(NamedTuple):
    name: Token
    values: list[tuple[Token, list[Token]]]  # each with its patterns of 0, 1 and *


class Signal(NamedTuple):
    name: Token
    width: Node | None = None
    enum: Token | None = None


class Formulas(NamedTuple):
    """An entry of a section, and where it stands in the text."""

    node: Node
    start: int
    end: int


@dataclass
class File:
    snippet: Snippet
    info: dict[str, tuple[Token, list[Token]]] = field(default_factory=dict)
    parameters: list[Definition] = field(default_factory=list)
    definitions: list[Definition | Enumeration] = field(default_factory=list)
    inputs: list[Signal] = field(default_factory=list)
    outputs: list[Signal] = field(default_factory=list)
    sections: dict[str, list[Formulas]] = field(default_factory=dict)


class _Prefix(NamedTuple):
    """An operator that waits for its operand."""

    kind: str
    position: int
    args: tuple[Node, ...]
    value: Any
    level: int


class _Builder(lark.Transformer[Any, Any]):
    """Called by the LALR parser at each reduction, so nothing recurses."""

    def name(self, items: list[Any]) -> Node:
        return Node("name", items[0].position, (), items[0].text)

    def number(self, items: list[Any]) -> Node:
        return Node("number", items[0].position, (), int(items[0].text))

    def constant_value(self, items: list[Any]) -> Node:
        return Node(items[0].text, items[0].position)

    def call(self, items: list[Any]) -> Node:
        return Node("call", items[0].position, tuple(items[1:]), items[0].text)

    def index(self, items: list[Any]) -> Node:
        return Node("index", items[0].position, (items[1],), items[0].text)

    def group(self, items: list[Any]) -> Any:
        return items[0]._replace(value="bracketed") if items[0].kind == "W" else items[0]

    def size(self, items: list[Any]) -> Node:
        return Node("SIZE", items[0].position, (items[0],))

    def set(self, items: list[Any]) -> Node:
        return Node("set", items[0].position, tuple(items[1:]))

    def big(self, items: list[Any]) -> _Prefix:
        op = items[0].text
        return _Prefix("big", items[0].position, tuple(items[1:]), op, _PREFIX_LEVEL.get(op, _LEVEL["logical"]))

    def window(self, items: list[Any]) -> _Prefix:
        steps = tuple(item for item in items if isinstance(item, Node))
        return _Prefix("window", items[0].position, steps, (items[0].text, len(items) > 2), _LEVEL["logical"])

    def chain(self, items: list[Any]) -> Any:
        """Group operands and operators by precedence."""
        if len(items) == 1:
            return items[0]
        pending: list[tuple[int, str, int, list[Node], Any]] = []
        right: Any = None
        for item in items:
            if type(item) is Node:
                right = item
            elif type(item) is _Prefix:
                pending.append((item.level, item.kind, item.position, list(item.args), item.value))
            elif item.type == "PREFIX":
                pending.append((_PREFIX_LEVEL.get(item.text, _LEVEL["logical"]), item.text, item.position, [], None))
            else:
                op, level = item.text, _LEVEL[item.text]
                floor = level + (op in _RIGHTWARD or op in _FLAT)
                while pending and pending[-1][0] >= floor:
                    _, kind, position, args, value = pending.pop()
                    right = Node(kind, position, (*args, right), value)
                if op in _FLAT and pending and pending[-1][1] == op:
                    pending[-1][3].append(right)
                else:
                    pending.append((level, op, item.position, [right], None))
        for _, kind, position, args, value in reversed(pending):
            right = Node(kind, position, (*args, right), value)
        return right

    def parameter(self, items: list[Any]) -> Definition:
        return Definition(items[0], (), items[1:])

    constant = parameter

    def function(self, items: list[Any]) -> Definition:
        arguments = tuple(item.text for item in items[1:] if isinstance(item, Token))
        return Definition(items[0], arguments, items[1 + len(arguments) :])

    def enum(self, items: list[Any]) -> Enumeration:
        return Enumeration(items[1], items[2:])

    def bus(self, items: list[Any]) -> list[Signal]:
        return [Signal(*items)]

    bit = bus

    def bits(self, items: list[Any]) -> list[Signal]:
        return list(map(Signal, listed_names(items[0])))

    def typed_bus(self, items: list[Any]) -> list[Signal]:
        return [Signal(items[1], None, items[0])]

    def signals(self, items: list[Any]) -> tuple[Token, list[Signal]]:
        return items[0], [signal for listed in items[1:] for signal in listed]

    def entry(self, items: list[Any]) -> Any:
        return Node("plain", items[0].position, (), items[0].plain) if isinstance(items[0], Token) else items[0]

    def section(self, items: list[Any]) -> tuple[Token, list[Any]]:
        return items[0], items[1:]

    value = field = info = blocks = section

    def file(self, items: list[Any]) -> list[Any]:
        return items


@cache
def grammar() -> lark.Lark:
    rules = resources.files(__package__).joinpath("grammar.lark").read_text(encoding="utf-8")
    return lark.Lark(
        rules, parser="lalr", lexer=NoLexer, start="file", transformer=_Builder(), maybe_placeholders=False
    )


def parse(snippet: Snippet) -> File:
    if len(snippet.text) > limits.formula_size:
        raise limits.exceeded("formula_size", f"the TLSF text has {len(snippet.text):,} characters")
    past = past_operators(snippet)
    try:
        return _parse(snippet, past)
    except ParseError:
        if past:  # a definition that is never used may have names that are never declared
            with suppress(ParseError):
                return _parse(snippet, ())
        raise


def _parse(snippet: Snippet, past: Collection[str]) -> File:
    feed: Any = grammar().parse_interactive("").feed_token
    previous = token = None
    spans: list[tuple[int, int]] = []  # of the entries, in order
    start, in_formulas, depth = None, False, 0
    try:
        for number, token in enumerate(tokens(snippet, past)):
            kind = token.type
            if kind == "NUMBER" and len(token.text) > _MOST_DIGITS:
                raise snippet.error("this number is too large", token.position)
            feed(token)
            depth += (kind == "SET") - (kind == "_RBRACE")
            if kind == "_LBRACE":
                in_formulas, depth = previous is not None and previous.type == "FORMULAS", 0
            elif kind == "_SEMICOLON" or depth < 0:
                spans += [(start, token.position)] if start is not None else []
                start, in_formulas = None, in_formulas and depth >= 0
            elif in_formulas and start is None:
                start = token.position
            previous = token
            if number % 1024 == 0:
                checkpoint()
        token = None
        return _file(snippet, feed(lark.Token("$END", "")), spans)
    except lark.UnexpectedToken as error:
        position = token.position if token else previous.position if previous else 0
        raise snippet.error(_cause(token, previous, error.expected), position) from None


def _file(snippet: Snippet, blocks: list[Any], spans: list[tuple[int, int]]) -> File:
    file, places = File(snippet), iter(spans)
    if not any(block.text == "MAIN" for block, _ in blocks):
        raise snippet.error("there is no MAIN section", len(snippet.text.rstrip()))
    for block, sections in blocks:
        for heading, items in sections:
            if block.text == "INFO":
                if heading.text in file.info:
                    raise snippet.error(f"{heading.text} is given twice", heading.position)
                file.info[heading.text] = heading, items
            elif heading.text in SECTIONS:
                file.sections.setdefault(SECTIONS[heading.text], []).extend(Formulas(i, *next(places)) for i in items)
            else:
                getattr(file, heading.text.lower()).extend(items)
    return file


def _cause(token: Token | None, previous: Token | None, expected: set[str]) -> str:
    if token is None:
        return "the text ends too early: a '}' or an operand is missing"
    found = f"'{token.text[:40]}'"
    if token.type in ("PARAMETERS", "DEFINITIONS", "SIGNALS", "FORMULAS", "INFO", "GLOBAL", "MAIN"):
        home = {"PARAMETERS": "in GLOBAL", "DEFINITIONS": "in GLOBAL", "SIGNALS": "in MAIN", "FORMULAS": "in MAIN"}
        return f"{found} belongs {home.get(token.type, 'outside all other sections')}; is a '}}' missing before it?"
    if "MAIN" in expected and "FORMULAS" not in expected and "NAME" not in expected:
        return f"expected a section such as INFO {{ … }} or MAIN {{ … }}, not {found}"
    if "BITS" in expected or "LABEL" in expected:
        return f"an enum's values are written as in 'IDLE: 00 BUSY: 01,1*', so {found} cannot stand here"
    after_operand = previous is not None and previous.type in ("NAME", "NUMBER", "CONSTANT", "_RPAR", "_RSQB")
    if "NUMBER" in expected and not after_operand:
        return f"an operand is missing before {found}" + (
            "; write a negative number as 0 - n" if token.text == "-" else ""
        )
    if token.text in ("|", "=") and after_operand:
        return f"the operator is written {token.text * 2}"
    if token.type in ("_SEMICOLON", "_RBRACE", "_RPAR", "_RSQB") and after_operand:
        return f"the brackets do not match at {found}"
    if after_operand and token.type != "INFIX":
        return f"an operator or a ';' is missing before {found}"
    if token.type in ("PREFIX", "INFIX", "WINDOW", "CONSTANT") and "NAME" in expected and token.text[0].isalpha():
        return f"{found} is a keyword, and cannot be a name"
    after = f" after '{previous.text[:40]}'" if previous else ""
    return f"{found} cannot stand{after}" + ("; is a ';' missing?" if "_SEMICOLON" in expected else "")
