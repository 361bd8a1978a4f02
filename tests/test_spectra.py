import json
import os
import pickle
import re
from contextlib import suppress
from itertools import product
from pathlib import Path
from random import Random
from types import SimpleNamespace

import pytest
from samples import corpus, example

import mpviz
from mpviz.cli import run
from mpviz.widgets.jobs import pictures, playing

PROBES = [json.loads(line) for line in (Path(__file__).parent / "cases" / "spectra-probes.jsonl").open()]
# Spectra refuses these, but they have one clear meaning.
ALSO_READ = {
    "enum_numeral_eq": True,
    "enum_numeral_sum": False,
    "ini_asm_sys_direct": True,
    "next_sys_asm": True,
    "negative_range": True,
}


def loaded(folder, text):
    (folder / "spec.spectra").write_text(text)
    return mpviz.load(folder / "spec.spectra")


@pytest.mark.parametrize("probe", PROBES, ids=lambda probe: probe["name"])
def test_a_probe_has_spectras_verdict(probe, tmp_path):
    expected = ALSO_READ.get(probe["name"], probe["realizable"])
    if expected is None:
        with pytest.raises(mpviz.ParseError, match="line 2"):
            loaded(tmp_path, probe["text"])
        return
    spec = loaded(tmp_path, probe["text"])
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
        loaded(tmp_path, f"module M\nenv boolean a; sys boolean b; sys Int(0..2) x;\n{text}")


LIBRARY = """import "deep/more.spectra"
module Library
define LIMIT := 2;
predicate small(Int(0..3) v): below(v, LIMIT);
"""
MAIN = 'import "lib/library.spectra"\nmodule Main\nsys Int(0..3) x;\ngar low: alw small(x);\ngar high: GF x = 1;\n'


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "lib" / "deep").mkdir(parents=True)
    (tmp_path / "lib" / "library.spectra").write_text(LIBRARY)
    (tmp_path / "lib" / "deep" / "more.spectra").write_text(
        "module More\npredicate below(Int(0..3) v, Int(0..3) w): v < w;"
    )
    return tmp_path


def test_an_import_brings_the_defines_that_it_needs(folder):
    spec = loaded(folder, MAIN)
    assert [x for x in range(4) if spec.holds([{"x": x}], [{"x": 1}])] == [0, 1]
    with pytest.raises(mpviz.ParseError, match=r"library.spectra, line 3.*'LIMIT' .* declares it differently"):
        loaded(folder, MAIN + "define LIMIT := 3;")


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("module More\npredicate below(Int(0..3) v, Int(0..3) w): v <;", r"more.spectra, line 2.*operand is missing"),
        (
            "module More\npredicate below(Int(0..3) v, Int(0..3) w): v < u;",
            r"more.spectra, line 2.*'u' is not declared",
        ),
        ('import "../../spec.spectra" module More', r"more.spectra, line 1.*circle: spec.spectra → .* → spec.spectra"),
        ('import "more.spectra" module More', r"more.spectra, line 1.*circle"),
        ('\nimport "gone.spectra" module More', r"more.spectra, line 2.*there is no file .*gone.spectra"),
        ('import ".." module More', r"more.spectra, line 1.*is no file"),
    ],
)
def test_an_error_inside_an_import(folder, more, message):
    (folder / "lib" / "deep" / "more.spectra").write_text(more)
    with pytest.raises(mpviz.ParseError, match=message):
        loaded(folder, MAIN)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings_and_line_ends(folder, encoding):
    plain = loaded(folder, MAIN)
    for path, end in ((folder / "spec.spectra", "\r\n"), (folder / "lib" / "library.spectra", "\r")):
        path.write_bytes(("// café\n" + path.read_text()).replace("\n", end).encode(encoding))
    assert mpviz.load(folder / "spec.spectra") == plain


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
def test_limits(text):
    mpviz.limits.expansion = 20_000
    with pytest.raises(mpviz.LimitError):
        mpviz.Spec(f"module M {text}")


def test_batches_and_the_command_line(folder, capsys):
    path = folder / "specs" / "main.spectra"
    path.parent.mkdir()
    path.write_text(MAIN.replace("lib/", "../lib/").replace("x = 1", "x = max") + "define max := 1;")
    assert [run(["solve", str(path), *flags]) for flags in (["--verify"], ["--param", "max=2", "--explain"])] == [0, 1]
    assert "low: alw small(x)\n  high: GF x = max\n" in capsys.readouterr().out
    assert run(["solve", str(path.parent), "--param", "LIMIT=1"]) == 1
    assert [r.realizable for r in mpviz.solve_many(path.parent, parameters={"max": 0}, progress=False)] == [True]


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


