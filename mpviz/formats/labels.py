"""Labelled lines: a text in which each part starts a line with its name, and runs on to the next label.

assume calm: AE(!r1)
mutex: A(!(g1 & g2))
"""

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from mpviz.formats.source import Entry
from mpviz.logic.dialects import QUOTED, SPACE
from mpviz.logic.printing import quoted
from mpviz.logic.snippet import Snippet

_BARE = r"\w[\w.\- ]{0,200}?"
_NAME = rf"(?P<name>{_BARE}|(?P<quoted>{QUOTED}))"
_INDICES = r"(?:(?P<fixed>(?:\[[-\w]+\])+)|\[(?P<binders>[^:\n]{0,500}?\s(?:in|∈)[\s{][^:\n]{0,500})\])?"
LABEL = re.compile(rf"^(?:(?!\n)[{SPACE}])*+(?P<assume>(?i:assume)\b[ \t]*)?{_NAME}?{_INDICES}[ \t]*:", re.M)
_BLANK = re.compile(rf"(?:[{SPACE}]+|#[^\n]*)*+")


class Labelled(NamedTuple):
    name: str
    assumed: bool
    snippet: Snippet
    binders: Snippet | None  # as in `serve[i in 0..2]:`


def split(whole: Snippet) -> list[Labelled]:
    """The parts of a text, or none if it has no label."""
    text = whole.text
    labels = [label for label in LABEL.finditer(text) if label["assume"] or label["name"]] if ":" in text else []
    if labels and (blank := _BLANK.match(text, 0, labels[0].start())) and blank.end() < labels[0].start():
        raise whole.error("the other parts have names, so this one needs one too, as in 'name: …'", blank.end())
    parts: dict[str, Labelled] = {}
    assumptions = 0
    for label, end in zip(labels, [*(label.start() for label in labels[1:]), len(text)]):
        assumptions += bool(label["assume"])
        name = label["name"] or f"assume{assumptions}"
        name = unicodedata.normalize("NFC", name[1:-1] if label["quoted"] else name) + (label["fixed"] or "")
        if not name or name in parts:
            cause = f"there is already a part named '{name}'" if name else "a name cannot be empty"
            raise whole.error(cause, label.start("name") if label["name"] else label.start("assume"))
        binders = Snippet(text, *label.span("binders"), whole.file, name) if label["binders"] else None
        parts[name] = Labelled(name, bool(label["assume"]), Snippet(text, label.end(), end, whole.file, name), binders)
    return list(parts.values())


def is_blank(whole: Snippet) -> bool:
    return _BLANK.fullmatch(whole.text) is not None


def label(name: str, assumed: bool) -> str:
    bare = (
        re.fullmatch(rf"{_BARE}(?:\[[-\w]+\])*", name)
        and not re.fullmatch("(?i:inputs|outputs)", name)
        and not name.endswith(" ")
        and not re.match(r"(?i:assume)\b", name)
    )
    return f"{'assume ' if assumed else ''}{name if bare else quoted(name)}:"


def join(entries: Iterable[Entry]) -> str:
    return "\n".join(f"{label(entry.name, entry.assumed)} {entry.text.strip()}" for entry in entries)
