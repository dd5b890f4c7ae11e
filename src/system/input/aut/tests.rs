use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::base::error::{Diagnostic, Error};
use crate::system::lts::aut::LineWriter;
use crate::system::lts::{Label, Labels, Lts, State, Step};

fn written(lts: &Lts) -> String {
    let mut text = Vec::new();
    lts.write_aut(&mut text).unwrap();
    String::from_utf8(text).unwrap()
}

fn rewritten(text: &str) -> String {
    written(&Lts::read_aut(text.as_bytes()).unwrap())
}

fn fault(text: &str) -> Diagnostic {
    match Lts::read_aut(text.as_bytes()) {
        Err(Error::Input(diagnostic)) => diagnostic,
        other => panic!("{text:?} gave {other:?}"),
    }
}

#[test]
fn a_label_runs_to_the_last_comma() {
    let long = "x".repeat(5000);
    for label in
        ["a", "r(d1, true)", "it's", r#"say("hi, you", 2)"#, r"back\", "G !TRUE", "é→", "1", "a,1)", &long]
    {
        let expected = format!("des (0,2,2)\n(0,\"{label}\",1)\n(1,\"{label}\",0)\n");
        assert_eq!(rewritten(&expected), expected);
        assert_eq!(rewritten(&format!("des(0,2,2)\n(0, {label}, 1)\n ( 1 ,\t\"{label}\" , 0 ) ")), expected);
    }
}

#[test]
fn repeats_and_unreachable_states_do_not_count() {
    let text = "des (2,6,9)\n(2,a,4)\n(2,\"a\",4)\n(4,a|b,2)\n(4,\"b | a\",2)\n(0,c,2)\n(4,Terminate,7)\n";
    assert_eq!(rewritten(text), "des (0,3,3)\n(0,\"a\",1)\n(1,\"Terminate\",2)\n(1,\"a|b\",0)\n");
    assert!(Lts::read_aut(text.as_bytes()).unwrap().terminates(State(1)));
}

#[test]
fn huge_numbers_take_no_room() {
    assert_eq!(rewritten("des (0,0,18446744073709551615)"), "des (0,0,1)\n");
    assert_eq!(rewritten("des (99999999,0,100000000)"), "des (0,0,1)\n");
    let text = "des (9000000000000,3,9000000000001)\n(9000000000000,a,2147483648)\n(2147483648,b,2000000000)\n(2000000000,c,9000000000000)\n";
    assert_eq!(rewritten(text), "des (0,3,3)\n(0,\"a\",1)\n(1,\"b\",2)\n(2,\"c\",0)\n");
    assert!(fault("des (0,18446744073709551615,2)\n(0,a,1)\n").message().contains("header announces"));
}

#[test]
fn faults_have_their_place_and_cause() {
    for (text, place, cause) in [
        ("init a;", (1, 1), "expected the header"),
        ("\n(0,a,1)\n", (2, 1), "expected the header"),
        ("des (0,1)\n", (1, 5), "expected the header"),
        ("des (0,0,0)\n", (1, 6), "state 0 is out of range"),
        ("des (0,-1,2)\n", (1, 8), "expected a number"),
        ("des (0,1,99999999999999999999)\n", (1, 10), "64 bits"),
        ("des (0,2,2)\n(0,a,1)\n\n(0,a,2)\n", (4, 6), "state 2 is out of range"),
        ("des (0,2,2)\n(0,a,1)\n(2,a,0)\n", (3, 2), "state 2 is out of range"),
        ("des (0,2,2)\n(0,a,1)\n(1,\"b", (3, 6), "expected a transition"),
        ("des (0,2,2)\n(0,a,1)\n\n", (2, 1), "is 1, but the header announces 2"),
        ("\ndes (0,1,2)\n(0,a,1)\n(1,a,0)\n", (2, 1), "is 2, but the header announces 1"),
        ("des (0,1,2)\n(0,1)\n", (2, 1), "expected a transition"),
        ("des (0,1,2)\n(0,,1)\n", (2, 4), "label is missing"),
        ("des (0,1,2)\n(0,\"a,1)\n", (2, 4), "quote"),
        ("des (0,0,1)\ndes (0,0,1)\n", (2, 1), "second header"),
        ("des (0 1/2 1,0,2)\n", (1, 6), "probabilistic"),
        ("des (0,1,2)\n(0,a,0 1/3 1)\n", (2, 6), "probabilistic"),
    ] {
        let fault = fault(text);
        assert!(fault.position() == Some(place) && fault.message().contains(cause), "{text:?} gave {fault}");
    }
}

#[test]
fn the_first_fault_of_a_long_file_is_reported() {
    for first in (2..2000).step_by(97) {
        let line =
            |number| if number == first || number > first + 30 { "(0,\"a\",7)\n" } else { "(0,\"a\",1)\n" };
        let text: String = ["des (0,2999,2)\n"].into_iter().chain((2..=3000).map(line)).collect();
        assert_eq!(fault(&text).position(), Some((first, 8)));
    }
}

#[test]
fn the_order_and_layout_of_the_lines_do_not_matter() {
    for seed in 0..150 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let lts = Lts::random(seed, 400, &["tau", "b(1, 2)", "a", "Terminate"]).reachable();
        let stretch = [1, 3, 250_007, 1 << 33][seed as usize % 4];
        let mut lines = Vec::new();
        for (from, step) in lts.states().flat_map(|state| lts.steps(state).map(move |step| (state, step))) {
            let [gap, end] = [["", "", " ", "\t"], ["", "", "\r", " \n"]]
                .map(|choices| *choices.choose(&mut rng).unwrap());
            let (from, to) = (u64::from(from.0) * stretch, u64::from(step.target.0) * stretch);
            lines.push(format!("({from},{gap}\"{}\",{gap}{to}){end}\n", lts.label_text(step.label)));
        }
        if rng.random_bool(0.5) {
            lines.shuffle(&mut rng);
        }
        let text = rewritten(&format!("des (0,{},{})\n{}", lines.len(), 400 * stretch, lines.concat()));
        assert_eq!(text, rewritten(&written(&lts)), "seed {seed}");
        let sorted = |text: &str| text.lines().map(str::to_owned).collect::<std::collections::BTreeSet<_>>();
        assert_eq!(sorted(&text), sorted(&written(&lts)), "seed {seed}");
    }
}

