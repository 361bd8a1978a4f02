"""Spot reads what we export, and checks it against its own translation of the spec."""

import importlib.util
import os
import re
from random import Random

import families
import pytest
from ltl import to_ltl
from oracle import random_ltl, random_trace, show
from samples import METHODS, cases, corpus, family, instances, specs

import mpviz
from mpviz.logic.parser import parse
from mpviz.logic.printing import pieces


@pytest.fixture(scope="module")
def spot(need):
    need(importlib.util.find_spec("spot"), "spottl is not installed")
    return importlib.import_module("spot")


def language(spot, spec, holds):
    """An automaton of the plays on which the spec holds, or fails. It may read helper variables too."""
    ltl = to_ltl(spec)
    return spot.translate(f"{ltl.definitions} & {'' if holds else '!'}({ltl.formula})", "generic", "low")


def chosen(step):
    translatable = (pair for pair in specs(cases("traps") + cases("random")[::step]) if len(str(pair[0])) < 160)
    return [(spec, realizable) for spec, realizable in translatable if (ltl := to_ltl(spec)) and len(ltl.helpers) < 4]


@pytest.mark.parametrize("method", METHODS)
def test_our_hoa_and_aiger_win(spot, method):
    small = [(family(name, 2), make(2).realizable) for name, make in families.FAMILIES.items()]
    pairs = chosen(3) + small
    assert len(pairs) > 100
    for spec, realizable in pairs:
        strategy, lost = spec.solve(method).strategy, language(spot, spec, not realizable)
        machine = spot.automaton(strategy.to_hoa())
        assert set(spot.get_synthesis_output_aps(machine)) == set(strategy.mine)
        assert spot.is_deterministic(machine)
        assert not machine.intersects(lost), spec
        if strategy.mine:
            assert (
                not spot.aiger_circuit(strategy.to_aiger(), machine.get_dict()).as_automaton(False).intersects(lost)
            ), spec


def test_strategies_win_on_the_emerson_lei_automaton(spot):
    """This covers the LTLf components that have no LTL form here."""
    for spec, realizable in specs(cases("random")[::10]):
        automaton, machine = spot.automaton(spec.to_hoa()), spot.automaton(spec.solve().strategy.to_hoa())
        assert not machine.intersects(spot.dualize(automaton) if realizable else automaton), spec


def test_hoa_and_run_are_the_same_strategy(spot):
    chance = Random(3)
    for spec, _ in chosen(20):
        strategy, names = spec.solve().strategy, [*spec.inputs, *spec.outputs]
        run = strategy.run(random_trace(chance, 8, strategy.theirs))
        steps = (" & ".join(name if name in step else f"!{name}" for name in names) for step in run)
        assert spot.automaton(strategy.to_hoa()).intersects(
            spot.parse_word("; ".join(steps) + "; cycle{1}").as_automaton()
        )


def test_the_emerson_lei_automaton_has_the_specs_language(spot):
    for spec, _ in chosen(5)[::2]:
        automaton = spot.automaton(spec.to_hoa())
        assert spot.is_deterministic(automaton)
        assert spot.is_complete(automaton)
        assert not automaton.intersects(language(spot, spec, False)), spec
        assert not spot.dualize(automaton).intersects(language(spot, spec, True)), spec


def test_dfas_with_awkward_names_and_guards(spot):
    parity = " xor ".join(f"a{n}" for n in range(12))
    for text, states in (("F(a & X[!] '\"<b>&\\')", 3), (f"F({parity})", 2)):
        automaton = spot.automaton(mpviz.dfa(text).to_hoa())
        assert automaton.num_states() == states
        assert spot.is_deterministic(automaton)
        assert spot.is_complete(automaton)


