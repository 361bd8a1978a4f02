"""Words of a spec that may not be read as they were meant."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from mpviz.errors import closest
from mpviz.formats.names import Lists
from mpviz.formats.reading import Reading
from mpviz.logic.formula import var, words_of
from mpviz.logic.hints import Hint, about_dialect, about_text, fix, in_part, unglued
from mpviz.logic.printing import quote
from mpviz.specs.model import Model

_MOST_NAMES = 200
_LABELS = {
    r"(?:assumptions?|assumes|assuming|asm)\b": "is read as a requirement. An assumption starts with the word assume.",
    r"(?:guarantees?|gar) \w": "is the whole name of a requirement, which needs no keyword.",
    r"(?:in|out)puts?$": "is read as a requirement. Variables are declared as in: input req, level in 0..3.",
}
_COMPARISON = re.compile(r"\s*(\w+)\s*(?:[<>=!]=|[<>=≤≥≠])\s*[\w-]")


def about_words(reading: Reading) -> Iterator[Hint]:
    source, known = reading.source, {*reading.model.inputs, *reading.model.outputs}
    yield from (Hint(note, flips=False) for note in source.notes)
    declarations = reading.model.declarations
    vouched = declarations.variables | (frozenset() if source.found else source.declared)
    complete = not source.found and None not in _lists(reading)
    if not complete and not source.found and not reading.spans:
        yield from _about_names(reading)
    yield from _about_labels(reading.model)
    yield from _about_comparisons(known)
    for parsed, _, parts, dialect_chosen in reading.texts:
        own = [*about_text(parsed, vouched, known, complete), *(() if dialect_chosen else about_dialect(parsed))]
        yield from in_part(parsed.snippet.part if parts[0].named else None, own)


def _lists(reading: Reading) -> Lists:
    """The sides that somebody named."""
    source, model, declarations = reading.source, reading.model, reading.model.declarations
    inputs = None if source.inputs is None and declarations.inputs is None else model.inputs
    return inputs, None if source.outputs is None and declarations.outputs is None else model.outputs


def _about_labels(model: Model) -> Iterator[Hint]:
    for name, part in islice(model.parts.items(), _MOST_NAMES):
        if not part.assumed and words_of(part.formula) is None:
            yield from (Hint(f"'{name}' {words}") for start, words in _LABELS.items() if re.match(start, name, re.I))


def _about_comparisons(names: Iterable[str]) -> Iterator[Hint]:
    seen: dict[str, str] = {}
    for match in sorted(filter(None, map(_COMPARISON.match, names)), key=lambda match: match.string):
        if (other := seen.setdefault(match[1], match.string)) != match.string:
            yield Hint(
                f"'{other}' and '{match.string}' are unrelated Boolean variables: they can hold together. "
                f"Declare a number instead, as in: input {match[1]} in 0..9."
            )
            return


def _about_names(reading: Reading) -> Iterator[Hint]:
    """Only one list was given, so a misspelt name silently went to the other side."""
    (inputs, outputs), used = _lists(reading), dict.fromkeys(reading.model.used)
    declared = inputs or outputs or ()
    side, other_side = ("output", "input") if inputs is None else ("input", "output")
    folded = {name.casefold(): name for name in declared}
    unused = [name for name in declared if name not in used][:_MOST_NAMES]
    listed, matched = set(declared), False
    for name in islice((name for name in used if name not in listed), _MOST_NAMES):
        if unglued(name, listed):
            matched = True
        elif match := folded.get(name.casefold()) or closest(name, unused) or _slip(name, declared[:_MOST_NAMES]):
            matched = True
            parsed = next((text.parsed for text in reading.texts if name in text.parsed.names), None)
            message = f"'{name}' is not declared, so it is an {other_side}. Did you mean '{match}'?"
            if match in unused:
                message += f" That {side} is never used."
            yield Hint(message, fix=fix(parsed, var(name), quote(match)))
    if used and unused and len(unused) == len(declared) and not matched:
        yield Hint(f"The {side} '{unused[0]}' is never used, so every variable of the formula is an {other_side}.")


def _slip(name: str, declared: Sequence[str]) -> str | None:
    """A declared name that differs by two swapped, one missing or one extra letter."""

    def shortened(word: str) -> set[str]:
        return {word[:i] + word[i + 1 :] for i in range(len(word) - 1) if word[i].isalpha()}

    swaps = {
        name[:i] + name[i + 1] + name[i] + name[i + 2 :] for i in range(len(name) - 1) if name[i : i + 2].isalpha()
    }
    for other in declared:
        if (len(other) > 2 and other in swaps) or (
            len(other) > 4 and (other in shortened(name) or name in shortened(other))
        ):
            return other
    return None
