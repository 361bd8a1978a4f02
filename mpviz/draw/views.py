"""Which picture belongs to which object."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from mpviz.analysis.components import Automata, Evaluation
from mpviz.analysis.explanation import Explanation
from mpviz.analysis.fixes.fix import Fix, Fixes
from mpviz.analysis.translation import Step as TranslationStep
from mpviz.analysis.translation import Translation
from mpviz.analysis.trials import Check
from mpviz.analysis.verdict import Verdict
from mpviz.analysis.why import Why
from mpviz.automata.dfa import DFA
from mpviz.bdd import within_memory
from mpviz.budget import metered, patience
from mpviz.draw import (
    automata,
    dags,
    equations,
    fixes,
    games,
    machines,
    page,
    reports,
    simplification,
    specs,
    timeline,
    translation,
    trees,
    trials,
)
from mpviz.draw.layout import Graph, render, sheet
from mpviz.draw.markup import HTML, WHOLE
from mpviz.draw.svg import for_any_font
from mpviz.errors import InputError, LimitError
from mpviz.logic.hints import Hints
from mpviz.logic.trace import Equivalence, Lasso, Trace
from mpviz.objectives.dag import SubgameDAG
from mpviz.objectives.equations import EquationSystem
from mpviz.objectives.objective import Objective
from mpviz.objectives.simplification import Rewrite, Simplification, Step
from mpviz.objectives.zielonka import ZielonkaTree
from mpviz.output import PICTURES, write_whole
from mpviz.running.results import Results
from mpviz.spec import Spec
from mpviz.strategies.graph_strategy import GraphStrategy
from mpviz.strategies.machine import Machine
from mpviz.strategies.strategy import Strategy
from mpviz.synthesis.game import Game, GameSolution
from mpviz.synthesis.solution import Stats

_SECONDS_TO_SHOW = 10
_SLOW_SOLVE_SECONDS = 0.05

_PAGES: dict[type, Callable[[Any], str]] = {
    Spec: specs.spec_page,
    Hints: lambda hints: page.hints(hints) or page.note("No hints."),
    Verdict: reports.solution_page,
    Stats: reports.stats_page,
    Explanation: reports.explanation_page,
    Fix: fixes.fix_page,
    Fixes: fixes.fixes_page,
    Evaluation: trials.evaluation_page,
    Check: trials.check_page,
    Why: trials.why_page,
    Results: reports.results_page,
    DFA: automata.dfa_page,
    Automata: automata.automata_page,
    Machine: machines.machine_page,
    Strategy: machines.strategy_page,
    Objective: simplification.objective_page,
    Simplification: simplification.simplification_page,
    Translation: translation.translation_page,
    TranslationStep: translation.step_page,
    Rewrite: simplification.rewrite_page,
    Step: simplification.step_page,
    Equivalence: trials.equivalence_page,
    ZielonkaTree: trees.tree_page,
    EquationSystem: equations.equations_page,
    SubgameDAG: dags.dag_page,
    Game: lambda game: games.game_page(game.graph, game.objective),
    GameSolution: lambda solved: games.game_page(solved.game.graph, solved.game.objective, solved.winning),
    GraphStrategy: lambda s: games.game_page(s.graph, s.objective, games.strategy_region(s), s),
    Trace: timeline.timeline_page,
    Lasso: timeline.timeline_page,
}
_GRAPHS: dict[type, Callable[[Any], Graph]] = {
    DFA: automata.dfa_graph,
    Automata: automata.automata_graph,
    Machine: machines.machine_graph,
    Strategy: lambda strategy: machines.machine_graph(strategy.machine),
    Objective: lambda objective: sheet(WHOLE.objective(objective.formula, objective.legend, wrap=60)),
    Translation: lambda shown: translation.hierarchy_graph(shown.classes, WHOLE),
    ZielonkaTree: trees.whole_tree_graph,
    EquationSystem: equations.whole_equations_graph,
    SubgameDAG: dags.whole_dag_graph,
    Game: lambda game: games.game_graph(game.graph, game.objective),
    GameSolution: lambda solved: games.game_graph(solved.game.graph, solved.game.objective, solved.winning),
    GraphStrategy: lambda s: games.game_graph(s.graph, s.objective, games.strategy_region(s), s),
    Trace: timeline.whole_graph,
    Lasso: timeline.whole_graph,
}


def _for(table: dict[type, Callable[[Any], Any]], shown: object) -> Any:
    return next(table[kind] for kind in type(shown).__mro__ if kind in table)(shown)


def bundle(shown: object) -> dict[str, str]:
    """What a notebook shows. Whatever takes too long or is too large becomes a note."""
    try:
        with metered(patience(_SECONDS_TO_SHOW)), within_memory(), _verdict_meanwhile(shown):
            content = _for(_PAGES, shown)
    except LimitError:
        content = page.block(HTML.text(repr(shown)[:300])) + page.note("This is too large to draw.")
    plain = "\n".join([repr(shown), *shown.reason.lines()]) if isinstance(shown, Verdict) else repr(shown)
    return {"text/html": page.static(content), "text/plain": plain[:2000]}


@contextmanager
def _verdict_meanwhile(shown: object) -> Iterator[None]:
    """Where the reason will be slow to find, a notebook shows the verdict alone until it is found."""
    ipython = sys.modules.get("IPython")
    slow = isinstance(shown, Verdict) and "reason" not in vars(shown) and shown.seconds > patience(_SLOW_SOLVE_SECONDS)
    if not (slow and ipython and hasattr(ipython.get_ipython(), "kernel")):
        yield
        return
    assert isinstance(shown, Verdict)
    meanwhile = page.static(reports.verdict(shown) + page.note("Looking for the reason…"))
    handle = ipython.display.display({"text/html": meanwhile}, raw=True, display_id=True)
    try:
        yield
    finally:
        handle.update({"text/plain": ""}, raw=True)


def save(drawn: object, path: Path) -> None:
    suffix = path.suffix.lower()
    if suffix not in PICTURES:
        raise InputError(f"cannot tell what to write to {path}: a picture is saved as .svg, .pdf, .png or .dot")
    write_whole({path: picture(drawn, suffix)})


def picture(drawn: object, suffix: str) -> bytes:
    """The whole picture as a file's content."""
    with within_memory():
        graph = _for(_GRAPHS, drawn)
    if suffix == ".png":
        graph.attr(dpi="144")
    content = str(graph.source).encode() if suffix == ".dot" else render(graph.source, suffix[1:])
    return for_any_font(content.decode()).encode() if suffix == ".svg" else content
