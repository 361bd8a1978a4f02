"""The paper's definitions, written as plainly as possible and with nothing from mpviz, and random inputs for them.

A formula is a name, or a tuple of an operator and its operands.
"""

from functools import cache

from hypothesis import strategies as st

BOOLEAN = ["&", "|", "->", "<->", "xor"]
LOGICS = {
    "ltlf": (["last"], ["X[!]", "WX", "F", "G"], ["U", "R", "W", "M"]),
    "ppltl": (["first"], ["Y[!]", "WY", "O", "H"], ["S"]),
    "ltl": ([], ["X", "F", "G"], ["U", "R", "W", "M"]),
    "bounded": (["last"], ["X[!]", "WX"], []),
}


def show(formula):
    if isinstance(formula, str):
        return formula
    op, *args = formula
    return f"{op}({show(args[0])})" if len(args) == 1 else f"({show(args[0])} {op} {show(args[1])})"


def connective(op, a, b):
    return {"&": a and b, "|": a or b, "->": not a or b, "<->": a == b, "xor": a != b}[op]


def satisfies(trace, formula, logic):
    n = len(trace)

    @cache
    def at(f, i):
        if isinstance(f, str):
            return {"true": True, "false": False, "last": i == n - 1, "first": i == 0}.get(f, f in trace[i])
        op, a, b = f[0], f[1], f[-1]
        if op in BOOLEAN:
            return connective(op, at(a, i), at(b, i))
        return {
            "!": lambda: not at(a, i),
            "X[!]": lambda: i + 1 < n and at(a, i + 1),
            "WX": lambda: i + 1 == n or at(a, i + 1),
            "F": lambda: any(at(a, j) for j in range(i, n)),
            "G": lambda: all(at(a, j) for j in range(i, n)),
            "U": lambda: any(at(b, j) and all(at(a, k) for k in range(i, j)) for j in range(i, n)),
            "R": lambda: all(at(b, j) or any(at(a, k) for k in range(i, j)) for j in range(i, n)),
            "W": lambda: at(("U", a, b), i) or at(("G", a), i),
            "M": lambda: at(("R", a, b), i) and at(("F", a), i),
            "Y[!]": lambda: i > 0 and at(a, i - 1),
            "WY": lambda: i == 0 or at(a, i - 1),
            "O": lambda: any(at(a, j) for j in range(i + 1)),
            "H": lambda: all(at(a, j) for j in range(i + 1)),
            "S": lambda: any(at(b, j) and all(at(a, k) for k in range(j + 1, i + 1)) for j in range(i + 1)),
        }[op]()

    return at(formula, n - 1 if logic == "ppltl" else 0)


def random_formula(chance, logic, size, names="abc"):
    ends, unary, binary = LOGICS[logic]
    if size <= 1:
        return chance.choice([*names * 4, "true", "false", *ends])
    op = chance.choice(["!", "&", "|", *BOOLEAN, *unary * 2, *binary])
    if op == "!" or op in unary:
        return op, random_formula(chance, logic, size - 1, names)
    left = chance.randrange(1, size)
    return op, random_formula(chance, logic, left, names), random_formula(chance, logic, size - left, names)


def random_combination(chance, size, atom):
    if size <= 1:
        return ("!", atom()) if chance.random() < 0.15 else atom()
    left = chance.randrange(1, size)
    op = chance.choice(["&", "&", "&", "|", "|", "|", *BOOLEAN])
    return op, random_combination(chance, left, atom), random_combination(chance, size - left, atom)


def random_spec(chance, logic, components, size, names="abcd"):
    def atom():
        used = "".join(chance.sample(names, chance.randint(1, 3)))
        return chance.choice(["A", "E", "AE", "EA"]), random_formula(chance, logic, chance.randint(1, size), used)

    return random_combination(chance, components, atom)


