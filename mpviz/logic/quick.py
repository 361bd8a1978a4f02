"""A fast lane for plain text: ASCII names, brackets, comments, and operators that need no thought.

Generated specs run to megabytes, and the LALR parsers take several microseconds for each token. This reads the common
case in one loop, and gives up at anything else, be it a mistake or a rare spelling. The grammars remain the authority:
they read whatever this gives up on, and tests hold that the two agree.
"""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

from mpviz.budget import checkpoint, limits
from mpviz.logic.formula import BOOLEAN, QUANTIFIERS, Formula, Op

OPERAND, UNARY, QUANTIFIER, BINARY, OPEN, CLOSE, NOT = range(7)
_TIGHTEST = 1_000
_FLAT = (Op.AND, Op.OR)

Word = tuple[int, Any, int, int]  # its kind, its formula or operator, and for an operator its level and floor

_BRACKETS: dict[str, Word] = {"(": (OPEN, None, 0, 0), ")": (CLOSE, None, 0, 0)}


def operand(formula: Formula) -> Word:
    return OPERAND, formula, 0, 0


def prefix(kind: int, *ops: Op) -> Word:
    """One operator, or several in one word, as in `GF`. The meaning is what they add to the stack."""
    return kind, [(_TIGHTEST, op, None) for op in ops], 0, 0


def binary(op: Op, level: int, rightward: bool) -> Word:
    """Operators on the stack whose level is at least the floor are applied before this one."""
    return BINARY, op, level + 1, level + 1 + (rightward or op in (Op.AND, Op.OR))


class Plain(NamedTuple):
    formula: Formula
    words: dict[str, int]  # where each first stands, brackets aside
    end: int


def read(
    tokens: re.Pattern[str], text: str, start: int, end: int, look_up: Callable[[str], Word | None], quantified: bool
) -> Plain | None:
    """`tokens` has the token as its one group, which is unmatched where the formula ends.

    If the formula is `quantified`, each quantifier must cover a bracket or an operand, and nothing else stand outside.
    """
    known = _BRACKETS.copy()
    places: dict[str, int] = {}
    pending: list[tuple[int, Any, Any]] = []  # level, operator, and a binary one's operands
    right: Formula | None = None
    meaning: Any
    inside, depth, deepest, count = not quantified, 0, limits.nesting, 0
    for match in tokens.finditer(text, start, end):
        token = match[1]
        if token is None:
            kind, meaning, level, floor, end = CLOSE, None, 0, 0, match.end()
        elif word := known.get(token):
            kind, meaning, level, floor = word
        elif word := look_up(token):
            known[token], places[token] = word, match.start(1)
            kind, meaning, level, floor = word
        else:
            return None
        if right is None:
            if kind == OPERAND and (inside or meaning.op in (Op.TRUE, Op.FALSE)):
                right = meaning
            elif kind == OPEN and depth < deepest:
                pending.append((0, None, None))
                depth += 1
            elif kind == NOT or kind == (UNARY if inside else QUANTIFIER):
                pending += meaning
                inside = inside or kind == QUANTIFIER
            else:
                return None
            continue
        if kind != BINARY and kind != CLOSE:
            return None
        while pending and pending[-1][0] >= (floor or 1):
            _, op, args = pending.pop()
            right = Formula(op, right) if args is None else Formula(op, *args, right)
            inside = inside and op not in QUANTIFIERS
        if kind == BINARY:
            if not inside and meaning not in BOOLEAN:
                return None
            if pending and pending[-1][1] is meaning and meaning in _FLAT:
                pending[-1][2].append(right)
            else:
                pending.append((level, meaning, [right]))
            right = None
            if (count := count + 1) & 4095 == 0:
                checkpoint()
        elif token is None or not pending:
            return Plain(right, places, end) if token is None and not pending else None
        else:
            pending.pop()
            depth -= 1
    return None
