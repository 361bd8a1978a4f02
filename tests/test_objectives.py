from itertools import combinations
from random import Random

import pytest
from hypothesis import given
from oracle import objective_holds, random_combination, random_objective, random_trace, seeds, show
from samples import PAPER_OBJECTIVE, PAPER_TREE, family

import mpviz
from mpviz import Objective

pytestmark = pytest.mark.usefixtures("backend")


def test_the_papers_tree():
    tree = Objective(PAPER_TREE).zielonka_tree()
    assert len(tree) == 8
    assert [("".join(v.label), v.winning, [child.number for child in v.children]) for v in tree] == [
        ("abcd", False, [2, 3]),
        ("abc", True, [4, 5]),
        ("bcd", True, [6]),
        ("ab", False, []),
        ("ac", False, [7]),
        ("bd", False, []),
        ("c", True, [8]),
        ("", False, []),
    ]


def test_the_papers_equations():
    assert str(Objective(PAPER_TREE).equations()).splitlines() == [
        "X1 =μ X2 ∪ X3",
        "X2 =ν X4 ∩ X5",
        "X3 =ν X6",
        "X4 =μ (¬c ∧ ¬d ∩ Cpre(X4)) ∪ (c ∧ ¬d ∩ Cpre(X2)) ∪ (d ∩ Cpre(X1))",
        "X5 =μ X7",
        "X6 =μ (¬a ∧ ¬c ∩ Cpre(X6)) ∪ (¬a ∧ c ∩ Cpre(X3)) ∪ (a ∩ Cpre(X1))",
        "X7 =ν X8",
        "X8 =μ (¬a ∧ ¬b ∧ ¬c ∧ ¬d ∩ Cpre(X8)) ∪ (¬a ∧ ¬b ∧ c ∧ ¬d ∩ Cpre(X7)) ∪ (a ∧ ¬b ∧ ¬d ∩ Cpre(X5))"
        " ∪ (b ∧ ¬d ∩ Cpre(X2)) ∪ (d ∩ Cpre(X1))",
    ]


def test_the_papers_subgames():
    dag = Objective(PAPER_OBJECTIVE).dag()
    assert len(dag) == 4
    assert {"".join(sorted(subgame.events)): str(subgame.objective) for subgame in dag} == {
        "": "false",
        "c": "FG !b",
        "d": "GF a & GF b",
        "cd": "(GF a & GF b) | FG !b",
    }


def test_latex():
    latex = Objective('GF "<b>&\\_%"').equations().to_latex()
    assert r"X_{1} &=_{\nu} X_{2}" in latex
    assert r"\textit{\textless{}b\textgreater{}\&\textbackslash{}\_\%}" in latex


@given(seeds)
def test_trees_match_the_definition(seed):
    chance = Random(seed)
    formula = random_combination(chance, 6, lambda: ("GF", chance.choice("abcde")))

    def wins(events):
        return objective_holds(formula, [], [set(events)])

    for vertex in Objective(show(formula)).zielonka_tree():
        subsets = (set(s) for size in range(len(vertex.label)) for s in combinations(vertex.label, size))
        flipped = [subset for subset in subsets if wins(subset) != wins(vertex.label)]
        assert vertex.winning == wins(vertex.label)
        maximal = [subset for subset in flipped if not any(subset < other for other in flipped)]
        assert [list(child.label) for child in vertex.children] == sorted(map(sorted, maximal))


def test_huge_trees_are_counted_or_refused():
    assert len(family("streett", 8).objective.zielonka_tree()) > 200_000
    with pytest.raises(mpviz.LimitError, match="tree_vertices"):
        family("streett", 8).solve("el")
    assert not family("streett", 30).objective.sizes.exact


@given(seeds)
def test_equivalence_is_right_either_way(seed):
    chance = Random(seed)
    one, other = (random_objective(chance, chance.randint(1, 3), "ab") for _ in range(2))
    result = Objective(show(one)).equivalent(show(other))
    plays = [(random_trace(chance, n % 3, "ab"), random_trace(chance, 1 + n % 4, "ab")) for n in range(60)]
    for prefix, loop in plays if result else [(result.play.prefix, result.play.loop)]:
        assert (objective_holds(one, prefix + loop, loop) == objective_holds(other, prefix + loop, loop)) == bool(
            result
        )
