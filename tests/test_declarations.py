"""Specs with numbers, enums, arrays and definitions, as people write and use them."""

import pickle
import re
from html import unescape

import pytest
from samples import example

import mpviz
from mpviz import Spec, dfa, load
from mpviz.cli import run
from mpviz.widgets.draft import Draft

LIFT = """
environment moves first
let floors = 3  # a constant
input call[floors], blocked
output floor in 0..floors-1
output door in {shut, ajar, open}
let serving(i) = floor = i & door = open

assume clears: G F !blocked
one_at_a_time: G(floor' <= floor + 1 & floor' >= floor - 1)
safe: G(door in {ajar, open} -> floor' = floor)
serve[i in 0..floors-1]: G(call[i] -> F serving(i))
"""
HEAD = "input go, v[2], x in 0..3\noutput y in -1..4, m in {OFF, low, high}\nlet n = 2\n"


def html(shown):
    return unescape(re.sub("<[^>]*>", "", shown._repr_mimebundle_()["text/html"]))


def test_the_lift():
    spec = Spec(LIFT)
    assert (spec.inputs, spec.outputs, spec.first) == (
        ("call[0]", "call[1]", "call[2]", "blocked"),
        ("floor", "door"),
        "environment",
    )
    assert [spec.variables[name] for name in ("floor", "door", "blocked")] == [
        (0, 1, 2),
        ("shut", "ajar", "open"),
        (False, True),
    ]
    assert str(spec.parts["serve[1]"]) == "G(call[1] -> F serving(1))"
    for method in ("auto", "el", "mp"):
        strategy = spec.solve(method).strategy
        assert strategy.player == "system" and strategy.verify()
        assert {"floor": 2, "door": "open"} in map(strategy.start().step, [{"call[2]": True}] * 30)


@pytest.mark.parametrize(
    ("title", "change"),
    [
        ("A washing machine", {"drains": None}),
        ("A washing machine", {"latch": "G(lock & closed -> X closed)"}),
        ("A level crossing", {"gaps": None}),
        ("A rover", {"parameters": {"capacity": 7}}),
    ],
)
def test_the_everyday_specs(title, change, backend):
    assert example(title).solve().realizable
    assert not example(title).replace(**change).solve().realizable


def test_large_ranges_are_never_listed():
    assert example("A rover").replace(parameters={"size": 30, "capacity": 58}).solve().realizable
    assert not example("A rover").replace(parameters={"size": 30, "capacity": 57}).solve().realizable
    adder = Spec("input a in 0..1000\ninput b in 0..1000\noutput s in 0..2000\nG s = a + b", first="environment")
    strategy = adder.solve().strategy
    assert strategy.start().step({"a": 999, "b": 17}) == {"s": 1016}
    assert "s = a + b" in str(strategy.machine)


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("G F x = 3", "G F(x = 3)"),
        ("!x = 3 & go", "(x != 3) & go"),
        ("1 <= x < 3", "x in {1, 2}"),
        ("x in 1..n", "x in {1, 2}"),
        ("y % 3 = 2", "y in {-1, 2}"),
        ("x * x - 1 == -y + 3", "(x = 0 & y = 4) | (x = 1 & y = 3) | (x = 2 & y = 0)"),
        ("m > OFF", "m != OFF"),
        ("go != v[0]", "go xor v[0]"),
        ("G(next(x) > x)", "G X(x > prev(x))"),
        ("G(go' -> PREV go)", "G(X go -> Y[!] go)"),
        ("prev(x) = 0", "false"),
        ("count(v[i] for i in 0..1) = 1", "v[0] xor v[1]"),
        ("sum(i * x for i in {1, n}) = 3", "x = 1"),
        ("any(m = k & go for k in {low, high})", "m != OFF & go"),
        ("all(v[i] -> v[j] for i in 0..1 for j in 0..1 if i < j)", "v[0] -> v[1]"),
        ("v[x % 2]", "(x in {0, 2} & v[0]) | (x in {1, 3} & v[1])"),
        ("F[1..n] go & G[<=1] v[0] & F<=1 v[1]", "(X go | X X go) & v[0] & X v[0] & (v[1] | X v[1])"),
        ("go U[1..2] v[0]", "go & X(v[0] | (go & X v[0]))"),
        ("G(O[1..2] go -> H[0..1] v[0])", "G(Y[!](go | Y[!] go) -> v[0] & WY v[0])"),
    ],
)
def test_meanings(text, plain):
    spec = Spec(HEAD + text)
    assert spec.equivalent(Spec(HEAD + plain))
    assert Spec(HEAD + str(spec.formula)).formula is spec.formula


