"""The jobs behind the workbench's editor and banner."""

import pickle
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from mpviz.budget import metered, patience
from mpviz.draw import controls, reports, specs, theme
from mpviz.draw.markup import HTML
from mpviz.errors import InputError, MpvizError
from mpviz.formats import files
from mpviz.formats.lines import declares
from mpviz.formats.readers import FORMATS, recognised
from mpviz.formats.text import read_text
from mpviz.formats.writing import text_of
from mpviz.logic.formula import Formula
from mpviz.logic.hints import Hint
from mpviz.logic.parser import Span
from mpviz.spec import Spec
from mpviz.specs.parts import Part
from mpviz.widgets.draft import Draft
from mpviz.widgets.jobs.subjects import PATIENCE_SECONDS, load, solution

LONGEST_MARKED = 60_000
_PATIENT_SECONDS = 5
_LONGEST_LINE = 20_000
_MOST_CHIPS = 60


class Reading(NamedTuple):
    subject: bytes
    variables: str  # the HTML of their chips
    line: str
    hints: list[Hint]
    events: list[tuple[int, int, int]]  # where each stands in the text, and its shade


class Reason(NamedTuple):
    banner: str
    core: list[Span]  # where its parts stand
    play: str
    realizable: bool
    was_patient: bool


def _spans(spec: Spec, part: Part, formulas: Iterable[Formula]) -> Sequence[Span]:
    return spec.reading.locate(part, formulas) if len(spec.source.text or "") <= LONGEST_MARKED else []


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
    return Reading(subject, _variables(spec), line, list(spec.hints), list(events))


def _variables(spec: Spec) -> str:
    content, declares, encoding = "", spec.reading.declares, spec.model.encoding
    named = encoding.shown if declares else list  # a chip that can be clicked is one bit of a bus
    for title, side, other, colours in (
        ("inputs", spec.inputs, "an output", (theme.LOSE, theme.LOSE_TINT)),
        ("outputs", spec.outputs, "an input", (theme.WIN, theme.WIN_TINT)),
    ):
        names = named(encoding.visible(side))
        tooltip = "The text decides" if declares else f"Click to make it {other}"
        chips = [controls.chip(n, specs.with_type(spec.model, n), True, tooltip, colours) for n in names[:_MOST_CHIPS]]
        more = [HTML.muted(f"… {len(names) - _MOST_CHIPS} more")] if names[_MOST_CHIPS:] else []
        content += controls.chips(title, [*chips, *more])
    return content + ("" if declares else HTML.muted("Click to swap."))


def verdict(subject: bytes, method: str) -> str:
    return reports.verdict(solution(subject, method))


def reason(subject: bytes, method: str, patient: bool = False) -> Reason:
    solved = solution(subject, method)
    found = solved.explain(patience(_PATIENT_SECONDS)) if patient else solved.reason
    core = [span for part in found.blamed for span in _spans(load(subject), part, [part.formula])]
    banner = reports.verdict(solved, reports.findings(found, brief=True))
    return Reason(banner, core, reports.folding_play(found, is_open=True), solved.realizable, patient)


def saved(draft: Draft) -> tuple[str, bytes]:
    """One file that opens as this draft. A text that cannot be read is saved as it stands."""
    text, kind = draft.text, recognised(draft.text)
    if not kind:
        with suppress(MpvizError), metered(patience(PATIENCE_SECONDS)):
            text = text_of(Spec.of(draft.source()).reading)
    return f"spec{FORMATS[kind].suffix if kind else '.mpviz'}", (text.rstrip() + "\n").encode(errors="replace")


def opened(contents: Mapping[str, bytes]) -> Draft:
    """The spec in some files that the browser sent. With no `.part` file, every variable starts as an output."""
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, Path(name).name) for name in contents]
        for path, content in zip(paths, contents.values()):
            path.write_bytes(content)
        parts = [path for path in paths if path.suffix.lower() == ".part"]
        texts = {path.name: read_text(path, []) for path in paths if path not in parts}
        formulas = [Path(folder, name) for name in files.not_imported(texts)]
        if len(formulas) != 1 or parts[1:]:
            raise InputError("choose one spec file, together with its .part file or the files that it imports")
        source = files.read(formulas[0], next(iter(parts), None), lists=None if parts else (None, None), chosen=texts)
    source = source._replace(file=formulas[0].name)
    if source.kind not in FORMATS and not parts and not declares(source.text or ""):
        source = source._replace(inputs=())
    try:
        return Draft.of(Spec.of(source))
    except InputError:  # the editor shows the error in its place
        if source.text is None:
            raise
        return Draft.unread(source)
