"""The reader of mpviz's own text: one formula, labelled lines, or parts given one by one."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from mpviz.errors import require_choice, suggestion
from mpviz.formats import labels
from mpviz.formats.declarations import read as read_declarations
from mpviz.formats.lines import find, turn_order, without
from mpviz.formats.logics import as_ltl, choose_logic
from mpviz.formats.partition import partition
from mpviz.formats.reading import Reading, Text
from mpviz.formats.source import Entry, Source
from mpviz.logic.dialects import DIALECTS, LYDIA_NAMES
from mpviz.logic.formula import Formula, Op, verbatim
from mpviz.logic.ltl.rules import Translator
from mpviz.logic.parser import parse
from mpviz.logic.snippet import Snippet
from mpviz.logic.tokens import is_ltl
from mpviz.logic.values.declarations import Declarations
from mpviz.logic.values.expansion import Expander
from mpviz.logic.values.scopes import Scope
from mpviz.specs.model import Model, by_name
from mpviz.specs.parts import Part, conjuncts, fresh_name
from mpviz.specs.strict import linked


def read(source: Source) -> Reading:
    whole = None if source.text is None else Snippet.whole(source.text, source.file)
    lines = find(whole, glued=(source.dialect or source.default_dialect) == "spot") if whole else []
    if lines and source.dialect is None and source.default_dialect == "spot":  # which has no terms
        source = source._replace(default_dialect="paper")
    declarations = read_declarations(lines, source.dialect or source.default_dialect, dict(source.parameters))
    declarations = replace(declarations, auxiliary=frozenset(source.auxiliary))
    texts = list(read_texts(source, declarations, whole and without(whole, lines)))
    parts = linked(by_name(part for text in texts for part in text.parts))
    formula = texts[0].formula if len(texts) == 1 and texts[0].parsed.snippet.part is None else None
    sides = partition([name for text in texts for name in text.parsed.names], source, texts, declarations)
    first = turn_order(lines)
    model = Model(parts, *sides, first or "system", _shape(source.shape, parts), formula, declarations)
    return Reading(model, source, texts, declares=bool(declarations.items), sets_order=first is not None)


def read_texts(source: Source, declarations: Declarations, whole: Snippet | None = None) -> Iterator[Text]:
    """Those of the source's entries, and then those of the `whole`, which has no declarations left in it."""
    translator, expander = Translator(), Expander(declarations, source.inputs or (), source.declared)
    declared = unreserved = source.declared | declarations.names
    if source.default_dialect == "lydia" and source.dialect in (None, "lydia"):
        unreserved |= LYDIA_NAMES.get(source.logic or "", frozenset())
    defined = {name: definition.quantified for name, definition in declarations.definitions.items()}

    def texts(
        snippet: Snippet, entry: Entry | None, binders: Snippet | None = None, kind: str = "spec"
    ) -> Iterator[Text]:
        wanted, chosen, names = source.logic, source.dialect, unreserved
        if entry and entry.dialect:
            wanted, chosen, names = entry.logic, entry.dialect, declared
        dialect = source.default_dialect if chosen is None else chosen
        require_choice("dialect", dialect, DIALECTS)
        if wanted == "ltl" or (wanted is None and kind == "spec" and is_ltl(snippet, dialect, defined)):
            kind = "ltl"
        scopes: Sequence[Scope | None] = [None]
        if binders:
            clauses = parse(binders, "binders", dialect, names, defined)
            names |= {clause.arg.name for clause in clauses.formula.args}
            scopes = expander.indices(clauses)
        typed = parse(snippet, kind, dialect, names, defined)
        for scope in scopes:
            parsed = expander.expand(typed, scope)
            formula = as_ltl(parsed, asked_for=wanted == "ltl") if kind == "ltl" else parsed.formula
            formula = Formula(Op.GUARANTEE, formula) if kind == "component" else formula
            logic = "ltl" if kind == "ltl" else choose_logic(parsed, wanted)
            if entry:
                name = entry.name + (scope.subscript if scope else "")
                shown = formula if entry.written is None else verbatim(formula, entry.written)
                parts = [Part(name, shown, logic, entry.assumed, entry.named, translator, entry.unless, entry.serves)]
            else:
                parts = list(_apart(conjuncts(formula, logic, translator), source.entries))
            yield Text(parsed, formula, parts, chosen is not None or dialect == "spot")

    for entry in source.entries:
        yield from texts(Snippet.whole(entry.text, source.file, entry.name), entry)
    if whole is not None:
        labelled = labels.split(whole) if source.kind == "spec" else []
        for name, assumed, snippet, binders in labelled:
            yield from texts(snippet, Entry(name, "", assumed), binders)
        if not labelled and not (source.entries and declarations and labels.is_blank(whole)):
            if declarations and labels.is_blank(whole):
                raise whole.error("there are only declarations; add a requirement, as in: safe: G !error", whole.end)
            yield from texts(whole, None, kind=source.kind)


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
    if parsed.formula.temporal or not parsed.is_plain:
        raise parsed.error("parts are put together with Boolean operators only", 0)
    return parsed.formula
