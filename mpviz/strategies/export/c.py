"""A strategy as one file of C99, which allocates nothing and calls nothing."""

import re
from collections.abc import Iterator, Sequence

from mpviz.errors import InputError
from mpviz.logic.values.encoding import Value, listed
from mpviz.strategies.export.done import DONE
from mpviz.strategies.export.names import Names, identifier, remark
from mpviz.strategies.export.program import Netlist, Port, Program, Syntax, fields, plus
from mpviz.strategies.export.states import Cases, State, condition, states_of

_SYNTAX = Syntax(("false", "true"), "!", " && ", " || ")
_INTEGERS = {"int": 14, "long": 30, "long long": 62}  # bits, so that a difference of two fits on every machine

# The keywords of C and C++, and the macros of compilers and of the standard headers, which may be included first.
_WORDS = """
    alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t char16_t char32_t class
    co_await co_return co_yield compl concept const const_cast consteval constexpr constinit continue decltype default
    delete do double dynamic_cast else enum explicit export extern false float for friend goto if inline int long
    mutable namespace new noexcept not not_eq nullptr operator or or_eq private protected public register
    reinterpret_cast requires restrict return short signed sizeof static static_assert static_cast struct switch
    template this thread_local throw true try typedef typeid typename typeof typeof_unqual union unsigned using
    virtual void volatile wchar_t while xor xor_eq
    complex errno i386 imaginary linux math_errhandling noreturn stderr stdin stdout unix
    BUFSIZ CODESET I INFINITY MAXFLOAT MINSIGSTKSZ NAN NDEBUG NFDBITS NGREG NSIG NULL NZERO WCONTINUED WEOF WEXITED
    WNOHANG WNOWAIT WSTOPPED WUNTRACED
"""
_FAMILIES = r"E[A-Z0-9]+|SIG[A-Z0-9]+|[A-Z0-9]+(_[A-Z0-9]+)+|(PRI|SCN)[a-zX]\w*|(L|M|P|sa|si|sigev)_\w*[^_]"
_RESERVED = re.compile("|".join([*_WORDS.split(), _FAMILIES]))
_RESERVED_CONSTANT = re.compile(
    r"(U?INT|[SU]?CHAR|U?SHRT|U?L?LONG|FLT|L?DBL|FE|FP|LC|M|SIG|ATOMIC|CLOCKS?|TIMER?|PTHREAD|BC|MB|MQ|SEM)\d*_\w*[^_]"
    r"|\w*_(MIN|MAX)"
)


def to_c(program: Program, name: str) -> str:
    return "\n".join(_File(program, identifier(name)).lines()) + "\n"


def _integer(port: Port) -> str:
    for kind, bits in _INTEGERS.items():
        if max(abs(int(port.values[0])), abs(int(port.values[-1]))) < 1 << bits:
            return kind
    raise InputError(f"C has no integer type for {port.name}, whose values are {listed(port.values)}")


