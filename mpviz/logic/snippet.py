"""The stretch of a text that holds one formula."""

import re
from typing import NamedTuple

from mpviz.errors import InputError, ParseError
from mpviz.logic.dialects import QUOTED

_QUOTED_OR_COMMENT = re.compile(rf"{QUOTED}|#[^\n]*")


class Snippet(NamedTuple):
    """Positions count from the start of `text`, so an error names the right line. It also names `file` and `part`."""

    text: str
    start: int
    end: int
    file: str | None = None
    part: str | None = None

    @classmethod
    def whole(cls, text: object, file: str | None = None, part: str | None = None) -> "Snippet":
        if not isinstance(text, str):
            whose = f"part '{part}'" if part else "a formula"
            raise InputError(f"{whose} must be text, not {type(text).__name__}")
        text = text.replace("\r\n", "\n").replace("\r", "\n")
        return cls(text, 0, len(text), file, part)

    def error(self, cause: str, position: int) -> ParseError:
        return ParseError(cause, self.text, position, self.file, self.part)

    def quotes(self, name: str) -> bool:
        """Whether the name occurs in quotes."""
        return any(match[0][0] != "#" and match[0][1:-1] == name for match in self._quoted_or_comments())

    def glued_comment(self) -> int | None:
        """Where a comment starts in the middle of a word, as in `job#1`."""
        if self.text.find("#", self.start, self.end) < 0:
            return None
        starts = (match.start() for match in self._quoted_or_comments() if match[0][0] == "#" and match.start())
        return next((start for start in starts if re.fullmatch(r"\w#\w", self.text[start - 1 : start + 2])), None)

    def _quoted_or_comments(self) -> list[re.Match[str]]:
        return list(_QUOTED_OR_COMMENT.finditer(self.text, self.start, self.end))
