"""HTML for the widgets' own controls and messages."""

from collections.abc import Iterable, Mapping
from urllib.parse import quote

from mpviz.draw import page, theme
from mpviz.draw.markup import HTML
from mpviz.errors import MpvizError, ParseError
from mpviz.logic.hints import Hint

_MOST_ABREAST = 6
_SYNTAX = (
    ("A φ   E φ", "every prefix, some prefix satisfies φ"),
    ("AE φ   EA φ", "infinitely many, all but finitely many prefixes do"),
    ("!  &  |  ->  <->  xor  true  false", "both inside and outside the quantifiers"),
    ("X  X[!]  F  G  U  R  W  M  last", "LTLf reads a prefix from its first step; X is weak and X[!] strong"),
    ("Y  Y[!]  O  H  S  first", "PPLTL reads it from its last step; Y is weak and Y[!] strong"),
    ("G(req -> F grant)", "with no quantifier: LTL, over infinite plays"),
    ('req  "any text"  # comment', "names and comments"),
    ("mutex: …   assume calm: …", "named parts, each starting a line; the assumptions imply the rest"),
    ("input go, call[3], level in 0..3", "Booleans, arrays and numbers; likewise output"),
    ("output door in {shut, open}", "an enum"),
    ("let n = 3   let at(i) = floor = i", "constants and definitions, each on a line of its own"),
    ("x' = x + 1   prev(x) < x   x in {1, 3}", "next and previous values; terms have + - * %"),
    ("all(call[i] for i in 0..n-1)", "also any, count and sum; serve[i in 0..n-1]: … is a part for each i"),
    ("F[0..5] p   G[1..3] p   p U[2..5] q", "bounds; also on X, Y, O, H and S"),
    ("environment moves first", "the turn order"),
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
    return f'<span style="display:inline-block;margin-right:18px">{HTML.muted(title)} {content}</span>'


def switch(key: str, markup: str, on: bool, tooltip: str) -> str:
    return chip(key, f"{'●' if on else '○'} {markup}", on, tooltip)


def question(step: int, name: str, markup: str) -> str:
    """An output's value, which a click asks the reason for. It sends the step and the name."""
    words = HTML.text(f"Why this {name} at step {step}?")
    return f'<button class="mpviz-ask" data-pick="{pick_key(f"{step} {name}")}" title="{words}">{markup}</button>'


def tab_bar(groups: Mapping[str, Iterable[str]], chosen: str) -> str:
    def tab(title: str) -> str:
        return f'<button role="tab" aria-selected="{str(title == chosen).lower()}" data-pick="{title}">{title}</button>'

    content = (f"<div><small>{group}</small>{''.join(map(tab, titles))}</div>" for group, titles in groups.items())
    return f'<div role="tablist">{"".join(content)}</div>'


def save_button() -> str:
    return '<button class="jupyter-button mpviz-button" data-pick="save" title="Download the spec">Save</button>'


def window_button() -> str:
    return '<button class="jupyter-button mpviz-button mpviz-window" title="Esc goes back">Full window</button>'


def reference(line: str) -> str:
    """A reminder of the syntax, and the line of Python that makes the spec."""
    rows = [
        [f'<span style="font-family:monospace;white-space:pre">{HTML.text(code)}</span>', HTML.text(words)]
        for code, words in _SYNTAX
    ]
    python = page.details("As Python", copyable(line)) if line else ""
    return page.details("Syntax", page.block(HTML.table(rows))) + python


def opened(content: str) -> str:
    """What a click has opened. The page scrolls to it."""
    return f'<div class="mpviz-opened">{content}</div>'


def copyable(text: str) -> str:
    return f'<div class="mpviz-line"><code>{HTML.text(text)}</code><button class="mpviz-copy">Copy</button></div>'


def choice(title: str, key: str, options: Mapping[str, str], chosen: str) -> str:
    """Chips of which one is on, or a menu if they would push the picture out of view. It sends `key` and the option."""
    if len(options) > _MOST_ABREAST:
        items = (
            f'<option data-pick="{pick_key(f"{key} {option}")}"{" selected" * (option == chosen)}>{markup}</option>'
            for option, markup in options.items()
        )
        return chips(
            title, [f'<select class="mpviz-chip" data-menu="{key}" aria-label="{title}">', *items, "</select>"]
        )
    return chips(title, (chip(f"{key} {option}", markup, option == chosen, "") for option, markup in options.items()))


def downloads(title: str, suffixes: Iterable[str]) -> str:
    return chips(title, (chip(f"download {suffix}", suffix, False, f"Download a {suffix} file") for suffix in suffixes))


def hints(found: Iterable[Hint]) -> str:
    content = ""
    for number, hint in enumerate(found):
        button = ""
        if hint.fix:
            button = chip(f"fix {number}", f"Write {HTML.text(hint.fix.text[:60])}", False, "Change the text")
        content += page.banner("problem", f"<b>Hint.</b> {HTML.text(hint)} {button}")
    return content


def problem(error: MpvizError) -> str:
    if isinstance(error, ParseError):
        part = f" in {HTML.name(where)}," if (where := error.part or error.file) else ""
        place = f"<b>Error{part} at line {error.line}, column {error.column}:</b>"
        return page.banner("problem", f"{place} {HTML.text(error.cause)}{page.code(error.excerpt)}")
    cause = str(error).removeprefix("no answer ")
    return page.banner("problem", f"<b>No answer{'.' if cause == str(error) else ''}</b> {HTML.text(cause)}")
