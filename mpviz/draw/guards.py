"""Guards as labels: short on an edge, and whole on hover and in a key."""

import html
from collections.abc import Iterable, Mapping

from mpviz.automata.wording import guard_formula, too_long
from mpviz.bdd import Manager, Node
from mpviz.budget import limits
from mpviz.draw import page
from mpviz.draw.markup import HTML, Markup
from mpviz.logic.formula import Formula, Op, substitute, var
from mpviz.logic.printing import MATH, text
from mpviz.logic.values.encoding import Encoding

_LONGEST, _LONGEST_IN_A_TABLE = 44, 90
_MOST_CUBES_ON_HOVER = 100


class Guards:
    """Writes the guards of one picture, and remembers those that it shortened."""

    def __init__(self, markup: Markup, manager: Manager, encoding: Encoding) -> None:
        self._markup, self._manager, self._encoding = markup, manager, encoding
        self._shortened: dict[Node, Formula] = {}

    def label(self, guard: Node, aliases: Mapping[str, str] | None = None) -> str:
        markup, manager = self._markup, self._manager
        formula = guard_formula(
            manager, guard, self._encoding, _MOST_CUBES_ON_HOVER if markup.cuts else limits.picture_size
        )
        if formula is None:
            if not markup.cuts:
                raise limits.exceeded("picture_size", "a guard has too many cases to write out")
            return markup.muted(too_long(manager, guard, self._encoding))
        if aliases:
            formula = substitute(formula, lambda name: var(aliases.get(name, name)))
        width = _LONGEST_IN_A_TABLE if markup is HTML else _LONGEST
        shown = markup.formula(formula, width=width, wrap=None if markup is HTML else 22 if markup.cuts else 40)
        if not shown.endswith("…"):
            return shown
        self._shortened[guard] = formula
        return f'<span title="{HTML.text(text(formula, MATH))}">{shown}</span>' if markup is HTML else shown

    def tooltip(self, *guards: Node) -> dict[str, str]:
        """An edge's attributes, which show on hover those of its guards that were shortened."""
        whole = "; ".join(text(self._shortened[guard], MATH) for guard in guards if guard in self._shortened)
        return {"labeltooltip": html.escape(whole).replace("\\", "&#92;")} if whole else {}

    def key(self) -> str:
        """An image has no hover."""
        rows = [[HTML.formula(formula, width=5000)] for formula in self._shortened.values()]
        return page.details("The shortened guards in full", HTML.table(rows)) if rows else ""


def set_in(markup: Markup, literals: Iterable[Formula]) -> list[str]:
    """What a move sets. Values go last, as `mode = fill, lock` reads like a list of modes."""
    shown = (literal for literal in literals if literal.op is not Op.NOT)
    return [markup.formula(literal) for literal in sorted(shown, key=lambda literal: literal.op is Op.COMPARE)]
