"""Expanding a TLSF expression: parameters, definitions, big operators and patterns become a plain formula.

With `n = 2`, `&&[0 <= i < n] G(r[i] -> F g[i])` is `G(r_0 -> F g_0) & G(r_1 -> F g_1)`. Nothing here uses Python's
stack, as a definition may recurse thousands deep.
"""

from collections.abc import Generator, Iterable, Mapping, Sequence
from functools import reduce
from typing import Any

from mpviz.budget import checkpoint, limits
from mpviz.errors import ParseError, suggestion
from mpviz.formats.tlsf import values
from mpviz.formats.tlsf.syntax import Definition, Node
from mpviz.formats.tlsf.tokens import is_name
from mpviz.formats.tlsf.values import PAST, TEMPORAL, Bus, Misuse, Value, about_the_past, expect
from mpviz.logic.bounds import unrolled
from mpviz.logic.formula import FALSE, TRUE, Formula, Op, expanded, substitute, var
from mpviz.logic.quick import Plain
from mpviz.logic.snippet import Snippet

Scope = Mapping[str, Value]
Work = Generator[tuple[Node, Scope], Value, Any]

_CONSTANTS = {"true": TRUE, "false": FALSE, "otherwise": TRUE}
_DECIDES = {"&&": FALSE, "||": TRUE, "->": FALSE}  # in a definition, what follows such an operand may be undefined
_UNITS: dict[str, Value] = {"+": 0, "*": 1, "(+)": frozenset()}
_SHAPES = {"!": Op.NOT, "&&": Op.AND, "||": Op.OR, "->": Op.IMPLIES, "<->": Op.IFF, **TEMPORAL, **PAST}
_ONLY_IN = {
    ":": "a definition's case or a range of steps",
    "~": "a case's guard",
    "..": "a set or a bus",
    "_": "a pattern",
}
_BOUNDS = {"<": 1, "<=": 0, ">": 1, ">=": 0}


