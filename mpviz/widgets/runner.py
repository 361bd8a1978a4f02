"""Runs widgets' jobs in a worker process, off the kernel's thread. Only the newest job of a channel is answered."""

import logging
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from mpviz.budget import require_timeout
from mpviz.errors import MpvizError
from mpviz.running.worker import Cancelled, Worker

_QUIET_SECONDS = 0.3  # shorter work shows no progress
_PROGRESS_SECONDS = 0.2
_IDLE_SECONDS = 900  # a widget whose cell was run again is never closed, so its process must go by itself


@dataclass(eq=False)
class _Job:
    function: Callable[..., Any]
    args: tuple[Any, ...]
    done: Callable[[Any], None]
    failed: Callable[[MpvizError], None]
    due: float


class Runner:
    """Callbacks run under `lock`, which widgets' own handlers take too, so a stale answer cannot slip in."""

    def __init__(self, timeout: float | None) -> None:
        require_timeout(timeout)
        self.timeout = timeout
        self.lock = threading.Condition()
        self.on_progress: Callable[[str, str | None], None] = lambda channel, text: None
        self._worker = Worker(preload=("mpviz.widgets.jobs", "pygraphviz"))
        self._jobs: dict[str, _Job] = {}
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
            if self._thread is None:
                self._thread = threading.Thread(target=self._serve, name="mpviz runner", daemon=True)
                self._thread.start()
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
            self.lock.notify_all()

    def wait(self, timeout: float | None = None) -> bool:
        with self.lock:
            return self.lock.wait_for(lambda: not self._jobs, timeout)

    def close(self) -> None:
        with self.lock:
            self._closed, self._jobs, thread = True, {}, self._thread
            self.lock.notify_all()
        if thread and thread is not threading.current_thread():
            thread.join(5)

    def _serve(self) -> None:
        while chosen := self._next():
            channel, job = chosen
            try:
                self._run(channel, job)
            except Exception:
                logging.getLogger("mpviz").exception("a widget's update failed")
            with self.lock:
                if self._jobs.get(channel) is job:
                    del self._jobs[channel]
                self.lock.notify_all()

    def _next(self) -> tuple[str, _Job] | None:
        with self.lock:
            while self.lock.wait_for(lambda: self._jobs or self._closed, _IDLE_SECONDS) and not self._closed:
                channel, job = min(self._jobs.items(), key=lambda item: item[1].due)
                if job.due <= time.monotonic():
                    return channel, job
                self.lock.wait(job.due - time.monotonic())
            self._worker.close()
            self._thread = None
            return None

    def _run(self, channel: str, job: _Job) -> None:
        shown = 0.0

        def stale() -> bool:
            return self._jobs.get(channel) is not job

        def progress(stage: str, seconds: float) -> None:
            nonlocal shown
            if seconds > _QUIET_SECONDS and abs(seconds - shown) > _PROGRESS_SECONDS:
                with self.lock:
                    if not stale():
                        shown = seconds
                        self.on_progress(channel, f"{stage.capitalize()}… {seconds:.1f} s")

        answer: tuple[Callable[[Any], None], Any]
        try:
            answer = (
                job.done,
                self._worker.call(job.function, *job.args, timeout=self.timeout, cancelled=stale, progress=progress),
            )
        except MpvizError as error:
            answer = job.failed, error
        except OSError as error:
            answer = job.failed, MpvizError(f"cannot start the worker process: {error}")
        with self.lock:
            if shown:
                self.on_progress(channel, None)
            if not stale():
                answer[0](answer[1])
            if not self._closed:
                self._worker.warm()
