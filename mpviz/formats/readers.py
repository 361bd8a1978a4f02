"""The formats that specs are read from."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from mpviz.budget import uncollected
from mpviz.errors import InputError, require_choice
from mpviz.formats.reading import Reading
from mpviz.formats.source import Source
from mpviz.formats.spectra.files import gather, is_spectra
from mpviz.formats.tlsf.tokens import is_tlsf
from mpviz.logic.trace import SIDES
from mpviz.specs.logics import LOGICS


class Format(NamedTuple):
    """A language of its own, whose text declares the variables."""

    title: str
    suffix: str
    recognises: Callable[[str], bool]
    module: str  # has `read`, from a source to a reading; other specs need not wait for its grammar
    gather: Callable[[Path, str, Mapping[str, str] | None], tuple[tuple[str, str], ...]] = lambda *_: ()  # imports


FORMATS = {
    "tlsf": Format("TLSF", ".tlsf", is_tlsf, "mpviz.formats.tlsf.sections"),
    "spectra": Format("Spectra", ".spectra", is_spectra, "mpviz.formats.spectra.reader", gather),
}


def recognised(text: str) -> str | None:
    return next((kind for kind, known in FORMATS.items() if known.recognises(text)), None)


def checked(source: Source) -> Source:
    for argument, value, choices in (("first", source.first, SIDES), ("logic", source.logic, LOGICS)):
        if value is not None:
            require_choice(argument, value, choices)
    return source


def read(source: Source) -> Reading:
    if source.kind not in FORMATS and (kind := recognised(source.text or "")):
        if source.entries or source.dialect or source.kind != "spec":
            raise InputError(f"this text is {FORMATS[kind].title}, which has its own assumptions and no dialects")
        source = source._replace(kind=kind)
    reader = import_module(FORMATS[source.kind].module if source.kind in FORMATS else "mpviz.formats.formulas")
    with uncollected():
        reading: Reading = reader.read(checked(source))
    return replace(reading, model=replace(reading.model, first=source.first or reading.model.first))
