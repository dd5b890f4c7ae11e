//! Holds the machine to the evaluator on seeded random expressions.

use rand::prelude::*;
use rand_chacha::ChaCha8Rng;

use super::{Evaluator, Machine, Value};
use crate::language::spec::template::Template;
use crate::{Limits, Spec};

const ACP: &str = "
    sort M = struct none | one(key: Int)?is_one | two(key: Int, rest: M);
    func total(l: List(Int)): Int = if(l == [], 0, head(l) + total(tail(l)));
         depth(m: M): Int = if(m == none || is_one(m), 0, 1 + depth(rest(m)));";
const MCRL2: &str = "
    sort M = struct none | one(key: Int)?is_one | two(key: Int, rest: M);
    map  total: List(Int) -> Int; depth: M -> Int;
    var  i: Int; l: List(Int); m: M;
    eqn  total([]) = 0; total(i |> l) = i + total(l); depth(none) = 0; depth(one(i)) = 0;
         i < 0 -> depth(two(i, m)) = depth(m); i >= 0 -> depth(two(i, m)) = 1 + depth(m);";

/// For each sort a letter, its forms without operands, and those with: `$I` is an operand.
#[rustfmt::skip]
const FORMS: [(char, &[&str], &[&str]); 6] = [
    ('B', &["true", "false"], &[
        "!$B", "$B && $B", "$B || $B", "$B => $B", "$I < $I", "$I == $I", "$L == $L", "$M != $M", "$I in $L",
        "$I in $S", "$S <= $S", "$S == $S", "is_one($M)", "exists b: Bool . b == $B && $B",
    ]),
    ('I', &["-1", "-7", "x", "y"], &[
        "$I + $I", "$I - $I", "$I * $I", "$I div 2", "-($I mod 3)", "min($I, $I)", "if($B, $I, $I)", "0 - #$L",
        "head($L)", "$L . 1", "total($L)", "depth($M)", "key($M)", "$F($I)", "$I * 1000000007", "0 - #$S",
    ]),
    ('L', &["[x]", "[-1, y]"], &["$I |> $L", "$L <| $I", "$L ++ $L", "tail($L)", "rtail($L)", "if($B, $L, $L)"]),
    ('M', &["none", "one(x)"], &["one($I)", "two($I, $M)", "rest($M)"]),
    ('S', &["{x}", "{y, -1}"], &["{$I, $I}", "$S + $S", "$S * $S", "$S - $S"]),
    ('F', &["lambda n: Int . n - x"], &["$F[$I -> $I]", "lambda n: Int . if(n < $I, n, y)"]),
];

fn expression(sort: char, depth: usize, rng: &mut ChaCha8Rng) -> String {
    let (_, leaves, forms) = FORMS.iter().find(|entry| entry.0 == sort).unwrap();
    let mut pieces = if depth == 0 { leaves } else { forms }.choose(rng).unwrap().split('$');
    let first = pieces.next().unwrap().to_owned();
    let text = pieces.fold(first, |text, piece| {
        let below = rng.random_range(depth.saturating_sub(2)..depth);
        text + &expression(piece.chars().next().unwrap(), below, rng) + &piece[1..]
    });
    format!("({text})")
}

fn agree(origin: &str, declarations: &str) {
    let (mut rng, mut defined) = (ChaCha8Rng::seed_from_u64(0), 0);
    for (sort, name) in [('B', "Bool"), ('I', "Int"), ('L', "List(Int)"), ('M', "M")].repeat(150) {
        let text = expression(sort, 4, &mut rng);
        let whole = format!("{declarations} act a: {name}; proc P(x, y: Int) = a({text});");
        let spec = Spec::parse(origin, &whole).unwrap_or_else(|error| panic!("{error}"));
        let expr = &Template::atoms(&spec.bodies()[0])[0].1[0];
        let mut machine = Machine::new(spec.data(), &Limits::default());
        let code = machine.compile(expr, 2);
        for variables in [[0, 1], [-1, -1], [5, -7]].map(|pair| pair.map(Value::from)) {
            let slow = Evaluator::new(spec.data(), variables.to_vec()).evaluate(expr).ok();
            let data = variables.each_ref().map(|value| machine.intern(value));
            let fast = machine.eval(code, &data).ok().map(|datum| machine.value(datum));
            // Two stuck terms may be written differently.
            let plain = |value: Option<Value>| value.filter(|value| spec.data().is_plain(value));
            defined += usize::from(plain(slow.clone()).is_some());
            assert_eq!(plain(fast), plain(slow), "{text} for {variables:?}");
        }
    }
    assert!(defined > 900, "only {defined} had a value");
}

#[test]
fn the_machine_agrees_with_the_evaluator_on_acp() {
    agree("test.acp", ACP);
}

#[test]
fn the_machine_agrees_with_the_evaluator_on_mcrl2() {
    agree("test.mcrl2", MCRL2);
}
