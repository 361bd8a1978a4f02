"""Runs widgets' jobs away from the kernel's thread, and hands the answers back on it.

Some front ends drop a widget update that is sent from any other thread. So answers wait here until `deliver` is called,
which happens when the page asks, or in `wait`. Only the newest job of a channel is answered.

A trip to the page and back takes longer than most jobs. So jobs that follow each other are submitted together, and run
in that order, but for those of the `EXTRAS`, which wait for all others. A `BACKGROUND` job even gives way to
any other once it has begun, and is run again afterwards.
"""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from mpviz.budget import HAS_PROCESSES, require_timeout
from mpviz.errors import MpvizError
from mpviz.running.worker import Cancelled, Worker

EXTRAS = ("sizes", "extra")
BACKGROUND = "background"

_QUIET_SECONDS = 0.3  # shorter work shows no progress
_SLICE_SECONDS = 0.1  # on Windows, Ctrl-C cannot end a wait that has no limit
_IDLE_SECONDS = 900  # a widget whose cell was run again is never closed, so its process must go by itself


@dataclass(eq=False)
class _Job:
    function: Callable[..., Any]
    args: tuple[Any, ...]
    done: Callable[[Any], None]
    failed: Callable[[MpvizError], None]
    due: float
    progress: str | None = None
    answer: tuple[Callable[[Any], None], Any] | None = None


class Runner:
    """Where there are no threads or processes, as in a browser, a job runs inside `deliver`."""

    def __init__(self, timeout: float | None) -> None:
        require_timeout(timeout)
        self.timeout = timeout
        self.lock = threading.Condition()  # widgets' handlers take it too, as a kernel may have several threads
        self.on_progress: Callable[[str, str | None], None] = lambda channel, text: None
        self.on_pending: Callable[[bool], None] = lambda pending: None
        self._worker = Worker(preload=("mpviz.widgets.jobs", "pygraphviz"))
        self._jobs: dict[str, _Job] = {}
        self._shown: tuple[str, str] | None = None
        self._thread: threading.Thread | None = None
        self._closed = False

    def submit(
        self,
        channel: str,
        function: Callable[..., Any],
        *args: Any,
        done: Callable[[Any], None],
        failed: Callable[[MpvizError], None],
        delay: float = 0.0,
    ) -> None:
        with self.lock:
            if self._closed:
                return
            self._jobs.pop(channel, None)
            self._jobs[channel] = _Job(function, args, done, failed, time.monotonic() + delay)
            if self._thread is None and HAS_PROCESSES:
                self._thread = threading.Thread(target=self._serve, name="mpviz runner", daemon=True)
                self._thread.start()
            self.on_pending(True)
            self.lock.notify_all()

    def cancel(self, *channels: str) -> None:
        with self.lock:
            for channel in channels:
                self._jobs.pop(channel, None)
            self.lock.notify_all()

    def stop(self) -> None:
        """Cancel everything, and tell whoever was waiting."""
        with self.lock:
            jobs, self._jobs = self._jobs, {}
            for job in jobs.values():
                job.failed(Cancelled("Stopped."))
            self.deliver()
            self.lock.notify_all()

    def deliver(self, patience: float = 0.0) -> None:
        """Hand over the answers and the progress that there are, waiting a little for an answer."""
        with self.lock:
            if HAS_PROCESSES:
                self.lock.wait_for(lambda: not self._jobs or any(job.answer for job in self._jobs.values()), patience)
            elif (chosen := self._first()) and chosen[1].due <= time.monotonic() + patience:
                self._run(*chosen)
            shown = next(((c, job.progress) for c, job in self._jobs.items() if job.progress and not job.answer), None)
            if self._shown and not (shown and shown[0] == self._shown[0]):
                self.on_progress(self._shown[0], None)
            if shown and shown != self._shown:
                self.on_progress(*shown)
            self._shown = shown
            for channel, job in list(self._jobs.items()):
                if job.answer and self._jobs.get(channel) is job:
                    del self._jobs[channel]
                    job.answer[0](job.answer[1])
            self.on_pending(bool(self._jobs))

    def wait(self, timeout: float | None = None) -> bool:
        started = time.monotonic()
        while True:
            left = _SLICE_SECONDS if timeout is None else max(0, started + timeout - time.monotonic())
            self.deliver(min(left, _SLICE_SECONDS) if HAS_PROCESSES else float("inf"))
            if not self._jobs or not left:
                return not self._jobs

    def close(self) -> None:
        with self.lock:
            self._closed, self._jobs, thread = True, {}, self._thread
            self.lock.notify_all()
        if thread:
            thread.join(5)

    def _first(self) -> tuple[str, _Job] | None:
        waiting = (item for item in self._jobs.items() if not item[1].answer)
        return min(waiting, key=lambda item: (item[0] == BACKGROUND, item[0] in EXTRAS, item[1].due), default=None)

    def _serve(self) -> None:
        while chosen := self._next():
            self._run(*chosen)
            with self.lock:
                if not self._closed:
                    with suppress(OSError):  # the next job reports it
                        self._worker.warm()

    def _next(self) -> tuple[str, _Job] | None:
        with self.lock:
            while self.lock.wait_for(lambda: self._first() or self._closed, _IDLE_SECONDS) and (
                chosen := self._first()
            ):
                if chosen[1].due <= time.monotonic():
                    return chosen
                self.lock.wait(chosen[1].due - time.monotonic())
            self._worker.close()
            self._thread = None
            return None

    def _run(self, channel: str, job: _Job) -> None:
        gave_way = False

        def stale() -> bool:
            nonlocal gave_way
            others = (other for other in list(self._jobs.values()) if other is not job)
            gave_way |= channel == BACKGROUND and any(not other.answer for other in others)
            return gave_way or self._jobs.get(channel) is not job

        def progress(stage: str, seconds: float) -> None:
            if seconds > _QUIET_SECONDS:
                job.progress = f"{stage.capitalize()}… {seconds:.1f} s"

        answer: tuple[Callable[[Any], None], Any]
        try:
            answer = (
                job.done,
                self._worker.call(job.function, *job.args, timeout=self.timeout, cancelled=stale, progress=progress),
            )
        except MpvizError as error:
            answer = job.failed, error
        except Exception as error:
            answer = job.failed, MpvizError(f"cannot use the worker process: {error}")
        with self.lock:
            job.answer = None if gave_way else answer
            self.lock.notify_all()
