"""What a reader gives: the model, and as much of the text as errors, hints and the editor need."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from mpviz.formats.source import Source
from mpviz.logic.formula import Formula
from mpviz.logic.hints import Hint
from mpviz.logic.parser import Parsed, Span
from mpviz.specs.model import Model
from mpviz.specs.parts import Part


class Text(NamedTuple):
    """One parsed formula: a named part, or an unlabelled text with all its conjuncts."""

    parsed: Parsed
    formula: Formula
    parts: list[Part]
    dialect_chosen: bool


@dataclass(frozen=True)
class Reading:
    """Once a model is edited, its `source` has no text any more, and only says how new text is to be read."""

    model: Model
    source: Source
    texts: Sequence[Text] = ()
    hints: Sequence[Hint] = ()
    spans: Mapping[str, Sequence[Span]] = field(default_factory=dict)  # of the parts that have no `Text`
    declares: bool = False  # the text itself says who sets which variable
    sets_order: bool = False  # and who moves first
    standalone: str | None = None  # a text in the source's own language that says it all, with no import or parameter

    @property
    def is_as_typed(self) -> bool:
        """Whether the source is what somebody wrote, and not what mpviz printed for an edited model."""
        source = self.source
        return (source.text is not None or bool(source.entries)) and not any(entry.dialect for entry in source.entries)

    def locate(self, part: Part, subformulas: Iterable[Formula]) -> Sequence[Span]:
        """Where some subformulas of a part stand in the text or, failing that, the whole part."""
        if part.name in self.spans:
            return self.spans[part.name]
        return [span for formula in subformulas for span in self.parsed[part.name].spans.get(formula, ())]

    @cached_property
    def parsed(self) -> dict[str, Parsed]:
        """For each part that was read from a text."""
        return {part.name: text.parsed for text in self.texts for part in text.parts}
