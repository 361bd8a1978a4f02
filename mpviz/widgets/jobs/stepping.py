"""The job behind the stepper."""

from functools import lru_cache
from typing import NamedTuple

from mpviz.analysis.recording import Recording
from mpviz.budget import stage
from mpviz.draw import (
    controls,
    dags,
    page,
)
from mpviz.draw.iterations import Scene
from mpviz.draw.markup import HTML
from mpviz.synthesis.game import Game
from mpviz.widgets.jobs.subjects import load


class Stop(NamedTuple):
    """One frame of the stepper, and where its buttons lead."""

    html: str
    frames: int | None  # None while only the first is known
    end_of_fixpoint: int
    end_of_subgame: int


@lru_cache(maxsize=2)
def _scene(subject: bytes, method: str) -> Scene:
    stepped = load(subject)
    return Scene(Recording(stepped if isinstance(stepped, Game) else stepped.problem, method, hurried=True))


def frame(subject: bytes, method: str, index: int, clicked: str | None, hurried: bool) -> Stop:
    scene = _scene(subject, method)
    if not (hurried and index == 0 and scene.recording.frames):
        scene.recording.finish()
    recording, dag = scene.recording, scene.recording.game.dag
    index = min(index, len(recording) - 1)
    with stage("drawing"):
        starts = {str(chapter.start): dags.memory(HTML, dag, mask) for mask, chapter in recording.chapters.items()}
        current = str(recording.chapters[recording.frames[index].subgame].start) if recording.frames[index:] else ""
        menu = page.block(controls.choice("subgames, bottom-up", "step", starts, current)) if len(starts) > 1 else ""
        html = menu + scene.page(index, clicked) + page.legend(dag.objective.legend)
    frames = len(recording) if recording.is_finished else None
    return Stop(html, frames, recording.end_of_fixpoint(index), recording.end_of_subgame(index))
