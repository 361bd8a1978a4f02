"""A spec's text and how to read it: what is read from files, pickled, and sent to workers."""

from typing import NamedTuple


class Entry(NamedTuple):
    """The text of one part. A `logic` or `dialect` of its own overrides the source's."""

    name: str
    text: str
    assumed: bool = False
    named: bool = True  # false if the name was made up for a conjunct of one formula
    logic: str | None = None
    dialect: str | None = None
    unless: tuple[str, ...] | None = None
    serves: tuple[str, ...] = ()
    written: str | None = None  # the words that it is shown as, if they are another language's


class Source(NamedTuple):
    """Everything that a spec is made from. Old pickles hold the first fields only, so new ones go last."""

    text: str | None  # one formula, or labelled lines; None if there are only `entries`
    inputs: tuple[str, ...] | None
    outputs: tuple[str, ...] | None
    first: str | None = "system"  # None if nobody chose
    logic: str | None = None
    dialect: str | None = None  # None if nobody chose one
    default_dialect: str = "paper"
    kind: str = "spec"  # "component" for plain LTLf synthesis, or a key of `FORMATS`
    file: str | None = None
    notes: tuple[str, ...] = ()
    entries: tuple[Entry, ...] = ()
    shape: str | None = None  # a Boolean formula over the parts' names, unless it is assumptions -> the rest
    found: bool = False  # the lists were made from the names in the text, so they vouch for none of them
    parameters: tuple[tuple[str, int], ...] = ()
    imports: tuple[tuple[str, str], ...] = ()  # the text of each file that the text names
    auxiliary: tuple[str, ...] = ()

    @property
    def declared(self) -> frozenset[str]:
        return frozenset((*(self.inputs or ()), *(self.outputs or ())))
