"""Spectra's imports, and saving and editing what was read."""

import os
import pickle

import pytest
from samples import corpus, load_spectra

import mpviz
from mpviz.cli import run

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
    spec = load_spectra(folder, MAIN)
    assert [x for x in range(4) if spec.holds([{"x": x}], [{"x": 1}])] == [0, 1]
    with pytest.raises(mpviz.ParseError, match=r"library.spectra, line 3.*'LIMIT' .* declares it differently"):
        load_spectra(folder, MAIN + "define LIMIT := 3;")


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
        load_spectra(folder, MAIN)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings_and_line_ends(folder, encoding):
    plain = load_spectra(folder, MAIN)
    for path, end in ((folder / "spec.spectra", "\r\n"), (folder / "lib" / "library.spectra", "\r")):
        path.write_bytes(("// café\n" + path.read_text()).replace("\n", end).encode(encoding))
    assert mpviz.load(folder / "spec.spectra") == plain


def test_batches_and_the_command_line(folder, capsys):
    path = folder / "specs" / "main.spectra"
    path.parent.mkdir()
    path.write_text(MAIN.replace("lib/", "../lib/").replace("x = 1", "x = max") + "define max := 1;")
    assert [run(["solve", str(path), *flags]) for flags in (["--verify"], ["--param", "max=2", "--explain"])] == [0, 1]
    assert "low: alw small(x)\n  high: GF x = max\n" in capsys.readouterr().out
    assert run(["solve", str(path.parent), "--param", "LIMIT=1"]) == 1
    assert [r.realizable for r in mpviz.solve_many(path.parent, parameters={"max": 0}, progress=False)] == [True]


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
            spec = mpviz.load(path)
            if len(spec.parts) > 1:  # one is dropped
                check_round_trips(spec, tmp_path)


def test_its_text_needs_no_other_file(folder):
    load_spectra(folder, "// Ours\n" + MAIN + "define one := 1; gar x = one;")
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


def test_a_library_alone_says_that_it_asks_nothing(folder):
    assert "no asm or gar" in str(mpviz.load(folder / "lib" / "library.spectra").hints[0])
