"""The forms that a proposed assumption takes, and how each language says them."""

from typing import NamedTuple

from mpviz.analysis.fixes.conditions import Condition, joined
from mpviz.logic.formula import Op

# The claim is premises -> goal, in one step. A "reply" is "later" with premises, which are a step before the goal.
_FORMS = {
    "often": ("G F{claim}", "AE({flat})", "AE(F(last & {bare}))", "GF {flat}"),
    "sometime": ("G({given} -> F{goal})", "", "AE(G({given} -> F{goal}))", ""),  # in the past tense it is hard to read
    "initially": ("{flat}", "A(first -> {bare})", "A(last -> {bare})", "ini {flat}"),
    "spells": ("G F G[0..{steps}]{claim}", "AE(H[0..{steps}]{claim})", "AE(F(last & H[0..{steps}]{claim}))", ""),
    "later": ("G X{claim}", "A(first | {bare})", "A(G WX{claim})", "G next({flat})"),
    "reply": (
        "G({given} -> X{goal})",
        "A(Y[!]({given}) -> {flat_goal})",
        "A(G({given} -> WX{goal}))",
        "G {given} -> next({flat_goal})",
    ),
    "always": ("G{claim}", "A({flat})", "A(G{claim})", "alw {flat}"),
}
_LANGUAGES = ("ltl", "ppltl", "ltlf", "spectra")
WEAKEST_FIRST = ("often", "sometime", "initially", "spells", "later", "always")


def forms_of(language: str) -> list[str]:
    """Those that it can say, the weakest first."""
    return [form for form in WEAKEST_FIRST if _FORMS[form][_LANGUAGES.index(language)]]


class Guess(NamedTuple):
    """Where all the `premises` hold, the environment meets the `goal`. So each premise makes it weaker."""

    form: str
    goal: Condition
    premises: tuple[Condition, ...] = ()
    steps: int = 0  # that a spell lasts after its first

    def words(self, language: str) -> str:
        spectra = language == "spectra"
        goal, given = self.goal.words(spectra), " & ".join(premise.words(spectra) for premise in self.premises)
        flat = f"{given} -> {goal}" if given else goal
        template = _FORMS["reply" if given and self.form == "later" else self.form][_LANGUAGES.index(language)]
        return template.format(
            claim=_operand(flat),
            flat=flat,
            bare=f"({flat})" if given or self.goal.typed.op is Op.OR else flat,
            given=given,
            goal=_operand(goal),
            flat_goal=goal,
            steps=self.steps,
        )


Guesses = tuple[Guess, ...]  # assumptions that are made together


def merged(guesses: Guesses) -> Guesses:
    """Invariants that differ only in their goals are said as one."""
    groups: dict[object, list[Guess]] = {}
    for guess in guesses:
        is_invariant = guess.form in ("initially", "later", "always")
        groups.setdefault((guess.form, frozenset(guess.premises)) if is_invariant else guess, []).append(guess)
    return tuple(group[0]._replace(goal=joined(Op.AND, [guess.goal for guess in group])) for group in groups.values())


def _operand(words: str) -> str:
    return f"({words})" if " " in words else f" {words}"
