"""Each export is run by a tool that is not ours, and must do what `run` does."""

import re
import shutil
import subprocess
from itertools import accumulate
from random import Random

import pytest
from samples import ROOT, cases, family, specs

import mpviz
from mpviz import Spec
from mpviz.cli import run
from mpviz.logic.semantics import prefix_values
from mpviz.strategies.export import done, states
from mpviz.strategies.export.names import Names
from mpviz.strategies.export.program import fields

GCC = ["gcc", "-std=c99", "-Wall", "-Wextra", "-Werror", "-pedantic"]
ABC = shutil.which("berkeley-abc") or shutil.which("abc") or shutil.which("yosys-abc")
HEADERS = "assert complex ctype errno fenv float inttypes iso646 limits locale math setjmp signal stdarg stdbool"
INCLUDES = "".join(f"#include <{name}.h>\n" for name in f"{HEADERS} stddef stdint stdio stdlib time wchar".split())
NASTY = [
    *("int", "if", "class", "None", "module", "wire", "errno", "EOF", "NULL", "I", "stdin", "bool", "linux", "INT_MAX"),
    *("a b", "a_b", "a.b", "a[0]", "a_0", "a-b", "é", "e", "门", "*/", "/*", "??/", "x\\", "it's", 'say "hi"', "1st"),
    *("clk", "rst", "done", "state", "_g0", "_l0", "c", "in", "out", "self", "{x}", "x" * 90, "x" * 91, "int_"),
    *("synopsys translate_off", "\u202e", "__LINE__", "`define"),
]
TYPED = """
environment moves first
input go[2], grid[2][2], t in -3..2, side[2] in {left, right, int}, one in 7..7
output echo[2], u in -6..4, far in 100000..100002, way in {left, right, int}, only in {this}
G(u = 2 * t) & G(way = side[1]) & G(echo[0] <-> go[1] & grid[1][0]) & G(X echo[1] <-> t < 0 & side[0] != right)
& G(far = 100000 + count(go[i] for i in 0..1))
"""
SPECTRA = """
spec Counting
env boolean car;
sys {RED, GREEN} light;
aux Int(0..3) waited;
gar ini waited = 0;
gar G next(waited) = (waited + 1) % 4;
gar alw light = GREEN <-> car & waited = 3;
"""


def quoted(name):
    return f"'{name}'" if '"' in name else f'"{name}"'


def nasty():
    pairs = list(zip(NASTY[::2], NASTY[1::2]))
    parts = {f"{i} */ {o}".replace('"', ""): f"A({quoted(o)} <-> {quoted(i)})" for i, o in pairs[1:]}
    parts["late"] = "A(Y[!] int <-> if)"
    return Spec(parts, NASTY[::2], NASTY[1::2], first="environment")


def spectra(folder):
    (folder / "counting.spectra").write_text(SPECTRA)
    return mpviz.load(folder / "counting.spectra")


SPECS = {
    "washer": lambda _: mpviz.load(ROOT / "mpviz" / "widgets" / "examples" / "washer.mpviz"),
    "typed": lambda _: Spec(TYPED),
    "names": lambda _: nasty(),
    "spectra": spectra,
    "finite": lambda _: Spec("E(F(done & last) & X[!] X[!] true & G(i -> WX o))", "i"),
    "delay": lambda _: family("past_delay", 40),
    "counter-strategy": lambda _: Spec("input x in 1..3\noutput y in 1..3\nG(x = y)"),
    "no inputs": lambda _: Spec("G(o <-> X !o)", inputs=[]),
    "no outputs": lambda _: Spec("G(i | !i)", outputs=[]),
}


def call(folder, *command):
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert (result.returncode, result.stderr) == (0, ""), result.stdout
    return result.stdout


def number(port, value):
    return port.values.index(value) if port.is_enum else int(value)


def numbers(text):
    return [list(map(int, line.split())) for line in text.splitlines()]


def in_python(strategy, program, moves, folder, need):
    module = {}
    exec(strategy.to_python(), module)
    controller = module["Controller"]()
    controller.step(moves[0])
    controller.reset()
    for move in moves:
        answer = controller.step(move)
        values = [answer[p.name] if isinstance(answer, dict) else p.name in answer for p in program.sets]
        yield [*map(number, program.sets, values), *([int(controller.done)] if program.says_done else [])]


