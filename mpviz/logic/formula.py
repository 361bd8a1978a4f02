"""Formulas of LTL, LTLf, PPLTL and their + forms. Objectives use the same trees.

Equal formulas are one object, so `is` compares them. Nothing here or in any walk over a formula uses Python's stack:
generated benchmarks nest thousands deep.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Generator, Hashable, Iterable, Iterator, Mapping, MutableMapping, Sequence
from enum import Enum
from typing import Any, TypeVar, cast
from weakref import ref

from mpviz.budget import checkpoint

Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")


class Op(Enum):
    """An operator. Its value is the spelling that reads the same in every dialect."""

    VAR = "variable"
    TRUE = "true"
    FALSE = "false"
    NOT = "!"
    AND = "&"
    OR = "|"
    IMPLIES = "->"
    IFF = "<->"
    XOR = "xor"

    NEXT = "X[!]"
    WEAK_NEXT = "WX"
    EVENTUALLY = "F"
    ALWAYS = "G"
    UNTIL = "U"
    RELEASE = "R"
    WEAK_UNTIL = "W"
    STRONG_RELEASE = "M"
    LAST = "last"
    LTL_NEXT = "X"  # on infinite plays, where there is always a next step

    YESTERDAY = "Y[!]"
    WEAK_YESTERDAY = "WY"
    ONCE = "O"
    HISTORICALLY = "H"
    SINCE = "S"
    FIRST = "first"

    SAFETY = "A"
    GUARANTEE = "E"
    RECURRENCE = "AE"
    PERSISTENCE = "EA"

    # What is typed, and then expanded to the operators above. A name may then be a variable, a value or a definition.
    NUMBER = "number"
    PLUS = "+"
    MINUS = "-"
    TIMES = "*"
    DIVIDE = "/"
    MODULO = "%"
    NEGATIVE = "negative"
    PRIME = "'"
    INDEX = "index"
    CALL = "call"  # of `name`, on arguments or on a body and its FORs and IFs
    COMPARE = "compare"  # `name` has the signs between the operands, as in "<= <"
    IN = "in"
    RANGE = ".."
    SET = "set"
    FOR = "for"
    IF = "if"
    BOUNDED = "bounded"  # a temporal formula and its bounds; `name` is "!" if it steps with X[!]

    # These are never typed.
    WRITTEN = "written"  # an expansion, which is shown as it was typed
    TEXT = "text"  # words in another language, which only stand for what was typed
    BUS = "bus"  # a comparison of a TLSF enum, which is shown to people; text that is read again has its bits
    COMPARISON = "comparison"  # the bits in this formula are compared, so a BDD should interleave them
    PREFIX = "prefix"  # a past formula: the steps so far satisfy this LTLf formula
    GAME = "game"  # part of an objective that is solved as a game of its own

    __hash__ = object.__hash__  # Enum's own is written in Python, and operators are hashed all the time


BOOLEAN = frozenset({Op.TRUE, Op.FALSE, Op.NOT, Op.AND, Op.OR, Op.IMPLIES, Op.IFF, Op.XOR, Op.COMPARISON})
FUTURE = frozenset(
    {
        Op.NEXT,
        Op.WEAK_NEXT,
        Op.EVENTUALLY,
        Op.ALWAYS,
        Op.UNTIL,
        Op.RELEASE,
        Op.WEAK_UNTIL,
        Op.STRONG_RELEASE,
        Op.LAST,
        Op.LTL_NEXT,
    }
)
PAST = frozenset({Op.YESTERDAY, Op.WEAK_YESTERDAY, Op.ONCE, Op.HISTORICALLY, Op.SINCE, Op.FIRST, Op.PREFIX})
TERMS = frozenset({Op.NUMBER, Op.PLUS, Op.MINUS, Op.TIMES, Op.DIVIDE, Op.MODULO, Op.NEGATIVE})
UNEXPANDED = TERMS | {Op.PRIME, Op.INDEX, Op.CALL, Op.COMPARE, Op.IN, Op.BOUNDED}
LOCAL = frozenset({Op.SAFETY, Op.GUARANTEE})
QUANTIFIERS = LOCAL | {Op.RECURRENCE, Op.PERSISTENCE}
DUAL = {
    Op.AND: Op.OR,
    Op.OR: Op.AND,
    Op.SAFETY: Op.GUARANTEE,
    Op.GUARANTEE: Op.SAFETY,
    Op.RECURRENCE: Op.PERSISTENCE,
    Op.PERSISTENCE: Op.RECURRENCE,
}

# A formula is looked up by its operator and its arguments' identities. Those are valid while the formula lives, and
# entries for dead ones are swept out now and then. WeakValueDictionary would do this too, at three times the cost.
_interned: dict[tuple[Any, ...], ref[Formula]] = {}
_interning = threading.RLock()
_sweep_at = 2**16
_PREFIX, _VAR = Op.PREFIX, Op.VAR  # looking up an enum's member is slow


def _sweep() -> None:
    global _sweep_at
    with _interning:
        for key in [key for key, found in _interned.copy().items() if found() is None]:
            del _interned[key]
        _sweep_at = max(2**16, 4 * len(_interned))


class Formula:
    """An immutable tree. `future` and `past` say which kinds of temporal operator occur in it."""

    __slots__ = ("__weakref__", "args", "core", "depth", "future", "name", "op", "past")
    op: Op
    args: tuple[Formula, ...]
    name: str
    depth: int
    future: bool
    past: bool
    core: Formula | bool | None  # remembered by `normal.core`; True if the formula is its own

    def __new__(cls, op: Op, *args: Formula, name: str = "") -> Formula:
        key = (op, name, id(args[0])) if len(args) == 1 else (op, name, *map(id, args)) if args else (op, name)
        known = _interned.get(key)
        if known and (found := known()):
            return found
        depth, future, past = 0, op in FUTURE, op in PAST
        for arg in args:
            if arg.depth >= depth:
                depth = arg.depth + 1
            future, past = future or arg.future, past or arg.past
        new = object.__new__(cls)
        new.op, new.args, new.name = op, args, name
        new.depth, new.past, new.core = depth, past, None
        new.future = future and op is not _PREFIX
        if _interned.setdefault(key, own := ref(new)) is not own:  # a dead formula's entry, or another thread's
            with _interning:
                if found := _interned.setdefault(key, own)():
                    return found
                _interned[key] = own
        if len(_interned) > _sweep_at:
            _sweep()
        return new

    @property
    def arg(self) -> Formula:
        return self.args[0]

    @property
    def temporal(self) -> bool:
        return self.future or self.past

    def __reduce__(self) -> tuple[Any, ...]:
        numbers = {node: number for number, node in enumerate(subformulas(self))}
        rows = [(node.op, getattr(node, "typed", node.name), [numbers[arg] for arg in node.args]) for node in numbers]
        return _from_rows, (rows,)

    def __str__(self) -> str:
        from mpviz.logic.printing import text

        return text(self)

    def __repr__(self) -> str:
        return str(self)


class Written(Formula):
    """`G[0..8] clear` or `x' < 3`. It means its one argument, and is printed as `typed`."""

    __slots__ = ("typed",)
    typed: Formula

    def __new__(cls, meaning: Formula, typed: Formula) -> Written:
        new: Any = super().__new__(cls, Op.WRITTEN, meaning, name=str(id(typed)))
        new.typed = typed
        return cast(Written, new)


def _from_rows(rows: list[tuple[Op, Any, list[int]]]) -> Formula:
    nodes: list[Formula] = []
    for op, name, args in rows:
        operands = [nodes[arg] for arg in args]
        nodes.append(Written(operands[0], name) if op is Op.WRITTEN else Formula(op, *operands, name=name))
    return nodes[-1]


TRUE = Formula(Op.TRUE)
FALSE = Formula(Op.FALSE)


def var(name: str) -> Formula:
    return Formula(_VAR, name=name)


def neg(formula: Formula) -> Formula:
    if formula.op is Op.NOT:
        return formula.arg
    return FALSE if formula is TRUE else TRUE if formula is FALSE else Formula(Op.NOT, formula)


def junction(op: Op, parts: Iterable[Formula]) -> Formula:
    """A conjunction or disjunction, less constants and repeats."""
    unit, zero = (TRUE, FALSE) if op is Op.AND else (FALSE, TRUE)
    kept = dict.fromkeys(parts)
    kept.pop(unit, None)
    if zero in kept:
        return zero
    return Formula(op, *kept) if len(kept) > 1 else next(iter(kept), unit)


def conj(parts: Iterable[Formula]) -> Formula:
    return junction(Op.AND, parts)


def disj(parts: Iterable[Formula]) -> Formula:
    return junction(Op.OR, parts)


def rebuild(formula: Formula, args: Sequence[Formula]) -> Formula:
    """The same operator over other arguments. What was typed for an expansion does not stand for another."""
    if formula.op is Op.WRITTEN:
        return formula if args[0] is formula.arg else args[0]
    return Formula(formula.op, *args, name=formula.name)


def subformulas(*roots: Formula, stop: frozenset[Op] = frozenset()) -> Iterator[Formula]:
    """Each distinct subformula once, left to right, arguments first. It does not look inside `stop` operators."""
    seen: set[Formula] = set()
    stack: list[tuple[Formula | None, Iterator[Formula]]] = [(None, iter(roots))]
    while stack:
        for arg in stack[-1][1]:
            if arg not in seen:
                seen.add(arg)
                if len(seen) % 4096 == 0:
                    checkpoint()
                if arg.args and arg.op not in stop:
                    stack.append((arg, iter(arg.args)))
                    break
                yield arg
        else:
            if (node := stack.pop()[0]) is not None:
                yield node


def fold(root: Formula, rule: Callable[[Formula, list[Value]], Value], stop: frozenset[Op] = frozenset()) -> Value:
    """Evaluate bottom-up: `rule` gets a subformula and the values of its arguments (none for a `stop` operator)."""
    values: dict[Formula, Value] = {}
    for node in subformulas(root, stop=stop):
        values[node] = rule(node, [] if node.op in stop else [values[arg] for arg in node.args])
    return values[root]


def recurse(rule: Callable[[Key], Generator[Key, Value, Value]], start: Key, memo: MutableMapping[Key, Value]) -> Value:
    """Run a memoised top-down recursion whose recursive calls are written `value = yield argument`."""
    stack = [] if start in memo else [(start, rule(start))]
    value: Any = None
    while stack:
        key, running = stack[-1]
        try:
            wanted = running.send(value)
        except StopIteration as done:
            value = memo[key] = done.value
            stack.pop()
            if len(memo) % 4096 == 0:
                checkpoint()
            continue
        if wanted in memo:
            value = memo[wanted]
        else:
            stack.append((wanted, rule(wanted)))
            value = None
    return memo[start]


def each(keys: Iterable[Key]) -> Generator[Key, Value, list[Value]]:
    """Inside `recurse`: `values = yield from each(arguments)`."""
    values = []
    for key in keys:
        values.append((yield key))
    return values


def operands(formula: Formula, op: Op) -> list[Formula]:
    """The distinct operands of a nest of `op`s, left to right."""
    found: dict[Formula, bool] = {}
    stack = [formula]
    while stack:
        node = stack.pop()
        if node not in found:
            found[node] = node.op is not op
            if node.op is op:
                stack.extend(reversed(node.args))
    return [node for node, is_operand in found.items() if is_operand]


def variables(*roots: Formula) -> list[str]:
    """The variables in order of first appearance."""
    return [node.name for node in subformulas(*roots) if node.op is Op.VAR]


def variables_of_each(roots: Sequence[Formula]) -> list[list[str]]:
    """For formulas that may share large subformulas, which are then walked only once."""
    names: list[str] = []
    masks: dict[Formula, int] = {}
    for node in subformulas(*roots):
        mask = 0
        if node.op is Op.VAR:
            mask = 1 << len(names)
            names.append(node.name)
        for arg in node.args:
            mask |= masks[arg]
        masks[node] = mask
    return [[names[place] for place in members(masks[root])] for root in roots]


def members(mask: int) -> Iterator[int]:
    """The places of the bits that are set."""
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def atoms(formula: Formula) -> list[Formula]:
    """The distinct quantified subformulas of a spec or objective, in order of first appearance."""
    return [node for node in subformulas(formula, stop=QUANTIFIERS) if node.op in QUANTIFIERS]


def map_atoms(formula: Formula, replace: Callable[[Formula], Formula]) -> Formula:
    return fold(
        formula, lambda node, args: replace(node) if node.op in QUANTIFIERS else rebuild(node, args), QUANTIFIERS
    )


def substitute(formula: Formula, meaning: Callable[[str], Formula]) -> Formula:
    return fold(formula, lambda node, args: meaning(node.name) if node.op is Op.VAR else rebuild(node, args))


def verbatim(formula: Formula, words: str) -> Formula:
    """Shown as these words. Text that is to be read again has the formula itself."""
    return Written(formula, Formula(Op.TEXT, name=words))


def words_of(formula: Formula) -> str | None:
    return formula.typed.name if isinstance(formula, Written) and formula.typed.op is Op.TEXT else None


def expanded(formula: Formula) -> Formula:
    """With nothing left of how it was written."""

    def rule(node: Formula, args: list[Formula]) -> Formula:
        return args[0] if node.op in (Op.WRITTEN, Op.COMPARISON) else rebuild(node, args)

    return fold(formula, rule)


def assume(formula: Formula, values: Mapping[Formula, Formula]) -> Formula:
    """Partial evaluation of a formula in positive normal form, given constants for some atoms."""

    def rule(node: Formula, args: list[Formula]) -> Formula:
        if node.op is Op.GAME:
            return args[0]
        return junction(node.op, args) if args else values.get(node, node)

    return fold(formula, rule, QUANTIFIERS)
