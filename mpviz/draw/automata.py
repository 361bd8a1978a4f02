"""Pictures of DFAs and of strategies' machines."""

from collections.abc import Callable

from mpviz.automata.dfa import DFA
from mpviz.automata.explicit import Edges
from mpviz.automata.guards import guard_formula
from mpviz.bdd import Manager, Node
from mpviz.draw import page, theme
from mpviz.draw.layout import Graph, extent, label, new_graph, start_arrow
from mpviz.draw.markup import DOT, HTML, plural
from mpviz.errors import LimitError
from mpviz.logic.formula import conj, neg, var
from mpviz.logic.trace import Trace
from mpviz.strategies.machine import Machine
from mpviz.strategies.strategy import Strategy
from mpviz.synthesis.components import Automata

_MOST_STATES, _MOST_EDGES = 30, 90
_CUT_STATES, _CUT_EDGES = 10, 30
_MOST_DFAS = 12
_LARGEST_BUILT = 400
_MOST_MOVES = 6


def guard(manager: Manager, node: Node) -> str:
    formula = guard_formula(manager, node)
    if formula is None:
        return DOT.muted(f"a guard over {len(manager.support(node))} variables")
    return DOT.formula(formula, width=90, wrap=22)


def _shown(edges: Edges) -> tuple[int, list[tuple[int, Node, int]], str]:
    """How many states to draw, which edges, and a note if that is not all."""
    flat = [(source, node, target) for source, row in enumerate(edges) for node, target in row]
    if len(edges) <= _MOST_STATES and len(flat) <= _MOST_EDGES:
        return len(edges), flat, ""
    kept = [edge for edge in flat if max(edge[0], edge[2]) < _CUT_STATES][:_CUT_EDGES]
    states = 1 + max((max(source, target) for source, _, target in kept), default=0)
    return (
        states,
        kept,
        f"Too large to draw: this is the start of {plural(len(edges), 'state')} and {plural(len(flat), 'edge')}.",
    )


def _draw(
    graph: Graph, prefix: str, edges: Edges, style: Callable[[int], dict[str, str]], text: Callable[[Node], str]
) -> str:
    states, kept, cut = _shown(edges)
    for state in range(states):
        graph.node(f"{prefix}{state}", **{"label": str(state), "shape": "circle", "width": "0.4", **style(state)})
    start_arrow(graph, f"{prefix}0")
    widest_loop = 0.0
    for source, node, target in kept:
        graph.edge(f"{prefix}{source}", f"{prefix}{target}", label(markup := text(node)))
        widest_loop = max(widest_loop, extent(markup)[0] * (source == target))
    graph.attr(ranksep=f"{max(0.35, (widest_loop - 40) / 72):.2f}")  # Graphviz leaves no room for a loop's label
    if cut:
        graph.node(f"{prefix}cut", label(DOT.muted(f"… of {len(edges):,} states")), shape="plain")
        graph.edge(f"{prefix}{states - 1}", f"{prefix}cut", style="dotted")
    return cut


def _add_dfa(graph: Graph, dfa: DFA, prefix: str, colour: str, current: int | None = None) -> str:
    def style(state: int) -> dict[str, str]:
        look = (
            {"shape": "doublecircle", "color": colour, "width": "0.32", "penwidth": "1.4"}
            if dfa.accepting[state]
            else {}
        )
        if dfa.is_sink(state):
            look |= {"fillcolor": theme.RULE, "xlabel": label(DOT.muted("sink"))}
        return look | (
            {"fillcolor": theme.MARK_TINT, "penwidth": "3", "class": "mpviz-current"} if state == current else {}
        )

    # A sink's loop would only say ⊤.
    edges = [[] if dfa.is_sink(state) else row for state, row in enumerate(dfa.edges)]
    return _draw(graph, prefix, edges, style, lambda node: guard(dfa.manager, node))


def dfa_graph(dfa: DFA) -> Graph:
    graph = new_graph()
    _add_dfa(graph, dfa, "q", theme.INK)
    return graph


def _dfa_figure(dfa: DFA, title: str, colour: str, current: int | None = None) -> str:
    graph = new_graph()
    cut = _add_dfa(graph, dfa, "q", colour, current)
    size = plural(len(dfa), "state") + (f", now in {current}" if current is not None else "")
    return page.block(f"{title} &nbsp;{HTML.muted(size)}") + page.figure(graph) + page.note(cut)


