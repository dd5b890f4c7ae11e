//! Composing is held to the flat result on random networks.

mod networks;

use std::collections::BTreeSet;

use itertools::Itertools;

use self::networks::{Sample, samples};
use super::{Composer, Goal};
use crate::system::label::{Hiding, TERMINATE};
use crate::{
    Composition, Equivalence, Error, Limits, Lts, Preorder, Properties, Relation, Requirement, State,
    Verdict, check, compare, reduce,
};

fn limits(composition: Composition) -> Limits {
    Limits::default().with_max_states(20_000).with_composition(composition)
}

fn relations() -> Vec<Relation> {
    Equivalence::all().map(Relation::from).chain(Preorder::all().map(Relation::from)).collect()
}

/// The states of `lts` that `labels` can lead to from `start`.
fn after(lts: &Lts, start: State, labels: &[String]) -> BTreeSet<State> {
    labels.iter().fold(BTreeSet::from([start]), |states, label| {
        let steps = states.into_iter().flat_map(|state| lts.steps(state));
        steps.filter(|step| lts.label_text(step.label) == label).map(|step| step.target).collect()
    })
}

/// Whether `lts` has this run, and if it `is_stuck`, one that ends without steps.
fn has_run(lts: &Lts, stem: &[String], cycle: &[String], is_stuck: bool) -> bool {
    let is_end = |end: State| after(lts, end, cycle).contains(&end) && (!is_stuck || lts.row(end).is_empty());
    after(lts, lts.initial(), stem).into_iter().any(is_end)
}

#[test]
fn the_composed_system_is_equivalent_to_the_flat_one() {
    let (limits, mut composed, mut smaller, mut all) = (limits(Composition::Always), 0, 0, 0);
    let finest = [
        "strong",
        "dp-branching",
        "branching",
        "rooted-branching",
        "rooted-weak",
        "dp-weak",
        "weak",
        "weak-trace",
    ];
    for (sample, name) in samples(420).zip(finest.into_iter().cycle()) {
        let (equivalence, hiding) =
            (name.parse::<Equivalence>().unwrap(), Hiding::of(["a"].into_iter().take(all % 3)));
        let goal = Goal::of_comparison(equivalence.into(), &hiding);
        all += 1;
        let Some(result) = Composer::new(&sample.process, goal, &limits).work_until(1_000_000) else {
            continue;
        };
        (composed, smaller) =
            (composed + 1, smaller + usize::from(result.lts.state_count() < sample.flat.state_count()));
        let verdict = compare(result.lts, sample.flat.hidden(&hiding), equivalence, &limits).unwrap();
        assert!(verdict.is_related(), "{name}, {hiding:?}: {verdict:?}\n{}", sample.text);
    }
    assert!(
        10 * composed > 9 * all && 4 * smaller > all,
        "of {all}, {composed} composed and {smaller} smaller"
    );
}

#[test]
fn a_fault_is_met_just_where_the_flat_way_meets_it() {
    let (mut faults, modest) = (0, |composition| limits(composition).with_max_states(300));
    for (text, process) in (0..300).map(networks::process).filter(|(text, _)| text.contains("W(0)")) {
        if let Err(Error::Input(flat)) = process.explore(&modest(Composition::Never)) {
            let outcome = reduce(process, Equivalence::Branching, &modest(Composition::Always));
            assert!(
                matches!(outcome, Err(Error::Input(fault)) if fault.to_string() == flat.to_string()),
                "{text}"
            );
            faults += 1;
        }
    }
    assert!(faults > 3, "{faults} faults");
}

#[test]
fn quotients_have_the_flat_size() {
    let offered = Equivalence::all().filter(|it| it.reduction().is_ok()).collect_vec();
    for (Sample { text, process, flat }, &equivalence) in samples(120).zip(offered.iter().cycle()) {
        let size = |lts: Lts| (lts.state_count(), lts.transition_count());
        // A deterministic system may be too large.
        let Ok(expected) = reduce(flat, equivalence, &limits(Composition::Never)).map(size) else { continue };
        let found = size(reduce(process, equivalence, &limits(Composition::Always)).unwrap());
        assert_eq!(found, expected, "{equivalence}\n{text}");
    }
}

