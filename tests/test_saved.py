"""What a release wrote still opens. Each folder of `saved/` holds files written by the release that began a format."""

import pickle
from pathlib import Path

import pytest
from samples import ROOT

from mpviz import Spec, load

SAVED = Path(__file__).parent / "saved"
FORMAT_1 = {
    "future.ltlfplus": Spec("AE(F(Go & last)) -> A(a W (Go xor X a))", inputs="Go", first="environment"),
    "past.ppltlplus": Spec("A(first -> go) & AE(WY 'the door' S go) & true", inputs=["the door", "spare"]),
    "keywords.ltlfplus": Spec('E(F("last" & last)) & A(G("start" -> X true))', inputs="last start first"),
    "mixed.mpviz": Spec("A(Y a) & E(F b)", inputs="a"),
    "finite.ltlf": Spec("E(a U (b & last))", inputs="a"),
}


@pytest.mark.parametrize("name", FORMAT_1)
def test_files_of_format_1(name):
    assert load(SAVED / "format1" / name) == FORMAT_1[name]


def test_a_saved_keyword_stays_one_beside_an_unused_variable_of_its_name():
    spec = load(SAVED / "format1" / "unused.ltlfplus")
    assert spec.inputs == ("last",)
    assert spec.solve().realizable


def test_pickles_of_format_1():
    specs = pickle.loads((SAVED / "format1" / "specs.pickle").read_bytes())
    assert specs == {**FORMAT_1, "loaded": FORMAT_1["finite.ltlf"]}


FORMAT_2 = {
    "named.ltlfplus": Spec({"mutex": "A(!(g1 & g2))", "the rest": "G(r -> F g1)"}, "r", assume={"calm": "AE(!r)"}),
    "either.ppltlplus": Spec({"a": "A(Y[!] r -> g)"}, "r") | ~Spec({"b": "E(g)"}, "r"),
    "plain.ltl": Spec("GF r -> G(r -> X g)", "r", first="environment"),
    "arbiter.ltlfplus": load(ROOT / "notebooks" / "examples" / "arbiter.tlsf", parameters={"n": 3}),
}


@pytest.mark.parametrize("name", FORMAT_2)
def test_files_and_pickles_of_format_2(name):
    pickled = pickle.loads((SAVED / "format2" / "specs.pickle").read_bytes())
    for spec in (load(SAVED / "format2" / name), pickled[name]):
        assert (spec, dict(spec.parts)) == (FORMAT_2[name], dict(FORMAT_2[name].parts))


def test_files_and_pickles_of_format_3():
    for spec in (
        load(SAVED / "format3" / "strict.ltlfplus"),
        pickle.loads((SAVED / "format3" / "strict.pickle").read_bytes()),
    ):
        assert str(spec) == "(c W !a) & (G a -> G F !c)"
        assert str(spec.replace(require1=None)) == "G c & G F !c"


TANK = Spec(
    "let top = 2\ninput tap[2]\noutput level in -1..top, pump in {OFF, slow}\nlet full = level = top\n"
    "assume: G F tap[0]\nfill[i in 0..1]: G(tap[i] -> F[0..top] full)\nrest: G(pump = OFF -> level' <= level)"
)
FORMAT_4 = {"tank.mpviz": TANK, "bits.ltlfplus": TANK, "negated.mpviz": ~TANK, "edited.ltl": TANK.replace(rest=None)}


@pytest.mark.parametrize("name", FORMAT_4)
def test_files_and_pickles_of_format_4(name):
    pickled = pickle.loads((SAVED / "format4" / "specs.pickle").read_bytes())
    for spec in (load(SAVED / "format4" / name), pickled[name]):
        assert (spec, dict(spec.parts)) == (FORMAT_4[name], dict(FORMAT_4[name].parts))


@pytest.mark.parametrize("name", ["door.mpviz", "door_edited.mpviz"])
def test_spectra_with_an_import_in_format_4(name):
    pickled = pickle.loads((SAVED / "format4" / "spectra.pickle").read_bytes())
    wanted = load(SAVED / "format4" / "spectra" / "door.spectra", parameters={"WIDE": 3})
    wanted = wanted.replace(shuts=None) if "edited" in name else wanted
    for spec in (load(SAVED / "format4" / name), pickled[name]):
        assert (spec, list(map(repr, spec.parts.values()))) == (wanted, list(map(repr, wanted.parts.values())))
        assert spec.model.declarations.auxiliary == {"opens.owed"}
