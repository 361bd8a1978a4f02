"""The methods of solving. Each works on a spec's problem and on a game's board alike."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from mpviz.bdd import Node, backend
from mpviz.budget import stage
from mpviz.errors import InputError, require_choice
from mpviz.games.arena import SYSTEM, Arena
from mpviz.games.attractors import Decomposition
from mpviz.games.manna_pnueli import MannaPnueliGame
from mpviz.games.simplified import solve_game
from mpviz.strategies.extraction import Policy
from mpviz.synthesis import auto
from mpviz.synthesis.problem import Problem, SplitOn


class Regions(NamedTuple):
    """The states that the system wins, and how each player wins its own."""

    arena: Arena
    won: Node
    decompose: Callable[[int], Decomposition]
    subgames: MannaPnueliGame | None = None  # if it was solved as a DAG that is worth showing


class Method(NamedTuple):
    """The functions take the subject, and the value of the one `option` of `solve` that the method has."""

    regions: Callable[[Any, Any], Regions]
    option: str | None = None
    decide: Callable[[Problem, Any], tuple[int, Callable[[], Iterable[Policy]]]] | None = None  # if that is quicker


def _by_attractors(subject: Any, without: Iterable[str]) -> Regions:
    game = solve_game(subject.objective.simplify(without).result.formula, subject.arena, until_decided=False)
    return Regions(game.arena, game.decomposition.won[SYSTEM], lambda _: game.decomposition)


def _by_equations(subject: Any, split_on: SplitOn) -> Regions:
    game = subject.manna_pnueli_game(split_on)
    with stage("solving"):
        won = game.solve()
    return Regions(game.arena, won, lambda player: game.decompose(player, won if player == SYSTEM else ~won), game)


METHODS = {
    "auto": Method(_by_attractors, "without", auto.decide),
    "el": Method(lambda subject, _: _by_equations(subject, [])._replace(subgames=None)),
    "mp": Method(_by_equations, "split_on"),
}


def chosen(name: str, split_on: SplitOn, without: Iterable[str]) -> tuple[Method, Any]:
    """The method, and the value of its option."""
    require_choice("method", name, METHODS)
    backend()  # loads it, which is no part of solving
    method = METHODS[name]
    if split_on is not None and method.option != "split_on":
        raise InputError('split_on chooses the local events of the DAG, so it needs method="mp"')
    if without and method.option != "without":
        raise InputError('without switches simplification rules off, so it needs method="auto"')
    return method, split_on if method.option == "split_on" else without
