"""Terms, ranges and sets, evaluated in a scope. `expansion.py` adds the formulas.

All runs inside `recurse`. A key is a node, its scope, and for a term the step at which it is read.
"""

from collections.abc import Collection, Generator, Sequence
from functools import reduce
from typing import Any, TypeVar

from mpviz.budget import limits
from mpviz.errors import InputError, suggestion
from mpviz.logic.formula import FALSE, TERMS, TRUE, Formula, Op, recurse, var
from mpviz.logic.normal import core
from mpviz.logic.values import arithmetic, terms
from mpviz.logic.values.declarations import Declarations, is_use
from mpviz.logic.values.encoding import spelled
from mpviz.logic.values.scopes import Scope
from mpviz.logic.values.terms import Term

Key = tuple[Formula, Scope, int | None]
Result = TypeVar("Result")
Work = Generator[Key, Any, Result]

SHIFTS = {"next": 1, "prev": -1}
FOLDS = {"count": None, "sum": None, "prod": arithmetic.multiply, "min": arithmetic.least, "max": arithmetic.greatest}
_LARGEST = 2**400
_STEPS_A_BIT = 2
_OPERATIONS = {
    Op.PLUS: arithmetic.add,
    Op.MINUS: lambda a, b: arithmetic.add(a, arithmetic.negative(b)),
    Op.TIMES: arithmetic.multiply,
    Op.DIVIDE: arithmetic.quotient,
    Op.MODULO: arithmetic.modulo,
    Op.NEGATIVE: arithmetic.negative,
}


