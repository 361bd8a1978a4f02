"""Many specs at once, each in a worker process, so that a bad, slow or crashing one costs only its own row."""

import dataclasses
import os
import queue
import sys
import threading
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

from mpviz.budget import HAS_PROCESSES, Limits, cores, limits, require_timeout
from mpviz.errors import InputError, LimitError, MpvizError, require_choice
from mpviz.formats import files
from mpviz.formats.files import SPEC_SUFFIXES
from mpviz.formats.lines import find
from mpviz.formats.readers import FORMATS
from mpviz.formats.source import Source
from mpviz.games.arena import PLAYERS
from mpviz.logic.printing import text
from mpviz.logic.snippet import Snippet
from mpviz.output import StrPath
from mpviz.running.results import Result, Results
from mpviz.running.worker import Worker
from mpviz.spec import Spec, with_hints
from mpviz.synthesis.methods import METHODS

_IDLE_SECONDS = 3
_SLICE_SECONDS = 0.1  # on Windows, Ctrl-C cannot end a wait that has no limit

# Warm workers between tasks, in whichever process the executor runs them, and the batches that were interrupted.
_idle: dict[Worker, threading.Timer] = {}
_idle_lock = threading.Lock()
_abandoned: set[str] = set()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)


class Task(NamedTuple):
    """Files are read by the caller, since a cluster may not see them."""

    name: str
    source: Source
    method: str
    timeout: float | None
    limits: Limits
    batch: str


def solve_many(
    specs: Iterable[Spec | StrPath] | StrPath,
    timeout: float | None = None,
    executor: Executor | None = None,
    *,
    method: str = "auto",
    first: str | None = None,
    progress: bool = True,
    parameters: Mapping[str, int] | None = None,
) -> Results:
    """Solve specs, spec files, or the spec files under a folder, with `timeout` seconds for each.

    The work goes to local processes, or to `executor`. `first` overrides every spec's turn order, and
    `parameters` go to every file that can have some.
    """
    if isinstance(specs, str | os.PathLike):
        specs = spec_files(Path(specs).expanduser())
    elif not isinstance(specs, Iterable):
        raise InputError(f"solve_many takes a list of specs or of files, or a folder, not {type(specs).__name__}")
    if first is not None:
        require_choice("first", first, PLAYERS)

    def source(item: Spec | StrPath) -> Source:
        if isinstance(item, Spec):
            return item.source._replace(first=first or item.first)
        found = files.read(item, None, first)
        has_constants = found.kind in FORMATS or any(
            line.kind == "let" for line in find(Snippet.whole(found.text or ""))
        )
        return files.with_parameters(found, parameters if has_constants else None)

    return solve_sources([(_name(item), partial(source, item)) for item in specs], method, timeout, executor, progress)


def solve_sources(
    items: Sequence[tuple[str, Callable[[], Source]]],
    method: str,
    timeout: float | None,
    executor: Executor | None,
    progress: bool,
) -> Results:
    """Each item is a name, and a function that reads the spec or raises."""
    require_choice("method", method, METHODS)
    require_timeout(timeout)
    if not HAS_PROCESSES and executor is None:
        return Results(_in_turn(name, source, method, timeout) for name, source in items)
    from tqdm.auto import tqdm

    pool, batch = executor or ThreadPoolExecutor(cores()), uuid.uuid4().hex
    results: dict[int, Result] = {}
    futures = {}
    try:
        for index, (name, source) in enumerate(items):
            try:
                futures[pool.submit(run, Task(name, source(), method, timeout, dataclasses.replace(limits), batch))] = (
                    index
                )
            except MpvizError as error:
                results[index] = _failure(name, error, 0.0)
        with tqdm(
            total=len(items), initial=len(results), unit="spec", file=sys.stderr, disable=not progress, leave=False
        ) as bar:
            for future in _as_completed(futures):
                index = futures[future]
                try:
                    results[index] = future.result()
                except Exception as error:  # the executor lost the task
                    results[index] = _failure(items[index][0], error, 0.0)
                bar.update()
    except BaseException:
        _abandoned.add(batch)
        for future in futures:
            future.cancel()
        raise
    finally:
        if executor is None:
            pool.shutdown()
        for worker in list(_idle):
            _retire(worker)
    return Results(results[index] for index in range(len(items)))


def _as_completed(futures: Iterable[Future[Result]]) -> Iterator[Future[Result]]:
    done: queue.SimpleQueue[Future[Result]] = queue.SimpleQueue()
    left = 0
    for future in futures:
        future.add_done_callback(done.put)
        left += 1
    while left:
        with suppress(queue.Empty):
            yield done.get(timeout=_SLICE_SECONDS)
            left -= 1


def _in_turn(name: str, source: Callable[[], Source], method: str, timeout: float | None) -> Result:
    try:
        return _solve(Worker(), Task(name, source(), method, timeout, limits, ""))
    except Exception as error:
        return _failure(name, error, 0.0)


def spec_files(path: Path) -> list[Path]:
    """A file itself, or the spec files under a folder."""
    if not path.is_dir():
        return [path]
    found = sorted(file for file in path.rglob("*") if file.suffix.lower() in SPEC_SUFFIXES and file.is_file())
    found = [file for file in found if not any(part.startswith(".") for part in file.relative_to(path).parts)]
    # Other tools keep their own .ltl files beside specs, so one counts only with its .part file.
    found = [file for file in found if file.suffix.lower() != ".ltl" or file.with_suffix(".part").exists()]
    if not found:
        raise InputError(f"there is no spec file ({', '.join(SPEC_SUFFIXES)}) under {path}")
    return found


def _name(item: object) -> str:
    return (item.source.file or text(item.formula, width=80)) if isinstance(item, Spec) else str(item)


def _failure(name: str, error: Exception, seconds: float) -> Result:
    status = "limit" if isinstance(error, LimitError) else "bad input" if isinstance(error, InputError) else "crashed"
    return Result(name, None, status, seconds, str(error) or type(error).__name__)


def run(task: Task) -> Result:
    """What the executor runs."""
    with _idle_lock:
        worker, timer = _idle.popitem() if _idle else (Worker(), None)
    if timer:
        timer.cancel()
    try:
        return _solve(worker, task)
    finally:
        timer = threading.Timer(_IDLE_SECONDS, _retire, [worker])
        timer.daemon = True
        with _idle_lock:
            _idle[worker] = timer
        timer.start()


def _solve(worker: Worker, task: Task) -> Result:
    try:
        realizable, hints = worker.call(
            _decide,
            task.source,
            task.method,
            timeout=task.timeout,
            cancelled=lambda: task.batch in _abandoned,
            limits=task.limits,
        )
    except MpvizError as error:
        return _failure(task.name, error, worker.seconds)
    return Result(task.name, realizable, "solved", worker.seconds, hints=hints)


def _retire(worker: Worker) -> None:
    with _idle_lock:
        timer = _idle.pop(worker, None)
    if timer:
        timer.cancel()
        worker.close()


def _decide(source: Source, method: str) -> tuple[bool, tuple[str, ...]]:
    spec = Spec.of(source)
    return with_hints(spec, spec.solve(method))
