"""Pictures of strategies. What is played first in a round is written first."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from itertools import islice

from mpviz.automata.explicit import TooLarge
from mpviz.automata.symbolic import Bits
from mpviz.automata.wording import guard_formula, simplest
from mpviz.bdd import Manager, Node
from mpviz.budget import limits
from mpviz.draw import explorer, page, theme
from mpviz.draw.explorer import Automaton, Label, View
from mpviz.draw.guards import Guards, set_in
from mpviz.draw.layout import Graph, label, require_drawable
from mpviz.draw.markup import HTML, Markup, plural
from mpviz.errors import LimitError
from mpviz.logic.formula import conj
from mpviz.strategies.machine import Machine, round_of
from mpviz.strategies.outline import Outline
from mpviz.strategies.strategy import Strategy

_LARGEST_BUILT = 400
_MOST_MOVES = 4
_FEW_VARIABLES = 3
_MOST_FACTS, _WIDEST_FACT = 3, 30
_SHORT_RULE = 60  # characters


class DrawnMachine(Automaton):
    """A strategy that moves first has its move in the state. One that answers has it on the edge, after a slash."""

    def __init__(self, machine: Machine, outline: Outline | None = None) -> None:
        """An `outline` of a circuit stands in for the edges of a machine that is too large to list."""
        self.outline, self.total = outline or machine.outline, None if outline else len(machine)
        self.manager, self.size, self._machine = machine.manager, self.outline.size, machine
        self.encoding, self._kept = machine.encoding, dict[Node, Node]()
        self._mine = machine.encoding.visible(machine.mine)
        self.answers = not machine.moves_first
        self.columns = (
            ("state, and its move", "the opponent", "next")
            if machine.moves_first
            else ("state", "the opponent / the answer", "next")
        )

    def row(self, state: int) -> Sequence[tuple[Node, int]]:
        row = self.outline.row(state)
        for guard, _ in row:
            self._kept[guard] = self._kept.get(guard, self.manager.false) | self.outline.kept(state)
        return row

    def name(self, state: int) -> str:
        return str(state if self.total is None else self.outline.key(state))

    def _note(self, markup: Markup, state: int) -> list[str]:
        width, most = (_WIDEST_FACT, _MOST_FACTS) if markup is not HTML else (2 * _WIDEST_FACT, 2 * _MOST_FACTS)
        lines = self.outline.note(state).lines(lambda f: markup.formula(f, width=width), markup.name, most)
        return [markup.coloured(line, theme.MUTED) for line in lines]

    def _move(self, markup: Markup, raised: Bits) -> str:
        literals = self.encoding.literals(raised, self._mine)
        if 0 < len(literals) <= _FEW_VARIABLES:
            return f"<b>{markup.formula(conj(literals))}</b>"
        names = set_in(markup, literals)
        return f"<b>{markup.listing(names, 8, None if markup is HTML else 3)}</b>" if names else markup.muted("none")

    def _first_move(self, markup: Markup, state: int) -> str:
        return self._move(markup, next(self._machine.moves(self.outline.move(state)))[1])

    def look(self, markup: Markup, state: int) -> dict[str, str]:
        lines = [self._first_move(markup, state)] if self._machine.moves_first else []
        if not (lines := lines + self._note(markup, state)):
            return {"label": self.name(state), "shape": "circle", "width": "0.4"}
        text = markup.line_break.join([markup.muted(self.name(state)), *lines])
        return {"label": label(text), "shape": "box", "style": "filled,rounded", "margin": "0.12,0.05", "width": "0.5"}

    def describe(self, state: int) -> str:
        move = self._first_move(HTML, state) if self._machine.moves_first else ""
        return move + page.block(HTML.line_break.join(self._note(HTML, state)), "")

    def edge(self, markup: Markup, guards: Guards, guard: Node) -> Label:
        kept, guard = self._kept[guard], self._machine.visible(guard)
        most = limits.picture_size if not markup.cuts else _MOST_MOVES * (3 if markup is HTML else 1)
        moves = list(islice(self._machine.moves(guard), most + 1 if markup.cuts or self.encoding.owners else None))
        # The opponent's move need not say that it is none of those that are left out.
        moves = [(simplest(self.manager, seen, kept, self.encoding), raised) for seen, raised in moves]
        if self._machine.moves_first:
            return Label(guards.label(moves[0][0]), [moves[0][0]])
        is_boolean, more = self.encoding.owners.keys().isdisjoint(self._mine), []
        if len(moves) > _MOST_MOVES and markup.cuts and is_boolean:
            return self._by_variable(markup, guards, guard, kept)
        if len(moves) > _MOST_MOVES and not is_boolean:
            whole = guard_formula(self.manager, guard, self.encoding)
            if whole and len(str(whole)) <= _SHORT_RULE:  # as s = a + b
                return Label(guards.label(guard), [guard])
            if len(moves) > most:
                require_drawable(0 if markup.cuts else len(moves), "this machine")
                moves, more = moves[:most], [markup.muted("… and more answers")]
        lines = [*(f"{guards.label(seen)}  /  {self._move(markup, raised)}" for seen, raised in moves), *more]
        return Label(markup.line_break.join(lines), [seen for seen, _ in moves])

    def _by_variable(self, markup: Markup, guards: Guards, guard: Node, kept: Node) -> Label:
        """Where the answers are many, each variable's rule is shorter than a list of them."""
        manager, mine = self.manager, self._mine
        cube = manager.all(map(manager.var, mine))
        seen = manager.exists(cube, guard)
        when = simplest(manager, seen, kept, self.encoding)
        rules = {name: manager.restrict(manager.exists(cube, guard & manager.var(name)), seen) for name in mine}
        raised = [name for name in mine if rules[name] != manager.false]
        lines = [f"<b>{markup.name(name)}</b> = {guards.label(rules[name])}" for name in raised[: 2 * _MOST_MOVES]]
        more = [markup.muted(f"… {len(raised) - len(lines)} more")] if raised[len(lines) :] else []
        return Label(markup.line_break.join([f"{guards.label(when)}  /", *lines, *more]), [when, *rules.values()])


