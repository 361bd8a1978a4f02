"""The meaning of the lines that declare."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from itertools import product
from math import prod

from mpviz.budget import limits
from mpviz.errors import InputError, suggestion
from mpviz.formats.lines import Line
from mpviz.logic.dialects import FUNCTIONS, QUOTED, WORD
from mpviz.logic.formula import TERMS, Formula, Op, subformulas
from mpviz.logic.parser import Parsed, parse
from mpviz.logic.snippet import Snippet
from mpviz.logic.tokens import is_ltl
from mpviz.logic.values.declarations import Declarations, Definition, is_use
from mpviz.logic.values.encoding import Value, Variable, spelled
from mpviz.logic.values.evaluation import Evaluator
from mpviz.logic.values.scopes import Scope

_MOST_INDICES = 20


def head_and_body(line: Line) -> tuple[Snippet, Snippet]:
    rest = line.rest
    head = re.compile(rf"\s*(?:{WORD}|{QUOTED})\s*(?:\([^()]*\)\s*)?(?==)").match(rest.text, rest.start, rest.end)
    if head is None:
        raise rest.error("a definition is written as in: let full = level = 3, or: let at(i) = floor = i", rest.start)
    return rest._replace(end=head.end()), rest._replace(start=head.end() + 1)


def read(lines: Sequence[Line], dialect: str, parameters: Mapping[str, int]) -> Declarations:
    """`parameters` take the place of constants."""
    heads = [head_and_body(line) for line in lines if line.kind == "let"]
    defined = dict.fromkeys((_words(head)[0] for head, _ in heads), False)
    lists = [(line.kind, _items(line.rest, dialect, defined)) for line in lines if line.kind in ("input", "output")]
    words = {name.partition("[")[0] for _, parsed in lists for name in parsed.names} | defined.keys()
    arrays = (
        n.arg if n.op is Op.INDEX else n
        for _, p in lists
        for n in subformulas(p.formula)
        if n.op is Op.INDEX or "[" in n.name
    )
    words |= {f"{array.name.partition('[')[0]}[0]" for array in arrays}
    return completed(Declarations(definitions=_definitions(heads, dialect, words, defined)), lists, parameters)


def completed(found: Declarations, lists: Sequence[tuple[str, Parsed]], parameters: Mapping[str, int]) -> Declarations:
    """Definitions, with the variables of each side's `lists`."""
    _in_order(found.definitions)
    return _Variables(_overridden(found, parameters) if parameters else found).read(lists)


def _words(snippet: Snippet) -> list[str]:
    matches = re.finditer(rf"({QUOTED})|#.*|({WORD})", snippet.text[snippet.start : snippet.end])
    return [match[2] or match[1][1:-1] for match in matches if match[1] or match[2]]


def _items(snippet: Snippet, dialect: str, defined: Mapping[str, bool]) -> Parsed:
    """Every word here is a name. Those of a plain list may be set apart by spaces."""
    words, text = _words(snippet), snippet.text[snippet.start : snippet.end]
    if not words:
        return Parsed(snippet, "items", dialect, (), formula=Formula(Op.SET))
    if "in" not in words[1:] and re.fullmatch(r"[\w\s]*(?:#.*\s*)?", text):
        listed = re.sub(r"#.*|(?<=\w)\s(?=\s*\w)", lambda gap: gap[0] if gap[0][0] == "#" else ",", text)
        snippet = snippet._replace(text=snippet.text[: snippet.start] + listed + snippet.text[snippet.end :])
    return parse(snippet, "items", dialect, {*words, *(f"{word}[0]" for word in words)}, defined)


def _definitions(
    heads: Sequence[tuple[Snippet, Snippet]], dialect: str, words: set[str], defined: dict[str, bool]
) -> dict[str, Definition]:
    bodies = pending = [(_words(head)[0], body, set(_words(body))) for head, body in heads if _has_words(body)]
    while found := {name for name, body, _ in pending if not defined[name] and not is_ltl(body, dialect, defined)}:
        defined |= dict.fromkeys(found, True)
        pending = [own for own in bodies if found & own[2]]  # one may have quantifiers through another
    definitions: dict[str, Definition] = {}
    for head, body in heads:
        signature = parse(head, "component", dialect, _words(head), dict.fromkeys(_words(head)[:1], False))
        name, parameters = signature.formula.name, tuple(arg.name for arg in signature.formula.args)
        if any(arg.op is not Op.VAR for arg in signature.formula.args) or len(set(parameters)) < len(parameters):
            raise signature.error_at("the parameters of a definition are different names")
        if name in definitions or (parameters and name in FUNCTIONS):
            raise signature.error_at(f"'{name}' is already defined")
        parsed = parse(body, "spec" if defined[name] else "ltl", dialect, {*words, *parameters}, defined)
        definitions[name] = Definition(parameters, parsed.formula, defined[name], parsed)
    return definitions


def _has_words(body: Snippet) -> bool:
    """Other than constants, which may stand inside a quantifier or outside."""
    return not {"true", "false", "tt", "ff", "xor"}.issuperset(_words(body))


def _in_order(definitions: Mapping[str, Definition]) -> list[str]:
    """Each after those that it uses. A cycle is an error."""
    uses = {
        name: {n.name: n for n in subformulas(own.body) if is_use(n) and n.name not in own.parameters}
        for name, own in definitions.items()
    }
    try:
        graph = {name: [used for used in own if used in uses] for name, own in uses.items()}
        return list(TopologicalSorter(graph).static_order())
    except CycleError as error:
        name, *way = reversed(error.args[1])
        through = f", through {', '.join(way[:-1])}" if way[:-1] else ""
        raise Scope(definitions[name].parsed).error(
            f"'{name}' is defined by itself{through}", uses[name][way[0]]
        ) from None


