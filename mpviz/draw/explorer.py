"""Any automaton with guards on its edges: drawn whole, drawn from one state outwards, or read as a table."""

from collections.abc import Sequence
from functools import cache, partial
from typing import NamedTuple

from mpviz.bdd import Manager, Node
from mpviz.draw import fitting, page
from mpviz.draw.diagrams import Diagram, Edge, Wording, add
from mpviz.draw.guards import Guards
from mpviz.draw.layout import Graph, extent, new_graph, pick, require_drawable
from mpviz.draw.markup import DOT, HTML, WHOLE, Cell, Markup, Row, plural
from mpviz.draw.matrix import matrix
from mpviz.logic.values.encoding import Encoding

_MOST_STATES, _MOST_EDGES = 15, 60
_NEAR_STATES, _NEAR_EDGES = 9, 12
_MOST_ROWS = 24
_WIDE_LABEL = 220  # points
_STATE_STYLE = "width:max-content;max-width:15em"
_MOST_LISTED = 64  # edges of one state


class Label(NamedTuple):
    text: str
    guards: Sequence[Node]


class Automaton:
    """What the explorer asks of a DFA or a machine. States are numbers, and 0 is initial."""

    manager: Manager
    encoding: Encoding
    size: int | None  # None if the states are too many to list
    columns = ("state", "on", "next")
    answers = False  # whether an edge has a move, besides its guard

    def row(self, state: int) -> Sequence[tuple[Node, int]]:
        raise NotImplementedError

    def look(self, markup: Markup, state: int) -> dict[str, str]:
        """A state's attributes in Graphviz."""
        raise NotImplementedError

    def edge(self, markup: Markup, guards: Guards, guard: Node) -> Label:
        return Label(guards.label(guard), [guard])

    def name(self, state: int) -> str:
        return str(state)

    def describe(self, state: int) -> str:
        """HTML to go beside a state's name in the table."""
        return ""


class View(NamedTuple):
    """In a widget, the state that was clicked and whether a table was asked for."""

    focus: int = 0
    as_table: bool | None = None  # None for whichever suits
    live: bool = False


def is_small(automaton: Automaton) -> bool:
    return _has_few_states(automaton) and len(_all_edges(automaton)) <= _MOST_EDGES


def _has_few_states(automaton: Automaton) -> bool:
    return automaton.size is not None and automaton.size <= _MOST_STATES


def _all_edges(automaton: Automaton) -> list[tuple[int, Node, int]]:
    return [(state, guard, to) for state in range(automaton.size or 0) for guard, to in automaton.row(state)]


def _near(automaton: Automaton, focus: int) -> tuple[list[int], list[tuple[int, Node, int]], set[int]]:
    """The states around one, their edges, and the states of which some edges are left out."""
    states, unfinished = [focus], set()
    edges: list[tuple[int, Node, int]] = []
    for state in states:
        row = automaton.row(state)
        if state == focus and len(row) > _NEAR_EDGES - 4:
            row = row[: _NEAR_EDGES - 4]
            unfinished.add(state)
        new = [to for to in dict.fromkeys(to for _, to in row) if to not in states]
        if len(states) + len(new) > _NEAR_STATES or len(edges) + len(row) > _NEAR_EDGES:
            unfinished.add(state)
            continue
        states += new
        edges += [(state, guard, to) for guard, to in row]
    return states, edges, unfinished


def diagram(automaton: Automaton, guards: Guards, markup: Markup, focus: int | None = None) -> Diagram:
    """All of it or, with a `focus`, what is near that state."""
    if focus is None:
        states, edges, unfinished = list(range(automaton.size or 0)), _all_edges(automaton), set[int]()
    else:
        states, edges, unfinished = _near(automaton, focus)
    looks = {state: automaton.look(markup, state) for state in states}
    for state, look in looks.items():
        if state in unfinished:
            look["style"] = look.get("style", "filled") + ",dashed"
        if focus is not None:
            look |= {"class": f"{look.get('class', '')} {pick(f'state {state}')}".strip()}
        if state == focus:
            look.setdefault("penwidth", "2.6")

    @cache
    def worded(guard: Node) -> Wording:
        text, parts = automaton.edge(markup, guards, guard)
        in_key = Guards(HTML, automaton.manager, automaton.encoding)
        return Wording(text, (*parts,), guards.tooltip(*parts), lambda: automaton.edge(HTML, in_key, guard).text)

    return Diagram(looks, [Edge(source, target, worded(guard)) for source, guard, target in edges])


