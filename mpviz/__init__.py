"""Synthesise controllers from LTLf+ and PPLTL+ specs, and see how."""

from mpviz.budget import limits
from mpviz.errors import InputError, LimitError, MpvizError, ParseError
from mpviz.objectives.objective import Objective
from mpviz.strategies.checking import VerificationError
from mpviz.synthesis.components import dfa
from mpviz.synthesis.game import Game
from mpviz.synthesis.spec import Spec, load
