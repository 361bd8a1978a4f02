"""What a batch found."""

import csv
import io
import json
from collections import Counter
from dataclasses import asdict, dataclass
from pathlib import Path

from mpviz.errors import InputError
from mpviz.output import Shown, StrPath, as_path, write_whole


@dataclass(frozen=True)
class Result:
    """`status` is "solved", "bad input", "limit" or "crashed". If not solved, `error` says why."""

    name: str
    realizable: bool | None
    status: str
    seconds: float
    error: str | None = None
    hints: tuple[str, ...] = ()

    @property
    def verdict(self) -> str:
        return {True: "REALIZABLE", False: "UNREALIZABLE", None: "UNKNOWN"}[self.realizable]


class Results(list[Result], Shown):
    """One result for each spec, in order."""

    def summary(self) -> str:
        counts = Counter(result.verdict.lower() if result.status == "solved" else result.status for result in self)
        return ", ".join(f"{count} {kind}" for kind, count in counts.items()) + "." if self else "No specs."

    def __str__(self) -> str:
        problems = ("  " + result.error.partition("\n")[0] if result.error else "" for result in self)
        return "\n".join(f"{r.verdict:<12} {r.seconds:7.2f} s  {r.name}{problem}" for r, problem in zip(self, problems))

    def to_json(self) -> str:
        return json.dumps([{"verdict": result.verdict, **asdict(result)} for result in self], indent=1) + "\n"

    def to_csv(self) -> str:
        """A cell that a spreadsheet would run as a formula starts with an apostrophe, which keeps it text."""
        text = io.StringIO()
        writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
        writer.writerow(["name", "verdict", "status", "seconds", "error", "hints"])
        for result in self:
            row = (
                result.name,
                result.verdict,
                result.status,
                round(result.seconds, 3),
                result.error or "",
                " ".join(result.hints),
            )
            writer.writerow(f"'{cell}" if isinstance(cell, str) and _is_formula(cell) else cell for cell in row)
        return text.getvalue()

    def save(self, path: StrPath) -> None:
        """Write the table as .csv or .json."""
        require_table_suffix(path := as_path(path))
        is_csv = path.suffix.lower() == ".csv"
        text = self.to_csv() if is_csv else self.to_json()
        if is_csv and not text.isascii():  # Excel needs the mark to take the file for UTF-8
            text = "\ufeff" + text
        write_whole({path: text.encode(errors="backslashreplace")})


def require_table_suffix(path: Path) -> None:
    if path.suffix.lower() not in (".csv", ".json"):
        raise InputError(f"cannot tell what to write to {path}: results are saved as .csv or .json")


def _is_formula(cell: str) -> bool:
    return cell.startswith(("\t", "\r")) or cell.lstrip().startswith(("=", "+", "-", "@"))
