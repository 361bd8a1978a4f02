"""A strategy as users get it: one that knows its spec."""

from mpviz.specs.model import Model
from mpviz.strategies.strategy import Strategy


class SpecStrategy(Strategy):
    def __init__(self, plain: Strategy, model: Model) -> None:
        vars(self).update(vars(plain))
        self.model = model
