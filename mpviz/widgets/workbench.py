"""The workbench: a spec, its verdict and its pictures, solved again as you type."""

import os
import textwrap
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import ipywidgets

from mpviz.analysis.verdict import Verdict
from mpviz.budget import HAS_PROCESSES
from mpviz.draw import controls, page
from mpviz.draw.markup import HTML
from mpviz.errors import InputError, MpvizError, ParseError, require_choice
from mpviz.formats.files import SPEC_SUFFIXES
from mpviz.formats.lines import declares
from mpviz.formats.names import Names, name_list
from mpviz.formats.readers import recognised
from mpviz.formats.source import Source
from mpviz.games.arena import PLAYERS
from mpviz.logic.dialects import DIALECTS
from mpviz.logic.snippet import Snippet
from mpviz.output import StrPath
from mpviz.spec import Spec, load
from mpviz.specs.logics import LOGICS
from mpviz.synthesis.methods import METHODS
from mpviz.widgets import link
from mpviz.widgets.answer import Answer
from mpviz.widgets.constants import Constants
from mpviz.widgets.draft import Draft
from mpviz.widgets.editor import Editor, Opener, too_large
from mpviz.widgets.gallery import GALLERY
from mpviz.widgets.jobs import reading
from mpviz.widgets.keeper import Keeper
from mpviz.widgets.parts import PAUSE, TIMEOUT, Canvas, Panel, box, row
from mpviz.widgets.runner import BACKGROUND
from mpviz.widgets.tabs import Tabs

_SHORT_PAUSE = 0.04 if HAS_PROCESSES else PAUSE  # without a process, the next key cannot cancel the work
_MOST_UNDOS = 100


def _first_draft(spec: Spec | StrPath | None, inputs: Names) -> Draft:
    is_path = isinstance(spec, os.PathLike) or (
        isinstance(spec, str) and "\n" not in spec and spec.lower().endswith(SPEC_SUFFIXES)
    )
    if isinstance(spec, str) and not is_path:
        text = textwrap.dedent(Snippet.whole(spec).text).strip()
        if inputs is not None and declares(text):
            return Draft.of(Spec(text, inputs))
        return Draft.unread(Source(text, name_list(inputs, "inputs"), None, None))
    if inputs is not None:
        raise InputError("inputs= goes with the text of a spec")
    if isinstance(spec, str | os.PathLike):
        return Draft.of(load(spec))
    if not isinstance(spec, Spec | None):
        raise InputError(f"Workbench takes a Spec, its text or its file, not {type(spec).__name__}")
    return Draft.of(spec) if spec else next(iter(GALLERY.values())).draft


