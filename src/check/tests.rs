//! Holds the checks to their definitions on random systems, by going through all short runs.

use super::{Properties, System, Violation, check};
use crate::{Limits, Lts, State, Step};

/// Whether some run of exactly `length` more steps after `run` is `bad`.
fn has_run(lts: &Lts, run: &mut Vec<Step>, length: usize, bad: &dyn Fn(&[Step]) -> bool) -> bool {
    let Some(length) = length.checked_sub(1) else { return bad(run) };
    lts.steps(end(lts, run)).any(|step| {
        run.push(step);
        (has_run(lts, run, length, bad), run.pop()).0
    })
}

fn end(lts: &Lts, run: &[Step]) -> State {
    run.last().map_or(lts.initial(), |step| step.target)
}

/// Asserts on many systems that a run is found just if one is `bad`, and that it is a shortest one if so asked.
fn agrees(properties: &Properties, bad: impl Fn(&Lts, &[Step]) -> bool, is_shortest: bool) {
    const LONGEST: usize = 8;
    let mut violated = 0;
    for seed in 0..300 {
        let lts = Lts::random(seed, 4, &["a", "b", "c"]);
        let bad = |run: &[Step]| bad(&lts, run);
        let shortest = (0..=LONGEST).find(|&length| has_run(&lts, &mut Vec::new(), length, &bad));
        let run = check(&mut System::Whole(lts.clone()), properties, &Limits::default()).unwrap().map(|found| match found {
            Violation::Deadlock(run) | Violation::Forbidden(run) | Violation::Mutex { run, .. } => run,
            Violation::Starvation { stem, cycle, .. } => [stem, cycle].concat(),
        });
        assert_eq!(run.is_some(), shortest.is_some(), "seed {seed}");
        let Some(run) = run else { continue };
        assert!((0..run.len()).all(|at| lts.row(end(&lts, &run[..at])).contains(&run[at])), "seed {seed}");
        assert!(bad(&run) && (!is_shortest || Some(run.len()) == shortest), "seed {seed}");
        violated += 1;
    }
    assert!((20..280).contains(&violated), "{violated} violations");
}

#[test]
fn a_deadlock_has_a_shortest_run() {
    let properties = Properties { deadlock: true, ..Properties::default() };
    agrees(&properties, |lts, run| lts.row(end(lts, run)).is_empty(), true);
}

#[test]
fn a_forbidden_action_has_a_shortest_run() {
    let properties = Properties { forbidden: vec!["c".into()], ..Properties::default() };
    agrees(&properties, |lts, run| run.last().is_some_and(|step| lts.label_text(step.label) == "c"), true);
}

#[test]
fn a_breach_of_mutual_exclusion_has_a_shortest_run() {
    let properties = Properties { sections: vec![("a".into(), "b".into())], ..Properties::default() };
    let enters_twice = |lts: &Lts, run: &[Step]| {
        run.iter().map(|step| lts.label_text(step.label)).collect::<String>().replace('c', "").ends_with("aa")
    };
    agrees(&properties, enters_twice, true);
}

#[test]
fn starvation_has_a_lasso() {
    let properties = Properties { needed: vec!["a".into()], ..Properties::default() };
    let closes_a_cycle = |lts: &Lts, run: &[Step]| {
        let mut starts = (0..run.len()).rev().take_while(|&at| lts.label_text(run[at].label) != "a");
        starts.any(|at| end(lts, &run[..at]) == end(lts, run))
    };
    agrees(&properties, closes_a_cycle, false);
}
