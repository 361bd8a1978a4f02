"""Synthesise controllers from LTLf+ and PPLTL+ specs, and see how."""

import importlib
import sys
from typing import TYPE_CHECKING, Any

from mpviz.analysis.components import dfa
from mpviz.budget import limits
from mpviz.errors import InputError, LimitError, MpvizError, ParseError
from mpviz.objectives.objective import Objective
from mpviz.spec import Spec, load
from mpviz.strategies.checking import VerificationError
from mpviz.version import VERSION

if TYPE_CHECKING:
    from mpviz.running.batch import solve_many
    from mpviz.synthesis.game import Game
    from mpviz.widgets.debugger import Debugger
    from mpviz.widgets.play import Play
    from mpviz.widgets.stepper import Stepper
    from mpviz.widgets.workbench import Workbench

# Pickles name the module that a class had when they were written.
sys.modules["mpviz.synthesis.spec"] = sys.modules["mpviz.spec"]
sys.modules["mpviz.synthesis.files"] = sys.modules["mpviz.formats.source"]

__version__ = VERSION
__all__ = [
    "Debugger",
    "Game",
    "InputError",
    "LimitError",
    "MpvizError",
    "Objective",
    "ParseError",
    "Play",
    "Spec",
    "Stepper",
    "VerificationError",
    "Workbench",
    "dfa",
    "limits",
    "load",
    "solve_many",
]


def __getattr__(name: str) -> Any:
    """These are loaded on first use, so that solving starts quickly and never imports ipywidgets."""
    if name in __all__:
        module = {"solve_many": "running.batch", "Game": "synthesis.game"}.get(name, f"widgets.{name.lower()}")
        return getattr(importlib.import_module(f"mpviz.{module}"), name)
    raise AttributeError(f"module 'mpviz' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