class _File:
    def __init__(self, program: Program, prefix: str) -> None:
        self._program = program
        self._reads, self._sets, self._states = program.reads, program.sets, states_of(program)
        self._ports = {port.name: port for port in (*self._reads, *self._sets)}
        self._fields = fields(list(self._ports.values()))
        self._members = Names(_RESERVED.fullmatch).take_all(self._fields)
        outer = Names(lambda word: (_RESERVED_CONSTANT if word.isupper() else _RESERVED).fullmatch(word))
        self._own = {word: outer.take(f"{prefix}_{word}") for word in ("inputs", "outputs", "state", "reset", "step")}
        self._guard = outer.take(f"{prefix}_declarations_only".upper())
        self._enums: dict[str, tuple[str, dict[Value, str]]] = {}  # each one's type and constants
        for stem, (port, *_) in self._fields.items():
            if port.is_enum:
                kind = f"{prefix}_{identifier(stem)}"
                constants = {value: outer.take(f"{kind}_{identifier(str(value))}".upper()) for value in port.values}
                self._enums[stem] = outer.take(kind), constants
        self._places = {DONE: "c->done"} | {
            port.name: f"{side}->{self._members[port.stem]}{''.join(f'[{place}]' for place in port.subscripts)}"
            for side, ports in (("in", self._reads), ("out", self._sets))
            for port in ports
        }

    def lines(self) -> Iterator[str]:
        own, says_done = self._own, self._program.says_done
        latches = 0 if self._states else len(self._program.circuit().latches)
        yield from ("/*", *(f" * {line}".rstrip() for line in self._header()), " */", "#include <stdbool.h>", "")
        for kind, constants in self._enums.values():
            yield from ("typedef enum {", *(f"    {name}," for name in constants.values()), f"}} {kind};", "")
        yield from _struct(own["inputs"], list(self._declared(self._reads)))
        yield from _struct(own["outputs"], list(self._declared(self._sets)))
        memory = ["int state;"] if self._states else [f"bool latch[{latches}];"] * bool(latches)
        done = ["bool done; /* true from the step that meets the spec: stop there */"] * says_done
        yield from _struct(own["state"], memory + done)
        reset = f"void {own['reset']}({own['state']} *c)"
        step = f"bool {own['step']}({own['state']} *c, const {own['inputs']} *in, {own['outputs']} *out)"
        yield from (
            f"{reset};",
            "",
            "/* Plays one step. If an input is outside its type, it returns false and does nothing. */",
        )
        yield from (f"{step};", "", f"#ifndef {self._guard}", "")
        zeros = ["{0}" if latches else "0", *["0"] * (len(memory + done) - 1)]
        yield from (reset, "{", f"    static const {own['state']} start = {{{', '.join(zeros)}}};")
        yield from ("    *c = start;", "}", "", step, "{")
        body = [*self._checks(), *(self._switch(self._states) if self._states else self._gates()), "return true;"]
        unused = [
            f"(void){name};" for name in ("c", "in", "out") if not any(f"{name}->" in _code(line) for line in body)
        ]
        yield from (f"    {line}".rstrip() for line in unused + body)
        yield from ("}", "", "#endif")

    def _header(self) -> Iterator[str]:
        own = self._own
        yield from (f"{self._program.title()} It is C99, and needs no library.", "")
        yield from (f"    {own['state']} c;", f"    {own['inputs']} in;", f"    {own['outputs']} out;")
        yield f"    {own['reset']}(&c);"
        yield from (f"    {own['step']}(&c, &in, &out);    in each step: fill `in` before, and act on `out` after", "")
        yield from self._program.notes()
        yield f"Include this file once. Anywhere else, define {self._guard} first, and it serves as its own header."
        yield from ("", "The spec:", *(f"    {line}" for line in self._program.spec()))

    def _declared(self, ports: Sequence[Port]) -> Iterator[str]:
        for stem, (*_, port) in fields(ports).items():
            kind = "bool" if port.is_boolean else self._enums[stem][0] if port.is_enum else _integer(port)
            notes = [f'"{remark(stem)}"'] * (self._members[stem] != stem)
            notes += [] if port.is_boolean or port.is_enum else [listed(port.values)]
            size = "".join(f"[{place + 1}]" for place in port.subscripts)
            yield f"{kind} {self._members[stem]}{size};" + f" /* {', '.join(notes)} */" * bool(notes)

    def _constant(self, name: str, value: Value) -> str:
        return self._enums[self._ports[name].stem][1][value] if isinstance(value, str) else str(value)

    def _checks(self) -> Iterator[str]:
        for port in self._reads:
            place, low, high = self._places[port.name], port.values[0], port.values[-1]
            if port.is_enum:
                yield f"if ((unsigned){place} > {self._constant(port.name, high)}) return false;"
            elif not port.is_boolean:
                yield f"if ({place} < {low} || {place} > {high}) return false;"

    def _switch(self, states: Sequence[State]) -> Iterator[str]:
        def choice(target: str, name: str, cases: Cases, kept: Value | None = None) -> Iterator[str]:
            *tested, (_, default) = cases
            for place, (test, value) in enumerate(tested):
                test_text = condition(test, _SYNTAX, self._places, self._constant)
                yield f"{'else ' * bool(place)}if ({test_text}) {target} = {self._constant(name, value)};"
            if default != kept:
                yield f"{'else ' * bool(tested)}{target} = {self._constant(name, default)};"

        def lines(number: int, state: State) -> Iterator[str]:
            for name, cases in state.values.items():
                yield from choice(self._places[name], name, cases)
            for name, test in state.flags.items():
                yield f"{self._places[name]} = {condition(test, _SYNTAX, self._places, self._constant)};"
            yield from choice("c->state", "", state.following, kept=number)

        for port in self._sets:
            if port.is_boolean and not all(port.name in state.flags for state in states):
                yield f"{self._places[port.name]} = false;"
        if len(states) == 1:
            yield from lines(0, states[0])
            return
        yield "switch (c->state) {"
        for number, state in enumerate(states):
            yield f"case {number}:" + f" /* {state.note} */" * bool(state.note)
            yield from (f"    {line}" for line in (*lines(number, state), "break;"))
        yield from ("default:", "    return false;", "}")

    def _gates(self) -> Iterator[str]:
        def bit(port: Port, place: int) -> str:
            value = self._places[port.name]
            code = f"({plus(value, -port.offset)})" if port.offset else value
            return value if port.is_boolean else f"({code} >> {place} & 1)"

        bits = {name: bit(port, place) for port in self._reads for place, name in enumerate(port.bits)}
        net = Netlist.of(self._program.circuit(), bits.__getitem__, _SYNTAX)
        yield "/* Too large to write as states and conditions, so this is a circuit of latches and gates. */"
        yield from (f"const bool {latch} = c->latch[{number}];" for number, latch in enumerate(net.latches))
        yield from (f"const bool {gate} = {value};" for gate, value in net.gates.items())
        yield from (f"c->latch[{number}] = {value};" for number, value in enumerate(net.latches.values()))
        for port in self._sets:
            terms = (f"{1 << place} * {net.outputs[name]}" for place, name in enumerate(port.bits))
            code = plus(" + ".join(terms) or "0", port.offset)
            value = f"({self._enums[port.stem][0]})({code})" if port.is_enum else code
            yield f"{self._places[port.name]} = {net.outputs[port.name] if port.is_boolean else value};"
        if self._program.says_done:
            yield f"c->done = {net.outputs[DONE]};"


def _code(line: str) -> str:
    return line.partition("/*")[0]


def _struct(name: str, members: Sequence[str]) -> list[str]:
    return ["typedef struct {", *(f"    {line}" for line in members or ["char unused;"]), f"}} {name};", ""]
