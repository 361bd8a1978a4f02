"""Subjects, and what the worker remembers of them between jobs."""

import copy
import pickle
from functools import lru_cache
from typing import Any

from mpviz.formats.source import Source
from mpviz.spec import Spec
from mpviz.synthesis.game import Game

PATIENCE_SECONDS = 2  # for extras that the user did not ask for by name


def pack(subject: Spec | Game) -> bytes:
    if isinstance(subject, Spec):
        return pickle.dumps(subject.source)
    game = copy.copy(subject)  # the worker cannot unpickle nodes of a class defined in a notebook
    game.graph = game.graph._replace(names=[str(name) for name in game.graph.names])
    return pickle.dumps(game)


@lru_cache(maxsize=4)
def load(subject: bytes) -> Any:
    loaded = pickle.loads(subject)
    return Spec.of(loaded) if isinstance(loaded, Source) else loaded


@lru_cache(maxsize=2)
def solution(subject: bytes, method: str) -> Any:
    return load(subject).solve(method)
