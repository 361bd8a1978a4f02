"""An automaton as it is to be drawn: states, labelled edges, and letters that stand for long labels."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from mpviz.bdd import Node
from mpviz.draw import theme
from mpviz.draw.layout import Graph, extent, label, start_arrow
from mpviz.draw.markup import DOT, HTML, Markup

TURNS = 2  # edges within a column that a chain has where it is wrapped
_LETTERS = "αβγδεζηθκλξπρστχω"


@dataclass(frozen=True)
class Wording:
    """A label. Two that are cut short may read alike, so their `guards` tell them apart."""

    text: str
    guards: tuple[Node, ...] = ()
    look: Mapping[str, str] = field(default_factory=dict, compare=False)
    in_key: Callable[[], str] = field(default=str, compare=False)  # its HTML, which is seldom needed


class Edge(NamedTuple):
    source: int
    target: int
    label: Wording


class Diagram(NamedTuple):
    """The attributes of each state, of which the first is where reading starts, and the edges."""

    states: Mapping[int, Mapping[str, str]]
    edges: Sequence[Edge]
    has_start: bool = True  # in state 0
    gathered: Sequence[tuple[str, int, Wording]] = ()  # the names of some states, and the edge that they all have
    letters: Mapping[Wording, str] = {}  # for the labels that are left to a key

    def with_letters(self, wordings: Iterable[Wording]) -> "Diagram":
        return self._replace(letters={wording: _letter(number) for number, wording in enumerate(wordings)})

    def text(self, wording: Wording) -> str:
        return _coloured(DOT, self.letters[wording]) if wording in self.letters else wording.text

    def html(self, wording: Wording) -> str:
        return _coloured(HTML, self.letters[wording]) if wording in self.letters else wording.in_key()

    def key(self) -> list[tuple[str, str]]:
        return [(self.html(wording), wording.in_key()) for wording in self.letters]


def add(graph: Graph, diagram: Diagram, prefix: str = "q", columns: Mapping[int, int] | None = None) -> None:
    """With `columns`, each state stands in its own."""
    places = {f"{prefix}{state}": column for state, column in (columns or {}).items()}
    edges = [(f"{prefix}{source}", f"{prefix}{target}", wording, "") for source, target, wording in diagram.edges]
    for state, look in diagram.states.items():
        graph.node(f"{prefix}{state}", **look)
    if diagram.has_start and 0 in diagram.states:
        start_arrow(graph, f"{prefix}0")
    for number, (sources, target, wording) in enumerate(diagram.gathered):
        graph.node(
            name := f"{prefix}all{number}", label(DOT.muted(sources)), shape="none", height="0", margin="0.06,0.02"
        )
        edges.append((name, f"{prefix}{target}", wording, "dashed"))
        if columns:
            places[name] = abs(columns[target] - 1)
    for column in sorted(set(places.values())):
        with graph.subgraph(graph_attr={"rank": "same"}) as together:
            for name in (name for name in places if places[name] == column):
                together.node(name)
    widest_loop = 0.0
    for tail, head, wording, style in edges:
        text = diagram.text(wording)
        look = {"label": label(text), **wording.look, **({"style": style} if style else {})}
        if tail == head:
            widest_loop = max(widest_loop, extent(text)[0])
        elif places and places[tail] > places[head]:
            tail, head, look = head, tail, look | {"dir": "back", "arrowtail": "vee"}
        elif columns and places[tail] == places[head] and len(within_columns(diagram, columns)) <= TURNS:
            look |= {"xlabel": look.pop("label"), "minlen": "2"}  # a label would be struck through
        graph.edge(tail, head, **look)
    if graph.graph_attr.get("rankdir") != "TB":  # Graphviz leaves no room for a loop's label
        usual = float(graph.graph_attr.get("ranksep", 0))
        graph.attr(ranksep=f"{min(1.2, max(usual, (widest_loop - 40) / 72)):.2f}")


def within_columns(diagram: Diagram, columns: Mapping[int, int]) -> list[Edge]:
    return [
        edge for edge in diagram.edges if edge.source != edge.target and columns[edge.source] == columns[edge.target]
    ]


def _letter(number: int) -> str:
    turns, place = divmod(number, len(_LETTERS))
    return f"{_LETTERS[place]}{turns + 1 if turns else ''}"


def _coloured(markup: Markup, letter: str) -> str:
    return markup.coloured(f"<b>{letter}</b>", theme.WIN)
