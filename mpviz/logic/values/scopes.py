"""Where in a text an expansion stands: what the parameters and indices mean there, and whom to blame for a mistake."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from mpviz.errors import InputError
from mpviz.logic.dialects import INDEX
from mpviz.logic.formula import Formula, Op, fold, rebuild, var
from mpviz.logic.parser import Parsed
from mpviz.logic.printing import text


@dataclass(frozen=True, eq=False)
class Scope:
    parsed: Parsed | None = None
    bindings: Mapping[str, tuple[Formula, Scope]] = field(default_factory=dict)  # by name, so `v'` works on an argument
    call: tuple[Formula, Scope] | None = None  # in the body of a definition

    @property
    def subscript(self) -> str:
        return "".join(f"[{node.name or node}]" for node, _ in self.bindings.values())

    def shown(self, node: Formula) -> Formula:
        """As typed, with what the parameters and indices stand for."""

        def rule(inner: Formula, args: list[Formula]) -> Formula:
            if inner.op is Op.VAR and (indexed := self.indexed(inner)) is not inner:
                return self.shown(indexed)
            if inner.op is Op.VAR and inner.name in self.bindings:
                return self.bindings[inner.name][1].shown(self.bindings[inner.name][0])
            if inner.op is Op.INDEX and (args[0].op, args[1].op) == (Op.VAR, Op.NUMBER):
                return var(f"{args[0].name}[{args[1].name}]")
            return rebuild(inner, args)

        return fold(node, rule) if self.bindings else node

    def indexed(self, name: Formula) -> Formula:
        """`v[0]` is one name, unless v is a parameter."""
        base, *indices = re.split(r"[][]+", name.name.rstrip("]"))
        if not indices or base not in self.bindings or not re.fullmatch(f"[^[]+{INDEX}+", name.name):
            return name
        node = var(base)
        for index in indices:
            node = Formula(Op.INDEX, node, Formula(Op.NUMBER, name=index))
        return node

    def error(self, cause: str, *path: Formula) -> InputError:
        """At the last of some subformulas, each within the one before."""
        values = [f"{name} = {scope.shown(node)}" for name, (node, scope) in self.bindings.items()]
        if self.call and self.bindings:
            cause += f", in {text(self.call[1].shown(self.call[0]), width=60)}"
        elif values:
            cause += f", for {', '.join(values)}"
        return self.parsed.error_at(cause, *path) if self.parsed else InputError(cause)

    def misuse(self, cause: str, node: Formula) -> InputError:
        """If the node is all of a definition's body, the mistake is in how the definition is used."""
        if self.call and (self.parsed is None or node is self.parsed.formula):
            return self.call[1].misuse(cause, self.call[0])
        return self.error(f"{text(self.shown(node), width=60)} {cause}", node)
