import json
import os
import pickle
import re
import sys
from contextlib import suppress
from functools import partial
from itertools import product
from pathlib import Path
from random import Random
from types import SimpleNamespace

import pytest
from samples import load_spectra

import mpviz

PROBES = [json.loads(line) for line in (Path(__file__).parent / "cases" / "spectra-probes.jsonl").open()]
# Spectra refuses these, but they have one clear meaning.
ALSO_READ = {
    "enum_numeral_eq": True,
    "enum_numeral_sum": False,
    "ini_asm_sys_direct": True,
    "next_sys_asm": True,
    "negative_range": True,
}


@pytest.mark.parametrize("probe", PROBES, ids=lambda probe: probe["name"])
def test_a_probe_has_spectras_verdict(probe, tmp_path):
    expected = ALSO_READ.get(probe["name"], probe["realizable"])
    if expected is None:
        with pytest.raises(mpviz.ParseError, match="line 2"):
            load_spectra(tmp_path, probe["text"])
        return
    spec = load_spectra(tmp_path, probe["text"])
    solution = spec.solve()
    assert solution.realizable == spec.solve("mp").realizable == expected
    assert solution.strategy.verify()
    edited = spec.replace(parts={"more": "A(true)"})
    for variant in (spec, edited):
        assert pickle.loads(pickle.dumps(variant)) == variant
        assert mpviz.load(variant.save(tmp_path / "saved.mpviz")) == variant


# Each case is checked against Python's own arithmetic, on every choice of values.
HEAD = """module M
define N := 2; table[3] := {4, 0, 1}; grid[2][2] := {{1, 2}, {3, 4}}; flags[2] := {a, !b};
type Index = Int(0..N); type Way = {UP, DOWN};
input boolean a; out boolean b; sysvar boolean[3] on; output Int(0..2)[2] n; sys Index i; sys Way w;
predicate few(boolean[3] all): all.sum <= 1;
predicate rising(Int(0..2)[2] v, Index k) { k > 0 -> v[k - 1] < v[k] }
predicate is(Index k): i = k;
"""
EXPRESSIONS = {
    "on.sum = i": lambda v: sum(v.on) == v.i,
    "few(on)": lambda v: sum(v.on) <= 1,
    "on.all xor on.any": lambda v: all(v.on) != any(v.on),
    "n.sum + n.prod > 3": lambda v: sum(v.n) + v.n[0] * v.n[1] > 3,
    "n.max - n.min = i": lambda v: max(v.n) - min(v.n) == v.i,
    "table[i] > grid[1][0] - n[0]": lambda v: [4, 0, 1][v.i] > 3 - v.n[0],
    "flags[i % 2]": lambda v: [v.a, not v.b][v.i % 2],
    "n[0] + i in {0, 2-3}": lambda v: v.n[0] + v.i in (0, 2, 3),
    "(w not in {UP}) iff (a in {true})": lambda v: (v.w != "UP") == v.a,
    "forall k in Int(0..1). rising(n, k)": lambda v: v.n[0] < v.n[1],
    "exists k in Int(0..5). is(k) & k > 1": lambda v: v.i > 1,
    "exists d in Way. w != d and (d = UP implies a)": lambda v: v.w == "UP" or v.a,
    "forall p in boolean. p or on[i]": lambda v: v.on[v.i],
    "(i - 2) mod 3 = 7 / N - 2": lambda v: (v.i - 2) % 3 == 1,
    "a -> b <-> on[0]": lambda v: not v.a or v.b == v.on[0],
}


@pytest.mark.parametrize("expression", EXPRESSIONS)
def test_an_expression_has_its_value(expression):
    spec, chance = mpviz.Spec(f"{HEAD} gar it: {expression};"), Random(1)
    for _ in range(80):
        step = {name: chance.choice(values) for name, values in spec.variables.items()}
        arrays = {"on": [step[f"on[{k}]"] for k in range(3)], "n": [step["n[0]"], step["n[1]"]]}
        assert spec.holds([], [step]) == EXPRESSIONS[expression](SimpleNamespace(**step, **arrays)), step


PAST = {
    "PREV a": lambda word: len(word) > 1 and "a" in word[-2],
    "H a & O b": lambda word: all("a" in s for s in word) and any("b" in s for s in word),
    "a SINCE b": lambda word: any("b" in word[k] and all("a" in s for s in word[k + 1 :]) for k in range(len(word))),
    "a TRIGGERED b": lambda word: PAST["a SINCE b"](word) or all("a" in s for s in word),
}


