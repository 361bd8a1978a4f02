"""The lines of a text that declare: variables, constants and definitions, and the turn order.

No word is reserved, so a line declares only where it could not be a label or go on with a formula.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from mpviz.formats.labels import LABEL
from mpviz.logic.dialects import QUOTED, SPACE, UNARY_WORD
from mpviz.logic.snippet import Snippet

_GAP = rf"(?:(?!\n)[{SPACE}])"
_START = re.compile(
    rf"^{_GAP}*+(?:(?P<order>environment|system){_GAP}+moves{_GAP}+first\b"
    rf"|(?P<heading>\.?(?:in|out)puts){_GAP}*:|(?P<word>(?:in|out)puts?|let){_GAP}+(?=[\w\"'“‘]))",
    re.M | re.I,
)
_BINARY = r"(?:[URWMSV]|xor)\b"
_OPEN_END = re.compile(rf"(?:[-,&|>=<+*%!~∧∨→↔¬.]|\b(?:{_BINARY}|in))\s*$")
_GOES_ON = re.compile(rf"(?:\s|#.*)*+(?:[,&|^+*%=∧∨→↔⊕⇒⇔]|<?--?>|<=>|{_BINARY}\s)")
_ASIDES = re.compile(rf"(?<![\w\])])(?:{QUOTED})|#.*")
_LIST = re.compile(r"[\w\s,.\[\]{}+*%()-]*")


class Line(NamedTuple):
    kind: str  # "input", "output", "let", or the player who moves first
    start: int
    rest: Snippet


def find(whole: Snippet, glued: bool = False) -> list[Line]:
    """If operators may be `glued` to names, as in Spot's dialect, `input Ub` goes on with a formula."""
    text = re.sub(r"(?s)/\*.*?\*/", lambda match: " " * len(match[0]), whole.text) if glued else whole.text
    starts = list(_START.finditer(text))
    lines, doubtful = [], []
    for start, bound in zip(starts, [*(start.start() for start in starts[1:]), len(text)]):
        if not start["heading"] and LABEL.match(text, start.start()):
            continue
        label = LABEL.search(text, start.end(), bound)
        end = _end(text, start.end(), label.start() if label else bound, takes_more=bool(start["heading"]))
        rest = _ASIDES.sub(lambda aside: "" if aside[0][0] == "#" else "name", text[start.end() : end])
        if start["heading"] and _is_formula(rest):
            continue
        kind = (start["order"] or start["heading"] or start["word"]).lower().strip(".")
        lines.append(
            Line(
                kind if start["order"] else kind.rstrip("s"), start.start(), whole._replace(start=start.end(), end=end)
            )
        )
        operator = re.match("[URWMV]|xor" if glued else _BINARY, rest)
        doubtful.append(start["word"] and operator and not re.match(r"\w+\s*(?:[,=]|in\s+[-\d{])", rest))
    return [] if all(doubtful) else lines


def declares(text: str, glued: bool = False) -> bool:
    """Whether the text says who sets its variables."""
    return any(line.kind in ("input", "output") for line in find(Snippet.whole(text), glued))


def _end(text: str, position: int, bound: int, takes_more: bool) -> int:
    """A declaration ends with its line, unless a bracket is open there or an operator joins the next."""
    code, depth = "", 0
    while (end := text.find("\n", position, bound)) >= 0:
        line = _ASIDES.sub(lambda aside: "" if aside[0][0] == "#" else "name", text[position:end])
        depth += sum(map(line.count, "([{")) - sum(map(line.count, ")]}"))
        code = line.strip() or code
        lacks_operand = takes_more and all(map(UNARY_WORD.fullmatch, code.split()))
        if not (depth > 0 or lacks_operand or _OPEN_END.search(code[-80:]) or _GOES_ON.match(text, end, bound)):
            return end
        position = end + 1
    return bound


def _is_formula(rest: str) -> bool:
    """`inputs: G a` is a part."""
    if re.search(r",(?![^[]*\])|\sin\s*[-\w{(]", rest):  # but for the comma of F[1,2]
        return not _LIST.fullmatch(rest)
    words = re.findall(r"\w+", rest)
    has_operator = any(UNARY_WORD.fullmatch(word) or re.fullmatch(f"{_BINARY}|AE|EA|A|E", word) for word in words)
    return (
        not _LIST.fullmatch(rest) or "(" in rest or (has_operator and len(words) > 1) or words in (["true"], ["false"])
    )


def without(whole: Snippet, lines: Sequence[Line]) -> Snippet:
    """The rest of the text, with everything in its place."""
    pieces, done = [], 0
    for line in lines:
        pieces += [whole.text[done : line.start], re.sub(".", " ", whole.text[line.start : line.rest.end])]
        done = line.rest.end
    return whole._replace(text="".join([*pieces, whole.text[done:]]))


def turn_order(lines: Sequence[Line]) -> str | None:
    orders = [line for line in lines if line.kind in ("system", "environment")]
    for line in orders:
        if line.kind != orders[0].kind:
            raise line.rest.error(f"an earlier line says that the {orders[0].kind} moves first", line.start)
        if more := re.match(r"[\s.]*+[^#]", line.rest.text[line.rest.start : line.rest.end]):
            raise line.rest.error("the turn order has a line to itself", line.rest.start + more.end() - 1)
    return orders[0].kind if orders else None
