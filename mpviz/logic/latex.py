"""Formulas as LaTeX that pdflatex compiles with amsmath alone."""

import re
import textwrap
import unicodedata
from collections.abc import Iterable, Iterator

from mpviz.logic.formula import Formula, words_of
from mpviz.logic.printing import MATH, OBJECTIVE_MATH, Notation, pieces

_SIGNS = {
    **{"¬": r"\neg ", "∧": r"\land", "∨": r"\lor", "→": r"\to", "↔": r"\leftrightarrow", "xor": r"\oplus"},
    **{"⊤": r"\top", "⊥": r"\bot", "∀": r"\forall", "∃": r"\exists", "∀∃": r"\forall\exists", "∃∀": r"\exists\forall"},
    **{"≤": r"\le", "≥": r"\ge", "≠": r"\ne", "∈": r"\in", "−": "-", "·": r"\cdot", "%": r"\bmod"},
    **{sign: sign for sign in "<>=+"},
    **{op: rf"\mathbin{{\mathsf{{{op}}}}}" for op in "URWMS"},
}
_TEXTS = {"{": r"\{", "}": r"\}", "′": "'", **{word: rf"\ \text{{{word}}}" for word in ("for ", " in ", "if ")}}
_ESCAPES = {
    **{character: "\\" + character for character in "#$%&_{}"},
    **{"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"},
    **{"ß": r"\ss{}", "æ": r"\ae{}", "Æ": r"\AE{}", "ø": r"\o{}", "Ø": r"\O{}", "œ": r"\oe{}", "ł": r"\l{}"},
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc"))
_GREEK = {
    letter: "\\" + unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA").lower()
    for letter in "αβγδεζηθικλμνξπρστυφχψω"
}
_GREEK |= {letter: "\\" + _GREEK[letter.lower()][1:].title() for letter in "ΓΔΘΛΞΠΣΥΦΨΩ"}
_GREEK |= dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo")) | {"ς": r"\varsigma"}
_LINE = 60  # characters, after which a line is broken at the next Boolean operator


def _character(character: str) -> str:
    """A letter that pdflatex has no font for is shown by its code."""
    base, *marks = list(unicodedata.normalize("NFD", character))
    if character in _GREEK:
        return rf"\ensuremath{{{_GREEK[character]}}}"
    if character in _ESCAPES or " " <= character <= "~":
        return _ESCAPES.get(character, character)
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    return f"[U+{ord(character):04X}]"


def _name(name: str) -> str:
    simple = re.fullmatch(r"(.)([0-9]*)", name)
    if simple and (simple[1] in _GREEK or (simple[1].isascii() and simple[1].isalpha())):
        return _GREEK.get(simple[1], simple[1]) + (f"_{{{simple[2]}}}" if simple[2] else "")
    return rf"\textit{{{''.join(map(_character, name))}}}"


def _words(formula: Formula, notation: Notation) -> Iterator[tuple[str, str]]:
    """Each piece as text and as LaTeX."""
    for role, text in pieces(formula, notation):
        if role == "operator":
            yield text, _SIGNS.get(text, rf"\mathsf{{{text}}}\,")
        else:
            yield text, _TEXTS.get(text, text) if role == "text" else _name(text)


def latex(formula: Formula) -> str:
    """An objective or a guard."""
    return "".join(word for _, word in _words(formula, OBJECTIVE_MATH))


def aligned(rows: Iterable[tuple[str, Formula]]) -> str:
    """Specs, each after its title, with long ones broken into lines."""
    lines = []
    for title, formula in rows:
        line, length = rf"\text{{{''.join(map(_character, title))}:}}\quad & " if title else "& ", 0
        if (words := words_of(formula)) is not None:
            wrapped = textwrap.wrap(words, _LINE, break_long_words=False, break_on_hyphens=False)
            lines.append(line + "\\\\\n  &\\quad ".join(rf"\texttt{{{''.join(map(_character, w))}}}" for w in wrapped))
            continue
        for text, word in _words(formula, MATH):
            if length > _LINE and text in ("∧", "∨", "→", "↔"):
                line, length = line + "\\\\\n  &\\quad ", 0
            line, length = line + word, length + len(text)
        lines.append(line)
    return "\\begin{align*}\n" + " \\\\\n".join(lines) + "\n\\end{align*}"
