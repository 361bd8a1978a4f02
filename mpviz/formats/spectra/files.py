"""Telling Spectra from other text, and gathering the files that it imports. Neither needs the grammar."""

import posixpath
import re
from collections.abc import Iterator
from pathlib import Path

from mpviz.errors import InputError, ParseError
from mpviz.formats.text import read_text

_BLANK = r"(?:[\s\ufeff]+|(?://|--)[^\n]*|/\*[\s\S]*?\*/)*+"
_IMPORT = re.compile(rf"""{_BLANK}import{_BLANK}(?:"([^"\n]*)"|'([^'\n]*)'){_BLANK};?""")
_MODULE = re.compile(rf"{_BLANK}(?:module|spec)\s{_BLANK}(?!(?:[URWMSV]|xor)\b)\^?[A-Za-z_]\w*+(?![\w.\- ]*:)")


def is_spectra(text: str) -> bool:
    return bool(_IMPORT.match(text) or _MODULE.match(text))


def imported(text: str, name: str) -> Iterator[tuple[str, int]]:
    """The files that the file `name` imports, as paths from the main file's folder, with where each is named."""
    position = 0
    while match := _IMPORT.match(text, position):
        position, group = match.end(), match.lastindex or 1
        path = posixpath.join(posixpath.dirname(name), match[group].replace("\\", "/"))
        yield posixpath.normpath(path), match.start(group)


def gather(path: Path, text: str) -> tuple[tuple[str, str], ...]:
    """The texts of all that a file imports. They travel with it, so that nothing after this reads a file."""
    texts = {path.name: text}
    for name in (queue := [path.name]):
        for wanted, position in imported(texts[name], name):
            if wanted not in texts:
                try:
                    if "\0" in wanted or ((path.parent / wanted).exists() and not (path.parent / wanted).is_file()):
                        raise InputError(f"{wanted!r} is no file")
                    texts[wanted] = read_text(path.parent / wanted, [])
                except (InputError, OSError) as error:
                    raise ParseError(
                        f"cannot import: {error}", texts[name], position, str(path.parent / name)
                    ) from None
                queue.append(wanted)
    return tuple(texts.items())[1:]
