//! Holds the checks to their definitions on random systems, by going through all short runs.

use super::{Properties, System, search};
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

fn found(lts: &Lts, properties: &Properties) -> Option<Vec<Step>> {
    let (_, lasso) = search(&mut System::Whole(lts.clone()), properties, &Limits::default()).unwrap()?;
    Some(lasso.stem.into_iter().chain(lasso.cycle).map(Step::from).collect())
}

/// Whether `run` ends with a cycle of labels that `allows` allows.
fn closes_a_cycle(lts: &Lts, run: &[Step], allows: impl Fn(&str) -> bool) -> bool {
    let mut starts = (0..run.len()).rev().take_while(|&at| allows(lts.label_text(run[at].label)));
    starts.any(|at| end(lts, &run[..at]) == end(lts, run))
}

/// Asserts on many systems that a run is found just if one is `bad`, and that it is a shortest one if so asked.
fn agrees(properties: &Properties, bad: impl Fn(&Lts, &[Step]) -> bool, is_shortest: bool) {
    const LONGEST: usize = 8;
    let mut violated = 0;
    for seed in 0..300 {
        let lts = Lts::random(seed, 4, &["a", "b", "tau"]);
        let bad = |run: &[Step]| bad(&lts, run);
        let shortest = (0..=LONGEST).find(|&length| has_run(&lts, &mut Vec::new(), length, &bad));
        let run = found(&lts, properties);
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
    let properties = Properties::default().no_deadlock();
    agrees(&properties, |lts, run| lts.row(end(lts, run)).is_empty(), true);
}

#[test]
fn a_breach_of_mutual_exclusion_has_a_shortest_run() {
    let properties = Properties::default().mutex("a", "b");
    let enters_twice = |lts: &Lts, run: &[Step]| {
        run.iter()
            .map(|step| lts.label_text(step.label))
            .collect::<String>()
            .replace("tau", "")
            .ends_with("aa")
    };
    agrees(&properties, enters_twice, true);
}

#[test]
fn a_forbidden_action_has_a_shortest_run() {
    let ends_in_b =
        |lts: &Lts, run: &[Step]| run.last().is_some_and(|step| lts.label_text(step.label) == "b");
    agrees(&Properties::default().never("b"), ends_in_b, true);
}

#[test]
fn starvation_and_livelock_have_a_lasso() {
    agrees(
        &Properties::default().no_starvation("a"),
        |lts, run| closes_a_cycle(lts, run, |label| label != "a"),
        false,
    );
    agrees(
        &Properties::default().no_livelock(),
        |lts, run| closes_a_cycle(lts, run, |label| label == "tau"),
        false,
    );
}

#[test]
fn an_unanswered_request_has_a_run_that_ends_or_a_lasso() {
    let goes_unanswered = |lts: &Lts, run: &[Step]| {
        let mut since_grant =
            run.iter().map(|step| lts.label_text(step.label)).rev().take_while(|&label| label != "b");
        since_grant.any(|label| label == "a")
            && (lts.row(end(lts, run)).is_empty() || closes_a_cycle(lts, run, |label| label != "b"))
    };
    agrees(&Properties::default().response("a", "b"), goes_unanswered, false);
}

#[test]
fn bare_names_stand_for_each_pair_of_equal_arguments() {
    let mut violated = 0;
    for seed in 0..300 {
        let lts = Lts::random(seed, 5, &["r(1)", "r(2)", "g(1)", "g(2)", "g(1)|g(2)", "g(1)|r(2)"]);
        let is_violated =
            |request, grant| found(&lts, &Properties::default().response(request, grant)).is_some();
        assert_eq!(
            is_violated("r", "g"),
            is_violated("r(1)", "g(1)") || is_violated("r(2)", "g(2)"),
            "seed {seed}"
        );
        violated += usize::from(is_violated("r", "g"));
    }
    assert!((20..280).contains(&violated), "{violated} violations");
}