def random_objective(chance, size, events="abcd"):
    def atom():
        event = chance.choice([*events * 5, "true", "false"])
        return chance.choice(["GF", "FG", "F", "G"]), event if chance.random() < 0.7 else ("!", event)

    return random_combination(chance, size, atom)


def random_trace(chance, length, names="abc"):
    return [{name for name in names if chance.random() < 0.5} for _ in range(length)]


seeds = st.integers(0, 2**32)


def objective_holds(objective, seen, recurring):
    """`seen` are all the steps of a play, and `recurring` those that come again and again."""
    op, a, b = objective[0], objective[1], objective[-1]
    if op == "!":
        return not objective_holds(a, seen, recurring)
    if op in BOOLEAN:
        return connective(op, objective_holds(a, seen, recurring), objective_holds(b, seen, recurring))
    values = [satisfies([step], a, "ppltl") for step in (recurring if op in ("GF", "FG") else seen)]
    return any(values) if op in ("F", "GF") else all(values)


def winning_nodes(system, environment, edges, objective):
    """McNaughton's algorithm, on the game whose nodes also remember the events seen at some time, and at all times."""
    label = {node: frozenset(events) for node, events in {**system, **environment}.items()}
    after, todo = {}, [(node, label[node], label[node]) for node in label]
    for state in todo:
        if state not in after:
            after[state] = [
                (to, state[1] | label[to], state[2] & label[to]) for source, to in edges if source == state[0]
            ]
            todo += after[state]

    def attractor(player, goal, arena):
        while True:
            more = {
                s
                for s in arena - goal
                if (any if (s[0] in system) == player else all)(t in goal for t in after[s] if t in arena)
            }
            if not more:
                return goal
            goal = goal | more

    @cache
    def solve(arena):
        if not arena:
            return arena
        recurring = {label[state[0]] for state in arena}
        seen = [frozenset().union(*(state[side] for state in arena)) for side in (1, 2)]
        player = objective_holds(objective, seen, recurring)
        colours = [{state for state in arena if label[state[0]] == events} for events in recurring]
        colours += [{state for state in arena if event in state[side]} for side in (1, 2) for event in seen[side - 1]]
        for colour in colours:
            rest = arena - attractor(player, frozenset(colour), arena)
            lost = rest - solve(rest) if player else solve(rest)
            if lost:
                lost = attractor(not player, lost, arena)
                return solve(arena - lost) | (frozenset() if player else lost)
        return arena if player else frozenset()

    won = solve(frozenset(after))
    return {node for node in label if (node, label[node], label[node]) in won}


def ltl_satisfies(prefix, loop, formula):
    """LTL on the play `prefix`, then `loop` for ever."""
    steps = [*prefix, *loop]

    def after(i):
        """The steps from i on, until they repeat."""
        return [*range(i, len(steps)), *range(len(prefix), len(steps))]

    @cache
    def at(f, i):
        if isinstance(f, str):
            return {"true": True, "false": False}.get(f, f in steps[i])
        op, a, b = f[0], f[1], f[-1]
        if op in BOOLEAN:
            return connective(op, at(a, i), at(b, i))
        later = after(i)
        return {
            "!": lambda: not at(a, i),
            "X": lambda: at(a, later[1]),
            "F": lambda: any(at(a, j) for j in later),
            "G": lambda: all(at(a, j) for j in later),
            "U": lambda: any(at(b, j) and all(at(a, k) for k in later[:n]) for n, j in enumerate(later)),
            "R": lambda: not at(("U", ("!", a), ("!", b)), i),
            "W": lambda: at(("U", a, b), i) or at(("G", a), i),
            "M": lambda: at(("R", a, b), i) and at(("F", a), i),
        }[op]()

    return at(formula, 0)


def operators(formula):
    return 0 if isinstance(formula, str) else 1 + sum(map(operators, formula[1:]))


def random_ltl(chance, most=25):
    while operators(formula := random_formula(chance, "ltl", chance.randint(2, most - 5), "abcd")) > most:
        pass
    return formula
