"""What the workbench opens and saves."""

from contextlib import closing

import pytest
from driving import downloaded, find, parts, verdict

import mpviz
from mpviz.widgets import link
from mpviz.widgets.draft import Draft
from mpviz.widgets.editor import Opener
from mpviz.widgets.gallery import GALLERY
from mpviz.widgets.jobs.reading import opened


def test_text_and_files_open_it(tmp_path):
    with closing(mpviz.Workbench("G(r -> F g)", inputs="r")) as bench:
        assert "✓ REALIZABLE" in verdict(bench)
        assert bench.spec.inputs == ("r",)
        opener = next(part for part in parts(bench) if isinstance(part, Opener))
        opener._handle_custom_msg(
            {"names": ["a.part", "a.ltlfplus"]}, [b".inputs: x", "AE(F(x & last))".encode("utf-16")]
        )
        assert "UNREALIZABLE" in verdict(bench)
        opener._handle_custom_msg({"names": ["a.ltlfplus"]}, [b"A(x &"])
        assert "operand is missing" in verdict(bench)
        assert find(bench, "mpviz-formula").marks == {"text": "A(x &", "error": 4}
        tlsf = b"INFO { SEMANTICS: Mealy } MAIN { INPUTS { i } OUTPUTS { o } ASSERT { i <-> o } }"
        opener._handle_custom_msg({"names": ["b.tlsf"]}, [tlsf])
        assert "✓ REALIZABLE" in verdict(bench)
        assert [tlsf[start:end].strip() for start, end, _ in find(bench, "mpviz-formula").marks["events"]] == [
            b"i <-> o"
        ]


IMPORTER = """import "../lib/same.spectra"
module M env boolean a; sys boolean b;
gar copy: alw same(a, b);
gar never: G !b;"""
IMPORTED = "module Lib predicate same(boolean p, boolean q): p <-> q;"


def test_spectra_keeps_its_text_and_its_imports(bench):
    opener, editor = next(part for part in parts(bench) if isinstance(part, Opener)), find(bench, "mpviz-formula")
    opener._handle_custom_msg({"names": ["main.spectra"]}, [IMPORTER.encode()])
    assert "../lib/same.spectra did not come with this text" in verdict(bench)
    opener._handle_custom_msg({"names": ["same.spectra", "main.spectra"]}, [b"module Lib ?", IMPORTER.encode()])
    assert "same.spectra, at line 1, column 12" in verdict(bench)
    assert "error" not in editor.marks
    opener._handle_custom_msg({"names": ["same.spectra", "main.spectra"]}, [IMPORTED.encode(), IMPORTER.encode()])
    assert "UNREALIZABLE" in verdict(bench)
    assert (editor.value, editor.language) == (IMPORTER, "spectra")
    assert [IMPORTER[start:end] for start, end in editor.marks["core"]] == IMPORTER.splitlines()[2:]
    editor.value = IMPORTER.replace("gar never", "-- gar never")
    assert "✓ REALIZABLE" in verdict(bench)
    draft, _ = link.decode(link.encode(Draft.of(bench.spec), "auto"))
    assert (draft.text, mpviz.Spec.of(draft.source())) == (editor.value, bench.spec)


def test_a_text_from_a_link_or_an_upload_reads_no_file(tmp_path):
    (tmp_path / "same.spectra").write_text(IMPORTED)
    text = IMPORTER.replace("../lib", tmp_path.as_posix())
    for draft in (link.decode(link.encode(Draft(text, frozenset()), "auto"))[0], opened({"a.spectra": text.encode()})):
        with pytest.raises(mpviz.ParseError, match="did not come with this text"):
            mpviz.Spec.of(draft.source())


def test_a_lone_file_with_declarations_opens(bench):
    opener = next(part for part in parts(bench) if isinstance(part, Opener))
    opener._handle_custom_msg({"names": ["a.mpviz"]}, [b"input x in 0..3\noutput y in 0..3\nG y' = x\n"])
    assert "✓ REALIZABLE" in verdict(bench)
    assert (bench.spec.inputs, bench.spec.outputs) == (("x",), ("y",))


def test_a_parameter_from_python_is_written_into_the_text(tmp_path):
    (path := tmp_path / "wires.tlsf").write_text(
        "INFO { SEMANTICS: Mealy }\nGLOBAL { PARAMETERS { n = 2; } }\n"
        "MAIN { INPUTS { i[n]; } OUTPUTS { o[n]; } ASSERT { i[0] <-> o[0]; } }"
    )
    with closing(mpviz.Workbench(mpviz.load(path, parameters={"n": 4}))) as bench:
        assert "n = 4;" in find(bench, "mpviz-formula").value and find(bench, "n").value == 4
        assert find(bench, "Undo").disabled


def test_what_is_saved_opens_as_the_same_spec(bench, tmp_path):
    for title in GALLERY:
        find(bench, "example").value = title
        if title == "Who moves first":
            find(bench, "first").value = "environment"
        name, content = downloaded(bench, "save")
        (tmp_path / name).write_bytes(content)
        again, spec = mpviz.load(tmp_path / name), bench.spec
        assert (again.problem, again.inputs, again.outputs) == (spec.problem, spec.inputs, spec.outputs), title
    find(bench, "mpviz-formula").value = "A(half &"
    assert downloaded(bench, "save") == ("spec.mpviz", b"A(half &\n")
