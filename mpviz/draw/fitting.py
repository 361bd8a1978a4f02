"""Fitting an automaton's picture into one view.

It is drawn plainly if that fits. If not, edges that say the same are gathered, long labels give way to letters, and
several directions are tried.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence

from mpviz.draw import page
from mpviz.draw.diagrams import TURNS, Diagram, Edge, Wording, add, within_columns
from mpviz.draw.layout import Graph, extent, new_graph, size
from mpviz.draw.markup import DOT, HTML

_ROOM = 690, 460  # points: the workbench's panel on a projector, at the least size of text
_BEARABLE = 1.1  # times the room, beyond which even the states' contents go to the key
_FEW_EDGES = 12
_LEAST_GATHERED = 3
_SHORT_LABEL, _LONG_LABEL, _WIDE_LABEL = 30, 90, 130  # points
_OTHERWISE = Wording("<i>otherwise</i>")


def figure(
    diagram: Diagram,
    names: Mapping[int, str],
    is_total: bool,
    describe: Callable[[int], str] = lambda _: "",
    room: tuple[int, int] = _ROOM,
    otherwise: Callable[[], str] | None = None,
) -> str:
    """If `is_total`, a state's labels are only cases, and together cover all. `describe` says in HTML what is in it.

    `otherwise` gives what to show if no layout fits.
    """
    excess, graph, version = _nearest(_versions(diagram, names, is_total), room)
    key: list[tuple[str, str]] = []
    if excess > _BEARABLE and any(map(describe, diagram.states)):
        bare = {
            state: {**look, "label": names[state], "shape": "circle", "width": "0.4", "margin": "0"}
            for state, look in diagram.states.items()
        }
        excess, graph, version = _nearest(_versions(diagram._replace(states=bare), names, is_total), room)
        key += [(f"<b>{HTML.text(names[state])}</b>", text) for state in bare if (text := describe(state))]
    if excess > _BEARABLE and otherwise:
        return otherwise()
    return page.with_key(page.figure(graph), [*key, *version.key()])


def _nearest(versions: Iterator[Diagram], room: tuple[int, int]) -> tuple[float, Graph, Diagram]:
    """The first layout that fits, or else the nearest, with its size as a multiple of the room."""
    tried = []
    for version in versions:
        for graph in _layouts(version):
            tried.append((max(length / most for length, most in zip(size(graph), room)), graph, version))
            if tried[-1][0] <= 1:
                return tried[-1]
    return min(tried, key=lambda one: one[0])


def _versions(diagram: Diagram, names: Mapping[int, str], is_total: bool) -> Iterator[Diagram]:
    if len(diagram.edges) <= _FEW_EDGES:
        yield diagram
    shorter = _gathered(diagram, names, is_total)
    uses = Counter(wording for *_, wording in (*shorter.edges, *shorter.gathered))
    repeated = [one for one, count in uses.items() if count > 1 and extent(one.text)[0] > _LONG_LABEL]
    wide = [
        one
        for one, count in uses.items()
        if extent(one.text)[0] > (_SHORT_LABEL if count > 1 else _WIDE_LABEL) or DOT.line_break in one.text
    ]
    for named in dict.fromkeys([tuple(repeated), tuple(wide)]):
        yield shorter.with_letters(named)


def _gathered(diagram: Diagram, names: Mapping[int, str], is_total: bool) -> Diagram:
    """Edges with one label and one target become one. So do all into the busiest state, if they can be "otherwise"."""
    going_on = {edge.source for edge in diagram.edges}
    needed = [way[-1] for state, way in _ways(diagram).items() if way and state in going_on]  # to read it in order
    arriving = [edge for edge in diagram.edges if edge.source != edge.target and edge not in needed]
    busiest = Counter(edge.target for edge in arriving).most_common(1)
    groups: dict[tuple[int, Wording], list[Edge]] = {}
    for edge in arriving:
        is_rest = is_total and edge.target == busiest[0][0]
        groups.setdefault((edge.target, _OTHERWISE if is_rest else edge.label), []).append(edge)
    edges, gathered = list(diagram.edges), []
    for (target, wording), group in groups.items():
        if len(group) >= _LEAST_GATHERED:
            is_alike = len({edge.label for edge in group}) == 1
            sources = f"from {_runs([names[edge.source] for edge in group])}"
            gathered.append((sources, target, group[0].label if is_alike else wording))
            edges = [edge for edge in edges if edge not in group]
    return diagram._replace(edges=edges, gathered=gathered)


def _runs(names: Sequence[str]) -> str:
    """With each run of numbers as a range."""
    runs: list[list[str]] = []
    for name in sorted(names, key=lambda name: (len(name), name)):
        if runs and (name + runs[-1][-1]).isdecimal() and int(name) == int(runs[-1][-1]) + 1:
            runs[-1].append(name)
        else:
            runs.append([name])
    return ", ".join(f"{run[0]}\N{EN DASH}{run[-1]}" if run[2:] else ", ".join(run) for run in runs)


def _layouts(diagram: Diagram) -> Iterator[Graph]:
    """Across, then as a snake of several rows, then downwards. Columns that have many edges within come last."""

    def laid_out(direction: str, columns: Mapping[int, int] | None = None, **spacing: str) -> Graph:
        add(graph := new_graph(direction, **spacing), diagram, columns=columns)
        return graph

    yield laid_out("LR")
    yield laid_out("LR", ranksep="0.1")
    snakes = [(columns, within_columns(diagram, columns)) for columns in _snakes(diagram)]
    yield from (laid_out("LR", columns, nodesep="0.22") for columns, within in snakes if len(within) <= TURNS)
    yield laid_out("TB", ranksep="0.12")
    for columns, within in snakes:  # in a column, Graphviz lets long labels and those of opposite edges collide
        is_one_way = len({frozenset(edge[:2]) for edge in within}) == len(within)
        if is_one_way and within[TURNS:] and all(extent(diagram.text(e.label))[0] <= _SHORT_LABEL for e in within):
            yield laid_out("LR", columns, nodesep="0.15")


def _snakes(diagram: Diagram) -> Iterator[dict[int, int]]:
    """A column for each state by its distance from the first, in rows that run to and fro if it is a chain."""
    depths = {state: len(way) for state, way in _ways(diagram).items()}
    apart = {state for _, state, _ in diagram.gathered if not depths[state]} - {next(iter(depths))}
    depths |= dict.fromkeys(apart, max(depths.values()) + 1)
    length = max(depths.values()) + 1
    is_chain = len(depths) <= 2 * length
    for width in dict.fromkeys(
        math.ceil(length / rows) for rows in ((1, 2, 3) if is_chain else (1,)) if length >= 2 * rows
    ):
        turns = {state: divmod(depth, width) for state, depth in depths.items()}
        yield {state: width - 1 - place if row % 2 else place for state, (row, place) in turns.items()}


def _ways(diagram: Diagram) -> dict[int, list[Edge]]:
    """A shortest way to each state, from the first or else from the first that is not reached."""
    ways: dict[int, list[Edge]] = {}
    for root in diagram.states:
        queue = [] if root in ways else [root]
        ways.setdefault(root, [])
        for state in queue:
            for edge in diagram.edges:
                if edge.source == state and edge.target not in ways:
                    ways[edge.target] = [*ways[state], edge]
                    queue.append(edge.target)
    return ways