@pytest.mark.parametrize("expression", PAST)
def test_the_past_operators(expression):
    spec = mpviz.Spec(f"module M env boolean a; env boolean b; env boolean now; gar always now -> {expression};")
    for length in (1, 2, 3):
        for word in product([set(), {"a"}, {"b"}, {"a", "b"}], repeat=length):
            assert spec.holds([*word[:-1], word[-1] | {"now"}], [set()]) == PAST[expression](word)


def allows(constraint, prefix, loop):
    """Whether a guarantee accepts one play of a and b. The assumptions force the play, and the memory is free."""
    word, last = prefix + loop, len(prefix + loop) - 1
    steps = " ".join(
        f"asm alw t = {k} -> {'!' * (letter != 'a')}a & {'!' * (letter != 'b')}b; "
        f"asm G t = {k} -> next(t) = {k + 1 if k < last else len(prefix)};"
        for k, letter in enumerate(word)
    )
    text = f"module M env boolean a; env boolean b; env Int(0..{last}) t; asm t = 0; {steps} {constraint}"
    return mpviz.Spec(text).solve().realizable


SEEN = "pattern seen(p) { var boolean[2] v; var {NO, YES} s; s = NO; G next(v[1]) = p; "
SEEN += "trans next(s = YES) = v[1]; alwaysEventually s = YES; }"


@pytest.mark.parametrize(
    ("constraint", "good", "bad"),
    [
        ("gar trig [true]*[a] |=> [!b]{0,1}[b];", ["|a.b", "|.", "|aab"], ["|a..b", "a|."]),
        ("define K := 2; regexp r := [a]{K,K}; gar trig r |=> [b];", ["|aab", "a|."], ["aab|a"]),
        ("gar trig [a] |=> [true]+ & ~([true]*[a][true]*);", ["|ab", "|b"], ["|a"]),
        ("gar trig () |=> [a] | [b] [b];", ["|ab", "|b"], ["|a", "|abb."]),
        ("gar G regexp([a][b]?[a]);", ["|a", "|aba"], ["|ab", "b|a"]),
        ("regexp r := [a][b]; gar GF regexp(r);", ["|.ab", "bb|ab"], ["ab|a.b"]),
        ("gar each{boolean p}: alwEv a = p;", ["|a."], ["|a", "a|."]),
        (f"{SEEN} guarantee seen(a);", ["|a.."], ["aa|."]),
        ("counter c(0..2) { c = 0; inc: a; reset: b; } gar G c >= 0;", ["|aab", "aa|."], ["aaa|b"]),
        ("counter c(1..2) { c = 1; dec: a; underflow: modulo; } gar GF c = 2;", ["a|.", "|a"], ["aa|."]),
        ("monitor boolean m { initially !m; G next(m) = (a | m & !b); } gar GF !m;", ["|a.b"], ["ba|."]),
    ],
)
def test_a_constraint_on_single_plays(constraint, good, bad):
    assert [play for play in good + bad if allows(constraint, *play.split("|"))] == good


def test_a_parameter_hides_a_counter_of_its_name():
    head = "module M sys boolean b; counter c(0..1) { c = 0; inc: true; }"
    for rest in (
        "predicate p(boolean c): c; gar p(b);",
        "pattern p(c) { GF c; } gar p(b);",
        "gar c: forall c in Int(0..1). c < 2;",
        "gar g{Int(0..1) c}: c < 2;",
    ):
        spec = mpviz.Spec(f"{head} {rest}")
        assert spec.solve().realizable
        assert "the counter 'c', so it is left out" in str(spec.hints[0])
    assert not mpviz.Spec(f"{head} pattern p(x) {{ var boolean v; v; GF x; }} gar c: p(c >= 0);").solve().realizable


