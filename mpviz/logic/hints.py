"""Hints, and those that a text alone gives rise to: words that may not be read as they were meant."""

import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from mpviz.errors import MpvizError
from mpviz.logic.dialects import UNARY
from mpviz.logic.formula import Formula, Op, atoms, subformulas, var
from mpviz.logic.parser import Parsed, Span, parse
from mpviz.logic.printing import quote, quoted, text
from mpviz.output import Shown

_LONGEST_FIXED = 20_000  # characters of a text; finding the places in it means reading it again
_CONSTANTS = {"true": "true", "false": "false"}
_ENDS = {"last": "the last step", "first": "the first step", "start": "the first step"}
_GLUED = re.compile(f"((?:{UNARY.pattern})+)(.+)")


class Fix(NamedTuple):
    """New text for some places of the text that was read."""

    spans: tuple[Span, ...]
    text: str

    def apply(self, old: str) -> str:
        for start, end in sorted(self.spans, reverse=True):
            old = old[:start] + self.text + old[end:]
        return old


@dataclass(frozen=True)
class Hint:
    """A likely mistake. If it `flips`, mending it may well change the verdict."""

    message: str
    flips: bool = True
    fix: Fix | None = None

    def __str__(self) -> str:
        return self.message


class Hints(list[Hint], Shown):
    """A list of hints, with those that could flip the verdict first."""

    def __init__(self, hints: Iterable[Hint] = ()) -> None:
        super().__init__(sorted({hint.message: hint for hint in hints}.values(), key=lambda hint: not hint.flips))

    def lines(self) -> str:
        """To go under a line of plain text."""
        return "".join(f"\nhint: {hint}" for hint in self)


def short(formula: Formula) -> str:
    return text(formula, width=160)


def fix(parsed: Parsed | None, old: Formula, new: str) -> Fix | None:
    spans = (
        parsed.spans.get(old)
        if parsed and not parsed.is_indexed and len(parsed.snippet.text) <= _LONGEST_FIXED
        else None
    )
    return Fix(tuple(spans), new) if spans else None


def in_part(name: str | None, hints: Iterable[Hint]) -> Iterator[Hint]:
    return (replace(hint, message=f"{name}: {hint}") if name else hint for hint in hints)


def about_text(parsed: Parsed, vouched: Collection[str], known: Collection[str], complete: bool) -> Iterator[Hint]:
    """The user declared the names `vouched`, which may be the `complete` list. All the `known` ones are variables."""
    for name in parsed.names:
        if name not in vouched:
            yield from _about_name(parsed, name, known)
    yield from _about_keywords(parsed, vouched, complete)
    yield from map(Hint, parsed.doubts)
    if (comment := parsed.snippet.glued_comment()) is not None:
        word = re.search(r"\w+$", parsed.snippet.text[max(0, comment - 40) : comment])
        yield Hint(
            f"The '#' after '{word and word[0]}' starts a comment, so the rest of that line was not read. "
            "A name with '#' needs quotes."
        )


def unglued(name: str, known: Collection[str]) -> str | None:
    """`Xopen` as `X open`, if that is what it seems to be. `Fault` and `Go` are names."""
    if match := _GLUED.fullmatch(name):
        operators = UNARY.findall(match[1])
        for count in range(1, len(operators) + 1):
            if (rest := name[len("".join(operators[:count])) :]) in known:
                return " ".join([*operators[:count], quote(rest)])
        one_letter = re.fullmatch(r"[a-z]\d*", match[2]) and name != "Go"
        no_word = re.fullmatch(r"[a-z]\w*", match[2]) and (len(operators) > 1 or operators == ["X"])
        if (one_letter or no_word) and operators[0] in "FGX":
            return " ".join([*operators, match[2]])
    if (match := re.fullmatch(r"(\w+?)([URW])(\w+)", name)) and match[1] in known and match[3] in known:
        return f"({match[1]} {match[2]} {match[3]})"
    return None


def _about_name(parsed: Parsed, name: str, known: Collection[str]) -> Iterator[Hint]:
    if not name.isidentifier() or parsed.snippet.text[parsed.names[name]] != name[0]:  # it is in quotes
        return
    if name.lower() in _CONSTANTS:
        meant = name.lower()
        yield Hint(f"'{name}' is a variable here. The constant is written {meant}.", fix=fix(parsed, var(name), meant))
    elif parsed.dialect == "spot":
        if name == "last" and parsed.kind != "ltl":
            yield Hint("'last' is a variable in Spot's dialect, where the last step is written X(0).")
    elif (
        name != (end := name.lower())
        and end == ("last" if parsed.formula.future else "first")
        and parsed.formula.temporal
    ):
        yield Hint(f"'{name}' is a variable here. The {end} step is written {end}.", fix=fix(parsed, var(name), end))
    elif apart := unglued(name, known):
        yield Hint(
            f"'{name}' is read as one variable. Did you mean {apart}? Write operators apart, or use dialect=\"spot\".",
            fix=fix(parsed, var(name), apart),
        )


