"""Binary decision diagrams. No other package knows which library provides them."""

from mpviz.bdd.backends import backend, import_without_networkx, within_memory
from mpviz.bdd.manager import Manager
from mpviz.bdd.table import Node, branches

__all__ = ["Manager", "Node", "backend", "branches", "import_without_networkx", "within_memory"]
