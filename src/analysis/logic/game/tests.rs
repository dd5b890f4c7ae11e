use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Player::{Prover, Refuter};
use super::confirm::confirm;
use super::*;

fn game(vertices: &[(Player, Priority, &[Vertex])]) -> ParityGame {
    let mut game = ParityGame::default();
    for &(owner, priority, moves) in vertices {
        let vertex = game.add();
        game.define(vertex, owner, priority, moves).unwrap();
    }
    game
}

/// `decide` fails unless the checker confirms the strategy, and only the true winner has one.
#[test]
fn every_random_game_has_a_confirmed_winner() {
    let mut proved = 0;
    for seed in 0..3000 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let (mut game, size) = (ParityGame::default(), rng.random_range(1..30));
        for _ in 0..size {
            let count = if rng.random_ratio(1, 20) { 0 } else { rng.random_range(1..4) };
            let moves: Vec<Vertex> = (0..count).map(|_| rng.random_range(0..size)).collect();
            let vertex = game.add();
            game.define(vertex, if rng.random() { Prover } else { Refuter }, rng.random_range(0..6), &moves)
                .unwrap();
        }
        proved += usize::from(game.decide(&Limits::default()).unwrap().unwrap().winner == Prover);
    }
    assert!((1000..2000).contains(&proved), "{proved}");
}

#[test]
fn a_partial_game_is_decided_only_by_its_known_part() {
    let winner = |owner, priority| {
        let mut game = game(&[(owner, priority, &[0, 1])]);
        game.add();
        game.decide(&Limits::default()).unwrap().map(|victory| victory.winner)
    };
    assert_eq!([winner(Prover, 0), winner(Refuter, 1)], [Some(Prover), Some(Refuter)]);
    assert_eq!([winner(Prover, 1), winner(Refuter, 0)], [None, None]);
}

#[test]
fn a_strategy_that_does_not_win_is_rejected() {
    let mut game =
        game(&[(Prover, 1, &[1, 2, 3, 4]), (Refuter, 2, &[0]), (Refuter, 0, &[0]), (Prover, 0, &[])]);
    game.add();
    let flaw = |choice| {
        let victory = Victory { winner: Prover, winners: Vec::new(), choices: vec![choice, 0, 0, 0, 0] };
        confirm(&game, &victory).err()
    };
    assert_eq!(flaw(1), None);
    assert_eq!(flaw(2), Some("allows a cycle that the other player wins"));
    assert_eq!([flaw(0), flaw(3)], [Some("makes a move that there is not"); 2]);
    assert_eq!(flaw(4), Some("leaves the known part of the game"));
}
