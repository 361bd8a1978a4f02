from random import Random

import pytest
from hypothesis import given, settings
from oracle import random_objective, random_trace, seeds, show, winning_nodes
from samples import METHODS, example, paper_game

import mpviz
from mpviz.analysis.recording import Recording
from mpviz.objectives.folding import groups

pytestmark = pytest.mark.usefixtures("backend")


@pytest.mark.parametrize("method", METHODS)
def test_the_papers_game_is_won_everywhere(method):
    solution = paper_game().solve(method=method)
    assert solution.winning == {1, 2, 3, 4, 5, 6}
    assert solution.strategy.verify()
    assert solution.strategy.move([2, 4, 5]) in (4, 6)
    with pytest.raises(mpviz.InputError, match="cannot have 5 there"):
        solution.strategy.move([1, 5])
    assert [subgame.outcome for subgame in solution.dag] == [(True, "all")] * 4


@settings(max_examples=120)
@given(seeds)
def test_solvers_agree_with_a_simple_one(seed):
    chance = Random(seed)
    size = chance.randint(1, 7)
    system, environment = {}, {}
    for node, events in enumerate(random_trace(chance, size)):
        chance.choice([system, environment])[node] = events
    edges = [(node, chance.randrange(size)) for node in range(size) for _ in range(chance.randint(1, 3))]
    objective = random_objective(chance, chance.randint(1, 5), "abc")
    game = mpviz.Game(system, environment, edges, show(objective))
    some = [event for event in game.objective.local_events if chance.random() < 0.5]
    expected = winning_nodes(system, environment, edges, objective)
    for solution in (*map(game.solve, METHODS), game.solve("mp", split_on=some)):
        assert solution.winning == expected
        assert solution.strategy.verify()
        assert solution.counter_strategy.verify()


def test_verify_objects_to_a_broken_graph_strategy():
    strategy = paper_game().solve("mp").strategy
    names = strategy.graph.names
    at = {names[position.node]: number for number, position in enumerate(strategy.positions[:6])}
    for position in strategy.positions:
        if names[position.node] == 5:
            position.following[:] = [at[4]]
    with pytest.raises(mpviz.VerificationError, match="loses the play") as caught:
        strategy.verify()
    assert caught.value.lasso.loop


def test_a_recording_ends_in_the_winning_region():
    recording = Recording(paper_game(), "el")
    assert (recording.frames[0].vertex, recording.frames[0].iteration) == (1, 0)
    assert recording.frames[-1].stable
    assert recording.frames[-1].states == recording.won
    assert sum(frame.iteration > 0 for frame in recording.frames) == paper_game().solve("el").stats.iterations


@pytest.mark.parametrize(
    ("system", "environment", "edges", "message"),
    [
        ({1: set()}, {1: set()}, [(1, 1)], "both players"),
        ({1: set()}, {}, [(1, 2)], "neither player"),
        ({1: set()}, {2: set()}, [(1, 2)], "node 2 has no outgoing edge"),
        ({}, {}, [], "at least one node"),
        ([1], {}, [], "must map nodes"),
        ({1: set()}, {}, [1], "pair of nodes"),
    ],
)
def test_bad_games(system, environment, edges, message):
    with pytest.raises(mpviz.InputError, match=message):
        mpviz.Game(system, environment, edges, "GF a")


@pytest.mark.parametrize("seed", range(8))
def test_a_class_at_a_time_wins_what_attractors_win(seed):
    chance, safe = Random(seed), [f"s{n}" for n in range(9)]
    # With xor, a play leaves a class and comes back to it.
    objective = f"({' & '.join(f'G {event}' for event in safe)} & FG b) | ((G s0 xor G s1 xor G s2 xor G s3) & GF a)"
    labels = [
        {e for e in safe if chance.random() < 0.9} | {e for e in "ab" if chance.random() < 0.6} for _ in range(10)
    ]
    edges = [(node, chance.randrange(10)) for node in range(10) for _ in range(2)]
    game = mpviz.Game(dict(enumerate(labels[:5])), dict(enumerate(labels[5:], 5)), edges, objective)
    solution = game.solve("mp")
    assert solution.winning == game.solve().winning
    assert solution.stats.sizes["subgames solved"] < 30
    assert solution.strategy.verify() and solution.counter_strategy.verify()


def test_millions_of_subgames_in_three_classes():
    solution = example("A washing machine").solve("mp")
    assert solution.realizable and solution.stats.sizes["subgames solved"] == 2
    assert solution.dag.by_class
    assert [group.first.outcome for group in groups(solution.dag)] == [(True, "some"), (True, "all"), (True, "none")]