class Evaluator:
    """`inputs` and `listed` are the variables that were named outside the text, to word an error with."""

    def __init__(self, declarations: Declarations, inputs: Collection[str] = (), listed: Collection[str] = ()) -> None:
        self.declarations, self._inputs, self._listed = declarations, inputs, listed
        self._known: dict[Key, Any] = {}
        self._bodies: dict[str, Scope] = {}  # a definition with no parameters is expanded once
        self._spent = 0

    def run(self, work: Work[Result]) -> Result:
        def rule(key: Any) -> Work[Any]:
            return work if key is work else self._rule(*key)

        result: Result = recurse(rule, work, self._known)  # type: ignore[misc]
        return result

    def spend(self, steps: int) -> None:
        self._spent += steps
        if self._spent > limits.expansion:
            raise limits.exceeded("expansion", "the ranges and definitions of this spec expand to too much")

    def spend_on(self, operands: Sequence[Term], rows: int = 1) -> None:
        """For the gates of an adder or a comparator."""
        self.spend(_STEPS_A_BIT * rows * sum(len(operand.number.bits) for operand in operands))

    def _rule(self, node: Formula, scope: Scope, step: int | None) -> Work[Any]:
        self.spend(bool(scope.bindings))
        node = scope.indexed(node) if node.op is Op.VAR and scope.bindings else node
        if node.op is Op.VAR and node.name in scope.bindings:
            return (yield (*scope.bindings[node.name], step))
        return (yield from self._formula(node, scope) if step is None else self._term(node, scope, step))

    def _formula(self, node: Formula, scope: Scope) -> Work[Formula]:
        raise scope.misuse("is not a constant number", node)

    def is_defined(self, node: Formula) -> bool:
        return is_use(node) and node.name in self.declarations.definitions

    def body(self, call: Formula, scope: Scope) -> tuple[Formula, Scope]:
        definition = self.declarations.definitions[call.name]
        if len(call.args) != (count := len(definition.parameters)) or any(arg.op is Op.FOR for arg in call.args):
            raise scope.error(f"'{call.name}' takes {count or 'no'} argument{'s' * (count != 1)}", call)
        self.spend(1)
        bindings = {name: (arg, scope) for name, arg in zip(definition.parameters, call.args)}
        inner = Scope(definition.parsed, bindings, (call, scope))
        return definition.body, inner if bindings else self._bodies.setdefault(call.name, inner)

    def _term(self, node: Formula, scope: Scope, step: int) -> Work[Term]:
        declarations = self.declarations
        if self.is_defined(node):
            term: Term = yield (*self.body(node, scope), step)
            return term
        if node.op is Op.NUMBER or (node.op is Op.VAR and node.name in declarations.symbols):
            return terms.literal(int(node.name) if node.op is Op.NUMBER else node.name)
        if node.op is Op.VAR and node.name in declarations.typed:
            return terms.of_variable(declarations.typed[node.name], step)
        if node.op is Op.PRIME or (node.op is Op.CALL and node.name in SHIFTS):
            self.spend(abs(step))
            shifted: Term = yield self.only(node, scope), scope, step + SHIFTS.get(node.name, 1)
            return shifted
        if node.op is Op.INDEX:
            return (yield from self._element(node, scope, step))
        if node.op is Op.CALL and node.name in FOLDS:
            return (yield from self._folded(node, scope, step))
        if node.op in TERMS:
            return (yield from self._arithmetic(node, scope, step))
        return terms.of_formula((yield node, scope, None), step)

    def _folded(self, node: Formula, scope: Scope, step: int) -> Work[Term]:
        parts = []
        for item, inner in (yield from self.items(node, scope)):
            kind = "Boolean" if node.name == "count" else "a number"
            parts.append((yield from self.of_kind(kind, item, inner, step)))
            self.spend_on(parts[-1:], rows=4)
        numbers, steps = [part.number for part in parts], frozenset[int]().union(*(part.steps for part in parts))
        if (combine := FOLDS[node.name]) is None:
            return Term(arithmetic.total(numbers), (), steps)
        if not numbers:
            raise scope.error(f"this {node.name} ranges over nothing", node)
        self.spend(sum(len(number.bits) for number in numbers) ** (1 + 2 * (node.name == "prod")))
        return Term(reduce(combine, numbers), (), steps)

    def _arithmetic(self, node: Formula, scope: Scope, step: int) -> Work[Term]:
        operands = []
        for arg in node.args:
            operands.append((yield from self.of_kind("a number", arg, scope, step, node)))
        numbers = [operand.number for operand in operands]
        if node.op is Op.MODULO and numbers[1].low < 1:
            raise scope.error(
                f"% needs a positive number on its right, and this can be {numbers[1].low}", node, node.args[1]
            )
        if node.op is Op.DIVIDE and (operands[0].steps or operands[1].steps or numbers[1].low == 0):
            raise scope.error("/ divides a constant by a constant other than 0", node)
        if max(abs(bound) for number in numbers for bound in (number.low, number.high)) > _LARGEST:
            raise scope.error("this number is too large to work with", node)
        lengths = [max(-number.low, number.high).bit_length() for number in numbers]
        self.spend_on(operands, 2 + 2 * min(lengths) if node.op in (Op.TIMES, Op.MODULO) else 1)
        number = _OPERATIONS[node.op](*numbers)  # type: ignore[operator]
        steps = frozenset[int]().union(*(operand.steps for operand in operands))
        return Term(number, (), steps, node.op is Op.NEGATIVE and operands[0].is_literal)

    def of_kind(self, kind: str, node: Formula, scope: Scope, step: int, *within: Formula) -> Work[Term]:
        if kind == "a number" and (name := self.undeclared(node, scope)):
            if within and within[0].op is Op.INDEX:
                near = suggestion(name, [*self.declarations.names, *scope.bindings])
                ways = f"all(… for {name} in 0..2), or from a label such as part[{name} in 0..2]:"
                raise scope.error(f"'{name}' is not declared{near}. An index comes from {ways}", *within, node)
            raise self.needs_a_type(name, "0..9", scope, *within, node)
        term: Term = yield node, scope, step
        if term.kind != kind:
            advice = "; count(…) counts formulas, and 'or' is written '|'" if term.kind == "Boolean" else ""
            raise scope.error(f"{scope.text(node)} is {term.kind}, and not {kind}{advice}", *within, node)
        return term

    def undeclared(self, node: Formula, scope: Scope) -> str | None:
        """The name, if a term is just one that the text does not declare."""
        node = scope.shown(node)
        while node.op is Op.PRIME or (node.op is Op.CALL and node.name in SHIFTS):
            node = node.arg
        known = node.op is not Op.VAR or node.name.partition("[")[0] in self.declarations.names
        return None if known or node.name in self.declarations.names else node.name

    def needs_a_type(self, name: str, example: str, scope: Scope, *path: Formula) -> InputError:
        line = f"{'input' if name in self._inputs else 'output'} {var(name)} in {example}"
        near = suggestion(name, self.declarations.names)
        return scope.error(f"'{name}' is not declared{near}. To give it a type, add a line such as: {line}", *path)

    def constant(self, node: Formula, scope: Scope, *within: Formula) -> Work[int]:
        if name := self.undeclared(node, scope):
            near = suggestion(name, [*self.declarations.definitions, *scope.bindings])
            raise scope.error(
                f"there is no constant '{name}'{near}; one is declared as in: let {name} = 3", *within, node
            )
        term = yield from self.of_kind("a number", node, scope, 0, *within)
        if term.steps:
            raise scope.error(f"{scope.text(node)} depends on a variable, and a constant is needed", *within, node)
        return term.number.low

    def _element(self, node: Formula, scope: Scope, step: int) -> Work[Term]:
        """`m[i][x]`. An index that depends on a variable picks among the elements."""
        indices, array = list[Term](), node
        while array.op is Op.INDEX:
            indices.insert(0, (yield from self.of_kind("a number", array.args[1], scope, step, node)))
            array = array.arg
        if (array := scope.shown(array)).op is not Op.VAR:
            raise scope.error("only the name of an array can have an index", node)
        return (yield from self._pick(array.name, indices, node, scope, step))

    def _pick(self, name: str, indices: list[Term], node: Formula, scope: Scope, step: int) -> Work[Term]:
        if not indices:
            if name in self.declarations.arrays:
                raise scope.error(f"{name} is an array, so it needs another index", node)
            term: Term = yield var(name), Scope(scope.parsed, {}, (node, scope)), step
            return term
        index, options = indices[0], []
        for place in (index.number.low, index.number.high):
            self.require_element(f"{name}[{place}]", scope, node)
        self.spend(index.number.high - index.number.low)
        for place in range(index.number.low, index.number.high + 1):
            options.append((yield from self._pick(f"{name}[{place}]", indices[1:], node, scope, step)))
            self.spend_on([index, options[-1]] if index.steps else [])
        return terms.element(index, options) if index.steps else options[0]

    def require_element(self, name: str, scope: Scope, node: Formula) -> None:
        array, arrays = name[: name.rfind("[")], self.declarations.arrays
        if name.endswith("]") and name not in self.declarations.names:
            if array in arrays:
                raise scope.error(f"there is no {name}: the indices of {array} are 0..{arrays[array] - 1}", node)
            if array in self.declarations.names:
                raise scope.error(f"{array} is not an array", node)
            if "[" in array:
                self.require_element(array, scope, node)

    def domain(self, node: Formula, scope: Scope) -> Work[Sequence[int | str]]:
        """The values of a range or a set."""
        if node.op is Op.RANGE:
            return range(
                (yield from self.constant(node.args[0], scope, node)),
                1 + (yield from self.constant(node.args[1], scope, node)),
            )
        values: list[int | str] = []
        for item in node.args:
            shown = scope.shown(item)
            if shown.op is Op.VAR and (
                shown.name in self.declarations.symbols or shown.name in self.declarations.variables
            ):
                values.append(shown.name)
            else:
                values.append((yield from self.constant(item, scope, node)))
        return values

    def scopes(self, clauses: Sequence[Formula], scope: Scope) -> Work[list[Scope]]:
        """One for each choice of indices that `for i in … for j in … if …` allows."""
        found = [scope]
        for clause in clauses:
            outer, found = found, []
            for inner in outer:
                if clause.op is Op.IF:
                    holds = core((yield clause.arg, inner, None))
                    if holds not in (TRUE, FALSE):
                        raise inner.error("the condition after 'if' must not depend on a variable", clause)
                    found += [inner] * (holds is TRUE)
                    continue
                name = clause.arg.name
                if name in inner.bindings or name in self.declarations.names:
                    raise inner.error(f"'{name}' already has a meaning, so this index needs another name", clause)
                values = yield from self.domain(clause.args[1], inner)
                self.spend(max(0, values.stop - values.start) if isinstance(values, range) else len(values))
                origin = Scope(call=(clause.arg, Scope(inner.parsed)))  # a value has no place, so its index is blamed
                found += [
                    Scope(inner.parsed, {**inner.bindings, name: (spelled(v), origin)}, inner.call) for v in values
                ]
        return found

    def items(self, call: Formula, scope: Scope) -> Work[list[tuple[Formula, Scope]]]:
        """What `all`, `any`, `count` or `sum` ranges over: a body with its indices, or a list."""
        if (
            len(call.args) == 1
            and (array := scope.shown(call.arg)).op is Op.VAR
            and array.name in self.declarations.arrays
        ):
            outside = Scope(scope.parsed, {}, (call, scope))  # where no parameter can hide the array
            return [(var(name), outside) for name in self.declarations.elements(array.name)]
        if len(call.args) == 1 or call.args[1].op is not Op.FOR:
            return [(arg, scope) for arg in call.args]
        return [(call.arg, inner) for inner in (yield from self.scopes(call.args[1:], scope))]

    @staticmethod
    def only(call: Formula, scope: Scope) -> Formula:
        if len(call.args) != 1:
            raise scope.error(f"'{call.name}' takes 1 argument", call)
        return call.arg
