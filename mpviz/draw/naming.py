"""What the colours of an objective are called in its pictures."""

from mpviz.draw import page
from mpviz.draw.markup import HTML, Cell, Markup, Row
from mpviz.logic.formula import LOCAL, Formula, Op, members, var, variables
from mpviz.logic.trace import Event
from mpviz.objectives.objective import Objective
from mpviz.objectives.zielonka import ZielonkaTree


def _is_plain(label: Formula) -> bool:
    while label.op is Op.NOT or label.op in LOCAL:
        label = label.arg
    return not label.args


class Naming:
    """An event keeps its name. A colour that several were merged or folded into is Ψ1, Ψ2, …, and there is a key."""

    def __init__(self, named: Objective | ZielonkaTree, shared: dict[Formula, str] | None = None) -> None:
        """Pictures that stand together have `shared` names, to which each adds its own."""
        shared = {} if shared is None else shared
        condition, legend = named.condition, named.legend
        self._condition, self._events = condition, legend
        self.legend = dict(legend)
        self.labels = list(condition.labels)
        self._short: dict[str, Formula] = {}
        for colour in condition.in_order(condition.root):
            if not _is_plain(label := self.labels[colour]):
                name = f"Ψ{len(shared) + 1}"
                while name in legend:
                    name += "'"
                name = shared.setdefault(label, name)
                shades = tuple(legend[event].shade for event in variables(label) if event in legend)
                self.legend[name] = Event(name, len(legend) + [*shared].index(label), stands_for=shades)
                self._short[name], self.labels[colour] = label, var(name)

    def names(self, markup: Markup, mask: int) -> list[str]:
        return [markup.objective(self.labels[colour], self.legend, 40) for colour in self._condition.in_order(mask)]

    def listing(self, markup: Markup, mask: int, most: int = 9, wrap: int | None = None) -> str:
        return markup.listing(self.names(markup, mask), most, wrap) or "∅"

    def short_names(self, markup: Markup) -> str:
        rows: list[Row] = [
            [
                Cell(markup.name(name, self.legend), wraps=False),
                "= " + markup.objective(label, self._events, 500, None if markup is HTML else 70),
            ]
            for name, label in self._short.items()
        ]
        return markup.table(rows) if rows else ""

    def key(self) -> str:
        """The short names, and the components that the events stand for."""
        colours = (self._condition.colours[colour] for colour in members(self._condition.root))
        return self.short_names(HTML) + page.legend(self._events, variables(*colours))
