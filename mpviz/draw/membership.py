"""Why a state is in a fixpoint variable or not, in words."""

from collections.abc import Callable

from mpviz.analysis.positions import Position, Positions
from mpviz.analysis.recording import Frame, Recording
from mpviz.automata.symbolic import Bits
from mpviz.bdd import Node
from mpviz.draw import theme
from mpviz.draw.guards import set_in
from mpviz.draw.markup import HTML
from mpviz.games.arena import ENVIRONMENT, SYSTEM
from mpviz.logic.values.encoding import Encoding
from mpviz.objectives.equations import Equation
from mpviz.synthesis.game import Game


class Membership:
    def __init__(
        self, recording: Recording, positions: Positions, encoding: Encoding, events: Callable[[Position], str]
    ) -> None:
        """`events` lists those of a position, in HTML."""
        self._recording, self._positions, self._encoding, self._events = recording, positions, encoding, events
        self._game, self._system = recording.game, recording.game.arena.system

    def why(self, frame: Frame, equation: Equation, read: dict[int, Node], state: Bits) -> str:
        contains, position = self._system.contains, self._positions.position(state)
        name, variable = f"<b>{HTML.name(position.name)}</b>", HTML.variable(frame.vertex)
        verdict = f"{name} is {'in' if contains(frame.states, state) else 'not in'} {variable}"
        if frame.iteration == 0:
            return f"{verdict}, as {variable} has only just started.{self._way(state)}"
        if equation.children:
            having = [v for v in equation.children if contains(read[v], state) != equation.greatest]
            names = HTML.listing([HTML.variable(v) for v in having or equation.children], 4)
            needs = "every one" if equation.greatest else "one"
            has = "in" if bool(having) != equation.greatest else "not in"
            return f"{verdict}, which needs {needs} of the variables below it: it is {has} {names}.{self._way(state)}"
        present = self._positions.colours(state)
        term = next(t for t in equation.terms if not present & t.absent and (not t.some or present & t.some))
        goal = HTML.variable(term.variable)
        found = self._positions.round(state, read[term.variable] | self._recording.exits(frame.subgame))
        successor = self._positions.position(found.successor)
        inside = contains(self._game.domain(frame.subgame), found.successor)
        end = f"<b>{HTML.name(successor.name)}</b>, which is {'in' if found.forced else 'outside'} {goal}"
        end = end if inside else f"a subgame that is {'won' if found.forced else 'lost'}"
        if isinstance(self._recording.subject, Game):
            chooser = "The environment" if position.environment else "The system"
            chooses = found.forced != position.environment
            how = f"{chooser} can move to {end}" if chooses else f"{chooser} has only moves like that to {end}"
        else:
            moves = [
                f"the system sets {self._move(found.system_move, SYSTEM)}",
                f"the environment sets {self._move(found.environment_move, ENVIRONMENT)}",
            ]
            example = ", then ".join(moves if self._recording.subject.first == "system" else moves[::-1])
            winner, loser = ("system", "environment") if found.forced else ("environment", "system")
            how = f"The {winner} has its way whatever the {loser} does. For example {example}, which leads to {end}"
        events = self._events(position).replace("∅", "none")
        return (
            f"{verdict}. Its events are {events}, so what counts is Cpre({goal}), and it is "
            f"{'in' if found.forced else 'not in'} that. {how}.{self._way(state)}"
        )

    def _way(self, state: Bits) -> str:
        if isinstance(self._recording.subject, Game) or self._positions.listing:
            return ""
        if not (way := self._positions.way_to(state)):
            return ""
        moves = " then ".join(self._move(letter, ENVIRONMENT, SYSTEM) for letter in way[:8]) + (" …" if way[8:] else "")
        return HTML.coloured(f" It is reached by {moves}.", theme.MUTED)

    def _move(self, true: Bits, *players: int) -> str:
        bits = sorted(bit for player in players for bit in self._game.arena.letters[player])
        literals = self._encoding.literals(true, bits)
        return "{" + HTML.listing(set_in(HTML, literals), 8) + "}"
