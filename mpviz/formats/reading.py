"""From a source to parts: each text is parsed, given its logic, and named."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from mpviz.budget import uncollected
from mpviz.errors import InputError, require_choice, suggestion
from mpviz.formats import labels
from mpviz.formats.source import Entry, Source
from mpviz.formats.tlsf.expansion import Expansion
from mpviz.formats.tlsf.tokens import is_tlsf
from mpviz.logic.dialects import DIALECTS, LYDIA_NAMES
from mpviz.logic.formula import Formula, Op
from mpviz.logic.ltl.rules import Translator
from mpviz.logic.parser import Parsed, parse
from mpviz.logic.passage import Passage
from mpviz.logic.tokens import is_ltl
from mpviz.specs.logics import LOGICS, as_ltl, choose_logic, with_logic, without_logic
from mpviz.specs.parts import Outline, Part, conjuncts, fresh_name


class Text(NamedTuple):
    """One parsed formula: a named part, or an unlabelled text with all its conjuncts."""

    parsed: Parsed
    formula: Formula
    parts: list[Part]
    dialect_chosen: bool


@dataclass
class Reading:
    """A text with no mistake in it. Its meaning waits until it is needed, as LTL can be slow to translate."""

    texts: list[Text]
    outline: Outline
    names: list[str]  # the variables, in order of first appearance
    whole: Formula | None  # as typed, if the spec is one formula
    tlsf: Expansion | None = None

    @cached_property
    def formula(self) -> Formula:
        """The typed formula of the whole spec."""
        return self.whole or (self.outline.typed() if self.outline.logic else without_logic(self.meaning))

    @cached_property
    def meaning(self) -> Formula:
        with uncollected():
            if self.whole and not self.tlsf and self.outline.logic != "ltl":
                return with_logic(self.whole, self.outline.logic)
            return self.outline.meaning()


def read(source: Source) -> Reading:
    if source.logic is not None:
        require_choice("logic", source.logic, LOGICS)
    if source.kind == "tlsf":
        return _read_tlsf(source)
    if source.parameters:
        raise InputError(f"only TLSF has parameters, and {source.file or 'this spec'} is not TLSF")
    if source.text and is_tlsf(source.text):
        raise InputError("this text is TLSF: put it in a .tlsf file for load(), or give it to the workbench")
    translator = Translator()
    texts = list(_texts(source, translator))
    translator.prefers_past = any(text.parsed.formula.past for text in texts)
    parts: dict[str, Part] = {}
    for text in texts:
        for part in text.parts:
            if part.name in parts:
                raise InputError(f"there are two parts named '{part.name}'")
            parts[part.name] = part
    if not parts:
        raise InputError("a spec needs at least one part")
    outline = Outline(parts.values(), _shape(source.shape, parts))
    names = list(dict.fromkeys(name for text in texts for name in text.parsed.names))
    is_whole = len(texts) == 1 and texts[0].parsed.passage.part is None
    return Reading(texts, outline, names, texts[0].formula if is_whole else None)


def _read_tlsf(source: Source) -> Reading:
    from mpviz.formats.tlsf.sections import expand  # other specs need not wait for its grammar

    found = expand(Passage.whole(source.text, source.file), dict(source.parameters))
    if source.logic not in (None, "ltlf" if found.finite else "ltl"):
        raise InputError(f"the SEMANTICS of a TLSF file decide its logic, which here is not {source.logic!r}")
    formula, translator = found.formula, Translator()
    if found.finite:  # one prefix has to meet all the entries, so they are one component
        formula = Formula(Op.GUARANTEE, formula)
        outline = Outline([Part("finite", formula, "ltlf")])
    elif parts := [Part(name, own, "ltl", assumed, True, translator) for name, own, assumed, _ in found.clauses]:
        outline = Outline(parts, found.shape)
    else:
        outline = Outline([Part("guarantee1", formula, "ltl")])
    return Reading([], outline, [*found.inputs, *found.outputs], formula, found)


def _texts(source: Source, translator: Translator) -> Iterator[Text]:
    declared = unreserved = source.declared
    if source.default_dialect == "lydia" and source.dialect in (None, "lydia"):
        unreserved |= LYDIA_NAMES.get(source.logic or "", frozenset())

    def text(passage: Passage, entry: Entry | None, kind: str = "spec") -> Text:
        logic, chosen, names = source.logic, source.dialect, unreserved
        if entry and entry.dialect:
            logic, chosen, names = entry.logic, entry.dialect, declared
        dialect = source.default_dialect if chosen is None else chosen
        require_choice("dialect", dialect, DIALECTS)
        if logic == "ltl" or (logic is None and kind == "spec" and is_ltl(passage, dialect)):
            parsed = parse(passage, "ltl", dialect, names)
            formula, logic = as_ltl(parsed, asked_for=logic == "ltl"), "ltl"
        else:
            parsed = parse(passage, kind, dialect, names)
            formula = Formula(Op.GUARANTEE, parsed.formula) if kind == "component" else parsed.formula
            logic = choose_logic(parsed, logic)
        if entry:
            parts = [Part(entry.name, formula, logic, entry.assumed, entry.named, translator)]
        else:
            parts = list(_apart(conjuncts(formula, logic, translator), source.entries))
        return Text(parsed, formula, parts, chosen is not None or dialect == "spot")

    for entry in source.entries:
        yield text(Passage.whole(entry.text, source.file, entry.name), entry)
    if source.text is not None:
        whole = Passage.whole(source.text, source.file)
        labelled = labels.split(whole) if source.kind == "spec" else []
        for name, assumed, passage in labelled:
            yield text(passage, Entry(name, "", assumed))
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
