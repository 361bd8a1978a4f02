"""The jobs behind the workbench's tabs of pictures. Each is told what has been clicked in it so far."""

from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

from mpviz.budget import metered, patience, stage
from mpviz.draw import (
    automata,
    controls,
    dags,
    equations,
    explorer,
    machines,
    page,
    reports,
    translation,
    trees,
    views,
)
from mpviz.draw.explorer import View
from mpviz.draw.markup import HTML, plural
from mpviz.draw.naming import Naming
from mpviz.errors import LimitError
from mpviz.objectives.dag import SubgameDAG
from mpviz.objectives.folding import FoldedTree
from mpviz.objectives.objective import Objective
from mpviz.objectives.simplification import games
from mpviz.output import picture_formats
from mpviz.strategies.strategy import EXPORTS
from mpviz.widgets.jobs.subjects import PATIENCE_SECONDS, load, solution

_LONGEST_LATEX = 48
_MOST_CHIPS = 120
_LONGEST_IN_VIEW = 70


class Clicks(NamedTuple):
    """Each field is set by a click that sends its name and a value. `open` collects its values."""

    objective: str = "written"
    game: str = "0"
    subgame: str = ""
    component: str = ""
    state: str = "0"
    layout: str = ""
    open: frozenset[str] = frozenset()

    def after(self, name: str, value: str) -> "Clicks":
        if name == "open":
            return self._replace(open=self.open ^ {value} if value else frozenset())
        kept = {"objective": (), "game": ("objective",), "subgame": ("objective", "game"), "component": ("layout",)}
        base = Clicks(**{field: getattr(self, field) for field in kept[name]}) if name in kept else self
        return base._replace(**{name: value})  # type: ignore[arg-type]

    @property
    def view(self) -> View:
        return View(int(self.state), self.layout == "table" if self.layout else None, live=True)


def _footer(*extras: str) -> str:
    return page.block(controls.downloads("download the whole picture", picture_formats()) + "".join(extras))


def _layouts(clicks: Clicks) -> str:
    home = controls.chip("state 0", "back to the start", False, "") if clicks.state != "0" else ""
    return (
        controls.choice("show as", "layout", {"": "what fits", "picture": "picture", "table": "table"}, clicks.layout)
        + home
    )


