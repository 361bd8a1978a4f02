"""Named parts, combining and comparing specs, and the reason beside the verdict."""

import pickle
from itertools import pairwise
from random import Random

import pytest
from hypothesis import given, settings
from oracle import random_spec, random_trace, seeds, show
from samples import ROOT, example

import mpviz
from mpviz import Spec, load
from mpviz.widgets.draft import Draft

ARBITER = Spec(
    {"mutex": "A(!(g1 & g2))", "serve": "AE(G(r1 -> F g1)) & AE(F(g2 & last))"}, inputs="r1", assume={"calm": "AE(!r1)"}
)


def html(shown):
    return shown._repr_mimebundle_()["text/html"]


def test_three_ways_to_give_parts():
    labelled = Spec(
        """# an arbiter
        assume calm: AE(!r1)
        mutex: A(!(g1 & g2))   # why: safety
        serve:
            AE(G(r1 -> F g1))
          & AE(F(g2 & last))""",
        inputs="r1",
    )
    listed = Spec([str(ARBITER.parts[name]) for name in ("mutex", "serve")], inputs="r1", assume="AE(!r1)")
    assert labelled == listed == ARBITER == eval(repr(ARBITER))
    assert [(part.name, part.assumed) for part in labelled.parts.values()] == [
        ("calm", True),
        ("mutex", False),
        ("serve", False),
    ]
    assert list(listed.parts) == ["assume1", "part1", "part2"]
    assert list(Spec("AE(a) -> A(b) & E(c)", "a").parts) == ["assume1", "part1", "part2"]


def test_each_part_has_its_own_logic_and_the_text_of_the_whole_keeps_it():
    assert [part.logic for part in ARBITER.parts.values()] == ["ppltl", "ppltl", "ltlf"]
    assert not ARBITER.holds([set()], [{"g1", "g2"}])
    assert Spec(str(ARBITER), inputs="r1").equivalent(ARBITER)


def test_events_take_their_parts_names_and_keep_their_numbers():
    assert ARBITER.objective.events == ["calm", "mutex", "serve_1", "serve_2"]
    assert ARBITER.automata["Φ2"] is ARBITER.automata["mutex"] is not ARBITER.automata["calm"]
    components = ARBITER.holds([], [{"g1", "g2"}]).components
    assert (components["mutex"], components["Φ2"], components.get("Φ1"), "Φ5" in components) == (
        False,
        False,
        True,
        False,
    )
    assert all(ARBITER.solve("mp", split_on=[key]).dag.size == 2 for key in ("mutex", "Φ2", 2))
    dag = ARBITER.objective.dag(["Φ2"])
    assert dag[{"Φ2"}].events == dag[{"mutex"}].events == {"mutex"}
    assert ARBITER.objective.equivalent("GF Φ1 -> G mutex & GF Φ3 & GF serve_2")
    for shown in (ARBITER, ARBITER.automata, ARBITER.objective.equations(), ARBITER.solve().strategy.run([set()])):
        assert "mutex" in html(shown)
        assert "Φ" not in html(shown)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ({"ok": "A(a)", "bad": "A(a &\n  $)"}, "part 'bad', line 2, column 3"),
        ("ok: A(a)\nbad: A(a\n &)", "part 'bad', line 3, column 3"),
        ("ok: A(a)\nbad:\nfine: A(a)", "part 'bad', line 2.*empty"),
        ("A(a)\nok: A(a)", "line 1.*needs one too"),
        ("ok: A(a)\nok: A(a)", "line 2.*already a part"),
        ("ok: A(a) bad: A(a)", "'bad'"),
        ({"bad": 3}, "part 'bad' must be text"),
        ({3: "A(a)"}, "must be names"),
        ({}, "at least one part"),
        (None, "must be text"),
    ],
)
def test_errors_name_the_part(formula, message):
    with pytest.raises(mpviz.InputError, match=message):
        Spec(formula, inputs="a")


