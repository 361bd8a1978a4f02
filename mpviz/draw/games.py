"""Pictures of games on a graph, and of a solver at work on an arena."""

from collections.abc import Collection, Hashable, Sequence

from mpviz.bdd import Node
from mpviz.draw import page, theme
from mpviz.draw.automata import guard
from mpviz.draw.layout import Graph, label, new_graph, start_arrow
from mpviz.draw.markup import DOT, HTML, number, plural
from mpviz.draw.objectives import colour_set, equation_row, memory, tree_figure
from mpviz.errors import suggestion
from mpviz.games.arena import PLAYERS, SYSTEM
from mpviz.objectives.objective import Objective
from mpviz.strategies.graph_strategy import Graph as GameGraph
from mpviz.strategies.graph_strategy import GraphStrategy
from mpviz.synthesis.iterations import MOST_FRAMES, Frame, Places, Recording

_MOST_NODES, _MOST_EDGES = 50, 150
_MOST_GUARDS, _MOST_ARENA_EDGES = 16, 48
_MOST_CONTEXT = 12  # in a larger arena, only the current subgame is drawn
_ROW = 5
_WON = {"color": theme.WIN, "fillcolor": theme.WIN_TINT, "penwidth": "1.8"}
_LOST = {"color": theme.LOSE, "fillcolor": theme.LOSE_TINT, "penwidth": "1.8"}


def game_graph(
    game: GameGraph,
    objective: Objective,
    winning: Collection[Hashable] | None = None,
    strategy: GraphStrategy | None = None,
) -> Graph:
    graph = new_graph(nodesep="0.35", ranksep="0.5")
    for node, name in enumerate(game.names[:_MOST_NODES]):
        mark, look = ("", {}) if winning is None else (" ✓", _WON) if name in winning else (" ✗", _LOST)
        events = DOT.listing([DOT.name(event, objective.legend) for event in sorted(game.labels[node])], 6, wrap=3)
        text = DOT.name(str(name)) + mark + (DOT.line_break + events if events else "")
        shape = "circle" if game.owners[node] == SYSTEM else "square"
        graph.node(f"n{node}", label(text), shape=shape, width="0.6", margin="0.02", **look)
    chosen: dict[int, dict[int, list[int]]] = {}
    for position in strategy.positions if strategy else []:
        if strategy and game.owners[position.node] == PLAYERS[strategy.player]:
            target = strategy.positions[position.following[0]].node
            chosen.setdefault(position.node, {}).setdefault(target, []).append(position.memory)
    edges = [
        (node, to) for node, targets in enumerate(game.successors[:_MOST_NODES]) for to in targets if to < _MOST_NODES
    ]
    for node, target in edges[:_MOST_EDGES]:
        look = {"style": "dotted"} if node in chosen else {}
        if memories := chosen.get(node, {}).get(target):
            look = {"penwidth": "2.6", "color": theme.INK}
            if len(chosen[node]) > 1:
                look["label"] = label(DOT.listing([f"m{value}" for value in sorted(memories)], 4))
        graph.edge(f"n{node}", f"n{target}", **look)
    return graph


def game_page(
    game: GameGraph,
    objective: Objective,
    winning: Collection[Hashable] | None = None,
    strategy: GraphStrategy | None = None,
) -> str:
    key = "The system moves at circles and the environment at boxes."
    if winning is not None:
        key += f" The system wins from {len(winning)} of the {plural(len(game.names), 'node')} (✓)."
    if strategy:
        key += (
            f" Bold edges are the {strategy.player}'s moves, with the memory values where the choice depends on them."
        )
    if len(game.names) > _MOST_NODES or sum(map(len, game.successors)) > _MOST_EDGES:
        key += f" Too large to draw whole: at most {_MOST_NODES} nodes and {_MOST_EDGES} edges are shown."
    picture = page.figure(game_graph(game, objective, winning, strategy))
    labels = frozenset[str]().union(*game.labels)
    picture += page.hints(
        f"No node has the event '{event}'{suggestion(event, labels)}."
        for event in objective.events
        if event not in labels
    )
    return page.block(HTML.objective(objective.formula, objective.legend)) + picture + page.note(key)


def strategy_region(strategy: GraphStrategy) -> set[Hashable]:
    """The nodes that the system wins."""
    return strategy.region if strategy.player == "system" else set(strategy.graph.names) - strategy.region


