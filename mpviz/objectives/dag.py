"""The DAG of Emerson-Lei subgames (the paper's "Reduction to Compositions of EL Games")."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations
from typing import TYPE_CHECKING, NamedTuple

from mpviz.bdd import Node, branches
from mpviz.budget import checkpoint, limits
from mpviz.errors import InputError, LimitError, suggestion
from mpviz.logic.formula import FALSE, LOCAL, TRUE, Formula, Op, assume, members, neg, variables
from mpviz.logic.printing import OBJECTIVE, text
from mpviz.logic.trace import event_name
from mpviz.objectives.condition import Condition, complement
from mpviz.output import Drawn

if TYPE_CHECKING:
    from mpviz.objectives.objective import Objective

_OUTCOMES = {"all": "won", "some": "won in part", "none": "lost"}
_MOST_CLASSES = 256


class Outcome(NamedTuple):
    """Whether any play reaches a subgame, and whether the system wins "all", "some" or "none" of what is reached."""

    reached: bool
    won: str


@dataclass(frozen=True)
class Subgame:
    """`events` is the paper's L: the F-events seen and the G-events not yet broken. `objective` is φ_L."""

    events: frozenset[str]
    objective: Objective
    outcome: Outcome | None
    mask: int = field(repr=False)

    def __str__(self) -> str:
        line = f"L = {{{', '.join(sorted(self.events))}}}: {self.objective}"
        if self.outcome is None:
            return line
        return f"{line}  ({_OUTCOMES[self.outcome.won] if self.outcome.reached else 'not reached'})"


