"""What `mpviz solve` prints, and its exit status."""

import argparse
import gc
import io
import os
import signal
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

from mpviz.budget import collect_rarely, patience
from mpviz.cli import steps
from mpviz.cli.options import parse, settle, source_of
from mpviz.errors import InputError, LimitError, MpvizError, WorkerDied

REALIZABLE, UNREALIZABLE, BAD_INPUT, LIMIT = range(4)

_FIX_SECONDS = 10


def _solve_one(options: argparse.Namespace, call: Callable[..., Any]) -> int:
    try:
        job = source_of(options, options.files[0] if options.files else None), options.method, options.prefer
        realizable, hints = call(steps.decide, *job)
    except (LimitError, WorkerDied, MemoryError):
        print("UNKNOWN", flush=True)
        raise
    print("REALIZABLE" if realizable else "UNREALIZABLE", flush=True)
    for hint in hints:
        print(f"hint: {hint}", file=sys.stderr)
    if options.strategy:
        call(steps.export, *job, options.strategy)
    if options.verify:
        call(steps.verify, *job)
        print("VERIFIED", flush=True)
    if options.explain:
        print(call(steps.explain, *job))
    if options.fix:  # the search stops well before a hard limit would, so that what it found is printed
        print(call(steps.fix, *job, options.timeout / 2 if options.timeout else patience(_FIX_SECONDS)))
    return REALIZABLE if realizable else UNREALIZABLE


def _solve_batch(options: argparse.Namespace) -> int:
    from mpviz.running.batch import solve_sources, spec_files

    if options.strategy or options.explain or options.verify or options.fix:
        raise InputError("--strategy, --verify, --explain and --fix work on one spec at a time, without --save")
    paths: list[Path | None] = [file for path in options.files for file in spec_files(path)]
    items = [(str(path or options.formula), partial(source_of, options, path)) for path in paths or [None]]
    results = solve_sources(items, options.method, options.timeout, None, progress=sys.stderr.isatty())
    print(results, flush=True)
    for result in results:
        for hint in result.hints:
            print(f"hint: {result.name}: {hint}", file=sys.stderr)
    print(results.summary(), file=sys.stderr)
    if options.save:
        results.save(options.save)
    codes = {"bad input": BAD_INPUT, "limit": LIMIT, "crashed": LIMIT}
    return max(codes.get(result.status, REALIZABLE if result.realizable else UNREALIZABLE) for result in results)


def run(arguments: Sequence[str]) -> int:
    """Run the command, and return its exit status."""
    options = parse(arguments)
    try:
        settle(options)
        if options.save or len(options.files) > 1 or any(path.is_dir() for path in options.files):
            return _solve_batch(options)
        with steps.caller(options.timeout) as call:
            return _solve_one(options, call)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return BAD_INPUT
    except Exception as error:
        message = str(error) if isinstance(error, MpvizError | OSError) else f"{type(error).__name__}: {error}"
        print(f"mpviz: {message}", file=sys.stderr)
        return BAD_INPUT if isinstance(error, InputError | OSError) else LIMIT


def main() -> NoReturn:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Python's own handler would wait for CUDD, then print a traceback
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    collect_rarely()
    status = run(sys.argv[1:])
    with suppress(OSError):
        sys.stdout.flush()
    gc.freeze()  # spares the exit a last collection of everything
    sys.exit(status)
