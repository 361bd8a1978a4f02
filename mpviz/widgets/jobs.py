"""What widgets ask of their worker process. Each job takes plain data and returns plain data, mostly HTML.

A *subject* is a pickled `Source`, `Game` or `Objective`. Being bytes, it keys the caches that spare jobs from
solving again.
"""

import pickle
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

from mpviz.budget import metered, stage
from mpviz.draw import automata, controls, iterations, objectives, page, reports, simplification, timeline, translation
from mpviz.draw.markup import HTML
from mpviz.errors import LimitError
from mpviz.formats.source import Source
from mpviz.objectives.dag import SubgameDAG
from mpviz.objectives.objective import Objective
from mpviz.objectives.simplification import dag_sizes
from mpviz.synthesis.game import random_game
from mpviz.synthesis.iterations import Recording
from mpviz.synthesis.solution import Solution
from mpviz.synthesis.spec import Spec
from mpviz.widgets.draft import Draft

_PATIENCE_SECONDS = 2  # for extras that the user did not ask for by name
_LONGEST_LATEX = 48
_RANDOM_NODES = 40


class Reading(NamedTuple):
    subject: bytes
    inputs: Sequence[str]
    outputs: Sequence[str]
    line: str
    hints: list[str]


class Debugging(NamedTuple):
    html: str
    steps: list[str]
    local_events: dict[str, str]  # with the HTML of each name


class Round(NamedTuple):
    intro: str
    html: str
    variables: Sequence[str]


@lru_cache(maxsize=4)
def _load(subject: bytes) -> Any:
    loaded = pickle.loads(subject)
    return Spec.of(loaded) if isinstance(loaded, Source) else loaded


@lru_cache(maxsize=2)
def _solution(subject: bytes, method: str) -> Solution:
    spec: Spec = _load(subject)
    return spec.solve(method)


@lru_cache(maxsize=2)
def _recording(subject: bytes, method: str) -> Recording:
    return Recording(_load(subject), method)


@lru_cache(maxsize=2)
def _dag(subject: bytes, method: str) -> SubgameDAG:
    with suppress(LimitError), metered(_PATIENCE_SECONDS):
        return _solution(subject, method).dag
    spec: Spec = _load(subject)
    return spec.objective.dag()


def read(draft: Draft) -> Reading:
    source = draft.source()
    spec = _load(subject := pickle.dumps(source))
    return Reading(subject, spec.inputs, spec.outputs, f"mpviz.{spec!r}", [str(hint) for hint in spec.hints])


def verdict(subject: bytes, method: str) -> str:
    return reports.verdict(_solution(subject, method))


def reason(subject: bytes, method: str) -> str:
    solution = _solution(subject, method)
    return reports.verdict(solution, solution.reason)


@stage("drawing")
def dfas(subject: bytes, *_: object) -> str:
    return automata.automata_page(_load(subject).automata)


@stage("drawing")
def translated(subject: bytes, *_: object) -> str:
    return translation.translation_page(_load(subject).translation)


def _objective_line(objective: Objective) -> str:
    return page.block(f"{HTML.muted('objective')} &nbsp;{HTML.objective(objective.formula, objective.legend)}")


@stage("drawing")
def tree(subject: bytes, *_: object) -> str:
    objective = _load(subject).objective
    key = page.note("The system wins at boxes and loses at circles. Click a vertex to mark its equation.")
    return (
        _objective_line(objective)
        + objectives.tree_and_equations(objective.zielonka_tree())
        + key
        + page.legend(objective.legend)
    )


@stage("drawing")
def equations(subject: bytes, *_: object) -> str:
    objective = _load(subject).objective
    system = objective.equations()
    small = (system.tree.count(_LONGEST_LATEX) or _LONGEST_LATEX) < _LONGEST_LATEX
    latex = controls.details("LaTeX", controls.copyable(system.to_latex())) if small else ""
    return _objective_line(objective) + objectives.equations_page(system) + latex