AWKWARD = """module M
define sum := 2; last[2] := {1, 5}; U := X & !F; far := ^in = 7;
env boolean X; env boolean F; env {A, E, first} W; sys Int(0..2) ^in; sys boolean[2] count; sys boolean ^true;
predicate rises(Int(0..1) k): k > 0 -> count[k - 1] | count[k];
pattern soon(p) { var {S0, S1} s; s = S0; G next(s = S0) = p; GF s = S0; }
counter tt(0..sum) { tt = 0; inc: X; overflow: keep; }
asm A: G W = first -> next(W) != E;
asm soon(U);
gar let{Int(0..1) k}: alw rises(k) & (^in != last[k] | ^true);
gar input: G next(^in) != 7 & !far & (forall k in Int(0..1). rises(k));
gar X: alw last[^in % 2] >= tt - 1 & (far = count.all);
gar assume: soon(count.sum = 1);
gar spare: GF X | !X;
"""


def copies(spec, folder):
    yield pickle.loads(pickle.dumps(spec))
    yield from (mpviz.load(spec.save(folder / name)) for name in ("copy", "copy.mpviz", "copy.ppltlplus"))


def check_round_trips(spec, folder):
    edited = spec.replace(parts={list(spec.parts)[-1]: None})
    for variant in (spec, spec.replace(first="system"), edited, ~edited, spec & edited, spec | ~edited):
        again = eval(repr(variant), {"Spec": mpviz.Spec})
        assert again == mpviz.Spec(str(variant))
        assert again == variant or again.equivalent(variant)  # beside a name `first`, the operator is printed as WY ⊥
        assert variant is spec or not set(variant.hints) - set(spec.hints)
        for copy in copies(variant, folder):
            assert copy == variant or copy.equivalent(variant)
            assert list(map(repr, copy.parts.values())) == list(map(repr, variant.parts.values()))
            assert copy.model.declarations.auxiliary == spec.model.declarations.auxiliary


def test_round_trips_of_awkward_names(tmp_path):
    check_round_trips(mpviz.Spec(AWKWARD), tmp_path)


def test_round_trips_of_students_files(tmp_path):
    paths = sorted(corpus("spectra").rglob("*.spectra"), key=lambda path: (path.stat().st_size, path))
    for path in paths[: 120 : 1 if os.environ.get("MPVIZ_ALL_CASES") else 25]:
        if "gar" in path.read_text(errors="replace") and "ver2" not in path.name:
            check_round_trips(mpviz.load(path), tmp_path)


def test_its_text_needs_no_other_file(folder):
    loaded(folder, "// Ours\n" + MAIN + "define one := 1; gar x = one;")
    spec = mpviz.load(folder / "spec.spectra", parameters={"LIMIT": 3, "one": 2})
    saved = spec.save(folder / "lib" / "alone")
    assert (saved.name, saved.read_text()) == ("alone.spectra", f"{spec}\n")
    assert str(spec).startswith("// Ours\n\nmodule Main") and "define LIMIT := 3;" in str(spec)
    assert mpviz.load(saved) == spec
    with pytest.raises(mpviz.InputError, match="not changed"):
        spec.replace(low=None).save(saved)


EDITED = (
    "module M env boolean a; env boolean b; sys boolean c; asm calm: G a -> next(!a); asm fair: GF b; gar on: GF c;"
)
KEPT = " gar off: G next(c) -> !a;"


@pytest.mark.parametrize(
    ("change", "old", "new"),
    [
        ({"calm": None}, "asm calm: G a -> next(!a);", ""),
        ({"fair": "G(b | a)"}, "GF b", "alw b | a"),
        ({"calm": "G F a"}, "G a -> next(!a)", "GF a"),
        ({"off": "G(b -> X c)"}, "next(c) -> !a", "b -> next(c)"),
        ({"off": "G F !c"}, "G next(c) -> !a", "GF !c"),
        ({"on": "!c"}, "GF c", "!c"),
        ({"parts": {"x": "G F !c", "y": "A(c -> b)"}}, "GF c;", "GF c; gar GF !c; gar alw c -> b;"),
        ({"assume": ["G X b"]}, "G a -> next(!a); asm fair: GF b", "G next(b)"),
    ],
)
def test_an_edit_is_as_in_the_file(change, old, new):
    spec, wanted = mpviz.Spec(EDITED + KEPT), mpviz.Spec((EDITED + KEPT).replace(old, new))
    for copy in (spec, pickle.loads(pickle.dumps(spec.replace(parts={"more": "true"})))):
        assert copy.replace(**change).equivalent(wanted)


