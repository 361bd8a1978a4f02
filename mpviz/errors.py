"""Every error that mpviz raises on purpose."""

import difflib
from collections.abc import Iterable
from typing import Any

_EXCERPT_WIDTH = 72


class MpvizError(Exception):
    """The base of every error raised on purpose."""

    def __reduce__(self) -> tuple[Any, ...]:
        # Subclasses have their own arguments, and errors cross process boundaries.
        return type(self).__new__, (type(self), *self.args), {**self.__dict__, "args": self.args}

    def _render_traceback_(self) -> list[str]:
        """IPython shows this in place of our stack, which would bury the caret."""
        return [f"{type(self).__name__}: {self}"]


class InputError(MpvizError):
    """A formula, file or argument that cannot be used."""


class ParseError(InputError):
    """Bad input at a known place in a text. `line` and `column` count from 1, and `part` may name a part."""

    def __init__(
        self, cause: str, text: str, position: int, source: str | None = None, part: str | None = None
    ) -> None:
        start = text.rfind("\n", 0, position) + 1
        end = text.find("\n", position)
        self.cause, self.file, self.part, self.position = cause, source, part, position
        self.line = text.count("\n", 0, position) + 1
        self.column = position - start + 1
        self.excerpt = _excerpt(text[start : end if end >= 0 else len(text)], position - start)
        place = (f"{source}, " if source else "") + (f"part '{part}', " if part else "")
        super().__init__(f"{place}line {self.line}, column {self.column}: {cause}\n{self.excerpt}")


class LimitError(MpvizError):
    """Work stopped at a limit: time, memory, or one of `mpviz.limits`."""


class WorkerDied(MpvizError):
    """The worker process ended without an answer."""


def _excerpt(line: str, offset: int) -> str:
    start = max(0, offset - _EXCERPT_WIDTH * 2 // 3) if len(line) > _EXCERPT_WIDTH else 0
    shown = "".join(c if c.isprintable() else " " for c in line[start : start + _EXCERPT_WIDTH])
    before, after = "…" * (start > 0), "…" * (start + _EXCERPT_WIDTH < len(line))
    return f"  {before}{shown}{after}\n  {' ' * (len(before) + offset - start)}^"


def closest(name: str, known: Iterable[str]) -> str | None:
    """The known name that `name` is most likely a slip for."""
    folded = {other.casefold(): other for other in known if other != name}
    matches = difflib.get_close_matches(name.casefold(), folded, n=1, cutoff=0.65)
    return folded[matches[0]] if matches else None


def suggestion(name: str, known: Iterable[str]) -> str:
    match = closest(name, known)
    return f" (did you mean '{match}'?)" if match else ""


def require_choice(argument: str, value: object, choices: Iterable[str]) -> None:
    options = list(choices)
    if not isinstance(value, str) or value not in options:
        raise InputError(f"{argument} must be one of {', '.join(map(repr, options))}, not {value!r}")
