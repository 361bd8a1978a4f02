"""Who owns which variable."""

from collections.abc import Iterable, Sequence

from mpviz.errors import InputError, closest
from mpviz.formats.reading import Text
from mpviz.formats.source import Source
from mpviz.logic.hints import unglued
from mpviz.logic.values.declarations import Declarations
from mpviz.logic.values.encoding import word_of

_MOST_LISTED = 12
_NONE = Declarations()


def partition(
    used: Iterable[str], source: Source, texts: Sequence[Text] = (), declarations: Declarations = _NONE
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The inputs and the outputs. Where only one side is listed or declared, the other names go to the other."""
    names = list(dict.fromkeys(used))
    inputs = _agreed("inputs", source.inputs, declarations.inputs, declarations)
    outputs = _agreed("outputs", source.outputs, declarations.outputs, declarations)
    if bit := next((name for name in names if "@" in name and word_of(name)[0] in declarations.typed), None):
        raise InputError(f"'{bit}' is the name of a bit of {word_of(bit)[0]}; rename it")
    if inputs is None and outputs is None and names:
        raise InputError(f"say who sets {_listed(names)}: name the inputs (the environment's), the outputs, or both")
    if both := sorted(set(inputs or ()) & set(outputs or ())):
        raise InputError(f"{_listed(both)} cannot be both an input and an output")
    declared = {*(inputs or ()), *(outputs or ())}
    others = tuple(name for name in names if name not in declared)
    if others and inputs is not None and outputs is not None:
        cause = f"{_listed(others)} {'is' if len(others) == 1 else 'are'} neither an input nor an output"
        unused = declared.difference(names)
        for name in others[:_MOST_LISTED]:
            if match := unglued(name, declared) or closest(name, unused) or closest(name, declared):
                cause += f"; for '{name}', did you mean '{match}'?"
                break
        parsed = next((text.parsed for text in texts if others[0] in text.parsed.names), None)
        raise parsed.error(cause, parsed.names[others[0]]) if parsed else InputError(cause)
    return others if inputs is None else inputs, others if outputs is None else outputs


def _agreed(
    side: str, listed: tuple[str, ...] | None, declared: tuple[str, ...] | None, declarations: Declarations
) -> tuple[str, ...] | None:
    if listed is None or not declarations:
        return declared if listed is None else listed
    given = [element for name in listed for element in declarations.elements(name)]
    is_complete = None not in (declarations.inputs, declarations.outputs)
    for name in given:
        if name not in (declared or ()) and (is_complete or name in declarations.names):
            what = "declares otherwise" if name in declarations.names else "does not declare"
            raise InputError(
                f"the {side} that were given have '{name}', which the text {what}; the text needs no {side}="
            )
    if is_complete and (missing := [name for name in declared or () if name not in given]):
        raise InputError(
            f"the {side} that were given lack {_listed(missing)}, which the text declares; it needs no {side}="
        )
    return tuple(dict.fromkeys([*(declared or ()), *given]))


def _listed(names: Sequence[str]) -> str:
    shown = ", ".join(f"'{name}'" for name in names[:_MOST_LISTED])
    return shown if len(names) <= _MOST_LISTED else f"{shown} and {len(names) - _MOST_LISTED} more"