def test_the_three_logics():
    counting = "output x in 0..2\nlet up(v) = v = (prev(v) + 1) % 3\n"
    specs = [Spec(counting + text) for text in ("G(x' = (x + 1) % 3)", "A(G(x' = (x + 1) % 3))", "A(first | up(x))")]
    assert [spec.logic for spec in specs] == ["ltl", "ltlf", "ppltl"]
    assert specs[0].equivalent(specs[1]) and specs[1].equivalent(specs[2])
    fair = Spec("output g[2]\nlet fair(i) = AE(g[i])\nall(fair(i) for i in 0..1) & A(count(g) <= 1)")
    assert fair.logic == "ppltl" and fair.solve().realizable


def test_a_type_is_a_rule_of_the_game():
    spec = Spec("input x in 0..2\noutput y in 0..2\nassume never: false\nG: x <= 2")
    assert not (~Spec("input x in 0..2\nG x in 0..2")).solve().realizable
    assert not Spec("output y in 0..2\nG(y != 0 & y != 1 & y != 2)").solve().realizable
    assert spec.solve().strategy.start().step({"x": 2})["y"] in (0, 1, 2)


@pytest.mark.parametrize(
    ("text", "place", "cause"),
    [
        ("G x = 7", "4, column 7", r"x cannot be 7: its values are 0\.\.3"),
        ("G m = hihg", "4, column 7", "did you mean 'high'"),
        ("G v[2]", "4, column 3", r"no v\[2\]: the indices of v are 0\.\.1"),
        ("p[i in 0..n]: G v[i]", "4, column 17", "for i = 2"),
        ("G(x -> go)", "4, column 3", "x is a number, and not a formula"),
        ("G(go & n)", "4, column 8", "n is a number, and not a formula"),
        ("G(go + 1 = 2)", "4, column 3", "go is Boolean, and not a number"),
        ("G(x = low)", "4, column 3", "x is a number and low is an enum"),
        ("output k in {high, low}\nG k < m", "5, column 3", "no order in common"),
        ("output z: 0..3\nG go", "4, column 12", "declarations are written"),
        ("int z in 0..3\nG go", "4, column 5", "declarations are written"),
        ("let k := 3\nG go", "4, column 8", "declarations are written"),
        ("output z in [0, 3]\nG go", "4, column 13", "takes a range"),
        ("output z in {true, false}\nG z", "4, column 13", "no type"),
        ("output a b in 0..3\nG go", "4, column 10", "a comma is missing"),
        ("output a, b in 0..3\nG a = 1", "5, column 3", "an 'in' of its own"),
        ("G x = 1.5", "4, column 8", "numbers are whole"),
        ("G(y := 1)", "4, column 5", "nothing is assigned"),
        ("G(y = X x)", "4, column 7", "next value of x is x'"),
        ("G(x =< 1)", "4, column 6", "'<='"),
        ("G(x <> 1)", "4, column 5", "'!='"),
        ("G abs(x - y) < 2", "4, column 6", r"max.x, -x"),
        ("G(y = if go then 1 else 2)", "4, column 10", "no if-then-else"),
        ("p[i]: G v[i]", "4, column 11", "An index comes from"),
        ("# to do", "4, column 8", "only declarations"),
        ("all(go & i for i in 0..1)", "4, column 10", "i is a number, and not a formula"),
        ("p[i in {low}]: G i", "4, column 3", "i is a value, and not a formula"),
        ("G og", "4, column 3", "og is not declared"),
        ("G[0..nn] go", "4, column 1", "no constant 'nn' .did you mean 'n'"),
        ("let a = b\nlet b = !a\nG a", "[45], column", "defined by itself"),
        ("let at(i) = x = i\nG at(5)", "4, column 17", r"cannot be 5.*in at\(5\)"),
        ("let at(i) = x = i\nG at(1, 2)", "5, column 3", "takes 1 argument"),
        ("G(x % y = 0)", "4, column 7", "positive"),
        ("output go\nG go", "4, column 8", "already declared, as an input"),
        ("output z in 3..1\nG go", "4, column 13", "empty"),
        ("G O(x' = 1)", "4, column 3", "future inside"),
        ("system moves first\nenvironment moves first\nG go", "5, column 1", "earlier line"),
    ],
)
def test_mistakes(text, place, cause):
    with pytest.raises(mpviz.ParseError, match=f"line {place}.*{cause}"):
        Spec(HEAD + text)


