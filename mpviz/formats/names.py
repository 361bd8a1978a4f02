"""Lists of variables, as arguments and as `.part` files."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from collections.abc import Set as AbstractSet

from mpviz.errors import InputError, ParseError, suggestion
from mpviz.logic.dialects import INDEX, QUOTED, SPACE

Names = Iterable[str] | str | None
Lists = tuple[tuple[str, ...] | None, tuple[str, ...] | None]  # inputs and outputs; None for a list that is not given

_ITEM = re.compile(
    rf"[{SPACE},;]+|#[^\n]*|(?P<quoted>{QUOTED})"
    rf"|(?P<heading>\.\w+(?:[^\S\n]*:)?|(?i:inputs|outputs)[^\S\n]*:)|(?P<bare>[^{SPACE},;#]+)"
)


def _items(text: str, source: str | None) -> Iterator[tuple[bool, str, int]]:
    """Each name or heading: whether it is a heading, its text, and its position."""
    for match in _ITEM.finditer(text):
        if match["heading"]:
            yield True, match["heading"].strip(".:").strip().lower(), match.start()
        elif match["quoted"] and len(match["quoted"]) > 2:
            yield False, unicodedata.normalize("NFC", match["quoted"][1:-1]), match.start()
        elif match["bare"] and re.sub(f"{INDEX}+$", "", match["bare"]).isidentifier():
            if re.match(r"#\w", text[match.end() : match.end() + 2]):
                cause = "a name with '#' needs quotes, and a comment needs a space before it"
                raise ParseError(cause, text, match.end(), source)
            yield False, unicodedata.normalize("NFC", match["bare"]), match.start()
        elif match.lastgroup:
            cause = f"{match[0][:40]!r} is not a name; put it in quotes, or start a comment with #"
            raise ParseError(cause, text, match.start(), source)


def read_part(text: str, source: str | None = None) -> Lists:
    """The inputs and outputs of a `.part` file."""
    lists: dict[str, list[str]] = {}
    owner: dict[str, str] = {}
    current = None
    for is_heading, word, position in _items(text, source):
        if is_heading and word in ("inputs", "outputs"):
            current = word
            lists.setdefault(word, [])
        elif is_heading:
            cause = (
                f"unknown heading '.{word}'{suggestion(word, ['inputs', 'outputs'])}: expected .inputs: or .outputs:"
            )
            raise ParseError(cause, text, position, source)
        elif current is None:
            raise ParseError(f"expected .inputs: or .outputs: before '{word}'", text, position, source)
        elif owner.setdefault(word, current) != current:
            raise ParseError(f"'{word}' is both an input and an output", text, position, source)
        else:
            lists[current].append(word)
    if not lists:
        raise ParseError("there is no .inputs: or .outputs: line", text, 0, source)
    return name_list(lists.get("inputs"), "inputs"), name_list(lists.get("outputs"), "outputs")


def name_list(names: Names, argument: str) -> tuple[str, ...] | None:
    if names is None:
        return None
    if isinstance(names, str):
        items = list(_items(names, argument))
        for is_heading, _, position in items:
            if is_heading:
                raise ParseError("expected names, separated by commas or spaces", names, position, argument)
        return tuple(dict.fromkeys(name for _, name, _ in items))
    listed = list(names) if isinstance(names, Iterable) else [names]
    for name in listed:
        if not isinstance(name, str) or not name or "\n" in name or "\r" in name:
            raise InputError(f"{argument} must be names, each a non-empty text on one line, not {name!r}")
    return tuple(
        dict.fromkeys(
            unicodedata.normalize("NFC", n) for n in (sorted(listed) if isinstance(names, AbstractSet) else listed)
        )
    )