#[test]
fn what_the_scanner_accepts_the_grammar_reads_alike() {
    let any = line::Header { initial: 0, transitions: 0, states: u64::MAX };
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let mut accepted = 0;
    for _ in 0..50_000 {
        let mut number = || rng.random::<u32>() >> rng.random_range(0..32);
        let mut line = format!("({},a,{})", number(), number()).into_bytes();
        for _ in 0..rng.random_range(0..3) {
            line.insert(rng.random_range(0..=line.len()), *b"09/:,() \r".choose(&mut rng).unwrap());
        }
        let text = [b"12345678901\n", &line[..], b"\n12345678901"].concat();
        if let Some((from, label, to)) = scan::transition(&text, 12..12 + line.len()) {
            let scanned = (from.into(), str::from_utf8(label).unwrap().trim(), to.into());
            assert_eq!(line::transition(str::from_utf8(&line).unwrap(), &any).unwrap(), scanned);
            accepted += 1;
        }
    }
    assert!(accepted > 10_000);
}

#[test]
fn numbers_of_every_length_are_written() {
    let powers = (0..10).map(|exponent| 10_u32.pow(exponent));
    let spread = (0..u32::MAX).step_by(104_729).chain(0..10_000).chain([u32::MAX]);
    let (mut lines, labels, mut expected) = (LineWriter::new(Vec::new()), Labels::default(), String::new());
    for number in powers.flat_map(|power| [power - 1, power, power + 1]).chain(spread) {
        lines
            .write_state(State(number), &[Step { label: Label::TAU, target: State(number) }], &labels)
            .unwrap();
        expected += &format!("({number},\"tau\",{number})\n");
    }
    assert!(lines.finish().unwrap() == expected.as_bytes());
}
