"""Deterministic transition systems over BDDs: one Boolean function per state bit, and no product ever built."""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from functools import cached_property

from mpviz.automata.explicit import TooLarge
from mpviz.bdd import Manager, Node
from mpviz.budget import checkpoint, spend

Bits = frozenset[str]  # a state or a letter: the variables that are true
Schedule = list[tuple[Node, list[str]]]  # what to conjoin, and what to quantify then

_CLUSTER_NODES, _GUARD_NODES = 250, 2_500
_FEW_VARIABLES = 8


def internal(label: object) -> str:
    """A variable name that no user can have, since theirs hold no line break."""
    return f"\n{label}"


def code_bits(label: object, count: int) -> list[str]:
    """Names for the bits that number `count` things, the most significant first."""
    return [internal(f"{label}.{i}") for i in range((count - 1).bit_length())]


def code(bits: Sequence[str], number: int) -> dict[str, bool]:
    return {bit: bool(number >> place & 1) for place, bit in enumerate(reversed(bits))}


def select(manager: Manager, bits: Sequence[str], options: Sequence[Node]) -> Node:
    """The option whose number the bits spell. An unused number acts as a smaller one, always the same."""
    layer = list(options)
    for bit in reversed(bits):
        checkpoint()
        chooser = manager.var(bit)
        layer = [manager.ite(chooser, odd, even) for even, odd in zip(layer[::2], layer[1::2])] + layer[
            len(layer) & ~1 :
        ]
    return layer[0]


def encode(manager: Manager, bits: Sequence[str], edges: Sequence[Sequence[tuple[Node, int]]]) -> dict[str, Node]:
    """The next value of each bit, for an explicit graph whose states the bits number."""
    return {
        bit: select(manager, bits, [manager.any(guard for guard, to in row if to >> place & 1) for row in edges])
        for place, bit in reversed(list(enumerate(reversed(bits))))
    }


class TransitionSystem:
    """`delta` gives each latch's next value from the latches and the letter. Every latch starts false.

    A function of the latches is a set of states. One of latches and letters is a set of edges.
    """

    def __init__(self, manager: Manager, letters: Iterable[str], delta: Mapping[str, Node]) -> None:
        self.manager = manager
        self.letters = list(letters)
        self.delta = dict(delta)
        # Latches that stay set, and that only `games/phases.py` follows: the edges that set each. Later ones, and the
        # marks, read their new values.
        self.sticky: dict[str, Node] = {}
        self._reads: dict[Node, Bits] = {}
        self._cofactors: dict[tuple[Node, Bits], Node] = {}

    @cached_property
    def initial(self) -> Node:
        return self.state(frozenset())

    @cached_property
    def _letter_cube(self) -> Node:
        return self.manager.all(map(self.manager.var, self.letters))

    def state(self, bits: Bits) -> Node:
        return self.manager.cube({latch: latch in bits for latch in self.delta})

    def into(self, states: Node) -> Node:
        """The edges that lead into `states`."""
        checkpoint()
        spend(4 * len(self.delta), edges := self.manager.let(self.delta, states))
        return edges

    def sources(self, edges: Node) -> Node:
        return self.manager.exists(self._letter_cube, edges)

    def targets(self, edges: Node) -> Node:
        return self._forward.targets(edges)

    def contains(self, function: Node, bits: Bits) -> bool:
        return self.manager.evaluate(function, dict.fromkeys(bits, True))

    def step(self, state: Bits, letter: Iterable[str]) -> Bits:
        values = dict.fromkeys([*state, *letter], True)
        return frozenset(latch for latch, rule in self.delta.items() if self.manager.evaluate(rule, values))

    def successors(self, state: Bits, allowed: Node) -> Iterator[tuple[Node, Bits]]:
        """Each state that an allowed edge leads to from `state`, with the letters that lead there."""
        rules = {latch: self.at(state, rule) for latch, rule in self.delta.items()}
        return split(self.manager, self.at(state, allowed), rules)

    def at(self, state: Bits, function: Node) -> Node:
        """The letters with which a set of edges leaves a state."""
        if function not in self._reads:
            self._reads[function] = frozenset(self.manager.support(function) & self.delta.keys())
        key = function, state & self._reads[function]
        if key not in self._cofactors:
            self._cofactors[key] = self.manager.let(
                {latch: latch in state for latch in self._reads[function]}, function
            )
        return self._cofactors[key]

    def reachable(self, start: Node | None = None, edges: Node | None = None) -> Node:
        """The states that can be reached from `start` (the initial state) along `edges` (all)."""
        for found in self._spread(start, edges, (), None):
            last = found
        return self._forward.back(last)

    def reachable_within(
        self, steps: int, nodes: int, start: Node | None = None, edges: Node | None = None, guards: Sequence[Node] = ()
    ) -> Node | None:
        """The reachable states, unless finding them takes more steps or a larger BDD than that.

        The edges keep to all `guards` too, whose conjunction is built only for the states found.
        """
        try:
            for number, found in enumerate(self._spread(start, edges, guards, 20 * nodes)):
                if number > steps or len(found) > nodes:
                    return None
        except TooLarge:
            return None
        return self._forward.back(found)

    def _spread(
        self, start: Node | None, edges: Node | None, guards: Sequence[Node], most: int | None
    ) -> Iterator[Node]:
        return self._forward.spread(start or self.initial, [edges or self.manager.true, *guards], most)

    @cached_property
    def _forward(self) -> "_Forward":
        return _Forward(self)


