"""Random specs with declarations, against `value_oracle.py`. MPVIZ_TYPED sets how many there are for each logic."""

import os
import pickle
import re
from contextlib import suppress
from random import Random

import pytest
from value_oracle import Case, bound, show

from mpviz import LimitError, Spec, dfa, limits, load
from mpviz.automata.past import boolean
from mpviz.automata.wording import guard_formula
from mpviz.logic.formula import Op, fold
from mpviz.logic.normal import core
from mpviz.widgets import link
from mpviz.widgets.draft import Draft

CASES = int(os.environ.get("MPVIZ_TYPED", 24))
each_logic = pytest.mark.parametrize("logic", ["ltl", "ltlf", "ppltl"])


def cases(logic, purpose, share=1, size=3):
    for number in range(max(1, int(CASES * share))):
        yield Case(Random(f"{logic} {purpose} {number}"), logic, size)


def spec_of(case):
    return ~Spec(case.text) if case.negated else Spec(case.text)


def code(case, step):
    """The documented encoding."""
    bits = {name for name, value in step.items() if value is True}
    for name, value in step.items():
        if not isinstance(value, bool):
            bits |= {f"{name}@{n}" for n in range(3) if case.types[name].index(value) >> n & 1}
    return bits


def check_verdict(case, method):
    text, inputs = case.one_hot()
    expected = Spec(text, inputs, first=case.first, logic=case.logic).solve().realizable
    solution = spec_of(case).solve(method)
    assert solution.realizable == expected, case.text
    strategy, module = solution.strategy, {}
    exec(strategy.to_python(), module)
    theirs = [name for name in case.types if (name in case.inputs) == expected]
    for _ in range(2):
        moves = [case.step(theirs) for _ in range(case.chance.randint(1, 4))]
        controller, seen, steps = module["Controller"](), {}, []
        while (key := (len(steps) % len(moves), str(controller.state))) not in seen:
            seen[key] = len(steps)
            steps.append(moves[key[0]] | controller.step(moves[key[0]]))
        assert case.holds(steps[: seen[key]], steps[seen[key] :]) == expected, case.text
        assert strategy.run([{name: step[name] for name in theirs} for step in steps]) == steps, case.text
        check_aiger(strategy.to_aiger(), [code(case, step) for step in steps])


def check_aiger(text, letters):
    header, *lines = text.splitlines()
    inputs, latches, outputs, gates = map(int, header.split()[2:])
    rows = iter(lines)
    ins, nexts, outs, ands = (
        [list(map(int, next(rows).split())) for _ in range(count)] for count in (inputs, latches, outputs, gates)
    )
    names, state = [row.split()[1] for row in rows if row[0] in "io"], {latch: False for latch, _ in nexts}
    for letter in letters:
        values = {0: False, **state, **{signal: name in letter for (signal,), name in zip(ins, names)}}
        for gate, *args in ands:
            values[gate] = all(values[arg & ~1] != arg % 2 for arg in args)
        assert [values[arg & ~1] != arg % 2 for (arg,) in outs] == [name in letter for name in names[inputs:]]
        state = {latch: values[arg & ~1] != arg % 2 for latch, arg in nexts}


@each_logic
def test_verdicts_and_runs(logic, backend):
    for number, case in enumerate(cases(logic, backend, 1 / 3, size=2)):
        check_verdict(case, ["auto", "el", "mp"][number % 3])


@each_logic
def test_meanings_on_lassos(logic):
    for case in cases(logic, "lassos"):
        spec = spec_of(case)
        for _ in range(4):
            prefix, loop = ([case.step() for _ in range(case.chance.randint(least, 3))] for least in (0, 1))
            assert bool(spec.holds(prefix, loop)) == case.holds(prefix, loop), (case.text, prefix, loop)


