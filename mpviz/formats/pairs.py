"""Spec files and their `.part` files, as people save them and as LydiaSyft+ reads them.

What the formula file cannot say goes into a comment of the `.part` file, below the two lines that LydiaSyft+ reads:

    # mpviz {"format": 1, "first": "environment", "logic": "ltlf"}

Format 2 adds the parts with their names, 3 which of them are strict, and 4 the declarations. The lowest that
will do is written.
"""

import hashlib
import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from mpviz.budget import limits
from mpviz.errors import InputError, MpvizError, ParseError
from mpviz.formats import labels, lydia
from mpviz.formats.lines import declares
from mpviz.formats.lydia import LOGIC_OF_SUFFIX
from mpviz.formats.names import Lists, read_part
from mpviz.formats.readers import FORMATS
from mpviz.formats.source import Entry, Source
from mpviz.formats.text import read_text
from mpviz.logic.dialects import QUOTED, SPACE
from mpviz.logic.formula import (
    Formula,
    Op,
    expanded,
    fold,
)
from mpviz.logic.parser import parse
from mpviz.logic.printing import ASCII, LYDIA, pieces, text_among
from mpviz.logic.snippet import Snippet
from mpviz.logic.tokens import is_ltl
from mpviz.logic.values.expansion import expand
from mpviz.output import PICTURES, StrPath, as_path, write_whole

SPEC_SUFFIXES = (*LOGIC_OF_SUFFIX, ".mpviz", ".ltl")

_VERSIONS = (1, 2, 3, 4)
_SETTINGS = re.compile(r"^# mpviz (\{.*)$", re.MULTILINE)


def read_lists(part: StrPath) -> Lists:
    return read_part(read_text(as_path(part), []), str(part))


def read(
    path: Path,
    text: str,
    notes: list[str],
    part: StrPath | None,
    first: str | None,
    dialect: str | None,
    lists: Lists | None,
) -> Source:
    """`text` is that of the formula file. With `lists` of inputs and outputs, no `.part` file is read."""
    suffix = path.suffix.lower()
    settings = {}
    is_complete = declares(text, glued=suffix == ".ltl")
    if lists is None and part is None and is_complete and not _was_saved_with(path, text):
        lists = None, None
    if lists is None:
        part = _part_beside(path) if part is None else as_path(part)
        part_text = read_text(part, notes)
        lists, settings = read_part(part_text, str(part)), _settings(part_text, str(part))
    kind = "component" if suffix == ".ltlf" else "spec"
    # Two formula files may share one .part file. The logic, spelling and names belong only to the one saved with it.
    own = settings if settings and settings.get("suffix") == suffix else {}
    source = Source(
        text,
        *lists,
        first if first is not None else settings.get("first"),
        own.get("logic", LOGIC_OF_SUFFIX.get(suffix)),
        dialect or ("lydia" if own and suffix in LOGIC_OF_SUFFIX else None),
        "lydia" if suffix in LOGIC_OF_SUFFIX else "paper",
        kind,
        str(path),
        tuple(notes),
    )
    if suffix == ".ltl" and not is_complete and source.logic in (None, "ltl") and _is_all_ltl(text):
        source = source._replace(logic="ltl", default_dialect="spot")
    if isinstance(written := own.get("formula"), str) and _spells(written, kind, text):
        return source._replace(text=text_among(parse(written, kind).formula, source.declared))
    if "digest" in own and own["digest"] != _digest(text):
        note = f"{path.name} was edited after it was saved, so the named parts in its .part file are not used."
        return source._replace(notes=(*notes, note))
    if kept := next((kind for kind in FORMATS if isinstance(own.get(kind), str)), None):
        parameters = _items(own, "parameters", int, str(part))
        imports = _items(own, "imports", str, str(part))
        lists = (None, None) if own.get("bits") else lists
        return Source(
            own[kept], *lists, source.first, kind=kept, file=str(part), parameters=parameters, imports=imports
        )
    if "parts" in own:
        entries = _entries(own, str(part))
        if isinstance(declarations := own.get("declarations"), str):  # the lists have the bits
            source = source._replace(inputs=None, outputs=None)
        return source._replace(
            text=declarations if isinstance(declarations, str) else None,
            entries=entries,
            shape=own.get("shape"),
            auxiliary=tuple(name for name, _ in _items(own, "auxiliary", bool, str(part))),
            logic=None,
            kind="spec",
            dialect=None,
            default_dialect="paper",
        )
    return source


def _was_saved_with(path: Path, text: str) -> bool:
    """A text with declarations needs no `.part` file, so one beside it may well be another's."""
    part = path.with_suffix(".part")
    return part.is_file() and f'"digest": "{_digest(text)}"' in read_text(part, [])


def _is_all_ltl(text: str) -> bool:
    whole = Snippet.whole(text)
    return all(is_ltl(snippet, "spot", {}) for snippet in [part.snippet for part in labels.split(whole)] or [whole])


def _digest(text: str) -> str:
    """Of a formula file, less its layout and comments."""
    words = re.sub(rf"({QUOTED})|[{SPACE}]+|#[^\n]*", lambda match: match[1] or "", text)
    return hashlib.sha256(words.encode(errors="replace")).hexdigest()[:16]


def _items(settings: dict[str, Any], key: str, of: type, file: str) -> tuple[tuple[str, Any], ...]:
    found = settings.get(key, {})
    if not isinstance(found, dict) or not all(isinstance(value, of) for value in found.values()):
        raise InputError(f"{file}: the {key} in the settings comment are damaged; mend them or delete the comment")
    return tuple(found.items())


