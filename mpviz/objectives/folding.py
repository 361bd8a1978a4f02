"""Trees and DAGs summarised by meaning, so that those of a large spec can be read.

With nine safety parts and four liveness ones, the root of the Zielonka tree has thirteen children that differ only in
the event that they drop, and 511 of the 512 subgames have the same objective. Each of those sets becomes one thing.
"""

from collections.abc import Collection, Hashable
from dataclasses import dataclass, field
from typing import NamedTuple

from mpviz.bdd import Node
from mpviz.budget import checkpoint
from mpviz.logic.formula import members, variables
from mpviz.objectives.dag import Subgame, SubgameDAG
from mpviz.objectives.zielonka import Vertex, ZielonkaTree

_EFFORT = 3_000
_SMALL_TREE, _SHORT_LABEL = 14, 30
_MOST_BRANCHES, _DEEPEST = 24, 6
_MOST_OPENED = 60


@dataclass(eq=False)
class Branch:
    """Sibling vertices whose subtrees have one shape. `children` are those of the first."""

    vertices: list[Vertex]
    key: str  # what to put in `opened`, to unfold the siblings or to fold them again
    children: "list[Branch]" = field(default_factory=list)
    cut: bool = False  # there is more below


class FoldedTree:
    """`opened` has the keys of the branches that are unfolded, and `below` + a key where a cut one goes on."""

    def __init__(self, tree: ZielonkaTree, opened: Collection[str] = ()) -> None:
        self.tree, self._opened = tree, opened
        self.size = tree.count(_EFFORT)
        names = variables(*(tree.condition.colours[colour] for colour in members(tree.condition.root)))
        self.is_small = (self.size or _EFFORT) <= _SMALL_TREE and len(", ".join(names)) <= _SHORT_LABEL
        self.is_numbered = self.size is not None and self.size <= _EFFORT  # as in the whole tree, and not as shown
        self._shapes: dict[int, int] = {}
        self._shape_numbers: dict[Hashable, int] = {}
        self._made = 1
        root = Branch([tree.top(self.size if self.size and self.is_numbered else 1)[0]], "r")
        self.branches, depth, spare = [root], {root: 0}, _MOST_BRANCHES
        for branch in self.branches:
            children = self._grouped(branch)
            asked = f"below{branch.key}" in opened or any(key.startswith(branch.key + ".") for key in opened)
            if (
                children
                and not (asked or self.is_small or branch is root)
                and (depth[branch] >= _DEEPEST or len(children) > spare)
            ):
                branch.cut = True
                continue
            branch.children = children
            spare += _MOST_BRANCHES // 2 if asked else -len(children)
            depth.update(dict.fromkeys(children, 0 if asked else depth[branch] + 1))
            self.branches += children

    def _children(self, vertex: Vertex) -> list[Vertex]:
        if not vertex.children and not self.is_numbered:
            vertex.children = self.tree.children(vertex, self._made + 1)
            self._made += len(vertex.children)
        return vertex.children

    def _grouped(self, branch: Branch) -> list[Branch]:
        groups: dict[int, list[Vertex]] = {}
        for child in self._children(branch.vertices[0]):
            groups.setdefault(child.number if self.is_small else self._shape(child.mask), []).append(child)
        found = []
        for number, group in enumerate(groups.values()):
            key = f"{branch.key}.{number}"
            if key in self._opened:
                found += [Branch([vertex], f"{key}x{place}") for place, vertex in enumerate(group[:_MOST_OPENED])]
                found += [Branch(group[_MOST_OPENED:], key)] if group[_MOST_OPENED:] else []
            else:
                found.append(Branch(group, key))
        return found

    def _shape(self, label: int) -> int:
        """Equal for subtrees of one shape. In a tree too large to count, only the size of the label is compared."""
        if self.size is None:
            return label.bit_count()
        if label not in self._shapes:
            checkpoint()
            below = tuple(sorted(self._shape(child) for child in self.tree.condition.children(label)))
            self._shapes[label] = self._shape_numbers.setdefault(below, len(self._shape_numbers))
        return self._shapes[label]


class Group(NamedTuple):
    """Subgames with one objective and one outcome. `first` is one near the top."""

    first: Subgame
    size: int
    masks: Node


def groups(dag: SubgameDAG) -> list[Group] | None:
    """The subgames by objective and outcome, from the top down; None if the objectives are too many."""
    if dag.classes is None:
        return None
    manager, found = dag.condition.manager, []
    for masks in dag.classes:
        for outcome in dag.outcomes.values() if dag.outcomes else [manager.true]:
            if (both := masks & outcome) != manager.false:
                found.append(Group(dag.subgame(dag.highest(both)), dag.count(both), both))
    return sorted(found, key=lambda group: ((group.first.mask ^ dag.top).bit_count(), -group.first.mask))


def start_apart(dag: SubgameDAG, found: list[Group]) -> list[Group]:
    """The groups, with the top subgame in one of its own, so that no edge leads back to the start."""
    top, *others = found
    if top.size == 1:
        return found
    alone = dag.condition.manager.cube({str(colour): value for colour, value in dag.values(dag.top).items()})
    rest = Group(dag.subgame(dag.highest(top.masks & ~alone)), top.size - 1, top.masks & ~alone)
    return [Group(top.first, 1, alone), rest, *others]


def changes(dag: SubgameDAG, above: Group, others: list[Group]) -> dict[int, int]:
    """For each of the other groups that one change leads to, by its index, the colours that do it."""
    manager, found = dag.condition.manager, dict[int, int]()
    for colour in members(dag.local):
        name, before = str(colour), bool(dag.top >> colour & 1)
        after = manager.let({name: before}, above.masks) & manager.literal(name, not before)
        for index, below in enumerate(others):
            if below is not above and after & below.masks != manager.false:
                found[index] = found.get(index, 0) | 1 << colour
    return found