class Workbench(Panel):
    """Opens on a spec, on the text of one (with its `inputs`), on a file, or on an example.

    Each job may take `timeout` seconds, and `mpviz.limits` apply.
    """

    def __init__(
        self,
        spec: Spec | StrPath | None = None,
        method: str = "auto",
        *,
        timeout: float | None = TIMEOUT,
        inputs: Names = None,
    ) -> None:
        draft = _first_draft(spec, inputs)
        draft = draft.with_constants(draft.parameters)
        require_choice("method", method, METHODS)
        super().__init__(timeout, None)
        self._draft = self._last_good = draft
        self._history = [draft]  # the first draft, and those that could be read
        self._reading: reading.Reading | None = None  # of the current draft
        self._solution: tuple[Spec, str, Verdict] | None = None
        self._filling = False
        self._lay_out(method)
        self._locked(self._load)(draft)

    @property
    def spec(self) -> Spec:
        """The spec on screen or, while the text has an error, the last one without."""
        with self._runner.lock:
            current, last_good = self._draft, self._last_good
        with suppress(InputError):
            return Spec.of(current.source())
        return Spec.of(last_good.source())

    @property
    def solution(self) -> Verdict:
        """The solution of `spec` by the chosen method. BDDs cannot leave the worker, so this solves in the kernel."""
        spec, method = self.spec, self._method.value
        if self._solution is None or (self._solution[0].source, self._solution[1]) != (spec.source, method):
            self._solution = spec, method, spec.solve(method, self._runner.timeout)
        return self._solution[2]

    def _lay_out(self, method: str) -> None:
        def menu(title: str, options: list[Any], handler: Callable[[], None], **state: Any) -> Any:
            widget = ipywidgets.Dropdown(options=options, description=title, layout={"width": "auto"}, **state)
            return self._watch(widget, handler)

        self._gallery = menu("example", [("your own", ""), *((title, title) for title in GALLERY)], self._choose)
        self._undo = self._button("Undo", self._go_back, "undo")
        self._about, self._reference = Canvas(name="about"), Canvas(name="reference")
        self._constants = Constants(self._locked(self._set_constant))
        self._formula = self._watch(Editor(), self._edit)
        self._variables = Canvas(self._locked(self._flip), "variables")
        self._first = menu("first", [("default", ""), *((name, name) for name in PLAYERS)], self._edit)
        self._logic = menu(
            "logic", [("by operators", ""), *((title, name) for name, title in LOGICS.items())], self._edit
        )
        self._dialect = menu("dialect", [("default", ""), *((name, name) for name in DIALECTS)], self._edit)
        self._method = menu("method", list(METHODS), self._changed, value=method)
        self._answer = answer = Answer(self._runner, self._replace)
        self._hints = Canvas(self._locked(self._mend), "hints")
        self._tabs = Tabs(self._runner)
        self._link = link.Link(self._locked(self._follow))
        self._keeper = Keeper(self._draft, self._locked(self._follow))
        self._saver, window = Canvas(self._locked(self._save)), Canvas()
        self._saver.show(controls.save_button())
        window.show(controls.window_button())
        self._reference.show(controls.reference(""))
        stop, progress, pulse = self._status
        opener = Opener(self._locked(self._open), self._hints.fail)
        self._formula.on_msg(lambda _, refused, __: self._hints.fail(too_large(refused["size"])))
        files = self._gallery, opener, self._saver, self._link, self._undo, window
        said = box("answer", answer.verdict, self._hints, answer.fixes, self._about)
        self.add_class("mpviz-bench").children = [
            box(
                "screen",
                box("toolbar", *files, self._keeper, row(self._first, self._logic, self._dialect, self._method), pulse),
                box("writing", self._formula, box("names", self._constants, self._variables), said),
                box("showing", self._tabs, answer.loss),
                row(self._reference, stop, progress).add_class("mpviz-footer"),
            )
        ]

    def _load(self, draft: Draft) -> None:
        """Fill the controls, as one change."""
        draft = draft.with_constants(draft.parameters)
        self._filling = True
        self._formula.value = draft.text
        self._first.value, self._logic.value, self._dialect.value = (
            o or "" for o in (draft.first, draft.logic, draft.dialect)
        )
        self._filling = False
        self._draft = draft
        self._changed()

    def _choose(self) -> None:
        if self._gallery.value and not self._filling:
            self._replace(GALLERY[self._gallery.value].draft)

    def _replace(self, draft: Draft) -> None:
        """Undo leads back even to a text that has a mistake."""
        self._remember()
        self._load(draft)

    def _open(self, files: dict[str, bytes]) -> None:
        self._runner.submit("open", reading.opened, files, done=self._replace, failed=self._hints.fail)

    def _save(self, _: str) -> None:
        """In the kernel, as the worker may be busy for a minute with the very spec that is to be saved."""
        self._saver.download(reading.saved(self._draft))

    def _follow(self, fragment: str, text: str | None = None) -> None:
        try:
            draft, self._method.value = link.decode(fragment)
        except InputError as error:
            self._about.fail(error)
        else:
            self._replace(draft if text is None else draft._replace(text=text))

    def _edit(self) -> None:
        if not self._filling:
            typed = self._formula.value != self._draft.text
            self._draft = self._draft._replace(
                text=self._formula.value,
                first=self._first.value or None,
                logic=self._logic.value or None,
                dialect=self._dialect.value or None,
            )
            self._changed(typed)

    def _flip(self, name: str) -> None:
        self._draft = self._draft._replace(inputs=self._draft.inputs ^ {name})
        self._changed()

    def _set_constant(self, name: str, value: int) -> None:
        self._load(self._draft.with_constants([(name, value)]))

    def _mend(self, key: str) -> None:
        if self._reading and (fix := self._reading.hints[int(key.removeprefix("fix "))].fix):
            self._load(self._draft._replace(text=fix.apply(self._draft.text)))

    def _remember(self) -> None:
        if self._history[-1] != self._draft:
            self._history = [*self._history[-_MOST_UNDOS:], self._draft]

    def _go_back(self) -> None:
        if self._history[-1] == self._draft and len(self._history) > 1:
            self._history.pop()
        self._load(self._history[-1])

    def _changed(self, typed: bool = False) -> None:
        title = next((title for title, example in GALLERY.items() if example.formula == self._draft.text), "")
        self._filling = True
        self._gallery.value = title
        self._filling = False
        self._about.show(page.note(GALLERY[title].shows) if title else "")
        self._formula.language = recognised(self._draft.text) or ""
        self._link.point_to(self._draft, self._method.value)
        self._keeper.note(self._draft, self._method.value)
        self._constants.show(self._draft.constants)
        self._reading = None
        self._undo.disabled = self._history == [self._draft]
        self._hints.stale = True
        self._tabs.outdate()
        self._answer.outdate()
        if typed:
            self._have_read(self._maybe_unfinished, _SHORT_PAUSE)
        else:
            self._have_read(self._unreadable)

    def _have_read(self, failed: Callable[[MpvizError], None], delay: float = 0.0) -> None:
        self._runner.submit("verdict", reading.read, self._draft, done=self._read, failed=failed, delay=delay)

    def _maybe_unfinished(self, error: MpvizError) -> None:
        """Half a formula is a mistake only once the typing stops."""
        if isinstance(error, InputError):
            self._have_read(self._unreadable, PAUSE)
        else:
            self._unreadable(error)

    def _mark(self, **marks: object) -> None:
        text = self._draft.text
        self._formula.marks = {"text": text, **marks} if len(text) <= reading.LONGEST_MARKED else {}

    def _unreadable(self, error: MpvizError) -> None:
        self._answer.fail(error)
        self._hints.show("")
        self._mark(**({"error": error.position} if isinstance(error, ParseError) and not error.file else {}))

    def _read(self, found: reading.Reading) -> None:
        self._remember()
        self._reading, self._last_good = found, self._draft
        self._variables.show(found.variables)
        self._hints.show(controls.hints(found.hints))
        self._reference.show(controls.reference(found.line))
        self._mark(events=found.events)
        game = found.subject, self._method.value

        def give_up(error: MpvizError) -> None:
            self._answer.fail(error)
            self._tabs.outdate()
            self._tabs.show(*game, solvable=False)

        self._answer.decide(*game, give_up)
        self._tabs.show(*game, solvable=True)
        self._answer.explain(*game, lambda core: self._mark(events=found.events, core=core))

    def _progress(self, channel: str, text: str | None) -> None:
        super()._progress(channel, text and {"verdict": "", BACKGROUND: "Looking for fixes…"}.get(channel, text))
        if text and channel == "verdict":
            self._answer.verdict.show(page.banner("plain", HTML.text(text)))
