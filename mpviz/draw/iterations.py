"""Pictures of a solver at work: one frame of a recording, painted on the arena."""

from itertools import pairwise

from mpviz.bdd import Node
from mpviz.draw import page, theme
from mpviz.draw.automata import guard
from mpviz.draw.layout import Graph, label, new_graph, start_arrow
from mpviz.draw.markup import DOT, HTML, number, plural
from mpviz.draw.objectives import colour_set, equation_row, memory, tree_figure
from mpviz.synthesis.iterations import MOST_FRAMES, Frame, Places, Recording

_MOST_GUARDS, _MOST_EDGES = 12, 40
_ROW = 4


def _edges(recording: Recording, arena: Places, own: list[int]) -> dict[tuple[str, str], Node]:
    """The edges out of a subgame's states. Those that leave it end in one of the exits "won" and "lost"."""

    def end(place: int) -> str:
        if place in own or recording.won is None:
            return f"s{place}" if place in own else "left"
        return "won" if recording.game.arena.system.contains(recording.won, arena.places[place].state) else "lost"

    edges: dict[tuple[str, str], Node] = {}
    for source in own:
        for letters, target in arena.edges[source]:
            key = f"s{source}", end(target)
            edges[key] = edges[key] | letters if key in edges else letters
    return edges


def _arena_figure(recording: Recording, arena: Places, own: list[int], states: Node, result: bool) -> str:
    game, graph = recording.game, new_graph(nodesep="0.22", ranksep="0.3")
    for index in own:
        place = arena.places[index]
        look = theme.LOST if result else {}
        if game.arena.system.contains(states, place.state):
            look = theme.WON | {"penwidth": "3"}
        events = colour_set(DOT, game.dag.condition, place.colours, game.dag.objective.legend, wrap=3)
        text = label(DOT.name(place.name) + DOT.line_break + events)
        graph.node(f"s{index}", text, shape="box" if place.environment else "ellipse", margin="0.03", **look)
    key = f"A state shows {'the state of each DFA' if arena.manager else 'its node'}, and its events."
    edges = _edges(recording, arena, own)
    if len(edges) > _MOST_EDGES:
        _set_in_rows(graph, own)
        return page.figure(graph) + page.note(f"{key} There are too many edges to draw.")
    exits = {"won": "✓ won", "lost": "✗ lost", "left": "…"}
    for (source, target), letters in edges.items():
        text = label(guard(arena.manager, letters)) if arena.manager and len(edges) <= _MOST_GUARDS else ""
        graph.edge(source, target, text or None, style="dashed" if target in exits else "solid")
    used = sorted(exits.keys() & {target for _, target in edges})
    for name in used:
        graph.node(name, exits[name], shape="plain")
    if arena.manager and 0 in own:
        start_arrow(graph, "s0")
    return page.figure(graph) + page.note(key + " Dashed edges lead into solved subgames." * bool(used))


def _set_in_rows(graph: Graph, places: list[int]) -> None:
    for position, (left, right) in enumerate(pairwise(places), 1):
        if position % _ROW:
            graph.edge(f"s{left}", f"s{right}", style="invis")


def _painted(recording: Recording, name: str, states: Node, domain: Node, result: bool = False) -> str:
    arena, contains = recording.places, recording.game.arena.system.contains
    if arena is None:
        kind = "states" if recording.reachable is None else "reachable states"
        size = f"{name} has <b>{number(recording.count(states))}</b> of {number(recording.count(domain))} {kind}."
        return page.block(size) + page.note("The arena is too large to draw.")
    own = [index for index, place in enumerate(arena.places) if contains(domain, place.state)]
    if not own:
        return page.note("No play reaches this subgame.")
    inside = sum(contains(states, arena.places[index].state) for index in own)
    size = page.block(f"{name} has <b>{inside}</b> of {plural(len(own), 'state')}, drawn bold.")
    return size + _arena_figure(recording, arena, own, states, result)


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
    solving = HTML.table([equation_row(HTML, system, equation)])
    return top + page.columns(painted, tree_figure(system.tree, frame.vertex), 3) + solving + cut
