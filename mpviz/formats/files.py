"""Reading a spec file of any format."""

import operator
from collections.abc import Mapping

from mpviz.errors import InputError
from mpviz.formats import lydia
from mpviz.formats.names import Lists
from mpviz.formats.source import Source
from mpviz.formats.text import read_text
from mpviz.formats.tlsf.tokens import is_tlsf
from mpviz.output import StrPath, as_path

SPEC_SUFFIXES = (*lydia.SPEC_SUFFIXES, ".tlsf")


def parameter_list(parameters: Mapping[str, int] | None) -> tuple[tuple[str, int], ...]:
    if not isinstance(parameters, Mapping | None):
        raise InputError(f"parameters must map names to whole numbers, as in {{'n': 4}}, not be {parameters!r}")
    for name, value in (parameters or {}).items():
        if not isinstance(name, str) or isinstance(value, bool) or not hasattr(value, "__index__"):
            raise InputError(f"the parameter {name} must be a whole number, not {value!r}")
    return tuple((name, operator.index(value)) for name, value in (parameters or {}).items())


def read(
    path: StrPath,
    part: StrPath | None = None,
    first: str | None = None,
    dialect: str | None = None,
    lists: Lists | None = None,
    parameters: Mapping[str, int] | None = None,
) -> Source:
    """With `lists` of inputs and outputs, no `.part` file is read."""
    path = as_path(path)
    if path.suffix.lower() == ".part":
        raise InputError(f"{path} lists the variables; give the formula's file, and its .part file is found beside it")
    notes: list[str] = []
    text = read_text(path, notes)
    if is_tlsf(text) or (path.suffix.lower() == ".tlsf" and not part and not path.with_suffix(".part").exists()):
        if dialect is not None:
            raise InputError(f"{path} is TLSF, which has no dialects")
        inputs, outputs = lydia.read_lists(part) if part else lists or (None, None)
        # Only comments and titles can hold anything but ASCII, so a guess at the encoding is worth no note.
        source = Source(text, inputs, outputs, first, kind="tlsf", file=str(path))
    else:
        source = lydia.read(path, text, notes, part, first, dialect, lists)
    if parameters is not None:
        source = source._replace(parameters=tuple((dict(source.parameters) | dict(parameter_list(parameters))).items()))
    return source
