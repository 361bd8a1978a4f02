"""The one theme. Colours are mid-tones and translucent tints, so they read on white and on black.

Blue is the system's and orange the environment's, and a shape or a mark always says the same.
"""

FONT = "Helvetica,Arial,sans-serif"
EVENT_FONT = "mpviz-event"
FONT_SIZE = 13  # in a picture's own units
USUAL_PIXELS, LEAST_PIXELS = 14.5, 11.5  # the height of its text on screen
INK = "#1f2430"  # in a live widget this becomes the page's own text colour
MUTED = "#7a8190"
RULE = "#88888855"
PANEL = "#8888881c"
WIN, WIN_TINT = "#2f7ed8", "#2f7ed838"
LOSE, LOSE_TINT = "#d9730d", "#d9730d38"
MARK, MARK_TINT = "#c79a00", "#f5c51840"
MARK_WASH = "#f5c5181c"  # behind coloured text
NONE, FAINTEST = "#00000000", "#88888801"
WON = {"color": WIN, "fillcolor": WIN_TINT, "penwidth": "1.6"}
LOST = {"color": LOSE, "fillcolor": LOSE_TINT, "penwidth": "1.6"}

_EVENTS = ("#9560db", "#0b9077", "#d1479a", "#938400", "#138fb3", "#b0693c", "#6b76e0", "#d4564f")


def event_colour(shade: int) -> str:
    return _EVENTS[shade % len(_EVENTS)]
