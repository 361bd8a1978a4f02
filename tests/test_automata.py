from itertools import combinations, product
from random import Random

import pytest
from hypothesis import given, settings
from oracle import random_formula, random_trace, satisfies, seeds, show

import mpviz
from mpviz.logic.formula import Formula, Op
from mpviz.logic.parser import parse
from mpviz.logic.semantics import prefix_values
from mpviz.monitors.monitor import Monitor
from mpviz.monitors.plan import NOTHING, SMALL
from mpviz.specs.logics import in_logic

pytestmark = pytest.mark.usefixtures("backend")


def component(chance, size):
    logic = chance.choice(["ltlf", "ltlf", "ppltl"])
    formula = random_formula(chance, logic, size)
    if logic == "ltlf" and chance.random() < 0.4:  # the shape that is rewritten into the past tense
        formula = chance.choice(["G", "F", "!"]), random_formula(chance, "bounded", size, "abcdef")
        for _ in range(chance.randrange(4)):
            formula = chance.choice(
                [("X[!]", formula), ("WX", formula), ("&", formula, random_formula(chance, logic, 3))]
            )
    return logic, formula


@settings(max_examples=200)
@given(seeds)
def test_dfas_agree_with_the_definitions(seed):
    chance = Random(seed)
    logic, formula = component(chance, chance.randint(2, 11))
    dfa = mpviz.dfa(show(formula), logic=logic)
    assert not dfa.accepts([])
    for length in (1, 1, 2, 2, 3, 4, 5, 7):
        trace = random_trace(chance, length, "abcdef")
        assert dfa.accepts(trace) == satisfies(trace, formula, logic)


@settings(max_examples=300)
@given(seeds)
def test_symbolic_monitors_agree_with_the_definitions(seed):
    chance = Random(seed)
    logic, formula = component(chance, chance.randint(2, 12))
    now = in_logic(parse(show(formula), "component").formula, logic)
    watched = [now, Formula(Op.HISTORICALLY, now), Formula(Op.ONCE, now)]
    system, marks = Monitor(watched, list("abcdef"), whole=SMALL if chance.random() < 0.2 else NOTHING).build()
    for _ in range(4):
        trace, state, values = random_trace(chance, 8, "abcdef"), frozenset(), []
        for length, letter in enumerate(trace, 1):
            values.append(satisfies(trace[:length], formula, logic))
            assert [system.contains(mark, state | letter) for mark in marks] == [values[-1], all(values), any(values)]
            state = system.step(state, letter)
        assert prefix_values(now, trace) == values


@settings(max_examples=40)
@given(seeds)
def test_dfas_are_complete_deterministic_and_minimal(seed):
    chance = Random(seed)
    logic = chance.choice(["ltlf", "ppltl"])
    dfa = mpviz.dfa(show(random_formula(chance, logic, 8, "ab")), logic=logic)
    letters = [dict(zip("ab", values)) for values in product([False, True], repeat=2)]
    table = [
        [[to for guard, to in row if dfa.manager.evaluate(guard, letter)] for letter in letters] for row in dfa.edges
    ]
    assert all(len(targets) == 1 for row in table for targets in row)
    classes = list(dfa.accepting)
    for _ in range(len(dfa)):
        keys = [(classes[state], *(classes[to] for [to] in row)) for state, row in enumerate(table)]
        classes = [keys.index(key) for key in keys]
    assert len(set(classes)) == len(dfa)


def test_sizes():
    tasks = "done"
    for n in range(12):
        tasks = f"F(p{n} & X[!](take & X[!] {tasks}))"
    untils = " U ".join(f"p{n}" for n in range(30))
    wide = "F(" + " & ".join(f"(a{n} <-> b{n})" for n in range(20)) + ")"
    assert [len(mpviz.dfa(f)) for f in ("F(a & X[!] b)", "G a", "Y[!] Y[!] a", untils, wide)] == [3, 3, 8, 31, 2]
    assert len(mpviz.dfa(tasks)) < 40


def test_a_wide_guard_is_small_in_whatever_order_it_is_written():
    pairs = [f"!(g{a} & g{b})" for a, b in combinations(range(32), 2)]
    Random(1).shuffle(pairs)
    mpviz.limits.dfa_states = 10
    assert len(mpviz.dfa(f"({' & '.join(pairs)}) U done")) == 3


def test_step_1_adds_sinks_and_step_1a_does_not():
    spec = mpviz.Spec("A(F(a & last)) & E(F(a & last))", inputs=[])
    trace = [set(), {"a"}, set(), {"a"}]

    def verdicts(dfa):
        return [dfa.accepts(trace[:length]) for length in range(5)]

    assert list(map(verdicts, spec.automata)) == [[True, False, False, False, False], [False, False, True, True, True]]
    assert list(map(verdicts, spec.automata.plain)) == [
        [True, False, True, False, True],
        [False, False, True, False, True],
    ]


@pytest.mark.parametrize(
    "text",
    [
        "G(r -> F[0..{n}] g)",
        "G(r -> F[1..{n}!] (g & h))",
        "G(r -> G[1..{n}] !g)",
        "G(r -> G[0..{n}] g | F[0..3] h)",
        "F(G[0..{n}] g & G[0..{n}] h)",
    ],
)
def test_a_window_needs_a_state_for_each_step(text, monkeypatch):
    short = mpviz.dfa(text.format(n=5))
    with monkeypatch.context() as plain:
        plain.setattr("mpviz.automata.deadlines.Deadlines.tightest", lambda _, successors: successors)
        assert mpviz.dfa(text.format(n=5)).to_hoa() == short.to_hoa()
    mpviz.limits.dfa_states = 4_000
    assert len(mpviz.dfa(text.format(n=60))) >= 60
