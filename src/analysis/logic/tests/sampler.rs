//! Random formulas, with their meaning by the definition: fixed points by iteration, and quantifiers value by value.

use std::collections::HashMap;
use std::rc::Rc;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{Lts, Step};

pub(super) const LABELS: [&str; 7] = ["tau", "c", "a(0)", "a(1)", "b(1)", "b(2)", "a(0)|b(2)"];
/// No formula here tells the numbers from this one on apart.
const BEYOND: usize = 3;

/// A set of states, one bit each.
type States = u32;

/// What a formula is evaluated on. A fixed point has a set for each value of its parameter.
#[derive(Clone)]
struct World<'a> {
    lts: &'a Lts,
    numbers: HashMap<String, usize>,
    fixpoints: HashMap<String, [States; 2]>,
}

/// The text of a formula, and what it means.
type Sample<Given, Meaning> = (String, Rc<dyn Fn(&World, Given) -> Meaning>);
type StateSample = Sample<(), States>;

impl World<'_> {
    fn all(&self) -> States {
        (1 << self.lts.state_count()) - 1
    }

    fn with(&self, name: &str, number: usize) -> Self {
        let mut world = self.clone();
        world.numbers.insert(name.to_owned(), number);
        world
    }

    /// The states with a step into `goal` whose label `fits`.
    fn before(&self, goal: States, fits: impl Fn(&'static str) -> bool) -> States {
        let fitting: Vec<_> = LABELS.into_iter().filter(|label| fits(label)).collect();
        let leads =
            |step: Step| goal >> step.target.0 & 1 == 1 && fitting.contains(&self.lts.label_text(step.label));
        self.lts.states().filter(|&state| self.lts.steps(state).any(leads)).map(|state| 1 << state.0).sum()
    }
}

fn limit<T: PartialEq + Copy>(mut value: T, next: impl Fn(T) -> T) -> T {
    loop {
        match next(value) {
            same if same == value => return value,
            other => value = other,
        }
    }
}

struct Sampler {
    rng: ChaCha8Rng,
    /// The numbers in scope, and whether a condition may read them.
    numbers: Vec<(String, bool)>,
    /// The fixed points in scope: whether they are under a negation, and have a parameter.
    fixpoints: Vec<(String, bool, bool)>,
    is_negated: bool,
}

impl Sampler {
    fn number(&mut self, is_compared: bool) -> Sample<(), usize> {
        let names: Vec<_> =
            self.numbers.iter().filter(|it| it.1 || !is_compared).map(|it| it.0.clone()).collect();
        if names.is_empty() || self.rng.random_ratio(1, 5) {
            let number = self.rng.random_range(0..BEYOND);
            return (number.to_string(), Rc::new(move |_, ()| number));
        }
        let name = names[self.rng.random_range(0..names.len())].clone();
        (name.clone(), Rc::new(move |world, ()| world.numbers[&name]))
    }

    fn condition(&mut self) -> Sample<(), bool> {
        let ((x, left), (y, right)) = (self.number(true), self.number(true));
        (format!("val({x} <= {y})"), Rc::new(move |world, ()| left(world, ()) <= right(world, ())))
    }

    /// `forall` or `exists` around `body`, bounded by a condition or only by the labels.
    fn quantifier<G: Copy + 'static, M: 'static>(
        &mut self,
        body: impl FnOnce(&mut Self) -> Sample<G, M>,
        join: fn(bool, M, M) -> M,
    ) -> Sample<G, M> {
        let (name, is_bounded, is_all) =
            (format!("n{}", self.numbers.len()), self.rng.random_ratio(1, 3), self.rng.random());
        self.numbers.push((name.clone(), is_bounded));
        let (text, meaning) = body(self);
        self.numbers.pop();
        let (word, link) = if is_all { ("forall", "=>") } else { ("exists", "&&") };
        let bound = if is_bounded { format!("val({name} < {BEYOND}) {link}") } else { String::new() };
        let text = format!("({word} {name}: Nat . {bound} {text})");
        let meaning = move |world: &World, given| {
            let values =
                (0..BEYOND + usize::from(!is_bounded)).map(|it| meaning(&world.with(&name, it), given));
            values.reduce(|x, y| join(is_all, x, y)).unwrap()
        };
        (text, Rc::new(meaning))
    }

