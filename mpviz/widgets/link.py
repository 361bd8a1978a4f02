"""A link to the site that reopens a draft. It carries JSON, which is checked field by field and never run."""

import base64
import json
import os
import zlib
from collections.abc import Callable
from typing import Any

import anywidget
import traitlets

from mpviz.budget import HAS_PROCESSES, limits
from mpviz.errors import InputError
from mpviz.games.arena import PLAYERS
from mpviz.logic.dialects import DIALECTS
from mpviz.specs.logics import LOGICS
from mpviz.synthesis.methods import METHODS
from mpviz.widgets.draft import Draft
from mpviz.widgets.parts import asset

_MARK = "#spec1="  # the number is the format's
_LONGEST_TEXT = 100_000


def encode(draft: Draft, method: str) -> str:
    fields = draft._asdict() | {"inputs": sorted(draft.inputs), "unused": sorted(draft.unused), "method": method}
    data = json.dumps({name: value for name, value in fields.items() if value}, separators=(",", ":"))
    return _MARK + base64.urlsafe_b64encode(zlib.compress(data.encode(), 9)).decode().rstrip("=")


def decode(fragment: str) -> tuple[Draft, str]:
    try:
        _require(fragment.startswith(_MARK))
        packed = base64.b64decode(fragment.removeprefix(_MARK) + "=" * (-(len(fragment) - len(_MARK)) % 4), "-_", True)
        unpacker = zlib.decompressobj()
        fields = json.loads(unpacker.decompress(packed, limits.formula_size))
        _require(unpacker.eof and isinstance(text := fields.get("text", ""), str))
        first, logic, dialect, method = map(fields.get, ("first", "logic", "dialect", "method"))
        _require(first in (None, *PLAYERS) and logic in (None, *LOGICS) and dialect in (None, *DIALECTS))
        inputs, declared, unused = (_names(fields.get(key, [])) for key in ("inputs", "declared", "unused"))
        parameters = tuple((name, value) for name, value in fields.get("parameters", []))
        _require(method in [*METHODS] and all((type(name), type(value)) == (str, int) for name, value in parameters))
        imports = tuple((name, imported) for name, imported in map(_names, fields.get("imports", [])))
    except (ValueError, TypeError, AttributeError, RecursionError, zlib.error):
        raise InputError("this link is cut short or damaged, so its spec cannot be opened") from None
    return Draft(
        text, frozenset(inputs), first, logic, dialect, declared, frozenset(unused), parameters, imports
    ), method


def _require(holds: bool) -> None:
    if not holds:
        raise ValueError


def _names(names: Any) -> tuple[str, ...]:
    _require(isinstance(names, list) and all(isinstance(name, str) for name in names))
    return tuple(names)


class Link(anywidget.AnyWidget):
    """The button that copies a link. On the site's front page it also hands over the link that was followed."""

    _esm = asset("link.js")
    site = traitlets.Unicode().tag(sync=True)  # empty for the site that the page is on
    fragment = traitlets.Unicode().tag(sync=True)

    def __init__(self, follow: Callable[[str], None]) -> None:
        super().__init__(site=os.environ.get("MPVIZ_SITE", ""))
        self.has_site = bool(self.site) or not HAS_PROCESSES
        self.layout.display = None if self.has_site else "none"
        self.on_msg(lambda _, content, __: follow(str(content)))

    def point_to(self, draft: Draft, method: str) -> None:
        if self.has_site:
            length = len(draft.text) + sum(len(text) for _, text in draft.imports)
            self.fragment = encode(draft, method) if length <= _LONGEST_TEXT else ""
