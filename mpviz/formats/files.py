"""Reading a spec file of any format."""

import operator
from collections.abc import Mapping
from pathlib import Path

from mpviz.errors import InputError
from mpviz.formats import pairs
from mpviz.formats.names import Lists
from mpviz.formats.readers import FORMATS, recognised
from mpviz.formats.source import Source
from mpviz.formats.text import read_text
from mpviz.output import StrPath, as_path

SPEC_SUFFIXES = (*pairs.SPEC_SUFFIXES, *(known.suffix for known in FORMATS.values()))


def with_parameters(source: Source, parameters: Mapping[str, int] | None) -> Source:
    if not isinstance(parameters, Mapping | None):
        raise InputError(f"parameters must map names to whole numbers, as in {{'n': 4}}, not be {parameters!r}")
    for name, value in (parameters or {}).items():
        if not isinstance(name, str) or isinstance(value, bool) or not hasattr(value, "__index__"):
            raise InputError(f"the parameter {name} must be a whole number, not {value!r}")
    given = {name: operator.index(value) for name, value in (parameters or {}).items()}
    return source._replace(parameters=tuple((dict(source.parameters) | given).items()))


def not_imported(texts: Mapping[str, str]) -> list[str]:
    """Of some files by name, those that no other imports. If they all import each other, the first."""
    found = (
        FORMATS[kind].gather(Path(name), text, texts) for name, text in texts.items() if (kind := recognised(text))
    )
    imported = {Path(name).name for imports in found for name, _ in imports}
    return [name for name in texts if name not in imported] or [*texts][:1]


def read(
    path: StrPath,
    part: StrPath | None = None,
    first: str | None = None,
    dialect: str | None = None,
    lists: Lists | None = None,
    parameters: Mapping[str, int] | None = None,
    chosen: Mapping[str, str] | None = None,
) -> Source:
    """With `lists` of inputs and outputs, no `.part` file is read. With `chosen` texts by name, no import is."""
    path = as_path(path)
    if path.suffix.lower() == ".part":
        raise InputError(f"{path} lists the variables; give the formula's file, and its .part file is found beside it")
    notes: list[str] = []
    text = read_text(path, notes)
    kind = recognised(text)
    if not kind and not part and not path.with_suffix(".part").exists():
        kind = next((kind for kind, known in FORMATS.items() if known.suffix == path.suffix.lower()), None)
    if kind:
        if dialect is not None:
            raise InputError(f"{path} is {FORMATS[kind].title}, which has no dialects")
        inputs, outputs = pairs.read_lists(part) if part else lists or (None, None)
        # Only comments and titles can hold anything but ASCII, so a guess at the encoding is worth no note.
        source = Source(
            text, inputs, outputs, first, kind=kind, file=str(path), imports=FORMATS[kind].gather(path, text, chosen)
        )
    else:
        source = pairs.read(path, text, notes, part, first, dialect, lists)
    return with_parameters(source, parameters)
