"""The Hanoi Omega-Automata format, for deterministic automata with guards on edges and marks on states."""

from collections.abc import Sequence

from mpviz.automata.explicit import Edges
from mpviz.automata.guards import cover
from mpviz.bdd import Manager, Node, branches

_LONGEST_LABEL = 256  # cubes; a longer label is spelled through aliases, one for each BDD node


def hoa(
    manager: Manager,
    letters: Sequence[str],
    edges: Edges,
    name: str,
    headers: Sequence[str],
    marks: Sequence[Sequence[int]] | None = None,
) -> str:
    """`headers` must include the acceptance condition."""
    labels = _Labels(manager, letters)
    body = []
    for state, row in enumerate(edges):
        sets = f" {{{' '.join(map(str, marks[state]))}}}" if marks and marks[state] else ""
        body += [f"State: {state}{sets}", *(f"[{labels.label(guard)}] {target}" for guard, target in row)]
    head = [
        "HOA: v1",
        f"name: {_string(name)}",
        'tool: "mpviz"',
        f"States: {len(edges)}",
        "Start: 0",
        " ".join(["AP:", str(len(letters)), *map(_string, letters)]),
        *labels.aliases,
        *headers,
        "properties: trans-labels explicit-labels state-acc deterministic",
    ]
    return "\n".join([*head, "--BODY--", *body, "--END--", ""])


def _string(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


class _Labels:
    def __init__(self, manager: Manager, letters: Sequence[str]) -> None:
        self._manager = manager
        self._index = {name: index for index, name in enumerate(letters)}
        self._labels = {manager.true: "t", manager.false: "f"}
        self._alias_of = dict(self._labels)
        self.aliases: list[str] = []

    def label(self, guard: Node) -> str:
        if guard not in self._labels:
            cubes = cover(self._manager, guard, _LONGEST_LABEL)
            products = ("&".join("!" * (not value) + str(self._index[name]) for name, value in c) for c in cubes or ())
            self._labels[guard] = " | ".join(products) or self._alias(guard)
        return self._labels[guard]

    def _alias(self, node: Node) -> str:
        if node not in self._alias_of:
            assert node.var is not None
            low, high = branches(node)
            index = self._index[node.var]
            meaning = f"{index}&{self._alias(high)} | !{index}&{self._alias(low)}"
            self._alias_of[node] = f"@n{len(self.aliases)}"
            self.aliases.append(f"Alias: {self._alias_of[node]} {meaning}")
        return self._alias_of[node]
