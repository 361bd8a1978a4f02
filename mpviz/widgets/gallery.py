"""The workbench's examples."""

from typing import NamedTuple

from mpviz.widgets.draft import Draft
from mpviz.widgets.parts import asset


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
        "In LTLf+, AE(tick) looks only at step 0, so a clock seems impossible. Follow the hints to mend it.",
        "AE(tick) & AE(!tick) & A(G(tick -> X !tick))",
        "",
    ),
    "The paper's objective": Example(
        "The objective of the paper's six-node game, with its DAG of four subgames.",
        """input on_d
output on_a, on_b, on_c
let a = AE(on_a)
let b = AE(on_b)
let c = E(on_c)
let d = A(on_d)
(a & b & d) | (!b & c)""",
        "",
    ),
    "The paper's tree": Example(
        "The Emerson-Lei objective of the paper's supplement, with its eight vertices and eight equations.",
        """input on_a
output on_b, on_c, on_d
let a = AE(on_a)
let b = AE(on_b)
let c = AE(on_c)
let d = AE(on_d)
(!a | b) & (!a | !d) & c""",
        "",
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
        "No controller exists. The banner names the conjuncts to blame, and the Play tab lets you try for yourself.",
        "A(Y[!] req -> grant) & A(busy -> !grant) & AE(lamp)",
        "req busy",
    ),
    "A broken assumption": Example(
        "Realizable for a bad reason: the system never starts the motor. The banner says so.",
        "AE(motor & arrived) -> AE(arrived & Y[!] arrived)",
        "arrived",
    ),
    "A delay line": Example(
        "Repeat the input two steps later. The controller must remember two bits, so it has four states.",
        "A(late <-> Y[!] Y[!] now)",
        "now",
    ),
    "Plain LTL": Example(
        "An arbiter in LTL. The Translation tab shows each part become LTLf+, and its class.",
        "mutex: G !(g1 & g2)\nserve1: G(r1 -> F g1)\nserve2: G(r2 -> F g2)",
        "r1 r2",
    ),
    "A lift": Example(
        "Three floors and a door, in PPLTL+. Every call is served, provided that nobody blocks the door for ever.",
        """assume unblocked: AE(!blocked)
somewhere: A(at0 | at1 | at2)
one_floor: A(!(at0 & at1) & !(at1 & at2) & !(at0 & at2))
home: A(first -> at0)
no_jump_up: A(Y[!] at0 -> !at2)
no_jump_down: A(Y[!] at2 -> !at0)
stay0: A(Y[!](open & at0) -> at0)
stay1: A(Y[!](open & at1) -> at1)
stay2: A(Y[!](open & at2) -> at2)
hold_door: A(Y[!](open & blocked) -> open)
serve0: AE(!(!(at0 & open) S (call0 & !(at0 & open))))
serve1: AE(!(!(at1 & open) S (call1 & !(at1 & open))))
serve2: AE(!(!(at2 & open) S (call2 & !(at2 & open))))
close_door: AE(!open)""",
        "call0 call1 call2 blocked",
    ),
    "Traffic lights": Example(
        "Twelve requirements in LTLf+, of which two conflict: an emergency that never ends keeps walkers waiting.",
        """some_light: A(G(red | amber | green))
one_light: A(G(!(red & green) & !(red & amber) & !(amber & green)))
after_green: A(G(green -> X(green | amber)))
after_amber: A(G(amber -> X red))
after_red: A(G(red -> X(red | green)))
walk_on_red: A(G(walk -> red))
clearance: A(G(walk -> X red))
emergency_stop: A(G(emergency -> X !walk))
serve_walkers: AE(G(button -> F walk))
serve_cars: AE(F(car & last)) -> AE(F(green & last))
beeper: A(G(beep <-> walk))
some_green: E(F(green))""",
        "button car emergency",
    ),
    "A washing machine": Example(
        "Five modes and a water level. Take | go out of latch, and the door can open just before it locks.",
        asset("examples/washer.mpviz").strip(),
        "",
    ),
    "A level crossing": Example(
        "Any number of tracks, with timers. Without gaps, trains can keep the gate down for ever.",
        asset("examples/crossing.mpviz").strip(),
        "",
    ),
    "A rover": Example(
        "A grid and a battery. With a capacity of 7, the far corner is too far from the charger.",
        asset("examples/rover.mpviz").strip(),
        "",
    ),
    "A canal lock, in Spectra": Example(
        "GR(1), as Spectra writes it. Make a comment of the assumption leaves, and a boat can block a gate for ever.",
        asset("examples/lock.spectra").strip(),
        "",
    ),
}
