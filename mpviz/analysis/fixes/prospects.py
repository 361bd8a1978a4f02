"""What the shared game says of some guesses. It is quick, so it guides the search, and the solver has the last word."""

from functools import cached_property

from mpviz.analysis.fixes.guesses import Guess, Guesses
from mpviz.analysis.sharing import Duty, SharedGame
from mpviz.automata.symbolic import internal
from mpviz.bdd import Node
from mpviz.logic.formula import TRUE, conj, disj, neg
from mpviz.specs.model import Model
from mpviz.specs.parts import Part
from mpviz.specs.sides import own_side


class Prospects:
    """For the spec's own assumptions, and some or all of what is `required`."""

    def __init__(self, game: SharedGame, model: Model, required: Duty) -> None:
        self.game, self.required, self._manager, self._model = game, required, game.manager, model
        own = own_side(model, "environment").keys()
        self._rules = game.only({name for name, part in model.parts.items() if not own.isdisjoint(part.serves)})
        self._stated = [duty for name, duty in game.requirements.items() if name in model.stated]
        self._duties: dict[Guess, Duty] = {}
        self._verdicts: dict[Guesses, bool] = {}
        self._regions: dict[Guesses, Node] = {}

    def assumed(self, guesses: Guesses) -> Duty:
        """With the spec's own assumptions."""
        return self.game.all([self.game.assumed, self.duty(guesses)])

    def duty(self, guesses: Guesses) -> Duty:
        for guess in guesses:
            if guess not in self._duties:
                self._duties[guess] = self._duty(guess)
        return self.game.all(self._duties[guess] for guess in guesses)

    def _duty(self, guess: Guess) -> Duty:
        game, manager, goal = self.game, self._manager, guess.goal.letters
        given = manager.all(premise.letters for premise in guess.premises)
        if guess.form == "often":
            return Duty(manager.true, game.often(~given | goal))
        if guess.form == "sometime":
            manager.declare(owed := internal(f"owed{len(self._duties)}"))
            still_owed = (manager.var(owed) | given) & ~goal
            return Duty(manager.true, game.often(~still_owed), ((owed, still_owed),))
        if guess.form == "spells":
            manager.declare(*(held := [internal(f"held{step}") for step in range(guess.steps)]))
            runs = [goal, *(goal & manager.var(latch) for latch in held)]
            return Duty(manager.true, game.often(runs[-1]), tuple(zip(held, runs)))
        when = {"initially": given & ~game.begun, "later": game.before(given), "always": given}[guess.form]
        return Duty(~when | goal)

    def wins(self, guesses: Guesses) -> bool:
        if guesses not in self._verdicts:
            self._verdicts[guesses] = self.game.wins(self.assumed(guesses), self.required)
        return self._verdicts[guesses]

    def is_contradictory(self) -> bool:
        """Whether the system would lose even with the environment's help."""
        return not self._is_possible(self.game.all([self.game.assumed, self.required])) and self._is_possible(
            self.game.assumed
        )

    def _is_possible(self, duty: Duty) -> bool:
        game = self.game
        return game.begins_in(game.won(game.together(duty.edges, duty.latches), duty.goal, until_decided=True))

    @cached_property
    def _is_sound(self) -> bool:
        """Whether the environment can keep the spec's own assumptions against any system."""
        return self._can_keep(self.game.assumed, self._rules.edges)

    def _opponent(self, assumed: Duty) -> Node:
        """What the system may do to break the assumptions, as in `worth.can_be_kept`."""
        return self._rules.edges if self._is_sound else self.game.lawful(assumed)

    def _can_keep(self, duty: Duty, answers: Node) -> bool:
        return self.game.begins_in(self.game.forced(self.game.keeping(duty, answers)))

    def is_kept(self, guesses: Guesses) -> bool:
        is_free = self._is_sound or self._can_keep(self.duty(guesses), self._manager.true)
        return is_free and self._can_keep(assumed := self.assumed(guesses), self._opponent(assumed))

    def good_edges(self, guesses: Guesses) -> Node:
        """On which the system keeps its invariants, and the environment stays able to keep its side."""
        return self.game.keeping(assumed := self.assumed(guesses), self._opponent(assumed)) & self.required.edges

    def cooperative(self, guesses: Guesses) -> Node:
        """The states from which the players can meet the spec together, along good edges."""
        if guesses not in self._regions:
            self._regions[guesses] = self.cooperative_within(guesses, self._manager.true)
        return self._regions[guesses]

    def cooperative_within(self, guesses: Guesses, states: Node) -> Node:
        game, assumed = self.game, self.assumed(guesses)
        arena = game.together(self.good_edges(guesses) & game.system.into(states), assumed.latches)
        return game.won(arena, conj([assumed.goal, self.required.goal]))

    def can_be_mended(self, guesses: Guesses = ()) -> bool:
        """Whether some further assumption would mend the spec, and could be kept whatever the system does.

        If there is a play along good edges, one is: to follow that play for as long as the system does.
        """
        return self.is_kept(guesses) and self.game.begins_in(self.cooperative(guesses))

    def allows_more(self, weaker: Guesses, stronger: Guesses) -> bool:
        """Whether some play that meets the spec keeps only the weaker ones."""
        game, old = self.game, self.duty(stronger)
        both = game.all([self.assumed(weaker), self.required, Duty(self._manager.true, TRUE, old.latches)])
        if old.goal is not TRUE and self._is_possible(both._replace(goal=conj([both.goal, neg(old.goal)]))):
            return True
        self._manager.declare(broken := internal("broken"))
        by_now = self._manager.var(broken) | ~old.edges
        return old.edges != self._manager.true and self._is_possible(
            game.all([both, Duty(self._manager.true, game.often(by_now), ((broken, by_now),))])
        )

    def is_busy(self, guesses: Guesses, part: Part) -> bool:
        """Whether the assumptions let a past requirement fail again and again. Others keep a memory of failing."""
        game, duty = self.game, self.game.requirements.get(part.name)
        if duty is None or part.logic != "ppltl":
            return False
        rules = game.only({name for name, rule in self._model.parts.items() if part.name in rule.serves})
        failing = Duty(self._manager.true, disj([game.often(~duty.edges), neg(duty.goal)]))
        return self._is_possible(game.all([self.assumed(guesses), rules, failing]))

    def leaves_idle(self, guesses: Guesses) -> bool:
        """Roughly: whether the assumptions alone now see to some requirement."""
        assumed = self.assumed(guesses)
        edges, goals = self._later_edges(assumed), self.game.goals(self.duty(guesses))
        return any(not self._manager.meet(edges, failure) for failure in self._failures) or any(
            own & ~goal == self._manager.false
            for own in goals
            for duty in self._stated
            for goal in self.game.goals(duty)
        )

    @cached_property
    def _failures(self) -> list[Node]:
        edges = self._later_edges(self.game.assumed)
        sets = (~node for duty in self._stated for node in (duty.edges, *self.game.goals(duty)))
        return [failure for failure in sets if self._manager.meet(edges, failure)]

    def _later_edges(self, assumed: Duty) -> Node:
        """They follow a step that the assumptions allow after the first."""
        letters = self._manager.and_exists(assumed.edges, self.game.begun, self.game.system.delta)
        return assumed.edges & self.game.before(letters)
