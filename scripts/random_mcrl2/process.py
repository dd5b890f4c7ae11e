"""Random specifications that mCRL2 can linearise: finite components, merged and relabelled on top."""

import random
import re

from .data import ATOM, DECLARATIONS, Data, Scope, spelt

# Actions of one family have the same sorts, so they can communicate and be renamed to each other.
FAMILIES: dict[str, list[str]] = {
    "a b c e": [],
    "sd rd cd": ["D"],
    "sn rn cn": ["Nat"],
    "sm rm cm": ["M", "Bool"],
}
ACTIONS = {name: sorts for names, sorts in FAMILIES.items() for name in names.split()}
SHOWN = ["Bool", "Pos", "Nat", "Int", "Real", "D", "M", "T", "Row", "Ds", "FSetD", "FSetN", "FBagD"]
# The sorts of parameters, and how a value is kept among a few.
PARAMETERS = {
    "Bool": "{0}",
    "D": "{0}",
    "FSetD": "{0}",
    "Nat": "({0}) mod 3",
    "Int": "max(-1, min({0}, 1))",
    "Ds": "if(#({0}) < 2, {0}, [])",
}
# Conditions that leave the variable `?` a few values.
BOUNDS = {
    "Nat": [
        "? < 3",
        "? <= N",
        "2 > ?",
        "small(?)",
        "? == {Nat}",
        "? in {Row}",
        "? == 1 || ? == 4",
        "!(? > 1)",
    ],
    "Pos": ["? < 3", "? <= N", "? + 1 < 4"],
    "Int": ["-2 < ? && ? < 2", "? == {Int}", "? >= -1 && ? <= 0"],
    "M": ["is_one(?)", "? == {M}", "is_none(?) || is_one(?)"],
}
# Receives that only a partner bounds.
RECEIVERS = [
    "sum n: Nat . rn(n) . sd(kind(n)) . sum m: M, x: Bool . rm(m, x)",
    "sum n: Nat . (n > 0) -> rn(n) . a <> rn(n) . b",
    "sum p: Pos . rn(p) . sd(kind(p))",
    "sum n, k: Nat . rn(n) | rn(k) . sd(kind(n - k))",
    "sum d: D, x: Bool . rm(one(d), x) . sd(d) + sum n: Nat . rm(num(n), n > 1) . a",
    "Store(0)",
    "Store(1) || Store(2)",
]
STORE = "proc Store(held: Nat) = sum n: Nat . rn(n) . Store(n mod 2) + (held > 0) -> e . Store(held = 0);"
CHOICE, SUM, CONDITION, SEQUENCE = range(4)


