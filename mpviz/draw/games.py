"""Pictures of games on a graph."""

from collections.abc import Collection, Hashable, Mapping
from typing import NamedTuple

from mpviz.draw import page, theme
from mpviz.draw.layout import Graph, label, new_graph, require_drawable
from mpviz.draw.markup import DOT, HTML, WHOLE, Markup, plural
from mpviz.games.arena import PLAYERS, SYSTEM
from mpviz.objectives.objective import Objective
from mpviz.strategies.graph_strategy import Graph as GameGraph
from mpviz.strategies.graph_strategy import GraphStrategy
from mpviz.synthesis.game import game_hints

_MOST_NODES, _MOST_EDGES = 50, 150
_MOST_MEMORIES = 20


class Paint(NamedTuple):
    """A mark and attributes for each node, and attributes for some edges."""

    nodes: Mapping[int, tuple[str, dict[str, str]]]
    edges: Mapping[tuple[int, int], dict[str, str]]


def is_drawn_whole(game: GameGraph) -> bool:
    return len(game.names) <= _MOST_NODES and sum(map(len, game.successors)) <= _MOST_EDGES


def _events(markup: Markup, game: GameGraph, node: int, objective: Objective) -> list[str]:
    return [markup.name(event, objective.legend) for event in sorted(game.labels[node])]


def game_graph(
    game: GameGraph,
    objective: Objective,
    winning: Collection[Hashable] | None = None,
    strategy: GraphStrategy | None = None,
    markup: Markup = WHOLE,
    current: int | None = None,
    paint: Paint | None = None,
) -> Graph:
    if not markup.cuts:
        require_drawable(len(game.names) + sum(map(len, game.successors)), "this game")
    most_nodes, most_edges = (_MOST_NODES, _MOST_EDGES) if markup.cuts else (len(game.names), None)
    graph = new_graph(nodesep="0.35", ranksep="0.5")
    for node, name in enumerate(game.names[:most_nodes]):
        mark, look = ("", {}) if winning is None else (" ✓", theme.WON) if name in winning else (" ✗", theme.LOST)
        mark, look = paint.nodes[node] if paint else (mark, look)
        events = markup.listing(_events(markup, game, node, objective), 6, wrap=3)
        text = markup.name(str(name)) + mark + (markup.line_break + events if events else "")
        if node == current:
            look = look | {"fillcolor": theme.MARK_TINT, "penwidth": "3.5", "class": "mpviz-current"}
        shape, margin = ("circle", "0.02") if game.owners[node] == SYSTEM else ("box", "0.08")
        graph.node(f"n{node}", label(text), shape=shape, width="0.6", height="0.6", margin=margin, **look)
    chosen: dict[int, dict[int, list[int]]] = {}
    for position in strategy.positions if strategy else []:
        if strategy and game.owners[position.node] == PLAYERS[strategy.player]:
            target = strategy.positions[position.following[0]].node
            chosen.setdefault(position.node, {}).setdefault(target, []).append(position.memory)
    edges = [
        (node, to) for node, targets in enumerate(game.successors[:most_nodes]) for to in targets if to < most_nodes
    ]
    for node, target in edges[:most_edges]:
        look = {"style": "dotted"} if node in chosen else paint.edges.get((node, target), {}) if paint else {}
        if memories := chosen.get(node, {}).get(target):
            look = {"penwidth": "2.6", "color": theme.INK}
            if len(chosen[node]) > 1:
                look["label"] = label(markup.listing([f"m{value}" for value in sorted(memories)], 4))
        graph.edge(f"n{node}", f"n{target}", **look)
    if strategy and not markup.cuts and (key := _memories(markup, strategy)):
        graph.attr(label=label(key))
    return graph


def _memories(markup: Markup, strategy: GraphStrategy) -> str:
    """What each memory value means: the nodes that bring the next one about."""
    game = strategy.graph
    changes: dict[int, dict[int, dict[int, None]]] = {position.memory: {} for position in strategy.positions}
    for position in strategy.positions:
        for after in (strategy.positions[number].memory for number in position.following):
            if after != position.memory:
                changes[position.memory].setdefault(after, {})[position.node] = None

    def visit(node: int) -> str:
        events = markup.listing(_events(markup, game, node, strategy.objective), 4)
        return markup.name(str(game.names[node])) + (f" ({events})" if events else "")

    rows = []
    for memory, nexts in sorted(changes.items())[: _MOST_MEMORIES if markup.cuts else None]:
        ways = [
            f"until {markup.listing(list(map(visit, nodes)), 4)} is left, and then m{after}"
            for after, nodes in nexts.items()
        ]
        rows.append(
            [f"<b>m{memory}</b>", ("from the start, " if memory == 0 else "") + ("; ".join(ways) or "for ever")]
        )
    return markup.table(rows) if len(rows) > 1 else ""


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
    if not is_drawn_whole(game):
        key += f" Too large to draw whole: at most {_MOST_NODES} nodes and {_MOST_EDGES} edges are shown."
    title = page.block(HTML.objective(objective.formula, objective.legend))
    picture = page.figure(game_graph(game, objective, winning, strategy, DOT))
    memories = _memories(HTML, strategy) if strategy else ""
    return title + picture + page.hints(game_hints(game, objective)) + page.note(key) + memories


def strategy_region(strategy: GraphStrategy) -> set[Hashable]:
    """The nodes that the system wins."""
    return strategy.region if strategy.player == "system" else set(strategy.graph.names) - strategy.region
