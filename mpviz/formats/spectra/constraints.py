"""What each declaration of a Spectra file asks: rules of four kinds, and the auxiliary variables that they need."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import NamedTuple

from mpviz.formats.spectra import triggers
from mpviz.formats.spectra.expressions import Translator, Type
from mpviz.formats.spectra.names import Names
from mpviz.formats.spectra.syntax import Declaration, Node, kind, word
from mpviz.logic.formula import FALSE, TRUE, Formula, Op, conj, disj, neg, var
from mpviz.logic.parser import Parsed
from mpviz.logic.values.encoding import spelled
from mpviz.logic.values.evaluation import Evaluator
from mpviz.logic.values.scopes import Scope

_KINDS = {"initially": "ini", "trans": "G", "always": "alw", "alwEv": "GF", "alwaysEventually": "GF"}


class Rule(NamedTuple):
    kind: str  # "ini", "G", "alw" or "GF"
    parsed: Parsed


class Constraint(NamedTuple):
    """The system keeps the rules of the auxiliary `variables`, even in an assumption."""

    rules: Sequence[Rule] = ()
    auxiliary: Sequence[Rule] = ()
    variables: Sequence[Parsed] = ()
    arguments: Sequence[Parsed] = ()  # of a pattern: checked where they stand, so that the pattern is not blamed


def _kind_of(keyword: Node) -> str:
    return "ini" if keyword is None else _KINDS.get(word(keyword), word(keyword))


def _is(term: Formula, value: Formula | int) -> Formula:
    return Formula(Op.COMPARE, term, spelled(value) if isinstance(value, int) else value, name="=")


def _implies(premise: Formula, conclusion: Formula) -> Formula:
    return Formula(Op.IMPLIES, premise, conclusion)


def _hidden_name(part: str, name: str) -> str:
    return f"{part}.{name}".replace("[", ".").replace("]", "")


def _states(count: int) -> Formula:
    return Formula(Op.RANGE, spelled(0), spelled(count - 1))


class Constraints:
    """`constants` evaluates what depends on no variable."""

    def __init__(self, declaration: Declaration, names: Names, constants: Evaluator) -> None:
        self._declaration, self._names, self._constants = declaration, names, constants
        self._translator = Translator(declaration, names)

    def variable(self, name: str, of: Type) -> Parsed:
        return self._translator.parsed(Formula(Op.SET, of.item(name)))

    def declared(self) -> Parsed:
        *_, of, name = self._declaration.tree.children
        return self.variable(word(name), self._translator.type(of))

    def _rule(self, node: Node, local: Mapping[str, Formula]) -> Rule:
        keyword, body = node.children
        return Rule(_kind_of(keyword), self._translator.parsed(self._translator.expression(body, local), node))

    def _own_rules(self, nodes: Sequence[Node], allowed: Sequence[str]) -> list[Rule]:
        rules = [self._rule(node, {}) for node in nodes]
        if odd := next((rule for rule in rules if rule.kind not in allowed), None):
            raise odd.parsed.error_at(f"a {kind(self._declaration.tree)} cannot have a {odd.kind} constraint")
        return rules

    def monitor(self) -> Constraint:
        of, name, *rules = self._declaration.tree.children
        variable = self.variable(word(name), self._translator.type(of))
        return Constraint((), self._own_rules(rules, ("ini", "G", "alw")), [variable])

    def counter(self) -> Constraint:
        name, *ends = self._declaration.tree.children[:3]
        nodes, counter = self._declaration.tree.children[3:], var(word(name))
        low, high = (self._translator.expression(end, {}) for end in ends)
        fields: dict[str, Node] = {}
        for node in (node for node in nodes if kind(node) != "rule"):
            if fields.setdefault(field := word(node)[:-1].rstrip(), node.children[1]) is not node.children[1]:
                raise self._declaration.error(f"a counter has only one {field}", node)
        when = {
            field: self._translator.expression(fields[field], {})
            for field in ("inc", "dec", "reset")
            if field in fields
        }
        following = Formula(Op.PRIME, counter)

        def step(op: Op, end: Formula, other_end: Formula, flow: str) -> Formula:
            beyond = {"keep": end, "modulo": other_end}.get(fields.get(flow, "false"))
            at_end = conj([_is(counter, end), _is(following, beyond)]) if beyond else FALSE
            return disj([_is(following, Formula(op, counter, spelled(1))), at_end])

        effects = {
            "inc": step(Op.PLUS, high, low, "overflow"),
            "dec": step(Op.MINUS, low, high, "underflow"),
            "reset": _is(following, low),
        }
        steps = [_implies(condition, effects[field]) for field, condition in when.items()]
        steps.append(_implies(neg(disj(when.values())), _is(following, counter)))
        rules = self._own_rules([node for node in nodes if kind(node) == "rule"], ["ini"])
        rules += [Rule("G", self._translator.parsed(formula)) for formula in steps]
        return Constraint((), rules, [self.variable(counter.name, Type(Formula(Op.RANGE, low, high)))])

    def instances(self) -> Iterator[tuple[str, dict[str, Formula]]]:
        """For `gar name{Int(0..2) i}:`, each subscript with its values."""
        label = self._declaration.tree.children[1]
        parameters = [typed.children for typed in label.children[1].children] if label and label.children[1] else []
        domains = [self._values(of) for of, _ in parameters]
        for values in product(*domains):
            self._constants.spend(1)
            yield (
                "".join(f"[{value.name or value}]" for value in values),
                {word(p[1]): v for p, v in zip(parameters, values)},
            )

    def _values(self, node: Node) -> list[Formula]:
        domain = self._translator.type(node).domain
        if domain is None or domain.op is Op.SET:
            return list(domain.args) if domain else [FALSE, TRUE]
        low, high = (self._constant(end) for end in domain.args)
        self._constants.spend(max(0, high - low))
        return list(map(spelled, range(low, high + 1)))

    def _constant(self, term: Formula) -> int:
        return self._constants.run(self._constants.constant(term, Scope(self._translator.parsed(term))))

    def constraint(self, name: str, local: Mapping[str, Formula]) -> Constraint:
        """Of an asm or a gar, with these values for its parameters."""
        body = self._declaration.tree.children[2]
        if kind(body) == "trigger":
            return self._trigger(name, *(self._regex(side, local) for side in body.children))
        keyword, use = body.children
        while kind(use) == "group":
            use = use.children[0]
        if kind(use) == "matches" and (own := _kind_of(keyword)) in ("G", "GF"):
            effect = self._regex(use.children[0], local)
            return self._trigger(name, triggers.ANYTHING, effect if own == "G" else triggers.sooner_or_later(effect))
        called = word(use) if keyword is None and kind(use) in ("call", "NAME") else None
        if called in self._names.patterns and called not in self._names.values:
            return self._use_of_pattern(name, use, local)
        return Constraint([self._rule(body, local)])

    def _use_of_pattern(self, name: str, use: Node, local: Mapping[str, Formula]) -> Constraint:
        arguments = [self._translator.expression(arg, local) for arg in getattr(use, "children", ())[1:]]
        pattern = self._names.patterns[word(use)]
        if len(arguments) != (count := len(pattern.tree.children[1].children)):
            raise self._declaration.error(f"the pattern '{word(use)}' takes {count} argument{'s' * (count != 1)}", use)
        used = Constraints(pattern, self._names, self._constants)._pattern(name, arguments)
        return used._replace(arguments=[self._translator.parsed(argument) for argument in arguments])

    def _pattern(self, name: str, arguments: Sequence[Formula]) -> Constraint:
        _, parameters, *nodes = self._declaration.tree.children
        local, variables = dict(zip(map(word, parameters.children), arguments)), []
        states: list[str] = []
        for of, own in (node.children for node in nodes if kind(node) == "local"):
            found = self._translator.type(of)
            values = (
                [word(v) for v in of.children[0].children if kind(v) == "NAME"]
                if kind(of.children[0]) == "enum"
                else []
            )
            if values:  # these names are the pattern's own, so they become numbers
                states = list(dict.fromkeys([*states, *values]))
                local |= {state: spelled(number) for number, state in enumerate(states)}
                numbers = _states(len(states)) if values == states else Formula(Op.SET, *(local[v] for v in values))
                found = found._replace(domain=numbers)
            local[word(own)] = var(_hidden_name(name, word(own)))
            variables.append(self.variable(local[word(own)].name, found))
        rules = [self._rule(node, local) for node in nodes if kind(node) == "rule"]
        rules = [rule._replace(kind="G") if rule.kind == "alw" else rule for rule in rules]  # as in Spectra
        return Constraint([r for r in rules if r.kind == "GF"], [r for r in rules if r.kind != "GF"], variables)

    def _regex(self, node: Node, local: Mapping[str, Formula]) -> triggers.Regex:
        def expression(child: Node) -> Formula:
            return self._translator.expression(child, local)

        def number(child: Node) -> int:
            return self._constant(expression(child))

        return triggers.Reader(self._declaration, self._names.regexps, expression, number).read(node)

    def _trigger(self, name: str, cause: triggers.Regex, effect: triggers.Regex) -> Constraint:
        edges, accepting = triggers.automaton(cause, effect)
        state = var(_hidden_name(name, "state"))
        steps = (
            _implies(conj([_is(state, source), guard]), _is(Formula(Op.PRIME, state), target))
            for source, row in enumerate(edges)
            for guard, target in row
        )
        rules = [("GF", disj(_is(state, number) for number in accepting)), ("ini", _is(state, 0)), ("G", conj(steps))]
        goal, *own = (Rule(own, self._translator.parsed(formula)) for own, formula in rules)
        return Constraint([goal], own, [self.variable(state.name, Type(_states(len(edges))))])
