"""Who owns which variable."""

from collections.abc import Iterable, Sequence

from mpviz.errors import InputError, closest
from mpviz.formats.reading import Text
from mpviz.formats.source import Source
from mpviz.logic.hints import unglued

_MOST_LISTED = 12


def partition(
    used: Iterable[str], source: Source, texts: Sequence[Text] = ()
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The inputs and the outputs. Where the source lists only one side, the other names go to the other."""
    names, inputs, outputs = list(dict.fromkeys(used)), source.inputs, source.outputs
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


def _listed(names: Sequence[str]) -> str:
    shown = ", ".join(f"'{name}'" for name in names[:_MOST_LISTED])
    return shown if len(names) <= _MOST_LISTED else f"{shown} and {len(names) - _MOST_LISTED} more"
