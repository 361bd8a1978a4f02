"""The furniture of an HTML display: figures, notes, banners and the legend."""

import re
from collections.abc import Iterable, Sequence

from mpviz.draw import theme
from mpviz.draw.layout import Graph
from mpviz.draw.markup import HTML
from mpviz.draw.svg import svg
from mpviz.logic.formula import Formula, Op, words_of
from mpviz.logic.trace import Event, Legend

WRAPPING_ROW = "display:flex;flex-wrap:wrap;gap:4px 16px"
_KEY = "columns:190px;column-gap:12px;font-size:0.92em;line-height:1.3"
_KEY_ENTRY = "display:flex;gap:6px;padding:1px 0;break-inside:avoid"
_LONG_KEY = 16
_FEW_EVENTS, _MOST_EVENTS = 6, 100
_IN_A_DATA_URL = str.maketrans({'"': "'", "\n": " ", "%": "%25", "#": "%23", "&": "%26"})
_BANNERS = {
    "win": (theme.WIN, theme.WIN_TINT),
    "lose": (theme.LOSE, theme.LOSE_TINT),
    "problem": (theme.MARK, theme.PANEL),
    "plain": (theme.MUTED, theme.PANEL),
}


def block(content: str, style: str = "margin:4px 0") -> str:
    return f'<div style="{style}">{content}</div>\n' if content else ""


def note(text: str) -> str:
    return block(HTML.text(text), f"margin:4px 0;color:{theme.MUTED};font-size:0.92em")


def heading(markup: str) -> str:
    return block(markup, "margin:8px 0 2px;font-weight:600")


def banner(kind: str, markup: str) -> str:
    line, tint = _BANNERS[kind]
    return block(markup, f"margin:4px 0;padding:6px 12px;border-left:5px solid {line};background-color:{tint}")


def verdict(realizable: bool, detail: str, reason: str = "") -> str:
    word = "✓ REALIZABLE" if realizable else "✗ UNREALIZABLE"
    return banner(
        "win" if realizable else "lose",
        f'<b style="font-size:1.15em;margin-right:12px">{word}</b> {HTML.text(detail)}{reason}',
    )


def hints(messages: Iterable[object]) -> str:
    return "".join(banner("problem", f"<b>Hint.</b> {HTML.text(message)}") for message in messages)


def code(text: str) -> str:
    style = "margin:4px 0;padding:0;background:none;color:inherit;white-space:pre;overflow-x:auto;line-height:1.3"
    return f'<pre style="{style}">{HTML.text(text)}</pre>'


def details(summary: str, content: str, is_open: bool = False) -> str:
    return f"<details{' open' * is_open}><summary>{HTML.text(summary)}</summary>{content}</details>"


def side_by_side(*parts: str) -> str:
    return block(
        "".join(
            block(part, "display:inline-block;vertical-align:top;margin:0 24px 4px 0;max-width:100%") for part in parts
        )
    )


def figure(graph: Graph) -> str:
    return f'<div class="mpviz-figure"><div class="mpviz-scroll" style="overflow:auto">{svg(graph)}</div></div>\n'


def _logic_of(event: Event) -> str:
    return "LTLf" if event.component and event.component.arg.op is Op.PREFIX else "PPLTL"


def _meaning(event: Event, component: Formula) -> list[str]:
    if event.said and words_of(event.said) is not None:
        return [HTML.formula(event.said, width=200), ""]
    if event.said:
        return [HTML.formula(event.said, width=200), HTML.coloured(HTML.formula(component, width=100), theme.MUTED)]
    return [HTML.formula(component, width=200), HTML.muted(_logic_of(event))]


def legend(events: Legend, only: Iterable[str] | None = None, folded: bool = True) -> str:
    """From events back to the components that they stand for."""
    wanted = set(events if only is None else only)
    known = [(event, event.component) for event in events.values() if event.component and event.name in wanted]
    known.sort(key=lambda pair: pair[0].auxiliary)
    rows = [[HTML.name(event.name, events), *_meaning(event, component)] for event, component in known[:_MOST_EVENTS]]
    more = note(f"… and {len(known) - _MOST_EVENTS} more components.") if len(known) > _MOST_EVENTS else ""
    if len(rows) > _FEW_EVENTS and folded:
        return details(f"What the {len(known)} events stand for", HTML.table(rows) + more)
    return HTML.table(rows) + more if rows else ""


def _framed(content: str) -> str:
    """The classes keep MathJax away from users' dollar signs."""
    style = "font-size:15px;line-height:1.5;overflow-x:auto"
    return f'<div class="mpviz tex2jax_ignore mathjax_ignore" style="{style}">\n{content}</div>'


def static(content: str) -> str:
    """For a cell's output. Pictures become images, which unlike inline SVG show in a notebook that is not trusted."""

    def image(picture: re.Match[str]) -> str:
        data = picture[0].replace(f' style="{picture[1]}"', "", 1).replace("'", "&#39;").translate(_IN_A_DATA_URL)
        style = f"background-color:white;border-radius:6px;margin:2px 0;{picture[1]}"
        return f'<img alt="diagram" style="{style}" src="data:image/svg+xml,{data}">'

    return _framed(re.sub(r'<svg [^>]*?style="([^"]*)".*?</svg>', image, content, flags=re.S))


def live(content: str) -> str:
    """For a widget. Pictures stay inline, where they can be clicked, and take the page's text colour."""
    content = content.replace(f"color:{theme.MUTED}", f"color:var(--mpviz-muted,{theme.MUTED})")
    return _framed(content.replace(f'="{theme.INK}"', '="currentColor"'))


def columns(*parts: str) -> str:
    """Side by side where there is room, and else one below the other."""
    return block("".join(block(part, "max-width:100%") for part in parts), WRAPPING_ROW)


def with_key(picture: str, key: Sequence[tuple[str, str]]) -> str:
    """The key runs in columns, beside the picture if there is room, so that both are in one view."""
    entries = "".join(
        block(block(sign, "flex:none;min-width:1.2em") + block(meaning, "min-width:0"), _KEY_ENTRY)
        for sign, meaning in key
    )
    if not entries:
        return picture
    style = f"flex:1 1 {'100%' if key[_LONG_KEY:] else '190px'};{_KEY}"
    return block(block(picture, "max-width:100%") + block(entries, style), WRAPPING_ROW)


def beside(text: str, picture: str) -> str:
    """Text that wraps to leave room for a picture, and goes above one that is too wide for that."""
    content = block(text, "flex:1 1 220px;min-width:0;max-width:480px") + block(
        picture, "flex:2 1 min-content;max-width:100%"
    )
    return block(content, WRAPPING_ROW)
