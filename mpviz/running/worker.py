"""A process that does the work, so that it can be stopped hard: a call into CUDD cannot be interrupted.

The process is a fresh interpreter, never a fork, and it does not import the caller's main module. Requests and replies
are pickles on its standard streams.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, TypeVar, cast

from mpviz.budget import HAS_PROCESSES, Limits, limits, metered, out_of_time
from mpviz.errors import MpvizError, WorkerDied

if HAS_PROCESSES:
    import psutil

Value = TypeVar("Value")

_POLL_SECONDS = 0.02
_GRACE_SECONDS = 0.3  # for a cancelled job to stop by itself; a new process would take about as long to start
_START_SECONDS = 120
_BOOT = "import sys; sys.path[:] = sys.argv[2:]; from mpviz.running.serving import serve; serve(int(sys.argv[1]))"


class Cancelled(MpvizError):
    """The caller no longer wanted the answer."""


def _forward(stream: IO[bytes], replies: "queue.SimpleQueue[tuple[str, Any]]") -> None:
    with stream, suppress(Exception):
        while True:
            replies.put(pickle.load(stream))
    replies.put(("died", None))


class _Process:
    def __init__(self, preload: tuple[str, ...]) -> None:
        # Linux signals the child when this pipe closes, even in the middle of a CUDD call. See `serving`.
        theirs, self._lifeline = os.pipe()
        shared = [theirs] if sys.platform == "linux" else []
        try:
            self.popen = subprocess.Popen(
                [sys.executable, "-c", _BOOT, str(theirs), *map(os.path.abspath, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                pass_fds=shared,
                start_new_session=True,  # Ctrl-C is for the parent to handle
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),  # the same on Windows
            )
        finally:
            os.close(theirs)
        # In a virtual environment on Windows, popen is only a launcher. The real process says who it is when ready.
        self.real: psutil.Process | None = None
        self.ready = False
        self.replies: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        threading.Thread(target=_forward, args=(self.popen.stdout, self.replies), daemon=True).start()
        self.send(pickle.dumps(preload))

    def send(self, message: bytes | None) -> None:
        assert self.popen.stdin is not None
        with suppress(OSError, ValueError):  # a dead process is noticed where replies are read
            pickle.dump(message, self.popen.stdin)
            self.popen.stdin.flush()

    def meet(self, pid: int) -> None:
        self.ready = True
        with suppress(psutil.Error):
            self.real = psutil.Process(pid)

    def megabytes(self) -> float:
        try:
            return self.real.memory_info().rss / 2**20 if self.real else 0
        except psutil.Error:
            return 0

    def kill(self) -> None:
        assert self.popen.stdin is not None
        if self.real and self.real.pid != self.popen.pid:
            with suppress(psutil.Error):
                self.real.kill()
        self.popen.kill()
        self.popen.wait()
        with suppress(OSError):
            self.popen.stdin.close()
        os.close(self._lifeline)


class Worker:
    """Runs one call at a time. The process starts when needed, and is replaced when it dies or has to be killed."""

    def __init__(self, preload: tuple[str, ...] = ()) -> None:
        self._preload = preload
        self._process: _Process | None = None
        self.seconds = 0.0  # spent on the latest call, not counting the start of a process

    def warm(self) -> "_Process":
        if self._process is not None and self._process.popen.poll() is not None:
            self.close()
        if self._process is None:
            self._process = _Process(self._preload)
        return self._process

    def close(self) -> None:
        process, self._process = self._process, None
        if process is not None:
            process.kill()

    def call(
        self,
        function: Callable[..., Value],
        *args: Any,
        timeout: float | None = None,
        spent: float = 0.0,
        limits: Limits = limits,
        cancelled: Callable[[], bool] = lambda: False,
        progress: Callable[[str, float], None] | None = None,
    ) -> Value:
        """`spent` seconds of `timeout` are gone already. `progress` is often told the stage and the seconds so far."""
        if not HAS_PROCESSES:
            return self._call_here(function, args, timeout)
        request = pickle.dumps((function, args, vars(limits), os.getcwd()))
        process = self.warm()
        self.seconds = 0.0

        def watch(stage: str, seconds: float) -> None:
            if timeout is not None and spent + self.seconds > timeout:
                raise out_of_time(timeout)
            if self.seconds > _POLL_SECONDS and process.megabytes() > limits.memory_mb:
                raise limits.exceeded("memory_mb", "the worker process needs more memory")
            if progress:
                progress(stage, seconds)

        try:
            kind, value = self._converse(process, request, cancelled, watch)
        except BaseException:
            self.close()
            raise
        if cancelled():
            raise Cancelled
        if kind == "error":
            raise value
        result: Value = value
        return result

    def _call_here(self, function: Callable[..., Value], args: tuple[Any, ...], timeout: float | None) -> Value:
        """In a browser there is no other process, but pure Python can watch the clock itself."""
        started = time.monotonic()
        try:
            with metered(timeout):
                return function(*args)
        finally:
            self.seconds = time.monotonic() - started

    def _converse(
        self,
        process: _Process,
        request: bytes,
        cancelled: Callable[[], bool],
        watch: Callable[[str, float], None],
    ) -> tuple[str, Any]:
        stage, started, give_up, sent = "starting", time.monotonic(), None, False
        while True:
            if process.ready and not sent:
                process.send(request)
                stage, started, sent = "reading", time.monotonic(), True
            kind, value = "", None
            with suppress(queue.Empty):
                kind, value = process.replies.get(timeout=_POLL_SECONDS)
            now = time.monotonic()
            self.seconds = now - started if sent else 0.0
            if kind in ("result", "error"):
                return kind, value
            if kind == "died" or (not sent and now - started > _START_SECONDS):
                raise WorkerDied("the worker process ended without an answer; the system may have killed it for memory")
            if kind == "ready":
                process.meet(cast(int, value))
            stage = str(value) if kind == "stage" else stage
            if cancelled():
                if not sent:
                    return "", None
                if give_up is None:
                    process.send(None)
                    give_up = now + _GRACE_SECONDS
                elif now > give_up:
                    raise Cancelled
            watch(stage, now - started)
