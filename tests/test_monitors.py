"""Each step from a formula to its monitor keeps what it says it keeps, by the definitions in `oracle.py`."""

from functools import cache
from itertools import compress
from random import Random

from oracle import random_combination, random_formula, random_trace, satisfies

from mpviz.logic.formula import Formula, Op, disj, fold, rebuild, subformulas, var
from mpviz.logic.normal import core
from mpviz.monitors.bounded import ago, in_past_tense, look_ahead
from mpviz.monitors.delays import delayed_variables
from mpviz.monitors.dfas import DFAs
from mpviz.monitors.disjunctions import decisive_values, replace_leaves, share_latches
from mpviz.monitors.late import notice_late
from mpviz.monitors.monitor import Monitor
from mpviz.monitors.pieces import goals, prefix, split
from mpviz.monitors.plan import NOTHING, SMALL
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

    @cache
    def plain(node):
        if not node.args:
            return node.name or node.op.value
        if node.op is Op.PREFIX:
            name = f"leaf {id(node)}"
            for step in compress(steps, on_prefixes(plain(node.arg), trace)):
                step.add(name)
            return name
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


def over_leaves(chance, leaf):
    """Two past formulas, with many Os and Hs, that share three leaves."""
    leaves = [("prefix", leaf()) for _ in range(3)]

    def atom():
        inner = random_combination(chance, chance.randint(1, 2), lambda: chance.choice([*leaves, "a"]))
        for op in chance.choice([["O"], ["O"], ["H"], ["H"], [], ["O", "Y[!]"], ["H", "O"]]):
            inner = op, inner
        return inner

    atoms = [atom() for _ in range(8)]
    return [built(random_combination(chance, chance.randint(1, 6), lambda: chance.choice(atoms))) for _ in range(2)]


def count(op, *formulas):
    return sum(node.op is op for node in subformulas(*formulas))


def test_split_is_equivalent():
    chance, cut = Random(5), 0
    for _ in range(600):
        formula = with_past(chance, "ltlf", chance.randint(2, 9))
        for op in chance.choices(["X[!]", "WX", "!"], k=chance.randrange(4)):
            formula = op, formula
        past, trace = split(built(formula)), random_trace(chance, 6)
        assert values(past, trace) == on_prefixes(formula, trace), formula
        cut += count(Op.PREFIX, past) > 1
    assert cut > 100


def test_the_disjunction_of_the_goals_is_equivalent():
    chance, cut = Random(6), 0
    for _ in range(400):
        formula, trace = co_safety(chance, 9), random_trace(chance, 7)
        found = goals(built(formula))
        assert values(prefix(disj(found)), trace) == on_prefixes(formula, trace), formula
        cut += len(found) > 1
    assert cut > 40


def test_replacing_leaves_and_sharing_latches_are_equivalences():
    chance, saved = Random(7), 0
    for _ in range(300):
        formulas, trace = over_leaves(chance, lambda: random_formula(chance, "ltlf", 5)), random_trace(chance, 6)
        expected, shared = [values(formula, trace) for formula in formulas], share_latches(formulas)
        assert [values(formula, trace) for formula in replace_leaves(formulas, split)] == expected
        assert [values(formula, trace) for formula in shared] == expected
        saved += shared != formulas
    assert saved > 30


def test_noticing_late_changes_only_finitely_many_steps():
    chance, late = Random(8), 0

    def leaf():
        if chance.random() < 0.2:
            return random_formula(chance, "ltlf", 5)
        return "U", ("|", "a", ("X[!]", ("X[!]", "b"))), co_safety(chance, 3)

    for _ in range(200):
        # With these few steps of look-ahead, all has settled well before the end.
        trace = random_trace(chance, 4) + random_trace(chance, 1) * 12
        for formula in over_leaves(chance, leaf):
            noticed = values(notice_late([formula], lambda _: True, lambda _: False)[0], trace)
            expected = values(formula, trace)
            assert noticed[-3:] == expected[-3:], formula
            late += noticed != expected
    assert late > 10


def test_lateness_stays_out_of_an_o_that_another_reads():
    met = "O", ("prefix", ("U", ("|", "a", ("X[!]", ("X[!]", "b"))), "c"))
    formula, trace = built(("O", ("&", "c", met))), [{"c"}, set(), set(), set()]
    assert values(notice_late([formula], lambda _: True, lambda _: False)[0], trace) == [True] * 4


def test_nothing_depends_on_a_leaf_after_its_decisive_value():
    chance, decisive = Random(9), 0
    for _ in range(300):
        formulas, trace = over_leaves(chance, lambda: random_formula(chance, "ltlf", 4)), random_trace(chance, 7)
        for leaf, until in decisive_values(formulas, lambda _: True).items():
            if until is not None:
                decisive += 1
                after = Formula(Op.YESTERDAY, Formula(Op.ONCE, leaf if until else Formula(Op.NOT, leaf)))
                wrong_after = Formula(Op.XOR, leaf, after)
                for formula in formulas:
                    changed = fold(formula, lambda node, args: wrong_after if node is leaf else rebuild(node, args))  # noqa: B023
                    assert values(changed, trace) == values(formula, trace), formula
    assert decisive > 100


def test_a_dfa_is_right_until_the_decisive_value():
    chance = Random(10)
    for _ in range(200):
        formula, until = random_formula(chance, "ltlf", 7), chance.choice([True, False, None])
        dfa, state, trace = DFAs("abc").of(built(formula), until), 0, random_trace(chance, 7)
        for letter, expected in zip(trace, on_prefixes(formula, trace)):
            step = dict.fromkeys(letter, True)
            assert dfa.manager.evaluate(dfa.accepts[state], step) == expected, formula
            if expected == until:
                break
            [state] = (to for guard, to in dfa.edges[state] if dfa.manager.evaluate(guard, step))


def test_all_steps_together_keep_how_a_play_ends(monkeypatch):
    monkeypatch.setattr("mpviz.monitors.plan.SMALL", SMALL._replace(states=2))
    chance = Random(11)
    for _ in range(200):
        leaf = chance.choice([lambda: random_formula(chance, "ltlf", 6), lambda: ("F", co_safety(chance, 5))])
        formulas, subsets = over_leaves(chance, leaf), chance.random() < 0.5
        if any(node.op is Op.PREFIX and node.arg.past for node in subformulas(*formulas)):
            continue  # a DFA reads only plain letters
        system, marks = Monitor(formulas, list("abc"), chance.choice([NOTHING, NOTHING, SMALL]), subsets).build()
        trace, state, marked = random_trace(chance, 5) + random_trace(chance, 1) * 12, frozenset(), []
        for letter in trace:
            marked.append(tuple(system.contains(mark, state | letter) for mark in marks))
            state = system.step(state, letter)
        compared = slice(-3 if subsets else 0, None)
        assert marked[compared] == list(zip(*(values(formula, trace) for formula in formulas)))[compared], formulas


def test_delaying_variables_is_an_equivalence():
    chance = Random(12)
    for _ in range(300):
        formula, trace = built(random_formula(chance, "ppltl", 5)), random_trace(chance, 7)
        assert values(delayed_variables([formula])[0], trace) == values(formula, trace), formula
