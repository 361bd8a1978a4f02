"""Each step from a formula to its monitor keeps what it says it keeps, by the definitions in `oracle.py`."""

from random import Random

from oracle import random_formula, random_trace, satisfies

from mpviz.logic.formula import Formula, Op, var
from mpviz.logic.normal import core
from mpviz.monitors.bounded import ago, in_past_tense, look_ahead
from mpviz.monitors.subsets import exact_subsets, late_subsets


def built(formula):
    """An oracle's formula as a core formula."""

    def build(part):
        if isinstance(part, str):
            return var(part) if len(part) == 1 else Formula(Op(part))
        return Formula(Op(part[0]), *map(build, part[1:]))

    return core(build(formula))


def values(past, trace):
    """The value of a core past formula at the end of each prefix. Only the oracle gives operators a meaning."""
    steps = [set(step) for step in trace]

    def plain(node):
        if not node.args:
            return node.name or node.op.value
        if node.op is Op.PREFIX:
            for step, value in zip(steps, on_prefixes(plain(node.arg), trace)):
                step.update([str(node.arg) + "?"] * value)
            return str(node.arg) + "?"
        first, *others = map(plain, node.args)
        for other in others:
            first = node.op.value, first, other
        return first if others else (node.op.value, first)

    return on_prefixes(plain(past), steps, "ppltl")


def on_prefixes(formula, trace, logic="ltlf"):
    return [satisfies(trace[: step + 1], formula, logic) for step in range(len(trace))]


def with_past(chance, logic, size):
    """A formula in which some letters are past formulas."""
    return random_formula(chance, logic, size, ["a", "b", "c", random_formula(chance, "ppltl", 3)])


def co_safety(chance, size):
    if size <= 1:
        return chance.choice(["a", "b", "c", ("!", "a"), ("!", "b"), ("WY", "c")])
    op, left = chance.choice(["&", "&", "|", "U", "F", "X[!]", "X[!]"]), chance.randrange(1, size)
    if op in ("F", "X[!]"):
        return op, co_safety(chance, size - 1)
    return op, co_safety(chance, left), co_safety(chance, size - left)


def test_ago_is_the_value_at_an_earlier_position():
    chance = Random(1)
    for _ in range(400):
        formula, trace, steps = with_past(chance, "bounded", 7), random_trace(chance, 6), chance.randrange(4)
        for end, value in list(enumerate(values(ago(built(formula), steps, {}), trace)))[steps:]:
            there = formula
            for _ in range(end - steps):
                there = "X[!]", there
            assert value == satisfies(trace[: end + 1], there, "ltlf"), formula


def test_the_past_tense_is_equivalent():
    chance = Random(2)
    for _ in range(400):
        formula, trace = with_past(chance, "bounded", chance.randint(1, 8)), random_trace(chance, 7)
        assert values(in_past_tense(built(formula), False, {}), trace) == on_prefixes(formula, trace)
        assert values(in_past_tense(built(formula), True, {}), trace) == on_prefixes(("F", formula), trace)


def test_exact_subsets_are_equivalent():
    chance, said = Random(3), 0
    for _ in range(800):
        formula = with_past(chance, "ltlf", chance.randint(3, 9))
        if past := exact_subsets(built(formula)):
            said += look_ahead(built(formula)) is None
            for trace in (random_trace(chance, 6) for _ in range(4)):
                assert values(past, trace) == on_prefixes(formula, trace), formula
    assert said > 200


def test_late_subsets_are_never_early_and_catch_up():
    chance, late = Random(4), 0
    for _ in range(800):
        one, other, trace = co_safety(chance, 7), co_safety(chance, 7), random_trace(chance, 12)
        if past := late_subsets([built(one), built(other)]):
            noticed, met = values(past, trace), on_prefixes(("|", one, other), trace)
            assert noticed == sorted(noticed) and sum(met) - 6 <= sum(noticed) <= sum(met), (one, other)
            late += noticed != met
    assert late > 10
