use itertools::{Itertools, iproduct};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::system::lts::{Label, State};
use crate::{Equivalence, Preorder, Spec};

/// A process with one equation for each state of `lts`.
fn process_of(lts: &Lts) -> Process {
    let equation = |state: State| {
        let summands = lts.steps(state).map(|step| match step.label {
            Label::TERMINATE => "eps".to_owned(),
            label => format!("{} . S{}", lts.label_text(label), step.target.index()),
        });
        format!("proc S{} = {};\n", state.index(), summands.chain(["delta".to_owned()]).join(" + "))
    };
    let text = format!("{}init S{};", lts.states().map(equation).join(""), lts.initial().index());
    Spec::parse("test", &text).unwrap().init().unwrap()
}

/// The same system with one of its early steps relabelled or moved, which may change nothing.
fn perturbed(lts: &Lts, rng: &mut ChaCha8Rng) -> Lts {
    let steps = lts.states().flat_map(|from| lts.steps(from).map(move |step| (from, step)));
    let mut steps =
        steps.map(|(from, step)| (from.0, lts.label_text(step.label), step.target.0)).collect_vec();
    let at = rng.random_range(0..=steps.len() / 2);
    if let Some(step) = steps.get_mut(at).filter(|step| step.1 != "Terminate") {
        if rng.random() {
            step.1 = "b";
        } else {
            step.2 = rng.random_range(0..lts.state_count() as u32);
        }
    }
    Lts::from_transitions(lts.state_count(), &steps)
}

#[test]
fn no_limit_leads_to_a_wrong_verdict() {
    let relations = Equivalence::all().map(Relation::from).chain(Preorder::all().map(Relation::from));
    let (ample, mut early, mut undecided) = (Limits::default(), 0, 0);
    let labels = ["a", "a", "b", "tau", "Terminate"];
    let systems =
        (0..).map(|seed| (seed, Lts::random(seed, 40, &labels[..4 + seed as usize % 2]).reachable()));
    let systems = systems.filter(|(_, lts)| lts.state_count() > 15).take(50).collect_vec();
    for (relation, (seed, left)) in iproduct!(relations, systems) {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let right = perturbed(&left.unfolded(seed, 2).reachable(), &mut rng).reachable();
        let truth = compare(left.clone(), right.clone(), relation, &ample).unwrap();
        let least_depth = Pair::new(left.clone(), right.clone()).unwrap().parting_depth(&ample).unwrap();

        let max_states = rng.random_range(1..=right.state_count() * 5 / 4);
        let first = if seed % 3 == 0 { Model::from(left.clone()) } else { process_of(&left).into() };
        let context = format!("{relation:?}, seed {seed}");
        match compare(first, process_of(&right), relation, &ample.clone().with_max_states(max_states))
            .unwrap()
        {
            Verdict::Related => assert!(truth.is_related(), "{context}"),
            Verdict::Different(why) => {
                let formula = why.formula().unwrap();
                assert!(!truth.is_related(), "{context}");
                assert!(
                    formula.holds(&left, &ample).unwrap() && !formula.holds(&right, &ample).unwrap(),
                    "{context}"
                );
                assert!(
                    relation != Equivalence::Strong.into() || least_depth == Some(formula.depth()),
                    "{context}"
                );
                early += usize::from(max_states < right.state_count());
            }
            Verdict::Undecided(cut) => {
                assert!(
                    cut.depth().zip(least_depth).is_none_or(|(alike, parted)| alike < parted),
                    "{context}"
                );
                assert!(relation != Equivalence::Strong.into() || cut.depth().is_some(), "{context}");
                undecided += 1;
            }
        }
    }
    assert!(early > 100 && undecided > 100, "{early} early, {undecided} undecided");
}

#[test]
fn a_stop_from_outside_is_undecided() {
    let process = Spec::parse("test", "proc X = a . X . b + c; init X;").unwrap().init().unwrap();
    let limits = Limits::default();
    limits.stop(Limit::new("reached the time limit"));
    let Verdict::Undecided(cut) = compare(process.clone(), process, Equivalence::Strong, &limits).unwrap()
    else {
        panic!("two infinite systems were found related or different")
    };
    assert!(cut.to_string().contains("time limit"));
}
