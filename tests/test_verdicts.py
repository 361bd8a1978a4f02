"""Known verdicts, each with its strategy verified. MPVIZ_ALL_CASES=1 runs every case on every method and back end."""

import json
import os
from random import Random

import families
import pytest
from hypothesis import given, settings
from oracle import random_spec, seeds, show
from samples import METHODS, cases, corpus, family, specs

import mpviz

pytestmark = pytest.mark.usefixtures("backend")
EVERYTHING = bool(os.environ.get("MPVIZ_ALL_CASES"))


@pytest.mark.parametrize("method", METHODS)
def test_traps_and_random_specs(method, backend):
    step = 1 if EVERYTHING or (method, backend) == ("auto", "cudd") else 8 if backend == "cudd" else 25
    for spec, realizable in specs(cases("traps") + cases("random")[::step]):
        solution = spec.solve(method)
        assert solution.realizable == realizable, spec
        assert solution.strategy.verify()


@pytest.mark.parametrize("method", METHODS)
def test_a_strategy_covers_the_last_layer_of_an_attractor(method):
    text = "((AE(WY O(o <-> i)) & EA(O(j & o) <-> !j)) -> A(O i)) & (!EA(o & WY o) | (AE(O i <-> o) & EA(i)))"
    assert mpviz.Spec(text, inputs="i j").solve(method).strategy.verify()


@settings(max_examples=60)
@given(seeds)
def test_methods_agree_on_new_specs(seed):
    chance = Random(seed)
    logic = chance.choice(["ltlf", "ppltl"])
    spec = mpviz.Spec(
        show(random_spec(chance, logic, 4, 5)), "a b", "c d", chance.choice(["system", "environment"]), logic
    )
    some = [event for event in spec.objective.local_events if chance.random() < 0.5]
    solutions = [*map(spec.solve, METHODS), spec.solve("mp", split_on=some)]
    assert len({solution.realizable for solution in solutions}) == 1
    assert all(solution.strategy.verify() for solution in solutions)


@pytest.mark.parametrize("name", families.FAMILIES)
def test_families(name):
    for method, n in (("auto", 4), ("mp", 2), ("el", 2)):
        solution = family(name, n).solve(method)
        assert solution.realizable == families.FAMILIES[name](n).realizable
        assert solution.strategy.verify()


def test_the_papers_two_findings():
    def work(name, n, method):
        return family(name, n).solve(method).stats.iterations

    assert work("fair_exists", 3, "mp") * 10 < work("fair_exists", 3, "el")
    assert work("exists", 8, "el") * 10 < work("exists", 8, "mp")


def test_stats():
    stats = family("streett", 3).solve().stats
    assert list(stats.seconds) == ["simplifying", "building automata", "solving"]
    assert stats.iterations > 0
    assert stats.sizes["events"] == 7


@pytest.mark.parametrize("name", ["lydiasyft", "ltlf"])
def test_third_party_files(name, backend):
    listed = [json.loads(line) for line in (corpus(name) / "verdicts.jsonl").read_text().splitlines()]
    for case in listed if EVERYTHING or backend == "cudd" else listed[::6]:
        path = corpus(name) / case["file"]
        if "undeclared" in case:
            with pytest.raises(mpviz.InputError) as caught:
                mpviz.load(path)
            assert all(f"'{word}'" in str(caught.value) for word in case["undeclared"])
        for first, realizable in case.get("realizable", {}).items():
            for method in METHODS if EVERYTHING or backend == "cudd" else ["auto"]:
                assert mpviz.load(path, first=first).solve(method).realizable == realizable, (path, method)
