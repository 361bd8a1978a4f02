"""The words that an assumption is made of: conditions on one step, in the spec's own variables and definitions."""

from collections.abc import Iterator, Sequence
from functools import reduce
from operator import and_, or_
from typing import NamedTuple

from mpviz.automata.past import letters_of
from mpviz.bdd import Manager, Node
from mpviz.errors import InputError
from mpviz.formats.formulas import read_texts
from mpviz.formats.source import Entry
from mpviz.formats.writing import settings_of
from mpviz.logic.formula import Formula, Op, Written, atoms, expanded, junction, neg, subformulas, var, variables
from mpviz.logic.printing import pieces, text
from mpviz.logic.values.encoding import spelled
from mpviz.specs.model import Model
from mpviz.specs.parts import Part
from mpviz.specs.strict import unlinked

_FEW_VALUES = 16
_OPPOSITES = {"=": "!=", "!=": "=", "<": ">=", ">=": "<", ">": "<=", "<=": ">"}


class Condition(NamedTuple):
    typed: Formula
    meaning: Formula  # over bits
    letters: Node
    reads_inputs: bool
    reads_outputs: bool

    def words(self, spectra: bool) -> str:
        """Spectra has no quotes."""
        return "".join(piece.text for piece in pieces(self.typed)) if spectra else text(self.typed)

    def implies(self, other: "Condition") -> bool:
        return self.letters & other.letters == self.letters

    def opposite(self) -> "Condition":
        typed = self.typed
        typed = Formula(Op.COMPARE, *typed.args, name=_OPPOSITES[typed.name]) if typed.op is Op.COMPARE else neg(typed)
        return self._replace(typed=typed, meaning=neg(self.meaning), letters=~self.letters)


def joined(op: Op, some: Sequence[Condition]) -> Condition:
    """Their conjunction or disjunction."""
    typed, meanings, letters, inputs, outputs = zip(*some)
    combined = reduce(and_ if op is Op.AND else or_, letters)
    return Condition(junction(op, typed), junction(op, meanings), combined, any(inputs), any(outputs))


def read_part(model: Model, name: str, formula: str, logic: str | None, assumed: bool) -> Part:
    entry = Entry(name, formula, assumed, logic=logic, dialect="paper")
    return next(read_texts(settings_of(model)._replace(entries=(entry,)), model.declarations)).parts[0]


def conditions(model: Model, first: Sequence[Part], manager: Manager) -> list[Condition]:
    """No two mean the same. Those on variables that the `first` parts read come first."""
    encoding = model.encoding
    inputs, bits = set(encoding.bits(model.inputs)), encoding.bits(model.inputs + model.outputs)
    visible = set(encoding.visible(bits))
    meanings = {}
    for typed in dict.fromkeys(_typed(model)):
        try:
            meanings[typed] = read_part(model, "condition", f"A({text(typed)})", "ppltl", True).formula.arg
        except InputError:  # Spectra allows what our own language does not
            continue

    found: dict[Node, Condition] = {}
    for typed, written in meanings.items():
        read = set(variables(meaning := expanded(written)))
        letters = manager.true if meaning.temporal or not read <= visible else letters_of(manager, meaning)
        if letters not in (manager.true, manager.false):
            condition = Condition(typed, meaning, letters, bool(read & inputs), bool(read - inputs))
            for signed in (condition, condition.opposite()):
                found.setdefault(signed.letters, signed)
    near = set(variables(*map(unlinked, first)))
    return sorted(found.values(), key=lambda condition: not near.issuperset(variables(condition.meaning)))


def _typed(model: Model) -> Iterator[Formula]:
    """Definitions in use, variables, simple comparisons in use, and bounds. Of two alike, the first is kept."""
    nodes = subformulas(*map(unlinked, model.stated.values()))
    used = [
        node.typed
        for node in nodes
        if isinstance(node, Written) and not (node.temporal or any(arg.args for arg in node.typed.args) or atoms(node))
    ]
    definitions = model.declarations.definitions
    yield from (typed for typed in used if typed.op in (Op.VAR, Op.CALL) and typed.name in definitions)
    names = model.encoding.visible(model.inputs + model.outputs)
    yield from (var(name) for name in names if name not in model.declarations.typed)
    for name in (name for name in names if name in model.declarations.typed):
        values = model.declarations.typed[name].values
        for value in values if len(values) <= _FEW_VALUES else (values[0], values[-1]):
            yield Formula(Op.COMPARE, var(name), spelled(value), name="=")
    yield from (typed for typed in used if typed.op is Op.COMPARE and typed.name in _OPPOSITES)
    for name in (name for name in names if name in model.declarations.typed):
        values = model.declarations.typed[name].values
        for value in values[:: -(-len(values) // _FEW_VALUES)] if isinstance(values, range) else ():
            yield Formula(Op.COMPARE, var(name), spelled(value), name="<=")