    fn step(&mut self, size: u32) -> Sample<&'static str, bool> {
        let ((x, first), (y, second)) = (self.number(false), self.number(false));
        match self.rng.random_range(if size == 0 { 0..8 } else { 8..13 }) {
            0 | 1 => ("true".into(), Rc::new(|_, _| true)),
            2 => ("tau".into(), Rc::new(|_, label| label == "tau")),
            3 => ("c".into(), Rc::new(|_, label| label == "c")),
            4 | 5 => (format!("a({x})"), Rc::new(move |it, label| label == format!("a({})", first(it, ())))),
            6 => (
                format!("b({x} + 1)"),
                Rc::new(move |it, label| label == format!("b({})", first(it, ()) + 1)),
            ),
            7 => {
                let spelt = move |it: &World| format!("a({})|b({})", first(it, ()), second(it, ()));
                (format!("b({y})|a({x})"), Rc::new(move |it, label| label == spelt(it)))
            }
            8 => self
                .quantifier(|this| this.step(size - 1), |is_all, x, y| if is_all { x && y } else { x || y }),
            kind => {
                let ((a, f), (b, g), (c, h)) = (self.step(size - 1), self.step(size / 2), self.condition());
                match kind {
                    9 | 10 => (format!("!{a}"), Rc::new(move |it, label| !f(it, label))),
                    11 => (format!("({a} || {b})"), Rc::new(move |it, label| f(it, label) || g(it, label))),
                    _ => (format!("({c} && {a})"), Rc::new(move |it, label| h(it, ()) && f(it, label))),
                }
            }
        }
    }

    /// It means the states from which such a run leads into the given ones.
    fn regular(&mut self, size: u32) -> Sample<States, States> {
        if size == 0 {
            let size = self.rng.random_range(0..5) / 2;
            let (text, fits) = self.step(size);
            return (text, Rc::new(move |it, goal| it.before(goal, |label| fits(it, label))));
        }
        let ((r, f), (s, g)) = (self.regular(size - 1), self.regular(0));
        match self.rng.random_range(0..5) {
            0 => (format!("({r} . {s})"), Rc::new(move |it, goal| f(it, g(it, goal)))),
            1 => (format!("({r} + {s})"), Rc::new(move |it, goal| f(it, goal) | g(it, goal))),
            2 => (format!("({r}+)"), Rc::new(move |it, goal| limit(0, |x| f(it, goal | x)))),
            _ => (format!("({r}*)"), Rc::new(move |it, goal| limit(0, |x| goal | f(it, x)))),
        }
    }

    fn leaf(&mut self) -> StateSample {
        let usable: Vec<_> = self.fixpoints.iter().filter(|it| it.1 == self.is_negated).cloned().collect();
        if usable.is_empty() || self.rng.random_ratio(1, 4) {
            let (text, holds) = self.condition();
            return (text, Rc::new(move |it, ()| if holds(it, ()) { it.all() } else { 0 }));
        }
        let (name, _, has_parameter) = usable[self.rng.random_range(0..usable.len())].clone();
        let (x, number) = self.number(true);
        let text = if has_parameter { format!("{name}(({x} + 1) mod 2)") } else { name.clone() };
        (text, Rc::new(move |it, ()| it.fixpoints[&name][(number(it, ()) + 1) % 2]))
    }

    fn fixpoint(&mut self, size: u32) -> StateSample {
        let (name, parameter) = (format!("X{}", self.fixpoints.len()), format!("n{}", self.numbers.len()));
        let (is_least, has_parameter) = (self.rng.random(), self.rng.random_ratio(1, 4));
        self.fixpoints.push((name.clone(), self.is_negated, has_parameter));
        self.numbers.extend(has_parameter.then(|| (parameter.clone(), true)));
        let (body, meaning) = self.formula(size);
        self.numbers.truncate(self.numbers.len() - usize::from(has_parameter));
        self.fixpoints.pop();
        let heading = if has_parameter { format!("{name}({parameter}: Nat = 0)") } else { name.clone() };
        let round = move |world: &World, sets| {
            let mut world = world.clone();
            world.fixpoints.insert(name.clone(), sets);
            let first = meaning(&world.with(&parameter, 0), ());
            [first, if has_parameter { meaning(&world.with(&parameter, 1), ()) } else { first }]
        };
        let text = format!("({} {heading} . {body})", if is_least { "mu" } else { "nu" });
        (
            text,
            Rc::new(move |it, ()| limit([if is_least { 0 } else { it.all() }; 2], |sets| round(it, sets))[0]),
        )
    }

    fn formula(&mut self, size: u32) -> StateSample {
        let Some(size) = size.checked_sub(1) else { return self.leaf() };
        match self.rng.random_range(0..13) {
            0 => {
                self.is_negated ^= true;
                let (text, f) = self.formula(size);
                self.is_negated ^= true;
                (format!("!{text}"), Rc::new(move |it, ()| it.all() ^ f(it, ())))
            }
            1 | 2 => {
                self.quantifier(|this| this.formula(size), |is_all, x, y| if is_all { x & y } else { x | y })
            }
            3..6 => self.fixpoint(size),
            6..9 => {
                let ((a, f), (b, g)) = (self.formula(size), self.formula(size.min(2)));
                match self.rng.random() {
                    true => (format!("({a} && {b})"), Rc::new(move |it, ()| f(it, ()) & g(it, ()))),
                    false => (format!("({a} || {b})"), Rc::new(move |it, ()| f(it, ()) | g(it, ()))),
                }
            }
            kind => {
                let length = self.rng.random_range(0..5) / 2;
                let ((r, before), (text, f)) = (self.regular(length), self.formula(size));
                match kind % 2 {
                    0 => (format!("<{r}>{text}"), Rc::new(move |it, ()| before(it, f(it, ())))),
                    _ => (
                        format!("[{r}]{text}"),
                        Rc::new(move |it, ()| it.all() ^ before(it, it.all() ^ f(it, ()))),
                    ),
                }
            }
        }
    }
}

/// The text of a formula, and whether it is true of a system.
pub(super) fn sample(seed: u64) -> (String, impl Fn(&Lts) -> bool) {
    let rng = ChaCha8Rng::seed_from_u64(seed);
    let mut sampler = Sampler { rng, numbers: Vec::new(), fixpoints: Vec::new(), is_negated: false };
    let (text, meaning) = sampler.formula(2 + seed as u32 % 5);
    (text, move |lts: &Lts| {
        let states = meaning(&World { lts, numbers: HashMap::new(), fixpoints: HashMap::new() }, ());
        states >> lts.initial().0 & 1 == 1
    })
}
