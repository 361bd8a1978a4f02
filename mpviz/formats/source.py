"""A spec as plain data: what is read from files, pickled, and sent to workers."""

from typing import NamedTuple


class Source(NamedTuple):
    """Everything that a spec is made from."""

    text: str
    inputs: tuple[str, ...] | None
    outputs: tuple[str, ...] | None
    first: str = "system"
    logic: str | None = None
    dialect: str | None = None  # None if nobody chose one
    default_dialect: str = "paper"
    kind: str = "spec"  # or "component", for plain LTLf synthesis
    file: str | None = None
    notes: tuple[str, ...] = ()
