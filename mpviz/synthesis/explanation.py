"""Why a spec is unrealizable, or realizable for a bad reason."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain

from mpviz.logic.formula import TRUE, Formula, Op, conj, disj, neg, operands
from mpviz.logic.printing import text
from mpviz.logic.trace import Lasso
from mpviz.output import Shown
from mpviz.strategies.checking import find_play
from mpviz.strategies.strategy import Strategy
from mpviz.synthesis.problem import Problem

Solver = Callable[[Problem], Strategy]

_MOST_SUSPECTS = 64


@dataclass(frozen=True, repr=False)
class Explanation(Shown):
    realizable: bool
    first: str
    core: list[Formula] = field(default_factory=list)  # conjuncts that are unrealizable together, none to spare
    assumed: bool = False  # the core is part of a guarantee, and the assumption stays in force
    play: Lasso | None = None
    other_order_wins: bool = False
    breakable: list[Formula] = field(default_factory=list)  # assumptions that the system can win by breaking

    def findings(self) -> list[tuple[str, list[Formula]]]:
        """Sentences, each with the formulas that it introduces."""
        if self.realizable and self.breakable:
            which = "this assumption" if len(self.breakable) == 1 else "any one of these assumptions"
            return [(f"Realizable, but the system can win just by breaking {which}:", self.breakable)]
        if self.realizable:
            return [("Realizable, and no assumption offers the system an easy way out.", [])]
        whose = " of the guarantee" * self.assumed
        lead = f"This conjunct{whose} is already unrealizable:"
        if len(self.core) > 1:
            lead = f"These conjuncts{whose} are already unrealizable together, and none can be left out:"
        found = [(f"Unrealizable. {lead}", self.core)]
        if self.other_order_wins:
            advice = 'The other turn order wins: with first="environment" the system sees the inputs before it answers.'
            found.append((advice, []))
        return found

    def __repr__(self) -> str:
        lines = [
            line
            for lead, formulas in self.findings()
            for line in (lead, *(f"  {text(f, width=400)}" for f in formulas))
        ]
        return "\n".join([*lines, *([f"A play that the system loses: {self.play!r}"] if self.play else [])])


def _assume_guarantee(formula: Formula) -> tuple[list[Formula], Formula]:
    """The conjuncts of the assumption, and the guarantee, of A → G, A → (B → G) or ¬A ∨ G."""
    assumptions = []
    while formula.op is Op.IMPLIES:
        assumptions += operands(formula.args[0], Op.AND)
        formula = formula.args[1]
    parts = operands(formula, Op.OR)
    if any(part.op is Op.NOT for part in parts) and any(part.op is not Op.NOT for part in parts):
        assumptions += [conjunct for part in parts if part.op is Op.NOT for conjunct in operands(part.arg, Op.AND)]
        formula = disj(part for part in parts if part.op is not Op.NOT)
    return assumptions, formula


def explain(problem: Problem, realizable: bool, solve: Solver) -> Explanation:
    def wins(formula: Formula) -> bool:
        return solve(replace(problem, formula=formula)).player == "system"

    assumptions, guarantee = _assume_guarantee(problem.formula)
    conjuncts = operands(guarantee, Op.AND)
    if realizable:
        return Explanation(True, problem.first, breakable=_breakable(assumptions, conjuncts, wins))

    def spec(parts: Sequence[Formula]) -> Formula:
        return disj([neg(conj(assumptions)), conj(parts)])

    core = _minimal([], conjuncts, lambda parts: not wins(spec(parts)))
    # The sample shows the system trying: where it can, it meets all conjuncts but one, or all of the core but one.
    circuit = solve(replace(problem, formula=spec(core))).circuit
    efforts = (conj(part for part in parts if part is not lost) for parts in (conjuncts, core) for lost in core[::-1])
    play = next(filter(None, (find_play(circuit, effort, problem.signature) for effort in chain(efforts, [TRUE]))))
    swap = problem.first == "system" and solve(replace(problem, first="environment")).player == "system"
    return Explanation(False, problem.first, core, bool(assumptions), play, swap)


def _minimal(
    needed: list[Formula], candidates: list[Formula], enough: Callable[[list[Formula]], bool]
) -> list[Formula]:
    """A minimal part of `candidates` that is enough together with `needed` (Junker's QuickXplain)."""
    if needed and enough(needed):
        return []
    if len(candidates) == 1:
        return candidates
    front, back = candidates[: len(candidates) // 2], candidates[len(candidates) // 2 :]
    back = _minimal(needed + front, back, enough)
    return _minimal(needed + back, front, enough) + back


def _breakable(assumptions: list[Formula], conjuncts: list[Formula], wins: Callable[[Formula], bool]) -> list[Formula]:
    """Assumptions of the whole spec, or of one conjunct, that the system can falsify and still meet the rest."""

    def culprits(suspects: list[Formula], outer: list[Formula], rest: Formula) -> list[Formula]:
        def breaks(assumption: Formula) -> bool:
            return wins(disj([neg(conj(outer)), conj([neg(assumption), rest])]))

        if not suspects or not breaks(conj(suspects)):
            return []
        return [suspect for suspect in suspects[:_MOST_SUSPECTS] if breaks(suspect)] or [conj(suspects)]

    if found := culprits(assumptions, [], TRUE):
        return found
    for conjunct in [part for part in conjuncts if _assume_guarantee(part)[0]][:_MOST_SUSPECTS]:
        rest = conj(part for part in conjuncts if part is not conjunct)
        found += culprits(_assume_guarantee(conjunct)[0], assumptions, rest)
    return found