def in_c(strategy, program, moves, folder, need):
    need(shutil.which("gcc"), "gcc is not installed")
    strategy.save(folder / "my.c")
    structs = re.findall(r"typedef struct \{\n(.*?)\} my_(?:in|out)puts;", (folder / "my.c").read_text(), re.DOTALL)
    places = {}
    for side, ports, struct in zip(("in", "out"), (program.reads, program.sets), structs):
        members = re.findall(r"^ .*? (\w+)[\d\[\]]*;", struct, re.MULTILINE)
        for member, elements in zip(members, fields(ports).values()):
            places |= {p.name: f"{side}.{member}" + "".join(f"[{n}]" for n in p.subscripts) for p in elements}
    shown = [places[port.name] for port in program.sets] + ["c.done"] * program.says_done
    lines = ["my_state c; my_inputs in = {0}; my_outputs out; my_reset(&c);"]
    for move in moves:
        lines += [f"{places[port.name]} = {number(port, move[port.name])};" for port in program.reads]
        lines += [
            "if (!my_step(&c, &in, &out)) return 1;",
            *(f'printf("%ld ", (long){p});' for p in shown),
            'puts("");',
        ]
    head = f'{INCLUDES}#define MY_DECLARATIONS_ONLY\n#include "my.c"\n'
    (folder / "main.c").write_text(head + "int main(void) {\n" + "\n".join(lines) + "\nreturn 0; }\n")
    call(folder, *GCC, "-Wno-missing-braces", "-c", "main.c")
    call(folder, *GCC, "my.c", "main.o", "-o", "main")
    return numbers(call(folder, folder / "main"))


def in_verilog(strategy, program, moves, folder, need):
    need(shutil.which("iverilog"), "Icarus Verilog is not installed")
    strategy.save(folder / "my.v")
    declared = re.findall(r"^    (in|out)put wire (signed )?(\[\d+:0\] )?", (folder / "my.v").read_text(), re.MULTILINE)
    lines = [f"{'reg' if way == 'in' else 'wire'} {sign}{size}p{n};" for n, (way, sign, size) in enumerate(declared)]
    lines += [f"my tested({', '.join(f'p{n}' for n in range(len(declared)))});", "initial begin"]
    wires, places = {}, {}
    for port in (*program.reads, *program.sets):
        in_vector = port.is_boolean and len(port.subscripts) == 1
        wire = wires.setdefault(port.stem if in_vector else port.name, f"p{len(wires) + 2}")
        places[port.name] = f"{wire}[{port.subscripts[0]}]" if in_vector else wire
    shown = [places[port.name] for port in program.sets] + [f"p{len(declared) - 1}"] * program.says_done
    display = f'$display("{"%0d " * len(shown)}"{"".join(f", {place}" for place in shown)});'
    for step, move in enumerate([*moves[:3], *moves]):  # the third step resets
        lines += [f"{places[port.name]} = {number(port, move[port.name])};" for port in program.reads]
        lines += [f"p0 = 0; p1 = {int(step == 2)}; #1;", display * (step > 2), "p0 = 1; #1;"]
    (folder / "bench.v").write_text("\n".join(["module bench;", *lines, "end", "endmodule", ""]))
    call(folder, "iverilog", "-g2012", "-Wall", "-o", "bench", "my.v", "bench.v")
    return numbers(call(folder, "vvp", "bench"))


