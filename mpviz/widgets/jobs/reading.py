"""The jobs behind the workbench's editor and banner."""

import pickle
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from mpviz.draw import reports
from mpviz.errors import InputError
from mpviz.formats import files
from mpviz.logic.formula import Formula
from mpviz.logic.hints import Hint
from mpviz.logic.parser import Span
from mpviz.spec import Spec
from mpviz.specs.parts import Part
from mpviz.widgets.draft import Draft
from mpviz.widgets.jobs.subjects import load, solution

LONGEST_MARKED = 60_000
_LONGEST_LINE = 20_000


class Reading(NamedTuple):
    subject: bytes
    inputs: Sequence[str]
    outputs: Sequence[str]
    is_tlsf: bool
    line: str
    hints: list[Hint]
    events: list[tuple[int, int, int]]  # where each stands in the text, and its shade


def _spans(spec: Spec, part: Part, formulas: Iterable[Formula]) -> list[Span]:
    """Where some subformulas of a part stand in the text. In TLSF, that is the part's whole entry."""
    if len(spec.source.text or "") > LONGEST_MARKED:
        return []
    if tlsf := spec.reading.tlsf:
        return [clause.span for clause in tlsf.clauses if clause.name == part.name or tlsf.finite]
    texts = spec.reading.texts
    parsed = texts[0].parsed if len(texts) == 1 else next(t.parsed for t in texts if t.parsed.passage.part == part.name)
    return [span for formula in formulas for span in parsed.spans.get(formula, ())]


def read(draft: Draft) -> Reading:
    spec = load(subject := pickle.dumps(draft.source()))
    shades = {event.component: event.shade for event in spec.problem.legend.values()}
    events = {
        (start, end, shades[component]): None
        for part in (spec.parts.values() if len(draft.text) <= LONGEST_MARKED else ())
        for component, typed in part.origins()
        for start, end in (_spans(spec, part, [typed]) if component in shades else ())
    }
    line = f"mpviz.{spec!r}" if len(draft.text) <= _LONGEST_LINE else ""
    return Reading(subject, spec.inputs, spec.outputs, bool(spec.reading.tlsf), line, list(spec.hints), list(events))


def verdict(subject: bytes, method: str) -> str:
    return reports.verdict(solution(subject, method))


def reason(subject: bytes, method: str) -> tuple[str, list[Span]]:
    """The banner with its reason, and where the parts in the core stand."""
    solved = solution(subject, method)
    core = [span for part in solved.reason.blamed for span in _spans(load(subject), part, [part.formula])]
    return reports.verdict(solved, solved.reason), core


def opened(contents: Mapping[str, bytes]) -> Draft:
    """The spec in some files that the browser sent. With no `.part` file, every variable starts as an output."""
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, Path(name).name) for name in contents]
        formulas, parts = (
            [path for path in paths if (path.suffix.lower() == ".part") == side] for side in (False, True)
        )
        if len(formulas) != 1 or parts[1:]:
            raise InputError("choose one spec file, together with its .part file if it has one")
        for path, content in zip(paths, contents.values()):
            path.write_bytes(content)
        source = files.read(formulas[0], next(iter(parts), None), lists=None if parts else (None, None))
    source = source._replace(file=formulas[0].name)
    if source.kind != "tlsf" and not parts:
        source = source._replace(inputs=())
    try:
        return Draft.of(Spec.of(source))
    except InputError:  # the editor shows the error in its place
        if source.text is None:
            raise
        return Draft.unread(source)