def _entries(settings: dict[str, Any], file: str) -> tuple[Entry, ...]:
    try:
        strict = {name: tuple(map(str, unless)) for name, unless in settings.get("strict", {}).items()}
        entries = tuple(
            Entry(**part | {"serves": tuple(part.get("serves", ()))}, dialect="paper", unless=strict.get(part["name"]))
            for part in settings["parts"]
        )
    except (TypeError, KeyError, AttributeError):
        entries = ()
    if not entries or not all(isinstance(entry.name, str) and entry.name for entry in entries):
        raise InputError(f"{file}: the parts in the settings comment are damaged; mend them or delete the comment")
    return entries


def _part_beside(path: Path) -> Path:
    for part in (path.with_suffix(".part"), path.with_suffix(".PART")):
        if part.exists():
            return part
    raise InputError(
        f"there is no {path.with_suffix('.part')} to list the inputs and outputs; name one with part= or --part"
    )


def _settings(text: str, source: str) -> dict[str, Any]:
    match = _SETTINGS.search(text)
    if match is None:
        return {}
    try:
        settings: dict[str, Any] = json.loads(match[1])
    except (ValueError, RecursionError):
        raise ParseError(
            "this settings comment is damaged; mend it or delete it", text, match.start(), source
        ) from None
    if settings.get("format") not in _VERSIONS:
        raise ParseError("this mpviz reads settings of formats 1 to 4 only; upgrade it", text, match.start(), source)
    return settings


def _spells(written: str, kind: str, text: str) -> bool:
    """Whether the formula file still says what was saved, so that nobody's edit is overridden."""
    try:
        formula = lydia.respelled(expand(parse(written, kind)).formula)
        return parse(text, kind, "lydia").formula in (formula, lydia.quantified(formula))
    except MpvizError:
        return False


def write(path: Path, formula: Formula, inputs: Sequence[str], outputs: Sequence[str], source: Source) -> Path:
    """`formula` is the whole spec in the source's logic, and is written over Booleans."""
    logic = source.logic
    if not path.suffix:
        path = path.with_suffix(f".{logic}plus" if logic else ".mpviz")
    suffix = path.suffix.lower()
    if suffix in (".part", *PICTURES, ".hoa", ".aag", ".aig", ".c", ".v"):
        raise InputError(
            f"a spec is saved as {', '.join(SPEC_SUFFIXES)}, not as {suffix}; the .part file is written beside it"
        )
    if suffix == ".ltlf":
        if formula.op is not Op.GUARANTEE or logic != "ltlf":
            raise InputError(
                "a .ltlf file holds only a spec of the form E(φ) with φ in LTLf; save this one as .ltlfplus"
            )
        formula = formula.arg
    portable, notation = formula if suffix == ".mpviz" else expanded(formula), ASCII
    if suffix in LOGIC_OF_SUFFIX:
        portable, notation = lydia.respelled(formula if suffix == ".ltlf" else lydia.quantified(formula)), LYDIA
        lydia.warn_if_misread(path, portable, source._replace(inputs=tuple(inputs), outputs=tuple(outputs)))
    if suffix == ".ltlfplus" and not source.declared & {"tt", "ff"}:  # an older Lydia has only these in LTLf+
        notation = {**notation, Op.TRUE: "tt", Op.FALSE: "ff"}
    _require_writable(portable)
    text = "".join(
        lydia.spelling(piece.text) if piece.role == "name" else piece.text for piece in pieces(portable, notation)
    )
    respelled = not source.entries and (portable is not formula or source.declared & {"true", "false"})
    return write_pair(path, text, inputs, outputs, source, str(formula) if respelled else None)


def _require_writable(formula: Formula) -> None:
    """An adder shares its carries, and a text cannot."""
    size: int = fold(formula, lambda _, sizes: 1 + sum(sizes))
    if size > limits.formula_size:
        raise limits.exceeded("formula_size", f"over bits, this spec has {size:,} operators", "Save it as .mpviz. ")


def write_pair(
    path: Path, text: str, inputs: Sequence[str], outputs: Sequence[str], source: Source, original: str | None = None
) -> Path:
    """The text, and a `.part` file that keeps the source's entries or the `original` spelling."""
    settings: dict[str, Any] = {
        "format": 1,
        "suffix": path.suffix.lower(),
        "first": source.first,
        "logic": source.logic,
    }
    if source.kind in FORMATS:
        settings |= {
            "format": 2,
            "digest": _digest(text),
            source.kind: source.text,
            "parameters": dict(source.parameters),
        }
        if source.kind != "tlsf":
            settings |= {"format": 4, "imports": dict(source.imports), "bits": True}
    elif source.entries:
        parts = [
            dict(zip(Entry._fields[:5], entry))
            | {key: value for key, value in zip(Entry._fields[7:], entry[7:]) if value}
            for entry in source.entries
        ]
        settings |= {"format": 2, "digest": _digest(text), "parts": parts, "shape": source.shape}
        if strict := {entry.name: entry.unless for entry in source.entries if entry.unless is not None}:
            settings |= {"format": 3, "strict": strict}
        if source.text is not None:
            settings |= {"format": 4, "declarations": source.text}
        if source.auxiliary:
            settings["auxiliary"] = dict.fromkeys(source.auxiliary, True)
    elif original:
        settings["formula"] = original
    lines = [
        " ".join([".inputs:", *map(lydia.spelling, inputs)]),
        " ".join([".outputs:", *map(lydia.spelling, outputs)]),
        f"# mpviz {json.dumps(settings)}",
    ]
    write_whole({path: text + "\n", path.with_suffix(".part"): "\n".join(lines) + "\n"})
    return path