def _overridden(found: Declarations, parameters: Mapping[str, int]) -> Declarations:
    constants: set[str] = set()
    for name in _in_order(found.definitions):
        own = found.definitions[name]
        nodes = subformulas(own.body)
        if not own.parameters and all(n.op in TERMS or (n.op is Op.VAR and n.name in constants) for n in nodes):
            constants.add(name)
    known = [name for name in found.definitions if name in constants]
    if unknown := next((name for name in parameters if name not in known), None):
        has = f"it has {', '.join(known)}" if known else "it has none"
        raise InputError(f"this spec has no constant '{unknown}'{suggestion(unknown, known)}; {has}")
    return replace(
        found, definitions={**found.definitions, **{n: Definition((), spelled(v)) for n, v in parameters.items()}}
    )


class _Variables:
    def __init__(self, found: Declarations) -> None:
        self._found, self._evaluator = found, Evaluator(found)
        self._sides: dict[str, list[str]] = {}
        self._typed: dict[str, Variable] = {}
        self._arrays: dict[str, int] = {}
        self._items: dict[str, tuple[str, Formula]] = {}
        self._meanings = dict.fromkeys(found.definitions, "a definition")

    def read(self, lists: Sequence[tuple[str, Parsed]]) -> Declarations:
        for side, parsed in lists:
            self._sides.setdefault(side, [])
            for item in parsed.formula.args:
                self._declare(side, item, Scope(parsed))
        inputs, outputs = (tuple(self._sides[side]) if side in self._sides else None for side in ("input", "output"))
        return Declarations(inputs, outputs, self._typed, self._arrays, self._found.definitions, self._items)

    def _claim(self, name: str, meaning: str, scope: Scope, *path: Formula) -> None:
        if name in self._meanings and not self._meanings[name] == meaning == "a value":
            raise scope.error(f"'{name}' is already declared, as {self._meanings[name]}", *path)
        self._meanings[name] = meaning

    def _declare(self, side: str, item: Formula, scope: Scope) -> None:
        base, sizes = item.arg if item.op is Op.IN else item, list[int]()
        while base.op is Op.INDEX:
            base, sizes = base.arg, [self._evaluator.run(self._evaluator.constant(base.args[1], scope, item)), *sizes]
        if base.op is not Op.VAR:
            raise scope.error("expected a variable, as in: go, call[3], level in 0..3, door in {shut, open}", item)
        name = base.name
        assert scope.parsed is not None
        if (sized := re.fullmatch(r"([^[]+)((?:\[\d{1,99}\])+)", name)) and not scope.parsed.snippet.quotes(name):
            name, sizes = sized[1], [*map(int, re.findall(r"\d+", sized[2])), *sizes]
        if len(sizes) > _MOST_INDICES:
            raise scope.error(f"an array has at most {_MOST_INDICES} indices", item)
        if min(sizes, default=1) < 1:
            raise scope.error(f"an array has at least one element, and this has {min(sizes)}", item)
        values = self._values(item, scope) if item.op is Op.IN else ()
        self._evaluator.spend(prod(sizes) * (1 + len(values).bit_length()))
        self._items[name] = side, item
        for element in self._elements(name, sizes, scope, item):
            self._claim(element, f"an {side}", scope, item)
            self._sides[side].append(element)
            if values:
                self._typed[element] = Variable.of(element, values)
                for bit in self._typed[element].bits:
                    self._claim(bit, f"a bit of {element}", scope, item)

    def _elements(self, name: str, sizes: Sequence[int], scope: Scope, item: Formula) -> Iterator[str]:
        for depth in range(len(sizes) + 1):
            for indices in product(*map(range, sizes[:depth])):
                element = name + "".join(f"[{index}]" for index in indices)
                if depth == len(sizes):
                    yield element
                else:
                    self._claim(element, "an array", scope, item)
                    self._arrays[element] = sizes[depth]

    def _values(self, item: Formula, scope: Scope) -> Sequence[Value]:
        domain = item.args[1]
        symbols = [node for node in domain.args if node.op is Op.VAR and node.name not in self._found.definitions]
        if domain.op is Op.SET and len(symbols) == len(domain.args):
            if {symbol.name for symbol in symbols} == {"true", "false"}:
                raise scope.error("a Boolean is declared with no type, as in: input go", item, domain)
            for symbol in symbols:
                self._claim(symbol.name, "a value", scope, item, symbol)
            values: Sequence[Value] = tuple(symbol.name for symbol in symbols)
        elif domain.op is Op.SET and symbols:
            raise scope.error("the values of a type are all names or all numbers", item, symbols[0])
        else:
            values = self._evaluator.run(self._evaluator.domain(domain, scope))
        if isinstance(values, range):
            if values.stop - values.start > limits.type_values:
                raise limits.exceeded("type_values", f"{item.arg} has {values.stop - values.start:,} values")
            if not values:
                raise scope.error(f"the range {values.start}..{values.stop - 1} is empty", item, domain)
            return values
        if len(set(values)) < len(values):
            raise scope.error("a value is listed twice", item, domain)
        return tuple(values)
