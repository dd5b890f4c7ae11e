//! Holds the game to the definition of the logic.

mod sampler;

use itertools::Itertools;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use self::sampler::{LABELS, sample};
use super::{Judgement, Requirement};
use crate::analysis::check::Run;
use crate::{Limits, Lts, Spec, State, Step};

fn judge(text: &str, lts: &Lts) -> Judgement {
    let judged = text
        .parse::<Requirement>()
        .map_err(Into::into)
        .and_then(|it| it.check(lts.clone(), &Limits::default()));
    judged.unwrap_or_else(|error| panic!("{text}: {error}"))
}

/// The system that has only the run of `judgement`, which must be one of `lts`.
fn run_alone(judgement: &Judgement, lts: &Lts) -> Lts {
    let (stem, Run { labels, states, .. }) = (judgement.trace().len(), &judgement.reason.run);
    for (label, (&source, &target)) in labels.iter().zip(states.iter().tuple_windows()) {
        assert!(lts.steps(source).any(|step| step.target == target && lts.label_text(step.label) == label));
    }
    assert_eq!(states.get(stem), states.last());
    let next = |at: usize| if at + 1 == labels.len() { stem } else { at + 1 };
    Lts::new(0, labels.iter().enumerate().map(|(at, label)| (at, label, next(at)))).unwrap()
}

/// `lts` as a model, whose states are found as the game asks for them.
fn equations(lts: &Lts) -> String {
    let equation = |state: State| {
        let summand = |step: Step| format!("{} . S{} + ", lts.label_text(step.label), step.target.0);
        format!("S{} = {} delta;", state.0, lts.steps(state).map(summand).join(""))
    };
    format!("act a, b: Nat; c; proc {} init S{};", lts.states().map(equation).join(" "), lts.initial().0)
}

#[test]
fn verdicts_and_evidence_follow_the_definition() {
    let (rounds, mut held) = (std::env::var("BISIM_SEEDS").map_or(3000, |it| it.parse().unwrap()), 0);
    for seed in 0..rounds {
        let (lts, (text, truth)) = (Lts::random(seed, 7, &LABELS), sample(seed));
        let judgement = judge(&text, &lts);
        assert_eq!(judgement.holds(), truth(&lts), "seed {seed}: {text}");
        assert_eq!(judgement.holds(), truth(judgement.evidence()), "the evidence of seed {seed}: {text}");
        if seed % 8 == 0 {
            let process = Spec::parse("random.mcrl2", &equations(&lts)).unwrap().init().unwrap();
            let explored = text.parse::<Requirement>().unwrap().check(process, &Limits::default()).unwrap();
            assert_eq!(explored.holds(), judgement.holds(), "the process of seed {seed}: {text}");
        }
        // This checks that the run is one of the system.
        run_alone(&judgement, &lts);
        held += u64::from(judgement.holds());
    }
    assert!(held > rounds / 3 && held < rounds * 3 / 4, "{held} hold");
}

#[test]
fn a_lasso_alone_violates_a_formula_about_all_runs() {
    for text in [
        "[true* . c] mu X . [!tau]X",
        "nu X . mu Y . [c]X && [!c]Y",
        "mu X . nu Y . [c]X && [!c]Y",
        "forall n: Nat . [true* . a(n)] mu X . [!b(n + 1)]X",
    ] {
        let mut lassos = 0;
        for lts in (0..100).map(|seed| Lts::random(seed, 7, &LABELS)) {
            let judgement = judge(text, &lts);
            assert_eq!(judgement.holds(), judgement.cycle().is_empty(), "{text}");
            assert_eq!(judgement.holds(), judge(text, &run_alone(&judgement, &lts)).holds(), "{text}");
            lassos += usize::from(!judgement.holds());
        }
        assert!((5..95).contains(&lassos), "{lassos} lassos for {text}");
    }
}

#[test]
fn our_modalities_mean_what_they_do_in_a_plain_formula() {
    for seed in 0..500 {
        let lts = Lts::random(seed, 9, &crate::system::formula::tests::LABELS);
        let (text, values) = crate::system::formula::tests::sample(
            &mut ChaCha8Rng::seed_from_u64(seed),
            &lts,
            seed as u32 % 6,
        );
        // With a fixed point around it, only the game can read it.
        assert_eq!(
            judge(&format!("nu X . {text}"), &lts).holds(),
            values[lts.initial().index()],
            "seed {seed}: {text}"
        );
    }
}

#[test]
fn a_trace_is_as_short_as_that_of_the_ready_made_check() {
    for seed in 0..500 {
        let lts = Lts::random(seed, 12, &["a", "b", "tau", "d", "c"]);
        let lengths = [crate::Properties::default().no_deadlock(), crate::Properties::default().never("c")]
            .map(|it| crate::check(lts.clone(), &it, &Limits::default()).unwrap().map(|it| it.trace().len()));
        let judgement = judge("[true*](<true>true && [c]false)", &lts);
        assert_eq!(
            (!judgement.holds()).then(|| judgement.trace().len()),
            lengths.into_iter().flatten().min(),
            "seed {seed}"
        );
    }
}

#[test]
fn an_infinite_process_is_decided_by_a_finite_part() {
    let spec =
        Spec::parse("counter", "proc C(n: Nat) = up(n) . C(n + 1) + n == 40 -> idle . C(n); init C(0);")
            .unwrap();
    let judge = |text: &str| {
        text.parse::<Requirement>()
            .unwrap()
            .check(spec.init().unwrap(), &Limits::default().with_max_states(5000))
    };
    assert_eq!(judge("forall n: Nat . [true* . up(n)]val(n < 30)").unwrap().trace().len(), 31);
    assert_eq!(judge("[true*]mu X . [idle]X").unwrap().cycle(), ["idle"]);
    assert!(
        judge("exists n: Nat . <true*>(<up(n)>true && <idle . up(n)>true) && [up(n)]false").unwrap().holds()
    );
    assert!(matches!(judge("[true*]<true>true"), Err(crate::Error::Limit(_))));
}

#[test]
fn only_the_states_that_a_formula_follows_are_explored() {
    let text = "proc C(n, noise: Nat) = n < 60 -> up . C(n + 1, noise) + n == 60 -> stop
                                      + sum k: 1..3 . fail . C(n, 3 * noise + k);
                init C(0, 0);";
    let (spec, limits) = (Spec::parse("noisy", text).unwrap(), Limits::default().with_max_states(1000));
    let judge =
        |text: &str| text.parse::<Requirement>().unwrap().check(spec.init().unwrap(), &limits).unwrap();
    assert!(judge("[up*]<up* . stop>terminates").holds());
    assert_eq!(judge("[!fail*]<true>true").trace().len(), 62);
}