def in_aiger(strategy, program, moves, folder, need):
    """ABC turns it into BLIF, which is easy to run."""
    need(ABC, "ABC is not installed")
    strategy.save(folder / "my.aig")
    if not program.whole.outputs:
        return [[] for _ in moves]
    call(folder, ABC, "-q", "read_aiger my.aig; write_blif my.blif")
    text = (folder / "my.blif").read_text().replace(" \\\n ", " ")
    statements = [part.strip().split("\n") for part in text.split("\n.")[1:]]
    words = [(head.split()[0], head.split()[1:], rows) for head, *rows in statements]
    inputs, outputs = ([n for kind, names, _ in words if kind == side for n in names] for side in ("inputs", "outputs"))
    latches = {names[1]: names[0] for kind, names, _ in words if kind == "latch"}
    tables = {
        names[-1]: (names[:-1], [row.split() for row in rows if row]) for kind, names, rows in words if kind == "names"
    }
    state, answers = dict.fromkeys(latches, False), []

    def value(name):
        if name not in known:
            reads, rows = tables[name]
            hit = any(all(c == "-" or value(r) == (c == "1") for r, c in zip(reads, row[0])) for row in rows)
            known[name] = hit == (rows[0][-1] == "1")
        return known[name]

    for move in moves:
        true = strategy.encoding.encode(move)
        known = {name: bit in true for name, bit in zip(inputs, strategy.theirs)} | state
        raised = {bit for name, bit in zip(outputs, strategy.mine) if value(name)}
        codes = [sum(1 << n for n, bit in enumerate(p.bits) if bit in raised) + p.offset for p in program.sets]
        answers.append(codes + [int(value(name)) for name in outputs[len(strategy.mine) :]])
        state = {name: value(source) for name, source in latches.items()}
    return answers


def compare(spec, runner, folder, need):
    strategy, chance = spec.solve().strategy, Random(0)
    program = strategy._program
    moves = [{port.name: chance.choice(port.values) for port in program.reads} for _ in range(40)]
    trace = strategy.run(moves)
    expected = [
        [number(p, step[p.name] if isinstance(step, dict) else p.name in step) for p in program.sets] for step in trace
    ]
    if program.is_finite:
        for row, met in zip(expected, prefix_values(done.finite_goal(spec.model), trace.word)):
            row.append(int(met))
    assert list(runner(strategy, program, moves, folder, need)) == expected


@pytest.mark.parametrize("runner", [in_python, in_c, in_verilog, in_aiger])
@pytest.mark.parametrize("name", SPECS)
def test_an_export_does_what_run_does(name, runner, tmp_path, need):
    compare(SPECS[name](tmp_path), runner, tmp_path, need)


@pytest.mark.parametrize("runner", [in_python, in_c])
@pytest.mark.parametrize("name", ["typed", "names", "finite", "no outputs"])
def test_so_do_its_gates(name, runner, tmp_path, need, monkeypatch):
    monkeypatch.setattr(states, "_MOST_STATES", 0)
    compare(SPECS[name](tmp_path), runner, tmp_path, need)


def test_random_specs_in_python(tmp_path, need):
    for spec in [family("muller", 3), *(spec for spec, _ in specs(cases("random")[::20]))]:
        compare(spec, in_python, tmp_path, need)


def test_a_small_controller_reads_as_states_and_conditions():
    strategy = SPECS["washer"](None).solve().strategy
    assert "out->mode = WASHER_MODE_SPIN;" in strategy.to_c("washer")
    assert re.search(r"if \(.*in->level == 3", strategy.to_c())
    assert 'outputs["mode"] = "spin"' in strategy.to_python()
    assert "gates" in family("past_delay", 40).solve().strategy.to_c()


def test_ports_have_the_users_names_and_types(tmp_path):
    strategy = Spec(TYPED).solve().strategy
    for member in ("bool grid[2][2];", "controller_side side[2];", "int t; /* -3..2 */", "long far;"):
        assert member in strategy.to_c()
    for port in ("input wire [1:0] go", "input wire signed [2:0] t", "output wire [16:0] far"):
        assert port in strategy.to_verilog()
    assert "bool a_b;" in nasty().solve().strategy.to_c()
    counting = spectra(tmp_path).solve().strategy
    assert not re.search(r'waited(;|,|":| //)', counting.to_c() + counting.to_python() + counting.to_verilog())


def test_no_macro_of_the_c_library_becomes_a_member(tmp_path, need):
    need(shutil.which("gcc"), "gcc is not installed")
    (tmp_path / "all.c").write_text(INCLUDES)
    macros = re.findall(r"^#define ([A-Za-z]\w*)(?: |$)", call(tmp_path, "gcc", "-dM", "-E", "all.c"), re.MULTILINE)
    Spec("G o", macros, ["o"]).solve().strategy.save(tmp_path / "my.c")
    (tmp_path / "all.c").write_text(INCLUDES + '#include "my.c"\n')
    call(tmp_path, "gcc", "-Wall", "-Werror", "-fsyntax-only", "all.c")
    members = re.findall(r"^    bool (\w+);", (tmp_path / "my.c").read_text(), re.MULTILINE)
    assert not set(members) & set(macros)


