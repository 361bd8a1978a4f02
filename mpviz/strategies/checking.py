"""Model checking of strategies. It uses the automata and the spec as written: no solver, and no simplifier."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, count, repeat

from mpviz.automata.order import letter_order
from mpviz.budget import checkpoint
from mpviz.errors import MpvizError
from mpviz.logic.formula import (
    FALSE,
    TRUE,
    Formula,
    Op,
    assume,
    atoms,
    conj,
    disj,
    neg,
    operands,
    subformulas,
    substitute,
    var,
)
from mpviz.logic.normal import positive
from mpviz.logic.semantics import holds
from mpviz.logic.trace import Lasso, Signature
from mpviz.monitors.emptiness import Word, find_lasso, reachable_edges
from mpviz.monitors.graphs import GraphSystem
from mpviz.monitors.monitor import Monitor, so_far
from mpviz.monitors.plan import SMALL
from mpviz.strategies.circuit import Circuit
from mpviz.strategies.products import Products

_MOST_ATTEMPTS, _MANY_CONDITIONS = 4, 64
_MANY_GATES = 500
_LONGEST_TRIAL = 200  # steps

Case = tuple[Formula, list[Formula]]


class VerificationError(MpvizError):
    """A strategy does not win. `lasso` is a play that it loses, where there is one to show."""

    def __init__(self, message: str, lasso: Lasso | None = None) -> None:
        super().__init__(f"{message}: {lasso!r}" if lasso else message)
        self.lasso = lasso


def find_play(circuit: Circuit, formula: Formula, signature: Signature) -> Lasso | None:
    """A play of the circuit that satisfies the formula, if there is one.

    The formula is taken case by case: to fail `A -> G1 & G2` is to fail G1 or G2, with A. Of a case's conjuncts, only
    those that a play found so far has failed are looked at, and only the part of the circuit that they read.
    """
    constants = {name: (FALSE, TRUE)[wire] for name, wire in circuit.outputs.items() if wire < 2}
    formula = substitute(formula, lambda name: constants.get(name) or var(name)) if constants else formula
    read = set(circuit.inputs)
    proper = conj(variable.proper for variable in signature.encoding.typed.values() if read.issuperset(variable.bits))
    given = [] if proper is TRUE else [Formula(Op.SAFETY, proper)]
    products = Products(circuit, circuit.letters(formula))
    needed: dict[Formula, None] = {}  # conjuncts that mattered in earlier cases, and likely will again
    cases = list(_cases(positive(formula)))
    # With much of either, each search costs much, whatever it looks for.
    is_large = len(circuit.gates) > _MANY_GATES or any(len(own) > _MANY_CONDITIONS for _, own in cases)
    for goal, conditions in _joined(_without_kept_invariants(products, cases, proper)) if is_large else cases:
        active = [goal, *(condition for condition in conditions if condition in needed or is_large)]
        for attempt in count(1):
            word = _search(products, conj([*active, *given]))
            if word is None:
                break
            rest = [condition for condition in conditions if condition not in active]
            play = _played(circuit, word, signature, _LONGEST_TRIAL if rest else None)
            failed = [c for c in rest if play is None or attempt > _MOST_ATTEMPTS or not holds(c, *play.word)]
            if not failed:
                return play
            failed = failed[: 4**attempt]  # often a few are enough to rule the case out
            active += failed
            needed.update(dict.fromkeys(failed))
    return None


def _cases(formula: Formula) -> Iterator[Case]:
    """Each is a goal and the conditions that go with it. A conjunction is split along its widest disjunction."""
    pending: list[Case] = [(formula, [])]
    while pending:
        node, conditions = pending.pop()
        if node.op is Op.OR:
            pending += [(case, conditions) for case in reversed(node.args)]
        elif node.op is Op.AND:
            widest = max(reversed(node.args), key=lambda arg: len(arg.args) if arg.op is Op.OR else 0)
            pending.append((widest, [*conditions, *(arg for arg in node.args if arg is not widest)]))
        else:
            yield node, conditions


def _joined(cases: Iterable[Case]) -> Iterator[Case]:
    """Those with the same conditions as one, but for their guarantees, which are one atom."""
    goals: dict[tuple[bool, tuple[Formula, ...]], list[Formula]] = {}
    for goal, conditions in cases:
        goals.setdefault((goal.op is Op.GUARANTEE, tuple(conditions)), []).append(goal)
    for (is_guarantee, shared), own in goals.items():
        yield Formula(Op.GUARANTEE, disj(goal.arg for goal in own)) if is_guarantee else disj(own), list(shared)


def _search(products: Products, formula: Formula) -> Word | None:
    # What must always hold leaves fewer edges to search, and no goal to search for.
    always = [part for part in operands(formula, Op.AND) if part.op is Op.SAFETY]
    rest = assume(formula, dict.fromkeys(always, TRUE))
    goals = atoms(rest)
    system, marks, guards = products.of(list(map(so_far, goals)), list(map(_guard, always)), letter_order(formula))
    return find_lasso(system, rest, dict(zip(goals, marks)), guards=guards)


def _without_kept_invariants(products: Products, cases: Sequence[Case], proper: Formula) -> list[Case]:
    """A strict invariant `H e -> s` can fail only in the states that e lets a play reach, and those are few."""
    strict: dict[Formula, dict[Formula, Formula]] = {}
    for goal, _ in cases:
        if goal.op is Op.GUARANTEE and (rule := neg(goal.arg)).op is Op.IMPLIES:
            premise = rule.arg.arg if rule.arg.op is Op.WRITTEN else rule.arg
            if premise.op is Op.HISTORICALLY and _is_past(rule):
                strict.setdefault(premise.arg, {})[goal] = rule.args[1]
    kept: set[Formula] = set()
    for premise, rules in strict.items():
        letters = letter_order(conj([*rules, proper]))
        system, marks, guards = products.of(list(rules.values()), [*operands(premise, Op.AND), proper], letters)
        if edges := reachable_edges(system, guards):
            kept.update(goal for goal, mark in zip(rules, marks) if not system.manager.meet(edges, ~mark))
    return [case for case in cases if case[0] not in kept]


def _guard(invariant: Formula) -> Formula:
    """No run fails a guard, so none needs a latch to remember that. But LTLf may be noticed late, and does."""
    return invariant.arg if _is_past(invariant.arg) else so_far(invariant)


def _is_past(formula: Formula) -> bool:
    return all(node.op is not Op.PREFIX for node in subformulas(formula))


def _played(circuit: Circuit, word: Word, signature: Signature, most_steps: int | None) -> Lasso | None:
    """The whole circuit's answer to a word. It may need several turns of the loop to repeat itself."""
    state, steps = [False] * len(circuit.latches), list[set[str]]()
    seen: dict[tuple[bool, ...], int] = {}
    for moves in chain([word.prefix], repeat(word.loop)):
        checkpoint()
        if moves is word.loop and (start := seen.setdefault(tuple(state), len(steps))) < len(steps):
            return Lasso.of(steps[:start], steps[start:], signature)
        if most_steps and len(steps) > most_steps:
            break
        for move in moves:
            answer, state = circuit.step(state, move)
            steps.append(answer | move.difference(circuit.outputs))
    return None


