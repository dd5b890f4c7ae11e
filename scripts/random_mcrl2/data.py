"""Random data expressions of a given sort, over one fixed set of declarations."""

import random
import re
from dataclasses import dataclass

DECLARATIONS = """\
sort D = struct d1 | d2 | d3;
     M = struct none?is_none | one(key: D)?is_one | two(key: D, flag: Bool) | num(size: Nat);
     T = struct leaf | node(left: T, item: Nat, right: T);
     Row = List(Nat);
     Table = D -> Nat;
map  N: Pos;
     next: D -> D;
     next: Nat -> Nat;
     kind: Pos -> D;
     kind: Int -> D;
     total: Row -> Nat;
     total: T -> Nat;
     insert: Nat # T -> T;
     twice: (Nat -> Nat) # Nat -> Nat;
     plus: Nat -> Nat -> Nat;
     zero: Table;
     upto: Nat -> Row;
     small: Nat -> Bool;
var  n, k: Nat; p: Pos; i: Int; l: Row; s, t: T; f: Nat -> Nat; d: D;
eqn  N = 2;
     next(d1) = d2; next(d2) = d3; next(d3) = d1;
     next(n) = (n + 1) mod 3;
     kind(p) = d1; kind(i) = if(i < 0, d2, d3);
     total([]) = 0; total(n |> l) = n + total(l);
     total(leaf) = 0; total(node(s, n, t)) = total(s) + n + total(t);
     insert(n, leaf) = node(leaf, n, leaf);
     n < k -> insert(n, node(s, k, t)) = node(insert(n, s), k, t);
     n >= k -> insert(n, node(s, k, t)) = node(s, k, insert(n, t));
     twice(f, n) = f(f(n));
     plus(n)(k) = n + k;
     zero(d) = 0;
     upto(n) = if(n == 0, [], upto(Int2Nat(n - 1)) <| n);
     small(n) = n <= N;
"""

SORTS = {
    "Row": "List(Nat)",
    "Ds": "List(D)",
    "FSetD": "FSet(D)",
    "SetD": "Set(D)",
    "FSetN": "FSet(Nat)",
    "SetN": "Set(Nat)",
    "FBagD": "FBag(D)",
    "BagD": "Bag(D)",
    "Fun": "Nat -> Nat",
}

