"""Spending the freedom in a policy on what a person wants: conditions on the outputs, and then quiet."""

from collections.abc import Collection, Iterable, Sequence

from mpviz.automata.past import letters_of
from mpviz.automata.symbolic import TransitionSystem, internal
from mpviz.bdd import Manager, Node
from mpviz.logic.formula import Formula, variables
from mpviz.strategies.extraction import Policy
from mpviz.strategies.functions import reachable_moves


def granted(policy: Policy, conditions: Sequence[Formula], off: Sequence[str], unchanged: Sequence[str]) -> Policy:
    """Each wish in turn keeps the moves that grant it, wherever there is one.

    After the `conditions`, the wishes are that each bit of `off` is false and that each of `unchanged` stays as it was.
    """
    mine = dict.fromkeys([*policy.mine, *variables(*conditions)])
    off, unchanged = ([name for name in names if name in mine] for names in (off, unchanged))
    policy, before = _remembering(policy._replace(moves=reachable_moves(policy)), list(mine), unchanged)
    manager, moves = policy.system.manager, policy.moves
    for condition in conditions:
        moves = _granting(manager, moves, letters_of(manager, condition), mine)
    wishes = {name: ~manager.var(name) for name in off}
    wishes |= {name: manager.var(name).equiv(manager.var(before[name])) for name in unchanged}
    if wishes:
        others = manager.all(manager.var(name) for name in mine if name not in wishes)
        moves &= _bit_by_bit(manager, manager.exists(others, moves), list(wishes.items()))
    return policy._replace(moves=moves)


def _granting(manager: Manager, moves: Node, wish: Node, mine: Iterable[str]) -> Node:
    return moves & (wish | ~manager.and_exists(moves, wish, mine))


def _bit_by_bit(manager: Manager, moves: Node, wishes: Sequence[tuple[str, Node]]) -> Node:
    """Each wish settles one bit. The earlier half is granted on a smaller BDD, without the later half's bits."""
    if len(wishes) == 1:
        [(name, wish)] = wishes
        return _granting(manager, moves, wish, [name])
    earlier, later = wishes[: len(wishes) // 2], wishes[len(wishes) // 2 :]
    opening = manager.exists(manager.all(manager.var(name) for name, _ in later), moves)
    return _bit_by_bit(manager, moves & _bit_by_bit(manager, opening, earlier), later)


def _remembering(policy: Policy, mine: Sequence[str], names: Collection[str]) -> tuple[Policy, dict[str, str]]:
    """The policy with all of `mine` as letters, and with a latch for the last value of each of the `names`."""
    old = policy.system
    delayed = {rule.var: latch for latch, rule in old.delta.items() if rule.var and rule == old.manager.var(rule.var)}
    new = {name: internal(f"last {name}") for name in names if name not in delayed}
    extra = [name for name in mine if name not in policy.mine]
    if not new and not extra:
        return policy, delayed
    order = (twin for name in [*old.manager.order(), *extra] for twin in (new.get(name), name) if twin)
    manager = Manager(order, roomy=True)
    copy = manager.copier(old.manager)
    delta = {latch: copy(rule) for latch, rule in old.delta.items()} | {new[name]: manager.var(name) for name in new}
    system = TransitionSystem(manager, [*old.letters, *extra], delta)
    wider = policy._replace(system=system, moves=copy(policy.moves), mine=mine, matters=copy(policy.matters))
    return wider, delayed | new
