"""Zielonka trees, as defined in the paper's supplement, built on demand from the objective's BDD."""

import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

from mpviz.automata.explicit import TooLarge
from mpviz.budget import checkpoint, limits
from mpviz.logic.formula import members
from mpviz.logic.printing import OBJECTIVE, text
from mpviz.logic.trace import Legend
from mpviz.objectives.condition import Condition
from mpviz.output import Drawn


@dataclass(eq=False)
class Vertex:
    """Vertices are numbered from 1, level by level. `mask` is the label as a set of colours."""

    number: int
    label: tuple[str, ...]
    winning: bool
    mask: int = field(repr=False)
    parent: "Vertex | None" = field(repr=False)
    children: "list[Vertex]" = field(default_factory=list, repr=False)


class ZielonkaTree(Drawn):
    """Iterating gives the vertices in the order of their numbers."""

    def __init__(self, condition: Condition, legend: Legend) -> None:
        self.condition, self.legend = condition, legend

    def __len__(self) -> int:
        size = self.count(limits.tree_vertices)
        if size is None or size > sys.maxsize:
            raise limits.exceeded("tree_vertices", "the Zielonka tree is too large to count")
        return size

    def __iter__(self) -> Iterator[Vertex]:
        return iter(self.vertices)

    def __repr__(self) -> str:
        return f"<Zielonka tree over {self.condition.root.bit_count()} events>"

    def __str__(self) -> str:
        lines, stack = [], [(self.vertices[0], 0)]
        while stack:
            vertex, depth = stack.pop()
            outcome = "wins" if vertex.winning else "loses"
            lines.append(f"{'  ' * depth}{vertex.number}: {{{', '.join(vertex.label)}}} {outcome}")
            stack += ((child, depth + 1) for child in reversed(vertex.children))
        return "\n".join(lines)

    def count(self, effort: int) -> int | None:
        """The number of vertices, unless that takes more than `effort` steps. Equal labels root equal subtrees."""
        sizes: dict[int, int] = {}
        spare = effort * 10

        def size(label: int) -> int:
            nonlocal spare
            if label not in sizes:
                checkpoint()
                children = self.condition.children(label, effort)
                spare -= 1 + len(children)
                if spare < 0:
                    raise TooLarge
                sizes[label] = 1 + sum([size(child) for child in children])
            return sizes[label]

        try:
            return size(self.condition.root)
        except TooLarge:
            return None

    @cached_property
    def vertices(self) -> list[Vertex]:
        if len(self) > limits.tree_vertices:
            advice = 'method="auto" does not build the tree. '
            raise limits.exceeded("tree_vertices", f"the Zielonka tree has {len(self):,} vertices", advice)
        return self.top(limits.tree_vertices)

    def top(self, size: int) -> list[Vertex]:
        """The vertices numbered up to `size`. The children of some may be missing."""
        vertices = [self._vertex(1, self.condition.root, None)]
        for vertex in vertices:
            checkpoint()
            if len(vertices) == size:
                break
            vertex.children = self.children(vertex, len(vertices) + 1)[: size - len(vertices)]
            vertices += vertex.children
        return vertices

    def children(self, parent: Vertex, number: int) -> list[Vertex]:
        """New vertices for a vertex's children, numbered from `number`."""
        rank = self.condition.rank
        masks = sorted(self.condition.children(parent.mask), key=lambda mask: sorted(rank[c] for c in members(mask)))
        return [self._vertex(number + place, mask, parent) for place, mask in enumerate(masks)]

    def _vertex(self, number: int, mask: int, parent: Vertex | None) -> Vertex:
        label = tuple(self._names[colour] for colour in self.condition.in_order(mask))
        return Vertex(number, label, self.condition.wins(mask), mask, parent)

    @cached_property
    def _names(self) -> list[str]:
        return [text(label, OBJECTIVE) for label in self.condition.labels]
