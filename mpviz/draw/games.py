"""Pictures of games on a graph."""

from collections.abc import Collection, Hashable

from mpviz.draw import page, theme
from mpviz.draw.layout import Graph, label, new_graph
from mpviz.draw.markup import DOT, HTML, plural
from mpviz.games.arena import PLAYERS, SYSTEM
from mpviz.objectives.objective import Objective
from mpviz.strategies.graph_strategy import Graph as GameGraph
from mpviz.strategies.graph_strategy import GraphStrategy
from mpviz.synthesis.game import game_hints

_MOST_NODES, _MOST_EDGES = 50, 150


def game_graph(
    game: GameGraph,
    objective: Objective,
    winning: Collection[Hashable] | None = None,
    strategy: GraphStrategy | None = None,
) -> Graph:
    graph = new_graph(nodesep="0.35", ranksep="0.5")
    for node, name in enumerate(game.names[:_MOST_NODES]):
        mark, look = ("", {}) if winning is None else (" ✓", theme.WON) if name in winning else (" ✗", theme.LOST)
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
    picture += page.hints(game_hints(game, objective))
    return page.block(HTML.objective(objective.formula, objective.legend)) + picture + page.note(key)


def strategy_region(strategy: GraphStrategy) -> set[Hashable]:
    """The nodes that the system wins."""
    return strategy.region if strategy.player == "system" else set(strategy.graph.names) - strategy.region
