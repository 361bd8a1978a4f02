"""Controllers do nothing that is not called for."""

from importlib import resources

import pytest

import mpviz
from mpviz import Spec
from mpviz.cli import run

pytestmark = pytest.mark.usefixtures("backend")


def example(name):
    return Spec(resources.files("mpviz.widgets").joinpath(f"examples/{name}.mpviz").read_text(encoding="utf-8"))


@pytest.mark.parametrize("first", ["system", "environment"])
@pytest.mark.parametrize("method", ["auto", "mp"])
def test_a_door_opens_only_when_asked(first, method):
    strategy = Spec("G(button -> F open) & G(open -> X !open)", inputs="button", first=first).solve(method).strategy
    assert strategy.verify()
    opened = ["open" in step for step in strategy.run([set(), set(), {"button"}, *[set()] * 5])]
    assert opened == [step == 3 for step in range(8)]


def test_a_goal_that_is_owed_does_not_wait_for_those_that_are_met():
    parts = [f"G(r{i} -> F g{i})" for i in range(5)] + [f"G(!g{i} | !g{j})" for i in range(5) for j in range(i)]
    strategy = Spec(parts, inputs=[f"r{i}" for i in range(5)]).solve().strategy
    for i in range(5):
        assert list(strategy.run([set(), {f"r{i}"}, set(), set()])) == [set(), {f"r{i}"}, {f"g{i}"}, set()]


def test_nothing_follows_a_task_that_is_done():
    strategy = Spec("F(a & X b)", inputs=[]).solve().strategy
    assert list(strategy.run([set()] * 5)) == [{"a"}, {"b"}, set(), set(), set()]


def test_a_number_stays_where_it_was_left():
    strategy = Spec("input go\noutput x in 0..5\nG(go -> F x = 4)").solve().strategy
    assert [step["x"] for step in strategy.run([{}, {"go": True}, {}, {}, {}])] == [0, 0, 4, 4, 4]


def test_the_washer_beeps_only_after_a_spin():
    strategy = example("washer").solve().strategy
    assert strategy.verify() and strategy.check("G(beep -> O mode = spin)")


def test_conditions_say_what_rest_looks_like():
    spec = Spec("environment moves first\ninput go\noutput lock, lamp, speed in 0..3\nG(go -> !lock & speed > 0)")
    strategy = spec.solve(prefer=["lock", "speed = 0", "speed = 2"]).strategy
    assert strategy.verify()
    controller = strategy.start()
    rest, going = {"lock": True, "lamp": False, "speed": 0}, {"lock": False, "lamp": False, "speed": 2}
    assert [controller.step({"go": go}) for go in (False, True, False)] == [rest, going, rest]


@pytest.mark.parametrize(
    ("prefer", "cause"),
    [("quite", "quiet"), (3, "list of conditions"), (["F g"], "one step"), (["r"], "not an output"), (["g &"], "")],
)
def test_a_bad_preference_is_an_error(prefer, cause):
    with pytest.raises(mpviz.InputError, match=cause or None):
        Spec("G(r -> F g)", inputs="r").solve(prefer=prefer)


def test_the_command_line_takes_preferences(tmp_path):
    arguments = ["solve", "--formula", "G(r -> F g)", "--inputs", "r", "--strategy", str(tmp_path / "c.aag")]
    latches = []
    for prefer in ([], ["--prefer", "small"], ["--prefer", "g"]):
        assert run([*arguments, *prefer]) == 0
        latches.append(int((tmp_path / "c.aag").read_text().split()[3]))
    assert latches[0] > latches[1] == latches[2] == 0