MONITORED = """module M env boolean a;
monitor boolean now { alw now = a; } monitor boolean again { alw again = now; } gar g: alw again = a;"""


def test_a_monitor_stays_true_through_edits():
    spec = mpviz.Spec(MONITORED)
    assert spec.solve() and not (~spec).solve() and (~~spec).equivalent(spec)
    assert not spec.replace(parts={"g": None, "new": "G F again"}).solve()
    with pytest.raises(mpviz.InputError, match="'now' has a different memory"):
        spec & mpviz.Spec(MONITORED.replace("now = a", "now = !a"))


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


BUSY = """module M env boolean req; sys boolean grant;
pattern responds(p, q) { var {IDLE, OWED} state; state = IDLE; G next(state = OWED) = ((p | state = OWED) & !q);
  GF state = IDLE; }
monitor boolean busy { G busy = grant; }
gar serve: responds(req,  /* then */ grant);
gar rest: G busy -> next(!busy);
"""


def words(html):
    return re.sub("<[^>]*>", "", html)


def test_auxiliary_variables_stay_out_of_the_way():
    spec = mpviz.Spec(BUSY)
    solution, lost = spec.solve(), spec.replace(parts={"never": "G !grant"}).solve().explain()
    trace = solution.strategy.run([{"req"}] * 3)
    assert (list(spec.parts), spec.outputs) == (["serve", "rest"], ("grant", "busy", "serve.state"))
    assert (lost.parts, [failure.part for failure in lost.play.failures]) == (["serve", "never"], ["serve"])
    shown = [words(one._repr_mimebundle_()["text/html"]) for one in (spec, trace, lost, solution, spec.translation)]
    assert all("responds(req, grant)" in text for text in (*shown[:3], repr(lost), spec.to_latex()))
    for text in (
        *shown,
        repr(lost),
        spec.to_latex(),
        str(solution.strategy.machine),
        solution.strategy._repr_mimebundle_()["text/html"],
    ):
        assert not re.search(r"\.state|\.rules|outputs?.{0,9}busy|so far", text)


def test_no_generated_name_is_in_the_dfas_or_the_objective():
    subject = pickle.dumps((spec := example("A canal lock, in Spectra")).source)
    tabs = (pictures.dfas, pictures.tree, pictures.system, pictures.dag)
    dfas, *others = (words(tab(subject, "auto", pictures.Clicks())) for tab in tabs)
    assert not re.search(r"\.owed|\.rules", dfas + "".join(others))
    assert "¬owed" in dfas and "the memory of" not in dfas and all("the memory of" in text for text in others)
    played = words(playing.of_spec(subject, "auto", [{"boatAbove"}, set()]).html)
    assert "still owed since" in played and ".owed" not in played
    assert sum(event.auxiliary for event in spec.objective.legend.values()) == 2


def test_playing_the_system_keeps_the_auxiliary_variables():
    subject = pickle.dumps(mpviz.Spec(BUSY + "aux boolean copy; gar alw copy = grant; gar idle: GF false;").source)
    for grants, broken in (([1, 0, 1, 0, 0], []), ([0, 1, 1, 0], ["rest"])):
        played = playing.of_spec(subject, "auto", [{"grant": bool(grant)} for grant in grants])
        assert list(played.variables) == ["grant"]
        assert re.findall(r"([a-z.0-9]+?)\s*✗ broken", re.sub("<[^>]*>", " ", played.html)) == ["idle", *broken]


@pytest.mark.parametrize(("user", "core"), [("asm", "c.rules"), ("gar", "reads")])
def test_a_counter_that_overflows_is_named(user, core):
    text = f"module M sys boolean b; gar fine: b; counter c(0..1) {{ c = 0; inc: true; }} {user} reads: GF c < 2;"
    found = mpviz.Spec(text).solve().explain()
    assert (found.parts, [failure.part for failure in found.play.failures]) == ([core], ["c.rules"])


def test_words_that_are_now_functions_are_still_names():
    spec = mpviz.Spec("G(min /\\ max -> prod U (min \\/ max))", inputs="min")
    assert (str(spec), spec.outputs) == ("G((min & max) -> (prod U (min | max)))", ("max", "prod"))
    assert str(mpviz.Spec("spec Ub", inputs="b", dialect="spot")) == "spec U b"


def test_a_library_alone_says_that_it_asks_nothing(folder):
    assert "no asm or gar" in str(mpviz.load(folder / "lib" / "library.spectra").hints[0])