def spots_way(chance, size):
    """Random text in any of Spot's spellings, with few spaces and brackets."""
    if size <= 1:
        names = [
            "a",
            "b",
            "req_1",
            "a.b",
            "_x",
            "Ub",
            "X0",
            "last",
            "start",
            "S",
            "O",
            "Hot",
            "tt",
            '"F x"',
            "a=0",
            "b=1",
        ]
        return chance.choice([*names, "0", "1", "true", "FALSE", "Fault"])
    gap = chance.choice(["", "", " "])
    if chance.random() < 0.4:
        unary = [
            "!",
            "~",
            *"FGXFGX",
            "[]",
            "<>",
            "()",
            "X[!]",
            "X[2]",
            "F[1..2]",
            "G[0:2]",
            "F[1:]",
            "G[1:2!]",
            "□",
            "◇",
        ]
        text = chance.choice(unary) + gap + spots_way(chance, size - 1)
    else:
        binary = [
            "&",
            "&&",
            "*",
            "/\\",
            "|",
            "||",
            "+",
            "\\/",
            "->",
            "=>",
            "<->",
            "<=>",
            "-->",
            "^",
            " xor ",
            " U",
            " W",
            " R",
            " M",
            " V",
        ]
        left = chance.randrange(1, size)
        text = spots_way(chance, left) + gap + chance.choice(binary) + gap + spots_way(chance, size - left)
    return f"({text})" if chance.random() < 0.25 else text


def test_the_spot_dialect_reads_as_spot_does(spot):
    chance, read = Random(5), 0
    for _ in range(3000):
        text = spots_way(chance, chance.randint(1, 7))
        try:
            theirs = spot.formula(text)
        except SyntaxError:
            continue
        ours = parse(text, "component", "spot").formula
        assert in_spot(spot, ours) == theirs, text
        read += 1
    assert read > 2500


def test_spot_confirms_the_translation_of_ltl_and_the_winners_strategy(spot):
    for seed in range(int(os.environ.get("MPVIZ_LTL", 200))):
        chance = Random(seed)
        text = show(random_ltl(chance))
        spec = mpviz.Spec(text, "a b", "c d", chance.choice(["system", "environment"]), "ltl")
        holding, failing = (spot.translate(f"{sign}({text})", "low") for sign in ("", "!"))
        if len(spec.objective.events) + max(holding.num_sets(), failing.num_sets()) <= 32:  # the most that Spot takes
            automaton = spot.automaton(spec.to_hoa())
            assert not automaton.intersects(failing), text
            assert not spot.dualize(automaton).intersects(holding), text
        solution = spec.solve()
        assert not spot.automaton(solution.strategy.to_hoa()).intersects(failing if solution else holding), text


def in_spot(spot, formula, spell=str):
    return spot.formula(
        "".join(f'"{spell(w)}"' if role == "name" else w.replace("WX", "X") for role, w in pieces(formula))
    )


def grouped_to_the_left(text):
    """syfco prints its binary Boolean operators as if they all bound alike."""
    levels = [""]
    for token in re.split(r"([()]|&&|\|\||<->|->)", text):
        if token == "(":
            levels.append("")
        elif token == ")":
            levels[-2:] = [f"{levels[-2]}({levels[-1]})"]
        else:
            levels[-1] = f"({levels[-1]}){token}" if token in ("&&", "||", "->", "<->") else levels[-1] + token
    return levels[0]


def test_tlsf_files_expand_to_their_references(spot):
    paths = sorted(corpus("tlsf").glob("*/*.tlsf"))
    assert paths
    for path in paths:
        spec = mpviz.load(path)
        text = re.sub(
            r"(?!true|false|[XFGUWR]\b)(?<![\w@])[A-Za-z_@][\w@']*", r'"\g<0>"', path.with_suffix(".ltl").read_text()
        )
        reference = parse(
            grouped_to_the_left(text) if path.parent.name == "syfco" else text, "component", "spot"
        ).formula
        both = [
            in_spot(spot, f, str.lower) for f in (spec.formula.arg if spec.logic == "ltlf" else spec.formula, reference)
        ]
        assert spot.are_equivalent(*(map(spot.from_ltlf, both) if spec.logic == "ltlf" else both)), path


def test_spot_accepts_our_circuits_for_small_syntcomp_instances(spot):
    small = [(case, read) for case, read in instances() if case["realizable"] and (case["smallest"] or 99) <= 8]
    assert len(small) > 10
    for case, read in small:
        spec = read()
        lost = spot.translate(spot.formula.Not(in_spot(spot, spec.formula)), "low")
        circuit = spot.aiger_circuit(spec.solve().strategy.to_aiger(), lost.get_dict())
        assert not circuit.as_automaton(False).intersects(lost), case
