"""Who owns which variable."""

from mpviz.errors import InputError, closest
from mpviz.logic.parser import Parsed

_MOST_LISTED = 12


def partition(
    parsed: Parsed, inputs: tuple[str, ...] | None, outputs: tuple[str, ...] | None
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Give every variable of the formula an owner."""
    if inputs is None and outputs is None and parsed.names:
        names = _listed(list(parsed.names))
        raise InputError(f"say who sets {names}: name the inputs (the environment's), the outputs, or both")
    if both := sorted(set(inputs or ()) & set(outputs or ())):
        raise InputError(f"{_listed(both)} cannot be both an input and an output")
    declared = {*(inputs or ()), *(outputs or ())}
    others = tuple(name for name in parsed.names if name not in declared)
    if others and inputs is not None and outputs is not None:
        cause = f"{_listed(others)} {'is' if len(others) == 1 else 'are'} neither an input nor an output"
        unused = declared - parsed.names.keys()
        for name in others[:_MOST_LISTED]:
            if match := closest(name, unused) or closest(name, declared):
                cause += f"; for '{name}', did you mean '{match}'?"
                break
        raise parsed.error(cause, parsed.names[others[0]])
    return others if inputs is None else inputs, others if outputs is None else outputs


def _listed(names: list[str] | tuple[str, ...]) -> str:
    more = f" and {len(names) - _MOST_LISTED} more" * (len(names) > _MOST_LISTED)
    return ", ".join(f"'{name}'" for name in names[:_MOST_LISTED]) + more
