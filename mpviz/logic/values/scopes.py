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


@dataclass(eq=False)
class Scope:
    parsed: Parsed | None = None
    bindings: Mapping[str, tuple[Formula, Scope]] = field(default_factory=dict)  # by name, so `v'` works on an argument
    call: tuple[Formula, Scope] | None = None  # in the body of a definition

    def __post_init__(self) -> None:
        # At once, so that a long chain of calls is never walked.
        self._shown = {name: scope.shown(node) for name, (node, scope) in self.bindings.items()}

    @property
    def subscript(self) -> str:
        return "".join(f"[{node.name or node}]" for node, _ in self.bindings.values())

    def shown(self, node: Formula) -> Formula:
        """As typed, with what the parameters and indices stand for."""

        def rule(inner: Formula, args: list[Formula]) -> Formula:
            if inner.op is Op.VAR and (indexed := self.indexed(inner)) is not inner:
                return self.shown(indexed)
            if inner.op is Op.VAR and inner.name in self.bindings:
                return self._shown[inner.name]
            if inner.op is Op.INDEX and (args[0].op, args[1].op) == (Op.VAR, Op.NUMBER):
                return var(f"{args[0].name}[{args[1].name}]")
            return rebuild(inner, args)

        return fold(node, rule) if self.bindings else node

    def text(self, node: Formula) -> str:
        """For a message. It is cut, as arguments can double with each call."""
        return text(self.shown(node), width=60)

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
        values = [f"{name} = {scope.text(node)}" for name, (node, scope) in self.bindings.items()]
        if self.call and self.bindings:
            cause += f", in {self.call[1].text(self.call[0])}"
        elif values:
            cause += f", for {', '.join(values)}"
        return self.parsed.error_at(cause, *path) if self.parsed else InputError(cause)

    def misuse(self, cause: str, node: Formula) -> InputError:
        """If the node is all of a definition's body, the mistake is in how the definition is used."""
        scope = self
        while scope.call and (scope.parsed is None or node is scope.parsed.formula):
            node, scope = scope.call
        return scope.error(f"{scope.text(node)} {cause}", node)
