"""Pictures of DFAs."""

from collections import Counter
from collections.abc import Iterable, Sequence

from mpviz.analysis.components import Automata
from mpviz.automata.dfa import DFA
from mpviz.bdd import Node
from mpviz.draw import diagrams, explorer, page, theme
from mpviz.draw.explorer import Automaton, Label, View
from mpviz.draw.guards import Guards
from mpviz.draw.layout import Graph, label, new_graph, require_drawable
from mpviz.draw.markup import HTML, WHOLE, Markup, plural
from mpviz.errors import LimitError
from mpviz.logic.formula import variables
from mpviz.logic.trace import Trace

AT_ONCE = 8
_MOST_IN_A_CELL = 72
_LARGEST_BUILT = 400
KEY = "An event holds in its DFA's double circles. A sink is never left."


def _aliases(dfa: DFA) -> dict[str, str]:
    """The variable `up.owed`, which is the part's copy of a pattern's, is `owed` where that is no other's name."""
    encoding = dfa.encoding
    read = encoding.shown(variables(dfa.formula)) if encoding.auxiliary else []
    own = {name: name.rpartition(".")[2] for name in read if name in encoding.auxiliary}
    uses = Counter([*encoding.names, *own.values()])
    return {name: short for name, short in own.items() if uses[short] == 1}


class _Drawn(Automaton):
    def __init__(self, dfa: DFA, colour: str = theme.INK, current: int | None = None) -> None:
        self.manager, self.encoding, self.size = dfa.manager, dfa.encoding, len(dfa)
        self._dfa, self._colour, self._current = dfa, colour, current
        self._aliases = _aliases(dfa)

    def edge(self, markup: Markup, guards: Guards, guard: Node) -> Label:
        return Label(guards.label(guard, self._aliases), [guard])

    def row(self, state: int) -> Sequence[tuple[Node, int]]:
        return [] if self._dfa.is_sink(state) else self._dfa.edges[state]  # a sink's loop would only say ⊤

    def look(self, markup: Markup, state: int) -> dict[str, str]:
        look = {"label": str(state), "shape": "circle", "width": "0.4"}
        if self._dfa.accepting[state]:
            look |= {"shape": "doublecircle", "color": self._colour, "width": "0.32", "penwidth": "1.4"}
        if self._dfa.is_sink(state):
            look |= {"fillcolor": theme.RULE, "xlabel": label(markup.muted("sink"))}
        if state == self._current:
            look |= {"fillcolor": theme.MARK_TINT, "penwidth": "3", "class": "mpviz-current"}
        return look

    def name(self, state: int) -> str:
        marks = [
            word for word, has in (("accepting", self._dfa.accepting[state]), ("sink", self._dfa.is_sink(state))) if has
        ]
        return f"{state} ({' '.join(marks)})" if marks else str(state)


def dfa_graph(dfa: DFA) -> Graph:
    return explorer.whole_graph(_Drawn(dfa), "this DFA")


def _figure(dfa: DFA, title: str, colour: str, view: View, current: int | None = None) -> str:
    size = plural(len(dfa), "state") + (f", now in {current}" if current is not None else "")
    return page.block(f"{title} &nbsp;{HTML.muted(size)}") + explorer.figure(_Drawn(dfa, colour, current), view)


def dfa_page(dfa: DFA) -> str:
    return _figure(dfa, HTML.formula(dfa.formula, width=200), theme.INK, View()) + page.hints(dfa.hints)


def automata_graph(automata: Automata) -> Graph:
    graph, legend, size = new_graph(), automata.problem.legend, 0
    for number, (event, component) in reversed(list(enumerate(automata.problem.components.items()))):
        drawn = _Drawn(automata.build(event), theme.event_colour(legend[event].shade))
        require_drawable(size := size + explorer.picture_size(drawn), "these DFAs")
        with graph.subgraph(name=f"cluster{number}") as cluster:
            title = f"{WHOLE.name(event, legend)}  {WHOLE.formula(component, wrap=70)}"
            cluster.attr(label=label(title), color=theme.RULE, style="rounded", labeljust="l")
            guards = Guards(WHOLE, drawn.manager, drawn.encoding)
            diagrams.add(cluster, explorer.diagram(drawn, guards, WHOLE), f"d{number}q")
    return graph


def component_figure(automata: Automata, event: str, view: View, trace: Trace | None = None, width: int = 50) -> str:
    """With a trace, the state that it leads to is marked."""
    entry = automata.problem.legend[event]
    formula = entry.said or automata.problem.components[event]
    title = f"{HTML.name(event, automata.problem.legend)} &nbsp;{HTML.formula(formula, width=width)}"
    try:
        dfa = automata.build(event, _LARGEST_BUILT)
    except LimitError:
        return page.block(title) + page.note("Too large to draw. The solvers never list its states.")
    current = None if trace is None else [*dfa.run(trace)][-1]
    return _figure(dfa, title, theme.event_colour(entry.shade), view._replace(focus=current or view.focus), current)


def figures(automata: Automata, events: Iterable[str], trace: Trace | None = None) -> str:
    return page.side_by_side(*(component_figure(automata, event, View(), trace) for event in events))


def stated(automata: Automata) -> list[str]:
    """The events, less those that only keep auxiliary variables."""
    return [name for name in automata.problem.components if not automata.problem.legend[name].auxiliary]


def automata_page(automata: Automata) -> str:
    events = stated(automata)
    content = figures(automata, events[:AT_ONCE])
    for start in range(AT_ONCE, min(len(events), _MOST_IN_A_CELL), AT_ONCE):
        more = events[start : start + AT_ONCE]
        content += page.details(f"The DFAs from {more[0]} to {more[-1]}", figures(automata, more))
    rest = (
        f" These are the first {_MOST_IN_A_CELL} of {len(events)}; index by name for others."
        if events[_MOST_IN_A_CELL:]
        else ""
    )
    return content + page.note(KEY + rest) + page.hints(automata.hints)
