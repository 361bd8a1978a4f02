"""The reader of mpviz's own text: one formula, labelled lines, or parts given one by one."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from mpviz.errors import require_choice, suggestion
from mpviz.formats import labels
from mpviz.formats.logics import as_ltl, choose_logic
from mpviz.formats.partition import partition
from mpviz.formats.reading import Reading, Text
from mpviz.formats.source import Entry, Source
from mpviz.logic.dialects import DIALECTS, LYDIA_NAMES
from mpviz.logic.formula import Formula, Op
from mpviz.logic.ltl.rules import Translator
from mpviz.logic.parser import parse
from mpviz.logic.snippet import Snippet
from mpviz.logic.tokens import is_ltl
from mpviz.specs.model import Model, by_name
from mpviz.specs.parts import Part, conjuncts, fresh_name


def read(source: Source) -> Reading:
    texts = list(read_texts(source))
    parts = by_name(part for text in texts for part in text.parts)
    whole = texts[0].formula if len(texts) == 1 and texts[0].parsed.snippet.part is None else None
    sides = partition([name for text in texts for name in text.parsed.names], source, texts)
    return Reading(Model(parts, *sides, combination=_shape(source.shape, parts), whole=whole), source, texts)


def read_texts(source: Source) -> Iterator[Text]:
    translator = Translator()
    declared = unreserved = source.declared
    if source.default_dialect == "lydia" and source.dialect in (None, "lydia"):
        unreserved |= LYDIA_NAMES.get(source.logic or "", frozenset())

    def text(snippet: Snippet, entry: Entry | None, kind: str = "spec") -> Text:
        logic, chosen, names = source.logic, source.dialect, unreserved
        if entry and entry.dialect:
            logic, chosen, names = entry.logic, entry.dialect, declared
        dialect = source.default_dialect if chosen is None else chosen
        require_choice("dialect", dialect, DIALECTS)
        if logic == "ltl" or (logic is None and kind == "spec" and is_ltl(snippet, dialect)):
            parsed = parse(snippet, "ltl", dialect, names)
            formula, logic = as_ltl(parsed, asked_for=logic == "ltl"), "ltl"
        else:
            parsed = parse(snippet, kind, dialect, names)
            formula = Formula(Op.GUARANTEE, parsed.formula) if kind == "component" else parsed.formula
            logic = choose_logic(parsed, logic)
        if entry:
            parts = [Part(entry.name, formula, logic, entry.assumed, entry.named, translator, entry.unless)]
        else:
            parts = list(_apart(conjuncts(formula, logic, translator), source.entries))
        return Text(parsed, formula, parts, chosen is not None or dialect == "spot")

    for entry in source.entries:
        yield text(Snippet.whole(entry.text, source.file, entry.name), entry)
    if source.text is not None:
        whole = Snippet.whole(source.text, source.file)
        labelled = labels.split(whole) if source.kind == "spec" else []
        for name, assumed, snippet in labelled:
            yield text(snippet, Entry(name, "", assumed))
        if not labelled:
            yield text(whole, None, source.kind)


def _apart(parts: Iterable[Part], entries: Iterable[Entry]) -> Iterator[Part]:
    """Made-up names give way to those of the entries."""
    taken: dict[str, object] = {entry.name: entry for entry in entries}
    for part in parts:
        name = fresh_name(part.name, taken)
        taken[name] = part
        yield part if name == part.name else replace(part, name=name)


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
