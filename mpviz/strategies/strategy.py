"""The winner's strategy for a spec."""

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property

from mpviz.bdd import within_memory
from mpviz.budget import metered, stage
from mpviz.errors import InputError, suggestion
from mpviz.logic.formula import Formula, neg
from mpviz.logic.semantics import letter
from mpviz.logic.trace import Signature, Trace
from mpviz.logic.values.declarations import Declarations
from mpviz.logic.values.encoding import Step, steps_of
from mpviz.output import PICTURES, Drawn, StrPath, as_path, write_whole
from mpviz.specs.model import Model
from mpviz.strategies.assembly import assemble, clamped
from mpviz.strategies.checking import VerificationError, find_play, peeks
from mpviz.strategies.circuit import Circuit
from mpviz.strategies.export import aiger, c, python, verilog
from mpviz.strategies.export.program import Program
from mpviz.strategies.extraction import Policy
from mpviz.strategies.machine import Machine, machine_of


class Strategy(Drawn):
    """A controller, or the environment's counter-strategy: `player` says which. Nothing is built until it is used."""

    def __init__(
        self,
        player: str,
        first: str,
        formula: Formula,
        signature: Signature,
        policies: Callable[[], Iterable[Policy]],
        improve: Callable[[Circuit], Circuit] | None = None,
    ) -> None:
        self.player, self.moves_first = player, player == first
        self.formula, self.signature, self._policies = formula, signature, policies
        self._improve = improve
        sides = signature.outputs, signature.inputs
        self.encoding = signature.encoding
        self.sets, self.reads = sides if player == "system" else sides[::-1]
        self.mine, self.theirs = self.encoding.bits(self.sets), self.encoding.bits(self.reads)
        # A solver knows no more of the spec than its variables. A verdict's strategy has the whole model.
        self.model = Model({}, *sides[::-1], first, declarations=Declarations(typed=self.encoding.typed))

    def __repr__(self) -> str:
        return f"<strategy of the {self.player}>"

    @cached_property
    def circuit(self) -> Circuit:
        """It expects no spare code of a variable that is not Boolean, and may put one out."""
        with within_memory(), stage("extracting the strategy"):
            circuit = assemble(self._policies(), self.theirs, self.mine)
            return self._improve(circuit) if self._improve else circuit

    @cached_property
    def clamped(self) -> Circuit:
        """For pictures and exports, where any code may come."""
        return clamped(self.circuit, self.encoding.typed.values())

    @cached_property
    def machine(self) -> Machine:
        """The explicit machine. It refuses past `mpviz.limits.machine_states`."""
        return self.machine_within(None)

    def machine_within(self, limit: int | None) -> Machine:
        with within_memory():
            return machine_of(
                self.clamped, self.circuit.letters(self.formula), self.moves_first, self.encoding, self.model, limit
            )

    def start(self) -> "Controller":
        """A fresh run, to be stepped one round at a time."""
        return Controller(self)

    def run(self, moves: Iterable[object]) -> Trace:
        """The full trace against these moves of the opponent."""
        controller = self.start()
        return Trace([controller.play(move) for move in steps_of(moves)], self.signature)

    def verify(self, timeout: float | None = None) -> bool:
        """Model-check the strategy against the spec. Returns True, or raises `VerificationError` with a lasso."""
        with metered(timeout), within_memory():
            circuit = self.circuit
            if self.moves_first and peeks(circuit):
                raise VerificationError(f"the {self.player} moves first, but its strategy reads the move that follows")
            with stage("verifying"):
                lasso = find_play(
                    circuit, neg(self.formula) if self.player == "system" else self.formula, self.signature
                )
        if lasso is not None:
            raise VerificationError(f"the {self.player}'s strategy loses this play", lasso)
        return True

    def to_hoa(self) -> str:
        """One edge per round, labelled over inputs and outputs. `controllable-AP` lists the winner's variables."""
        return self.machine.to_hoa(
            f"strategy of the {self.player}", self.encoding.bits([*self.signature.inputs, *self.signature.outputs])
        )

    @property
    def _program(self) -> Program:
        return Program.of(self.clamped, self.model, self.player)

    def to_aiger(self) -> str:
        """ASCII AIGER. Its outputs are the winner's variables."""
        return aiger.to_ascii(self._program)

    def to_python(self) -> str:
        """A module with a `Controller` class and a `run` function, and no imports."""
        return python.to_python(self._program)

    def to_c(self, name: str = "controller") -> str:
        """One file of C99. Its types and functions start with `name`."""
        return c.to_c(self._program, _checked_name(name))

    def to_verilog(self, name: str = "controller") -> str:
        """A synthesisable module called `name`."""
        return verilog.to_verilog(self._program, _checked_name(name))

    def save(self, path: StrPath) -> None:
        """Write the strategy as .c, .py, .v, .aig, .aag or .hoa, or its picture as .svg, .pdf, .png or .dot."""
        file = as_path(path)
        if write := EXPORTS.get(file.suffix.lower()):
            write_whole({file: write(self, file.stem)})
        elif file.suffix.lower() in PICTURES:
            super().save(path)
        else:
            raise InputError(f"cannot tell what to write to {file}: use {', '.join([*EXPORTS, *PICTURES])}")


def _checked_name(name: object) -> str:
    if not isinstance(name, str) or not name:
        raise InputError(f"name must be text, such as 'washer', not {name!r}")
    return name


# Each takes a strategy and the stem of the file's name.
EXPORTS: dict[str, Callable[[Strategy, str], str | bytes]] = {
    ".c": Strategy.to_c,
    ".py": lambda strategy, _: strategy.to_python(),
    ".v": Strategy.to_verilog,
    ".aig": lambda strategy, _: aiger.to_binary(strategy._program),
    ".aag": lambda strategy, _: strategy.to_aiger(),
    ".hoa": lambda strategy, _: strategy.to_hoa(),
}


class Controller:
    """A strategy in the middle of a play."""

    def __init__(self, strategy: Strategy) -> None:
        self._strategy = strategy
        self._state = [False] * len(strategy.circuit.latches)

    def peek(self, move: object = ()) -> Step:
        """The strategy's answer to a move, without playing it. One that moves first needs no move to answer."""
        strategy = self._strategy
        answer, _ = strategy.circuit.step(self._state, self._checked(move, whole=not strategy.moves_first))
        return strategy.encoding.decode(answer, strategy.sets)

    def step(self, move: object) -> Step:
        """Play one round, and return the strategy's answer."""
        return self._strategy.encoding.decode(self.play(move).intersection(self._strategy.mine), self._strategy.sets)

    def play(self, move: object) -> frozenset[str]:
        """The same, giving the bits of the whole round."""
        seen = self._checked(move, whole=True)
        answer, self._state = self._strategy.circuit.step(self._state, seen)
        return seen | answer

    def _checked(self, move: object, whole: bool) -> frozenset[str]:
        strategy = self._strategy
        names = move.keys() if isinstance(move, Mapping) and strategy.encoding.typed else letter(move)
        for name in sorted(names - set(strategy.reads), key=str):
            why = (
                "is set by the strategy itself"
                if name in strategy.sets
                else f"is unknown{suggestion(str(name), strategy.reads)}"
            )
            raise InputError(
                f"'{name}' {why}. This is the {strategy.player}'s strategy, and a move against it sets only "
                f"{', '.join(strategy.reads) or 'nothing'}"
            )
        return strategy.encoding.encode(move if isinstance(move, Mapping) else names, strategy.reads if whole else ())
