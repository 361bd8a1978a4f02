"""HTML for the widgets' own controls and messages."""

from collections.abc import Iterable
from urllib.parse import quote

from mpviz.draw import page, theme
from mpviz.draw.markup import HTML
from mpviz.errors import MpvizError, ParseError

_SYNTAX = (
    ("A φ   E φ", "every prefix, some prefix satisfies φ"),
    ("AE φ   EA φ", "infinitely many, all but finitely many prefixes do"),
    ("!  &  |  ->  <->  xor  true  false", "both inside and outside the quantifiers"),
    ("X  X[!]  F  G  U  R  W  M  last", "LTLf reads a prefix from its first step; X is weak and X[!] strong"),
    ("Y  Y[!]  O  H  S  first", "PPLTL reads it from its last step; Y is weak and Y[!] strong"),
    ("G(req -> F grant)", "with no quantifier: LTL, over infinite plays"),
    ('req  "any text"  # comment', "names and comments"),
    ("mutex: …   assume calm: …", "named parts, each starting a line; the assumptions imply the rest"),
)


def pick_key(key: str) -> str:
    """A key as an attribute. HTML would not carry every character of a name back unchanged."""
    return quote(key, safe=" ", errors="surrogatepass")


def chip(key: str, markup: str, on: bool, tooltip: str, colours: tuple[str, str] = (theme.WIN, theme.WIN_TINT)) -> str:
    style = f' style="border-color:{colours[0]};background:{colours[1]}"' if on else ""
    attributes = f'data-pick="{pick_key(key)}" aria-pressed="{str(on).lower()}" title="{HTML.text(tooltip)}"'
    return f'<button class="mpviz-chip" {attributes}{style}>{markup}</button>'


def chips(title: str, buttons: Iterable[str]) -> str:
    content = "".join(buttons) or HTML.muted("none")
    return f'<span style="margin-right:18px">{HTML.muted(title)} {content}</span>'


def switch(key: str, markup: str, on: bool, tooltip: str) -> str:
    return chip(key, f"{'●' if on else '○'} {markup}", on, tooltip)


def details(summary: str, content: str) -> str:
    return f"<details><summary>{HTML.text(summary)}</summary>{content}</details>"


def syntax_reminder() -> str:
    rows = [
        [f'<span style="font-family:monospace;white-space:pre">{HTML.text(code)}</span>', HTML.text(words)]
        for code, words in _SYNTAX
    ]
    return details("Syntax", HTML.table(rows))


def copyable(text: str) -> str:
    return f'<div class="mpviz-line"><code>{HTML.text(text)}</code><button class="mpviz-copy">Copy</button></div>'


def problem(error: MpvizError) -> str:
    if isinstance(error, ParseError):
        part = f" in {HTML.name(error.part)}," if error.part else ""
        place = f"<b>Error{part} at line {error.line}, column {error.column}:</b>"
        return page.banner("problem", f"{place} {HTML.text(error.cause)}{page.code(error.excerpt)}")
    return page.banner("problem", f"<b>No answer.</b> {HTML.text(error)}")
