//! A bisimulation equivalence checker.

#![allow(dead_code, unused_imports)]

#[cfg(feature = "cli")]
mod certificate;
#[cfg(feature = "cli")]
mod check;
#[cfg(feature = "cli")]
mod cli;
mod comparison;
mod data;
mod equivalence;
mod error;
mod formula;
#[cfg(any(feature = "fuzz", all(test, feature = "cli")))]
#[doc(hidden)]
pub mod fuzz;
mod input;
mod limits;
mod lts;
mod parallel;
#[cfg(feature = "cli")]
mod render;
mod semantics;
mod spec;
mod strategy;
mod syntax;
mod term;
#[cfg(feature = "cli")]
mod theory;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::{Allocator as CommandLineAllocator, run as run_command_line};
pub use comparison::{Model, compare};
pub use data::Value;
pub use equivalence::{Difference, Equivalence, Preorder, Relation, Side, Undecided, Verdict, reduce};
pub use error::{Diagnostic, Error, Result};
pub use formula::Formula;
pub use limits::{Limit, Limits};
pub use lts::{Label, Lts, State, Step};
pub use spec::{Process, Spec, SpecBuilder};
pub use strategy::{ControlState, Event, History, Situation, Strategy};
pub use term::Action;