def check_wording(case, manager, edges, encoding):
    """A guard's text is read again, and must agree with it on all proper codes."""
    manager.declare(*encoding.bits(case.types))
    proper = manager.all(
        manager.any(manager.cube({bit: bit in own.code(value) for bit in own.bits}) for value in own.values)
        for own in encoding.typed.values()
    )
    for guard in list(dict.fromkeys(guard for row in edges for guard, _ in row))[:6]:
        if (worded := guard_formula(manager, guard, encoding)) is not None:
            formula = core(Spec(f"{case.heading}guard: {worded}", logic="ltl").formula)
            again = fold(
                formula, lambda n, args: manager.var(n.name) if n.op is Op.VAR else boolean(manager, n.op, args)
            )
            assert again & proper == guard & proper, (case.text, str(worded))


@pytest.mark.parametrize("logic", ["ltlf", "ppltl"])
def test_dfas_and_their_guards(logic):
    limits.dfa_states, built = 300, 0
    for case in cases(logic, "dfas", size=1):
        formula = case.formula(3, logic == "ltlf")
        formula = (case.chance.choice(["F", "G", "X"]), formula) if logic == "ltlf" else formula
        try:
            automaton, built = dfa(case.heading + show(formula), logic), built + 1
        except LimitError:
            continue
        for length in (1, 1, 2, 2, 3, 3, 4, 5, 7):
            steps = [case.step() for _ in range(length)]
            assert automaton.accepts(steps) == case.holds_on_trace(bound(formula, {}), steps), (show(formula), steps)
        check_wording(case, automaton.manager, automaton.edges, automaton.encoding)
    assert built > CASES / 2


@each_logic
def test_machines_and_their_guards(logic):
    limits.machine_states, listed = 60, 0
    for case in cases(logic, "machines", 1 / 4, size=2):
        solution = spec_of(case).solve()
        with suppress(LimitError):
            strategy, machine = solution.strategy, solution.strategy.machine
            check_wording(case, machine.manager, machine.edges, machine.encoding)
            theirs = [name for name in case.types if (name in case.inputs) == solution.realizable]
            check_hoa(strategy.to_hoa(), [code(case, s) for s in strategy.run([case.step(theirs) for _ in range(4)])])
            listed += 1
    assert listed


def check_hoa(text, letters):
    """Each round is allowed, and no longer if one of the winner's bits is flipped."""
    names = re.findall('"(.*?)"', re.search("^AP:.*", text, re.M)[0])
    own = [names[int(number)] for number in re.search("^controllable-AP:(.*)", text, re.M)[1].split()]
    rows = [re.findall(r"^\s*\[(.*)\] (\d+)", state, re.M) for state in text.split("\nState:")[1:]]
    aliases = re.findall(r"^Alias: (@\w+) (.*)", text, re.M)

    def targets(state, letter):
        def holds(label):
            words = {"t": True, "f": False, "!": " not ", "&": " and ", "|": " or ", **known}
            words |= {str(number): name in letter for number, name in enumerate(names)}
            return eval(re.sub(r"@?\w+|[!&|]", lambda word: str(words[word[0]]), label).strip())

        known = {}
        for alias, label in aliases:
            known[alias] = holds(label)
        return [int(target) for label, target in rows[state] if holds(label)]

    state = int(re.search(r"^Start: (\d+)", text, re.M)[1])
    for letter in letters:
        assert not any(targets(state, letter ^ {bit}) for bit in own)
        (state,) = targets(state, letter)


@each_logic
@pytest.mark.filterwarnings("ignore:.*LydiaSyft")
def test_round_trips(logic, tmp_path):
    for case in cases(logic, "copies", 1 / 6, size=2):
        for spec in (spec_of(case), Spec(case.text).replace(parts={"more": show(case.part(1, ()))})):
            saved = [load(spec.save(tmp_path / f"spec{suffix}")) for suffix in (".mpviz", ".ltlfplus", ".ltl")]
            for copy in (*saved, pickle.loads(pickle.dumps(spec))):
                assert (copy, dict(copy.parts)) == (spec, dict(spec.parts)), case.text
            draft, _ = link.decode(link.encode(Draft.of(spec), "auto"))
            for copy in (eval(repr(spec)), Spec(str(spec)), Spec.of(draft.source())):
                assert (copy.first, copy.inputs, copy.variables) == (spec.first, spec.inputs, spec.variables)
                assert copy.equivalent(spec), case.text
