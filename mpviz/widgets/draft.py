"""What the workbench's controls say at one moment."""

import textwrap
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, NamedTuple

from mpviz.errors import InputError
from mpviz.formats import labels
from mpviz.formats.constants import constants
from mpviz.formats.lines import declares
from mpviz.formats.readers import FORMATS, read, recognised
from mpviz.formats.source import Entry, Source
from mpviz.formats.writing import text_of
from mpviz.logic.printing import text_among
from mpviz.logic.snippet import Snippet
from mpviz.spec import Spec


class Draft(NamedTuple):
    text: str
    inputs: frozenset[str]  # every other variable is an output; names that have left the text are remembered
    first: str | None = None  # None for what the text says, else the system
    logic: str | None = None
    dialect: str | None = None
    declared: tuple[str, ...] = ()  # by the spec that was opened, whose order is kept
    unused: frozenset[str] = frozenset()  # declared names that its formula lacks, and that stay in the interface
    parameters: tuple[tuple[str, int], ...] = ()
    imports: tuple[tuple[str, str], ...] = ()  # the text of each file that came with it; a draft reads no file

    @classmethod
    def of(cls, spec: Spec) -> "Draft":
        source, declared, model = spec.source, (*spec.inputs, *spec.outputs), spec.model
        if source.kind in FORMATS and source.text:
            return cls.unread(source)
        if model.declarations or (spec.reading.sets_order and not spec.reading.spans):
            return cls(text_of(spec.reading), frozenset())
        logic, dialect = source.logic, source.dialect or (None if spec.dialect == "paper" else spec.dialect)
        if source.text is not None and source.kind == "spec" and not source.entries:
            text = textwrap.dedent(Snippet.whole(source.text).text).strip()
        elif source.text is None and model.is_usual and not any(entry.dialect for entry in source.entries):
            text = labels.join(source.entries)
        elif model.is_named and model.is_usual:
            typed = {name: part.alone for name, part in spec.parts.items()}
            entries = (Entry(n, text_among(typed[n], declared), part.assumed) for n, part in spec.parts.items())
            text, logic, dialect = labels.join(entries), None, None
        else:
            text, logic, dialect = str(spec), spec.logic, None
        unused = frozenset(declared).difference(model.used)
        draft = cls(
            text,
            frozenset(spec.inputs),
            spec.first if spec.first != "system" else None,
            logic,
            dialect,
            declared,
            unused,
        )
        return draft._unpinned(logic=None)._unpinned(dialect=None)

    def _unpinned(self, **setting: Any) -> "Draft":
        """A setting that this text does not need would only misread the next one."""
        free = self._replace(**setting)
        with suppress(InputError):
            if free != self and read(free.source()).model.parts == read(self.source()).model.parts:
                return free
        return self

    @classmethod
    def unread(cls, source: Source) -> "Draft":
        """Of a source that may have mistakes."""
        if source.kind in FORMATS:
            return cls(
                source.text or "", frozenset(), source.first, parameters=source.parameters, imports=source.imports
            )
        text = f"E({source.text})" if source.kind == "component" else source.text or ""
        dialect = source.dialect or (None if source.default_dialect == "paper" else source.default_dialect)
        inputs = source.inputs or ()
        return cls(text, frozenset(inputs), source.first, source.logic, dialect, (*inputs, *(source.outputs or ())))

    @property
    def constants(self) -> dict[str, int]:
        written = {name: int(self.text[start:end]) for name, (start, end) in constants(self.text).items()}
        return written | dict(self.parameters)

    def with_constants(self, values: Iterable[tuple[str, int]]) -> "Draft":
        """A value goes into the text where it can, so that the text does not say one thing and mean another."""
        text, parameters = self.text, dict(self.parameters)
        for name, value in values:
            if span := constants(text).get(name):
                text = f"{text[: span[0]]}{value}{text[span[1] :]}"
                parameters.pop(name, None)
            else:
                parameters[name] = value
        return self._replace(text=text, parameters=tuple(parameters.items()))

    def source(self) -> Source:
        if kind := recognised(self.text):
            return Source(
                self.text, None, None, self.first, kind=kind, parameters=self.parameters, imports=self.imports
            )
        if declares(self.text, self.dialect == "spot"):
            return Source(self.text, None, None, self.first, self.logic, self.dialect)
        source = Source(self.text, self.declared, None, self.first, self.logic, self.dialect, found=True)
        found = dict.fromkeys(read(source).model.used)
        names = [name for name in dict.fromkeys([*self.declared, *found]) if name in found or name in self.unused]
        inputs, outputs = (tuple(name for name in names if (name in self.inputs) == side) for side in (True, False))
        return source._replace(inputs=inputs, outputs=outputs)
