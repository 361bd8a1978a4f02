import json
import pickle
from pathlib import Path

import pytest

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
