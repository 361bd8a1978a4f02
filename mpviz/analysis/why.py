"""Why a controller gave an output its value: it had to, a goal called for it, or nothing did."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

from mpviz.analysis.choices import Choices
from mpviz.analysis.cores import Explainer
from mpviz.automata.symbolic import Bits
from mpviz.bdd import Manager, Node
from mpviz.errors import InputError, suggestion
from mpviz.logic.formula import FALSE, TRUE, Formula, Op, atoms, map_atoms, operands, substitute, var, variables
from mpviz.logic.normal import core, positive
from mpviz.logic.values.encoding import Value, Variable
from mpviz.monitors.prefixes import PrefixMonitor
from mpviz.output import Shown
from mpviz.specs.parts import Part
from mpviz.specs.sides import own_side
from mpviz.synthesis.problem import Problem

_MOST_VARIANTS = 32  # each holds an arena


@dataclass(frozen=True, repr=False, eq=False)
class Why(Shown):
    """Why `output` has its `value` at `step`. Unless it is forced, the `other` value would have won too."""

    problem: Problem
    output: str
    value: Value
    step: int
    kind: str  # "forced", "goal", "excused" or "free"
    cited: Sequence[Part] = ()
    other: Value | None = None

    @property
    def forced(self) -> bool:
        """Whether every move with any other value loses."""
        return self.kind == "forced"

    @property
    def parts(self) -> list[str]:
        """If it is forced: the names of requirements on which any other value loses, with none to spare."""
        return self._names("forced")

    @property
    def goals(self) -> list[str]:
        """The names of the requirements that are owed, and that any other value would put off."""
        return self._names("goal")

    @property
    def broken(self) -> list[str]:
        """If it is excused: the names of the assumptions that are already broken."""
        return self._names("excused")

    @property
    def headline(self) -> str:
        verb = {"goal": "serves a goal", "excused": "is no longer bound"}.get(self.kind, f"is {self.kind}")
        return f"{self.output} = {_spelled(self.value)} at step {self.step} {verb}"

    @property
    def sentence(self) -> str:
        names = ", ".join(part.name for part in self.cited)
        if self.forced:
            together = " together" * (len(self.cited) > 1)
            return f"Any other value loses on {names}{together}." if names else "It has no other value."
        too = f"{self.output} = {_spelled(self.other)} would win too"
        if self.kind == "goal":
            return f"{too}, but any other value puts off {names}."
        if self.kind == "excused":
            return f"The environment has already broken {names}, and {too}."
        return f"{too}, and no goal that is owed calls for this value."

    def __repr__(self) -> str:
        return f"<{self.headline}. {self.sentence}>"

    def _names(self, kind: str) -> list[str]:
        return [part.name for part in self.cited if self.kind == kind]


def _spelled(value: Value | None) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


class Reasons:
    """Answers for any play of a spec. It keeps the games that it solved, for the next question."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._model = problem, problem.model
        self._manager = Manager(problem.outputs)
        self._variants: dict[Formula, Choices] = {}
        self._monitors: dict[str, PrefixMonitor] = {}

    def why(self, word: Sequence[Bits], output: str) -> Why:
        variable, false = self._variable(output), self._manager.false
        if not word:
            raise InputError("why is about the last step of run(moves), so it needs at least one move")
        answer = partial(Why, self._problem, output, variable.value(word[-1]), len(word) - 1)
        different = ~_same_value(self._manager, variable, word[-1])
        if different == false:
            return answer("forced")
        if (others := self._whole.winning(word) & different) == false:
            blamed = Explainer(self._problem).blamed(
                lambda spec: self._variant(spec).winning(word) & different != false
            )
            return answer("forced", blamed)
        other = self._manager.least(others, self._problem.outputs)
        settled = self._settled(word, other)
        broken = [part for name, part in self._model.parts.items() if part.assumed and settled.get(name) is FALSE]
        if goals := list(self._served(word, variable, settled)):
            return answer("goal", goals, variable.value(other))
        return answer("excused" if broken else "free", broken, variable.value(other))

    def _variable(self, output: object) -> Variable:
        model, encoding = self._model, self._model.encoding
        if not isinstance(output, str):
            raise InputError(f"why takes the name of one output, as in why(moves, 'beep'), not {output!r}")
        if output in model.outputs or output in encoding.shown(model.outputs):
            return encoding.variable(output) or Variable(output, (False, True), (output,))
        cause = "is an input" if output in model.inputs else f"is unknown{suggestion(output, model.outputs)}"
        raise InputError(f"'{output}' {cause}. The outputs are {', '.join(encoding.visible(model.outputs)) or 'none'}")

    @cached_property
    def _whole(self) -> Choices:
        watched = [atom for side in (self._goals, self._rules) for found in side.values() for atom in found]
        return Choices(self._problem, self._manager, list(dict.fromkeys(watched)))

    def _variant(self, spec: Formula) -> Choices:
        found = self._variants.pop(spec, None) or Choices(replace(self._problem, formula=spec), self._manager)
        self._variants[spec] = found
        if len(self._variants) > _MOST_VARIANTS:
            del self._variants[next(iter(self._variants))]
        return found

    def _side(self, player: str) -> dict[str, Formula]:
        """A player's parts, over the events of the objective."""
        events = {atom: Formula(atom.op, var(name)) for name, atom in self._problem.components.items()}
        side = own_side(self._model, player).items()
        return {name: positive(map_atoms(formula, events.__getitem__)) for name, formula in side}

    @cached_property
    def _goals(self) -> dict[str, list[Formula]]:
        """A strict requirement is an invariant, whatever its translation looks like."""
        side = ((name, part) for name, part in self._side("system").items() if self._model.parts[name].unless is None)
        return {name: [atom for atom in atoms(part) if atom.op is not Op.SAFETY] for name, part in side}

    @cached_property
    def _rules(self) -> dict[str, list[Formula]]:
        side = self._side("environment").items()
        return {name: [atom for atom in operands(part, Op.AND) if atom.op is Op.SAFETY] for name, part in side}

    def _settled(self, word: Sequence[Bits], other: Bits) -> dict[str, Formula]:
        """The assumptions and goals that had their value for good when the system chose its move, or the `other`."""
        instead = word[-1].intersection(self._problem.inputs) | other
        plays = [word[:-1]] if self._problem.first == "system" else [word, [*word[:-1], instead]]
        settled = {}
        for name, part in self._model.parts.items():
            if part.assumed or self._goals.get(name):
                if name not in self._monitors:
                    self._monitors[name] = PrefixMonitor(part.meaning)
                monitor = self._monitors[name]
                states = [[frozenset[str](), *monitor.states(play)][-1] for play in plays]
                for value in (False, True):
                    if not any(monitor.way_on(state, not value) for state in states):
                        settled[name] = TRUE if value else FALSE
        return settled

    def _served(self, word: Sequence[Bits], variable: Variable, settled: Mapping[str, Formula]) -> Iterator[Part]:
        """The requirements that still matter, and that have a goal which this value brings sooner than any other."""
        in_force = variables(core(substitute(self._model.shape, lambda name: settled.get(name, var(name)))))
        rules = [rule for name in in_force for rule in self._rules.get(name, ())]
        games = [game for game in self._whole.games.values() if not game.letters.isdisjoint(variable.bits)]

        def is_served(goal: Formula) -> bool:
            for game in (game for game in games if goal in game.marks):
                manager = game.arena.manager
                manager.declare(*(bit for bit in variable.bits if bit not in game.letters))
                kept = [rule for rule in rules if rule in game.marks]
                if game.is_sooner(word, _same_value(manager, variable, word[-1]), goal, kept):
                    return True
            return False

        for name, part in self._model.parts.items():
            if name in in_force and any(map(is_served, self._goals.get(name, ()))):
                yield part


def _same_value(manager: Manager, variable: Variable, letter: Bits) -> Node:
    """The codes of the value that a variable has in a letter. The last value also has all that are too large."""
    place, bits = variable.place(letter), variable.bits

    def cube(code: int) -> Node:
        return manager.cube({bit: bool(code >> number & 1) for number, bit in enumerate(bits)})

    if variable.table:
        return manager.any(cube(code) for code, meant in enumerate(variable.table) if meant == place)
    if place < len(variable.values) - 1:
        return cube(place)
    at_least = manager.true
    for number, bit in enumerate(map(manager.var, bits)):
        at_least = bit & at_least if place >> number & 1 else bit | at_least
    return at_least
