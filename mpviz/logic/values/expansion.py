"""From what is typed to formulas over bits. Each expansion is `Written`, so it is still shown as it was typed.

A comparison is made at the latest step that it reads: `x' > x` is `X(x > prev(x))`, with a weak X in LTLf.
"""

from dataclasses import replace
from itertools import pairwise

from mpviz.budget import limits
from mpviz.errors import suggestion
from mpviz.logic.bounds import STEPS, unrolled
from mpviz.logic.dialects import DIALECTS
from mpviz.logic.formula import PAST, TERMS, TRUE, Formula, Op, Written, conj, disj, each, junction, rebuild
from mpviz.logic.parser import Parsed
from mpviz.logic.values import terms
from mpviz.logic.values.declarations import Declarations
from mpviz.logic.values.encoding import listed
from mpviz.logic.values.evaluation import FOLDS, SHIFTS, Evaluator, Work
from mpviz.logic.values.scopes import Scope
from mpviz.logic.values.terms import Term

_BACK = {Op.ONCE: Op.YESTERDAY, Op.SINCE: Op.YESTERDAY, Op.HISTORICALLY: Op.WEAK_YESTERDAY}


def expand(parsed: Parsed) -> Parsed:
    """For a text with no declarations."""
    return Expander(Declarations()).expand(parsed)


