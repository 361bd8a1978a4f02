"""The command's arguments, and the spec that they name."""

import argparse
import os
import re
from collections.abc import Sequence
from pathlib import Path

from mpviz.budget import limits, require_timeout
from mpviz.errors import InputError
from mpviz.formats import files, pairs
from mpviz.formats.names import name_list
from mpviz.formats.source import Source
from mpviz.games.arena import PLAYERS
from mpviz.logic.dialects import DIALECTS
from mpviz.output import PICTURES
from mpviz.running.results import require_table_suffix
from mpviz.specs.logics import LOGICS
from mpviz.strategies.strategy import EXPORTS
from mpviz.synthesis.methods import METHODS
from mpviz.version import VERSION

_BOOLEANS = ("0", "1", "false", "true", "off", "on", "no", "yes")
_IGNORED = "accepted and ignored: it does not bear on the verdict"
# These stood for our flags before newer ones made them ambiguous.
_ABBREVIATIONS = {
    **dict.fromkeys(["--i", "--in", "--inp", "--inpu", "--input"], "--inputs"),
    **dict.fromkeys(["--p", "--pa", "--par"], "--part"),
    "--fi": "--first",
    "--o": "--outputs",
    "--st": "--strategy",
}


def _path(text: str) -> Path:
    return Path(os.path.expanduser(text))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="mpviz", description="Synthesise controllers from LTLf+, PPLTL+, LTL, TLSF and Spectra specs."
    )
    parser.add_argument("--version", action="version", version=f"mpviz {VERSION}")
    solve = parser.add_subparsers(dest="command", required=True).add_parser(
        "solve",
        help="decide specs",
        description="Print REALIZABLE, UNREALIZABLE or UNKNOWN; for several files or a folder, a line for each.",
        epilog="Exit status: 0 realizable, 1 unrealizable, 2 bad input, 3 limit reached; for a batch, the highest.",
    )
    add = solve.add_argument
    add("files", nargs="*", type=_path, metavar="FILE", help="spec files, or folders of them")
    add("--formula", metavar="TEXT", help="a spec, in place of a file")
    add("--inputs", metavar="a,b", help="the environment's variables")
    add("--outputs", metavar="c,d", help="the system's variables")
    add("-p", "--part", "--partition-file", type=_path, metavar="FILE", help="default: the .part file beside the spec")
    add(
        "--param",
        action="append",
        default=[],
        metavar="NAME=N",
        help="set a constant (let, a parameter of TLSF, or a define of Spectra), such as n=4",
    )
    add("--first", choices=list(PLAYERS), help="who moves first in a round (default: as saved, else system)")
    add("--logic", choices=list(LOGICS))
    add("--dialect", choices=list(DIALECTS))
    add("--method", choices=list(METHODS), help="default: auto")
    add(
        "--prefer",
        action="append",
        metavar="WHAT",
        help="the controller: quiet (the default, but for TLSF), small, or conditions on outputs, one by one",
    )
    add("--timeout", type=float, metavar="S", help="stop hard after this many seconds on one spec")
    add("--limit", action="append", default=[], metavar="NAME=N", help="change a limit, such as memory_mb=8192")
    add(
        "--strategy", type=_path, metavar="OUT", help=f"write the winner's strategy: {', '.join(EXPORTS)}, or a picture"
    )
    add("--verify", action="store_true", help="model-check the winner's strategy, and print VERIFIED")
    add("--explain", action="store_true", help="say why the spec is unrealizable, or won by breaking an assumption")
    add("--fix", action="store_true", help="propose changes that make an unrealizable spec realizable")
    add("--save", type=_path, metavar="OUT", help="write a batch's table: .csv or .json")
    lydias = solve.add_argument_group("as in LydiaSyft+").add_argument
    lydias("-i", "--input-file", dest="file", type=_path, metavar="FILE", help="the spec file")
    lydias("-s", "--starting-player", dest="starter", choices=["0", "1"], help="1: the system; 0: the environment")
    lydias("-g", "--game-solver", dest="solver", choices=["0", "1", "2"], help="0: el; 1 or 2: mp")
    lydias("--obligation-simplification", type=str.lower, choices=_BOOLEANS, metavar="0|1", help=_IGNORED)
    lydias("-b", "--buechi-mode", choices=["wg", "cl", "pm", "cb"], help=_IGNORED)
    lydias("-v", "--verbose", action="store_true", help=_IGNORED)
    return parser


def parse(arguments: Sequence[str]) -> argparse.Namespace:
    if arguments and arguments[0].startswith("-") and not re.match("-h|--h|--vers|--v$|--ve$|--ver$", arguments[0]):
        arguments = ["solve", *arguments]  # LydiaSyft+ has no subcommand
    arguments = [
        _ABBREVIATIONS.get(flag, flag) + sign + value for flag, sign, value in (a.partition("=") for a in arguments)
    ]
    return _parser().parse_args(arguments)


def _agree(flags: str, ours: str | None, theirs: str | None) -> str | None:
    if ours and theirs and ours != theirs:
        raise InputError(f"{flags} contradict each other")
    return ours or theirs


def settle(options: argparse.Namespace) -> None:
    """Fold LydiaSyft+'s flags into ours, and reject what cannot work before any time is spent."""
    options.files += [options.file] if options.file else []
    options.first = _agree("--first and -s", options.first, {"0": "environment", "1": "system"}.get(options.starter))
    options.method = (
        _agree("--method and -g", options.method, {"0": "el", "1": "mp", "2": "mp"}.get(options.solver)) or "auto"
    )
    if options.prefer:
        options.prefer = options.prefer[0] if options.prefer in (["quiet"], ["small"]) else tuple(options.prefer)
    require_timeout(options.timeout)
    for setting in options.limit:
        name, _, value = setting.partition("=")
        setattr(limits, name, int(value) if value.isdecimal() and len(value) < 19 else value)
    if odd := next((setting for setting in options.param if not re.fullmatch(r"[^=]+=-?[0-9]{1,99}", setting)), None):
        raise InputError(f"--param takes a name and a whole number, as in n=4, not {odd!r}")
    options.param = {name.strip(): int(value) for name, value in (setting.split("=") for setting in options.param)}
    if (options.formula is None) == (not options.files):
        raise InputError("give spec files or --formula, and not both")
    if options.part and (options.inputs is not None or options.outputs is not None):
        raise InputError("give --part, or --inputs and --outputs, and not both")
    if options.strategy and options.strategy.suffix.lower() not in (*EXPORTS, *PICTURES):
        raise InputError(f"cannot tell what to write to {options.strategy}: use {', '.join([*EXPORTS, *PICTURES])}")
    if options.save:
        require_table_suffix(options.save)
    for target in (options.strategy, options.save):
        if target and not target.parent.is_dir():
            raise InputError(f"cannot write {target}: there is no folder {target.parent}")


def source_of(options: argparse.Namespace, path: Path | None) -> Source:
    names = name_list(options.inputs, "--inputs"), name_list(options.outputs, "--outputs")
    if path is None:
        if options.part:
            names = pairs.read_lists(options.part)
        source = Source(options.formula, *names, options.first, options.logic, options.dialect)
        return files.with_parameters(source, options.param)
    source = files.read(
        path, options.part, options.first, options.dialect, None if names == (None, None) else names, options.param
    )
    return source._replace(logic=options.logic or source.logic)
