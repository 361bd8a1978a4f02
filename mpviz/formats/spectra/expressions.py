"""Spectra's expressions and types in mpviz's own terms, not yet expanded."""

from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from typing import NamedTuple

from mpviz.budget import limits
from mpviz.errors import suggestion
from mpviz.formats.spectra.names import Names
from mpviz.formats.spectra.syntax import Declaration, Node, kind, span, word, written
from mpviz.logic.dialects import FUNCTIONS
from mpviz.logic.formula import FALSE, TRUE, Formula, Op, neg, var
from mpviz.logic.parser import Parsed, Span
from mpviz.logic.values.declarations import Definition
from mpviz.logic.values.encoding import spelled

_LOOSEST_FIRST = [
    {"->": Op.IMPLIES, "implies": Op.IMPLIES},
    {"<->": Op.IFF, "iff": Op.IFF},
    {"|": Op.OR, "or": Op.OR, "xor": Op.XOR},
    {"&": Op.AND, "and": Op.AND},
    dict.fromkeys(["=", "!=", "<", "<=", ">", ">="], Op.COMPARE),
    {"%": Op.MODULO, "mod": Op.MODULO},
    {"+": Op.PLUS, "-": Op.MINUS},
    {"*": Op.TIMES, "/": Op.DIVIDE},
    dict.fromkeys(["S", "SINCE", "T", "TRIGGERED"], Op.SINCE),
]
_UNARY = {"!": Op.NOT, "-": Op.NEGATIVE, "Y": Op.YESTERDAY, "P": Op.YESTERDAY, "H": Op.HISTORICALLY, "O": Op.ONCE}


class Type(NamedTuple):
    domain: Formula | None  # a range or a set; None for a Boolean
    sizes: tuple[Formula, ...] = ()

    def item(self, name: str) -> Formula:
        """The declaration of a variable of this type."""
        array = reduce(lambda base, size: Formula(Op.INDEX, base, size), self.sizes, var(name))
        return array if self.domain is None else Formula(Op.IN, array, self.domain)


def own_name(name: str) -> str:
    """Of a definition, which must not hide one of our functions."""
    return f"{name}_" if name in FUNCTIONS else name


