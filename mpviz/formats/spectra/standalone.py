"""A Spectra file as one text, which needs neither its imports nor parameters."""

from collections.abc import Mapping

from mpviz.formats.spectra.files import without_imports
from mpviz.formats.spectra.names import Names
from mpviz.formats.spectra.syntax import Declaration, kind, span, word


def standalone(text: str, names: Names, parameters: Mapping[str, int]) -> str:
    """What it needs of its imports is copied to its end."""

    def spelled(declaration: Declaration) -> str:
        name, (start, end) = declaration.tree.children[0], span(declaration.tree)
        is_set = kind(declaration.tree) == "define" and word(name) in parameters
        return f"{name} := {parameters[word(name)]};" if is_set else declaration.file.text[start:end]

    for name, declaration in reversed(names.definitions.items()):
        if name in parameters and declaration not in names.borrowed:
            start, end = span(declaration.tree)
            text = text[:start] + spelled(declaration) + text[end:]
    copies = ("define " * (kind(d.tree) == "define") + spelled(d) for d in names.borrowed)
    return "\n\n".join([without_imports(text).strip(), *copies])