def picture_size(automaton: Automaton) -> int:
    return (automaton.size or 0) + len(_all_edges(automaton))


def whole_graph(automaton: Automaton, what: str) -> Graph:
    require_drawable(picture_size(automaton), what)
    graph = new_graph()
    add(graph, diagram(automaton, Guards(WHOLE, automaton.manager, automaton.encoding), WHOLE))
    return graph


def table(automaton: Automaton, view: View) -> str:
    """The edges of the state in focus, and then of those that come after it."""

    def state_cell(state: int) -> str:
        name = HTML.text(automaton.name(state))
        return f'<button class="mpviz-chip" data-pick="state {state}">{name}</button>' if view.live else name

    guards, states = Guards(HTML, automaton.manager, automaton.encoding), [view.focus]
    rows: list[Row] = []
    for done, state in enumerate(states, 1):
        row = automaton.row(state)
        for place, (guard, target) in enumerate(row[:_MOST_LISTED]):
            head = "" if place else page.block(f"{state_cell(state)} {automaton.describe(state)}", _STATE_STYLE)
            rows.append([head, automaton.edge(HTML, guards, guard).text, Cell(f"→ {state_cell(target)}", wraps=False)])
        if row[_MOST_LISTED:]:
            rows.append(["", HTML.muted("… and more edges"), ""])
        states += [to for to in dict.fromkeys(to for _, to in row) if to not in states]
        if len(rows) >= _MOST_ROWS and done < len(states) and not _has_few_states(automaton):
            rows.append([Cell(HTML.muted("… Click a state to read on from there." if view.live else "…"), span=3)])
            break
    return HTML.table([[HTML.muted(title) for title in automaton.columns], *rows])


def _suits_a_table(automaton: Automaton) -> bool:
    """Whether its labels are too wide for a picture of even a few states."""
    if _has_few_states(automaton):
        return False
    guards = Guards(DOT, automaton.manager, automaton.encoding)
    labels = [automaton.edge(DOT, guards, guard).text for _, guard, _ in _near(automaton, 0)[1]]
    return sum(extent(text)[0] > _WIDE_LABEL for text in labels) > 2


def figure(automaton: Automaton, view: View) -> str:
    if _suits_a_table(automaton) if view.as_table is None else view.as_table:
        return table(automaton, view)
    guards, small = Guards(DOT, automaton.manager, automaton.encoding), is_small(automaton)
    may_be_matrix = view.as_table is None and _has_few_states(automaton)
    shown = diagram(automaton, guards, DOT, None if small or may_be_matrix else view.focus)
    names = {state: automaton.name(state).partition(" ")[0] for state in shown.states}
    as_matrix = partial(matrix, shown, automaton.name, automaton.describe) if may_be_matrix else None
    if as_matrix and not small:
        return as_matrix()
    content = fitting.figure(shown, names, small and not automaton.answers, automaton.describe, otherwise=as_matrix)
    if not small:
        size = "too many states to list" if automaton.size is None else plural(automaton.size, "state")
        how = "Click a state to go on from there." if view.live else "The workbench explores it from any state."
        content += page.note(
            f"Too large to draw whole: it has {size}. This is what lies near {automaton.name(view.focus)}, and a "
            f"dashed state has more edges. {how}"
        )
        content += "" if view.live else page.details("As a table", table(automaton, view))
    return content + ("" if view.live else guards.key())
