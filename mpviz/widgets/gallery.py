"""The workbench's examples."""

from typing import NamedTuple

from mpviz.widgets.draft import Draft


class Example(NamedTuple):
    shows: str
    formula: str
    inputs: str

    @property
    def draft(self) -> Draft:
        return Draft(self.formula, frozenset(self.inputs.split()))


GALLERY = {
    "Request and grant": Example(
        "Fairness and safety in LTLf+: keep granting while requests keep coming, but never twice in a row.",
        "(AE(F(req & last)) -> AE(F(grant & last)))\n& A(G(grant -> X !grant))",
        "req",
    ),
    "Two clients": Example(
        "An arbiter in PPLTL+. Its Zielonka tree branches, and so the controller needs memory to take turns.",
        "(AE(r1) -> AE(g1)) & (AE(r2) -> AE(g2)) & A(!(g1 & g2))",
        "r1 r2",
    ),
    "Who moves first": Example(
        "Copying the input is hopeless for a system that moves first. Let the environment move first and it is easy.",
        "A(G(echo <-> call))",
        "call",
    ),
    "The first-step trap": Example(
        "In LTLf+, AE(tick) looks only at step 0, so a clock seems impossible. Follow the hint to mend it.",
        "AE(tick) & AE(F(!tick & last))",
        "",
    ),
    "The paper's objective": Example(
        "The objective of the paper's six-node game, with its DAG of four subgames.",
        "(AE(a) & AE(b) & A(d)) | (EA(!b) & E(c))",
        "d",
    ),
    "The paper's tree": Example(
        "The Emerson-Lei objective of the paper's supplement, with its eight vertices and eight equations.",
        "(!AE(a) | AE(b)) & (!AE(a) | !AE(d)) & AE(c)",
        "a",
    ),
    "Obligations": Example(
        "With only A and E, every subgame is a plain safety or reachability game.",
        "A(G(alarm -> X siren)) & (E(F(alarm)) | A(G(!siren)))",
        "alarm",
    ),
    "Independent games": Example(
        "The paper's (∀∃ → ∃)-pattern. The Simplify tab shows it fall apart into tiny games.",
        "(AE(F(e1 & last)) -> E(F(a1 & last)))\n& (AE(F(e2 & last)) -> E(F(a2 & last)))",
        "e1 e2",
    ),
    "A conflict": Example(
        "No controller exists. The Play tab names the conjuncts to blame, and lets you try for yourself.",
        "A(Y[!] req -> grant) & A(busy -> !grant) & AE(lamp)",
        "req busy",
    ),
    "A broken assumption": Example(
        "Realizable for a bad reason: the system never starts the motor. The Play tab says so.",
        "AE(motor & arrived) -> AE(arrived & Y[!] arrived)",
        "arrived",
    ),
    "A delay line": Example(
        "Repeat the input two steps later. The controller must remember two bits, so it has four states.",
        "A(late <-> Y[!] Y[!] now)",
        "now",
    ),
}
