"""Rich text for HTML and for Graphviz's HTML-like labels. Users' text is escaped here and nowhere else."""

import html
import math
from collections.abc import Container, Iterable, Sequence
from typing import NamedTuple

from mpviz.draw import theme
from mpviz.logic.dialects import needs_quotes
from mpviz.logic.formula import Formula
from mpviz.logic.printing import MATH, OBJECTIVE_MATH, Notation, pieces, quote
from mpviz.logic.trace import Legend

_LONGEST_NAME = 60
_TENSES = ("G", "F", "GF", "FG", "H", "O")  # each stays on one line with its event


class Cell(NamedTuple):
    content: str
    tint: str | None = None
    centred: bool = False
    span: int = 1
    wraps: bool | None = None  # by default, unless the table is a grid


Row = Sequence[Cell | str]


def number(value: int) -> str:
    return f"{value:,}" if value < 10**12 else f"about 10^{math.floor(math.log10(value))}"


def at_most(value: int) -> str:
    return f"≤ {value:,}" if value < 10**9 else f"≤ 10^{math.ceil(math.log10(value))}"


def plural(count: int, noun: str, nouns: str = "") -> str:
    return f"{number(count)} {noun if count == 1 else nouns or noun + 's'}"


class Markup:
    """HTML. Styles are inline, so that they survive where a notebook is not trusted."""

    line_break = "<br>"
    glue = '<span style="white-space:nowrap"> </span>'

    def __init__(self, cuts: bool = True) -> None:
        self.cuts = cuts  # false in a picture that is saved, which leaves nothing out

    def text(self, text: object) -> str:
        return html.escape("".join(c if c.isprintable() or c in "\n\u00a0" else "\ufffd" for c in str(text)))

    def coloured(self, content: str, colour: str) -> str:
        return f'<span style="color:{colour}">{content}</span>'

    def unbroken(self, content: str) -> str:
        """A browser would break the line inside an arrow."""
        return f'<span style="white-space:nowrap">{content}</span>'

    def muted(self, text: object) -> str:
        return self.coloured(self.text(text), theme.MUTED)

    def name(self, name: str, legend: Legend | None = None) -> str:
        """A variable or, if it is in the legend, an event."""
        short = name if len(name) <= _LONGEST_NAME or not self.cuts else name[:_LONGEST_NAME] + "…"
        if legend is None or name not in legend:
            return self.text(short)
        event = legend[name]
        colour = theme.MUTED if event.auxiliary else theme.event_colour(event.shade)
        return self.event(f"<b>{self.text(short)}</b>", colour, event.stands_for or (event.shade,))

    def event(self, content: str, colour: str, shades: Sequence[int]) -> str:
        """In a widget, pointing at it lights up all else that has one of these shades."""
        return f'<span data-event="{" ".join(map(str, shades))}" style="color:{colour}">{content}</span>'

    def variable(self, number: int) -> str:
        return f'<i>X</i><sub style="font-size:0.8em">{number}</sub>'

    def formula(
        self,
        formula: Formula,
        notation: Notation = MATH,
        legend: Legend | None = None,
        *,
        width: int = 600,
        wrap: int | None = None,
        marked: Container[Formula] = (),
    ) -> str:
        """Cut with … after `width` characters, and broken after an operator once a line has `wrap`."""
        parts: list[str] = []
        length = line = open_marks = 0
        after_operator = False
        for role, text in pieces(formula, notation, marked):
            if role in ("enter", "leave"):
                open_marks += 1 if role == "enter" else -1
                parts.append(
                    f'<span style="background-color:{theme.MARK_WASH};border-bottom:2px solid {theme.MARK}">'
                    if role == "enter"
                    else "</span>"
                )
                continue
            if length > width and self.cuts:
                parts.append("…")
                break
            length, line = length + len(text), line + len(text)
            if wrap and line > wrap and after_operator:
                parts.append(self.line_break)
                line = 0
            elif role == "name":
                left, right = (quote(text)[0], quote(text)[-1]) if needs_quotes(text) else ("", "")
                parts.append(self.text(left) + self.name(text, legend) + self.text(right))
            elif role == "value" and "->" in text:
                parts.append(self.unbroken(self.text(text.rstrip())) + text[len(text.rstrip()) :])
            elif legend and text == " " and parts[-1] in _TENSES:
                parts.append(self.glue)
            else:
                parts.append(self.text(text))
            after_operator = role == "operator" and text in ("∧", "∨", "→", "↔")
        return "".join(parts) + "</span>" * open_marks

    def objective(self, formula: Formula, legend: Legend, width: int = 600, wrap: int | None = None) -> str:
        return self.formula(formula, OBJECTIVE_MATH, legend, width=width, wrap=wrap)

    def listing(self, items: Sequence[str], most: int = 12, wrap: int | None = None) -> str:
        most = most if self.cuts else len(items)
        shown = [*items[:most], *([self.muted(f"… {len(items) - most} more")] if len(items) > most else [])]
        size = wrap or len(shown) or 1
        return f",{self.line_break}".join(
            ", ".join(shown[start : start + size]) for start in range(0, len(shown), size)
        )

    def table(self, rows: Iterable[Row], classes: Sequence[str] = (), grid: bool = False) -> str:
        lines = []
        for index, row in enumerate(rows):
            cells = ""
            for cell in (Cell(cell) if isinstance(cell, str) else cell for cell in row):
                style = f"text-align:{'center' if cell.centred else 'left'};vertical-align:baseline;max-width:none;"
                style += (
                    f"padding:2px 8px;border:1px solid {theme.RULE}" if grid else "padding:2px 12px 2px 2px;border:0"
                )
                style += "" if (not grid if cell.wraps is None else cell.wraps) else ";white-space:nowrap"
                style += f";background-color:{cell.tint}" if cell.tint else ""
                cells += f'<td style="{style}"' + f' colspan="{cell.span}"' * (cell.span > 1) + f">{cell.content}</td>"
            named = f' class="{classes[index]}"' if classes else ""
            lines.append(f'<tr{named} style="background-color:transparent">{cells}</tr>')
        style = "border-collapse:collapse;margin:4px 0;font-size:1em;line-height:1.5;table-layout:auto;color:inherit"
        return f'<table style="{style}">' + "\n".join(lines) + "</table>"


