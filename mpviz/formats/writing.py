"""From the model of a spec back to text."""

from pathlib import Path

from mpviz.formats import lydia
from mpviz.formats.readers import FORMATS
from mpviz.formats.reading import Reading
from mpviz.formats.source import Entry, Source
from mpviz.logic.latex import aligned
from mpviz.logic.printing import text_among
from mpviz.output import StrPath, as_path
from mpviz.specs.logics import without_logic
from mpviz.specs.model import Model
from mpviz.specs.parts import Part


def entry_of(part: Part, source: Source) -> Entry:
    """Text that gives this part again, whatever the source's logic and dialect."""
    text = text_among(part.formula, source.declared)
    return Entry(part.name, text, part.assumed, part.named, part.logic, "paper", part.unless)


def _spelled_out(model: Model, source: Source) -> Source:
    entries = tuple(entry_of(part, source) for part in model.parts.values())
    return source._replace(entries=entries, shape=None if model.is_usual else str(model.shape))


def source_of(reading: Reading) -> Source:
    """The text that was read or, if the model was edited since, one that gives it again."""
    source = reading.source
    return source if source.text is not None or source.entries else _spelled_out(reading.model, source)


def settings_of(model: Model) -> Source:
    return Source(None, model.inputs, model.outputs, model.first)


def to_python(model: Model) -> str:
    """The line that makes this spec again."""
    declared, formulas = {*model.inputs, *model.outputs}, [model.formula]
    arguments = [repr(text_among(model.formula, declared)), f"inputs={[*model.inputs]}", f"outputs={[*model.outputs]}"]
    if model.is_named and model.is_usual:
        typed = {name: part.formula if model.logic else part.alone for name, part in model.parts.items()}
        rest, assumed = (
            {name: text_among(typed[name], declared) for name, part in model.parts.items() if part.assumed == side}
            for side in (False, True)
        )
        formulas, arguments[0] = list(typed.values()), repr(rest)
        arguments += [f"assume={assumed!r}"] if assumed else []
    if model.first != "system":
        arguments.append(f"first={model.first!r}")
    if model.logic and not all(formula.temporal for formula in formulas):
        arguments.append(f"logic={model.logic!r}")
    return f"Spec({', '.join(arguments)})"


def to_latex(model: Model) -> str:
    if not model.is_named:
        return aligned([("", model.formula)])
    rows = [(f"assume {name}" if part.assumed else name, part.formula) for name, part in model.parts.items()]
    return aligned(rows if model.is_usual else [("", model.shape), *rows])


def save(reading: Reading, path: StrPath) -> Path:
    model, formula, logic = reading.model, reading.model.formula, reading.model.logic
    source, is_foreign = settings_of(model), reading.source.kind in FORMATS
    if is_foreign:  # its text is kept, as a strict spec's parts would each repeat all the assumptions
        source = reading.source._replace(inputs=model.inputs, outputs=model.outputs, first=model.first)
    elif model.is_named or model.ltl_parts or not model.whole:
        source = _spelled_out(model, source)
    if logic == "ltl" and (formula.past or as_path(path).suffix.lower() != ".ltl"):
        formula, logic = without_logic(model.ltl_parts[0].piece(formula).meaning if is_foreign else model.meaning), None
    if logic is None and not (formula.future and formula.past):
        logic = "ltlf" if formula.future else "ppltl"
    return lydia.write(path, formula, source._replace(logic=logic))