class Model:
    def __init__(self, seed: int) -> None:
        self.rng = random.Random(seed)
        self.data = Data(self.rng)
        self.processes: dict[str, Scope] = {}

    def text(self) -> str:
        if self.rng.random() < 0.3:
            return self.table_of_values()
        rng = self.rng
        for index in range(rng.randint(1, 3)):
            sorts = rng.sample(list(PARAMETERS), rng.choice([0, 1, 1, 2]))
            self.processes[f"P{index}"] = {f"v{sort}": sort for sort in sorts}
        lines = [f"act {', '.join(names.split())}{self.sorts(sorts)};" for names, sorts in FAMILIES.items()]
        lines += ["act sd, rd, cd: Bool;", STORE]
        lines.append(f"proc Once = {self.body({}, 2, ends=True)[0]};")
        for name, scope in self.processes.items():
            parameters = ", ".join(f"{variable}: {spelt(sort)}" for variable, sort in scope.items())
            body = " +\n    ".join(
                self.body(scope, rng.choice([1, 2, 3]))[0] for _ in range(rng.randint(1, 3))
            )
            lines.append(f"proc {name}{f'({parameters})' if scope else ''} =\n    {body};")
        lines.append(f"init {self.system(rng.choice([1, 1, 2, 2, 2, 2, 3]))};")
        if rng.random() < 0.2:
            rng.shuffle(lines)
        return DECLARATIONS + "\n".join(lines) + "\n"

    def table_of_values(self) -> str:
        """One step for each of some expressions, with every value of a few variables."""
        scope = {"vD": "D", "vBool": "Bool", "vNat": "Nat"}
        sorts = self.rng.choices(SHOWN, [6, 1, 4, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1], k=8)
        actions = "".join(
            f"act v{index}: D # Bool # Nat # {spelt(sort)};\n" for index, sort in enumerate(sorts)
        )
        steps = [f"v{at}(vD, vBool, vNat, {self.data.text(sort, scope, 3)})" for at, sort in enumerate(sorts)]
        choice = " +\n    ".join(steps)
        return f"{DECLARATIONS}{actions}init sum vD: D, vBool: Bool, vNat: Nat . (vNat < 2) -> (\n    {choice});\n"

    @staticmethod
    def sorts(sorts: list[str]) -> str:
        return f": {' # '.join(sorts)}" if sorts else ""

    def action(self, scope: Scope) -> str:
        if self.rng.random() < 0.08:
            return "tau"
        name = self.rng.choice([name for name in ACTIONS if name[0] != "c" or name == "c"])
        sorts = ["Bool"] if ACTIONS[name] == ["D"] and self.rng.random() < 0.2 else ACTIONS[name]
        arguments = ", ".join(self.data.text(sort, scope, self.rng.choice([0, 0, 1, 2])) for sort in sorts)
        action = f"{name}({arguments})" if arguments else name
        return f"{action} | {self.action(scope)}" if self.rng.random() < 0.12 else action

    def call(self, scope: Scope) -> str:
        name, parameters = self.rng.choice(list(self.processes.items()))
        values = {
            it: PARAMETERS[sort].format(self.data.text(sort, scope, 1)) for it, sort in parameters.items()
        }
        if scope and self.rng.random() < 0.4:
            given = [it for it in values if it not in scope or self.rng.random() < 0.5]
            self.rng.shuffle(given)
            return f"{name}({', '.join(f'{it} = {values[it]}' for it in given)})"
        return f"{name}({', '.join(values.values())})" if values else name

    def body(self, scope: Scope, depth: int, ends: bool = False) -> tuple[str, int]:
        """A guarded process and its level. If it `ends`, it calls nothing."""
        rng = self.rng

        def part(level: int, scope: Scope = scope, ends: bool = ends) -> str:
            text, its = self.body(scope, depth - 1, ends)
            # Without brackets it is another process, on which both sides must agree all the same.
            is_safe = (
                "sum" not in text and not kind.endswith(("sum", "bounded")) and (ends or level < SEQUENCE)
            )
            return text if its >= level or (is_safe and rng.random() < 0.3) else f"({text})"

        kind = rng.choice(
            ["step"] if depth <= 0 else ["step", "+", ".", "->", "<>", "sum", "bounded", "once"]
        )
        condition = self.data.expression("Bool", scope, rng.choice([0, 1, 2])).at_least(ATOM - 1)
        name = self.data.fresh()
        match kind:
            case "+":
                return f"{part(CHOICE)} + {part(CHOICE)}", CHOICE
            case ".":
                first = self.action(scope) if rng.random() < 0.7 else f"({part(CHOICE, ends=True)})"
                rest, level = self.body(scope, depth - 1, ends)
                return (f"{first} . ({rest})", SEQUENCE) if level == CHOICE else (f"{first} . {rest}", level)
            case "->":
                return f"{condition} -> {part(SUM)}", SUM
            case "<>":
                return (
                    f"{condition} -> {part(SEQUENCE if rng.random() < 0.7 else CONDITION)} <> {part(SUM)}",
                    SUM,
                )
            case "sum":
                sort = rng.choice(["D", "Bool"])
                # Now and then it hides a parameter.
                name = f"v{sort}" if rng.random() < 0.2 else name
                return f"sum {name}: {sort} . {part(SUM, scope | {name: sort})}", SUM
            case "bounded":
                sort = rng.choice(list(BOUNDS))
                bound = re.sub(
                    r"{(\w+)}", lambda it: f"({self.data.text(it[1], scope, 1)})", rng.choice(BOUNDS[sort])
                )
                inner = scope | {name: sort}
                also = f" && ({self.data.text('Bool', inner, 1)})" if rng.random() < 0.3 else ""
                return f"sum {name}: {sort} . (({bound.replace('?', name)}){also}) -> {part(SUM, inner)}", SUM
            case "once" if not ends:
                return f"Once . {self.call(scope)}", SEQUENCE
        last = "" if ends else rng.choices([f" . {self.call(scope)}", "", " . delta"], [12, 1, 1])[0]
        return self.action(scope) + last, SEQUENCE

    def system(self, components: int) -> str:
        rng = self.rng
        if components == 1:
            text = self.call({}) if rng.random() < 0.85 else "Once"
        else:
            left = rng.randint(1, components - 1)
            text = f"{self.system(left)} || {self.system(components - left)}"
            if components == 2 and rng.random() < 0.3:
                receiver = f"({rng.choice(RECEIVERS)})"
                text = f"block({{rn, rm}}, comm({{sn | rn -> cn, sm | rm -> cm}}, {text} || {receiver}))"
            if components == 3 or rng.random() < 0.5:
                text = f"allow({{{self.allowed()}}}, comm({{{self.rules()}}}, {text}))"
        for _ in range(rng.choice([0, 0, 1, 2]) if components > 1 or rng.random() < 0.4 else 0):
            operator = rng.choice(["allow", "block", "hide", "hide", "rename", "comm"])
            members = {"allow": self.allowed, "comm": self.rules, "rename": self.renamings}.get(
                operator, self.names
            )
            text = f"{operator}({{{members()}}}, {text})"
        return text

    def names(self) -> str:
        return ", ".join(self.rng.sample(list(ACTIONS), self.rng.randint(1, 3)))

    def allowed(self) -> str:
        names = list(ACTIONS)
        several = ["|".join(self.rng.choices(names, k=self.rng.choice([2, 2, 3]))) for _ in range(4)]
        return ", ".join(self.rng.sample(names, self.rng.randint(7, 12)) + several)

    def rules(self) -> str:
        plain = self.rng.choice(
            ["a | b -> c", "a | a -> b", "a | b | c -> e", "a | b -> e, c | c -> e", "a | b -> a"]
        )
        numbers = self.rng.choice(["sn | rn -> cn", "sn | rn | rn -> cn"])
        return ", ".join(
            self.rng.sample([plain, "sd | rd -> cd", numbers, "rm | sm -> cm"], self.rng.randint(2, 4))
        )

    def renamings(self) -> str:
        families = [names.split() for names in self.rng.sample(list(FAMILIES), 2)]
        return ", ".join(
            f"{old} -> {self.rng.choice(names)}" for names in families for old in self.rng.sample(names, 2)
        )
