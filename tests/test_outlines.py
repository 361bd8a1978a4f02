"""Machines as people read them."""

import re
from random import Random

import pytest
from oracle import random_trace
from samples import ROOT, cases, specs

import mpviz
from mpviz import Spec
from mpviz.draw import machines
from mpviz.draw.explorer import View
from mpviz.logic.semantics import prefix_values
from mpviz.monitors.prefixes import PrefixMonitor
from mpviz.specs.sides import opponent_of, own_side
from mpviz.strategies.watches import Watches

EXAMPLES = ROOT / "mpviz" / "widgets" / "examples"


def words(html):
    return re.sub("<[^>]*>", "", html)


def table(strategy, focus=0):
    return words(machines.strategy_page(strategy, view=View(focus, as_table=True)))


def machine(text, inputs, **options):
    return str(Spec(text, inputs, first="environment", **options).solve().strategy.machine)


def follow(strategy, word):
    """What is said on the way is true, and a move is missing only if the opponent has broken a part."""
    drawn, state = machines.drawn(strategy), 0
    side = own_side(strategy.model, opponent_of(strategy.player))
    monitors = {name: PrefixMonitor(part.meaning) for name, part in strategy.model.parts.items()}
    for step, letter in enumerate(word):
        if any(monitors[name].settled_at(word[:step], False) is not None for name in side):
            return
        note = drawn.outline.note(state)
        assert not note.is_lost
        assert all(
            all(prefix_values(what, word[:step])[-steps:]) for what, steps in note.after if what.op.name != "COMPARE"
        )
        for part, goal, steps in note.owes:
            if steps and word[step + steps :] and not any(prefix_values(goal, word)[step : step + steps]):
                assert monitors[part].settled_at(word, False) is not None
        values = dict.fromkeys(letter, True)
        state = next((to for guard, to in drawn.row(state) if drawn.manager.evaluate(guard, values)), None)
        if state is None:
            assert any(monitors[name].settled_at(word[: step + 1], False) is not None for name in side)
            return


def test_an_outline_is_true_to_random_plays():
    chance, examples = Random(0), [mpviz.load(EXAMPLES / "washer.mpviz")]
    for spec in [*examples, *(spec for spec, _ in specs(cases("random")[::25]))]:
        strategy = spec.solve().strategy
        follow(strategy, strategy.simulate(12).word)
        if not strategy.encoding.typed:
            follow(strategy, strategy.run(random_trace(chance, 6, strategy.theirs)).word)


def test_a_state_says_what_it_remembers():
    assert "after now for 2 steps" in machine("A(late <-> Y[!] Y[!] now)", "now")
    assert "after O alarm" in machine("G(alarm -> G siren) & (!siren W alarm)", "alarm")
    assert "after O key" in machine("A(open <-> O key)", "key")
    assert "after n = 2" in str(Spec("input n in 0..2\noutput m in 0..2\nG(m' = n)").solve().strategy.machine)


def test_a_state_says_what_is_owed():
    text = machine("G(r -> X g) & G(!r -> X !g)", "r")
    assert "owes g now" in text
    text = machine("G(r -> F[1..2] g) & G(g <-> Y[!] Y[!] r)", "r")
    assert "owes g within 2 steps" in text
    assert re.search(
        r"owes g$", machine("G(r -> F g) & G(g <-> ok & (r | Y[!](!g S (r & !g))))", "r, ok", assume="G F ok"), re.M
    )


def test_moves_that_have_lost_are_left_out_and_counted(backend):
    spec = Spec("A(o <-> Y[!](a & b))", "a, b", first="environment")
    whole, assuming = (s.solve().strategy for s in (spec, spec & spec.replace(assume="G !(a & b)")))
    assert "Left out" not in table(whole) + table(assuming)  # the first spec has to hold in any case
    strategy = (
        Spec("input a, n in 0..2\noutput o\nassume one: G(a -> n = 0)\nr: G(X o <-> a)").solve(prefer="small").strategy
    )
    assert re.search(r"Left out: \d+ moves by which the environment has already lost \(breaking one\)", table(strategy))
    assert f"Left out: {2 * len(strategy.machine)} moves" in str(strategy.machine)
    assert "n = 0" not in str(strategy.machine)


def test_a_counter_strategy_says_where_the_system_is_stuck():
    assert "any move breaks part1 or part2" in machine("G(r -> g) & G(s -> !g)", "r, s")


def test_a_large_machine_is_described_too():
    strategy = Spec("G(X[12] o <-> i)", "i").solve().strategy
    assert "owes o within 12 steps" in table(strategy)
    assert table(strategy, focus=10**9) == table(strategy)


@pytest.mark.parametrize("name", ["washer", "crossing", "rover"])
def test_the_examples_states_are_described(name):
    assert "after " in table(mpviz.load(EXAMPLES / f"{name}.mpviz").solve().strategy)


def test_with_no_time_for_the_spec_a_machine_is_shown_whole(monkeypatch):
    def too_slow(_):
        raise mpviz.LimitError("no time")

    monkeypatch.setattr(Watches, "filled", too_slow)
    assert "Left out" not in machine("G(X o <-> a)", "a, b", assume="G !(a & b)")


def test_the_title_counts_the_states_that_are_left_out():
    strategy = Spec("assume calm: G !a\necho: G(X o <-> a)", inputs="a", first="environment").solve().strategy
    strategy.circuit = Spec("G(X o <-> a)", inputs="a", first="environment").solve().strategy.circuit
    assert "2 states, 1 of them left out" in machines.strategy_page(strategy)
