"""A small strategy as states and conditions, from which C and Python that people can read are written."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from mpviz.automata.explicit import TooLarge
from mpviz.automata.symbolic import split
from mpviz.automata.wording import guard_formula, simplest
from mpviz.bdd import Node, within_memory
from mpviz.errors import LimitError
from mpviz.logic.formula import FALSE, TRUE, Formula, Op
from mpviz.logic.values.encoding import BOOLEANS, Encoding, Value
from mpviz.strategies.export.done import DONE
from mpviz.strategies.export.names import remark
from mpviz.strategies.export.program import Port, Program, Syntax
from mpviz.strategies.machine import Machine, machine_of

_MOST_GATES, _MOST_EXPLORED, _MOST_STATES = 1_000, 2_048, 40
_MOST_CASES = 12  # of one output, in one state
_LONGEST_CONDITION, _LONGEST_PROGRAM = 200, 12_000  # characters of conditions

Cases = list[tuple[Formula, Value]]  # the first whose condition holds applies; the last one's always does


class State(NamedTuple):
    """An output that is not mentioned is false."""

    flags: dict[str, Formula]
    values: dict[str, Cases]
    following: Cases
    note: str


def states_of(program: Program) -> list[State] | None:
    """None if that would be too long to read."""
    circuit = program.circuit()
    if len(circuit.gates) > _MOST_GATES:
        return None
    with suppress(LimitError, TooLarge), within_memory():
        encoding = Encoding(program.model.encoding.names, program.model.encoding.typed)
        letters = [*circuit.letters(program.model.formula), *program.whole.outputs]
        machine = machine_of(
            circuit, list(dict.fromkeys(letters)), program.moves_first, encoding, program.model, _MOST_EXPLORED
        )
        if len(machine) <= _MOST_STATES:
            done = [Port(DONE, BOOLEANS, (DONE,), DONE, ())] * program.says_done
            return list(map(_Writer(machine, [*program.sets, *done]).state, range(len(machine))))
    return None


class _Writer:
    def __init__(self, machine: Machine, ports: Sequence[Port]) -> None:
        self._machine, self._manager, self._ports = machine, machine.manager, ports
        self._mine = machine.manager.all(map(machine.manager.var, machine.mine))
        self._room, outline = _LONGEST_PROGRAM, machine.outline
        self._notes = {outline.key(n): "; ".join(outline.note(n).lines()) for n in range(outline.size or 0)}

    def state(self, number: int) -> State:
        manager, row = self._manager, self._machine.edges[number]
        move = manager.any(guard for guard, _ in row)
        flags, values = {}, {}
        for port in self._ports:
            bits = {bit: manager.exists(self._mine, move & manager.var(bit)) for bit in port.bits}
            if not port.is_boolean:
                variable = self._machine.encoding.typed[port.name]
                found = list(islice(split(manager, manager.true, bits), _MOST_CASES + 1))
                if len(found) > _MOST_CASES:
                    raise TooLarge
                values[port.name] = self._cases([(guard, variable.value(true)) for guard, true in found])
            elif bits[port.name] != manager.false:
                flags[port.name] = self._condition(bits[port.name], manager.true)
        targets = [(manager.exists(self._mine, guard), target) for guard, target in row]
        note = (
            self._notes.get(number, "the opponent has lost") if number else f"the start; {self._notes[0]}".rstrip("; ")
        )
        return State(flags, values, self._cases(targets, last=number), remark(note))

    def _cases(self, options: Sequence[tuple[Node, Value]], last: Value | None = None) -> Cases:
        """The simplest conditions come first, and the later ones need not repeat that those have failed."""
        manager = self._manager
        *tested, (_, default) = sorted(
            options, key=lambda option: (option[1] == last, len(option[0]), manager.evaluate(option[0], {}))
        )
        cases, rest = Cases(), manager.true
        for guard, value in tested:
            cases.append((self._condition(guard, rest), value))
            rest &= ~guard
        return [*cases, (TRUE, default)]

    def _condition(self, guard: Node, care: Node) -> Formula:
        manager, encoding = self._manager, self._machine.encoding
        formula = guard_formula(manager, simplest(manager, guard, care, encoding), encoding)
        self._room -= (length := len(str(formula)))
        if formula is None or length > _LONGEST_CONDITION or self._room < 0:
            raise TooLarge
        return formula


def condition(
    formula: Formula,
    syntax: Syntax,
    read: Mapping[str, str],
    constant: Callable[[str, Value], str],
    outer: Op | None = None,
) -> str:
    """A guard as an expression. `constant` spells a value of a variable."""

    def value(term: Formula) -> Value:
        return term.name if term.op is Op.VAR else -int(term.arg.name) if term.args else int(term.name)

    def tests(name: str, signs: Sequence[str], terms: Sequence[Formula]) -> Iterator[str]:
        for sign, term in zip(signs, terms):
            yield f"{read[name]} {'==' if sign == '=' else sign} {constant(name, value(term))}"

    op, args = formula.op, formula.args
    if formula in (FALSE, TRUE):
        return syntax.truths[formula is TRUE]
    if op is Op.VAR:
        return read[formula.name]
    if op is Op.NOT and formula.arg.op is Op.VAR:
        return syntax.negation + read[formula.arg.name]
    if op in (Op.AND, Op.OR):
        terms = [condition(arg, syntax, read, constant, op) for arg in args]
    elif op is Op.COMPARE and len(args) == 3:
        op, terms = Op.AND, list(tests(args[1].name, [">=", "<="], args[::2]))
    elif op is Op.COMPARE:
        terms = list(tests(args[0].name, [formula.name], args[1:]))
    else:
        (name, members), sign, op = (args, "=", Op.OR) if op is Op.IN else (formula.arg.args, "!=", Op.AND)
        terms = list(tests(name.name, [sign] * len(members.args), members.args))
    joined = (syntax.both if op is Op.AND else syntax.either).join(terms)
    return f"({joined})" if len(terms) > 1 and outer not in (None, op) else joined