def test_the_names_of_parts():
    spec = mpviz.Spec(
        "module M sys boolean[2] b; asm true; gar gar2: b[0]; gar b[1]; gar g: true; gar g{Int(0..1) i}: b[i];"
    )
    assert list(spec.parts) == ["asm1", "gar2", "gar3", "g", "g2[0]", "g2[1]"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("weight 3 a;", "weights make an energy game"),
        ("weight cost: -3 a & b;", "weights make an energy game"),
        ("gar GE a, b;", "existential guarantees"),
        ("gar can: GEF [a][b];", "existential guarantees"),
        ("gar alw a | regexp([b]);", r"regexp\(…\) can only be all that follows G or GF"),
        ("gar G PREV(x) = 1;", "PREV takes a Boolean, and this is a number"),
        ("gar G ONCE(next(a));", r"next\(…\) cannot stand inside ONCE"),
        ("gar next(b);", "is G missing"),
        ("gar G y = 1;", "'y' is not declared\n"),
        ("gar G y;", "y is not declared"),
        ("sys Int(0..N) y;", "there is no define 'N'"),
        ("sys Flor y; type Floor = Int(0..1);", "did you mean 'Floor'"),
        ("sys boolean a;", "'a' is declared twice"),
        ("define d := e; e := d;", "is defined by itself"),
        ("gar G x == 1;", "Spectra has no '=='"),
        ("gar G a && b;", "Spectra has no '&&'"),
        ("gar G a => b;", "Spectra has no '=>'"),
        ("gar G F a;", "Spectra has no 'F'"),
        ("# note", "a comment starts with //"),
        ("guarante G a;", "did you mean 'guarantee'"),
        ("gar G a", "';' is missing"),
        ("pattern p(q) { GF q; } gar a | p(b);", "can only be the whole of an asm or gar"),
        ("define t[2] := {1, 2}; gar t[x] = 1;", r"t has no element 2|t\[2\]"),
        ("/* open", "never closed"),
    ],
)
def test_an_error_gives_file_line_and_cause(tmp_path, text, cause):
    with pytest.raises(mpviz.ParseError, match=f"spec.spectra, line 3, column [0-9]+: .*({cause})"):
        load_spectra(tmp_path, f"module M\nenv boolean a; sys boolean b; sys Int(0..2) x;\n{text}")


@pytest.mark.parametrize(
    "text",
    [
        "sys boolean[999999999] b;",
        "sys Int(0..99999999999999) x;",
        "gar forall i in Int(0..999999999). i > 0;",
        "gar g{Int(0..999999999) i}: i > 0;",
        "sys boolean b; gar " + "(" * 3000 + "b" + ")" * 3000 + ";",
        "sys boolean b; gar trig [b] |=> (([b]{1000}){1000}){1000};",
        "gar " + "".join(f"forall p{n} in boolean. " for n in range(40)) + "true;",
    ],
    ids=range(7),
)
def test_limits(text, request):
    request.addfinalizer(partial(sys.setrecursionlimit, sys.getrecursionlimit()))
    sys.setrecursionlimit(1000)  # an earlier test's BDDs may have raised it
    mpviz.limits.expansion = 20_000
    with pytest.raises(mpviz.LimitError):
        mpviz.Spec(f"module M {text}")


def test_the_parser_survives():
    chance, accepted = Random(5), 0
    texts = [f"{HEAD} gar G {expression};" for expression in EXPRESSIONS] + [probe["text"] for probe in PROBES]
    texts += [
        f"module M env boolean a; {SEEN} regexp r := ~[a]{{1,2}}; asm seen(a); gar g{{boolean p}}: trig r |=> [p];"
    ] * 9
    words = [re.findall(r"\.?\w+|\.\.|:=|\|=>|<?->|[!<>]=|\s+|\S", text) for text in texts]
    scraps = [word for own in words for word in own] + ["/*", "--", '"', "\0", "é", "^", "regexp", "9" * 200]
    for _ in range(int(os.environ.get("MPVIZ_FUZZ", 400))):
        tokens = list(chance.choice(words))
        for _ in range(chance.randint(1, 2)):
            place = chance.randrange(len(tokens))
            alike = [scrap for scrap in scraps if scrap[0].isalnum() == tokens[place][:1].isalnum()]
            tokens[place : place + chance.choice([0, 1, 1, 1, 3])] = [chance.choice(["", *chance.choices(alike, k=4)])]
        with suppress(mpviz.MpvizError):
            assert mpviz.Spec("".join(tokens)).hints is not None
            accepted += 1
    assert accepted > 10


def test_labelled_lines_and_formulas_are_not_taken_for_spectra():
    for text in (
        "spec one: G a",
        "module U a",
        "spec xor a",
        "gar | a # ;",
        "type a: G b # c;",
        "spec x[i in 0..1]: a",
    ):
        assert mpviz.Spec(text, inputs=[]).source.kind == "spec"


def test_words_that_are_now_functions_are_still_names():
    spec = mpviz.Spec("G(min /\\ max -> prod U (min \\/ max))", inputs="min")
    assert (str(spec), spec.outputs) == ("G((min & max) -> (prod U (min | max)))", ("max", "prod"))
    assert str(mpviz.Spec("spec Ub", inputs="b", dialect="spot")) == "spec U b"
