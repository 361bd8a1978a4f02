"""An objective as an Emerson-Lei condition: a BDD that says which sets of recurring events win.

Each *colour* is an atom `GF p` or a local atom, read as GF of its memory (the paper's reduction to EL games). `FG p`
is `¬GF ¬p`, and `F p` is `¬G ¬p`. A set of colours is a bit mask.
"""

import copy
import re
from collections import Counter
from collections.abc import Mapping
from functools import cached_property

from mpviz.automata.explicit import TooLarge
from mpviz.automata.past import boolean
from mpviz.bdd import Manager, Node, branches
from mpviz.budget import checkpoint, limits
from mpviz.logic.formula import DUAL, LOCAL, QUANTIFIERS, Formula, Op, atoms, fold, members, neg, variables


def complement(atom: Formula) -> Formula:
    return Formula(DUAL[atom.op], neg(atom.arg))


def colours_of(formula: Formula) -> list[Formula]:
    found: dict[Formula, None] = {}
    for atom in atoms(formula):
        if complement(atom) not in found:
            found[complement(atom) if atom.op is Op.PERSISTENCE else atom] = None
    return list(found)


class Condition:
    def __init__(self, formula: Formula) -> None:
        self.colours = colours_of(formula)
        self.root = (1 << len(self.colours)) - 1  # the colours that matter: the label of the Zielonka tree's root
        self.manager = manager = Manager(map(str, range(len(self.colours))))
        index = {colour: str(number) for number, colour in enumerate(self.colours)}

        def rule(node: Formula, args: list[Node]) -> Node:
            if node.op in QUANTIFIERS:
                return manager.var(index[node]) if node in index else ~manager.var(index[complement(node)])
            return args[0] if node.op is Op.GAME else boolean(manager, node.op, args)

        self.node = fold(formula, rule, QUANTIFIERS)
        self._forks: dict[Node, tuple[int, Node, Node]] = {}
        self._removals: dict[tuple[Node, int], list[int]] = {}

    @cached_property
    def labels(self) -> list[Formula]:
        """What each colour is called: its event, or the whole atom where that would be ambiguous."""
        uses = Counter(colour.arg for colour in self.colours)
        return [colour if colour.op in LOCAL and uses[colour.arg] > 1 else colour.arg for colour in self.colours]

    @cached_property
    def rank(self) -> list[int]:
        """The place of each colour in alphabetical order, which is how they are shown."""

        def key(colour: int) -> list[str]:
            return [re.sub(r"\d+", lambda digits: digits[0].zfill(9), name) for name in variables(self.colours[colour])]

        places = {colour: place for place, colour in enumerate(sorted(range(len(self.colours)), key=key))}
        return [places[colour] for colour in range(len(self.colours))]

    def in_order(self, mask: int) -> list[int]:
        return sorted(members(mask), key=self.rank.__getitem__)

    def given(self, values: Mapping[int, bool]) -> "Condition":
        """Partial evaluation. The colours keep their numbers."""
        rest = copy.copy(self)
        rest.node = self.manager.let({str(colour): value for colour, value in values.items()}, self.node)
        if values:
            rest.root = sum(1 << int(name) for name in self.manager.support(rest.node))
        return rest

    def wins(self, label: int) -> bool:
        node = self.node
        while node.var is not None:
            colour, low, high = self._fork(node)
            node = high if label >> colour & 1 else low
        return node == self.manager.true

    def children(self, label: int, limit: int | None = None) -> list[int]:
        """The largest subsets of `label` that the other player wins. Past `limit` of them, raises `TooLarge`."""
        try:
            flipped = ~self.node if self.wins(label) else self.node
            return [label & ~removed for removed in self._least_removals(flipped, label, limit or limits.tree_vertices)]
        except TooLarge:
            if limit:
                raise
            raise limits.exceeded("tree_vertices", "a vertex of the Zielonka tree has too many children") from None

    def _fork(self, node: Node) -> tuple[int, Node, Node]:
        if node not in self._forks:
            self._forks[node] = (node.level, *branches(node))
        return self._forks[node]

    def _least_removals(self, node: Node, label: int, limit: int) -> list[int]:
        """The minimal sets of colours whose removal from `label` makes `node` true. No subset is ever listed."""
        if node.var is None:
            return [0] if node == self.manager.true else []
        colour, low, high = self._fork(node)
        key = node, label >> colour
        found = self._removals.get(key)
        if found is None:
            found = self._least_removals(low, label, limit)
            if label >> colour & 1:
                kept = self._least_removals(high, label, limit)
                found = kept + [gone | 1 << colour for gone in found if not _covers(gone, kept)]
            if len(found) > limit:
                raise TooLarge
            self._removals[key] = found
        return found


def _covers(mask: int, others: list[int]) -> bool:
    if len(others) > 64:
        checkpoint()
    return any(other & mask == other for other in others)