# `$S` is an operand of the sort S, and `@S` stands where it needs no brackets. `?S` binds a variable,
# which `?` repeats. The forms before the first `;;` have no operands, and end the recursion.
FORMS = {
    "Bool": """true ; false ;; !$Bool ; $Bool && $Bool ; $Bool || $Bool ; $Bool => $Bool ; $Bool == $Bool ;
        $Bool < $Bool ; $Nat < $Nat ; $Int <= $Nat ; $Real > $Int ; $Nat == $Pos ; $Int != $Int ; $D == $D ;
        $D < $D ; $M == $M ; $M <= $M ; $T == $T ; $Row == $Row ; $Row < $Row ; $Ds != $Ds ; $D in $Ds ;
        $Nat in $Row ; $D in $SetD ; $D in $FSetD ; $Nat in $SetN ; $Nat in $FSetN ; $D in $BagD ;
        $FSetD == $FSetD ; $FSetD <= $FSetD ; $FSetN < $FSetN ; $SetD == $SetD ; $SetD <= $SetD ;
        $FBagD == $FBagD ; $FBagD <= $FBagD ; $Table == $Table ; is_none(@M) ; is_one(@M) ; small(@Nat) ;
        forall ?D . @Bool ; exists ?Bool . @Bool ; exists ?Nat . ? < 3 && (@Bool) ;
        forall ?Pos . ? <= N => (@Bool)""",
    "Pos": """1 ; 2 ; 3 ; N ;; $Pos + $Nat ; $Nat + $Pos ; $Pos * $Pos ; succ(@Nat) ; max(@Pos, @Int) ;
        min(@Pos, @Pos) ; exp(@Pos, (@Nat) mod 3) ; Nat2Pos(max(@Nat, 1)) ; Int2Pos(abs(@Int) + 1)""",
    "Nat": """0 ; 1 ; 2 ; 5 ;; $Nat + $Nat ; $Nat * $Nat ; $Nat div $Pos ; $Int mod $Pos ; $Nat div $Pos * $Pos ;
        pred(@Pos) ; abs(@Int) ; max(@Int, 0) ; min(@Nat, @Pos) ; sqrt(Pos2Nat(@Pos)) ; Int2Nat(max(@Int, 0)) ;
        #$Row ; #$FSetD ; #$FBagD ; count(@D, @FBagD) ; count(@D, @BagD) ; head($Nat |> $Row) ;
        rhead($Row <| $Nat) ; ($Row <| $Nat) . 0 ; total(@Row) ; total(@T) ; next(@Nat) ; $Table(@D) ;
        $Fun(@Nat) ; twice(@Fun, @Nat) ; plus(@Nat)(@Nat) ; size(num(@Nat)) ;
        exp(2, 64 + (@Nat) mod 3) div exp(2, 62)""",
    "Int": """-1 ; -2 ; 0 ; 3 ;; -$Int ; $Nat - $Nat ; $Int - $Int ; $Int + $Int ; $Int * $Int ; $Int div $Pos ;
        pred(@Nat) ; succ(@Int) ; min(@Int, @Nat) ; floor(@Real) ; ceil(@Real) ; round(@Real) ;
        exp(@Int, (@Nat) mod 3)""",
    "Real": """(1/2) ; (-3/4) ; 2 ;; $Real + $Real ; $Real - $Int ; $Real * $Real ; $Int / $Pos ; $Real / $Pos ;
        -$Real ; abs(@Real) ; max(@Real, @Real) ; min(@Real, @Int)""",
    "D": """d1 ; d2 ; d3 ;; next(@D) ; kind(@Pos) ; kind(@Int) ; key(one(@D)) ; key(two(@D, @Bool)) ;
        head($D |> $Ds)""",
    "M": "none ; one(d2) ;; one(@D) ; two(@D, @Bool) ; num(@Nat)",
    "T": "leaf ;; node(@T, @Nat, @T) ; insert(@Nat, @T) ; left(node(@T, @Nat, @T))",
    "Row": """[0] ; [1, 0, 2] ; upto(0) ;; [@Nat, @Nat] ; $Nat |> $Row ; $Nat |> [] ; $Row <| $Nat ; $Row ++ $Row ;
        tail($Nat |> $Row) ; rtail($Row <| $Nat) ; upto((@Nat) mod 4)""",
    "Ds": "[d1] ; [d3, d2] ;; [@D] ; $D |> $Ds ; [] <| $D ; $Ds ++ $Ds",
    "FSetD": """{d1} ; {d3, d2} ;; {@D, @D} ; $FSetD + $FSetD ; $FSetD * $FSetD ; $FSetD - $FSetD ;
        $FSetD + {} ; $FSetD - $SetD""",
    "SetD": """!{d1} ;; {?D | @Bool} ; !$SetD ; $SetD + $SetD ; $SetD * $SetD ; $SetD - $SetD ; $SetD + $FSetD ;
        Bag2Set(@BagD)""",
    "FSetN": "{0} ; {2, 0, 1} ;; {@Nat, 0} ; $FSetN + $FSetN ; $FSetN * $FSetN ; $FSetN - $FSetN",
    "SetN": "!{0} ;; {?Nat | @Bool} ; !$SetN ; $SetN + $SetN ; $SetN * $SetN ; $SetN + $FSetN",
    "FBagD": """{d1: 2} ; {d2: 1, d3: 3} ;; {@D: @Nat, @D: 1} ; $FBagD + $FBagD ; $FBagD - $FBagD ;
        $FBagD * $FBagD""",
    "BagD": "Set2Bag(!{d1}) ;; {?D | @Nat} ; $BagD + $BagD ; $BagD - $BagD ; $BagD * $BagD ; Set2Bag(@SetD)",
    "Table": "zero ;; $Table[@D -> @Nat] ; lambda ?D . (@Nat) mod 9",
    "Fun": "plus(1) ;; lambda ?Nat . (@Nat) mod 7 ; $Fun[@Nat -> @Nat] ; plus(@Nat)",
}
NARROWER = {"Nat": "Pos", "Int": "Nat", "Real": "Int"}
# Weakest first. The prefix operators come after these, and then whatever needs no brackets.
LEVELS = ["=>", "||", "&&", "== !=", "< <= > >= in", "|>", "<|", "++", "+ -", "/ div mod", "* ."]
TO_THE_RIGHT = {"=>", "||", "&&", "|>"}
BINDER, PREFIX, ATOM = -1, len(LEVELS), len(LEVELS) + 1

