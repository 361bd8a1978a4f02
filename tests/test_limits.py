import gc
import pickle
import signal
import subprocess
import sys

import pytest
from samples import ROOT, family, hopeless

import mpviz
from mpviz import Spec
from mpviz.budget import metered

pytestmark = pytest.mark.usefixtures("backend")
DEEP = 4000


def python(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=120, cwd=ROOT)


@pytest.mark.parametrize(
    "text",
    [
        "E(" + "X[!] " * DEEP + "a)",
        "E(" + "(a & (b | " * (DEEP // 2) + "a" + "))" * (DEEP // 2) + ")",
        "(E(a) & (A(b) | " * (DEEP // 2) + "E(a)" + "))" * (DEEP // 2),
        "!" * DEEP + "E(" + "!" * DEEP + "a)",
        "E(" + "O " * DEEP + "a)",
    ],
    ids=["next", "inside", "outside", "not", "once"],
)
def test_deep_formulas(text):
    spec = Spec(text, outputs="a b")
    assert Spec(str(spec), outputs="a b") == pickle.loads(pickle.dumps(spec)) == spec
    assert spec.solve().realizable
    assert "text/html" in spec._repr_mimebundle_()


def test_a_wide_formula():
    text = "A(" + " & ".join(f"(v{n} | !v{n + 1})" for n in range(10_000)) + ")"
    assert str(Spec(text, inputs=[])) == text


@pytest.mark.parametrize(
    ("limit", "value", "work"),
    [
        ("formula_size", 10, lambda: Spec("A(a) & A(b) & A(c)", inputs=[])),
        ("nesting", 50, lambda: Spec("A(" + "X " * 60 + "a)", inputs=[])),
        ("nesting", 50, lambda: Spec("(" * 5000, inputs=[])),
        ("dfa_states", 20, lambda: mpviz.dfa("Y[!] " * 8 + "a")),
        ("dfa_states", 20, lambda: Spec("E(b U (a & XXXXXXXX c))", inputs=[]).solve("el")),
        ("subgames", 20, lambda: family("exists", 8).solve("mp")),
        ("tree_vertices", 20, lambda: family("streett", 4).solve("el")),
        ("memory_mb", 8, lambda: family("deadline", 20).solve()),
    ],
)
def test_a_limit_is_named_with_the_way_to_raise_it(limit, value, work):
    setattr(mpviz.limits, limit, value)
    with pytest.raises(mpviz.LimitError, match=f"{limit} = {value}.*mpviz.limits.{limit} = .*--limit {limit}="):
        work()


def test_limits_are_checked():
    with pytest.raises(mpviz.InputError, match="did you mean 'dfa_states'"):
        mpviz.limits.dfa_state = 5
    with pytest.raises(mpviz.InputError, match="positive"):
        mpviz.limits.nesting = 0


@pytest.mark.parametrize("method", ["auto", "mp"])
def test_a_timeout_leaves_the_library_usable(method):
    with pytest.raises(mpviz.LimitError, match=r"time limit of 0\.5 s"):
        hopeless().solve(method, timeout=0.5)
    assert family("streett", 2).solve(method).realizable


def test_patience_scales_the_limits_that_mpviz_sets_itself(monkeypatch):
    def said():
        spec = Spec({"never": "G a & F(!a & b)"}, inputs="a")
        return "no trace" in str(spec.hints), "<img" in spec.automata._repr_mimebundle_()["text/html"]

    assert said() == (True, True)
    monkeypatch.setenv("MPVIZ_PATIENCE", "1e-12")
    assert said() == (False, False)
    for wrong in ("0", "nan", "much"):
        monkeypatch.setenv("MPVIZ_PATIENCE", wrong)
        with pytest.raises(mpviz.InputError, match="MPVIZ_PATIENCE must be a positive number"):
            said()


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer signal")
def test_ctrl_c_leaves_the_library_usable_and_exit_is_silent():
    result = python(
        "import gc, signal, sys; sys.path += ['tests', 'benchmarks']; from samples import *\n"
        "kept = [family('streett', 2).solve()]; kept.append(kept); spec = hopeless()\n"
        "signal.signal(signal.SIGALRM, signal.default_int_handler)\n"
        "for delay in (0.01, 0.1, 0.6):\n"
        "    try: signal.setitimer(signal.ITIMER_REAL, delay); spec.solve()\n"
        "    except KeyboardInterrupt: pass\n"
        "    cycle = [family('muller', 2).solve()]; cycle.append(cycle); print(cycle[0].strategy.verify()); del cycle\n"
        "    gc.collect()"
    )
    assert (result.stdout.split(), result.stderr) == (["True"] * 3, "")


def test_a_ctrl_c_inside_a_finaliser_is_not_lost():
    class Interrupted:
        def __del__(self):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), metered(timeout=30):
        Interrupted()
        hopeless().solve()


def test_solving_imports_neither_widgets_nor_graphviz():
    result = python(
        "import sys, mpviz; mpviz.Spec('AE(a)', inputs=[]).solve().strategy.to_hoa()\n"
        "print([name for name in sys.modules if 'graphviz' in name or 'widget' in name or 'mpviz.draw' in name])"
    )
    assert result.stdout.strip() == "[]"


def test_reading_leaves_the_collector_as_it_was():
    text = " & ".join(f"G(r{i} -> F g{i})" for i in range(5000))
    for before, after in [(gc.enable, gc.enable), (gc.disable, gc.enable), (gc.freeze, gc.unfreeze)]:
        before()
        state = gc.isenabled(), gc.get_freeze_count() > 0
        try:
            assert len(mpviz.Spec(text, []).parts) == 5000
            assert (gc.isenabled(), gc.get_freeze_count() > 0) == state
        finally:
            after()
