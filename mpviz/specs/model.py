"""A spec as a value. Readers make one, edits make others from it, and nothing here knows of any text."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from mpviz.budget import uncollected
from mpviz.errors import InputError
from mpviz.logic.formula import TRUE, Formula, Op, Written, atoms, subformulas, substitute, var, variables, words_of
from mpviz.logic.ltl.rules import Translator
from mpviz.logic.trace import Event
from mpviz.logic.values.declarations import Declarations
from mpviz.logic.values.encoding import Encoding, Variable, word_of
from mpviz.specs.logics import with_logic, without_logic
from mpviz.specs.parts import Part


def all_of(formulas: Iterable[Formula]) -> Formula:
    """A conjunction that keeps every operand."""
    listed = list(formulas)
    return Formula(Op.AND, *listed) if len(listed) > 1 else next(iter(listed), TRUE)


def by_name(parts: Iterable[Part]) -> dict[str, Part]:
    """The parts of one spec. If any speaks of the past, they all translate to PPLTL+ where they can."""
    listed, named = list(parts), dict[str, Part]()
    translator = Translator(prefers_past=any(part.prefers_past for part in listed))
    for part in listed:
        if part.name in named:
            raise InputError(f"there are two parts named '{part.name}'")
        agrees = part.translator.prefers_past == translator.prefers_past
        named[part.name] = part if agrees else replace(part, translator=translator)
    if not named:
        raise InputError("a spec needs at least one part")
    return named


@dataclass(frozen=True, eq=False)
class Model:
    parts: Mapping[str, Part]
    inputs: tuple[str, ...] = ()
    outputs: tuple[str, ...] = ()
    first: str = "system"
    combination: Formula | None = None  # the shape, if it need not be the usual one
    whole: Formula | None = None  # as typed, if the parts were cut from one formula
    declarations: Declarations = field(default_factory=Declarations)
    buses: Mapping[str, Variable] = field(default_factory=dict)  # Booleans that pictures show as one value

    @cached_property
    def _usual_shape(self) -> Formula:
        assumed = [var(name) for name, part in self.parts.items() if part.assumed]
        rest = all_of(var(name) for name, part in self.parts.items() if not part.assumed)
        return Formula(Op.IMPLIES, all_of(assumed), rest) if assumed else rest

    @property
    def shape(self) -> Formula:
        """A Boolean formula over the parts' names. Usually it is assumptions → the rest."""
        return self.combination or self._usual_shape

    @property
    def is_usual(self) -> bool:
        return self.combination is None or self.combination is self._usual_shape

    @cached_property
    def stated(self) -> Mapping[str, Part]:
        """The parts that somebody wrote, without the rules of auxiliary variables."""
        return {name: part for name, part in self.parts.items() if not part.serves}

    @property
    def is_named(self) -> bool:
        return any(part.named for part in self.parts.values())

    @property
    def assumes_nothing(self) -> bool:
        return not any(part.assumed for part in self.parts.values())

    @property
    def ltl_parts(self) -> list[Part]:
        return [part for part in self.parts.values() if part.logic == "ltl"]

    @property
    def logic(self) -> str | None:
        logics = {part.logic for part in self.parts.values()}
        return logics.pop() if len(logics) == 1 else None

    @property
    def used(self) -> list[str]:
        """The variables that occur in the parts."""
        bits = variables(*(part.formula for part in self.parts.values()))
        owners = {bit: name for name, variable in self.declarations.typed.items() for bit in variable.bits}
        return list(dict.fromkeys(owners.get(bit, bit) for bit in bits))

    @cached_property
    def names(self) -> frozenset[str]:
        """Every word that has a meaning of its own in this spec."""
        return self.declarations.names.union(self.inputs, self.outputs)

    @cached_property
    def encoding(self) -> Encoding:
        typed = self.declarations.typed
        nodes = subformulas(*(part.formula for part in self.parts.values())) if self.declarations else ()
        relations = [
            node
            for node in nodes
            if isinstance(node, Written)
            and (node.typed.op is Op.COMPARE or self._is_definition(node))
            and not (node.temporal or atoms(node))
            and (
                len({word_of(bit)[0] for bit in variables(node)}) > 1
                or any(term.op is Op.MODULO for term in subformulas(node.typed))
            )
        ]
        # A bus whose bits two players set has no one value in a move.
        sides = (set(self.inputs), set(self.outputs)) if self.buses else ()
        buses = {name: bus for name, bus in self.buses.items() if any(side.issuperset(bus.bits) for side in sides)}
        return Encoding((*self.inputs, *self.outputs), typed, buses, relations, self.declarations.auxiliary)

    def _is_definition(self, node: Written) -> bool:
        return node.typed.op in (Op.VAR, Op.CALL) and node.typed.name in self.declarations.definitions

    def typed(self) -> Formula:
        return substitute(self.shape, lambda name: self.parts[name].formula)

    @cached_property
    def formula(self) -> Formula:
        """The whole spec as one typed formula."""
        return self.whole or (self.typed() if self.logic else without_logic(self.meaning))

    @cached_property
    def meaning(self) -> Formula:
        """It waits until it is needed, as LTL can be slow to translate."""
        with uncollected():
            if self.whole and self.logic != "ltl":
                return with_logic(self.whole, self.logic)
            return self.meaning_of(self.shape)

    def meaning_of(self, shape: Formula) -> Formula:
        return substitute(shape, lambda name: self.parts[name].meaning)

    def _defined_components(self) -> Iterator[tuple[Formula, str]]:
        quantified = {name for name, definition in self.declarations.definitions.items() if definition.quantified}
        for part in self.parts.values() if quantified else ():
            meanings = {typed: atom for atom, typed in part.origins()}
            for node in subformulas(part.formula):
                if isinstance(node, Written) and node.typed.op is Op.VAR and node.arg in meanings:
                    yield meanings[node.arg], node.typed.name

    def events(self, components: Iterable[Formula]) -> dict[str, Event]:
        """An event for each component: `mutex` for a named part's only one, `serve_2` among several, else `Φ3`.

        A component that is defined, as by `let a = AE(x)`, has that name.
        Nobody named the rules of auxiliary variables.
        """
        owners = {atom: (name, name) for atom, name in self._defined_components()}
        for part in self.parts.values() if self.is_named else ():
            own = atoms(part.meaning) if part.named and not part.serves else []
            for number, atom in enumerate(own, 1):
                owners.setdefault(atom, (part.name, part.name if len(own) == 1 else f"{part.name}_{number}"))
        said = {atom: ltl for part in reversed(self.ltl_parts) for atom, ltl in part.sayings()}
        for part in (part for part in reversed([*self.parts.values()]) if words_of(part.formula) is not None):
            said |= dict.fromkeys(atoms(part.meaning), part.formula)
        auxiliary = {atom for part in self.parts.values() if part.serves for atom in atoms(part.meaning)}
        events: dict[str, Event] = {}
        for shade, atom in enumerate(components):
            owner, name = owners.get(atom, (None, f"Φ{shade + 1}"))
            while name in events or (name != owner and name in self.parts):
                name += "_"
            events[name] = Event(name, shade, atom, said.get(atom), (), owner is None and atom in auxiliary)
        return events
