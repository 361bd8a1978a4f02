"""From a source to parts: each text is parsed, given its logic, and named."""

from collections.abc import Iterator
from typing import NamedTuple

from mpviz.errors import InputError, suggestion
from mpviz.formats import labels
from mpviz.formats.source import Entry, Source
from mpviz.logic.dialects import LYDIA_NAMES
from mpviz.logic.formula import Formula, Op
from mpviz.logic.parser import Parsed, parse
from mpviz.logic.passage import Passage
from mpviz.synthesis.logics import choose_logic, with_logic, without_logic
from mpviz.synthesis.parts import Outline, Part, conjuncts, fresh_name


class Text(NamedTuple):
    """One parsed formula: a named part, or an unlabelled text with all its conjuncts."""

    parsed: Parsed
    parts: list[Part]
    dialect_chosen: bool


class Reading(NamedTuple):
    texts: list[Text]
    outline: Outline
    formula: Formula  # typed
    meaning: Formula

    @property
    def names(self) -> list[str]:
        """The variables, in order of first appearance."""
        return list(dict.fromkeys(name for text in self.texts for name in text.parsed.names))


def read(source: Source) -> Reading:
    texts = list(_texts(source))
    parts: dict[str, Part] = {}
    for text in texts:
        for part in text.parts:
            if part.name in parts:
                raise InputError(f"there are two parts named '{part.name}'")
            parts[part.name] = part
    if not parts:
        raise InputError("a spec needs at least one part")
    outline = Outline(parts.values(), _shape(source.shape, parts))
    if len(texts) == 1 and texts[0].parsed.passage.part is None:
        formula = _typed(texts[0].parsed)
        return Reading(texts, outline, formula, with_logic(formula, outline.logic))
    meaning = outline.meaning()
    return Reading(texts, outline, outline.typed() if outline.logic else without_logic(meaning), meaning)


def _texts(source: Source) -> Iterator[Text]:
    declared = source.declared
    if source.default_dialect == "lydia" and source.dialect in (None, "lydia"):
        declared |= LYDIA_NAMES.get(source.logic or "", frozenset())

    def text(passage: Passage, entry: Entry | None, kind: str = "spec") -> Text:
        dialect = (entry.dialect if entry else None) or source.dialect
        names = source.declared if entry and entry.dialect else declared
        parsed = parse(passage, kind, source.default_dialect if dialect is None else dialect, names)
        logic = choose_logic(parsed, entry.logic if entry and entry.dialect else source.logic)
        if entry:
            return Text(parsed, [Part(entry.name, parsed.formula, logic, entry.assumed, entry.named)], bool(dialect))
        taken = {entry.name: entry for entry in source.entries}
        parts = list(conjuncts(_typed(parsed), logic))
        return Text(parsed, list(_apart(parts, taken)) if taken else parts, bool(dialect))

    for entry in source.entries:
        yield text(Passage.whole(entry.text, source.file, entry.name), entry)
    if source.text is not None:
        whole = Passage.whole(source.text, source.file)
        labelled = labels.split(whole) if source.kind == "spec" else []
        for name, assumed, passage in labelled:
            yield text(passage, Entry(name, "", assumed))
        if not labelled:
            yield text(whole, None, source.kind)


def _apart(parts: list[Part], taken: dict[str, Entry]) -> Iterator[Part]:
    names: dict[str, object] = dict(taken)
    for part in parts:
        name = fresh_name(part.name, names)
        names[name] = part
        yield Part(name, part.formula, part.logic, part.assumed, named=False)


def _typed(parsed: Parsed) -> Formula:
    return Formula(Op.GUARANTEE, parsed.formula) if parsed.kind == "component" else parsed.formula


def _shape(text: str | None, parts: dict[str, Part]) -> Formula | None:
    if text is None:
        return None
    parsed = parse(text, "component")
    unknown = [name for name in parsed.names if name not in parts]
    if unknown:
        raise parsed.error(f"there is no part '{unknown[0]}'{suggestion(unknown[0], parts)}", parsed.names[unknown[0]])
    if parsed.formula.temporal:
        raise parsed.error("parts are put together with Boolean operators only", 0)
    return parsed.formula
