"""A spec's components one by one: their logic, their DFAs, and their truth on a lasso."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from mpviz.automata.dfa import DFA, quantify, translate
from mpviz.automata.explicit import TooLarge
from mpviz.automata.hoa import hoa
from mpviz.automata.product import product
from mpviz.bdd import within_memory
from mpviz.budget import limits
from mpviz.errors import InputError, suggestion
from mpviz.formats.declarations import read as declared
from mpviz.formats.lines import find, without
from mpviz.formats.logics import choose_logic
from mpviz.logic.formula import BOOLEAN, FALSE, QUANTIFIERS, TRUE, Formula, Op, fold, substitute
from mpviz.logic.hints import Hints, about_dialect, about_text
from mpviz.logic.parser import parse
from mpviz.logic.semantics import atom_holds, boolean_on_bits, holds
from mpviz.logic.snippet import Snippet
from mpviz.logic.trace import ByEvent, Lasso, event_name
from mpviz.logic.values.encoding import Encoding
from mpviz.logic.values.expansion import Expander
from mpviz.objectives.condition import colours_of, complement
from mpviz.output import Drawn, Shown
from mpviz.specs.logics import in_logic
from mpviz.synthesis.problem import Problem

_MOST_SETS = 32  # that Spot reads


def dfa(formula: str, logic: str | None = None, dialect: str | None = None) -> DFA:
    """The minimal complete DFA of an LTLf or PPLTL formula. The logic is chosen as for a spec."""
    whole = Snippet.whole(formula)
    declarations = declared(lines := find(whole, glued=dialect == "spot"), dialect or "paper", {})
    defined = dict.fromkeys(declarations.definitions, False)
    typed = parse(without(whole, lines), "component", dialect or "paper", declarations.names, defined)
    parsed = Expander(declarations).expand(typed)
    encoding = Encoding(
        tuple(dict.fromkeys([*(declarations.inputs or ()), *(declarations.outputs or ()), *parsed.names])),
        declarations.typed,
    )
    built = replace(translate(in_logic(parsed.formula, choose_logic(parsed, logic))), encoding=encoding)
    hints = [
        *about_text(parsed, declarations.variables, parsed.names, False),
        *(() if dialect else about_dialect(parsed)),
    ]
    return replace(built, hints=Hints(hints))


class Automata(Drawn):
    """The DFAs of a spec's components after Step 1. Index by position from 0, or by event name."""

    def __init__(self, problem: Problem, hints: Callable[[], Hints], sinks: bool = True) -> None:
        self.problem, self.sinks, self._hints = problem, sinks, hints
        self._built: dict[str, DFA] = {}

    def __len__(self) -> int:
        return len(self.problem.components)

    def __iter__(self) -> Iterator[DFA]:
        return map(self.build, self.problem.components)

    def __getitem__(self, event: int | str) -> DFA:
        names = list(self.problem.components)
        if isinstance(event, str) and (event := event_name(self.problem.legend, event)) not in names:
            raise InputError(f"there is no event '{event}'{suggestion(event, names)}")
        return self.build(event if isinstance(event, str) else names[event])

    def __repr__(self) -> str:
        return f"<{len(self)} DFA{'s' * (len(self) != 1)}>"

    def __str__(self) -> str:
        return "\n\n".join(f"{event}: {self.build(event)}" for event in self.problem.components)

    @property
    def hints(self) -> Hints:
        """The spec's."""
        return self._hints()

    @property
    def plain(self) -> "Automata":
        """The DFAs of Step 1a, which have no sinks added."""
        return Automata(self.problem, self._hints, sinks=False)

    def build(self, event: str, limit: int | None = None) -> DFA:
        if event not in self._built:
            atom = self.problem.components[event]
            self._built[event] = replace(
                quantify(translate(atom.arg, limit), atom.op, self.sinks), encoding=self.problem.model.encoding
            )
        return self._built[event]


def emerson_lei_hoa(automata: Automata) -> str:
    """The deterministic Emerson-Lei automaton of Step 2: the product of the DFAs, with a set for each colour."""
    problem, dfas = automata.problem, list(automata)
    names = [*problem.inputs, *problem.outputs]
    objective = problem.objective
    if len(colours_of(objective.formula)) > _MOST_SETS:
        objective = problem.simplify(["split"]).result
    colours = colours_of(objective.formula)
    try:
        with within_memory():
            manager, states, edges = product(dfas, names, limits.dfa_states)
    except TooLarge:
        raise limits.exceeded("dfa_states", "the product of the DFAs has too many states or edges") from None
    index = {name: number for number, name in enumerate(problem.components)}

    def present(colour: Formula, state: Sequence[int]) -> bool:
        def value(node: Formula, args: list[int]) -> int:
            if node.op is Op.VAR:
                return dfas[index[node.name]].accepting[state[index[node.name]]]
            # The sinks of Step 1 are the memory that H and O stand for.
            return boolean_on_bits(node.op, args, 1) if node.op in BOOLEAN else args[0]

        return bool(fold(colour.arg, value))

    def acceptance(node: Formula, args: list[str]) -> str:
        if node.op in QUANTIFIERS:
            return f"Inf({colours.index(node)})" if node in colours else f"Fin({colours.index(complement(node))})"
        return f"({f' {node.op.value} '.join(args)})" if args else node.op.value[0]

    marks = [[number for number, colour in enumerate(colours) if present(colour, state)] for state in states]
    headers = [
        f"Acceptance: {len(colours)} {fold(objective.formula, acceptance, QUANTIFIERS)}",
        "properties: complete",
    ]
    return hoa(manager, names, edges, str(problem.formula), headers, marks)


@dataclass(frozen=True, eq=False)
class Evaluation(Shown):
    """True if the lasso satisfies the spec. `parts` and `components` have the truth of each, by name."""

    value: bool
    components: dict[str, bool]
    lasso: Lasso
    parts: dict[str, bool]
    problem: Problem = field(repr=False)

    def __bool__(self) -> bool:
        return self.value

    def __eq__(self, other: object) -> bool:
        return self.value == (other.value if isinstance(other, Evaluation) else other)


def evaluate(problem: Problem, prefix: Iterable[object], loop: Iterable[object]) -> Evaluation:
    encoding, known = problem.model.encoding, {*problem.inputs, *problem.outputs}
    word = encoding.encode_all(prefix, encoding.typed), encoding.encode_all(loop, encoding.typed)
    if name := min(set[str]().union(*word[0], *word[1]) - known, default=None):
        raise InputError(f"'{name}' is not a variable of this spec{suggestion(name, known)}")
    lasso = Lasso(list(map(encoding.decode, word[0])), list(map(encoding.decode, word[1])), problem.signature)
    values = {name: atom_holds(atom, *word) for name, atom in problem.components.items()}
    parts = {name: part.holds(*word) for name, part in problem.model.parts.items()}
    value = holds(substitute(problem.model.shape, lambda name: TRUE if parts[name] else FALSE), *word)
    return Evaluation(value, ByEvent(values, problem.legend), lasso, parts, problem)
