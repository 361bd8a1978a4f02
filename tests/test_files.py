import os
from random import Random

import pytest
from hypothesis import given, settings
from oracle import random_spec, seeds, show

import mpviz
from mpviz import Spec, load

FORMULA = 'A(G(größe -> X ¬"the door")) & AE(F("the door" & last))\n'
PART = '.inputs: größe\n.outputs: "the door" spare\n'
EXPECTED = Spec(FORMULA, ["größe"], ["the door", "spare"])


def pair(folder, formula=FORMULA, part=PART, encoding="utf-8", suffix=".ltlfplus"):
    (folder / "s.part").write_bytes(part.encode(encoding))
    (folder / f"s{suffix}").write_bytes(formula.encode(encoding))
    return folder / f"s{suffix}"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, newline):
    formula, part = (
        f"# a comment\n\n{text}\n".replace("\n", newline) for text in (FORMULA.replace(" & AE", "\n& AE"), PART)
    )
    spec = load(pair(tmp_path, formula, part, encoding))
    assert spec == EXPECTED
    assert any("Windows-1252" in str(hint) for hint in spec.hints) == (encoding == "cp1252")


@pytest.mark.parametrize(
    "part",
    [
        ".OUTPUTS “the door”, spare\n.INPUTS\tgröße",
        ".inputs :größe # ours\n\n.outputs:\u00a0'the door',\n  spare,",
        'inputs: gro\u0308ße\n.outputs: "the door"\n.outputs: spare spare',
    ],
)
def test_part_files_as_people_type_them(tmp_path, part):
    assert load(pair(tmp_path, part=part)) == EXPECTED


@pytest.mark.parametrize(
    ("part", "message"),
    [
        ("", "no .inputs"),
        ("größe\n.outputs: spare", "s.part, line 1, column 1"),
        (".inputs: größe\n.ouputs: spare", "line 2.*did you mean 'outputs'"),
        (".inputs: größe\n.outputs: größe", "both an input and an output"),
        (".inputs: größe // ours", "not a name"),
        ('.inputs: Größe\n.outputs: "the door"', "s.ltlfplus, line 1.*did you mean 'Größe'"),
        (PART + '# mpviz {"format": 99}', "upgrade"),
        (PART + '# mpviz {"form', "damaged"),
    ],
)
def test_bad_part_files(tmp_path, part, message):
    with pytest.raises(mpviz.InputError, match=message):
        load(pair(tmp_path, part=part))


def test_missing_and_wrong_files(tmp_path):
    path = pair(tmp_path)
    for wrong, message in (
        (tmp_path / "s.ltlfplsu", "did you mean"),
        (tmp_path, "cannot read"),
        (path.with_suffix(".part"), "formula's file"),
    ):
        with pytest.raises(mpviz.InputError, match=message):
            load(wrong)
    path.with_suffix(".part").unlink()
    with pytest.raises(mpviz.InputError, match=r"no .*s\.part"):
        load(path)


def test_the_extension_fixes_logic_and_dialect(tmp_path):
    part = ".inputs:\n.outputs: a"
    assert load(pair(tmp_path, "AE(a)", part)).logic == "ltlf"
    assert str(load(pair(tmp_path, "A(Y a)", part, suffix=".ppltlfplus"))) == "A(Y[!] a)"
    assert str(load(pair(tmp_path, "a & a U a", part, suffix=".ltlf"))) == "E((a & a) U a)"


@pytest.mark.filterwarnings("ignore:.*LydiaSyft")
@pytest.mark.parametrize("suffix", ["", ".ltlfplus", ".ppltlplus", ".txt"])
@settings(max_examples=25)
@given(seed=seeds)
def test_saved_specs_read_back_the_same(tmp_path, suffix, seed):
    chance = Random(seed)
    logic = chance.choice(["ltlf", "ppltl"])
    spec = Spec(
        show(random_spec(chance, logic, 3, 5, "aBcd")),
        ["a", "x #y"],
        first=chance.choice(["system", "environment"]),
        logic=logic,
    )
    loaded = load(spec.save(tmp_path / f"s{suffix}"))
    assert (loaded, loaded.logic, str(loaded)) == (spec, spec.logic, str(spec))


def test_format_1_stays_readable_and_suits_lydiasyft(tmp_path):
    spec = Spec("AE(F(Go & last)) -> A(a W (Go xor X a))", inputs="Go", first="environment")
    formula = 'AE(F("Go" & X ff)) -> A(!("Go" <-> X a) R (a | !("Go" <-> X a)))\n'
    part = (
        '.inputs: "Go"\n.outputs: a\n# mpviz {"format": 1, "suffix": ".ltlfplus", "first": "environment", '
        '"logic": "ltlf", "formula": "AE(F(Go & last)) -> A(a W (Go xor WX a))"}\n'
    )
    path = spec.save(tmp_path / "saved")
    assert (path.read_text(), path.with_suffix(".part").read_text()) == (formula, part)
    assert load(pair(tmp_path, formula, part)) == spec
    assert load(path, first="system").first == "system"
    assert str(load(pair(tmp_path, "E(F a)", part))) == "E(F a)"  # an edit to the formula file wins


@pytest.mark.filterwarnings("ignore:.*LydiaSyft")
def test_mixed_logics_are_saved(tmp_path):
    spec = Spec("A(Y a) & E(F b)", inputs="a")
    assert load(spec.save(tmp_path / "s")) == load(spec.save(tmp_path / "t.ltlfplus")) == spec


def test_a_failed_write_changes_nothing(tmp_path, monkeypatch):
    path = pair(tmp_path)
    before, calls = {file: file.read_bytes() for file in tmp_path.iterdir()}, []

    def full_disk(_):
        calls.append(1)
        if len(calls) == 2:
            raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(mpviz.MpvizError, match="No space left"):
        Spec("E(F a)", inputs="a").save(path)
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before
