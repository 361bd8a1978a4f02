"""Which back end is used: the fastest one installed, or the one that the environment variable MPVIZ_BDD names."""

import importlib
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache

from mpviz.bdd.table import Table
from mpviz.budget import limits
from mpviz.errors import InputError, MpvizError, require_choice

_FASTEST_FIRST = ("cudd", "oxidd", "autoref")


@cache
def _load(name: str) -> Callable[[bool], Table] | None:
    if name not in _FASTEST_FIRST:
        return None
    try:
        table: Callable[[bool], Table] = importlib.import_module(f"mpviz.bdd.{name}").Backend
    except ImportError:
        return None
    return table


def backend() -> str:
    chosen = os.environ.get("MPVIZ_BDD") or next(filter(_load, _FASTEST_FIRST), None)
    if chosen is None:
        raise MpvizError("no BDD library is installed: pip install oxidd")
    require_choice("MPVIZ_BDD", chosen, _FASTEST_FIRST)
    if _load(chosen) is None:
        raise InputError(
            f"MPVIZ_BDD names the back end '{chosen}', which is not installed: pip install 'mpviz[backends]'"
        )
    return chosen


def new_table(roomy: bool) -> Table:
    table = _load(backend())
    assert table is not None
    return table(roomy)


def import_without_networkx() -> None:
    """Load `dd` in a third of the time, by hiding a library that it can do without. For our own processes only."""
    if "networkx" not in sys.modules:
        sys.modules["networkx"] = None  # type: ignore[assignment]
        _load(os.environ.get("MPVIZ_BDD") or next(filter(_load, _FASTEST_FIRST), ""))
        del sys.modules["networkx"]


@contextmanager
def within_memory() -> Iterator[None]:
    """Turn the ways in which a back end reports its memory cap into our error."""
    try:
        yield
    except MemoryError:
        raise limits.exceeded("memory_mb", "the BDDs need more memory") from None
    except (ValueError, RuntimeError) as error:
        if not any(sign in str(error) for sign in ("NULL", "out of memory", "compose failed", "cofactor failed")):
            raise
        raise limits.exceeded("memory_mb", "the BDDs need more memory") from None
