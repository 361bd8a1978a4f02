"""Random specs with declarations, their meaning on values, and a one-hot encoding. It imports nothing from mpviz.

A term or a formula is a tuple of an operator and its arguments. Names and numbers stand for themselves.
"""

import operator
import re
from functools import cache
from itertools import pairwise

NUMBERS = [range(3), range(-2, 1), range(1, 6), range(4), range(-3, -1), range(7, 8), (5, -1, 2), (0, 3)]
ENUMS = [("low", "mid", "high"), ("low", "high"), ("high", "OFF", "low"), ("mid",), ("OFF", "low", "mid", "high", "U")]
SYMBOLS = {symbol for enum in ENUMS for symbol in enum}
BOOLEANS = (False, True)
ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "%": operator.mod}
SIGNS = {"=": "eq", "==": "eq", "!=": "ne", "<": "lt", "<=": "le", ">": "gt", ">=": "ge"}
CONNECTIVES = {"&": operator.and_, "|": operator.or_, "->": operator.le, "<->": operator.eq, "xor": operator.ne}
SHIFTS = {"'": 1, "next": 1, "prev": -1}
QUANTIFIERS = ("A", "E", "AE", "EA")
# Parameters share names with variables, and with the indices of those who call.
DEFINITIONS = {
    "n": ((), 2),
    "gap": (("y", "x"), ("-", "y", ("*", "n", "x"))),
    "rise": (("i",), ("-", ("'", "i"), "i")),
    "ones": (("w", "v"), ("call", "count", "w")),
    "only": (("go", "j"), ("&", "go", ("!", "j"))),
    "some": (("p",), ("for", "any", ("&", "p", ("at", "v", "k")), "k", (0, 1))),
}


def domain(values):
    return f"{values[0]}..{values[-1]}" if isinstance(values, range) else "{" + ", ".join(map(str, values)) + "}"


def show(node):
    if not isinstance(node, tuple):
        return f"({node})" if isinstance(node, int) and node < 0 else str(node)
    match node:
        case ("'", term):
            return f"{show(term)}'"
        case ("next" | "prev" as name, term):
            return f"{name}({show(term)})"
        case ("call", name, *args):
            return f"{name}({', '.join(map(show, args))})"
        case ("for", name, body, index, values):
            return f"{name}({show(body)} for {index} in {domain(values)})"
        case ("at", array, index):
            return f"{array}[{show(index)}]"
        case ("compare", signs, first, *rest):
            return f"({show(first)}{''.join(f' {sign} {show(term)}' for sign, term in zip(signs, rest))})"
        case ("in", term, values):
            return f"({show(term)} in {domain(values)})"
        case ("window", op, low, high, *args):
            bounds = f"[{low}]" if op[-1] in "XY" else f"[{low}..{'' if high is None else high}]"
            return f"({' '.join([*map(show, args[:-1]), op + bounds, show(args[-1])])})"
        case (op, arg):
            return f"({op}({show(arg)}))"
    return f"({show(node[1])} {node[0]} {show(node[2])})"


def bound(node, names):
    """With definitions and generators written out."""
    match node:
        case str() if node in names:
            return names[node]
        case "n":
            return 2
        case ("call", name, *args) if name in DEFINITIONS:
            parameters, body = DEFINITIONS[name]
            return bound(body, {parameter: bound(arg, names) for parameter, arg in zip(parameters, args)})
        case ("call", name, array) if bound(array, names) in ("v", "w", "a"):
            return (name, *(("at", bound(array, names), place) for place in (0, 1)))
        case ("call", name, *args):
            return (name, *(bound(arg, names) for arg in args))
        case ("for", name, body, index, values):
            return (name, *(bound(body, {**names, index: value}) for value in values))
        case ("in", term, values):
            return "in", bound(term, names), tuple(values)
        case tuple():
            return (node[0], *(bound(arg, names) for arg in node[1:]))
    return node


def offsets(term, step=0):
    """The steps at which a term reads variables."""
    if not isinstance(term, tuple):
        return {step} if isinstance(term, str) and term not in SYMBOLS else set()
    args = term[2:] if term[0] == "compare" else term[1:2] if term[0] == "in" else term[1:]
    return set().union(*(offsets(arg, step + SHIFTS.get(term[0], 0)) for arg in args))


