"""Fixes, each with what to type."""

from mpviz.analysis.fixes.fix import Fix, Fixes
from mpviz.draw import controls, page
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


def key(fix: Fix) -> str:
    return f"apply {fix.kind} {fix.text}"


def offers(fixes: Fixes, final: bool) -> str:
    """For the workbench, where each has a button."""
    rows: list[Row] = [
        [
            Cell(controls.chip(key(fix), "Apply", False, "Undo takes it back"), wraps=False),
            Cell(f"<b>{fix.verb}</b>", wraps=False),
            Cell(change(fix), wraps=True),
        ]
        for fix in fixes
    ]
    table = page.heading("Each of these makes the spec realizable") + HTML.table(rows) if rows else ""
    return table + "".join(map(page.note, fixes.notes() if final else ()))
