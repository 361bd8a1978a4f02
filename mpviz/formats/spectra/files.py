"""Telling Spectra from other text, and gathering the files that it imports. Neither needs the grammar."""

import posixpath
import re
from collections.abc import Iterator, Mapping
from pathlib import Path

from mpviz.errors import InputError, ParseError
from mpviz.formats.text import read_text

MOST_IMPORTS = 100

_BLANK = r"(?:[\s\ufeff]+|(?://|--)[^\n]*|/\*[\s\S]*?\*/)*+"
_IMPORT = re.compile(rf"""({_BLANK})import{_BLANK}(?:"([^"\n]*)"|'([^'\n]*)')(?:{_BLANK};)?""")
_MODULE = rf"(?:module|spec)\s{_BLANK}\^?[A-Za-z_]\w*+"
_DECLARATION = r"""(?:(?:env|sys|aux)(?:var)?|type|define|asm|gar)\b[^;#"'“‘„]*+;"""
# `spec U done` and Spot's `spec Ub` are formulas, and `spec one: …` a labelled line. None has a semicolon.
_FORMULA = r"\w+\s+(?:[URWMSV]|xor|in)(?:\b|[^;]*\Z)"
_START = re.compile(rf"{_BLANK}(?:(?!{_FORMULA}){_MODULE}(?![\w.\- ]*[:\[])|(?:{_MODULE}{_BLANK})?{_DECLARATION})")


def is_spectra(text: str) -> bool:
    return bool(_IMPORT.match(text) or _START.match(text))


def imported(text: str, name: str) -> Iterator[tuple[str, int]]:
    """The files that the file `name` imports, as paths from the main file's folder, with where each is named."""
    position = 0
    while match := _IMPORT.match(text, position):
        position, group = match.end(), match.lastindex or 2
        path = posixpath.join(posixpath.dirname(name), match[group].replace("\\", "/"))
        yield posixpath.normpath(path), match.start(group)


def without_imports(text: str) -> str:
    kept, position = "", 0
    while match := _IMPORT.match(text, position):
        kept, position = kept + match[1], match.end()
    return kept + text[position:]


def gather(path: Path, text: str, chosen: Mapping[str, str] | None = None) -> tuple[tuple[str, str], ...]:
    """The texts of all that a file imports. They travel with it, so that nothing after this reads a file.

    With the `chosen` texts, no file is read. They have come without their folders, so their names alone count.
    """
    texts: dict[str, str] = {}
    for name, importer in (queue := [(path.name, text)]):
        for wanted, position in imported(importer, name):
            if wanted in texts or (chosen is not None and posixpath.basename(wanted) not in chosen):
                continue
            try:
                texts[wanted] = _read(path.parent / wanted) if chosen is None else chosen[posixpath.basename(wanted)]
            except (InputError, OSError, UnicodeError) as error:
                raise ParseError(f"cannot import: {error}", importer, position, str(path.parent / name)) from None
            if len(texts) > MOST_IMPORTS:
                raise ParseError(f"a spec imports at most {MOST_IMPORTS} files", importer, position, name)
            queue.append((wanted, texts[wanted]))
    return tuple(texts.items())


def _read(path: Path) -> str:
    if "\0" in str(path) or (path.exists() and not path.is_file()):
        raise InputError(f"{str(path)!r} is no file")
    return read_text(path, [])
