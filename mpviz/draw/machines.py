"""Pictures of strategies. What is played first in a round is written first."""

from collections.abc import Sequence
from itertools import islice

from mpviz.automata.symbolic import Bits
from mpviz.automata.wording import guard_formula
from mpviz.bdd import Manager, Node
from mpviz.budget import limits
from mpviz.draw import explorer, page
from mpviz.draw.explorer import MOST_LISTED, Automaton, Label, View
from mpviz.draw.guards import Guards, set_in
from mpviz.draw.layout import Graph, label, require_drawable
from mpviz.draw.markup import HTML, Markup, plural
from mpviz.errors import LimitError
from mpviz.logic.formula import conj
from mpviz.strategies.machine import Machine, rounds
from mpviz.strategies.strategy import Strategy

_LARGEST_BUILT = 400
_MOST_MOVES = 4
_FEW_VARIABLES = 3
_SHORT_RULE = 60  # characters


class _Drawn(Automaton):
    """A strategy that moves first has its move in the state. One that answers has it on the edge, after a slash."""

    def __init__(self, machine: Machine) -> None:
        self.manager, self.size, self._machine = machine.manager, len(machine), machine
        self.encoding = machine.encoding
        self.columns = (
            ("state, and its move", "the opponent", "next")
            if machine.moves_first
            else ("state", "the opponent / the answer", "next")
        )

    def row(self, state: int) -> Sequence[tuple[Node, int]]:
        return self._machine.edges[state]

    def _move(self, markup: Markup, raised: Bits) -> str:
        literals = self.encoding.literals(raised, self._machine.mine)
        if 0 < len(literals) <= _FEW_VARIABLES:
            return f"<b>{markup.formula(conj(literals))}</b>"
        names = set_in(markup, literals)
        return f"<b>{markup.listing(names, 8, None if markup is HTML else 3)}</b>" if names else markup.muted("none")

    def _first_move(self, markup: Markup, state: int) -> str:
        return self._move(markup, next(self._machine.moves(self.row(state)[0][0]))[1])

    def look(self, markup: Markup, state: int) -> dict[str, str]:
        if not self._machine.moves_first:
            return {"label": self.name(state), "shape": "circle", "width": "0.4"}
        text = markup.muted(self.name(state)) + markup.line_break + self._first_move(markup, state)
        return {"label": label(text), "shape": "box", "style": "filled,rounded", "margin": "0.12,0.05", "width": "0.5"}

    def describe(self, state: int) -> str:
        return self._first_move(HTML, state) if self._machine.moves_first else ""

    def edge(self, markup: Markup, guards: Guards, guard: Node) -> Label:
        most = limits.picture_size if not markup.cuts else _MOST_MOVES * (3 if markup is HTML else 1)
        moves = list(islice(self._machine.moves(guard), most + 1 if markup.cuts or self.encoding.owners else None))
        if self._machine.moves_first:
            return Label(guards.label(moves[0][0]), [moves[0][0]])
        is_boolean, more = self.encoding.owners.keys().isdisjoint(self._machine.mine), []
        if len(moves) > _MOST_MOVES and markup.cuts and is_boolean:
            return self._by_variable(markup, guards, guard)
        if len(moves) > _MOST_MOVES and not is_boolean:
            whole = guard_formula(self.manager, guard, self.encoding)
            if whole and len(str(whole)) <= _SHORT_RULE:  # as s = a + b
                return Label(guards.label(guard), [guard])
            if len(moves) > most:
                require_drawable(0 if markup.cuts else len(moves), "this machine")
                moves, more = moves[:most], [markup.muted("… and more answers")]
        lines = [*(f"{guards.label(seen)}  /  {self._move(markup, raised)}" for seen, raised in moves), *more]
        return Label(markup.line_break.join(lines), [seen for seen, _ in moves])

    def _by_variable(self, markup: Markup, guards: Guards, guard: Node) -> Label:
        """Where the answers are many, each variable's rule is shorter than a list of them."""
        manager, mine = self.manager, self._machine.mine
        cube = manager.all(map(manager.var, mine))
        seen = manager.exists(cube, guard)
        rules = {name: manager.restrict(manager.exists(cube, guard & manager.var(name)), seen) for name in mine}
        raised = [name for name in mine if rules[name] != manager.false]
        lines = [f"<b>{markup.name(name)}</b> = {guards.label(rules[name])}" for name in raised[: 2 * _MOST_MOVES]]
        more = [markup.muted(f"… {len(raised) - len(lines)} more")] if raised[len(lines) :] else []
        return Label(markup.line_break.join([f"{guards.label(seen)}  /", *lines, *more]), [seen, *rules.values()])


class _Unlisted(_Drawn):
    """The states of a circuit, found as they are visited. A state's number is its latches, read in binary."""

    def __init__(self, strategy: Strategy) -> None:
        self._circuit = strategy.circuit
        manager = Manager(self._circuit.letters(strategy.formula))
        super().__init__(Machine(strategy.mine, strategy.theirs, [], manager, strategy.moves_first, strategy.encoding))
        self.size, self._rows = None, dict[int, list[tuple[Node, int]]]()

    def row(self, state: int) -> Sequence[tuple[Node, int]]:
        if state not in self._rows:
            places = {latch: place for place, latch in enumerate(self._circuit.latch_names)}
            found = rounds(
                self._circuit, self.manager, frozenset(latch for latch, i in places.items() if state >> i & 1)
            )
            self._rows[state] = [
                (guard, sum(1 << places[latch] for latch in to)) for guard, to in islice(found, MOST_LISTED + 1)
            ]
        return self._rows[state]

    def name(self, state: int) -> str:
        digits = f"{state:x}"
        return digits if len(digits) <= 6 else f"{digits[:3]}…{digits[-3:]}"


def machine_graph(machine: Machine) -> Graph:
    return explorer.whole_graph(_Drawn(machine), "this machine")


def _key(moves_first: bool, variables: int) -> str:
    how = (
        "In a round the strategy first does what its state says. The opponent's move then picks the edge."
        if moves_first
        else "An edge is one round: what the opponent does / what the strategy answers."
    )
    return how + (" Only the variables that it sets to true are named." if variables > _FEW_VARIABLES else "")


def machine_page(machine: Machine) -> str:
    key = f"{plural(len(machine), 'state')}. {_key(machine.moves_first, len(machine.encoding.shown(machine.mine)))}"
    return explorer.figure(_Drawn(machine), View()) + page.note(key)


def drawn(strategy: Strategy) -> Automaton:
    try:
        return _Drawn(strategy.machine_within(_LARGEST_BUILT))
    except LimitError:
        return _Unlisted(strategy)


def strategy_page(strategy: Strategy, automaton: Automaton | None = None, view: View = View()) -> str:  # noqa: B008
    automaton, circuit = automaton or drawn(strategy), strategy.circuit
    what = "Controller" if strategy.player == "system" else "Counter-strategy of the environment"
    facts = "moves first in each round" if strategy.moves_first else "answers in each round"
    if automaton.size is None:
        facts += f"; a circuit of {plural(len(circuit.latches), 'latch', 'latches')}, whose values name its states"
    else:
        facts += f"; {plural(automaton.size, 'state')}"
    title = page.block(f"<b>{what}</b> &nbsp;{HTML.muted(facts)}")
    return (
        title
        + explorer.figure(automaton, view)
        + page.note(_key(strategy.moves_first, len(strategy.encoding.shown(strategy.mine))))
    )
