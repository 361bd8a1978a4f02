"""Spectra's text as trees, with those of the files that it imports."""

import os
import re
from functools import cache, lru_cache
from importlib import resources
from typing import Any, NamedTuple

import lark

from mpviz.budget import limits
from mpviz.errors import ParseError, suggestion
from mpviz.formats.source import Source
from mpviz.formats.spectra.files import MOST_IMPORTS, imported
from mpviz.logic.snippet import Snippet

Node = Any  # a tree or a token of lark's

_COMMENT = re.compile(r"(?://|--)[^\n]*|/\*[\s\S]*?\*/")
_FOREIGN = {
    "==": "=",
    "&&": "&",
    "||": "|",
    "=>": "->",
    "F": "GF",
    "X": "next(…)",
    "int": "Int(0..9)",
    "bool": "boolean",
}


class Declaration(NamedTuple):
    tree: Node
    file: Snippet

    def error(self, cause: str, node: Node = None) -> ParseError:
        return self.file.error(cause, span(self.tree if node is None else node)[0])


def span(node: Node) -> tuple[int, int]:
    place = node if isinstance(node, lark.Token) else node.meta
    return getattr(place, "start_pos", 0), getattr(place, "end_pos", 0)


def kind(node: Node) -> str:
    return str(node.type if isinstance(node, lark.Token) else node.data)


def word(node: Node) -> str:
    """A name, or the keyword that a tree consists of."""
    return str(node if isinstance(node, lark.Token) else node.children[0]).removeprefix("^")


def written(declaration: Declaration, node: Node) -> str:
    """On one line, and without comments."""
    start, end = span(node)
    return " ".join(_COMMENT.sub(" ", declaration.file.text[start:end]).split()).rstrip("; ")


@cache
def _grammar() -> lark.Lark:
    rules = resources.files(__package__).joinpath("grammar.lark").read_text(encoding="utf-8")
    return lark.Lark(rules, parser="lalr", propagate_positions=True)


def declarations(source: Source) -> tuple[list[Declaration], list[Declaration]]:
    """The file's own, and those of all that it imports."""
    texts, done, foreign = dict(source.imports), set[str](), list[Declaration]()

    def visit(file: Snippet, way: list[str]) -> list[Declaration]:
        """The `way` is the names of the files that lead here, and then this one's."""
        own = [Declaration(tree, file) for tree in _parse(file)]
        for wanted, position in imported(file.text, way[-1]):
            if wanted in way:
                circle = " → ".join(filter(None, [*way, wanted]))
                raise file.error(f"the imports go round in a circle: {circle}", position)
            if wanted not in texts:
                advice = "open both files together, or paste its patterns and predicates in place of this line"
                raise file.error(f"{wanted} did not come with this text; {advice}", position)
            if len(done) > MOST_IMPORTS:
                raise file.error(f"a spec imports at most {MOST_IMPORTS} files", position)
            if wanted not in done:
                done.add(wanted)
                path = os.path.normpath(os.path.join(os.path.dirname(source.file or ""), wanted))
                foreign.extend(visit(Snippet.whole(texts[wanted], path), [*way, wanted]))
        return own

    return visit(Snippet.whole(source.text, source.file), [os.path.basename(source.file or "")]), foreign


@lru_cache(maxsize=8)  # many specs import one library, and the workbench reads it again after every key
def _trees(text: str) -> list[Node]:
    """One `define` or `regexp` may head many declarations."""
    trees = (tree for tree in _grammar().parse(text).children if isinstance(tree, lark.Tree) and tree.data != "load")
    return [own for tree in trees for own in (tree.children if kind(tree) in ("defines", "regexps") else [tree])]


def _parse(file: Snippet) -> list[Node]:
    if len(file.text) > limits.formula_size:
        raise limits.exceeded("formula_size", f"the spec has {len(file.text):,} characters")
    try:
        return _trees(file.text)
    except lark.UnexpectedCharacters as error:
        character = file.text[error.pos_in_stream or 0]
        cause = f"unexpected character {character!r}" + ("; a comment starts with //" * (character == "#"))
        raise file.error(cause, error.pos_in_stream or 0) from None
    except lark.UnexpectedToken as error:
        raise _unexpected(file, error) from None


def _unexpected(file: Snippet, error: Any) -> ParseError:
    token, patterns = error.token, {terminal.name: terminal.pattern for terminal in _grammar().terminals}
    expected = sorted(
        patterns[n].value for n in error.interactive_parser.accepts() if n in patterns and patterns[n].type == "str"
    )
    at_end, position = token.type == "$END", token.start_pos or 0
    # Where lark expects none of the terminals that match, it takes the longest, which runs on to the next semicolon.
    first = next(iter(re.findall(r"\w{1,40}|\S", token[:41])), "")
    found = "the end of the file" if at_end else f"'{first}'"
    before = re.search(r"(\w+|[=&|/])\s*$", file.text[max(0, position - 40) : position])
    spellings = [] if at_end else [first, *([before[1] + first, before[1]] if before else [])]
    if not at_end and first == "#":
        return file.error("unexpected character '#'; a comment starts with //", position)
    if not at_end and file.text.startswith("/*", position - (first == "*")):
        return file.error("this comment is never closed", position - (first == "*"))
    if foreign := next((spelling for spelling in spellings if spelling in _FOREIGN), None):
        return file.error(f"Spectra has no '{foreign}'; did you mean {_FOREIGN[foreign]}?", position)
    if "module" in expected:
        return file.error("a Spectra file starts with its imports, and then: module Name", position)
    closer = next((sign for sign in ");]}" if sign in expected), None)
    if "gar" in expected:
        cause = f"a declaration such as env, sys, asm or gar is expected{suggestion(first, expected)}"
    elif closer or len(expected) == 1:
        cause = f"'{closer or expected[0]}' is missing"
    else:
        cause = (
            "an operand is missing" if "next" in expected else f"{', '.join([*expected[:6], 'or a name'])} is expected"
        )
    return file.error(f"{cause} before {found}", (token.end_pos or 0) if at_end else position)
