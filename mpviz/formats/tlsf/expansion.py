"""A TLSF file as plain data."""

from typing import NamedTuple

from mpviz.logic.formula import Formula
from mpviz.logic.hints import Hint


class Clause(NamedTuple):
    name: str
    formula: Formula
    assumed: bool
    span: tuple[int, int]


class Expansion(NamedTuple):
    """`shape` puts the clauses together by name, and `formula` is the whole. If `finite`, they are in LTLf."""

    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    first: str
    finite: bool
    clauses: list[Clause]
    shape: Formula
    formula: Formula
    hints: list[Hint]
