"""An automaton with too many edges for a picture: a row for each state, and a column for each next state."""

from collections.abc import Callable

from mpviz.draw import page, theme
from mpviz.draw.diagrams import Diagram
from mpviz.draw.layout import extent
from mpviz.draw.markup import DOT, HTML, Cell, Row

_ROOM = 480  # points, for the labels of a row
_HOW = "The edges are too many for a picture. A cell has the label of the edge from its row's state to its column's."


def matrix(diagram: Diagram, name: Callable[[int], str], describe: Callable[[int], str]) -> str:
    """Labels that are too wide for a cell become letters. A column has only the first word of its state's name."""
    labels = dict.fromkeys(edge.label for edge in diagram.edges)
    widest = _ROOM / len(diagram.states)
    shown = diagram.with_letters(one for one in labels if extent(one.text)[0] > widest or DOT.line_break in one.text)
    cells: dict[tuple[int, int], list[str]] = {}
    for source, target, wording in diagram.edges:
        cells.setdefault((source, target), []).append(shown.html(wording))
    titles = {state: f"<b>{HTML.text(name(state).partition(' ')[0])}</b>" for state in diagram.states}
    rows: list[Row] = [[HTML.muted("from \\ to"), *(Cell(title, centred=True) for title in titles.values())]]
    for source, look in diagram.states.items():
        title = Cell(
            f"<b>{HTML.text(name(source))}</b>", theme.MARK_TINT if "mpviz-current" in look.get("class", "") else None
        )
        rows.append([title, *(Cell(", ".join(cells.get((source, to), ())), centred=True) for to in titles)])
    states = [(title, text) for state, title in titles.items() if (text := describe(state))]
    table = f'<div class="mpviz-matrix">{HTML.table(rows, grid=True)}</div>'
    return page.with_key(table, [*states, *shown.key()]) + page.note(_HOW)
