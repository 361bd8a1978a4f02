"""How much a computation may use (`limits`), and a meter that watches one as it runs."""

import gc
import math
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sized
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field, fields

from mpviz.errors import InputError, LimitError, suggestion

# In a browser nothing can be killed or interrupted, so work with no time limit of its own gets a short one.
HAS_PROCESSES = sys.platform not in ("emscripten", "wasi")
BROWSER_SECONDS = 5.0
_MANY_OBJECTS = 50_000
_PER_NODE = 4  # units of work
_LARGEST_RATIONED = 4_000  # nodes. One operation on a larger function may cost more than any ration


@dataclass
class Limits:
    """The limits in force. Assign to one to change it: `mpviz.limits.dfa_states = 500_000`."""

    formula_size: int = 20_000_000
    nesting: int = 50_000
    dfa_states: int = 50_000
    tree_vertices: int = 200_000
    subgames: int = 65_536
    machine_states: int = 5_000
    memory_mb: int = 2_048
    normal_form: int = 200_000
    tlsf_steps: int = 1_000_000
    picture_size: int = 1_000
    type_values: int = 1_000_000
    expansion: int = 200_000

    def __setattr__(self, name: str, value: int) -> None:
        known = [limit.name for limit in fields(self)]
        if name not in known:
            raise InputError(f"there is no limit '{name}'{suggestion(name, known)}; there are {', '.join(known)}")
        if not isinstance(value, int) or value < 1:
            raise InputError(f"the limit {name} must be a positive whole number, not {value!r}")
        super().__setattr__(name, value)

    def exceeded(self, name: str, what: str, advice: str = "") -> LimitError:
        value = getattr(self, name)
        return LimitError(
            f"{what}, past the limit {name} = {value:,}. {advice}Raise it with "
            f"mpviz.limits.{name} = {value * 4} or, on the command line, --limit {name}={value * 4}."
        )


limits = Limits()


@dataclass
class Meter:
    """The clock, stage and counters of one computation."""

    timeout: float | None = None
    deadline: float = math.inf
    on_stage: Callable[[str], None] | None = None
    seconds: dict[str, float] = field(default_factory=dict)
    counts: dict[str, int] = field(default_factory=dict)
    shortcuts: dict[str, None] = field(default_factory=dict)
    outer: "Meter | None" = None
    cancelled: bool = False
    interrupted: bool = False

    def check(self) -> None:
        if self.interrupted:
            raise KeyboardInterrupt
        if self.cancelled:
            raise LimitError("stopped")
        if self.timeout is not None and time.monotonic() > self.deadline:
            raise out_of_time(self.timeout)
        if self.outer is not None:
            self.outer.check()


_meter: ContextVar[Meter | None] = ContextVar("meter", default=None)


def out_of_time(timeout: float) -> LimitError:
    advice = " or --timeout" if HAS_PROCESSES else ", or install mpviz: it is far slower in a browser"
    return LimitError(f"no answer within the time limit of {timeout:g} s. Raise it with timeout={advice}.")


def patience(seconds: float) -> float:
    """A time limit that mpviz sets itself. MPVIZ_PATIENCE multiplies each, here and in the workers."""
    factor = os.environ.get("MPVIZ_PATIENCE") or "1"
    with suppress(ValueError):
        if float(factor) > 0:
            return seconds * float(factor)
    raise InputError(f"MPVIZ_PATIENCE must be a positive number, not {factor!r}")


def require_timeout(timeout: object) -> None:
    if timeout is not None and not (isinstance(timeout, int | float) and timeout > 0):
        raise InputError(f"timeout must be a positive number of seconds, not {timeout!r}")


@contextmanager
def _keeping_interrupts(meter: Meter) -> Iterator[None]:
    """Python drops a Ctrl-C that lands in a finaliser, and `dd.autoref` runs one per node. Pass it to the meter."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = sys.unraisablehook

    def hook(dropped: "sys.UnraisableHookArgs") -> None:
        if dropped.exc_type is KeyboardInterrupt:
            meter.interrupted = True
        else:
            previous(dropped)

    sys.unraisablehook = hook
    try:
        yield
    finally:
        sys.unraisablehook = previous
    if meter.interrupted:
        raise KeyboardInterrupt


@contextmanager
def metered(timeout: float | None = None, on_stage: Callable[[str], None] | None = None) -> Iterator[Meter]:
    """Run a block under a new meter. An enclosing meter's deadline still holds."""
    require_timeout(timeout)
    outer = _meter.get()
    if timeout is None and outer is None and not HAS_PROCESSES:
        timeout = patience(BROWSER_SECONDS)
    deadline = time.monotonic() + (timeout or math.inf)
    meter = Meter(timeout, deadline, on_stage or (outer.on_stage if outer else None), outer=outer)
    token = _meter.set(meter)
    try:
        with _keeping_interrupts(meter):
            yield meter
    except MemoryError:
        raise limits.exceeded("memory_mb", "the machine ran out of memory") from None
    finally:
        _meter.reset(token)


def checkpoint() -> None:
    """Every long loop calls this, so that a time limit or a Stop button can end it."""
    if meter := _meter.get():
        meter.check()


def count(name: str, amount: int = 1) -> None:
    if meter := _meter.get():
        meter.counts[name] = meter.counts.get(name, 0) + amount
        meter.check()


class _Spent(Exception):
    """A ration has run out."""


_ration: ContextVar[list[int] | None] = ContextVar("ration", default=None)


@contextmanager
def rationed(work: int) -> Iterator[None]:
    """Leave a block once it has spent this much. Unlike a time limit, that happens at the same point in every run."""
    token = _ration.set([work])
    try:
        with suppress(_Spent):
            yield
    finally:
        _ration.reset(token)


def spend(work: int, *functions: Sized) -> None:
    """A unit of work is about one gate simulated. BDDs that were worked on count by their nodes."""
    if left := _ration.get():
        checkpoint()
        nodes = sum(map(len, functions))
        left[0] -= work + _PER_NODE * nodes
        if left[0] < 0 or nodes > _LARGEST_RATIONED:
            raise _Spent


def used(shortcut: str) -> None:
    if meter := _meter.get():
        meter.shortcuts[shortcut] = None


@contextmanager
def stage(name: str) -> Iterator[None]:
    """Book the time of a block under `name`, and tell whoever is waiting."""
    meter = _meter.get() or Meter()
    if meter.on_stage:
        meter.on_stage(name)
    started = time.perf_counter()
    try:
        yield
    finally:
        meter.seconds[name] = meter.seconds.get(name, 0.0) + time.perf_counter() - started


def collect_rarely() -> None:
    """For our own processes. Formulas are many small objects with no cycles, which the collector only rescans."""
    gc.freeze()
    gc.set_threshold(200_000, 20, 20)


@contextmanager
def uncollected() -> Iterator[None]:
    """The same for a block, in anyone's process."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            # Counting what is frozen walks all of it, so that waits until a collection is due.
            if gc.get_count()[0] > max(_MANY_OBJECTS, gc.get_threshold()[0]) and not gc.get_freeze_count():
                gc.freeze()  # there and back makes them all old, which spares a scan now and two later
                gc.unfreeze()
            gc.enable()


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
