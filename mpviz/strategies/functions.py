"""From a policy, which may leave several winning moves open, to one function for each output and latch.

Every choice is spent on making the functions simple: which move to play, and what to do in states that no play reaches.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from mpviz.bdd import Manager, Node
from mpviz.budget import checkpoint
from mpviz.strategies.extraction import Policy

_FEW_OUTPUTS = 16
_MOST_PLAYED = 64  # outputs whose functions are conjoined
_MOST_LATCHES, _MOST_STEPS = 128, 150  # for which the reachable states are worth finding
_LARGEST_SET = 6_000  # nodes of those
_LARGEST_RETRIED = 10_000  # nodes of moves that are worth choosing among twice
_MOST_WORK = 2_000_000  # nodes, in trying each latch without each other
_MOST_WASTED = 20_000  # nodes visited in vain, in trying to do without a variable
_MOST_TRIED = 200  # variables that one function is tried without


class Functions(NamedTuple):
    """An output may read earlier ones, and a latch any. Each function matters only where its `care` holds."""

    manager: Manager
    letters: Sequence[str]
    outputs: dict[str, Node]
    latches: dict[str, Node]  # only those that an output needs
    output_care: Node
    latch_care: Node


def functions_of(policy: Policy) -> Functions:
    system, manager = policy.system, policy.system.manager
    states = _reachable(policy, policy.moves)
    played = policy.moves & states
    outputs = determinise(manager, played, policy.mine)
    if len(outputs) <= _MOST_PLAYED and (states == manager.true or len(played) <= _LARGEST_RETRIED):
        # These moves reach far fewer states than all did, which may free more.
        chosen = _relation(manager, outputs)
        states &= _reachable(policy, chosen)
        if states != manager.true:
            outputs = determinise(manager, played & states & chosen, policy.mine)
        played = _relation(manager, outputs)
    needed = list(
        dict.fromkeys(name for f in outputs.values() for name in sorted(manager.support(f)) if name in system.delta)
    )
    latches: dict[str, Node] = {}
    care, known = states & played, set(needed)
    care = care if len(care) <= _LARGEST_RETRIED else states
    care &= policy.matters if len(policy.matters) * len(care) <= _MOST_WORK else manager.true
    thorough = care != manager.true and len(care) * len(system.delta) ** 2 <= _MOST_WORK
    for latch in needed:
        rule = system.delta[latch]
        if thorough:
            latches[latch] = between(manager, rule & care, ~rule & care, system.delta.keys() - known, rule)
        else:
            latches[latch] = min(rule, manager.restrict(rule, care), key=len)
        needed += (new := sorted(manager.support(latches[latch]) & system.delta.keys() - known))
        known.update(new)
    return Functions(manager, system.letters, outputs, latches, states, care)


def _relation(manager: Manager, functions: Mapping[str, Node]) -> Node:
    return manager.all(manager.var(name).equiv(function) for name, function in functions.items())


def reachable_moves(policy: Policy) -> Node:
    return policy.moves & _reachable(policy, policy.moves)


def _reachable(policy: Policy, moves: Node) -> Node:
    """The states that these moves reach or, where that is too costly to know, all."""
    system = policy.system
    if not system.delta or len(system.delta) > _MOST_LATCHES:
        return system.manager.true
    found = system.reachable_within(_MOST_STEPS, _LARGEST_SET, edges=moves & policy.matters)
    return system.manager.true if found is None else found


def determinise(manager: Manager, moves: Node, mine: Sequence[str]) -> dict[str, Node]:
    """One function for each of the player's letters, together making a move of `moves` wherever there is one.

    Each is a constant if it can be, and otherwise reads few variables.
    """
    if len(mine) > _FEW_OUTPUTS:
        # Each half sees only its share of the relation, so the work is not quadratic. The second may read the first.
        ordered = sorted(mine, key=manager.level)
        first, second = ordered[: len(mine) // 2], ordered[len(mine) // 2 :]
        opening = manager.exists(manager.all(map(manager.var, second)), moves)
        return determinise(manager, opening, first) | determinise(manager, manager.restrict(moves, opening), second)
    functions = {}
    for number, name in enumerate(mine):
        options = manager.exists(manager.all(map(manager.var, mine[number + 1 :])), moves)
        letter = manager.var(name)
        can_raise, can_lower = (manager.exists(letter, options & value) for value in (letter, ~letter))
        functions[name] = between(manager, can_raise & ~can_lower, can_lower & ~can_raise)
        moves = manager.let({name: functions[name]}, moves)
    return functions


def between(
    manager: Manager, raised: Node, lowered: Node, unwanted: Collection[str] = (), known: Node | None = None
) -> Node:
    """A simple function that is true on `raised` and false on `lowered`, as `known` is. It avoids `unwanted` first."""
    if raised == manager.false or lowered == manager.false:
        return manager.constant(raised != manager.false)
    own = manager.support(known) if known is not None else set()
    names = sorted(manager.support(raised) | manager.support(lowered), key=lambda n: (n not in unwanted, n in own, n))
    wasted = 0
    for name in names[:_MOST_TRIED]:
        checkpoint()
        wider = [manager.exists(manager.var(name), node) for node in (raised, lowered)]
        if wider[0] & wider[1] == manager.false:
            raised, lowered = wider
        elif (wasted := wasted + len(raised) + len(lowered)) > _MOST_WASTED:
            break
    options = [manager.restrict(raised, raised | lowered), raised, ~lowered, *([] if known is None else [known])]
    return min(options, key=lambda option: (len(manager.support(option) & set(unwanted)), len(option)))