def random_named(chance, names):
    def formula():
        return show(random_spec(chance, chance.choice(["ltlf", "ppltl"]), 1, 4, "abc"))

    if chance.random() < 0.3:
        return Spec(formula(), "a", "b c", logic=None)
    return Spec({name: formula() for name in names}, "a", "b c", assume=[formula()][: chance.randrange(2)])


@pytest.mark.filterwarnings("ignore:.*LydiaSyft")
@settings(max_examples=40)
@given(seed=seeds)
def test_combined_specs_mean_what_they_say_and_survive(tmp_path, seed):
    chance = Random(seed)
    a, b = random_named(chance, ["x", "y"]), random_named(chance, ["y", "z w"])
    for spec, value in (
        (a & b, lambda p, q: p and q),
        (a | ~b, lambda p, q: p or not q),
        (~(a & b), lambda p, q: not (p and q)),
    ):
        copies = [load(spec.save(tmp_path / "s")), pickle.loads(pickle.dumps(spec))]
        assert all(copy == spec for copy in copies if spec.problem.model.is_named)
        assert all(list(copy.parts) == list(spec.parts) for copy in copies if spec.problem.model.is_named)
        copies += [eval(repr(spec)), Spec.of(Draft.of(spec).source())]
        for _ in range(3):
            play = random_trace(chance, 2), random_trace(chance, 2)
            assert {bool(copy.holds(*play)) for copy in (spec, *copies)} == {
                value(bool(a.holds(*play)), bool(b.holds(*play)))
            }
        explanation = spec.solve().explain()
        assert bool(explanation.parts) != explanation.realizable


def test_combining_keeps_names_and_refuses_disputes():
    more = Spec({"mutex": "A(!(g1 & g2))", "serve": "E(g1)"}, inputs="r1")
    assert list((ARBITER & more).parts) == ["calm", "mutex", "serve", "serve2"]
    with pytest.raises(mpviz.InputError, match="'g1'"):
        ARBITER | Spec("E(g1)", inputs="g1")
    with pytest.raises(mpviz.InputError, match="moves first"):
        ARBITER & more.replace(first="environment")


def test_replace():
    assert ARBITER.replace(first="environment").first == "environment"
    assert ARBITER.replace(inputs="r1 g2").outputs == ("g1",)
    assert list(ARBITER.replace(mutex=None, parts={"new": "E(g1)"}).parts) == ["calm", "serve", "new"]
    assert list(ARBITER.replace(assume=[]).parts) == ["mutex", "serve"]
    assert str(ARBITER.replace(calm="E(r1)").parts["calm"]) == "E(r1)"
    assert list(ARBITER.replace(formula="E(g1)").parts) == ["calm", "part1"]
    assert Spec("A(a) & E(b)", "a", "b").replace(outputs="a").inputs == ("b",)
    with pytest.raises(mpviz.InputError, match="did you mean 'mutex'"):
        ARBITER.replace(mutx=None)


def test_a_saved_formula_is_one_line_for_lydiasyft_and_an_edit_wins(tmp_path):
    path = ARBITER.save(tmp_path / "arbiter")
    text = path.read_text()
    assert (path.suffix, text) == (
        ".ltlfplus",
        "AE(F(!r1 & X ff)) -> (A(G !(g1 & g2)) & (AE(G(r1 -> F g1)) & AE(F(g2 & X ff))))\n",
    )
    path.write_text("# checked\r\n" + text.replace(" & ", "\n& "))
    assert dict(load(path).parts) == dict(ARBITER.parts)
    path.write_text("E(F g1)")
    assert str(load(path)) == "E(F g1)"
    assert "edited" in str(load(path).hints[0])


@settings(max_examples=60)
@given(seeds)
def test_a_play_tells_different_specs_apart(seed):
    chance = Random(seed)
    a, b = random_named(chance, "x"), random_named(chance, "y")
    assert a.equivalent(~~a & (a | b))
    if not (result := a.equivalent(b)):
        play = result.play.prefix, result.play.loop
        assert bool(a.holds(*play)) == (result.satisfied is a) != bool(b.holds(*play))
        assert "tells them apart" in html(result)


