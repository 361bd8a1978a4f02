"""Each shortcut of `auto` against the paper's `el`, with verified strategies for both players."""

from collections import Counter
from itertools import pairwise
from random import Random

import pytest
from oracle import random_trace
from samples import family

import mpviz
from mpviz import Spec
from mpviz.monitors.plan import Size

pytestmark = pytest.mark.usefixtures("backend")


def literal(chance, names="abcd"):
    return chance.choice(["", "!"]) + chance.choice(names)


def one_sided(chance):
    def part():
        return chance.choice(["G({} -> F {})", "G({} | X {})", "GF {} | FG {}", "{} U {}", "F({} & X G {})"]).format(
            literal(chance), literal(chance)
        )

    return f"({part()}) {chance.choice(['&', '|', '->'])} ({part()}) & ({part()})"


def pending(chance):
    def goal(depth):
        shape = chance.choice(["{0} U ({1})", "{0} & X[!]({1})", "F({0} & ({1}))", "({0} & X[!] a) U ({1})"])
        return shape.format(literal(chance), goal(depth - 1)) if depth else literal(chance)

    return f"A(!F({goal(3)})) {chance.choice('&|')} E({goal(3)})"


def nested(chance):
    def owed(depth):
        shape = chance.choice(["({1}) U {0}", "{0} R ({1})", "{0} | X[!]({1})", "G({0} | WX({1}))"])
        return shape.format(literal(chance), owed(depth - 1)) if depth else literal(chance)

    first, second = (chance.choice(["", "!"]) + chance.choice(["A", "E", "AE", "EA"]) for _ in range(2))
    return f"{first}({owed(4)}) {chance.choice('&|')} {second}(!({owed(4)}))"


def long_memory(chance):
    def word():
        return "F(" + " & X[!] F(".join(literal(chance, "ac") for _ in range(3)) + ")" * 3

    return f"AE({word()} <-> {word()}) {chance.choice('&|')} EA({word()} <-> (a U {literal(chance, 'ac')}))"


@pytest.mark.parametrize(
    ("name", "make", "tries"),
    [
        ("polarity", one_sided, 60),
        ("obligations", pending, 60),
        ("obligations", nested, 40),
        ("listing", long_memory, 8),
    ],
)
def test_a_shortcut_agrees_with_el_and_mp_which_take_none(name, make, tries, monkeypatch):
    monkeypatch.setattr("mpviz.monitors.listing._FEWEST_LATCHES", 4)
    if make is nested:
        monkeypatch.setattr("mpviz.monitors.plan.SMALL", Size(40, 2))
    chance, uses, winners = Random(1), 0, Counter()
    for _ in range(tries):
        spec = Spec(make(chance), "a b", "c d", chance.choice(["system", "environment"]))
        others = [] if name == "polarity" else ["polarity"]
        taken, plain = spec.solve(without=others), spec.solve(without=[*others, name])
        papers = [spec.solve("el"), spec.solve("mp")]
        assert {solution.realizable for solution in (plain, *papers)} == {taken.realizable}, spec
        assert [solution.stats.shortcuts for solution in papers] == [(), ()]
        assert name not in plain.stats.shortcuts
        assert taken.strategy.verify()
        uses += name in taken.stats.shortcuts
        winners[taken.realizable] += 1
    assert uses >= tries / 4 and len(winners) == 2


def test_nested_untils_need_no_dfa():
    inputs = [f"p{i}" for i in range(20)]
    solution = Spec(
        "(" * 19 + "p0 U " + ") U ".join(inputs[1:]) + ") <-> GF accept", inputs, first="environment"
    ).solve(prefer="small")
    assert solution.realizable and solution.strategy.verify()
    assert "accept" in solution.strategy.run([{"p19"}, set(), set()])[-1]


def test_a_wide_obligation_gets_a_small_controller(unshrunk):
    inputs = [f"p{i}" for i in range(12)]
    obligation = " & ".join(f"(F {p} | G {q})" for p, q in pairwise(inputs))
    strategy = Spec(f"({obligation}) <-> GF accept", inputs, first="environment").solve(prefer="small").strategy
    assert strategy.verify()
    assert int(strategy.to_aiger().split()[5]) < 100