def dag(subject: bytes, method: str, opened: int | None) -> str:
    found = _dag(subject, method)
    with stage("drawing"):
        below = page.note("Click a subgame to see its Zielonka tree and equations.")
        if opened is not None:
            objective = found.subgame(opened).objective
            title = f"Subgame {objectives.memory(HTML, found, opened)}: "
            title += HTML.objective(objective.formula, objective.legend)
            below = page.heading(title) + objectives.tree_and_equations(objective.zielonka_tree())
        unsolved = page.note(
            "Solving every subgame takes too long, so none is marked as won." * (found.outcome is None)
        )
        return page.side_by_side(objectives.dag_figure(found, opened) + unsolved, below) + objectives.dag_key(found)


def strategy(subject: bytes, method: str, _: object) -> str:
    solution = _solution(subject, method)
    with stage("drawing"):
        return automata.strategy_page(solution.strategy) + controls.details(
            "Statistics", reports.stats_page(solution.stats)
        )


def frame(subject: bytes, method: str, index: int) -> tuple[str, int]:
    recording = _recording(subject, method)
    with stage("drawing"):
        return iterations.frame_page(recording, index) + page.legend(recording.subject.objective.legend), len(recording)


def _debugged(subject: bytes, typed: str) -> Spec | Objective:
    return Objective(typed) if typed.strip() or not subject else _load(subject)


@stage("simplifying")
def rewrites(subject: bytes, typed: str, without: Sequence[str], index: int) -> Debugging:
    found = _debugged(subject, typed).simplify(without)
    original = found.original
    names = {name: HTML.name(name, original.legend) for name in original.local_events}
    return Debugging(
        simplification.debugger_page(found, min(index, len(found) - 1)), [step.rule for step in found], names
    )


def timings(subject: bytes, typed: str, without: Sequence[str], kept_from_dag: Sequence[str]) -> str:
    debugged = _debugged(subject, typed)
    found = debugged.simplify(without)
    game = debugged if isinstance(debugged, Spec) else random_game(debugged, _RANDOM_NODES)
    split_on = [name for name in found.original.local_events if name not in kept_from_dag]

    def timed(method: str, **options: Any) -> str:
        try:
            return reports.duration(sum(game.solve(method, _PATIENCE_SECONDS, **options).stats.seconds.values()))
        except LimitError:
            return "gave up"

    rows = [
        ("el: as written", found.original.sizes, timed("el")),
        (
            "mp: with the chosen events in the DAG",
            dag_sizes(found.original.dag(split_on)),
            timed("mp", split_on=split_on),
        ),
        ("auto: after the rules that are on", found.result.sizes, timed("auto", without=without)),
    ]
    arena = (
        ""
        if isinstance(debugged, Spec)
        else f"An objective has no arena, so it is timed on a random one of {_RANDOM_NODES} nodes."
    )
    return simplification.comparison(rows) + page.note(arena)


def play(subject: bytes, method: str, moves: Sequence[frozenset[str]]) -> Round:
    spec, opponent = _load(subject), _solution(subject, method).strategy
    controller, trace = opponent.start(), opponent.run(moves)
    for move in moves:
        controller.step(move)
    you = "environment" if opponent.player == "system" else "system"
    intro = f"You are the <b>{you}</b>, and you cannot win. In step {len(moves)} "
    if opponent.moves_first:
        raised = HTML.listing([f"<b>{HTML.name(name)}</b>" for name in sorted(controller.peek())]) or "nothing"
        intro += f"the {opponent.player} has set {raised}. Your answer?"
    else:
        intro += f"you move first, and the {opponent.player} answers."
    with stage("drawing"):
        html = timeline.table(HTML, trace, latest=True) + automata.automata_page(spec.automata, trace)
    return Round(page.block(intro), html, opponent.theirs)


def explanation(subject: bytes, method: str) -> str:
    found = _solution(subject, method).explain()
    sample = controls.details("A play that the system loses", timeline.timeline_page(found.play)) if found.play else ""
    return reports.findings(found) + sample
