"""Random formulas with data, on random models over one fixed set of actions.

Operands often go without brackets, so the text may not mean what was drawn. Two readers must agree on it all the same.
"""

import random
from dataclasses import dataclass, field, replace

DECLARATIONS = """\
sort D = struct d1 | d2 | d3;
     F = struct frame(key: D, size: Nat) | nack;
act  a, b; put, get: Nat; r, s: D; send: F; both: D # Bool;
"""
VALUES = {"Nat": ["0", "1", "2"], "D": ["d1", "d2", "d3"], "Bool": ["true", "false"]}
# For each sort, expressions over variables or values of the sorts in braces.
EXPRESSIONS = {
    "Nat": ["({Nat} + 1) mod 3", "min({Nat}, {Nat})", "if({Bool}, {Nat}, 0)"],
    "D": ["if({Bool}, {D}, d2)"],
    "Bool": ["{Nat} < {Nat}", "{D} == {D}", "!{Bool}", "{Nat} in [0, 2]", "{D} != {D} && {Bool}"],
}
ACTIONS = ["a", "b", "tau", "put({Nat})", "get({Nat})", "r({D})", "s({D})", "both({D}, {Bool})"]
ACTIONS += ["send(frame({D}, {Nat}))", "send(nack)", "a | put({Nat})", "s({D}) | r({D})"]


@dataclass(frozen=True)
class Scope:
    """The data variables with their sorts, and the fixed points with the sorts of their parameters."""

    variables: dict[str, str] = field(default_factory=dict)
    fixpoints: dict[str, str | None] = field(default_factory=dict)


class Sampler:
    def __init__(self, seed: int) -> None:
        self.dice = random.Random(seed)
        self.names = 0

    def model(self) -> str:
        states = range(self.dice.randint(2, 6))

        def summand() -> str:
            return f"{self.filled(self.dice.choice(ACTIONS), Scope())} . P{self.dice.choice(states)}"

        def body() -> str:
            return " + ".join(summand() for _ in range(self.dice.choice([0, 2, 3, 3, 4, 5]))) or "a . delta"

        equations = "".join(f"P{state} = {body()};\n" for state in states)
        return f"{DECLARATIONS}proc\n{equations}init P0;\n"

    def fresh(self, prefix: str) -> str:
        self.names += 1
        return f"{prefix}{self.names}"

    def filled(self, template: str, scope: Scope) -> str:
        """`template` with a variable or a value for each sort in braces."""
        for sort, values in VALUES.items():
            variables = [name for name, own in scope.variables.items() if own == sort]
            while f"{{{sort}}}" in template:
                chosen = self.dice.choice(variables if variables and self.dice.random() < 0.8 else values)
                template = template.replace(f"{{{sort}}}", chosen, 1)
        return template

    def data(self, sort: str, scope: Scope) -> str:
        return self.filled(self.dice.choice([f"{{{sort}}}", *EXPRESSIONS[sort]]), scope)

    def operand(self, text: str) -> str:
        return f"({text})" if self.dice.random() < 0.6 else text

    def quantifier(self, scope: Scope) -> tuple[str, Scope]:
        """A binder with its bound, if it gets one, and the scope of its body."""
        name, sort = self.fresh("x"), self.dice.choice(list(VALUES))
        word, link = self.dice.choice([("forall", "=>"), ("exists", "&&")])
        bound = f"val({name} < 3) {link} " if sort == "Nat" and self.dice.random() < 0.7 else ""
        return f"{word} {name}: {sort} . {bound}", replace(scope, variables={**scope.variables, name: sort})

    def step(self, size: int, scope: Scope) -> str:
        if size == 0:
            return self.filled(self.dice.choice(["true", "true", "true", *ACTIONS]), scope)
        binder, inner = self.quantifier(scope)
        match self.dice.choice(["!", "!", "&&", "||", "=>", "val", "binder"]):
            case "!":
                return f"!{self.operand(self.step(size - 1, scope))}"
            case "val":
                return f"val({self.data('Bool', scope)})"
            case "binder":
                return binder + self.operand(self.step(size - 1, inner))
            case connective:
                return f" {connective} ".join(self.operand(self.step(size - 1, scope)) for _ in range(2))

    def regular(self, size: int, scope: Scope) -> str:
        if size == 0:
            return self.step(self.dice.choice([0, 0, 1, 2]), scope)
        first, second = (self.operand(self.regular(size - 1, scope)) for _ in range(2))
        shapes = ["{0} . {1}", "{0} + {1}", "{0}*", "{0}+", "true* . {0}", "{0}* . {1}"]
        return self.dice.choice(shapes).format(first, second)

    def leaf(self, scope: Scope) -> str:
        if scope.fixpoints and self.dice.random() < 0.7:
            name, sort = self.dice.choice(list(scope.fixpoints.items()))
            return f"{name}({self.data(sort, scope)})" if sort else name
        return self.dice.choice(["true", "false", f"val({self.data('Bool', scope)})"])

    def fixpoint(self, size: int, scope: Scope) -> str:
        name, sort = self.fresh("X"), self.dice.choice([None, None, *VALUES])
        heading, variables = name, scope.variables
        if sort:
            parameter = self.fresh("p")
            heading += f"({parameter}: {sort} = {self.data(sort, scope)})"
            variables = {**variables, parameter: sort}
        body = self.formula(size, Scope(variables, {**scope.fixpoints, name: sort}))
        return f"{self.dice.choice(['mu', 'nu'])} {heading} . {self.operand(body)}"

    def formula(self, size: int, scope: Scope) -> str:
        if size == 0:
            return self.leaf(scope)

        def part(inner: Scope = scope) -> str:
            return self.operand(self.formula(size - 1, inner))

        # No variable of a fixed point may stand under a negation.
        negated = replace(scope, fixpoints={})
        match self.dice.choice(["!", "=>", "&&", "||", "binder", "fixpoint", "[]", "<>", "[]", "<>"]):
            case "!":
                return f"!{part(negated)}"
            case "=>":
                return f"{part(negated)} => {part()}"
            case "binder":
                binder, inner = self.quantifier(scope)
                return binder + part(inner)
            case "fixpoint":
                return self.fixpoint(size - 1, scope)
            case "[]" | "<>" as brackets:
                return f"{brackets[0]}{self.regular(self.dice.randint(0, 2), scope)}{brackets[1]}{part()}"
            case connective:
                return f"{part()} {connective} {part()}"