def test_names_that_fit_stay_and_the_others_give_way():
    assert Names({"int"}.__contains__).take_all(["a b", "int", "a_b", "a.b", "é", "门"]) == {
        "a_b": "a_b",
        "a b": "a_b_2",
        "a.b": "a_b_3",
        "int": "int_",
        "é": "e",
        "门": "u95e8",
    }


def test_bad_inputs_are_refused(tmp_path, need):
    strategy, module = Spec("input x in 1..3, v[2]\noutput o\nG(X o <-> x = 2 & v[1])").solve().strategy, {}
    exec(strategy.to_python(), module)
    assert module["run"]([{"x": 2, "v": [False, True]}, {"x": 1}]) == strategy.run([{"x": 2, "v[1]": True}, {"x": 1}])
    for move, cause in (({"x": 0}, "cannot be 0"), ({}, "no value for x"), ({"x": 1, "o": True}, "not inputs")):
        with pytest.raises(ValueError, match=cause):
            module["Controller"]().step(move)
    with pytest.raises(mpviz.InputError, match=r"use \.c, \.py"):
        strategy.save(tmp_path / "c.cpp")
    with pytest.raises(mpviz.InputError, match="name must be text"):
        strategy.to_c(None)
    need(shutil.which("gcc"), "gcc is not installed")
    main = "my_state c; my_inputs in = {4, {0}}; my_outputs out; my_reset(&c); return my_step(&c, &in, &out);"
    (tmp_path / "main.c").write_text(f"{strategy.to_c('my')}int main(void) {{ {main} }}\n")
    call(tmp_path, *GCC, "main.c", "-o", "main")
    call(tmp_path, tmp_path / "main")


def test_programs_written_for_sets_of_names_still_work():
    strategy, module = Spec("E(F(i & X[!] o) | X[!] X[!] p)", "i").solve().strategy, {}
    exec(strategy.to_python(), module)
    assert "import" not in strategy.to_python()
    assert (module["INPUTS"], [name for name, _ in module["OUTPUTS"]]) == (["i"], ["o", "p"])
    assert module["run"]([{"i"}, set(), ["i"]]) == strategy.run([{"i"}, set(), ["i"]])
    assert re.findall(r"^o\d.*", strategy.to_aiger(), re.MULTILINE) == ["o0 o", "o1 p"]
    assert re.search(r"^l\d+ done$", strategy.to_aiger(), re.MULTILINE)


@pytest.mark.parametrize(
    "text",
    [
        "E(X[!] X[!] (o & last))",
        "E(F(i & X[!] X[!] X[!] o) | X[!] X[!] X[!] X[!] X[!] true)",
        "AE(i) -> E(O i & Y[!] o)",
    ],
)
def test_done_comes_with_the_first_prefix_that_meets_the_spec(text):
    spec, module = Spec(text, ["i"], ["o"]), {}
    strategy, moves = spec.solve().strategy, [{"i"}] * 8
    exec(strategy.to_python(), module)
    controller, goal = module["Controller"](), list(spec.parts.values())[-1].meaning.arg
    said = [(controller.step(move), controller.done)[1] for move in moves]
    assert said == list(accumulate(prefix_values(goal, strategy.run(moves).word), max))
    assert said[-1]


def test_only_a_finite_specs_controller_says_done():
    for text in ("F o", "E(o) & A(o | i)", "E(i)"):
        assert "done" not in Spec(text, ["i"], ["o"]).solve().strategy.to_c()


def test_the_command_line_writes_each(tmp_path, capsys):
    for suffix, sign in ((".c", b"door_step("), (".v", b"module door ("), (".aig", b"aig ")):
        run(["solve", "--formula", "G(i -> X o)", "--inputs", "i", "--strategy", str(tmp_path / f"door{suffix}")])
        assert sign in (tmp_path / f"door{suffix}").read_bytes()
