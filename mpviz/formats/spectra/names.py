"""What the names of a Spectra file stand for, and which declarations each one depends on."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from mpviz.formats.spectra.syntax import Declaration, Node, kind, word

Key = tuple[str, str]  # a space of names, and a name in it

_SPACES = {"typedef": "type", "pattern": "pattern", "regexp": "regexp"}  # all else is a "value"
_IMPORTED = ("pattern", "predicate", "define", "typedef")


class Names:
    """Of the `imported` declarations, only those count that the file needs. Its `own` take their place."""

    def __init__(self, own: Sequence[Declaration], imported: Sequence[Declaration]) -> None:
        self._declared = _by_key(d for d in own if kind(d.tree) not in ("constraint", "refused"))
        self._mentions: dict[int, list[Key]] = {}
        self.borrowed = self._needed(own, [d for d in imported if kind(d.tree) in _IMPORTED])
        self._declared |= _by_key(self.borrowed)
        self.types, self.patterns, self.regexps = map(self._of, ("typedef", "pattern", "regexp"))
        self.variables, self.definitions = self._of("variable"), self._of("define", "predicate")
        self.machines = self._of("monitor", "counter")

    def _of(self, *kinds: str) -> dict[str, Declaration]:
        return {name: d for own in kinds for (_, name), d in self._declared.items() if kind(d.tree) == own}

    @cached_property
    def values(self) -> frozenset[str]:
        """All that may stand in an expression."""
        return frozenset([*self.variables, *self.definitions, *self.machines, *_enum_values(self._declared.values())])

    def _mentioned(self, declaration: Declaration) -> list[Key]:
        if id(declaration.tree) not in self._mentions:
            self._mentions[id(declaration.tree)] = list(dict.fromkeys(_free(declaration.tree, frozenset())))
        return self._mentions[id(declaration.tree)]

    def _needed(self, own: Sequence[Declaration], imported: Sequence[Declaration]) -> list[Declaration]:
        offered: dict[Key, list[Declaration]] = {}
        for declaration in imported:
            offered.setdefault(_key(declaration), []).append(declaration)
        chosen, constants = dict(self._declared), {("value", name) for name in _enum_values(own)}
        for user in (queue := list(own if offered else ())):
            for key in (key for key in self._mentioned(user) if key in offered):
                beside = [d for d in offered[key] if d.file is user.file]
                for meant in beside or ([] if key in self._declared or key in constants else offered[key]):
                    if key not in chosen and key not in constants:
                        chosen[key] = meant
                        queue.append(meant)
                    elif key not in chosen or chosen[key].tree != meant.tree:
                        raise meant.error(f"'{key[1]}' is needed from here, but another file declares it differently")
        return queue[len(own) :]

    def machines_under(self, constraint: Declaration) -> list[str]:
        """The monitors and counters that it speaks of, directly or not."""
        seen: set[Key] = set()
        for user in (queue := [constraint] if self.machines else []):
            new = [key for key in self._mentioned(user) if key in self._declared and key not in seen]
            seen.update(new)
            queue += (self._declared[key] for key in new)
        return [name for name in self.machines if ("value", name) in seen]


def _name_of(declaration: Declaration) -> Node:
    return next(child for child in declaration.tree.children if kind(child) == "NAME")


def _key(declaration: Declaration) -> Key:
    return _SPACES.get(kind(declaration.tree), "value"), word(_name_of(declaration))


def _by_key(declarations: Iterable[Declaration]) -> dict[Key, Declaration]:
    found: dict[Key, Declaration] = {}
    for declaration in declarations:
        first = found.setdefault(key := _key(declaration), declaration)
        if first is not declaration and (key[0] != "type" or first.tree != declaration.tree):
            raise declaration.error(f"'{key[1]}' is declared twice", _name_of(declaration))
    return found


def _enum_values(declarations: Iterable[Declaration]) -> Iterator[str]:
    typed = (d.tree for d in declarations if kind(d.tree) in ("variable", "typedef", "monitor"))
    return (word(value) for tree in typed for enum in tree.find_data("enum") for value in enum.children)


def _bound(node: Node) -> list[Node]:
    """The names that have a meaning of their own inside a node."""
    match kind(node):
        case "quantified":
            return [node.children[1]]
        case "predicate" | "constraint" if node.children[1]:
            return [typed.children[1] for typed in node.children[1].find_data("typed")]
        case "pattern":
            own = [child for child in node.children if kind(child) == "local"]
            states = (value for local in own for enum in local.find_data("enum") for value in enum.children)
            return [*node.children[1].children, *(local.children[1] for local in own), *states]
    return []


def _free(node: Node, bound: frozenset[str]) -> Iterator[Key]:
    """The names under a node that refer to declarations."""
    own, inner = kind(node), bound.union(map(word, _bound(node)))
    for place, child in enumerate(node.children):
        if child is None or (own, place) == ("label", 0):
            continue
        if not isinstance(child, str):
            yield from _free(child, inner)
        elif kind(child) == "NAME" and (own, place) == ("type", 0):
            yield "type", word(child)
        elif kind(child) == "NAME" and word(child) not in inner and (place or own not in _SPACES):
            yield from ((space, word(child)) for space in ("value", "pattern", "regexp"))
