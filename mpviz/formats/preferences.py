"""The argument `prefer=`."""

from collections.abc import Iterable

from mpviz.errors import InputError, suggestion
from mpviz.formats.formulas import read_texts
from mpviz.formats.reading import Reading
from mpviz.formats.source import Entry
from mpviz.formats.writing import settings_of
from mpviz.logic.formula import Formula, variables
from mpviz.logic.values.encoding import word_of

Preference = str | Iterable[str] | None

_WORDS = ("quiet", "small")


def wishes(reading: Reading, prefer: Preference) -> list[Formula] | None:
    """The conditions that a quiet controller puts first, or None for a small one."""
    if prefer is None:
        prefer = "small" if reading.source.kind == "tlsf" else "quiet"
    if isinstance(prefer, str) and prefer in _WORDS:
        return None if prefer == "small" else []
    prefer = list(prefer) if isinstance(prefer, Iterable) and not isinstance(prefer, str | set | frozenset) else prefer
    if not isinstance(prefer, list) or not all(isinstance(condition, str) for condition in prefer):
        raise InputError(
            f'prefer is "quiet", "small" or a list of conditions on outputs, most wanted first, and not {prefer!r}'
            + (suggestion(prefer, _WORDS) if isinstance(prefer, str) else "")
        )
    model, found = reading.model, []
    entries = tuple(Entry(f"prefer[{number}]", text) for number, text in enumerate(prefer))
    outputs = set(model.encoding.bits(model.outputs))
    for text in read_texts(settings_of(model)._replace(entries=entries), model.declarations):
        formula = text.formula
        if formula.temporal or not all(part.logic == "ltl" for part in text.parts):
            raise text.parsed.error_at("a preference speaks of one step, so it has no temporal operator")
        if bit := next((bit for bit in variables(formula) if bit not in outputs), None):
            name = word_of(bit)[0]
            raise text.parsed.error_at(f"'{name}' is not an output{suggestion(name, model.outputs)}")
        found.append(formula)
    return found