class Evaluator:
    """`known` has the signals and the enums' values, and gains each constant once it is needed."""

    def __init__(self, snippet: Snippet, definitions: Mapping[str, Definition], finite: bool) -> None:
        self.known: dict[str, Value] = {}
        self.doubtful: int | None = None  # where `a U b W c` stands, which tools read in two ways
        self._snippet, self._definitions = snippet, definitions
        self._nexts = {"X": Op.WEAK_NEXT, "X[!]": Op.NEXT} if finite else dict.fromkeys(("X", "X[!]"), Op.LTL_NEXT)
        self._temporal = TEMPORAL | self._nexts
        self._results: dict[tuple[Any, ...], Value] = {}
        self._calls: list[tuple[str, Sequence[Value]]] = []
        self._spare = limits.tlsf_steps + len(snippet.text)  # the text itself is no expansion

    def spend(self, steps: int, position: int) -> None:
        self._spare -= steps
        if self._spare < 0:
            raise limits.exceeded("tlsf_steps", f"{self._place(position)}: the expansion takes too many steps")

    def evaluate(self, node: Node, kind: type | None = None, user: str = "") -> Any:
        stack: list[tuple[Node, Work]] = []
        scope: Scope = {}
        current = node
        value: Any = None
        try:
            while True:
                if value is None:  # `current` is yet to be evaluated
                    self._spare -= 1
                    if self._spare & 1023 == 0:
                        checkpoint()
                        self.spend(0, current.position)
                    if current.kind == "name" and (value := scope.get(current.value)) is None:
                        value = self.known.get(current.value)
                    elif current.kind == "number":
                        value = current.value
                    if value is None:
                        stack.append((current, self._work(current, scope)))
                if not stack:
                    return expect(value, kind, user) if kind else value
                current, work = stack[-1]
                try:
                    (current, scope), value = work.send(value), None
                except StopIteration as done:
                    value = done.value
                    stack.pop()
        except Misuse as misuse:
            raise self._error(str(misuse), current.position) from None

    def _error(self, cause: str, position: int) -> ParseError:
        if self._calls:
            name, args = self._calls[-1]
            shown = [arg.name if isinstance(arg, Bus) else str(arg) if isinstance(arg, int) else "…" for arg in args]
            cause += f", in {name}({', '.join(text[:20] for text in shown)})" if args else f", in {name}"
        return self._snippet.error(cause, position)

    def _place(self, position: int) -> str:
        return str(self._snippet.error("", position)).partition(": \n")[0]

    def _work(self, node: Node, scope: Scope) -> Work:
        kind = node.kind
        if kind == "plain":
            return (yield from self._plain(node.value))
        if kind == "big":
            return (yield from self._big(node, scope))
        if kind == "window":
            return (yield from self._window(node, scope))
        if kind == "set":
            return (yield from self._set(node, scope))
        if kind in _ONLY_IN:
            raise Misuse(f"'{kind}' can stand only in {_ONLY_IN[kind]}")
        args = []
        for arg in node.args:
            args.append((yield arg, scope))
            if self._calls and args[0 if kind == "->" else -1] is _DECIDES.get(kind):
                return values.truth(kind != "&&")
        if kind in ("&&", "||"):
            return values.junction(kind, args)
        if kind in self._temporal:
            if kind == "U" and node.args[1].kind == "W" and not node.args[1].value:
                self.doubtful = node.position
            return Formula(self._temporal[kind], *(expect(arg, Formula, kind) for arg in args))
        if kind in PAST:
            return Formula(PAST[kind], *(about_the_past(arg, kind) for arg in args))
        if kind in ("name", "call"):
            return (yield from self._call(node, args, scope))
        if kind == "index":
            bus = yield Node("name", node.position, (), node.value), scope
            return expect(bus, Bus, f"'{node.value}[…]'").bit(expect(args[0], int, "an index"))
        if kind in ("(+)", "(*)", "(-)", "MIN", "MAX") and isinstance(args[0], frozenset):
            self.spend(len(args[0]) // 16, node.position)
        return _CONSTANTS.get(kind) or values.apply(kind, args)

    def _plain(self, plain: Plain) -> Work:
        """An entry that is a formula already, unless one of its names is no signal."""
        defined: dict[str, Formula] = {}
        for word, position in plain.words.items():
            if is_name(word) and self.known.get(word) is not var(word):
                meaning = yield Node("name", position, (), word), {}
                try:
                    defined[word] = expect(meaning, Formula, "an entry")
                except Misuse as misuse:
                    raise self._error(str(misuse), position) from None
        return substitute(plain.formula, lambda name: defined.get(name) or var(name)) if defined else plain.formula

    def _call(self, node: Node, args: list[Value], scope: Scope) -> Work:
        name = node.value
        if (definition := self._definitions.get(name)) is None:
            if name in scope or name in self.known:
                raise Misuse(f"'{name}' is no function; is an operator missing after it?")
            raise Misuse(f"'{name}' is not declared{suggestion(name, [*scope, *self.known, *self._definitions])}")
        if len(args) != len(definition.arguments):
            raise Misuse(f"'{name}' takes {len(definition.arguments)} arguments, and not {len(args)}")
        if (key := (name, *args)) not in self._results:
            self._calls.append((name, args))
            if len(self._calls) > limits.nesting:
                raise limits.exceeded("nesting", f"{self._place(node.position)}: '{name}' calls itself too deeply")
            self._results[key] = yield from self._cases(definition, dict(zip(definition.arguments, args)))
            self._calls.pop()
            if not args:
                self.known[name] = self._results[key]
        return self._results[key]

    def _cases(self, definition: Definition, scope: Scope) -> Work:
        cases = sorted(definition.cases, key=lambda case: case.kind == ":" and case.args[0].kind == "otherwise")
        if stray := next((case for case in cases[:-1] if case.kind != ":"), None):
            raise self._error("a case with no 'guard :' hides the others; is an operator missing?", stray.position)
        for case in cases:
            if case.kind != ":":
                return (yield case, scope)
            guard, result = case.args
            if guard.kind == "~":
                bound: dict[str, Value] = {}
                if self._matches(guard.args[1], expect((yield guard.args[0], scope), Formula, "'~'"), bound):
                    return (yield result, {**scope, **bound})
            elif (decided := (yield guard, scope)) is TRUE:
                return (yield result, scope)
            elif decided is not FALSE:
                raise self._error("a guard must be true or false, and not depend on a signal", guard.position)
        raise self._error("no case applies; add 'otherwise : …'", definition.name.position)

    def _matches(self, pattern: Node, formula: Formula, bound: dict[str, Value]) -> bool:
        pairs = [(pattern, formula)]
        while pairs:
            pattern, formula = pairs.pop()
            if pattern.kind in ("name", "true", "false"):
                wanted = (
                    bound.setdefault(pattern.value, formula) if pattern.kind == "name" else _CONSTANTS[pattern.kind]
                )
                if wanted is not formula and expanded(expect(wanted, Formula, "a pattern")) is not expanded(formula):
                    return False
            elif pattern.kind == "T":
                since = pattern._replace(kind="S", args=tuple(Node("!", arg.position, (arg,)) for arg in pattern.args))
                pairs.append((Node("!", pattern.position, (since,)), formula))
            elif op := _SHAPES.get(pattern.kind) or self._nexts.get(pattern.kind):
                formula = formula.arg if formula.op is Op.WRITTEN else formula
                if formula.op is not op:
                    return False
                if len(pattern.args) > 2:  # a chain groups to the left
                    pattern = pattern._replace(args=(pattern._replace(args=pattern.args[:-1]), pattern.args[-1]))
                args = formula.args if len(formula.args) < 3 else (Formula(op, *formula.args[:-1]), formula.args[-1])
                self.spend(len(formula.args) // 16, pattern.position)
                pairs += zip(pattern.args, args)
            elif pattern.kind != "_":
                raise self._error("a pattern has only names, _, constants and logical operators", pattern.position)
        return True

    def _numbers(self, nodes: Iterable[Node], scope: Scope, user: str) -> Work:
        numbers = []
        for node in nodes:
            numbers.append(expect((yield node, scope), int, user))
        return numbers

    def _range(self, start: int, stop: int, step: int, position: int) -> range:
        self.spend(max(0, (stop - start) // step), position)
        return range(start, stop, step)

    def _set(self, node: Node, scope: Scope) -> Work:
        if not node.args or node.args[-1].kind != ".." or len(node.args) > 2:
            members = []
            for arg in node.args:
                members.append((yield arg, scope))
            return frozenset(members)
        *first, last = yield from self._numbers([*node.args[:-1], *node.args[-1].args], scope, "a range")
        step = first[1] - first[0] if first[1:] else 1
        if step == 0:
            raise Misuse("the first two members of a range must differ")
        return frozenset(self._range(first[0], last + (1 if step > 0 else -1), step, node.position))

    def _window(self, node: Node, scope: Scope) -> Work:
        (letter, strong), (steps, operand) = node.value, node.args
        is_step, is_past = letter in "XY", letter in PAST
        if strong and is_past:
            raise Misuse(f"{letter}[…] has no form with '!'")
        if is_step == (steps.kind in (":", "..")):
            raise Misuse(
                "steps in brackets are written " + ("Y[3], O[0:3] or H[1:2]" if is_past else "X[3], F[0:3] or G[1:2]")
            )
        numbers = yield from self._numbers([steps] if is_step else steps.args, scope, f"{letter}[…]")
        low, high = numbers[0], numbers[-1]
        value = yield operand, scope
        formula = about_the_past(value, letter) if is_past else expect(value, Formula, letter)
        if low < 0:
            raise Misuse(f"{letter}[…] cannot look {low} steps {'back' if is_past else 'ahead'}")
        if high < low:
            return values.truth(letter in "GH")
        if high > limits.nesting:
            raise limits.exceeded("nesting", f"{self._place(node.position)}: {letter}[…] nests too deep")
        self.spend(high, node.position)
        if is_past:
            return unrolled(PAST[letter], [formula], low, high, Op.YESTERDAY)
        return unrolled(self._temporal[letter], [formula], low, high, self._nexts["X[!]" if strong else "X"])

    def _big(self, node: Node, scope: Scope) -> Work:
        *binders, body = node.args
        scopes = [scope]
        for binder in binders:
            wider: list[Scope] = []
            for outer in scopes:
                name, members = yield from self._bound_by(binder, outer)
                wider += [{**outer, name: member} for member in members]
            scopes = wider
        results, sign = [], node.value
        for inner in scopes:
            results.append((yield body, inner))
            if self._calls and results[-1] is _DECIDES.get(sign):
                break
        if sign in ("&&", "||"):
            return values.junction(sign, results)
        if sign not in _UNITS and not results:
            raise Misuse("an intersection of no sets has no value")
        if sign == "(+)":
            return frozenset[Value]().union(*(expect(result, frozenset, "CUP") for result in results))
        unit = _UNITS[sign] if sign in _UNITS else results[0]
        return reduce(lambda left, right: values.apply(sign, [left, right]), results, unit)

    def _bound_by(self, binder: Node, scope: Scope) -> Work:
        """The variable of `i IN S` or `0 <= i < n`, and its values."""
        if binder.kind == "IN" and binder.args[0].kind == "name":
            members = expect((yield binder.args[1], scope), frozenset, "IN")
            self.spend(len(members), binder.position)
            return binder.args[0].value, values.in_order(members)
        inner = binder.args[0] if binder.kind in _BOUNDS else binder
        if (
            inner is binder
            or inner.kind[0] != binder.kind[0]
            or inner.kind not in _BOUNDS
            or inner.args[1].kind != "name"
        ):
            raise self._error("a big operator ranges as in [0 <= i < n] or [i IN S]", binder.position)
        left, right = yield from self._numbers([inner.args[0], binder.args[1]], scope, "a range")
        low, high = (left, right) if binder.kind[0] == "<" else (right, left)
        below, above = (inner.kind, binder.kind) if binder.kind[0] == "<" else (binder.kind, inner.kind)
        return inner.args[1].value, self._range(low + _BOUNDS[below], high + 1 - _BOUNDS[above], 1, binder.position)
