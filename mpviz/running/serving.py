"""The inside of a worker process."""

import importlib
import os
import pickle
import queue
import signal
import sys
import threading
from contextlib import suppress
from typing import IO, Any

from mpviz.bdd import import_without_networkx, within_memory
from mpviz.budget import Meter, collect_rarely, limits, metered
from mpviz.errors import MpvizError
from mpviz.logic.lalr import grammar


def _die_with_parent(lifeline: int) -> None:
    """Have the kernel send SIGIO, which is fatal, when the parent's end of the pipe closes."""
    if sys.platform == "linux":
        import fcntl

        signal.signal(signal.SIGIO, signal.SIG_DFL)
        fcntl.fcntl(lifeline, fcntl.F_SETOWN, os.getpid())
        fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)


def _listen(stream: IO[bytes], requests: "queue.SimpleQueue[tuple[bytes, Meter]]") -> None:
    """Pass requests on, each with a meter through which a later None cancels it. Only CUDD, on Linux, can starve this
    thread, so elsewhere it is enough to end the process with its parent."""
    latest = Meter()
    try:
        while True:
            if (request := pickle.load(stream)) is None:
                latest.cancelled = True
            else:
                requests.put((request, latest := Meter()))
    finally:
        os._exit(0)


def serve(lifeline: int) -> None:
    _die_with_parent(lifeline)
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a stray print must not corrupt the replies
    requests: queue.SimpleQueue[tuple[bytes, Meter]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(sys.stdin.buffer, requests), daemon=True).start()

    def reply(kind: str, value: Any) -> None:
        replies.write(pickle.dumps((kind, value)))
        replies.flush()

    import_without_networkx()
    grammar()
    for module in pickle.loads(requests.get()[0]):
        with suppress(ImportError):
            importlib.import_module(module)
    collect_rarely()
    reply("ready", os.getpid())
    while True:
        request, switch = requests.get()
        try:
            with metered(on_stage=lambda name: reply("stage", name)) as meter, within_memory():
                meter.outer = switch
                reply("result", _run(request))
        except MpvizError as error:
            reply("error", error)
        except Exception as error:
            reply("error", MpvizError(f"internal error, please report it: {type(error).__name__}: {error}"))


def _run(request: bytes) -> Any:
    function, args, settings, folder = pickle.loads(request)
    for name, value in settings.items():
        setattr(limits, name, value)
    os.chdir(folder)
    return function(*args)