@stage("drawing")
def dfas(subject: bytes, _: str, clicks: Clicks) -> str:
    found = load(subject).automata
    legend, stated = found.problem.legend, automata.stated(found)
    events = list(dict.fromkeys([*stated, *found.problem.components]))
    chosen = clicks.component or (events[0] if len(events) == 1 else "")
    near = events.index(chosen) if chosen else 0
    listed = events[max(0, near - _MOST_CHIPS // 2) :][:_MOST_CHIPS]
    options = {"": "all" if len(stated) <= automata.AT_ONCE else f"the first {automata.AT_ONCE}"}
    options |= {event: HTML.name(event, legend) + ", auxiliary" * legend[event].auxiliary for event in listed}
    menu = controls.choice("DFA", "component", options, chosen) if len(events) > 1 else ""
    if chosen:
        content = automata.component_figure(found, chosen, clicks.view, width=200)
        return page.block(menu + _layouts(clicks)) + content + page.note(automata.KEY) + _footer()
    return page.block(menu) + automata.figures(found, stated[: automata.AT_ONCE]) + page.note(automata.KEY) + _footer()


def _objective(subject: bytes, clicks: Clicks) -> tuple[Objective, str]:
    """The objective that is asked for, and the chips that choose it."""
    spec = load(subject)
    menu = controls.choice(
        "objective", "objective", {"written": "as written", "auto": "as auto solves it"}, clicks.objective
    )
    objective = spec.objective
    if clicks.objective == "auto":
        parts = games(spec.simplification.result)
        objective = parts[int(clicks.game)]
        if len(parts) > 1:
            numbers = {str(number): str(number + 1) for number in range(min(len(parts), _MOST_CHIPS))}
            menu += controls.choice(f"one of {plural(len(parts), 'independent game')}", "game", numbers, clicks.game)
    if clicks.open:
        menu += controls.chip("open ", "fold all again", False, "")
    formula = HTML.objective(objective.formula, objective.legend, 400)
    is_short = formula == HTML.objective(objective.formula, objective.legend, _LONGEST_IN_VIEW)
    return objective, page.columns(menu, formula if is_short else page.details("The objective", formula))


@stage("drawing")
def tree(subject: bytes, _: str, clicks: Clicks) -> str:
    objective, head = _objective(subject, clicks)
    folded = FoldedTree(objective.zielonka_tree(), clicks.open)
    caption = page.note(trees.caption(folded, live=True) + " Click a vertex to mark its equation.")
    return head + equations.tree_and_equations(folded) + caption + Naming(objective).key() + _footer()


@stage("drawing")
def system(subject: bytes, _: str, clicks: Clicks) -> str:
    objective, head = _objective(subject, clicks)
    found = objective.equations()
    small = (found.tree.count(_LONGEST_LATEX) or _LONGEST_LATEX) < _LONGEST_LATEX
    latex = page.details("LaTeX", controls.copyable(found.to_latex())) if small else ""
    return head + equations.equations_page(found) + latex + _footer()


@lru_cache(maxsize=2)
def _solved_dag(subject: bytes, method: str) -> SubgameDAG:
    with suppress(LimitError), metered(patience(PATIENCE_SECONDS)):
        dag: SubgameDAG = solution(subject, method).dag
        return dag
    objective: Objective = load(subject).objective
    return objective.dag()


def _dag(subject: bytes, method: str, clicks: Clicks) -> SubgameDAG:
    return _solved_dag(subject, method) if clicks.objective == "written" else _objective(subject, clicks)[0].dag()


def dag(subject: bytes, method: str, clicks: Clicks) -> str:
    found, (_, head) = _dag(subject, method, clicks), _objective(subject, clicks)
    with stage("drawing"):
        below, current = page.note("Click a subgame to see its Zielonka tree and equations."), None
        if clicks.subgame:
            objective = found.subgame(current := int(clicks.subgame)).objective
            title = (
                f"Subgame {dags.memory(HTML, found, current)}: {HTML.objective(objective.formula, objective.legend)}"
            )
            inside = equations.tree_and_equations(FoldedTree(objective.zielonka_tree(), clicks.open))
            below = controls.opened(page.heading(title) + inside)
        if clicks.objective == "auto" and not found.local:
            below += page.note("auto folds the local events into the others, so that one subgame is left.")
        elif clicks.objective == "written" and found.outcomes is None:
            below += page.note("Solving every subgame takes too long, so none is marked as won.")
        realizable = None if found.outcomes is None else solution(subject, method).realizable
        return (
            head + dags.dag_figure(found, current, realizable) + below + page.legend(found.objective.legend) + _footer()
        )


@lru_cache(maxsize=2)
def _machine(subject: bytes, method: str) -> machines.DrawnMachine:
    return machines.drawn(solution(subject, method).strategy)


def strategy(subject: bytes, method: str, clicks: Clicks) -> str:
    solved, machine = solution(subject, method), _machine(subject, method)
    with stage("drawing"):
        menu = "" if explorer.is_small(machine) and (machine.size or 0) < 3 else page.block(_layouts(clicks))
        statistics = page.details("Statistics", reports.stats_page(solved.stats))
        return (
            menu
            + machines.strategy_page(solved.strategy, machine, clicks.view)
            + statistics
            + _footer(controls.downloads("export", EXPORTS))
        )


@stage("drawing")
def translated(subject: bytes, *_: object) -> str:
    return translation.translation_page(load(subject).translation) + _footer()


_SAVED: dict[Callable[..., str], tuple[str, Callable[[bytes, str, Clicks], object]]] = {
    dfas: ("dfas", lambda s, _, clicks: load(s).automata[clicks.component] if clicks.component else load(s).automata),
    tree: ("tree", lambda s, _, clicks: _objective(s, clicks)[0].zielonka_tree()),
    system: ("equations", lambda s, _, clicks: _objective(s, clicks)[0].equations()),
    dag: ("dag", _dag),
    strategy: ("strategy", lambda s, method, _: solution(s, method).strategy),
    translated: ("hierarchy", lambda s, *_: load(s).translation),
}


def download(job: Callable[..., str], suffix: str, subject: bytes, method: str, clicks: Clicks) -> tuple[str, bytes]:
    """The name and content of a file with what a tab shows."""
    name, find = _SAVED[job]
    shown: Any = find(subject, method, clicks)
    content = EXPORTS[suffix](shown, name) if suffix in EXPORTS else views.picture(shown, suffix)
    return name + suffix, content.encode() if isinstance(content, str) else content