def dfa_page(dfa: DFA) -> str:
    return _dfa_figure(dfa, HTML.formula(dfa.formula, width=200), theme.INK) + page.hints(dfa.hints)


def _small_dfas(automata: Automata) -> dict[str, DFA | None]:
    """The first few DFAs, with None for each that is too large to build just to be looked at."""
    found: dict[str, DFA | None] = {}
    for event in list(automata.problem.components)[:_MOST_DFAS]:
        try:
            found[event] = automata.build(event, _LARGEST_BUILT)
        except LimitError:
            found[event] = None
    return found


def automata_graph(automata: Automata) -> Graph:
    graph, legend = new_graph(), automata.problem.signature.legend
    for number, (event, dfa) in reversed(list(enumerate(_small_dfas(automata).items()))):
        with graph.subgraph(name=f"cluster{number}") as cluster:
            title = f"{DOT.name(event, legend)}  {DOT.formula(automata.problem.components[event], width=70)}"
            cluster.attr(label=label(title), color=theme.RULE, style="rounded", labeljust="l")
            if dfa is None:
                cluster.node(f"large{number}", label(DOT.muted("too large to draw")), shape="plain")
            else:
                _add_dfa(cluster, dfa, f"d{number}q", theme.event_colour(legend[event].shade))
    if len(automata) > _MOST_DFAS:
        graph.attr(label=label(DOT.muted(f"The first {_MOST_DFAS} of {len(automata)} DFAs")))
    return graph


def automata_page(automata: Automata, trace: Trace | None = None) -> str:
    """With a trace, the state that it leads to is marked in each DFA."""
    legend, figures = automata.problem.signature.legend, []
    for event, dfa in _small_dfas(automata).items():
        title = f"{HTML.name(event, legend)} &nbsp;{HTML.formula(automata.problem.components[event], width=70)}"
        if dfa is None:
            figures.append(page.block(title) + page.note("Too large to draw. The solvers never list its states."))
        else:
            current = None if trace is None else [*dfa.run(trace)][-1]
            figures.append(_dfa_figure(dfa, title, theme.event_colour(legend[event].shade), current))
    more = f" These are the first {_MOST_DFAS} of {len(automata)}." * (len(automata) > _MOST_DFAS)
    return page.side_by_side(*figures) + page.note(
        f"An event holds in its DFA's double circles. A sink is never left.{more}"
    )


def machine_graph(machine: Machine) -> Graph:
    def text(node: Node) -> str:
        lines: list[str] = []
        for seen, raised in machine.moves(node):
            if len(lines) == _MOST_MOVES:
                return DOT.line_break.join([*lines, DOT.muted("…")])
            many = len(machine.mine) > _MOST_MOVES
            move = conj(var(n) if n in raised else neg(var(n)) for n in machine.mine if n in raised or not many)
            answer = DOT.formula(move, width=60) + DOT.text(" only") * many if raised or not many else "none"
            lines.append(f"{guard(machine.manager, seen)}  /  <b>{answer}</b>")
        return DOT.line_break.join(lines)

    graph = new_graph()
    _draw(graph, "m", machine.edges, lambda _: {}, text)
    return graph


def machine_page(machine: Machine) -> str:
    caption = f"{plural(len(machine), 'state')}. An edge is one round: what the opponent does / what the strategy does."
    return page.figure(machine_graph(machine)) + page.note(f"{caption} {_shown(machine.edges)[2]}".strip())


def strategy_page(strategy: Strategy) -> str:
    what = "Controller" if strategy.player == "system" else "Counter-strategy of the environment"
    turn = "moves first in each round" if strategy.moves_first else "answers in each round"
    title = page.block(f"<b>{what}</b> &nbsp;{HTML.muted(turn)}")
    try:
        return title + machine_page(strategy.machine_within(_LARGEST_BUILT))
    except LimitError:
        circuit = strategy.circuit
        size = f"{plural(len(circuit.latches), 'latch', 'latches')} and {plural(len(circuit.gates), 'gate')}"
        return title + page.note(
            f"Too many states to draw. It is a circuit of {size}: use run(), to_aiger() or to_python()."
        )