def value(term, types, read, step=0):
    def of(arg):
        return value(arg, types, read, step)

    match term:
        case str() if term not in SYMBOLS:
            return read(term, step)
        case str() | int():
            return term
        case ("at", array, index):
            return read(f"{array}[{of(index)}]", step)
        case ("'" | "next" | "prev" as shift, arg):
            return value(arg, types, read, step + SHIFTS[shift])
        case ("count" | "sum", *args):
            return sum(map(of, args))
        case ("-", arg):
            return -of(arg)
        case ("in", arg, values):
            return of(arg) in values
        case ("compare", signs, *args):
            values = list(map(of, args))
            if isinstance(values[0], str) and signs[0][0] in "<>":
                values = list(map(types[re.search(r"\b[me]\b", show(args[0]))[0]].index, values))
            return all(getattr(operator, SIGNS[sign])(*pair) for sign, pair in zip(signs, pairwise(values)))
    return ARITHMETIC[term[0]](of(term[1]), of(term[2]))


def is_atom(formula):
    return not isinstance(formula, tuple) or formula[0] in ("compare", "in", "at")


def meaning(types, steps, loop=0):
    """Whether a formula holds at a position. The last `loop` steps repeat for ever."""
    length = len(steps)

    def folded(now):
        return now if now < length else length - loop + (now - length) % loop

    def until(left, right, now, direction, low=0, high=None):
        end = now + 1 if direction < 0 else length + loop + low if loop else length - now
        for distance in range(end if high is None else min(end, high + 1)):
            if distance >= low and right(now + direction * distance):
                return True
            if not left(now + direction * distance):
                break
        return False

    @cache
    def at(formula):
        known = cache(lambda now: holds(formula, now))
        return lambda now: known(folded(now))

    def holds(formula, now):
        if is_atom(formula):
            if not loop and now + max(offsets(formula), default=0) >= length:
                return True
            return now + min(offsets(formula), default=0) >= 0 and value(
                formula, types, lambda name, step: steps[folded(now + step)][name]
            )
        op, low, high, *args = formula[1:] if formula[0] == "window" else (formula[0], None, None, *formula[1:])
        args, direction = list(map(at, args)), -1 if op in ("O", "H", "S", "Y", "WY", "Y[!]", "prev") else 1
        if op in ("X", "X[!]", "'", "next", "Y", "WY", "Y[!]", "prev"):
            then = now + direction * (1 if low is None else low)
            return args[0](then) if then >= 0 and (loop or then < length) else op not in ("X[!]", "Y[!]", "prev")
        runs_out = op in ("F", "U") and low is not None and not loop and now + (high or low) >= length
        if runs_out and (op == "F" or all(map(args[0], range(now, length)))):  # the steps of a window are weak
            return True
        if op in ("F", "O", "U", "S"):
            return until(args[0] if args[1:] else lambda _: True, args[-1], now, direction, low or 0, high)
        if op in ("G", "H", "R"):
            left = (lambda then: not args[0](then)) if args[1:] else lambda _: True
            return not until(left, lambda then: not args[-1](then), now, direction, low or 0, high)
        values = [arg(now) for arg in args]
        return {"all": all, "any": any}[op](values) if op in ("all", "any") else connected(op, values)

    return at


def connected(op, values):
    return not values[0] if op == "!" else CONNECTIVES[op](*values)


