"""The fixpoint equation system of a Zielonka tree (Hausmann, Lehaut and Piterman; see the paper's supplement)."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from mpviz.logic.formula import TRUE, Formula, Op, conj, disj, neg
from mpviz.logic.latex import latex
from mpviz.logic.printing import OBJECTIVE_MATH, text
from mpviz.objectives.zielonka import Vertex, ZielonkaTree
from mpviz.output import Drawn


class Term(NamedTuple):
    """guard ∩ Cpre(X_variable). The guard: no colour of `absent` and, unless it is empty, one of `some`."""

    absent: int
    some: int
    variable: int


class Equation(NamedTuple):
    """An inner vertex joins its children's variables, by ∩ for ν and ∪ for μ. A leaf is the union of its terms."""

    number: int
    greatest: bool
    children: tuple[int, ...]
    terms: tuple[Term, ...]


class EquationSystem(Drawn):
    """One equation for each vertex of the tree. The `el` and `mp` solvers evaluate these very objects."""

    def __init__(self, tree: ZielonkaTree) -> None:
        self.tree = tree

    def __len__(self) -> int:
        return len(self.tree)

    def __iter__(self) -> Iterator[Equation]:
        return iter(self.equations)

    def __repr__(self) -> str:
        return f"<fixpoint equations over {self.tree.condition.root.bit_count()} events>"

    def __str__(self) -> str:
        return "\n".join(self._line(equation) for equation in self)

    @cached_property
    def equations(self) -> list[Equation]:
        return [self.equation(vertex) for vertex in self.tree]

    def equation(self, vertex: Vertex) -> Equation:
        if vertex.children:
            return Equation(vertex.number, vertex.winning, tuple(child.number for child in vertex.children), ())
        # A step goes to the variable of the lowest ancestor whose label holds all the step's events.
        everything = self.tree.condition.root
        terms = [Term(everything & ~vertex.mask, 0, vertex.number)]
        below = vertex
        while above := below.parent:
            terms.append(Term(everything & ~above.mask, above.mask & ~below.mask, above.number))
            below = above
        return Equation(vertex.number, vertex.winning, (), tuple(terms))

    def guard(self, term: Term, labels: Sequence[Formula] = ()) -> Formula:
        """`labels` stand in for the colours' own."""
        condition = self.tree.condition
        labels = labels or condition.labels
        some = disj(labels[colour] for colour in condition.in_order(term.some))
        shown = condition.in_order(term.absent | term.some)
        return conj(some if term.some >> colour & 1 else neg(labels[colour]) for colour in shown)

    def operands(
        self,
        equation: Equation,
        variable: Callable[[int], str],
        formula: Callable[[Formula], str],
        cpre: str = "Cpre",
        cap: str = "∩",
        labels: Sequence[Formula] = (),
    ) -> list[str]:
        """The parts of the right-hand side, in the caller's notation."""
        parts = [variable(child) for child in equation.children]
        for term in equation.terms:
            step, guard = f"{cpre}({variable(term.variable)})", self.guard(term, labels)
            shown = f"({formula(guard)})" if guard.op is Op.OR else formula(guard)
            parts.append(step if guard is TRUE else f"({shown} {cap} {step})")
        return parts

    def _line(self, equation: Equation) -> str:
        parts = self.operands(equation, "X{}".format, lambda guard: text(guard, OBJECTIVE_MATH))
        joint = " ∩ " if equation.children and equation.greatest else " ∪ "
        return f"X{equation.number} ={'ν' if equation.greatest else 'μ'} {joint.join(parts)}"

    def to_latex(self) -> str:
        """An `align*` environment, for amsmath."""
        lines = []
        for equation in self:
            parts = self.operands(equation, "X_{{{}}}".format, latex, r"\mathsf{Cpre}", r"\cap")
            joint = r" \cap " if equation.children and equation.greatest else r" \cup "
            width = 8 if equation.children else 2
            rows = [joint.join(parts[start : start + width]) for start in range(0, len(parts), width)]
            fixpoint = r"\nu" if equation.greatest else r"\mu"
            lines.append(f"X_{{{equation.number}}} &=_{{{fixpoint}}} " + f" \\\\\n  &\\qquad{joint}".join(rows))
        return "\\begin{align*}\n" + " \\\\\n".join(lines) + "\n\\end{align*}"
