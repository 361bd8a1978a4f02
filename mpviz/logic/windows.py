"""The bounds after a temporal operator: `X[3]`, `F[0..n]`, `G[1:2]`, `U[2..]`, `F[<=5]` and `F<=5`."""

import re
from typing import NamedTuple

from mpviz.budget import limits
from mpviz.logic.dialects import Dialect
from mpviz.logic.formula import Op
from mpviz.logic.snippet import Snippet

_TERM = r"(?:[\w(](?:(?!to\b)[\w\s()+*%-])*?)"
_BRACKETS = re.compile(
    r"\s*(?P<bracket>\[)\s*(?P<before>!?)\s*(?:(?P<sign>[<>]=?|[≤≥])\s*)?"
    rf"(?:(?P<low>{_TERM})\s*(?:(?P<to>\.\.|:|,|(?<![^\s\d])to)\s*(?:(?P<high>{_TERM})|\$?))?)?\s*(?P<after>!?)\s*\]"
)
_BARE = re.compile(r"\s*(?P<bracket>(?P<sign>[<>]=?|[≤≥]))\s*(?P<low>\w+)(?P<to>)(?P<high>)(?P<before>)(?P<after>)")


class Window(NamedTuple):
    """A bound is a number, or the text of a term. X and Y have one, and so has a window with no end."""

    bounds: tuple[int | Snippet, ...]
    strong: bool


def window_at(snippet: Snippet, position: int, letter: str, dialect: Dialect) -> tuple[Window, int] | None:
    """The window that starts here, if any, and where it ends."""
    match = _BRACKETS.match(snippet.text, position, snippet.end) or _BARE.match(snippet.text, position, snippet.end)
    if match is None or not (match["low"] or match["before"]):
        return None
    is_step, strong = letter[-1] in "XY", bool(match["before"] or match["after"])

    def refuse(cause: str) -> Exception:
        return snippet.error(cause, match.start("bracket"))

    def bound(group: str) -> int | Snippet:
        if not (match[group].isascii() and match[group].isdigit()):
            return snippet._replace(start=match.start(group), end=match.end(group))
        if len(match[group]) > 9 or int(match[group]) > limits.nesting:
            raise limits.exceeded("nesting", f"{letter}{match[0][:40]} nests too deep")
        return int(match[group])

    if strong and (letter in ("WX", "WY", *"OHS") or not (is_step or match["low"])):
        raise refuse("'[!]' can only follow X or Y" if not match["low"] else f"{letter} has no strong form")
    if not match["low"]:
        return Window((), strong), match.end()
    if letter in "RVWM":
        raise refuse("of the binary operators, U and S take bounds")
    if is_step == bool(match["to"] or match["sign"]) or (match["to"] and match["sign"]):
        raise refuse("steps in brackets are written X[3], F[0..3] or G[1..2]")
    bounds = [bound("low"), *([bound("high")] if match["high"] else [])]
    if match["sign"] in ("<", ">"):
        if not isinstance(bounds[0], int) or (match["sign"], bounds[0]) == ("<", 0):
            raise refuse(f"write this bound with {match['sign']}=")
        bounds[0] += 1 if match["sign"] == ">" else -1
    if match["sign"] in ("<", "<=", "≤"):
        bounds.insert(0, 0)
    if dialect.glued and all(isinstance(steps, int) for steps in bounds):  # Spot takes them in either order
        bounds.sort()
    return Window(tuple(bounds), strong or (letter in "FU" and dialect.bare_x is Op.NEXT)), match.end()