def _around(arena: Places, inside: Sequence[bool]) -> Places:
    """The states of one subgame, and those that its exits lead to."""
    exits = {target for row, own in zip(arena.edges, inside) if own for _, target in row}
    number = {old: new for new, old in enumerate(n for n, own in enumerate(inside) if own or n in exits)}
    edges = [[(node, number[target]) for node, target in arena.edges[old] if inside[old]] for old in number]
    return Places([arena.places[old] for old in number], edges, arena.manager)


def _arena_graph(recording: Recording, arena: Places, states: Node, domain: Node, result: bool) -> Graph:
    game, graph = recording.game, new_graph(nodesep="0.22", ranksep="0.3")
    size = sum(map(len, arena.edges))
    for index, place in enumerate(arena.places):
        look = _LOST if result else {}
        if not game.arena.system.contains(domain, place.state):
            look = {"style": "filled,dotted", "color": theme.MUTED}
        elif game.arena.system.contains(states, place.state):
            look = _WON | {"penwidth": "3", "class": "mpviz-member"}
        events = colour_set(DOT, game.dag.condition, place.colours, game.dag.objective.legend, wrap=3)
        shape = "box" if place.environment else "ellipse"
        graph.node(
            f"s{index}", label(DOT.name(place.name) + DOT.line_break + events), shape=shape, margin="0.03", **look
        )
        if size > _MOST_ARENA_EDGES:  # set the states in rows
            if index % _ROW:
                graph.edge(f"s{index - 1}", f"s{index}", style="invis")
            continue
        for node, target in arena.edges[index]:
            graph.edge(
                f"s{index}",
                f"s{target}",
                label(guard(arena.manager, node)) if arena.manager and size <= _MOST_GUARDS else None,
            )
    if arena.manager and arena.places and not arena.places[0].state:
        start_arrow(graph, "s0")
    return graph


def _painted(recording: Recording, name: str, states: Node, domain: Node, result: bool = False) -> str:
    arena, contains = recording.places, recording.game.arena.system.contains
    if arena is None:
        kind = "states" if recording.reachable is None else "reachable states"
        size = f"{name} has <b>{number(recording.count(states))}</b> of {number(recording.count(domain))} {kind}."
        return page.block(size) + page.note("The arena is too large to draw.")
    inside, total = (sum(contains(node, place.state) for place in arena.places) for node in (states, domain))
    if len(arena.places) > _MOST_CONTEXT:
        arena = _around(arena, [contains(domain, place.state) for place in arena.places])
    key = "A state shows " + ("the state of each DFA" if arena.manager else "its node") + ", and its events."
    key += " Dotted states belong to other subgames." * (total < len(arena.places))
    key += " There are too many edges to draw." * (sum(map(len, arena.edges)) > _MOST_ARENA_EDGES)
    size = page.block(f"{name} has <b>{inside}</b> of {plural(total, 'state')}, drawn bold.")
    return size + page.figure(_arena_graph(recording, arena, states, domain, result)) + page.note(key)


def _event(frame: Frame, greatest: bool) -> str:
    variable = f"<i>X</i><sub>{frame.vertex}</sub>"
    if frame.iteration == 0:
        return f"{variable} starts {'full, as a greatest' if greatest else 'empty, as a least'} fixpoint."
    return f"Iteration {frame.iteration} of {variable}: " + (
        "no change, so this is its fixpoint." if frame.stable else "it shrinks." if greatest else "it grows."
    )


def frame_page(recording: Recording, index: int) -> str:
    game = recording.game
    if index >= len(recording.frames) and recording.won is not None:
        done = "<b>Solved.</b>" + " Every subgame is settled by its objective alone." * (not recording.frames)
        return page.banner("plain", done) + _painted(
            recording, "The system's winning region", recording.won, game.arena.manager.true, True
        )
    frame = recording.frames[min(index, len(recording.frames) - 1)]
    objective = game.dag.subgame(frame.subgame).objective
    system = objective.equations()
    equation = system.equations[frame.vertex - 1]
    where = f"Subgame {memory(HTML, game.dag, frame.subgame)}: " if game.dag.local else "Objective: "
    top = page.banner(
        "plain",
        f"{where}{HTML.objective(objective.formula, objective.legend, 200)}<br>{_event(frame, equation.greatest)}",
    )
    cut = page.note(f"Only the first {MOST_FRAMES:,} steps are kept." * (recording.won is None))
    painted = _painted(recording, f"<i>X</i><sub>{frame.vertex}</sub>", frame.states, game.domain(frame.subgame))
    solving = HTML.table([equation_row(HTML, system, equation, theme.MARK_TINT)])
    return top + page.columns(painted, tree_figure(system.tree, frame.vertex), 3) + solving + cut