def test_an_undeclared_number_shows_the_line_to_add():
    with pytest.raises(mpviz.ParseError, match=r"input x in 0\.\.1"):
        Spec("G(x = 1 -> go)", inputs="x")
    with pytest.raises(mpviz.ParseError, match=r"output mode in \{wash"):
        Spec("G(go -> mode = wash)", inputs="go")


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("output z in 0..1000000000000\nG go", "type_values"),
        ("output z[1000000000]\nG go", "expansion"),
        ("all(go for i in 0..1000000000000000000000)", "expansion"),
        ("G sum(x * i for i in 0..99999) > 3", "expansion"),
        ("p[i in 0..99999]: G x != y + i", "expansion"),
        ("output z in 0..999999\nG " + " * ".join("z" * 30) + " = 1", "expansion"),
        ("G x" + "'" * 500 + " = x", "expansion"),
        ("F[0..n * 1000000] go", "nesting"),
    ],
)
def test_huge_things_meet_a_limit(text, limit):
    with pytest.raises(mpviz.LimitError, match=limit):
        Spec(HEAD + text)


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("G(x > 5 -> go)", "x > 5 can never hold"),
        ("G(x + y = 9 -> go)", "x + y = 9 can never hold"),
        ("G(go -> x' > x + 3)", "x' > x + 3 can never hold"),
        ("go U[2..5] v[0]", "from now on"),
        ("A(y' = y)", "only looks at step 0"),
    ],
)
def test_hints(text, hint):
    assert hint in " ".join(map(str, Spec(HEAD + text).hints))


def test_lists_must_agree_with_declarations():
    assert Spec(HEAD + "G go", inputs="go v x") == Spec(HEAD + "G go")
    assert Spec("output m in {a, b}\nG(go -> m = a)", inputs="go").outputs == ("m",)
    for lists in ({"inputs": "go v x y"}, {"inputs": "go"}, {"outputs": "y m z"}):
        with pytest.raises(mpviz.InputError, match="that were given"):
            Spec(HEAD + "G go", **lists)


def test_no_word_is_reserved():
    assert Spec("G(in -> count) & all U sum & F(let & for)", "in").outputs == ("count", "all", "sum", "let", "for")
    assert list(Spec("input x: G a\ninputs: G b\nlet n: a\n U\n input U b", "a").parts) == [
        "input x",
        "inputs",
        "let n",
    ]
    assert Spec("inputs: a, b\noutputs: c d\nG(a -> c)").variables.keys() == set("abcd")


def test_steps_are_values():
    spec = Spec(HEAD + "G(y = x + 1) & G(go <-> m = high)", first="environment")
    strategy = spec.solve().strategy
    moves = [{"x": 3, "go": True}, {"x": 0}]
    trace = strategy.run(moves)
    assert trace[0] == {"go": True, "v[0]": False, "v[1]": False, "x": 3, "y": 4, "m": "high"}
    assert spec.holds([], trace) and not spec.holds([], [{**trace[0], "y": -1}])
    module = {}
    exec(strategy.to_python(), module)
    assert module["run"](moves) == trace
    for move, cause in (
        ({"x": 4}, "cannot be 4"),
        ({"go"}, "no value for x"),
        ({"x": 1, "y": 1}, "itself"),
        ({"x": True}, "cannot be"),
    ):
        with pytest.raises(mpviz.InputError, match=cause):
            strategy.run([move])
    play = spec.replace(first="system").solve().explain().play
    assert not spec.holds(play.prefix, play.loop)
    assert dfa("input x in 0..3\nG x' > x").accepts([{"x": 0}, {"x": 2}])


def test_nobody_sees_a_bit():
    washer, crossing = example("A washing machine"), example("A level crossing")
    lost = washer.replace(drains=None).solve()
    for shown in (washer, washer.automata, washer.translation, lost, lost.strategy, washer.solve().strategy):
        assert "@" not in html(shown) + str(shown)
    assert "mode = wash" in str(washer.automata["wash_next"])
    assert "2 <= x <= 5" in str(dfa("input x in 0..9\nF(x > 1 & x < 6)"))
    for shown in (crossing, crossing.automata, crossing.translation):
        assert "G[0..8] clear" in html(shown) and "X(clear" not in html(shown)


@pytest.mark.filterwarnings("ignore:.*LydiaSyft")
@pytest.mark.parametrize("suffix", ["", ".mpviz", ".ltlfplus", ".ltl"])
def test_saving_and_pickling(tmp_path, suffix):
    lift, other = Spec(LIFT), Spec({"calm": "G F idle"}, inputs=[], first="environment")
    changed = lift.replace(parameters={"floors": 2}, first="system")
    for number, spec in enumerate(
        [lift, changed, lift.replace(serve=None), lift & other, ~lift, Spec(HEAD + "A(y = prev(x)) | E(m = OFF)")]
    ):
        for copy in (load(spec.save(tmp_path / f"s{number}{suffix}")), pickle.loads(pickle.dumps(spec))):
            assert (copy, dict(copy.parts)) == (spec, dict(spec.parts))
        for copy in (eval(repr(spec)), Spec(str(spec)), Spec.of(Draft.of(spec).source())):
            assert copy.equivalent(spec) and (copy.first, copy.variables) == (spec.first, spec.variables)
    if suffix == ".mpviz":
        assert (tmp_path / "s0.mpviz").read_text() == LIFT.lstrip()
        assert "let floors = 2  # a constant" in (tmp_path / "s1.mpviz").read_text()
        assert not (tmp_path / "s0.part").exists()


