"""The jobs behind playing against the winner."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from random import Random
from typing import NamedTuple

from mpviz.analysis.auxiliary import Bookkeeper
from mpviz.analysis.runtime import RuntimeMonitor
from mpviz.analysis.trials import SpecStrategy
from mpviz.budget import stage
from mpviz.draw import automata, controls, games, page, reports, specs, timeline, trials
from mpviz.draw.guards import set_in
from mpviz.draw.markup import DOT, HTML
from mpviz.draw.runtime import verdicts_page
from mpviz.logic.formula import Formula, atoms, map_atoms, var
from mpviz.logic.trace import Trace
from mpviz.logic.values.encoding import BOOLEANS, Encoding, Value, Variable
from mpviz.strategies.strategy import Strategy
from mpviz.synthesis.game import Game
from mpviz.widgets.jobs.subjects import load, solution

_FEW_COMPONENTS = 4
_MOST_NODES_LISTED = 16
_HOW_TO_ASK = "Click an output in the timeline to ask why it has that value."


class Round(NamedTuple):
    intro: str
    html: str
    variables: Mapping[str, Sequence[Value]] = {}  # that the user sets, in a spec, with their values
    nodes: Sequence[int] = ()  # that the user chooses from, in a game
    buses: Mapping[str, Variable] = {}  # those of the variables that are several Booleans in a move


def _atoms(game: Game) -> dict[str, Formula]:
    return {str(number): atom for number, atom in enumerate(atoms(game.objective.formula))}


@lru_cache(maxsize=2)
def _monitor(subject: bytes) -> RuntimeMonitor:
    played = load(subject)
    if isinstance(played, Game):
        names = {atom: var(name) for name, atom in _atoms(played).items()}
        return RuntimeMonitor(_atoms(played), map_atoms(played.objective.formula, names.__getitem__), Encoding())
    return RuntimeMonitor(
        {name: part.meaning for name, part in played.model.parts.items()}, played.model.shape, played.model.encoding
    )


@lru_cache(maxsize=2)
def _bookkeeper(subject: bytes) -> Bookkeeper:
    return Bookkeeper(load(subject).model)


def _whole_moves(subject: bytes, opponent: Strategy, moves: Sequence[object]) -> Sequence[object]:
    """With the auxiliary variables, which a user who plays the system is not asked for."""
    encoding = opponent.encoding
    if encoding.auxiliary.isdisjoint(opponent.reads):
        return moves
    controller, steps, whole = opponent.start(), list[frozenset[str]](), list[object]()
    for move in map(encoding.encode, moves):
        answer = encoding.encode(controller.peek(encoding.decode(move, opponent.reads)))
        whole.append(encoding.decode(move | _bookkeeper(subject).completed(steps, move | answer), opponent.reads))
        steps.append(controller.play(whole[-1]))
    return whole


def of_spec(subject: bytes, method: str, moves: Sequence[object], question: tuple[int, str] | None = None) -> Round:
    """A `question` is a step and an output, whose value is explained under the timeline."""
    spec, opponent = load(subject), solution(subject, method).strategy
    moves = _whole_moves(subject, opponent, moves)
    controller, trace, encoding = opponent.start(), opponent.run(moves), opponent.encoding
    for move in moves:
        controller.step(move)
    you = "environment" if opponent.player == "system" else "system"
    intro = f"You are the <b>{you}</b>, and you cannot win. In step {len(moves)} "
    if opponent.moves_first:
        raised = _announced(opponent, encoding.encode(controller.peek()), len(moves))
        intro += f"the {opponent.player} has set {raised}. Your answer?"
    else:
        intro += f"you move first, and the {opponent.player} answers."
    asks = opponent.player == "system"
    answer = _answer(opponent, moves, *question) if question else page.note(_HOW_TO_ASK) * (asks and bool(moves))
    with stage("drawing"):
        assumed = [name for name, part in spec.parts.items() if part.assumed]
        found = _monitor(subject).verdicts(trace.word)
        told = {name: status for name, status in found.parts.items() if name in spec.parts or status.value is False}
        verdicts = verdicts_page(
            found._replace(parts=told),
            lambda name: specs.part_name(spec.problem, spec.model.parts[name]),
            assumed,
            encoding,
        )
        if len(spec.automata) <= _FEW_COMPONENTS:
            html = (
                verdicts
                + _timeline(trace, asks)
                + answer
                + automata.figures(spec.automata, automata.stated(spec.automata), trace)
            )
        else:
            html = page.columns(_timeline(trace, asks, events=False), verdicts) + answer
    variables = {
        name: own.values if (own := encoding.variable(name)) else BOOLEANS
        for name in encoding.shown(encoding.visible(opponent.reads))
    }
    return Round(page.block(intro), html, variables, buses=encoding.buses)


def _timeline(trace: Trace, asks: bool, events: bool = True) -> str:
    """It scrolls on its own, so that a late step and the answer about it are both in view."""
    return page.block(timeline.table(HTML, trace, latest=True, asks=asks, events=events), "overflow-x:auto")


def _announced(opponent: Strategy, move: frozenset[str], step: int) -> str:
    """What a first move sets, with the values last."""
    encoding, items = opponent.encoding, []
    for name in sorted(encoding.shown(opponent.mine), key=lambda name: encoding.variable(name) is not None):
        for one in set_in(HTML, encoding.literals(move, [name])):
            items.append(
                controls.question(step, name, f"<b>{one}</b>") if opponent.player == "system" else f"<b>{one}</b>"
            )
    return HTML.listing(items) or "nothing"


def _answer(controller: SpecStrategy, moves: Sequence[object], step: int, output: str) -> str:
    """A move that is announced does not depend on the inputs that follow it, so any will do."""
    padded = [*moves, controller.encoding.decode((), controller.reads)]
    return controls.opened(trials.why_page(controller.why(padded[: step + 1], output)))


def own_moves(subject: bytes, method: str, steps: Sequence[object]) -> list[object]:
    strategy: SpecStrategy = solution(subject, method).strategy
    return strategy.moves_of(steps)


def random_moves(subject: bytes, method: str, moves: Sequence[object], count: int) -> list[object]:
    """The moves so far, and some more that keep the user's side of the spec."""
    strategy, moves = solution(subject, method).strategy, list(moves)
    for _ in range(count):
        move = strategy.encoding.decode(strategy.opponent.move(strategy.run(moves).word, Random()), strategy.reads)
        moves.append(frozenset(move) if isinstance(move, set) else move)
    return moves