def machine_graph(machine: Machine) -> Graph:
    return explorer.whole_graph(DrawnMachine(machine), "this machine")


def _key(moves_first: bool, variables: int) -> str:
    how = (
        "In a round the strategy first does what its state says. The opponent's move then picks the edge."
        if moves_first
        else "An edge is one round: what the opponent does / what the strategy answers."
    )
    return how + (" Only the variables that it sets to true are named." if variables > _FEW_VARIABLES else "")


def _footnotes(automaton: DrawnMachine, moves_first: bool, mine: Sequence[str]) -> str:
    variables = len(automaton.encoding.shown(automaton.encoding.visible(mine)))
    first_way = " A state is described, and its moves are chosen, by the first way found to it." * (
        automaton.size is None
    )
    return page.note(_key(moves_first, variables) + first_way) + page.note(automaton.outline.left_out(automaton.total))


def machine_page(machine: Machine) -> str:
    automaton = DrawnMachine(machine)
    title = page.note(f"{plural(len(machine), 'state')}.")
    return title + explorer.figure(automaton, View()) + _footnotes(automaton, machine.moves_first, machine.mine)


def drawn(strategy: Strategy) -> DrawnMachine:
    """Its machine; or else what is left of its circuit's states, listed if they are few."""
    with suppress(LimitError):
        return DrawnMachine(strategy.machine_within(_LARGEST_BUILT))
    circuit = strategy.clamped
    manager = Manager(circuit.letters(strategy.formula))
    unlisted = Machine(
        strategy.mine, strategy.theirs, [], manager, strategy.moves_first, strategy.encoding, strategy.model
    )
    outline = partial(Outline.within, unlisted.watches(), frozenset(), partial(round_of, circuit, manager))
    try:
        return DrawnMachine(unlisted, outline(min(_LARGEST_BUILT, limits.machine_states)))
    except TooLarge:
        return DrawnMachine(unlisted, outline(None))


def strategy_page(strategy: Strategy, automaton: DrawnMachine | None = None, view: View = View()) -> str:  # noqa: B008
    automaton, circuit = automaton or drawn(strategy), strategy.clamped
    what = "Controller" if strategy.player == "system" else "Counter-strategy of the environment"
    facts = "moves first in each round" if strategy.moves_first else "answers in each round"
    if automaton.size is None:
        facts += f"; a circuit of {plural(len(circuit.latches), 'latch', 'latches')}"
    else:
        facts += f"; {plural(automaton.total or automaton.size, 'state')}"
        if automaton.total and automaton.total > automaton.size:
            facts += f", {automaton.total - automaton.size} of them left out"
    title = page.block(f"<b>{what}</b> &nbsp;{HTML.muted(facts)}")
    figure = explorer.figure(automaton, view if view.focus in automaton.outline else view._replace(focus=0))
    return title + figure + _footnotes(automaton, strategy.moves_first, strategy.mine)