class Case:
    """A random spec in "ltl", "ltlf" or "ppltl"."""

    def __init__(self, chance, logic, size=3):
        self.chance, self.logic, self.first = chance, logic, chance.choice(["system", "environment"])
        pick = chance.choice
        self.declared = {"go": BOOLEANS, "x": pick(NUMBERS), "y": pick(NUMBERS), "m": pick(ENUMS), "e": pick(ENUMS)}
        self.declared |= {"v[2]": BOOLEANS, "w[2]": BOOLEANS, "a[n]": pick(NUMBERS[:2])}
        self.sides = {name: pick(["input", "output"]) for name in self.declared} | {"x": "input", "y": "output"}
        self.types, self.inputs = {}, []
        for name, values in self.declared.items():
            elements = [f"{name[0]}[0]", f"{name[0]}[1]"] if "[" in name else [name]
            self.types |= dict.fromkeys(elements, values)
            self.inputs += elements * (self.sides[name] == "input")
        self.assumption = self.part(size - 1, ()) if chance.random() < 0.3 else None
        self.requirement = self.part(size, ())
        self.family = self.part(size - 1, ("i",)) if chance.random() < 0.3 else None
        self.negated = chance.random() < 0.3
        parts = [bound(self.requirement, {}), *(bound(self.family, {"i": i}) for i in (0, 1) if self.family)]
        self.whole = ("->", bound(self.assumption, {}), ("all", *parts)) if self.assumption else ("all", *parts)
        self.whole = ("!", self.whole) if self.negated else self.whole

    @property
    def heading(self):
        lines = [f"{self.first} moves first"]
        for name, values in self.declared.items():
            lines.append(f"{self.sides[name]} {name}" + f" in {domain(values)}" * (values is not BOOLEANS))
        for name, (parameters, body) in DEFINITIONS.items():
            lines.append(f"let {show(('call', name, *parameters) if parameters else name)} = {show(body)}")
        return "\n".join(lines) + "\n"

    @property
    def text(self):
        """Less the negation, which is made with `~`."""
        parts = {"assume calm": self.assumption, "main": self.requirement, "each[i in 0..n-1]": self.family}
        return self.heading + "\n".join(f"{label}: {show(part)}" for label, part in parts.items() if part)

    def shifted(self, term, ahead):
        shifts = ["prev", *["'", "next"] * ahead]
        return self.shifted((self.chance.choice(shifts), term), ahead) if self.chance.random() < 0.2 else term

    def index(self, ahead, indices):
        return self.chance.choice([0, 1, *indices, ("%", self.shifted(self.chance.choice("xy"), ahead), "n")])

    def number(self, size, ahead, indices):
        pick = self.chance.choice

        def smaller():
            return pick([self.number(size - 1, ahead, indices), pick([-2, 1, 3, "n", *indices])])

        if size <= 0:
            return self.shifted(pick(["x", "y", "x", "y", ("at", "a", self.index(ahead, indices))]), ahead)
        term = self.number(size - 1, ahead, indices)
        options = [
            (pick("+-*"), *self.chance.sample([term, smaller()], 2)),
            (pick("+-*"), term, smaller()),
            ("%", term, pick([1, 2, 3, 4, ("+", pick("xy"), 4)])),
            ("-", term),
            ("call", "gap", term, smaller()),
            ("call", "rise", term) if ahead else term,
            pick([("call", "ones", *self.chance.sample("vw", 2)), ("call", "sum", "a")]),
            ("call", "count", self.shifted("go", ahead), ("compare", (">",), pick("xy"), 0)),
            ("for", "sum", ("*", "j", pick("xy")), "j", pick([(1, -2), range(3)])),
        ]
        return self.shifted(pick(options), ahead)

    def atom(self, ahead, indices):
        pick = self.chance.choice
        name, own = pick("me"), pick("xy")
        enum, number = self.shifted(name, ahead), self.number(pick([0, 0, 1, 1, 2]), ahead, indices)
        other, flag = self.number(pick([0, 0, 1]), ahead, indices), ("at", pick("vw"), self.index(ahead, indices))
        some = tuple(self.chance.sample(self.types[name], min(2, len(self.types[name]))))
        options = [
            pick(["go", flag]),
            ("compare", (pick(["=", "!="]),), self.shifted("go", ahead), self.shifted(flag, ahead)),
            ("compare", (pick(list(SIGNS)),), number, other),
            ("compare", (pick(list(SIGNS)),), number, other),
            ("compare", (pick(list(SIGNS)),), self.shifted(own, ahead), pick(self.types[own])),
            ("compare", (pick(["<", "<="]), pick(["<", "<="])), pick([-1, 0, other]), number, pick([2, 3])),
            ("in", ("+", number, 1), pick([range(-1, 2), (0, 2, 3), range(2, 9)])),
            ("compare", (pick(list(SIGNS)),), enum, pick([pick(self.types[name]), self.shifted(name, ahead)])),
            ("compare", (pick(["=", "!="]),), enum, self.shifted(pick("me"), ahead)),
            ("in", enum, some),
        ]
        atom = pick(options)
        return atom if len(self.cases(bound(atom, dict.fromkeys(indices, 0)))) < 900 else self.atom(ahead, indices)

    def formula(self, size, ahead, indices=()):
        """Only if `ahead` may it speak of the future."""
        pick = self.chance.choice
        if size <= 1:
            return self.atom(ahead, indices)
        future = ahead and self.chance.random() < 0.7
        low, kind = pick([0, 1, 2]), pick(["unary", "unary", "binary", "window", "window", "other", "other", "other"])
        if kind == "other":
            left, right = self.formula(size - 1, ahead, indices), self.formula(size // 2, ahead, indices)
            if not indices and self.chance.random() < 0.15:
                return "for", pick(["all", "any"]), self.formula(size - 1, ahead, ("i",)), "i", range(2)
            joined = pick(list(CONNECTIVES)), left, right
            return pick([joined, joined, joined, ("!", left), ("call", "only", left, right), ("call", "some", left)])
        args = [self.formula(size // 2, future, indices), self.formula(size - 1, future, indices)]
        if kind == "unary":
            ops = (
                ["X", "F", "G", "next", *["X[!]"] * (self.logic != "ltl")]
                if future
                else ["Y", "Y[!]", "O", "H", "prev"]
            )
            return pick(ops), args[1]
        if kind == "binary":
            return pick("UR") if future else "S", *args
        op = pick("XFGU" if future else "YOHS")
        return "window", op, low + (op in "XY"), pick([None, low + 1, low + 2]), *args[op not in "US" :]

    def part(self, size, indices):
        pick = self.chance.choice
        body = self.formula(size, self.logic != "ppltl", indices)
        if self.logic == "ltl":
            return pick([("G", body), ("G", body), ("G", ("F", body)), ("F", ("G", body)), ("F", body)])
        return pick(QUANTIFIERS), (pick("GF") if self.logic == "ltlf" else pick(["H", "O", "Y"]), body)

    def step(self, names=None):
        return {name: self.chance.choice(self.types[name]) for name in (self.types if names is None else names)}

    def holds_on_trace(self, formula, steps):
        return meaning(self.types, steps)(formula)(len(steps) - 1 if self.logic == "ppltl" else 0)

    def holds(self, prefix, loop):
        """The loop is unrolled until the values of these small formulas repeat with it."""
        steps = [*prefix, *loop * (4 + 16 // len(loop))]

        def rule(formula):
            op, *args = formula
            if op in QUANTIFIERS:
                start = 1 if len(op) == 1 else len(steps) - len(loop) + 1
                values = (self.holds_on_trace(args[0], steps[:end]) for end in range(start, len(steps) + 1))
                return all(values) if op[-1] == "A" else any(values)
            return all(map(rule, args)) if op == "all" else connected(op, list(map(rule, args)))

        return meaning(self.types, steps, len(loop))(self.whole)(0) if self.logic == "ltl" else rule(self.whole)

    def hot(self, name, own):
        return f'"{name} is {own}"'

    def cases(self, atom, chosen=None, budget=None):
        """An atom over one-hot Booleans, as a tree of cases. A very large one is cut short."""
        chosen, budget = chosen or {}, budget or [400]
        budget[0] -= 1
        try:
            return "true" if budget[0] < 0 or value(atom, self.types, lambda *key: chosen[key]) else "false"
        except KeyError as missing:
            name, step = key = missing.args[0]
        below = {own: self.cases(atom, {**chosen, key: own}, budget) for own in self.types[name]}
        if budget[0] < 0:
            return "?" * 900
        shift = "X " * step + "Y[!] " * -step
        options = [f"{shift}{self.hot(name, own)} & {rest}" for own, rest in below.items() if rest != "false"]
        return below[self.types[name][0]] if len(set(below.values())) == 1 else f"({' | '.join(options)})"

    def over_booleans(self, formula):
        if is_atom(formula):
            steps = offsets(formula) | {0}
            text = f"({'Y[!] ' * -min(steps)}true & {self.cases(formula, budget=[10**6])})"
            return text if self.logic == "ltl" or not max(steps) else f"({'X ' * max(steps)}false | {text})"
        if formula[0] == "window":
            op, low, high, *args = formula[1:]
            *left, goal = map(self.over_booleans, args)
            step = "X" if op in "XFGU" else "Y[!]" if op in "OS" else "Y"
            last = goal if high is not None or op in "XY" else f"({''.join(left)} {op} {goal})"
            options = [
                " & ".join([*(f"{f'{step} ' * n}{left[0]}" for n in range(far) if left), f"{step} " * far + last])
                for far in range(low, low + 1 if high is None or op in "XY" else high + 1)
            ]
            return f"({(' & ' if op in 'GH' else ' | ').join(options)})"
        op = {"all": "&", "any": "|", "next": "X", "prev": "Y[!]"}.get(formula[0], formula[0])
        args = list(map(self.over_booleans, formula[1:]))
        return f"({f' {op} '.join(args)})" if args[1:] or op in "&|" else f"{op}({args[0]})"

    def one_hot(self):
        """The text and its inputs. Each player can keep to its types, and loses if it alone does not."""
        text, rules = self.over_booleans(self.whole), {True: ["true"], False: ["true"]}
        inputs = []
        for name, values in self.types.items():
            bits = [self.hot(name, own) for own in values]
            if any(bit in text for bit in bits):
                cases = (" & ".join("!" * (other != bit) + other for other in bits) for bit in bits)
                rules[name in self.inputs].append(f"({' | '.join(cases)})")
                inputs += [bit[1:-1] for bit in bits if name in self.inputs]
        always = {"ltl": "G({})", "ltlf": "A(G({}))", "ppltl": "A(H({}))"}[self.logic]
        theirs, ours = (always.format(" & ".join(rules[side])) for side in (True, False))
        return f"{theirs} -> ({ours} & {text})", inputs