class Translator:
    """For one declaration. It notes where each subformula stands, so that the expansion can point at a mistake."""

    def __init__(self, declaration: Declaration, names: Names) -> None:
        self._declaration, self._names = declaration, names
        self._spans: dict[Formula, list[Span]] = {}
        self._spent = 0

    def parsed(self, formula: Formula, node: Node = None) -> Parsed:
        start, end = span(self._declaration.tree if node is None else node)
        parsed = Parsed(
            self._declaration.file._replace(start=start, end=end), "ltl", "paper", (), formula=formula, is_plain=False
        )
        parsed.spans = self._spans
        return parsed

    def type(self, node: Node, visiting: Sequence[str] = ()) -> Type:
        base, *sizes = node.children
        for size in (*sizes, *(base.children if kind(base) == "range" else ())):
            if kind(size) == "NAME" and word(size) not in self._names.definitions:
                near = suggestion(word(size), self._names.definitions)
                raise self._declaration.error(f"there is no define '{word(size)}'{near}", size)
        own = tuple(self.expression(size, {}) for size in sizes)
        if kind(base) != "NAME":
            op = {"range": Op.RANGE, "enum": Op.SET}.get(kind(base))
            return Type(
                op and self._noted(Formula(op, *(self.expression(end, {}) for end in base.children)), base), own
            )
        name, types = word(base), self._names.types
        if name not in types or name in visiting:
            cause = (
                "is defined by itself" if name in types else f"is not declared{suggestion(name, [*types, 'boolean'])}"
            )
            raise self._declaration.error(f"the type '{name}' {cause}", base)
        inner = Translator(types[name], self._names).type(types[name].tree.children[1], [*visiting, name])
        return Type(inner.domain, own + inner.sizes)

    def expression(self, node: Node, local: Mapping[str, Formula]) -> Formula:
        self._spent += 1  # each quantifier over Booleans doubles the work
        if self._spent > limits.expansion:
            raise limits.exceeded("expansion", "a constraint expands to too much")
        return self._noted(self._expression(node, local), node)

    def _noted(self, formula: Formula, node: Node, last: Node = None) -> Formula:
        self._spans.setdefault(formula, []).append((span(node)[0], span(node if last is None else last)[1]))
        return formula

    def _name(self, token: Node, local: Mapping[str, Formula]) -> Formula:
        name = word(token)
        if name in self._names.patterns and name not in local and name not in self._names.values:
            raise self._declaration.error(f"the pattern '{name}' can only be the whole of an asm or gar", token)
        return local.get(name) or var(own_name(name) if name in self._names.definitions else name)

    def _expression(self, node: Node, local: Mapping[str, Formula]) -> Formula:
        def inner(child: Node) -> Formula:
            return self.expression(child, local)

        if kind(node) in ("NAME", "INT"):
            return self._name(node, local) if kind(node) == "NAME" else spelled(int(node))
        first, *rest = node.children
        match kind(node):
            case "truth":
                return TRUE if first.lower() == "true" else FALSE
            case "group":
                return inner(first)
            case "negative_size":
                return Formula(Op.NEGATIVE, inner(first))
            case "next":
                return Formula(Op.PRIME, inner(first))
            case "unary":
                return Formula(_UNARY[first[0]], inner(rest[0]))
            case "chain":
                return self._chain(node.children, 0, local)
            case "element":
                return reduce(lambda array, index: Formula(Op.INDEX, array, inner(index)), rest, inner(first))
            case "call":
                name = self._name(first, {}).name
                if word(first) not in self._names.definitions:
                    near = suggestion(name, [*self._names.definitions, *self._names.patterns])
                    raise self._declaration.error(f"there is no predicate or pattern '{name}'{near}", first)
                return Formula(Op.CALL, *map(inner, rest), name=name) if rest else var(name)
            case "whole_array":
                array, function = inner(first), rest[0][1:]
                return Formula(
                    Op.CALL, array, name="count" if function == "sum" and self._is_boolean(array) else function
                )
            case "member":
                cases = (self._one_of(inner(first), item, local) for item in rest[1:])
                member = reduce(lambda left, right: Formula(Op.OR, left, right), cases)
                return neg(member) if rest[0] else member
            case "quantified":
                return self._quantified(word(first) == "forall", *rest, local)  # type: ignore[call-arg]
        raise self._declaration.error("regexp(…) can only be all that follows G or GF in an asm or gar", node)

    def _is_boolean(self, array: Formula) -> bool:
        variable = self._names.variables.get(array.name)
        types = {array.name: variable.tree.children[1]} if variable else {}
        types |= {word(typed.children[1]): typed.children[0] for typed in self._declaration.tree.find_data("typed")}
        return array.name in types and self.type(types[array.name]).domain is None

    def _one_of(self, term: Formula, item: Node, local: Mapping[str, Formula]) -> Formula:
        if kind(item) == "interval":
            return Formula(Op.IN, term, Formula(Op.RANGE, *(spelled(int(end)) for end in item.children)))
        return Formula(Op.COMPARE, term, self.expression(item, local), name="=")

    def _quantified(self, every: bool, token: Node, over: Node, body: Node, local: Mapping[str, Formula]) -> Formula:
        domain, sizes = self.type(over)
        if sizes:
            raise self._declaration.error("a quantifier cannot range over an array", over)
        if domain is None:
            cases = (self.expression(body, {**local, word(token): value}) for value in (FALSE, TRUE))
            return Formula(Op.AND if every else Op.OR, *cases)
        name = word(token)
        while name in self._names.values or name in local or var(name) in local.values():
            name += "_"
        formula = self.expression(body, {**local, word(token): var(name)})
        return Formula(Op.CALL, formula, Formula(Op.FOR, var(name), domain), name="all" if every else "any")

    def _chain(self, items: Sequence[Node], level: int, local: Mapping[str, Formula]) -> Formula:
        """Operands with operators between them, of which none is looser than `level`."""
        if len(items) == 1:
            return self.expression(items[0], local)
        while not (cuts := [place for place in range(1, len(items), 2) if word(items[place]) in _LOOSEST_FIRST[level]]):
            level += 1
        pieces = [items[start + 1 : end] for start, end in zip([-1, *cuts], [*cuts, len(items)])]
        operands, signs = [self._chain(piece, level + 1, local) for piece in pieces], [word(items[cut]) for cut in cuts]
        ops = [_LOOSEST_FIRST[level][sign] for sign in signs]
        if ops[0] is Op.COMPARE and ops[1:]:
            raise self._declaration.error("comparisons cannot be chained; use brackets or &", items[cuts[1]])
        if ops[0] is Op.IMPLIES:
            formula = reduce(lambda rest, premise: Formula(Op.IMPLIES, premise, rest), reversed(operands))
        elif set(ops) in ({Op.AND}, {Op.OR}):
            formula = Formula(ops[0], *operands)
        else:
            formula = operands[0]
            for op, sign, right in zip(ops, signs, operands[1:]):
                if sign[0] == "T":  # as Spectra computes it: a weak SINCE, and not the dual of SINCE
                    formula = Formula(Op.OR, Formula(op, formula, right), Formula(Op.HISTORICALLY, formula))
                else:
                    formula = Formula(op, formula, right, name=sign if op is Op.COMPARE else "")
        return self._noted(formula, items[0], items[-1])


def definitions(names: Names) -> Iterator[tuple[str, Definition]]:
    """The predicates and the defines. One that is an array gives a definition for each element."""
    for name, declaration in names.definitions.items():
        translator, (_, *heading, body) = Translator(declaration, names), declaration.tree.children
        typed = heading[0].children if kind(declaration.tree) == "predicate" else ()
        parameters = {word(own.children[1]): var(word(own.children[1])) for own in typed}
        for element, node in _elements(own_name(name), body):
            formula = translator.expression(node, parameters)
            words = written(declaration, node)
            yield element, Definition(tuple(parameters), formula, False, translator.parsed(formula), words)


def _elements(name: str, node: Node) -> Iterator[tuple[str, Node]]:
    if kind(node) != "table":
        yield name, node
    for index, child in enumerate(node.children if kind(node) == "table" else ()):
        yield from _elements(f"{name}[{index}]", child)