class DotMarkup(Markup):
    line_break = "<br/>"
    glue = " "

    def unbroken(self, content: str) -> str:
        return content

    def text(self, text: object) -> str:
        # Graphviz expands \N and its like even in an HTML label, and has no name for the apostrophe's hex code.
        return super().text(text).replace("\\", "\\\\").replace("&#x27;", "'").replace("]", "&#93;")

    def coloured(self, content: str, colour: str) -> str:
        return f'<font color="{colour}">{content}</font>' if content else ""

    def event(self, content: str, colour: str, shades: Sequence[int]) -> str:
        # Graphviz passes nothing on to a stretch of text but its font, so the shades travel as a last fallback.
        face = f"{theme.FONT},{theme.EVENT_FONT}{'_'.join(map(str, shades))}"
        return f'<font color="{colour}" face="{face}">{content}</font>'

    def variable(self, number: int) -> str:
        return f"<i>X</i>{number}"  # a subscript would be tiny, or run into the next line

    def table(self, rows: Iterable[Row], classes: Sequence[str] = (), grid: bool = False) -> str:
        lines = []
        for row in rows:
            cells = ""
            for cell in (Cell(cell) if isinstance(cell, str) else cell for cell in row):
                # Where a row has several cells, a fill is all that tells their texts apart in the SVG.
                fill = cell.tint or (theme.FAINTEST if len(row) > 1 else None)
                tint = f' bgcolor="{fill}"' if fill else ""
                align = "center" if cell.centred or grid else "left"  # only a centred line can be held to its box
                cells += f'<td align="{align}" balign="{align}" colspan="{cell.span}"{tint}>{cell.content}</td>'
            lines.append(f"<tr>{cells}</tr>")
        options = f'border="0" cellborder="{int(grid)}" cellspacing="0" cellpadding="4" color="{theme.RULE}"'
        return f"<table {options}>{''.join(lines) or '<tr><td></td></tr>'}</table>"


HTML, DOT, WHOLE = Markup(), DotMarkup(), DotMarkup(cuts=False)