def of_game(subject: bytes, method: str, moves: Sequence[int]) -> Round:
    """The first move is the node to start from. The opponent is whoever wins there."""
    game, solved = load(subject), solution(subject, method)
    graph, objective = game.graph, game.objective
    if not moves:
        picture = page.figure(games.game_graph(graph, objective, solved.winning, None, DOT))
        return Round(
            page.block("Choose the node to start from. You take the side that loses there."),
            picture,
            nodes=range(len(graph.names)),
        )
    opponent = solved.strategy if graph.names[moves[0]] in solved.winning else solved.counter_strategy
    play, choices, looping = opponent.play_out(moves)
    you = "environment" if opponent.player == "system" else "system"
    names = [f"<b>{HTML.name(graph.names[node])}</b>" for node in play]
    intro = (
        f"You are the <b>{you}</b>, and you cannot win. The play so far: {'… ' if names[_MOST_NODES_LISTED:] else ''}"
    )
    intro += " → ".join(names[-_MOST_NODES_LISTED:]) + ". "
    intro += f"The {opponent.player} now goes round for ever, and has won." if looping else "Where next?"
    with stage("drawing"):
        verdicts = _monitor(subject).verdicts([graph.labels[node] for node in play])
        status = verdicts_page(
            verdicts, lambda name: HTML.objective(_atoms(game)[name], objective.legend, 60), (), Encoding()
        )
        picture = page.figure(games.game_graph(graph, objective, None, None, DOT, current=play[-1]))
    return Round(
        page.block(intro),
        page.columns(picture, page.block(HTML.objective(objective.formula, objective.legend)) + status),
        nodes=choices,
    )


def explanation(subject: bytes, method: str) -> str:
    found = solution(subject, method).reason
    return reports.findings(found) + reports.folding_play(found, is_open=False)
