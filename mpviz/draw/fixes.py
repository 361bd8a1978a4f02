"""Fixes, each with what to type."""

from mpviz.analysis.fixes.fix import Fix, Fixes
from mpviz.draw import page
from mpviz.draw.markup import HTML, Cell, Row

_CODE = "font-family:monospace;font-size:0.92em;white-space:pre-wrap;overflow-wrap:anywhere"


def change(fix: Fix) -> str:
    return page.block(HTML.text(fix.text), _CODE) + (page.block(HTML.muted(fix.note), "") if fix.note else "")


def fix_page(fix: Fix) -> str:
    return HTML.table([[Cell(f"<b>{fix.verb}</b>", wraps=False), Cell(change(fix), wraps=True)]])


def fixes_page(fixes: Fixes) -> str:
    rows: list[Row] = [
        [HTML.muted(f"[{number}]"), Cell(f"<b>{fix.verb}</b>", wraps=False), Cell(change(fix), wraps=True)]
        for number, fix in enumerate(fixes)
    ]
    table = page.heading("Each of these makes the spec realizable") + HTML.table(rows) if rows else ""
    return table + "".join(page.block(HTML.text(note)) for note in fixes.notes())