Scope = dict[str, str]


@dataclass
class Expression:
    text: str
    level: int = ATOM

    def at_least(self, level: int) -> str:
        return self.text if self.level >= level else f"({self.text})"


def spelt(sort: str) -> str:
    return SORTS.get(sort, sort)


def outermost(form: str) -> tuple[int, str]:
    """The level of a form, and its weakest operator."""
    if form.startswith(("forall", "exists", "lambda")):
        return BINDER, ""
    while (flat := re.sub(r"[(\[{][^()\[\]{}]*[)\]}]", "", form)) != form:
        form = flat
    for level, operators in enumerate(LEVELS):
        for word in form.split():
            if word in operators.split():
                return level, word
    return (PREFIX if form.startswith(("!", "-", "#")) else ATOM), ""


class Data:
    def __init__(self, rng: random.Random) -> None:
        self.rng = rng
        self.variables = 0

    def fresh(self) -> str:
        self.variables += 1
        return f"x{self.variables}"

    def text(self, sort: str, scope: Scope, depth: int = 2) -> str:
        return self.expression(sort, scope, depth).text

    def expression(self, sort: str, scope: Scope, depth: int) -> Expression:
        rng = self.rng
        if sort in NARROWER and rng.random() < 0.15:
            return self.expression(NARROWER[sort], scope, depth)
        leaves, forms = (
            [" ".join(form.split()) for form in part.split(";")] for part in FORMS[sort].split(";;")
        )
        variables = [name for name, its in scope.items() if its == sort]
        if depth <= 0 or rng.random() < 0.15:
            form = rng.choice(variables if variables and rng.random() < 0.75 else leaves)
            return Expression(form, outermost(form)[0])
        if rng.random() < 0.05:
            name, its = self.fresh(), rng.choice(["Bool", "D", "M", "Pos"])
            body = self.expression(sort, scope | {name: its}, depth - 1).at_least(0)
            return Expression(f"({body} whr {name} = {self.text(its, scope, depth - 1)} end)")
        return self.filled(rng.choice([*forms, f"if(@Bool, @{sort}, @{sort})"]), scope, depth)

    def filled(self, form: str, scope: Scope, depth: int) -> Expression:
        level, operator = outermost(form)
        name = self.fresh() if "?" in form else ""

        def hole(match: re.Match[str]) -> str:
            nonlocal scope
            mark, sort = match.groups()
            if mark == "?" and sort:
                scope = scope | {name: sort}
                return f"{name}: {sort}"
            if mark == "?":
                return name
            part = self.expression(sort, scope, depth - 1)
            if mark == "@":
                return part.at_least(0) if form.startswith("{@") else part.text
            # Brackets are left out where the precedences say so, but only in the simple forms.
            is_simple = form.count("$") + form.count("@") <= 2 and not re.search(r"[(\[]", form)
            groups_here = (match.start() > 0) == (operator in TO_THE_RIGHT)
            return part.at_least(level + (not groups_here) if is_simple and self.rng.random() < 0.9 else ATOM)

        return Expression(re.sub(r"([$@?])(\w*)", hole, form), level)
