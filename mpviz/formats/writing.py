"""From the model of a spec back to text."""

import re
import textwrap
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from mpviz.errors import InputError
from mpviz.formats import labels, pairs
from mpviz.formats.lines import find
from mpviz.formats.readers import FORMATS, read
from mpviz.formats.reading import Reading
from mpviz.formats.source import Entry, Source
from mpviz.logic.formula import TRUE, Formula, Op, fold, rebuild, substitute, var, words_of
from mpviz.logic.latex import aligned
from mpviz.logic.printing import text_among
from mpviz.logic.snippet import Snippet
from mpviz.logic.trace import SIDES
from mpviz.logic.values.declarations import declared_alone
from mpviz.output import StrPath, as_path, write_whole
from mpviz.specs.logics import tenses, without_logic
from mpviz.specs.model import Model
from mpviz.specs.parts import Part, fresh_name
from mpviz.specs.strict import is_gr, unlinked


def entry_of(part: Part, model: Model) -> Entry:
    """Text that gives this part again, whatever the source's logic and dialect."""
    text, words = _text(unlinked(part), model), words_of(part.formula)
    return Entry(part.name, text, part.assumed, part.named, part.logic, "paper", part.unless, part.serves, words)


def _text(formula: Formula, model: Model) -> str:
    return text_among(formula, model.names)


def _spelled_out(model: Model, source: Source) -> Source:
    entries = tuple(entry_of(part, model) for part in model.parts.values())
    source = source._replace(entries=entries, shape=None if model.is_usual else str(model.shape))
    if model.declarations:
        source = source._replace(auxiliary=tuple(sorted(model.declarations.auxiliary)))
        source = source._replace(text="\n".join(model.declarations.lines()), dialect=None, default_dialect="paper")
        if source.inputs is not None or source.outputs is not None:
            return source._replace(text="\n".join([source.text or "", *_others(model)]), inputs=None, outputs=None)
    return source


def source_of(reading: Reading) -> Source:
    """The text that was read or, if the model was edited since, one that gives it again."""
    source = reading.source
    return source if source.text is not None or source.entries else _spelled_out(reading.model, source)


def _heading(model: Model) -> list[str]:
    """Lines that declare all that the model has."""
    return [
        *([f"{model.first} moves first"] if model.first != "system" else []),
        *model.declarations.lines(),
        *_others(model),
    ]


def _others(model: Model) -> Iterator[str]:
    for side, names in (("input", model.inputs), ("output", model.outputs)):
        if others := [declared_alone(name) for name in names if name not in model.declarations.variables]:
            yield f"{side} {', '.join(others)}"


def body_of(model: Model) -> str:
    """Labelled lines if they can say it, else one formula."""
    if not (model.is_named and model.is_usual):
        return _text(model.formula, model)
    return labels.join(Entry(name, _text(part.alone, model), part.assumed) for name, part in model.parts.items())


def text_of(reading: Reading) -> str:
    """All of a spec with declarations, as one text. It is the one that was typed, if that can be mended to say it."""
    model, source = reading.model, reading.source
    if own := _standalone(reading):
        return own
    if _is_translated(model) and not model.is_usual:
        return "\n".join([*_heading(model), "", *_as_definitions(model)])
    if (
        source.text is None
        or source.entries
        or source.kind != "spec"
        or source.logic
        or source.dialect
        or source.default_dialect != "paper"
    ):
        whole = model if model.is_named and model.is_usual else replace(model, whole=_alone(model))
        return "\n".join([*_heading(model), "", body_of(whole)])
    text, values = Snippet.whole(source.text).text, dict(source.parameters)
    for line in reversed(find(Snippet.whole(text))):
        start, end = line.rest.start, line.rest.end
        if line.kind in SIDES and line.kind != model.first:
            text = (
                text[: line.start] + re.sub(line.kind, model.first, text[line.start : start], flags=re.I) + text[start:]
            )
        elif line.kind == "let" and (head := re.match(r"\s*\"?(\w+)\"?\s*=\s*", text[start:end])) and head[1] in values:
            comment = re.search(r"\s*#.*\Z", text[start:end])
            text = f"{text[: start + head.end()]}{values[head[1]]}{comment[0] if comment else ''}{text[end:]}"
    added = [f"{model.first} moves first"] if model.first != "system" and not reading.sets_order else []
    added += _others(model) if source.declared - model.declarations.names or not model.declarations.items else ()
    return "\n".join([*added, textwrap.dedent(text).strip()])