def test_sifting_in_every_game_changes_no_verdict(backend, monkeypatch):
    if backend != "cudd":
        pytest.skip("only CUDD sifts")
    monkeypatch.setattr("mpviz.bdd.cudd._LARGE", 1)
    monkeypatch.setattr("mpviz.bdd.cudd._LEAST_GAIN", 0)
    chance = Random(2)
    for _ in range(40):
        spec = Spec(pending(chance), "a b", "c d")
        sifted = spec.solve(without="polarity")
        assert sifted.realizable == spec.solve("el").realizable
        assert sifted.strategy.verify()
    assert "sifting" in family("deadline", 3).solve().stats.shortcuts
    assert "sifting" not in family("deadline", 3).solve(without="sifting").stats.shortcuts


def test_a_wide_conjunction_costs_what_its_dfa_does():
    tasks = [f"t{i}" for i in range(8)]
    alone = [f"G(!{a} | !{b})" for a in tasks for b in tasks if a < b]
    rules = [*alone, *(f"G({a} -> F {b})" for a, b in pairwise(tasks)), *(f"(!{b} W t0)" for b in tasks[1:])]
    mpviz.limits.dfa_states = 400
    whole, parts, chance = mpviz.dfa(" & ".join(rules)), list(map(mpviz.dfa, rules)), Random(3)
    traces = [[{"t0"}, *({t} for t in tasks if chance.random() < 0.9)] for _ in range(30)]
    traces += [random_trace(chance, 3, tasks) for _ in range(30)]
    expected = [all(part.accepts([step & set(part.variables) for step in trace]) for part in parts) for trace in traces]
    assert [whole.accepts(trace) for trace in traces] == expected and set(expected) == {True, False}


def test_two_long_runs_side_by_side_have_a_small_dfa():
    p, q = (f"{name} & X[!](" * 30 + name + ")" * 30 for name in "pq")
    assert len(mpviz.dfa(f"F(({p}) & ({q}))")) == 32


def test_a_small_conflict_in_a_large_spec_is_found_early():
    clients = range(16)
    pairs = [(i, j) for i in clients for j in range(i)]
    parts = ["G(!g1 | !g0)", *(f"G(r{i} & X r{j} -> X[5](g{i} & g{j}))" for i, j in pairs)]
    inputs = [f"r{i}" for i in clients]
    solution = Spec(parts, inputs=inputs, first="environment").solve()
    assert not solution.realizable and "excerpt" in solution.stats.shortcuts
    assert solution.strategy.verify()
    fair = Spec([f"G(!g{i} | !g{j})" for i, j in pairs] + ["G F g3", "G(r0 -> g1 & g2)"], inputs=inputs).solve()
    assert not fair.realizable and "excerpt" not in fair.stats.shortcuts


def gr1(chance):
    def rule(owned):
        now, then = literal(chance), literal(chance, owned)
        return chance.choice([f"({now} -> X {then})", f"({now} | {then})", f"({now} & {literal(chance)} -> X {then})"])

    kept = f"{rule('ab')} & {rule('ab')}"
    own = [rule("cd") for _ in range(3)]
    live = f"G F {literal(chance)} & G F {literal(chance)}"
    if chance.random() < 0.5:
        return f"G({kept}) & G F {literal(chance)} -> G({' & '.join(own)}) & {live}"
    return " & ".join(f"({r} W !({kept}))" for r in own) + f" & (G({kept}) & G F {literal(chance)} -> {live})"


def test_guards_on_moves_change_no_verdict(monkeypatch):
    monkeypatch.setattr("mpviz.games.phases._FEWEST_LATCHES", 0)
    chance, winners = Random(4), Counter()
    for _ in range(40):
        monkeypatch.setattr("mpviz.games.arena._SMALL_GUARDS", chance.choice([0, 1000]))
        monkeypatch.setattr("mpviz.strategies.checking._MANY_GATES", chance.choice([-1, 1000]))
        spec = Spec(gr1(chance), "a b", "c d", chance.choice(["system", "environment"]))
        solution = spec.solve(without="polarity", prefer=chance.choice(["quiet", "small"]))
        assert solution.realizable == spec.solve("mp").realizable, spec
        assert solution.strategy.verify(), spec
        winners[solution.realizable] += "phases" in solution.stats.shortcuts
    assert min(winners[True], winners[False]) > 3


def test_a_long_delay_line_is_not_listed():
    solution = Spec("G(r -> F[0..5] g) & G(g -> O[0..250] r) & G(g -> X !g)", inputs="r", first="environment").solve()
    assert solution.realizable and "listing" not in solution.stats.shortcuts
