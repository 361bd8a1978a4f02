"""A strategy as a synthesisable module of Verilog-2001."""

import re
from collections.abc import Iterator

from mpviz.logic.values.encoding import listed
from mpviz.strategies.export.done import DONE
from mpviz.strategies.export.names import Names, identifier, remark
from mpviz.strategies.export.program import Netlist, Port, Program, Syntax, fields

_SYNTAX = Syntax(("1'b0", "1'b1"), "~", " & ", " | ")

# Of Verilog, of SystemVerilog, and the few that Icarus adds.
_WORDS = """
    accept_on alias always always_comb always_ff always_latch and assert assign assume automatic before begin bind bins
    binsof bit bool break buf bufif0 bufif1 byte case casex casez cell chandle checker class clocking cmos config const
    constraint context continue cover covergroup coverpoint cross deassign default defparam design disable dist do edge
    else end endcase endchecker endclass endclocking endconfig endfunction endgenerate endgroup endinterface endmodule
    endpackage endprimitive endprogram endproperty endsequence endspecify endtable endtask enum event eventually expect
    export extends extern final first_match for force foreach forever fork forkjoin function generate genvar global
    highz0 highz1 if iff ifnone ignore_bins illegal_bins implements implies import incdir include initial inout input
    inside instance int integer interconnect interface intersect join join_any join_none large let liblist library local
    localparam logic longint macromodule mailbox matches medium modport module nand negedge nettype new nexttime nmos
    nor noshowcancelled not notif0 notif1 null or output package packed parameter pmos posedge primitive priority
    process program property protected pull0 pull1 pulldown pullup pulsestyle_ondetect pulsestyle_onevent pure rand
    randc randcase randsequence rcmos real realtime ref reg reject_on release repeat restrict return rnmos rpmos rtran
    rtranif0 rtranif1 s_always s_eventually s_nexttime s_until s_until_with scalared semaphore sequence shortint
    shortreal showcancelled signed small soft solve specify specparam static string strong strong0 strong1 struct super
    supply0 supply1 sync_accept_on sync_reject_on table tagged task this throughout time timeprecision timeunit tran
    tranif0 tranif1 tri tri0 tri1 triand trior trireg type typedef union unique unique0 unsigned until until_with
    untyped use uwire var vectored virtual void wait wait_order wand weak weak0 weak1 while wildcard wire with within
    wone wor wreal xnor xor
"""
_RESERVED = frozenset(_WORDS.split()).__contains__


def to_verilog(program: Program, name: str) -> str:
    return "\n".join(_Module(program).lines(Names(_RESERVED).take(name))) + "\n"


def _width(port: Port) -> int:
    """A number is its own value, in two's complement if it can be negative. An enum is its value's place."""
    low, high = port.offset, port.offset + len(port.values) - 1
    return max(high, 1).bit_length() if low >= 0 else max(high, ~low).bit_length() + 1


def _shifted(term: str, number: int, width: int) -> str:
    return f"{term} {'+' if number > 0 else '-'} {width}'d{abs(number)}" if number else term


def _comment(text: str) -> str:
    """Tools obey comments that have their names in them."""
    return "// " + re.sub(r"(?i)\b(synopsys|synthesis|pragma|verilator)(?=\s)", r"\1_", text)


class _Module:
    def __init__(self, program: Program) -> None:
        self._program, self._reads, self._sets = program, program.reads, program.sets
        # A row of Booleans is a vector. Any other array has a port for each element.
        self._groups = {
            port.stem if port.is_boolean and len(port.subscripts) == 1 else port.name: port
            for port in (*self._reads, *self._sets)
        }
        self._names = Names(_RESERVED)
        self._wires = self._names.take_all(self._groups)
        self._clock, self._reset, self._done = map(self._names.take, ("clk", "rst", "done"))

    def _wire(self, port: Port) -> str:
        return self._wires.get(port.name) or f"{self._wires[port.stem]}[{port.subscripts[0]}]"

    def lines(self, module: str) -> Iterator[str]:
        program = self._program
        header = [
            program.title(),
            "",
            f"A step is a cycle of {self._clock}. The outputs settle within it, and its rising edge ends the step.",
            f"{self._reset} is synchronous. An input must keep to its type.",
            *program.notes(),
            "",
            "The spec:",
            *(f"    {line}" for line in program.spec()),
        ]
        yield from (_comment(line).rstrip() for line in header)
        yield f"module {module} ("
        *ports, last = self._ports()
        for declaration, note in (*((f"{declaration},", note) for declaration, note in ports), last):
            yield f"    {declaration}" + f" {_comment(note)}" * bool(note)
        yield ");"
        yield from (f"    {line}" for line in self._body())
        yield "endmodule"

    def _ports(self) -> Iterator[tuple[str, str]]:
        yield from ((f"input wire {name}", "") for name in (self._clock, self._reset))
        read = {port.name for port in self._reads}
        for name, port in self._groups.items():
            top = _width(port) - 1 if name == port.name else port.subscripts[0]
            size = "" if port.is_boolean and name == port.name else f"{'signed ' * (port.offset < 0)}[{top}:0] "
            notes = [f'"{remark(name)}"'] * (self._wires[name] != name)
            notes += [] if port.is_boolean else [remark(listed(port.values))]
            yield f"{'input' if port.name in read else 'output'} wire {size}{self._wires[name]}", ", ".join(notes)
        if self._program.says_done:
            yield f"output wire {self._done}", "high from the step that meets the spec: stop there"

    def _body(self) -> Iterator[str]:
        for stem, (port, *_) in fields([*self._reads, *self._sets]).items():
            for place, value in enumerate(port.values if port.is_enum else ()):
                name = self._names.take(f"{identifier(stem)}_{identifier(str(value))}".upper())
                yield f"localparam [{_width(port) - 1}:0] {name} = {place};"
        bits: dict[str, str] = {}
        for number, port in enumerate(self._reads):
            wire = self._wire(port)
            if port.offset and port.bits:
                yield f"wire [{_width(port) - 1}:0] _i{number} = {_shifted(wire, -port.offset, _width(port))};"
                wire = f"_i{number}"
            bits |= {bit: wire if port.is_boolean else f"{wire}[{place}]" for place, bit in enumerate(port.bits)}
        net = Netlist.of(self._program.circuit(), bits.__getitem__, _SYNTAX)
        yield from (f"reg {latch} = 1'b0;" for latch in net.latches)
        yield from (f"wire {gate} = {value};" for gate, value in net.gates.items())
        for port in self._sets:
            spare = _width(port) - len(port.bits)
            terms = [*[f"{spare}'d0"] * bool(spare), *(net.outputs[bit] for bit in reversed(port.bits))]
            code = terms[0] if len(terms) == 1 else f"{{{', '.join(terms)}}}"
            yield f"assign {self._wire(port)} = {_shifted(code, port.offset, _width(port))};"
        if self._program.says_done:
            yield f"assign {self._done} = {net.outputs[DONE]};"
        if net.latches:
            yield f"always @(posedge {self._clock}) begin"
            yield from (f"    {latch} <= {self._reset} ? 1'b0 : {value};" for latch, value in net.latches.items())
            yield "end"