def _about_keywords(parsed: Parsed, vouched: Collection[str], complete: bool) -> Iterator[Hint]:
    for word, step in _ENDS.items():
        op = Op.LAST if word == "last" else Op.FIRST
        keyword = "WX false" if op is Op.LAST else "WY false"
        is_keyword = word in parsed.keywords
        fits = not parsed.formula.past if op is Op.LAST else not parsed.formula.future
        if word in vouched and is_keyword:
            yield Hint(f"Without quotes, {word} is read as {step}, and not as the variable {quoted(word)}.")
        elif word in vouched and word in parsed.names and fits and not parsed.snippet.quotes(word):
            if word != "start" and _is_idiom(parsed.formula, var(word)):
                yield Hint(
                    f"'{word}' is declared, so it is read as that variable. For {step} write {keyword}, "
                    f"or write {quoted(word)} to settle this."
                )
        elif (
            is_keyword
            and (not complete or not fits)
            and (word == "start" or not _is_idiom(parsed.formula, Formula(op)))
        ):
            only = sum(token.op is op for token in parsed.keywords.values()) == 1
            yield Hint(
                f"'{word}' is read as a keyword, which is true only in {step}. If it is a variable, "
                f"write {quoted(word)}.",
                fix=fix(parsed, Formula(op), quoted(word)) if only else None,
            )
    for word in ("tt", "ff"):
        constant = parsed.keywords.get(word)
        if constant and not complete and parsed.dialect != "lydia" and _looks_like_a_signal(parsed, constant.op):
            yield Hint(f"'{word}' is read as {constant.op.value}. If it is a variable, write {quoted(word)}.")


def _is_idiom(formula: Formula, end: Formula) -> bool:
    """Whether each use says where the step is, as `p & last`, `!first | p` and `first -> p` do."""
    for node in subformulas(formula):
        for place, arg in enumerate(node.args):
            usual = node.op in (Op.AND, Op.OR, Op.NOT, Op.IFF) or (node.op, place) in _USUAL_PLACES
            if arg is end and not usual:
                return False
    return True


_USUAL_PLACES = {(Op.IMPLIES, 0), (Op.UNTIL, 1), (Op.SINCE, 1)}


def _looks_like_a_signal(parsed: Parsed, constant: Op) -> bool:
    """Whether a constant stands where it would only make its neighbour redundant."""
    joined = (node for node in subformulas(parsed.formula) if node.op in (Op.AND, Op.OR, Op.IFF, Op.IMPLIES))
    return any(Formula(constant) in node.args for node in joined)


def about_dialect(parsed: Parsed) -> Iterator[Hint]:
    """Nobody chose a dialect, and the paper and LydiaSyft+ would read the text differently."""
    if not any(
        token.op in (Op.YESTERDAY, Op.WEAK_YESTERDAY) or token.type in ("TEMPORAL", "RUN_ON")
        for word, token in parsed.keywords.items()
    ):
        return
    taken, other = parsed.dialect, "lydia" if parsed.dialect == "paper" else "paper"
    try:
        ours, theirs = (
            parse(parsed.snippet, parsed.kind, d, parsed.declared, parsed.defined).formula for d in (taken, other)
        )
    except MpvizError:
        yield Hint(
            f'The text was read in the "{taken}" dialect, as {short(parsed.formula)}; "{other}" would reject it.'
        )
        return
    if theirs is not ours:
        pairs = zip(atoms(ours), atoms(theirs))
        mine, theirs = next(((a, b) for a, b in pairs if a is not b), (ours, theirs))
        weak = (
            " A bare Y is weak, so it is true in the first step." if taken == "paper" and "Y" in parsed.keywords else ""
        )
        yield Hint(
            f'The "{taken}" dialect was used, which reads {short(mine)}.{weak} The "{other}" dialect would read '
            f"{short(theirs)}. Give dialect=, or write it as shown, to settle this.",
            flips=taken == "paper",  # a file of LydiaSyft+'s was most likely written for it
        )
