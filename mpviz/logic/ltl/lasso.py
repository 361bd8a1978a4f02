"""The truth of an LTL formula on a lasso, from the definitions. It shares nothing with the translation."""

from collections.abc import Sequence

from mpviz.errors import InputError
from mpviz.logic.formula import BOOLEAN, PAST, Formula, Op, expanded, fold
from mpviz.logic.semantics import Letter, boolean_on_bits


def ltl_holds(formula: Formula, prefix: Sequence[Letter], loop: Sequence[Letter]) -> bool:
    """Whether prefix·loop^ω satisfies the formula. Bit i of a value says whether a subformula holds at step i."""
    if not loop:
        raise InputError("the loop of a lasso needs at least one step")
    # A past operator may need one more turn of the loop before its values repeat.
    turns: int = fold(formula, lambda node, depths: max(depths, default=0) + (node.op in PAST))
    steps = [*prefix, *list(loop) * (turns + 1)]
    true, loop_at, last = (1 << len(steps)) - 1, len(steps) - len(loop), len(steps) - 1

    def following(value: int) -> int:
        return value >> 1 | (value >> loop_at & 1) << last

    def preceding(value: int) -> int:
        return value << 1 & true

    def until(meanwhile: int, goal: int, past: bool = False) -> int:
        while (grown := goal | meanwhile & (preceding(goal) if past else following(goal))) != goal:
            goal = grown
        return goal

    def rule(node: Formula, args: list[int]) -> int:
        if node.op in BOOLEAN:
            return boolean_on_bits(node.op, args, true)
        if node.op is Op.VAR:
            return sum(1 << i for i, step in enumerate(steps) if node.name in step)
        left, right = (args[0], args[-1]) if args else (0, 0)
        match node.op:
            case Op.LTL_NEXT:
                return following(right)
            case Op.YESTERDAY:
                return preceding(right)
            case Op.WEAK_YESTERDAY | Op.FIRST:
                return preceding(right) | 1
            case Op.EVENTUALLY | Op.ONCE:
                return until(true, right, node.op in PAST)
            case Op.ALWAYS | Op.HISTORICALLY:
                return true ^ until(true, true ^ right, node.op in PAST)
            case Op.UNTIL | Op.SINCE:
                return until(left, right, node.op in PAST)
            case Op.WEAK_UNTIL:
                return until(left, right) | true ^ until(true, true ^ left)
            case Op.RELEASE:
                return true ^ until(true ^ left, true ^ right)
        return until(right, left & right)

    return bool(fold(expanded(formula), rule) & 1)
