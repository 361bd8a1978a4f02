"""Making a change in the text that the user wrote, so that its comments, its layout and its language stay."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Protocol, Self

from mpviz.errors import InputError
from mpviz.formats.labels import LABEL
from mpviz.formats.reading import Reading
from mpviz.formats.source import Source
from mpviz.logic.dialects import QUOTED
from mpviz.logic.parser import Span
from mpviz.logic.snippet import Snippet
from mpviz.specs.model import Model
from mpviz.synthesis.problem import Problem

_QUOTED_OR_COMMENT = re.compile(rf"{QUOTED}|#[^\n]*")


class Editable(Protocol):
    """What a fix needs of a `Spec`."""

    reading: Reading

    @property
    def problem(self) -> Problem: ...

    @classmethod
    def of(cls, origin: Source | Reading | Model) -> Self: ...

    def replace(self, parts: Mapping[str, str | None] | None = None, **changes: Any) -> Self: ...


def typed_text(reading: Reading) -> str | None:
    """The text that says all of the spec, if there is one."""
    source = reading.source
    return None if source.text is None or source.entries else Snippet.whole(source.text).text


def is_spectra(reading: Reading) -> bool:
    return reading.source.kind == "spectra" and typed_text(reading) is not None


def retyped(spec: Editable, changes: Sequence[tuple[Span, str]]) -> Editable | None:
    """With some stretches of its text replaced. A line that is left blank goes."""
    text = typed_text(spec.reading) or ""
    for (start, end), new in sorted(changes, reverse=True):
        line = text.rfind("\n", 0, start) + 1
        if not new and not text[line:start].strip() and (rest := re.match(r"[ \t]*(\n|\Z)", text[end:])):
            start, end = line, end + rest.end()
        text = text[:start] + new + text[end:]
    try:
        return spec.of(spec.reading.source._replace(text=text))
    except InputError:
        return None


def edited(spec: Editable, model: Model, parts: Mapping[str, str | None], lines: str = "") -> Editable:
    """The spec of `model`, which has these parts rewritten or dropped, and these lines added. As text, if it can be."""
    reading, text = spec.reading, typed_text(spec.reading)
    spans = {name: span for name in parts if (span := _span(reading, name))}
    if text is not None and len(spans) == len(parts):
        changes = [(spans[name], line or "") for name, line in parts.items()]
        end = len(text.rstrip())
        changes += [((end, end), f"\n{lines}")] if lines else []
        if (new := retyped(spec, changes)) and _has_the_same_names(new.reading.model, model):
            return new
    return spec.of(replace(model, first=reading.model.first))


def _has_the_same_names(one: Model, other: Model) -> bool:
    """Parts with no label are numbered afresh, and a pattern's variables go with it."""
    sides = [[model.encoding.visible(side) for side in (model.inputs, model.outputs)] for model in (one, other)]
    return len(one.stated) == len(other.stated) and list(map(set, sides[0])) == list(map(set, sides[1]))


def _span(reading: Reading, name: str) -> Span | None:
    """Where a part stands, from its label on. One of a family has no text of its own."""
    if name.endswith("]"):
        return None
    if is_spectra(reading):
        return next(iter(reading.spans.get(name, ())), None)
    snippet = reading.parsed[name].snippet if name in reading.parsed else None
    if snippet is None or snippet.part != name or reading.source.kind != "spec":
        return None
    label = next((found for found in LABEL.finditer(snippet.text) if found.end() == snippet.start), None)
    code = _QUOTED_OR_COMMENT.sub(
        lambda found: " " * len(found[0]) if found[0][0] == "#" else found[0], snippet.text[snippet.start : snippet.end]
    )
    return label and (label.end() - len(label[0].lstrip()), snippet.start + len(code.rstrip()))
