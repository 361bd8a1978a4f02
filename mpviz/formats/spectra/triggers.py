"""`trig L |=> R` as a deterministic Büchi automaton: it reads a shortest word of L, then one of R, and starts again.

Its states are Brzozowski's derivatives of the regular expressions.
"""

from collections.abc import Callable, Iterator, Mapping
from itertools import product
from typing import NamedTuple

from mpviz.budget import checkpoint, limits
from mpviz.formats.spectra.syntax import Declaration, Node, kind, word
from mpviz.logic.formula import FALSE, TRUE, Formula, conj, disj, neg

_MOST_GUARDS = 12  # that one state reads
_MOST_REPEATS = 1_000


class Regex(NamedTuple):
    op: str
    args: "tuple[Regex, ...] | frozenset[Regex]" = ()
    guard: Formula = TRUE


_NOTHING, _EMPTY = Regex("|", frozenset()), Regex("then")
ANYTHING = Regex("*", (Regex("letter"),))


def _then(*parts: Regex) -> Regex:
    flat = tuple(inner for part in parts for inner in (part.args if part.op == "then" else [part]))
    return _NOTHING if _NOTHING in flat else flat[0] if len(flat) == 1 else Regex("then", flat)


def sooner_or_later(regex: Regex) -> Regex:
    return _then(ANYTHING, regex)


def _junction(op: str, *parts: Regex) -> Regex:
    flat = frozenset(inner for part in parts for inner in (part.args if part.op == op else [part]))
    return _NOTHING if op == "&" and _NOTHING in flat else next(iter(flat)) if len(flat) == 1 else Regex(op, flat)


def _has_empty(regex: Regex) -> bool:
    if regex.op in ("letter", "*"):
        return regex.op == "*"
    found = map(_has_empty, regex.args)
    return any(found) if regex.op == "|" else all(found) != (regex.op == "~")


def _guards(regex: Regex) -> Iterator[Formula]:
    """Those that the next letter is read with."""
    if regex.op == "letter":
        yield regex.guard
    for arg in regex.args:
        yield from _guards(arg)
        if regex.op == "then" and not _has_empty(arg):
            return


def _derivative(regex: Regex, holds: Mapping[Formula, bool]) -> Regex:
    if regex.op == "letter":
        return _EMPTY if holds[regex.guard] else _NOTHING
    args, cases = tuple(regex.args), []
    if regex.op == "then":
        for place, arg in enumerate(args):
            cases.append(_then(_derivative(arg, holds), *args[place + 1 :]))
            if not _has_empty(arg):
                break
        return _junction("|", *cases)
    cases = [_derivative(arg, holds) for arg in args]
    if regex.op in ("*", "~"):
        return _then(cases[0], regex) if regex.op == "*" else Regex("~", (cases[0],))
    return _junction(regex.op, *cases)


class Reader(NamedTuple):
    declaration: Declaration
    named: Mapping[str, Declaration]
    expression: Callable[[Node], Formula]
    number: Callable[[Node], int]

    def read(self, node: Node, visiting: tuple[str, ...] = ()) -> Regex:
        if kind(node) == "NAME":
            if word(node) not in self.named or word(node) in visiting:
                raise self.declaration.error(f"there is no regexp '{word(node)}', or it is defined by itself", node)
            return self.read(self.named[word(node)].tree.children[1], (*visiting, word(node)))
        if kind(node) in ("letter", "empty"):
            return Regex("letter", guard=self.expression(node.children[0])) if node.children else _EMPTY
        items = [child for child in node.children if child not in ("(", ")")]
        regex = self.read(items[0], visiting)
        if kind(node) != "choice":
            return Regex("~", (regex,)) if kind(node) == "complement" else self._repeated(regex, items[1:])
        sign = None  # all three operators bind alike, and from the left
        for item in items[1:]:
            if item in ("&", "|"):
                sign = str(item)
            else:
                right = self.read(item, visiting)
                regex, sign = _junction(sign, regex, right) if sign else _then(regex, right), None
        return regex

    def _repeated(self, regex: Regex, signs: list[Node]) -> Regex:
        counts = [self.number(sign) for sign in signs if kind(sign) in ("INT", "NAME")]
        low, high = {"*": (0, None), "+": (1, None), "?": (0, 1)}.get(signs[0]) or (
            counts[0],
            None if signs[-2] == "," else counts[-1],
        )
        if low < 0 or (high is not None and high < low):
            raise self.declaration.error("this range of repetitions is empty", signs[0])
        if (high or low) > _MOST_REPEATS:
            raise self.declaration.error(f"a regexp repeats at most {_MOST_REPEATS} times; use a counter", signs[0])
        if (high or low) * max(1, len(regex.args)) > limits.expansion:
            raise limits.exceeded("expansion", "a regexp expands to too much")
        rest = [Regex("*", (regex,))] if high is None else [_junction("|", _EMPTY, regex)] * (high - low)
        return _then(*[regex] * low, *rest)


class Automaton(NamedTuple):
    edges: list[list[tuple[Formula, int]]]
    accepting: list[int]


def automaton(cause: Regex, effect: Regex) -> Automaton:
    if _has_empty(effect):
        return Automaton([[(TRUE, 0)]], [0])
    # A state is what is left to read, whether that is of the effect, and whether all effects so far are complete.
    start = (effect, True, True) if _has_empty(cause) else (cause, False, True)
    numbers, edges = {start: 0}, []
    for regex, is_effect, _ in (states := [start]):
        checkpoint()
        guards = sorted(set(_guards(regex)) - {TRUE, FALSE}, key=str)
        if len(guards) > _MOST_GUARDS or len(states) > limits.dfa_states:
            raise limits.exceeded("dfa_states", "a trigger has too many states or edges")
        row: dict[int, list[Formula]] = {}
        for values in product((True, False), repeat=len(guards)):
            rest = _derivative(regex, {TRUE: True, FALSE: False, **dict(zip(guards, values))})
            state = (
                (start if is_effect else (effect, True, False))
                if _has_empty(rest)
                else (rest, is_effect, not is_effect)
            )
            if numbers.setdefault(state, len(states)) == len(states):
                states.append(state)
            row.setdefault(numbers[state], []).append(conj(g if value else neg(g) for g, value in zip(guards, values)))
        edges.append([(disj(cases), target) for target, cases in row.items()])
    return Automaton(edges, [number for number, state in enumerate(states) if state[2]])