def test_lydiasyfts_files_are_over_bits(tmp_path):
    spec = Spec("input go\noutput x in 0..2\nG(go -> x' = x + 1) & G(!go -> x' = 0)")
    text = spec.save(tmp_path / "s.ltlfplus").read_text()
    assert "Y" not in text and '.outputs: "x@0" "x@1"' in (tmp_path / "s.part").read_text()
    bits = Spec(text, ["go"], dialect="lydia")
    assert bits.holds([], [{"go"}, {"x@0"}]) and not bits.holds([], [{"go"}])


def test_constants_are_parameters(tmp_path):
    (path := tmp_path / "lift.mpviz").write_text(LIFT)
    assert len(load(path, parameters={"floors": 5}).inputs) == 6
    assert run(["solve", str(path), "--param", "floors=2"]) == 0
    with pytest.raises(mpviz.InputError, match="did you mean 'floors'"):
        load(path, parameters={"flors": 5})


def test_combined_specs_agree_on_types():
    with pytest.raises(mpviz.InputError, match="'x' differently"):
        Spec("input x in 0..1\nG x = 1") & Spec("input x in 0..2\nG x = 1")
    with pytest.raises(mpviz.InputError, match="'x' is Boolean"):
        Spec("input x in 0..1\nG x = 1") & Spec("G x", "x")


def test_a_parameter_does_not_hide_an_array_that_is_passed_in():
    head = "input v[2]\noutput w[2]\nlet more(v, w) = count(v) > count(w)\n"
    assert Spec(head + "G more(w, v)").equivalent(Spec(head + "G count(w) > count(v)"))


def test_a_definition_may_be_named_like_a_function():
    named = Spec(HEAD + "let prev = 1\nlet count = count(v)\nG x' = count + prev")
    assert named.equivalent(Spec(HEAD + "G x' = count(v) + 1"))


def test_a_bound_of_zero_keeps_its_tense():
    spec = Spec("let n = 1\noutput o\nhold: A(G[0..n] o)\nrest: E(F !o)").replace(parameters={"n": 0})
    assert spec.logic == "ltlf" and spec.solve().realizable
    assert Spec("let n = 0\noutput o\nA(H[0..n] o) & E(F !o)").equivalent(Spec("false", [], "o"))


def chain(length, head, first, step):
    """Definitions of which each uses the one before, as `#`."""
    later = (f"let f{n}{head} = {step.replace('#', f'f{n - 1}')}\n" for n in range(1, length + 1))
    return f"{HEAD}let f0{head} = {first}\n{''.join(later)}"


def test_long_and_doubling_chains_of_definitions():
    assert Spec(chain(40, "(a, b)", "a & b", "#(a & b, a | b)") + "G f40(go, v[0])").logic == "ltl"
    assert Spec(chain(1100, "(a)", "a", "#(a)") + "G f1100(go)") == Spec(HEAD + "G go")
    assert Spec(chain(300, "", "A(go)", "#") + "f300") == Spec(HEAD + "A(go)")
    assert Spec(chain(40, "", "1", "# * #") + "G x = f40").replace(parameters={"f0": 0}) == Spec(HEAD + "G x = 0")
    with pytest.raises(mpviz.ParseError, match="… is a number and low is an enum"):
        Spec(chain(40, "(a)", "a = low", "#(a + a)") + "G f40(x)")
    with pytest.raises(mpviz.ParseError, match="f1100 is a number"):
        Spec(chain(1100, "", "1", "#") + "G f1100")


@pytest.mark.parametrize("text", ["F[1,2] a", "a\n <=> b", "a\n --> b", "a\n ^ b", "E(a W in[1])", "X'x=1' | X"])
def test_a_part_named_inputs_is_still_one(text):
    spec = Spec(f"inputs: {text}", "X")
    assert list(spec.parts) == ["inputs"] and spec.equivalent(Spec(text, "X"))


def test_declarations_with_comments_take_parts_from_outside():
    assert list(Spec(HEAD + "# the rest is assumed", assume={"calm": "G go"}).parts) == ["calm"]


def test_a_part_named_inputs_may_have_its_operand_on_the_next_line():
    assert str(mpviz.Spec("inputs: G\n  a", inputs=[]).parts["inputs"]) == "G a"
    assert mpviz.Spec("inputs: G\noutputs: b\nsafe: A(b)").inputs == ("G",)