def test_dfas_are_compared():
    assert mpviz.dfa("F(a & X[!] b)").equivalent(mpviz.dfa("O(b & Y[!] a)"))
    result = mpviz.dfa("F(a & X[!] b)").equivalent(mpviz.dfa("F(a & X b)"))
    assert not result
    assert result.play == [{"a"}]
    assert "tells them apart" in html(result)


def test_print_gives_the_content():
    assert str(mpviz.Objective("GF a").zielonka_tree()) == "1: {a} wins\n  2: {} loses"
    assert str(Spec({"ok": "A(a)"}, outputs="a").solve().dag) == "L = {ok}: true  (won)\nL = {}: false  (lost)"
    assert (
        str(mpviz.dfa("F a")) == "DFA of F a\nstate 0 (initial)\n  !a -> 0\n  a -> 1\nstate 1 (accepting)\n  true -> 1"
    )
    machine = Spec("A(o <-> i)", "i", first="environment").solve().strategy.machine
    assert sorted(str(machine).splitlines()) == ["  !i / {} -> 0", "  i / {o} -> 0", "state 0 (initial)"]


def test_the_traffic_lights_solution_names_the_conflict():
    solution = example("Traffic lights").solve()
    assert solution.explain().parts == ["emergency_stop", "serve_walkers"]
    assert all(word in html(solution) for word in ("emergency_stop", "serve_walkers", "starved"))
    assert "after_amber" not in html(solution)


def test_the_sample_play_says_where_a_part_fails():
    play = Spec({"late": "A(Y[!] Y[!] Y[!] i -> o)", "quiet": "A(!o)"}, inputs="i").solve().explain().play
    [(part, step, _)] = play.failures
    assert (part, step) == ("quiet", 3)
    assert len(play.prefix + play.loop) > 3
    assert "fails for good at step 3" in html(play)
    [(part, step, _)] = Spec({"hope": "E(i)"}, inputs="i").solve().explain().play.failures
    assert (part, step) == ("hope", None)


def test_what_is_amiss_with_assumptions():
    def explain(**assume):
        return Spec({"echo": "A(o -> Y[!] i) & AE(o)"}, inputs="i j", assume=assume).solve().explain()

    assert explain(fair="AE(i)", idle="AE(j)").unneeded == ["idle"]
    assert explain(fair="AE(i)", idle="AE(j)", never="EA(!i)").contradictory == ["fair", "never"]
    assert list(map(str, explain(fair="AE(i)", mine="AE(o)").breakable)) == ["AE(o)"]
    assert not explain(fair="AE(i)").findings()


def test_the_reason_stops_when_time_is_up(monkeypatch):
    solution = example("Traffic lights").solve()
    monkeypatch.setenv("MPVIZ_PATIENCE", "1e-9")
    assert not solution.reason.complete
    monkeypatch.undo()
    assert "UNREALIZABLE" in html(solution)
    assert "explain()" in html(solution)


def test_the_losing_play_shows_the_race_and_not_a_system_that_gives_up():
    text = (ROOT / "mpviz/widgets/examples/washer.mpviz").read_text().replace("(lock | go)", "lock")
    play = Spec(text).solve().explain().play
    assert "unlock" not in [failure.part for failure in play.failures]  # it could keep the door locked for ever
    steps = play.prefix + play.loop * 2
    assert any(now["go"] and now["closed"] and not later["closed"] for now, later in pairwise(steps))


def test_the_losing_play_has_the_inputs_that_assumptions_tie_to_the_core():
    play = (
        Spec((ROOT / "mpviz/widgets/examples/crossing.mpviz").read_text().replace("assume gaps", "#"))
        .solve()
        .explain()
        .play
    )
    assert {"near[0]", "on[0]", "is_down", "car"} <= set(play.signature.inputs)
    assert "bell" not in play.signature.outputs