def peeks(circuit: Circuit) -> bool:
    """Whether an output is wired to an input of the same round."""
    tainted = [False, *[True] * len(circuit.inputs), *[False] * len(circuit.latches)]
    for left, right in circuit.gates:
        tainted.append(tainted[left >> 1] or tainted[right >> 1])
    return any(tainted[literal >> 1] for literal in circuit.outputs.values())


def find_path(
    successors: Sequence[Sequence[int]], labels: Sequence[frozenset[str]], starts: Sequence[int], formula: Formula
) -> tuple[list[int], list[int]] | None:
    """A lasso through a graph, from one of `starts`, whose labels satisfy the formula."""
    formula = positive(formula)
    watched = atoms(formula)
    monitor = Monitor([so_far(atom) for atom in watched], [], whole=SMALL)
    system = GraphSystem(successors, [0] * len(successors), labels)
    marks = monitor.attach(system, system.labelled)
    word = find_lasso(system, formula, dict(zip(watched, marks)), [system.start(node) for node in starts])
    if word is None:
        return None
    path = [next(node for node in starts if system.start(node) == word.start)]
    for letter in (*word.prefix, *word.loop):
        path.append(next(to for guard, to in system.edges[path[-1]] if system.contains(guard, letter)))
    return path[: len(word.prefix)], path[len(word.prefix) : -1]