class Expander(Evaluator):
    compares_any_numbers = False  # else `x = 7` is a mistake if x cannot be 7

    def expand(self, parsed: Parsed, indices: Scope | None = None) -> Parsed:
        """With its `formula` expanded, and only Boolean variables left among its `names`."""
        if parsed.is_plain and not self.declarations and not indices:
            return parsed
        self._start(parsed, indices)
        self._result.formula = self.run(each([(parsed.formula, self._top, None)]))[0]
        if self._result.formula.depth > limits.nesting:
            raise limits.exceeded("nesting", f"the formula nests {self._result.formula.depth:,} deep")
        return self._result

    def indices(self, clauses: Parsed) -> list[Scope]:
        """Those of a label such as `serve[i in 0..2]`."""
        self._start(clauses, None)
        return self.run(self.scopes(clauses.formula.args, self._top))

    def _start(self, parsed: Parsed, indices: Scope | None) -> None:
        self._result = replace(parsed, names={}, expansions=[], doubts=[], is_plain=False, is_indexed=bool(indices))
        self._top = Scope(parsed, indices.bindings if indices else {})
        self._known, self._bodies = {}, {}

    def _formula(self, node: Formula, scope: Scope) -> Work[Formula]:
        meaning, as_typed = yield from self._meaning(node, scope)
        shown = scope.shown(node) if as_typed else meaning
        result = meaning if shown is meaning else Written(meaning, shown)
        if scope.parsed is self._top.parsed:
            self._result.expansions.append((node, result))
        return result

    def _meaning(self, node: Formula, scope: Scope) -> Work[tuple[Formula, bool]]:
        """And whether that no longer looks as it was typed."""
        if self.is_defined(node):
            return (yield (*self.body(node, scope), None)), True
        if node.op is Op.VAR:
            return self._variable(node, scope), False
        if node.op in TERMS or (node.op is Op.CALL and node.name in FOLDS):
            raise scope.misuse("is a number, and not a formula; compare it. The constants are true and false", node)
        if node.op is Op.PRIME or (node.op is Op.CALL and node.name in SHIFTS):
            step = Op.YESTERDAY if node.name == "prev" else self._next(weak=True)
            return Formula(step, (yield self.only(node, scope), scope, None)), True
        if node.op is Op.CALL:
            items = yield from self.items(node, scope)
            parts: list[Formula] = yield from each((item, inner, None) for item, inner in items)
            return junction(Op.AND if node.name == "all" else Op.OR, parts), True
        if node.op in (Op.COMPARE, Op.IN, Op.INDEX):
            return (yield from self._comparison(node, scope)), True
        if node.op is Op.BOUNDED:
            return (yield from self._bounded(node, scope)), True
        args: list[Formula] = yield from each((arg, scope, None) for arg in node.args)
        return Formula(self._next(), *args) if node.op is Op.LTL_NEXT else rebuild(node, args), False

    def _next(self, weak: bool = False) -> Op:
        """What a bare X is here. A definition has it as in LTL, and may be used in any logic."""
        if self._result.kind == "ltl":
            return Op.LTL_NEXT
        return Op.WEAK_NEXT if weak else DIALECTS[self._result.dialect].bare_x

    def _variable(self, node: Formula, scope: Scope) -> Formula:
        name, declarations = node.name, self.declarations
        if (kind := declarations.kind_of(name)) != "Boolean":
            advice = f"pick an element, as in {name}[0]" if kind == "an array" else "compare it, as with ="
            raise scope.misuse(f"is {kind}, and not a formula; {advice}", node)
        self.require_element(name, scope, node)
        if name not in declarations.variables and None not in (declarations.inputs, declarations.outputs):
            raise scope.misuse(f"is not declared{suggestion(name, [*declarations.names, *scope.bindings])}", node)
        assert self._top.parsed is not None
        self._result.names.setdefault(name, self._top.parsed.names.get(name, self._result.snippet.start))
        return node

    def _bounded(self, node: Formula, scope: Scope) -> Work[Formula]:
        op, bounds = node.arg.op, []
        for bound in node.args[1:]:
            bounds.append((yield from self.constant(bound, scope, node)))
        if bounds[0] < 0 or bounds[0] > bounds[-1]:
            cause = (
                "a bound cannot be negative"
                if min(bounds) < 0
                else f"this range is empty: did you mean {bounds[-1]}..{bounds[0]}?"
            )
            raise scope.error(cause, node)
        if bounds[-1] > limits.nesting:
            raise limits.exceeded("nesting", f"a bound of {bounds[-1]:,} steps nests too deep")
        self.spend(bounds[-1] * bool(scope.bindings))
        step = (
            Op.NEXT
            if node.name
            else _BACK.get(op) or (op if op in STEPS - {Op.LTL_NEXT} else self._next(op is Op.ALWAYS))
        )
        if op in (Op.UNTIL, Op.SINCE) and bounds[0]:
            left, ahead = scope.text(node.arg.arg), "from now on" if op is Op.UNTIL else "up to now"
            self._result.doubts.append(
                f"In {scope.text(node)}, {left} must hold {ahead}, as in MTL. Some tools excuse it for {bounds[0]} "
                f"step{'s' * (bounds[0] > 1)}; for that, write {'X' if op is Op.UNTIL else 'Y'}[{bounds[0]}] "
                f"before a window from 0."
            )
        operands: list[Formula] = yield from each((arg, scope, None) for arg in node.arg.args)
        formula = unrolled(op, operands, bounds[0], bounds[1] if bounds[1:] else None, step)
        if formula is operands[-1] and self.declarations and self._result.kind != "ltl":
            # The operators choose the logic, which must not change when a constant is set to 0.
            return Formula(Op.AND, formula, Formula(Op.WEAK_YESTERDAY if step in PAST else Op.WEAK_NEXT, TRUE))
        return formula

    def _comparison(self, node: Formula, scope: Scope) -> Work[Formula]:
        """It holds where there is no next step, and fails where there is no previous one."""
        formula, steps = yield from self._compared(node, scope)
        if max(steps, default=0) > 0:
            whole = Formula(Op.COMPARE, node, TRUE, name="=") if node.op is Op.INDEX else node
            return Formula(self._next(weak=True), (yield (yield from self._earlier(whole, scope)), scope, None))
        return conj([terms.delayed(TRUE, -min(steps, default=0)), formula])

    def _earlier(self, node: Formula, scope: Scope) -> Work[Formula]:
        """A comparison, or one of its terms, as it is said one step later."""
        if node.op in (Op.RANGE, Op.SET, Op.COMPARE, Op.IN):
            args = []
            for arg in node.args:
                nested = arg.op in (Op.COMPARE, Op.IN)
                args.append(Formula(Op.CALL, arg, name="prev") if nested else (yield from self._earlier(arg, scope)))
            return rebuild(node, args)
        if node.op is Op.PRIME or (node.op is Op.CALL and node.name == "next"):
            return node.arg
        return Formula(Op.CALL, node, name="prev") if (yield node, scope, 0).steps else node

    def _compared(self, node: Formula, scope: Scope) -> Work[tuple[Formula, frozenset[int]]]:
        if node.op is Op.INDEX:
            term: Term = yield node, scope, 0
            if term.kind != "Boolean":
                raise scope.misuse(f"is {term.kind}, and not a formula; compare it, as with =", node)
            return term.number.bits[0], term.steps
        if node.op is Op.COMPARE:
            pairs = [(left, sign, right) for (left, right), sign in zip(pairwise(node.args), node.name.split())]
        elif (domain := node.args[1]).op is Op.RANGE:
            pairs = [(node.arg, ">=", domain.args[0]), (node.arg, "<=", domain.args[1])]
        else:
            pairs = [(node.arg, "=", item) for item in domain.args]
        formulas, steps = [], frozenset[int]()
        for left, sign, right in pairs:
            one, other = yield from self._operands(node, left, sign, right, scope)
            self.spend_on([one, other] if scope.bindings else [])
            formulas.append(terms.compared(sign, one, other))
            steps |= one.steps | other.steps
        return disj(formulas) if node.op is Op.IN and node.args[1].op is Op.SET else conj(formulas), steps

    def _operands(
        self, whole: Formula, left: Formula, sign: str, right: Formula, scope: Scope
    ) -> Work[tuple[Term, Term]]:
        """Two terms that can be compared."""

        def refuse(cause: str) -> Exception:
            return scope.error(f"{scope.text(left)} and {scope.text(right)} {cause}", whole)

        names = [self.undeclared(node, scope) for node in (left, right)]
        if all(names):
            self._untyped(whole, str(names[0]), sign, str(names[1]), scope)
        for name, node, other in zip(names, (left, right), (right, left)):
            if name and not all(names) and (term := (yield other, scope, 0)).kind != "Boolean":
                raise self._unknown(name, term, whole, node, other, scope)
        one: Term = yield left, scope, 0
        two: Term = yield right, scope, 0
        if one.kind != two.kind:
            kinds = f"{scope.text(left)} is {one.kind} and {scope.text(right)} is {two.kind}"
            advice = "; a variable is Boolean unless it has an 'in' of its own" * ("Boolean" in (one.kind, two.kind))
            raise scope.error(f"{kinds}, so they cannot be compared{advice}", whole)
        is_order = sign not in ("=", "!=")
        for term, value, whose, node in ((one, two, left, right), (two, one, right, left)):
            is_free = term.kind == "a number" and (is_order or self.compares_any_numbers)
            checked = value.is_literal and not term.is_literal and term.values and not is_free
            if checked and value.value not in term.values:
                cause = f"{scope.text(whose)} cannot be {value.value}: its values are {listed(term.values)}"
                raise scope.error(cause, whole, node)
        if is_order and one.kind == "Boolean":
            raise refuse("have no order; arrows are written '->' and '<->'")
        if is_order and one.kind == "an enum" and not terms.share_an_order(one, two):
            raise refuse(f"have no order in common: their values are {listed(one.values)} and {listed(two.values)}")
        return one, two

    def _untyped(self, whole: Formula, left: str, sign: str, right: str, scope: Scope) -> None:
        """`a != b` may compare Booleans, or be meant as `mode != wash`."""
        if sign not in ("=", "!="):
            raise self.needs_a_type(left, "0..9", scope, whole)
        if right not in self._listed and right != left:
            if sign == "=":
                raise self.needs_a_type(left, f"{{{right}, …}}; or, between Booleans, write <->", scope, whole)
            self._result.doubts.append(f"In {scope.text(whole)}, both are Boolean variables, as no type is declared.")

    def _unknown(self, name: str, term: Term, whole: Formula, node: Formula, other: Formula, scope: Scope) -> Exception:
        if term.kind == "an enum" and not term.is_literal:
            near = suggestion(name, map(str, term.values))
            cause = f"{scope.text(other)} cannot be '{name}'{near}: its values are {listed(term.values)}"
            return scope.error(cause, whole, node)
        value = term.value if term.is_literal else 9
        example = f"{{{value}, …}}" if isinstance(value, str) else f"{min(value, 0)}..{max(value, 1)}"
        return self.needs_a_type(name, example, scope, whole, node)