class SubgameDAG(Drawn):
    """Iterating gives the subgames from the top down. `dag[{"c", "d"}]` is the one with that L."""

    def __init__(
        self, objective: Objective, local: int, outcomes: Mapping[Outcome, Node] | None = None, by_class: bool = False
    ) -> None:
        """`outcomes` has the values of L with each outcome. With `by_class`, a subgame has that of its whole class."""
        self.objective, self.local, self.outcomes, self.by_class = objective, local, outcomes, by_class
        self.condition = objective.condition
        self.top = sum(1 << colour for colour in members(local) if self.condition.colours[colour].op is Op.SAFETY)
        self.size: int = 1 << local.bit_count()

    def __len__(self) -> int:
        if self.size > sys.maxsize:
            raise LimitError(f"len() cannot hold 2^{self.local.bit_count()} subgames; use .size")
        return self.size

    def __repr__(self) -> str:
        return f"<DAG of subgames over {self.local.bit_count()} local events>"

    def __str__(self) -> str:
        if self.size > limits.subgames:
            raise limits.exceeded("subgames", f"there are 2^{self.local.bit_count()} subgames to print")
        return "\n".join(map(str, self))

    def __iter__(self) -> Iterator[Subgame]:
        return map(self.subgame, self.masks())

    def masks(self) -> Iterator[int]:
        colours = self.condition.in_order(self.local)
        for changes in range(len(colours) + 1):
            for changed in combinations(colours, changes):
                yield self.top ^ sum(1 << colour for colour in changed)

    def __getitem__(self, events: Iterable[str]) -> Subgame:
        known = {self._name(colour): colour for colour in members(self.local)}
        mask = 0
        for name in [events] if isinstance(events, str) else events:
            name = str(name).replace("¬", "!")
            if name not in known:
                name = re.sub(r"Φ\d+", lambda key: event_name(self.objective.legend, key[0]), name)
            if name not in known:
                raise InputError(f"'{name}' is not a local event{suggestion(name, known)}; those are {sorted(known)}")
            mask |= 1 << known[name]
        return self.subgame(mask)

    def subgame(self, mask: int) -> Subgame:
        values = {}
        for colour, value in self.values(mask).items():
            atom = self.condition.colours[colour]
            values[atom], values[complement(atom)] = (TRUE, FALSE) if value else (FALSE, TRUE)
        # The solver uses the BDD. People get the formula as they wrote it, unless the BDD shows it to be constant.
        rest, manager = self.restrict(mask), self.condition.manager
        formula = {manager.true: TRUE, manager.false: FALSE}.get(rest.node) or assume(self.objective.formula, values)
        events = frozenset(map(self._name, members(mask)))
        return Subgame(events, self.objective.variant(formula, rest), self.outcome(mask), mask)

    def outcome(self, mask: int) -> Outcome | None:
        return next((outcome for outcome, masks in (self.outcomes or {}).items() if self.among(mask, masks)), None)

    def among(self, mask: int, masks: Node) -> bool:
        return self.condition.manager.evaluate(masks, {str(colour): True for colour in members(mask)})

    def values(self, mask: int) -> dict[int, bool]:
        return {colour: bool(mask >> colour & 1) for colour in members(self.local)}

    def restrict(self, mask: int) -> Condition:
        return self.condition.given(self.values(mask))

    def changes(self, mask: int) -> Iterator[tuple[Formula, int]]:
        """The edges out of a subgame: the event that changes, and the subgame below."""
        for colour in self.condition.in_order(self.local & ~(mask ^ self.top)):
            event = self.condition.colours[colour].arg
            yield neg(event) if self.top >> colour & 1 else event, mask ^ 1 << colour

    def settled(self, winning: bool) -> Node:
        """The values of L at which this subgame and all below it have the objective ⊤ (or ⊥). They need no solving."""
        manager = self.condition.manager
        recurring = manager.all(manager.var(str(colour)) for colour in members(self.condition.root & ~self.local))
        return self._with_all_below(manager.forall(recurring, self.condition.node if winning else ~self.condition.node))

    def _with_all_below(self, masks: Node) -> Node:
        """Those of these subgames from which no play leaves them."""
        for colour in members(self.local):
            masks &= self.condition.manager.let({str(colour): not self.top >> colour & 1}, masks)
        return masks

    @cached_property
    def open(self) -> Node:
        """The values of L that are not settled."""
        return ~self.settled(True) & ~self.settled(False)

    def count(self, masks: Node) -> int:
        return self.condition.manager.count(masks, self.local.bit_count())

    @cached_property
    def classes(self) -> list[Node] | None:
        """The values of L, divided by the objective that is left; None if the objectives are too many."""
        manager = self.condition.manager
        by_objective = {self.condition.node: manager.true}
        for colour in reversed(list(members(self.local))):
            checkpoint()
            finer: dict[Node, Node] = {}
            for objective, masks in by_objective.items():
                for value in (False, True):
                    rest = manager.let({str(colour): value}, objective)
                    finer[rest] = finer.get(rest, manager.false) | (masks & manager.literal(str(colour), value))
            if len(by_objective := finer) > _MOST_CLASSES:
                return None
        return list(by_objective.values())

    def batches(self, classes: Sequence[Node]) -> Iterator[Node]:
        """The open subgames, bottom-up, in sets of one class. A play may leave a class and return, but not a set."""
        manager, done = self.condition.manager, ~self.open
        while done != manager.true:
            for masks in classes:
                checkpoint()
                if (batch := self._with_all_below(masks | done) & ~done) != manager.false:
                    yield batch
                    done |= batch

    def highest(self, masks: Node) -> int:
        """One of these subgames that is near the top."""
        manager, mask = self.condition.manager, self.top
        for colour in reversed(self.condition.in_order(self.local)):
            unchanged = masks & manager.literal(str(colour), bool(self.top >> colour & 1))
            masks, mask = (masks, mask ^ 1 << colour) if unchanged == manager.false else (unchanged, mask)
        return mask

    def unsettled(self) -> list[int]:
        """The open subgames, bottom-up."""
        if not self.local:
            return [0]
        manager, remaining = self.condition.manager, self.open
        colours = list(members(self.local))
        if (number := self.count(remaining)) > limits.subgames:
            advice = 'method="auto" or a short split_on= avoids that. '
            raise limits.exceeded("subgames", f"there are about 2^{number.bit_length() - 1} subgames to solve", advice)
        found = [(remaining, 0)]
        for colour in colours:
            checkpoint()
            forks = ((branches(node) if node.var == str(colour) else (node, node), mask) for node, mask in found)
            found = [
                (n, mask | bit << colour) for fork, mask in forks for bit, n in enumerate(fork) if n != manager.false
            ]
        return sorted((mask for _, mask in found), key=lambda mask: -(mask ^ self.top).bit_count())

    def _name(self, colour: int) -> str:
        label = self.condition.labels[colour]
        return label.name or text(label, OBJECTIVE)


def local_colours(condition: Condition, events: Iterable[str] | None) -> int:
    """The local colours over the named events, or all of them."""
    local = {number: variables(colour) for number, colour in enumerate(condition.colours) if colour.op in LOCAL}
    if events is None:
        return sum(1 << number for number in local)
    known = dict.fromkeys(name for names in local.values() for name in names)
    chosen = set(events)
    if name := min(chosen - known.keys(), default=None):
        listed = ", ".join(known) or "none"
        raise InputError(
            f"split_on: '{name}' is not a local event{suggestion(name, known)}. The local events: {listed}"
        )
    return sum(1 << number for number, names in local.items() if chosen.intersection(names))
