"""Pictures of a solver at work: one frame of a recording, painted on the arena."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from mpviz.analysis.positions import Listing, Position, Positions
from mpviz.analysis.recording import MOST_FRAMES, Frame, Recording
from mpviz.automata.symbolic import Bits
from mpviz.bdd import Node
from mpviz.draw import fitting, games, page, theme
from mpviz.draw.controls import chip
from mpviz.draw.dags import memory
from mpviz.draw.diagrams import Diagram, Edge, Wording
from mpviz.draw.equations import equation_row
from mpviz.draw.guards import Guards
from mpviz.draw.layout import label, pick, size
from mpviz.draw.markup import DOT, HTML, Cell, Markup, Row, number, plural
from mpviz.draw.membership import Membership
from mpviz.draw.naming import Naming
from mpviz.draw.trees import tree_graph
from mpviz.logic.values.encoding import Encoding
from mpviz.objectives.equations import Equation
from mpviz.objectives.folding import FoldedTree
from mpviz.synthesis.game import Game

_MOST_STATES, _MOST_EDGES = 14, 26
_MOST_NAMED, _MOST_READ = 8, 6
_WON, _LOST = -1, -2
_EXITS = {_WON: "✓ won", _LOST: "✗ lost"}
_ROOM = 440, 330  # points, beside the equation
_NARROW_TREE = 240  # points, below the equation

Look = Callable[[Position], tuple[str, dict[str, str]]]  # a state's mark and attributes


class Painting(NamedTuple):
    """A set of states within a subgame, and what it was before."""

    name: str
    domain: Node
    states: Node
    before: Node


class Scene:
    """Draws the frames of one recording."""

    def __init__(self, recording: Recording) -> None:
        self.recording, self._game = recording, recording.game
        self._encoding = Encoding() if isinstance(subject := recording.subject, Game) else subject.model.encoding
        self._positions, self._system = Positions(recording), recording.game.arena.system
        self._naming = Naming(self._game.dag.objective)
        self._membership = Membership(recording, self._positions, self._encoding, partial(self._events, HTML))

    def page(self, index: int, clicked: str | None) -> str:
        """`clicked` is the key of a state."""
        recording, true = self.recording, self._system.manager.true
        state = None if clicked is None else self._positions.state(clicked)
        if index >= len(recording.frames):
            return self._result(Painting("The system's winning region", true, recording.won, recording.won))
        frame = recording.frames[index]
        chapter = recording.chapters[frame.subgame]
        equation = chapter.system.equations[frame.vertex - 1]
        before = recording.value_before(index, frame.vertex) if frame.iteration else None
        painting = Painting(
            HTML.variable(frame.vertex), self._game.domain(frame.subgame), frame.states, before or frame.states
        )
        values = {v: recording.value_before(index, v) for v in self._reads(equation)} if frame.iteration else {}
        read = {vertex: value for vertex, value in values.items() if value is not None}
        graph = tree_graph(FoldedTree(chapter.system.tree), frame.vertex, shapes=False)
        tree, is_narrow = page.figure(graph), size(graph)[0] <= _NARROW_TREE
        solving = HTML.table([equation_row(HTML, chapter.system, equation, self._naming)])
        why = page.note("Click a state to see why it is in or out.")
        if state is not None and self._system.contains(painting.domain, state):
            why = page.banner("problem", self._membership.why(frame, equation, read, state))
        return (
            page.banner("plain", self._where(frame) + "<br>" + self._what(frame, equation, painting))
            + page.beside(
                solving + self._values(read, frame.vertex, painting.domain) + why + tree * is_narrow,
                self._arena(painting, state),
            )
            + tree * (not is_narrow)
        )

    def _result(self, painting: Painting) -> str:
        recording = self.recording
        words = "<b>Solved.</b> " + self._size(painting.name, painting.states, painting.domain) + "."
        if not recording.complete:
            words += f" Only the first {MOST_FRAMES:,} steps were kept."
        elif not recording.frames:
            words += " Every subgame that plays reach is settled by its objective alone."
        return page.banner("plain", words) + self._arena(painting, None, result=True)

    @staticmethod
    def _reads(equation: Equation) -> Sequence[int]:
        return equation.children or [term.variable for term in equation.terms]

    def _where(self, frame: Frame) -> str:
        dag, alike = self._game.dag, self.recording.chapters[frame.subgame].alike
        objective = dag.subgame(frame.subgame).objective
        where = f"Subgame {memory(HTML, dag, frame.subgame)}" if dag.local else "Objective"
        where += HTML.muted(f" (and {number(alike - 1)} more with this objective)") if alike > 1 else ""
        return f"{where}: {HTML.objective(objective.formula, objective.legend, 160)}"

    def _what(self, frame: Frame, equation: Equation, painting: Painting) -> str:
        if frame.iteration == 0:
            start = "full, as a greatest" if equation.greatest else "empty, as a least"
            return f"{painting.name} starts {start} fixpoint."
        if frame.stable:
            return f"Iteration {frame.iteration} of {painting.name}: no change, so this is its fixpoint."
        changed = ~painting.states.equiv(painting.before)
        if self.recording.count(changed) == 0:
            return f"Iteration {frame.iteration} of {painting.name}: only states that no play reaches change."
        verb = "loses" if equation.greatest else "gains"
        return f"Iteration {frame.iteration} of {painting.name}: it {verb} {self._members(changed, painting.domain)}."

    def _count(self, states: Node) -> int:
        listing = self._positions.listing
        return len(self._positions.some_of(states, len(listing.positions))) if listing else self.recording.count(states)

    def _size(self, name: str, states: Node, domain: Node) -> str:
        return f"{name} has <b>{number(self._count(states & domain))}</b> of {plural(self._count(domain), 'state')}"

    def _members(self, states: Node, domain: Node) -> str:
        count = self._count(states & domain)
        if count == 0 or (count == self._count(domain) and count > 2):
            return f"all {number(count)} states" if count else "no state"
        if count > _MOST_NAMED or not self._positions.listing:
            return plural(count, "state")
        return " ".join(self._chip(position) for position in self._positions.some_of(states & domain, count))

    def _chip(self, position: Position) -> str:
        return chip(
            f"state {self._positions.key(position.state)}", HTML.name(position.name), False, "Why is it in or out?"
        )

    def _values(self, read: dict[int, Node], own: int, domain: Node) -> str:
        rows: list[Row] = [
            [HTML.variable(v), f"{'had, before this iteration,' if v == own else 'has'} {self._members(value, domain)}"]
            for v, value in list(read.items())[:_MOST_READ]
        ]
        more = page.note(f"… and {len(read) - _MOST_READ} more" if len(read) > _MOST_READ else "")
        return HTML.table(rows) + more if rows else ""

    def _events(self, markup: Markup, position: Position) -> str:
        return self._naming.listing(markup, position.colours & ~self._game.dag.local, 6, None if markup is HTML else 2)

    def _arena(self, painting: Painting, clicked: Bits | None, result: bool = False) -> str:
        listing, contains = self._positions.listing, self._system.contains
        if self._count(painting.domain) == 0:
            return page.note("No play reaches this subgame.")
        title = "" if result else page.block(self._size(f"Now {painting.name}", painting.states, painting.domain) + ".")
        if not listing:
            return title + self._table(painting)

        def look(position: Position) -> tuple[str, dict[str, str]]:
            inside, was = contains(painting.states, position.state), contains(painting.before, position.state)
            painted = theme.WON if inside else theme.LOST if result else {}
            if position.state == clicked:
                painted = painted | {"penwidth": "3.5", "color": theme.MARK}
            mark = "" if inside == was else f" <b>{'+' if inside else '−'}</b>"
            return mark, painted | {"class": pick(f"state {self._positions.key(position.state)}")}

        own = [n for n, position in enumerate(listing.positions) if contains(painting.domain, position.state)]
        if isinstance(game := self.recording.subject, Game) and (paint := self._paint(game, listing, own, look)):
            picture = page.figure(games.game_graph(game.graph, game.objective, markup=DOT, paint=paint))
            key = "The system moves at circles." + " Dashed edges leave the subgame." * bool(paint.edges)
        else:
            edges = self._edges(listing, own)
            if len(own) > _MOST_STATES or len(edges) > _MOST_EDGES:
                return title + self._table(painting)
            picture = self._product(listing, own, edges, look)
            key = "A state shows the state of each DFA, and its events."
            if not listing.manager:
                key = "The system moves at round nodes. A node is here once for each set of local events."
        key += "" if result else " Blue ones are in the set; + has just come, and − just gone."
        return title + picture + page.note(key)

    def _paint(self, game: Game, listing: Listing, own: list[int], look: Look) -> games.Paint | None:
        """A subgame on the game's own picture, unless it has some node twice."""
        node_of = [self.recording.board.system.node(position.state) for position in listing.positions]
        if len({node_of[index] for index in own}) < len(own) or not games.is_drawn_whole(game.graph):
            return None
        absent = {"style": "dotted", "color": theme.MUTED, "fontcolor": theme.MUTED}
        nodes = dict.fromkeys(range(len(game.graph.names)), ("", absent))
        nodes |= {node_of[index]: look(listing.positions[index]) for index in own}
        edges = {
            (node, target): {"style": "dotted"}
            for node, targets in enumerate(game.graph.successors)
            for target in targets
            if nodes[node][1] is absent
        }
        for index in own:
            for _, target in listing.edges[index]:
                if target not in own:
                    end = _EXITS[self._exit(listing.positions[target])]
                    edges[node_of[index], node_of[target]] = {"style": "dashed", "xlabel": end}
        return games.Paint(nodes, edges)

    def _product(self, listing: Listing, own: list[int], edges: dict[tuple[int, int], Node], look: Look) -> str:
        states, names = {}, {index: listing.positions[index].name for index in own}
        for index in own:
            mark, painted = look(position := listing.positions[index])
            text = DOT.name(position.name) + mark + DOT.line_break + self._events(DOT, position)
            shape = "box" if position.environment else "ellipse"
            states[index] = {"label": label(text), "margin": "0.04", "shape": shape, **painted}
        states |= {
            end: {"label": text, "shape": "plain"} for end, text in _EXITS.items() if any(to == end for _, to in edges)
        }

        def worded(letters: Node, leaves: bool) -> Wording:
            style = {"style": "dashed" if leaves else "solid"}
            if listing.manager is None:
                return Wording("", (), style)
            guards, in_key = (Guards(markup, listing.manager, self._encoding) for markup in (DOT, HTML))
            return Wording(
                guards.label(letters), (letters,), style | guards.tooltip(letters), lambda: in_key.label(letters)
            )

        drawn = [Edge(source, to, worded(letters, to in _EXITS)) for (source, to), letters in edges.items()]
        diagram = Diagram(states, drawn, has_start=listing.manager is not None)
        return fitting.figure(
            diagram, {n: f"({name})" for n, name in names.items()}, listing.manager is not None, room=_ROOM
        )

    def _exit(self, position: Position) -> int:
        return _WON if self._system.contains(self.recording.won, position.state) else _LOST

    def _edges(self, listing: Listing, own: list[int]) -> dict[tuple[int, int], Node]:
        """The edges out of a subgame's states. Those that leave it end in one of the exits."""
        edges: dict[tuple[int, int], Node] = {}
        for source in own:
            for letters, target in listing.edges[source]:
                key = source, target if target in own else self._exit(listing.positions[target])
                edges[key] = edges[key] | letters if key in edges else letters
        return edges

    def _table(self, painting: Painting) -> str:
        """Where the arena is too large to draw: a few states of each kind."""
        now, was = painting.states & painting.domain, painting.before & painting.domain
        kinds = {
            "+ just came": (now & ~was, theme.WIN_TINT),
            "− just went": (was & ~now, theme.MARK_TINT),
            "in": (now & was, theme.WIN_TINT),
            "out": (painting.domain & ~now & ~was, None),
        }
        rows: list[Row] = []
        for kind, (states, tint) in kinds.items():
            if some := self._positions.some_of(states, 3):
                rows.append([Cell(f"{kind}: <b>{number(self._count(states))}</b>", tint, span=2)])
                rows += [[self._chip(position), self._events(HTML, position)] for position in some]
        note = "Too many states to draw. These are some of each kind, with their events."
        if self.recording.reachable is None:
            note += " They and the counts include states that no play reaches."
        return HTML.table(rows) + page.note(note)
