"""The arguments of `Spec` and of `Spec.replace`."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from mpviz.errors import InputError, suggestion
from mpviz.formats.files import with_parameters
from mpviz.formats.formulas import read_texts
from mpviz.formats.lines import find
from mpviz.formats.names import name_list
from mpviz.formats.partition import partition
from mpviz.formats.readers import FORMATS, checked, read
from mpviz.formats.reading import Reading
from mpviz.formats.source import Entry, Source
from mpviz.formats.writing import entry_of, settings_of, source_of
from mpviz.logic.printing import text_among
from mpviz.logic.snippet import Snippet
from mpviz.specs.edits import in_logic, with_parts
from mpviz.specs.model import Model
from mpviz.specs.parts import Part, made_up_name

Formulas = str | Mapping[str, str] | Iterable[str]

_ARGUMENTS = ("formula", "inputs", "outputs", "first", "logic", "dialect", "assume", "parameters")


def entries(formulas: Formulas | None, assumed: bool) -> tuple[Entry, ...]:
    """The parts of a dict, of a list, or of one formula."""
    argument = "assume" if assumed else "a formula"
    if formulas is None:
        return ()
    if isinstance(formulas, Mapping):
        names = name_list(list(formulas), "the keys of a dict of parts") or ()
        if len(names) < len(formulas):
            raise InputError("two parts have names that differ only in how an accent is encoded")
        return tuple(Entry(name, _text(text), assumed) for name, text in zip(names, formulas.values()))
    if not isinstance(formulas, Iterable) or isinstance(formulas, bytes | set | frozenset):
        raise InputError(f"{argument} must be text, or a list or dict of texts, not {type(formulas).__name__}")
    listed = [formulas] if isinstance(formulas, str) else formulas
    return tuple(Entry(made_up_name(assumed, number), _text(text), assumed) for number, text in enumerate(listed, 1))


def _text(text: str | Part) -> str:
    return text_among(text.alone, ()) if isinstance(text, Part) else text


def given(source: Source, formula: Formulas, assume: Formulas | None) -> Source:
    """`source` with the formula and the assumptions that `Spec` was called with."""
    if formula is None:
        raise InputError("a formula must be text, or a list or dict of texts, not NoneType")
    text, parts = (formula, ()) if isinstance(formula, str) else (None, entries(formula, False))
    return source._replace(text=text, entries=(*entries(assume, True), *parts), shape=None, kind="spec")


def changed(reading: Reading, parts: Mapping[str, str | None], changes: Mapping[str, Any]) -> Reading:
    """What `Spec.replace` does."""
    known = [*_ARGUMENTS, *reading.model.parts, *(name.partition("[")[0] for name in reading.model.parts)]
    if name := next((name for name in changes if name not in known), None):
        raise InputError(
            f"'{name}' is neither an argument of Spec nor a part{suggestion(name, known)}; add one with parts="
        )
    if not isinstance(parts, Mapping):
        raise InputError(f"parts must map names to formulas, not be {type(parts).__name__}")
    parts = {**parts, **{name: text for name, text in changes.items() if name not in _ARGUMENTS}}
    for family in [name for name in parts if name not in reading.model.parts]:
        members = [name for name in reading.model.parts if name.startswith(f"{family}[")]
        if members and parts.pop(family) is not None:
            raise InputError(f"'{family}' is several parts; rewrite them one by one, as in parts={{'{members[0]}': …}}")
        parts |= dict.fromkeys(members)
    assume = changes.get("assume") or ([] if "assume" in changes else None)
    is_as_typed = reading.is_as_typed
    if is_as_typed and not parts and assume is None and "formula" not in changes:
        return read(_with_settings(reading.source, changes))
    if changes.get("parameters"):
        if not is_as_typed and any(name.endswith("]") for name in reading.model.parts):
            raise InputError("the indexed parts of an edited spec are fixed, so give parameters= before other changes")
        reading = read(with_parameters(source_of(reading), changes["parameters"]))
    model, source = (
        reading.model,
        reading.source._replace(text=None, entries=(), shape=None, kind="spec", parameters=()),
    )
    if reading.source.kind in FORMATS:  # new text is in our own language
        source = settings_of(model)
    source = _with_settings(
        source._replace(first=source.first or (model.first if reading.sets_order else None)), changes
    )._replace(parameters=())
    if "formula" not in changes:
        reading = _with_parts(model, source, parts, assume)
        return replace(reading, model=in_logic(reading.model, source.logic)) if "logic" in changes else reading
    if parts:
        raise InputError("give formula= or parts, and not both")
    kept = [entry_of(part, model) for part in model.parts.values() if part.assumed and part.named and assume is None]
    source = given(source._replace(file=None, notes=()), changes["formula"], assume)
    if model.declarations and not find(Snippet.whole(source.text or "")):  # last, so that errors keep their lines
        source = source._replace(text="\n".join([source.text or "", *model.declarations.lines()]))
    return read(source._replace(entries=(*kept, *source.entries)))


def _with_settings(source: Source, changes: Mapping[str, Any]) -> Source:
    source = source._replace(**{name: changes[name] for name in ("first", "logic", "dialect") if name in changes})
    if "inputs" in changes or "outputs" in changes:
        inputs, outputs = (name_list(changes.get(side), side) for side in ("inputs", "outputs"))
        if source.inputs is not None and source.outputs is not None and (inputs is None) != (outputs is None):
            rest = tuple(name for name in source.inputs + source.outputs if name not in (inputs or outputs or ()))
            inputs, outputs = (rest, outputs) if inputs is None else (inputs, rest)
        source = source._replace(inputs=inputs, outputs=outputs)
    return checked(with_parameters(source, changes.get("parameters")))


def _with_parts(model: Model, source: Source, changes: Mapping[str, str | None], assume: Formulas | None) -> Reading:
    """`changes` rewrite, add or drop parts. `assume`, if given, takes the place of all the assumptions."""
    gone = [name for name, part in model.parts.items() if part.assumed and assume is not None]
    parts: dict[str, Part | None] = dict.fromkeys([*gone, *(name for name, text in changes.items() if text is None)])
    unchanged = {name for name, text in changes.items() if name in model.parts and text == str(model.parts[name])}
    rewritten = entries(
        {name: text for name, text in changes.items() if text is not None and name not in unchanged}, False
    )
    texts = list(read_texts(source._replace(entries=(*entries(assume, True), *rewritten)), model.declarations))
    new = [text.parts[0] for text in texts]
    for part in new[len(new) - len(rewritten) :]:
        parts[part.name] = model.parts[part.name].rewritten(part) if part.name in model.parts else part
    model = with_parts(model, parts, [part for part in new if part.assumed])
    inputs, outputs = partition(model.used, source, texts, model.declarations)
    return Reading(replace(model, inputs=inputs, outputs=outputs, first=source.first or model.first), source, texts)