#[test]
fn every_relation_has_the_flat_verdict_and_a_true_reason() {
    let (relations, mut related, mut different) = (relations(), 0, 0);
    let pairs = samples(400).enumerate().filter_map(|(seed, left)| Some((left.perturbed(seed)?, left)));
    for (at, (right, left)) in pairs.enumerate() {
        let (relation, way) = (
            relations[at % relations.len()],
            [Composition::Always, Composition::Auto][at / relations.len() % 2],
        );
        let (context, limits) =
            (format!("{relation:?}, {way:?}\n{}\n{}", left.text, right.text), limits(way));
        let Some(truth) = compare(left.flat.clone(), right.flat.clone(), relation, &limits).unwrap().holds()
        else {
            continue;
        };
        let verdict = compare(left.process, right.process, relation, &limits).unwrap();
        assert_eq!(verdict.holds(), Some(truth), "{context}");
        related += usize::from(truth);
        if let Verdict::Different(why) = verdict {
            let values =
                [left.flat, right.flat].map(|flat| why.formula().unwrap().holds(&flat, &limits).unwrap());
            assert_eq!(values, [true, false], "{why:?}\n{context}");
            different += 1;
        }
    }
    assert!(related > 50 && different > 50, "{related} related, {different} different");
}

#[test]
fn checks_have_the_flat_verdict_and_a_real_run() {
    let none = Properties::default;
    let all = [
        none().no_deadlock(),
        none().never("b"),
        none().mutex("a", "b"),
        none().mutex("o", "a").no_starvation("m"),
        none().no_deadlock().never("o(2)"),
        none().no_starvation("a"),
        none().response("a", "b"),
        none().no_livelock(),
    ];
    let (mut held, mut lifted) = (0, 0);
    for (Sample { text, process, flat }, properties) in samples(350).zip(all.iter().cycle()) {
        let [never, always, auto] = [Composition::Never, Composition::Always, Composition::Auto]
            .map(|way| check(process.clone(), properties, &limits(way)).unwrap());
        let context = format!("{properties:?}\n{text}");
        let shown = |violation: &Option<crate::Violation>| {
            violation.as_ref().map(|it| [it.trace(), it.cycle()].concat())
        };
        assert_eq!(shown(&auto), shown(&never), "{context}");
        assert_eq!(always.is_some(), never.is_some(), "{context}");
        held += usize::from(never.is_none());
        let Some(violation) = always else { continue };
        let (stem, cycle) = (violation.trace(), violation.cycle());
        let is_stuck =
            violation.property() == "deadlock" || violation.property() == "response" && cycle.is_empty();
        assert!(has_run(&flat, stem, cycle, is_stuck), "{stem:?} {cycle:?}\n{context}");
        assert!(
            violation.property() != "deadlock" || !stem.iter().any(|label| label == TERMINATE),
            "{context}"
        );
        lifted += usize::from(!violation.is_shortest());
    }
    assert!(held > 50 && lifted > 50, "{held} held, {lifted} lifted");
}

#[test]
fn formulas_have_the_flat_truth_and_a_real_run() {
    let blind = [
        "[true*]<true>true",
        "[true* . a . !b* . a]false",
        "[true*]<true* . a>true",
        "[true*]forall n: Nat . [o(n) . !a* . o(n)]false",
        "<true* . o(2)>true",
        "[true* . a]mu X . ([!b]X && <true>true)",
        "nu X . <!b* . a>X",
        "[[a]]<<b>>true",
        "[true*]<tau* . a>true",
        "nu X . <!a>X",
        "<true*>[true]false",
    ];
    let counting = [
        "<true . true . a>true",
        "[true*](<a>true || <b>true)",
        "[true* . a . b]false",
        "<a* . b>true",
        "<true*>[a]false",
    ];
    let (all, mut lifted) = ([&blind[..], &counting].concat(), 0);
    for (Sample { text, process, flat }, formula) in samples(320).zip(all.iter().cycle()) {
        let requirement: Requirement = formula.parse().unwrap();
        let [never, always] = [Composition::Never, Composition::Always]
            .map(|way| requirement.check(process.clone(), &limits(way)).unwrap());
        assert_eq!(always.holds(), never.holds(), "{formula}\n{text}");
        assert!(has_run(&flat, always.trace(), always.cycle(), false), "{formula}\n{text}");
        assert!(always.is_shortest() || blind.contains(formula), "{formula}");
        lifted += usize::from(!always.is_shortest());
    }
    assert!(lifted > 30, "{lifted} lifted");
}
