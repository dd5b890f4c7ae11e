//! Decides whether two processes behave alike, and says why if they do not.
//!
//! Processes are terms of ACPε with strategic interleaving, from C.A. Middelburg, *Process Algebra,
//! Process Scheduling, and Mutual Exclusion*, or transition systems from `.aut` files.
//!
//! ```
//! use bisim::{Equivalence, Limits, Spec, Verdict, compare, reduce};
//!
//! // Parse.
//! let spec = Spec::parse("clocks", "proc Tick = tick . Tick; Tock = tock . Tock; init si(Tick, Tock);")?;
//! let limits = Limits::default();
//!
//! // Explore, and reduce.
//! let lts = spec.init()?.explore(&limits)?;
//! assert_eq!(reduce(lts.clone(), Equivalence::Strong, &limits)?.state_count(), 2);
//!
//! // Compare.
//! let free = spec.process("free", "Tick || Tock")?;
//! let Verdict::Different(why) = compare(free, lts, Equivalence::Strong, &limits)? else { panic!() };
//! assert_eq!(why.formula().unwrap().to_string(), "<tock>true");
//! # Ok::<(), bisim::Error>(())
//! ```
//!
//! | To | Use |
//! | --- | --- |
//! | parse | [`Spec`], which gives a [`Process`] |
//! | get a transition system | [`Process::explore`], [`Lts::read_aut`] or [`Lts::new`]; petgraph's algorithms accept an [`Lts`] |
//! | compare and reduce | [`compare`] and [`reduce`]; [`Spectrum`] for all relations at once |
//! | have a verdict checked independently | [`Certificate`] |
//! | find a deadlock, a breach of mutual exclusion or an unanswered request | [`check()`], or [`examine`] for warnings too |
//! | bound states and time, or cancel | [`Limits`] |
//! | check a formula of the μ-calculus, with evidence | [`Requirement`] |
//! | evaluate the formula that explains a difference | [`Formula`] |
//! | draw a system, or write a report | [`Drawing`] and [`report()`] |
//! | test or derive an equation, or eliminate `si` | [`theory`] |
//! | schedule threads your own way | [`Strategy`] |
//!
//! The default feature `cli` builds the `bisim` command. With `default-features = false` its
//! dependencies are left out.

mod analysis;
mod base;
#[cfg(feature = "cli")]
mod cli;
mod data;
#[cfg(any(feature = "fuzz", all(test, feature = "cli")))]
#[doc(hidden)]
pub mod fuzz;
mod language;
mod render;
mod semantics;
mod system;
pub mod theory;

pub use analysis::certificate::Certificate;
pub use analysis::check::{Examination, Properties, Violation, check, examine};
pub use analysis::comparison::{Model, compare, reduce};
pub use analysis::logic::{Judgement, Requirement};
pub use base::error::{Diagnostic, Error, Result};
pub use base::limits::{Composition, Limit, LimitKind, Limits};
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::{Allocator as CommandLineAllocator, run as run_command_line};
pub use data::Value;
pub use language::spec::{Language, Process, Spec, SpecBuilder};
pub use language::strategy::{ControlState, Event, History, Situation, Strategy};
pub use render::{Drawing, Picture, report};
pub use system::equivalence::{
    Difference, Equivalence, Glimpse, Observation, Preorder, Relation, RunEnd, Side, Spectrum, Undecided,
    Verdict,
};
pub use system::formula::Formula;
pub use system::label::Action;
pub use system::lts::{Label, Lts, State, Step};
