"""Objectives and guards as LaTeX."""

import re

from mpviz.logic.formula import Formula
from mpviz.logic.printing import OBJECTIVE_MATH, pieces

_SIGNS = {"¬": r"\neg ", "∧": r"\land", "∨": r"\lor", "→": r"\to", "↔": r"\leftrightarrow", "⊤": r"\top", "⊥": r"\bot"}
_ESCAPES = {
    **{character: "\\" + character for character in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}


def _name(name: str) -> str:
    if simple := re.fullmatch(r"([A-Za-zΦ])([0-9]*)", name):
        return simple[1].replace("Φ", r"\Phi") + (f"_{{{simple[2]}}}" if simple[2] else "")
    return rf"\textit{{{''.join(_ESCAPES.get(character, character) for character in name)}}}"


def latex(formula: Formula) -> str:
    parts = []
    for role, text in pieces(formula, OBJECTIVE_MATH):
        if role == "operator":
            text = _SIGNS.get(text, rf"\mathsf{{{text}}}\,")
        parts.append(_name(text) if role == "name" else text)
    return "".join(parts)
