"""Seconds to read and solve specs with declarations, by each method. A short one is the best of three runs."""

import time
from contextlib import suppress
from pathlib import Path

from report import table

import mpviz

EXAMPLES = Path(mpviz.__file__).parent / "widgets" / "examples"
ADDER = "environment moves first\ninput a in 0..1000, b in 0..1000\noutput s in 0..2000\nG s = a + b"
SPECS = {
    "Washing machine": lambda: mpviz.load(EXAMPLES / "washer.mpviz"),
    "Level crossing": lambda: mpviz.load(EXAMPLES / "crossing.mpviz"),
    "Rover, 5 by 5": lambda: mpviz.load(EXAMPLES / "rover.mpviz"),
    "Rover, 30 by 30": lambda: mpviz.load(EXAMPLES / "rover.mpviz", parameters={"size": 30, "capacity": 58}),
    "`G s = a + b`, to 1,000": lambda: mpviz.Spec(ADDER),
}
METHODS = ("auto", "mp", "el")
TIMEOUT, LONG = 30, 2


def seconds(make, method):
    started = time.perf_counter()
    assert make().solve(method, TIMEOUT).realizable
    return time.perf_counter() - started


def best(make, method):
    with suppress(mpviz.LimitError):
        first = seconds(make, method)
        return f"{min([first, *(seconds(make, method) for _ in range(2 if first < LONG else 0))]):.2f} s"
    return f"over {TIMEOUT} s"


if __name__ == "__main__":
    print(table(["spec", *METHODS], [[name, *(best(make, m) for m in METHODS)] for name, make in SPECS.items()]))
