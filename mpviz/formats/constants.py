"""Where a text gives a name to a number, so that the number can be changed in place."""

import re

from mpviz.formats.readers import recognised
from mpviz.logic.parser import Span

_NAMED = r"\b(?P<name>\w+)\s*{}\s*(?P<value>-?[0-9]{{1,9}})"
_COMMENT = r"//[^\n]*|/\*.*?(?:\*/|\Z)"
_PATTERNS = {  # comments, the stretch of text that has constants, and one of them
    None: (r"#[^\n]*", r".*", r"^[ \t]*let[ \t]+" + _NAMED.format("=") + r"[ \t\r]*$(?!\s*[-+*%])"),
    "tlsf": (_COMMENT, r"\bPARAMETERS\s*\{[^{}]*\}", _NAMED.format("=") + r"\s*[;}]"),
    "spectra": (_COMMENT + r"|--[^\n]*", r".*", _NAMED.format(":=") + r"\s*;"),
}


def constants(text: str) -> dict[str, Span]:
    """It goes by the look of the text, which may have mistakes elsewhere."""
    if (kind := recognised(text)) not in _PATTERNS:
        return {}
    comment, stretch, constant = (re.compile(pattern, re.S | re.M) for pattern in _PATTERNS[kind])
    code = comment.sub(lambda found: " " * len(found[0]), text)
    within = stretch.search(code)
    return {found["name"]: found.span("value") for found in constant.finditer(code, *within.span())} if within else {}
