"""How objects leave the program: as a notebook display, or as a file."""

import os
import secrets
import shutil
import sys
from collections.abc import Mapping
from pathlib import Path

from mpviz.errors import InputError

StrPath = str | os.PathLike[str]
PICTURES = (".svg", ".pdf", ".png", ".dot")


def picture_formats() -> tuple[str, ...]:
    """Those that can be made here. The Graphviz that runs in a browser has no library for PDF or PNG."""
    return (".svg", ".dot") if sys.platform == "emscripten" else PICTURES


class Shown:
    """Shows itself as a cell's last line. `draw` is loaded only then, so solving never pays for it."""

    def _repr_mimebundle_(self, include: object = None, exclude: object = None) -> dict[str, str]:
        from mpviz.draw.views import bundle

        return bundle(self)


class Drawn(Shown):
    """Has a picture that can be saved."""

    def save(self, path: StrPath) -> None:
        """Write the picture as .svg, .pdf, .png or .dot."""
        from mpviz.draw.views import save

        save(self, as_path(path))


def as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path) or not Path(path).name:
        raise InputError(f"expected the path of a file, not {path!r}")
    return Path(path).expanduser()


def write_whole(files: Mapping[Path, str | bytes]) -> None:
    """Write files so that none is ever seen half-written, and none changes unless all could be written."""
    drafts: dict[Path, Path] = {}
    path = Path()
    try:
        for path, content in files.items():
            if path.is_dir():
                raise InputError(f"cannot write {path}: it is a folder")
            target = path.resolve()
            draft = drafts[target] = target.with_name(f".mpviz-{secrets.token_hex(6)}.tmp")
            with draft.open("xb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
        for path, draft in drafts.items():
            os.replace(draft, path)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None
    finally:
        for draft in drafts.values():
            if draft.exists():
                draft.unlink()
