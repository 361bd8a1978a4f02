"""The steps of one spec's job. They run here or in a worker, and there a cache carries the solution between them."""

import sys
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

from mpviz.analysis.verdict import Verdict
from mpviz.bdd import import_without_networkx
from mpviz.formats.source import Source
from mpviz.spec import Spec, with_hints

_QUIET_SECONDS, _PROGRESS_WIDTH = 1.0, 50


Prefer = str | tuple[str, ...] | None


@lru_cache(maxsize=1)
def _solution(source: Source, method: str, prefer: Prefer) -> tuple[Spec, Verdict]:
    spec = Spec.of(source)
    return spec, spec.solve(method, prefer=prefer)


def decide(source: Source, method: str, prefer: Prefer) -> tuple[bool, tuple[str, ...]]:
    return with_hints(*_solution(source, method, prefer))


def export(source: Source, method: str, prefer: Prefer, path: Path) -> None:
    _solution(source, method, prefer)[1].strategy.save(path)


def explain(source: Source, method: str, prefer: Prefer) -> str:
    return str(_solution(source, method, prefer)[1].explain())


def fix(source: Source, method: str, prefer: Prefer, seconds: float) -> str:
    return repr(_solution(source, method, prefer)[1].fixes(seconds))


def verify(source: Source, method: str, prefer: Prefer) -> None:
    _solution(source, method, prefer)[1].strategy.verify()


@contextmanager
def caller(timeout: float | None) -> Iterator[Callable[..., Any]]:
    """A function that runs a step. A worker does it where there is a hard limit, or a terminal to keep informed."""
    if timeout is None and not sys.stderr.isatty():
        import_without_networkx()
        yield lambda step, *args: step(*args)
        return
    from mpviz.running.worker import Worker

    spent, shown = 0.0, False

    def progress(stage: str, seconds: float) -> None:
        nonlocal shown
        if spent + seconds > _QUIET_SECONDS and sys.stderr.isatty():
            shown = True
            print(f"\r{f'{stage}... {spent + seconds:.1f} s':<{_PROGRESS_WIDTH}}", end="", file=sys.stderr, flush=True)

    def call(step: Callable[..., Any], *args: object) -> Any:
        nonlocal spent, shown
        try:
            return worker.call(step, *args, timeout=timeout, spent=spent, progress=progress)
        finally:
            spent += worker.seconds
            if shown:
                shown = False
                print(f"\r{'':<{_PROGRESS_WIDTH}}\r", end="", file=sys.stderr, flush=True)

    with closing(Worker(preload=("mpviz.cli.steps",))) as worker:
        yield call
