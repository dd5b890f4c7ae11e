//! The command line: the only place that prints or exits.
//!
//! A command is one file with an `Args` struct and a `run` function, and one line each in
//! [`Command`] and [`Command::run`].

mod allocator;
mod aut;
mod axioms;
mod check;
mod compare;
mod completions;
mod compose;
mod context;
mod draw;
mod eliminate;
mod explore;
mod failure;
mod file;
mod graphviz;
mod hide;
mod input;
mod memory;
mod options;
mod prove;
mod reduce;
mod relation;
mod report;
mod sample;
mod sampling;
mod signal;
mod step;
mod sweep;
mod theorems;
mod verify;
mod watch;

use std::process::ExitCode;
use std::sync::OnceLock;

pub use allocator::Allocator;
use clap::{Parser, Subcommand};
use context::Context;
use options::Options;
use sweep::Sweep;

const EXAMPLES: &str = "\
Examples:
  bisim compare -t 'a . (b + c)' 'a . b + a . c'
  bisim compare impl.acp spec.aut -e branching --hide i
  bisim check model.acp --deadlock
  bisim reduce big.aut.xz -o small.aut
  bisim draw model.acp -o model.svg

Exit codes:
  0  equivalent, holds, done      2  bad input or usage
  1  different, violated          3  undecided: a limit was reached";

/// Decides whether two processes behave alike, and says why not.
#[derive(Debug, Parser)]
#[command(name = "bisim", version, after_help = EXAMPLES, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    options: Options,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Decide whether two processes are equivalent, and explain a difference
    Compare(compare::Args),
    /// Build the transition system, and print its size
    Explore(explore::Args),
    /// Build the smallest equivalent transition system
    Reduce(reduce::Args),
    /// Check for deadlock, mutual exclusion, response and the like, or evaluate a formula
    Check(check::Args),
    /// Rewrite a process by the axioms to one without si or merges
    Eliminate(eliminate::Args),
    /// Derive the equation between two finite-state processes from the axioms
    Prove(prove::Args),
    /// Test the axioms, or a law of your own, on random instances
    Axioms(axioms::Args),
    /// Test the four theorems on strategic interleaving on random instances
    Theorems(theorems::Args),
    /// Check a certificate or a proof
    Verify(verify::Args),
    /// Draw a process or system, as DOT, SVG, PNG or PDF
    Draw(draw::Args),
    /// Walk through a process by hand, or replay a trace
    Step(step::Args),
    /// Print a completion script for a shell
    Completions(completions::Args),
}

impl Command {
    /// What `-D` gives, for a command that can run for each value of a range.
    fn definitions(&mut self) -> Option<&mut Vec<(String, String)>> {
        match self {
            Self::Compare(compare::Args { options, .. })
            | Self::Explore(explore::Args { options, .. })
            | Self::Reduce(reduce::Args { options, .. })
            | Self::Check(check::Args { options, .. }) => Some(&mut options.definitions),
            _ => None,
        }
    }

    fn run(mut self, cx: &Context) -> anyhow::Result<Exit> {
        let Some(sweep) = self.definitions().map_or(Ok(None), |definitions| Sweep::of(definitions))? else {
            return self.run_once(cx);
        };
        sweep.run(cx, |definitions| {
            // A run uses its arguments up, so each gets its own.
            let mut command = Cli::parse().command;
            command.definitions().into_iter().for_each(|own| own.clone_from(&definitions));
            command.run_once(cx)
        })
    }

    fn run_once(self, cx: &Context) -> anyhow::Result<Exit> {
        match self {
            Self::Compare(args) => compare::run(args, cx),
            Self::Explore(args) => explore::run(args, cx),
            Self::Check(args) => check::run(args, cx),
            Self::Reduce(args) => reduce::run(args, cx),
            Self::Eliminate(args) => eliminate::run(args, cx),
            Self::Prove(args) => prove::run(args, cx),
            Self::Axioms(args) => axioms::run(args, cx),
            Self::Theorems(args) => theorems::run(args, cx),
            Self::Verify(args) => verify::run(args, cx),
            Self::Draw(args) => draw::run(args, cx),
            Self::Step(args) => step::run(args, cx),
            Self::Completions(args) => completions::run(args, cx),
        }
    }
}

/// How a command ends. Errors choose their own code, in [`failure`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Exit {
    /// Equivalent, holds, done.
    Yes = 0,
    /// Different, violated.
    No = 1,
    /// Bad input or usage.
    Error = 2,
    /// A limit was reached.
    Undecided = 3,
    /// The reader of a pipe left: the code that a shell gives any filter ended by `SIGPIPE`.
    ClosedPipe = 141,
}

impl From<bool> for Exit {
    fn from(holds: bool) -> Self {
        if holds { Self::Yes } else { Self::No }
    }
}

/// The context of this process, which the watching thread and the allocator also need.
static CONTEXT: OnceLock<Context> = OnceLock::new();

/// Runs the `bisim` command on the arguments of this process.
pub fn run() -> ExitCode {
    let exit = match Cli::try_parse() {
        Ok(Cli { command, options }) => {
            let cx = CONTEXT.get_or_init(|| Context::new(&options));
            let ready = watch::start(&options, cx).and_then(|()| options.start_threads());
            ready
                .and_then(|()| allocator::with_refusals_as_limits(|| command.run(cx)))
                .unwrap_or_else(|error| failure::report(&error, cx))
        }
        Err(usage) => failure::report_usage(&usage),
    };
    ExitCode::from(exit as u8)
}