def split(manager: Manager, guard: Node, functions: Mapping[str, Node]) -> Iterator[tuple[Node, Bits]]:
    """Divide `guard` by the values that the functions take: each part, and the names of those true in it."""
    fixed = frozenset(name for name, function in functions.items() if function == manager.true)
    open_ones: dict[Node, list[str]] = {}
    for name, function in functions.items():
        if function.var is not None:
            open_ones.setdefault(function, []).append(name)
    tests, false = list(open_ones.items()), manager.false
    stack = [(guard, 0, fixed)] if guard != false else []
    while stack:
        guard, done, true = stack.pop()
        if done == len(tests):
            yield guard, true
            continue
        function, names = tests[done]
        if (part := guard & function) != false:
            stack.append((part, done + 1, true.union(names)))
        if part != guard:
            stack.append((guard & ~function if part != false else guard, done + 1, true))


def _primed(latch: str) -> str:
    return internal(f"next{latch}")


def with_primes(order: Iterable[str], latches: Container[str]) -> list[str]:
    """The order with a primed copy of each latch, which forward images need."""
    return [twin for name in order for twin in ([name, _primed(name)] if name in latches else [name])]


def _clustered(manager: Manager, relations: Iterable[Node], most_nodes: int) -> list[Node]:
    """The same conjunction, with small neighbours joined."""
    clusters: list[Node] = []
    for relation in relations:
        may_join = clusters and max(len(clusters[-1]), len(relation)) < most_nodes
        if may_join and len(joined := clusters[-1] & relation) < most_nodes:
            clusters[-1] = joined
        else:
            clusters.append(relation)
    return clusters


def _scheduled(manager: Manager, clusters: Sequence[Node], names: Iterable[str]) -> tuple[list[str], Schedule]:
    """Each variable is quantified right after the last cluster that reads it. First come those that none reads."""
    last_use = dict.fromkeys(sorted(names, key=manager.level, reverse=True), -1)
    for number, cluster in enumerate(clusters):
        last_use.update((name, number) for name in manager.support(cluster) if name in last_use)
    after: list[list[str]] = [[] for _ in range(len(clusters) + 1)]
    for name, number in last_use.items():
        after[number].append(name)
    return after[-1], list(zip(clusters, after))


class _Forward:
    """Forward images. They get a manager of their own, unless the system's has the primed latches."""

    def __init__(self, system: TransitionSystem) -> None:
        primed = {latch: _primed(latch) for latch in system.delta}
        self._source, order = system.manager, system.manager.order()
        has_primes = bool(primed) and set(order).issuperset(primed.values())
        self._manager = manager = system.manager if has_primes else Manager(with_primes(order, primed), roomy=True)
        self._unprime = {prime: manager.var(latch) for latch, prime in primed.items()}
        copy = manager.copier(system.manager)
        relations = (
            manager.var(primed[latch]).equiv(copy(system.delta[latch])) for latch in sorted(primed, key=manager.level)
        )
        clusters = _clustered(manager, relations, _CLUSTER_NODES)
        self._unread, self._schedule = _scheduled(manager, clusters, [*system.letters, *primed])

    def spread(self, start: Node, guards: Sequence[Node], most: int | None) -> Iterator[Node]:
        manager = self._manager
        copy = manager.copier(self._source)
        found = frontier = copy(start)
        steps = self._steps(_clustered(manager, map(copy, guards), _GUARD_NODES), cautious=bool(most))
        yield found
        while (frontier := self._image(frontier, steps, most) & ~found) != manager.false:
            found |= frontier
            manager.tidy(found)
            frontier = min(frontier, found, key=len)  # either will do, and towards the end the whole is the simpler
            yield found

    def targets(self, edges: Node) -> Node:
        edges = self._manager.copier(self._source)(edges)
        return self.back(self._image(edges, [(self._manager.true, self._unread), *self._schedule]))

    def _steps(self, guards: Sequence[Node], cautious: bool) -> Schedule:
        """`cautious` ones quantify a few variables at a time, to give up before a BDD gets far larger."""
        unread, schedule = _scheduled(self._manager, guards, self._unread)
        steps = []
        for guard, names in [(self._manager.true, unread), *schedule]:
            size = _FEW_VARIABLES if cautious else len(names) + 1
            starts = range(0, len(names) or 1, size)
            steps += [(self._manager.true if start else guard, names[start : start + size]) for start in starts]
        return [*steps, *self._schedule]

    def _image(self, edges: Node, steps: Schedule, most: int | None = None) -> Node:
        for cluster, names in steps:
            checkpoint()
            edges = self._manager.and_exists(edges, cluster, names)
            spend(100, edges)
            if most and len(edges) > most:
                raise TooLarge
        return self._manager.let(self._unprime, edges)

    def back(self, states: Node) -> Node:
        return self._source.copier(self._manager)(states)
