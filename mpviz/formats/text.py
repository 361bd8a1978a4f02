"""Text files as people save them: in any Unicode encoding or Windows-1252, with any line ends."""

import codecs
import os
from pathlib import Path

from mpviz.budget import limits
from mpviz.errors import InputError, suggestion

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_text(path: Path, notes: list[str]) -> str:
    """The text, with plain line ends. A guess at the encoding is added to `notes`."""
    try:
        if path.stat().st_size > 4 * limits.formula_size:
            raise limits.exceeded("formula_size", f"{path} has {path.stat().st_size:,} bytes")
        data = path.read_bytes()
    except FileNotFoundError:
        siblings = os.listdir(path.parent) if path.parent.is_dir() else []
        raise InputError(f"there is no file {path}{suggestion(path.name, siblings)}") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from None
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and b"\0" in data:  # UTF-16 with no mark: ASCII leaves every other byte empty
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    for attempt in [encoding] if encoding else ["utf-8", "cp1252", "latin-1"]:
        try:
            text = data.decode(attempt)
        except UnicodeDecodeError:
            continue
        if encoding is None and attempt != "utf-8":
            notes.append(f"{path.name} is not UTF-8, so it was read as Windows-1252. Check any accented name.")
        return text.replace("\r\n", "\n").replace("\r", "\n")
    raise InputError(f"{path} is not a text file: it starts like {encoding}, but does not go on so")
