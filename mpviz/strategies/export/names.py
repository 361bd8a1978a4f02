"""The user's names as identifiers and in comments, whatever characters they have."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from itertools import chain, count

_LONGEST = 56  # C tells identifiers apart by their first 63 characters


def identifier(name: str) -> str:
    """Letters, digits and underscores, from a letter on. What starts with an underscore is left for our own use."""
    if re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII) and len(name) <= _LONGEST:
        return name

    def ascii_only(character: str) -> str:
        if character.isascii():
            return character
        return f"_u{ord(character):04x}_" if character.isalnum() else "" if unicodedata.combining(character) else " "

    plain = "".join(map(ascii_only, unicodedata.normalize("NFKD", name)))
    word = "_".join(re.findall(r"[A-Za-z0-9]+", plain))[:_LONGEST].rstrip("_")
    return word if word[:1].isalpha() else f"v{word}"


class Names:
    """One name space. A `reserved` word gets an underscore, and a name that is taken gets a number."""

    def __init__(
        self, reserved: Callable[[str], object] = lambda word: False, spelling: Callable[[str], str] = identifier
    ) -> None:
        self._reserved, self._spelling, self._taken = reserved, spelling, set[str]()

    def take(self, name: str) -> str:
        stem = self._spelling(name)
        numbered = chain([stem], (f"{stem}_{number}" for number in count(2)))
        allowed = (f"{word}_" if self._reserved(word) else word for word in numbered)
        word = next(word for word in allowed if word not in self._taken)
        self._taken.add(word)
        return word

    def take_all(self, names: Iterable[str]) -> dict[str, str]:
        """Those that can stay as they are choose first."""
        listed = sorted(names, key=lambda name: self._spelling(name) != name or bool(self._reserved(name)))
        return {name: self.take(name) for name in listed}


def remark(text: str) -> str:
    """Text that stays inside a comment of any of the languages: no end of one, no trigraph, no joined line."""
    printable = "".join(character if character.isprintable() else " " for character in text)
    return re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)", " ", printable).rstrip(" \\")
