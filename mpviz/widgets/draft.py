"""What the workbench's controls say at one moment."""

from typing import NamedTuple

from mpviz.formats.source import Source
from mpviz.logic.formula import variables
from mpviz.logic.parser import parse
from mpviz.synthesis.spec import Spec


class Draft(NamedTuple):
    text: str
    inputs: frozenset[str]  # every other variable is an output; names that have left the text are remembered
    first: str = "system"
    logic: str | None = None
    dialect: str | None = None
    declared: tuple[str, ...] = ()  # by the spec that was opened, whose order is kept
    unused: frozenset[str] = frozenset()  # declared names that its formula lacks, and that stay in the interface

    @classmethod
    def of(cls, spec: Spec) -> "Draft":
        source, declared = spec.source, (*spec.inputs, *spec.outputs)
        text = source.text.strip() if source.kind == "spec" else str(spec)
        dialect = source.dialect or (None if spec.dialect == "paper" else spec.dialect)
        unused = frozenset(declared).difference(variables(spec.formula))
        return cls(text, frozenset(spec.inputs), spec.first, source.logic, dialect, declared, unused)

    def source(self) -> Source:
        found = parse(self.text, dialect=self.dialect or "paper").names
        names = [name for name in dict.fromkeys([*self.declared, *found]) if name in found or name in self.unused]
        inputs, outputs = (tuple(name for name in names if (name in self.inputs) == side) for side in (True, False))
        return Source(self.text, inputs, outputs, self.first, self.logic, self.dialect)
