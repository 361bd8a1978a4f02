"""Spec files and their `.part` files, as people save them and as LydiaSyft+ reads them.

What the formula file cannot say goes into a comment of the `.part` file, below the two lines that LydiaSyft+ reads:

    # mpviz {"format": 1, "first": "environment", "logic": "ltlf"}
"""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from mpviz.errors import InputError, MpvizError, ParseError
from mpviz.formats.names import Lists, read_part
from mpviz.formats.source import Source
from mpviz.formats.text import as_path, read_text
from mpviz.logic.dialects import needs_quotes
from mpviz.logic.formula import FALSE, Formula, Op, conj, disj, fold, rebuild
from mpviz.logic.parser import parse
from mpviz.logic.printing import ASCII, LYDIA, pieces, quoted, text_among
from mpviz.output import PICTURES, StrPath, write_whole

LOGIC_OF_SUFFIX = {".ltlfplus": "ltlf", ".ppltlplus": "ppltl", ".ppltlfplus": "ppltl", ".ltlf": "ltlf"}
SPEC_SUFFIXES = (*LOGIC_OF_SUFFIX, ".mpviz")

_FORMAT = 1
_SETTINGS = re.compile(r"^# mpviz (\{.*)$", re.MULTILINE)


def read_lists(part: StrPath) -> Lists:
    return read_part(read_text(as_path(part), []), str(part))


def read(
    path: StrPath, part: StrPath | None, first: str | None, dialect: str | None = None, lists: Lists | None = None
) -> Source:
    """With `lists` of inputs and outputs, no `.part` file is read."""
    path = as_path(path)
    suffix = path.suffix.lower()
    if suffix == ".part":
        raise InputError(f"{path} lists the variables; give the formula's file, and its .part file is found beside it")
    notes: list[str] = []
    text = read_text(path, notes)
    settings = {}
    if lists is None:
        part = _part_beside(path) if part is None else as_path(part)
        part_text = read_text(part, notes)
        lists, settings = read_part(part_text, str(part)), _settings(part_text, str(part))
    kind = "component" if suffix == ".ltlf" else "spec"
    # Two formula files may share one .part file. The logic and the spelling belong only to the one saved with it.
    own = settings if settings and settings.get("suffix") == suffix else {}
    if isinstance(written := own.get("formula"), str) and _spells(written, kind, text):
        text = text_among(parse(written, kind).formula, {*(lists[0] or ()), *(lists[1] or ())})
    return Source(
        text,
        *lists,
        first if first is not None else settings.get("first", "system"),
        own.get("logic", LOGIC_OF_SUFFIX.get(suffix)),
        dialect or ("lydia" if own and suffix in LOGIC_OF_SUFFIX else None),
        "lydia" if suffix in LOGIC_OF_SUFFIX else "paper",
        kind,
        str(path),
        tuple(notes),
    )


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
    if settings.get("format") != _FORMAT:
        raise ParseError(f"this mpviz reads settings of format {_FORMAT} only; upgrade it", text, match.start(), source)
    return settings


def _spells(written: str, kind: str, text: str) -> bool:
    """Whether the formula file still says what was saved, so that nobody's edit is overridden."""
    try:
        return _for_lydia(parse(written, kind).formula) is parse(text, kind, "lydia").formula
    except MpvizError:
        return False


def _for_lydia(formula: Formula) -> Formula:
    """The same formula, in the operators that LydiaSyft+ has."""

    def rule(node: Formula, args: list[Formula]) -> Formula:
        match node.op:
            case Op.LAST:
                return Formula(Op.WEAK_NEXT, FALSE)
            case Op.FIRST:
                return Formula(Op.WEAK_YESTERDAY, FALSE)
            case Op.XOR:
                return Formula(Op.NOT, Formula(Op.IFF, *args))
            case Op.WEAK_UNTIL:
                return Formula(Op.RELEASE, args[1], disj(args))
            case Op.STRONG_RELEASE:
                return Formula(Op.UNTIL, args[1], conj(args))
        return rebuild(node, args)

    return fold(formula, rule)


def _name(name: str) -> str:
    bare = re.fullmatch("[a-z_][a-z0-9_]*", name) and not needs_quotes(name) and name != "end"
    return name if bare else quoted(name)


def write(
    path: StrPath, formula: Formula, inputs: Sequence[str], outputs: Sequence[str], first: str, logic: str | None
) -> Path:
    path = as_path(path)
    if not path.suffix:
        path = path.with_suffix(f".{logic}plus" if logic else ".mpviz")
    suffix = path.suffix.lower()
    if suffix in (".part", *PICTURES, ".hoa", ".aag"):
        raise InputError(
            f"a spec is saved as {', '.join(SPEC_SUFFIXES)}, not as {suffix}; the .part file is written beside it"
        )
    if suffix == ".ltlf":
        if formula.op is not Op.GUARANTEE or logic != "ltlf":
            raise InputError(
                "a .ltlf file holds only a spec of the form E(φ) with φ in LTLf; save this one as .ltlfplus"
            )
        formula = formula.arg
    portable, notation = (_for_lydia(formula), LYDIA) if suffix in LOGIC_OF_SUFFIX else (formula, ASCII)
    settings = {"format": _FORMAT, "suffix": suffix, "first": first, "logic": logic}
    if portable is not formula:
        settings["formula"] = str(formula)
    text = "".join(_name(piece.text) if piece.role == "name" else piece.text for piece in pieces(portable, notation))
    lines = [
        " ".join([".inputs:", *map(_name, inputs)]),
        " ".join([".outputs:", *map(_name, outputs)]),
        f"# mpviz {json.dumps(settings)}",
    ]
    write_whole({path: text + "\n", path.with_suffix(".part"): "\n".join(lines) + "\n"})
    return path