def _standalone(reading: Reading) -> str | None:
    return reading.standalone if reading.model.first == "environment" else None


def _is_translated(model: Model) -> bool:
    return any(words_of(part.formula) is not None for part in model.parts.values())


def _as_definitions(model: Model) -> list[str]:
    """A definition for each part, under its words, and then the shape. The premise that they share is said once."""
    lines, taken, shared = list[str](), dict.fromkeys(model.names), dict[Formula, Formula]()

    def define(name: str, formula: Formula) -> Formula:
        taken[name := fresh_name(re.sub(r"\W+", "_", name).strip("_") or "part", taken)] = None
        lines.append(f"let {var(name)} = {_text(formula, model)}")
        return var(name)

    def abridged(node: Formula, args: list[Formula]) -> Formula:
        if words_of(node) is not None and node not in shared:
            shared[node] = define("assumed", node)
        return shared.get(node) or (rebuild(node, args) if args else node)

    typed = without_logic(Formula(Op.AND, *(part.meaning for part in model.parts.values()), TRUE)).args
    bodies, names = [fold(formula, abridged, frozenset({Op.WRITTEN})) for formula in typed], {}
    for part, body in zip(model.parts.values(), bodies):
        lines.append(f"# {part.formula}")
        names[part.name] = define(part.name, body)
    return [*lines, "", _text(substitute(model.shape, names.__getitem__), model)]


def _alone(model: Model) -> Formula:
    return (
        model.formula
        if model.logic == "ltl" or tenses(model.formula) == {model.logic}
        else without_logic(model.meaning)
    )


def settings_of(model: Model) -> Source:
    return Source(None, model.inputs, model.outputs, model.first)


def to_python(reading: Reading) -> str:
    """The line that makes this spec again."""
    model = reading.model
    if model.declarations or _standalone(reading):
        text = text_of(reading)
        return (
            f'Spec("""\n{text}\n""")'
            if re.sub("[\n\t]", "", text).isprintable() and not re.search(r'\\|"""', text)
            else f"Spec({text!r})"
        )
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
    rows = [(f"assume {name}" if part.assumed else name, part.formula) for name, part in model.stated.items()]
    return aligned(rows if model.is_usual or is_gr(model.parts, model.shape) else [("", model.shape), *rows])


def save(reading: Reading, path: StrPath) -> Path:
    model, formula, logic, path = reading.model, reading.model.formula, reading.model.logic, as_path(path)
    own = FORMATS[reading.source.kind].suffix if _standalone(reading) else None
    path = path.with_suffix(own or ".mpviz") if (own or model.declarations) and not path.suffix else path
    suffix = path.suffix.lower()
    if suffix == own:
        write_whole({path: text_of(reading) + "\n"})
        return path
    if _is_translated(model) and (known := next((f for f in FORMATS.values() if f.suffix == suffix), None)):
        raise InputError(f"only a spec that was read as {known.title}, and not changed, is saved so; use .mpviz")
    source, is_foreign = settings_of(model), reading.source.kind in FORMATS
    if is_foreign:  # its text is kept, as a strict spec's parts would each repeat all the assumptions
        source = reading.source._replace(inputs=model.inputs, outputs=model.outputs, first=model.first)
    elif model.is_named or model.ltl_parts or model.declarations or not model.whole:
        source = _spelled_out(model, source)
    if suffix == ".mpviz" and model.declarations:
        text = text_of(replace(reading, standalone=None))
        again = None if _is_translated(model) else read(Source(text, None, None, None)).model
        if again and (again.parts, again.shape) == (model.parts, model.shape):
            write_whole({path: text + "\n"})
            return path
        return pairs.write_pair(path, text, model.inputs, model.outputs, source)
    if suffix == ".mpviz" and model.ltl_parts and not is_foreign:
        return pairs.write_pair(path, body_of(model), model.inputs, model.outputs, source)
    if logic == "ltl" and (formula.past or suffix != ".ltl"):
        formula, logic = without_logic(model.ltl_parts[0].piece(formula).meaning if is_foreign else model.meaning), None
    if logic is None and len(found := tenses(formula) - {None}) < 2:
        logic = found.pop() if found else "ppltl"
    bits = model.encoding.bits(model.inputs), model.encoding.bits(model.outputs)
    return pairs.write(path, formula, *bits, source._replace(logic=logic))
