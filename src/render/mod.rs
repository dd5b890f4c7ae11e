//! Pictures of transition systems, and the page that shows a comparison.
//!
//! A [`Picture`] says what to show. [`dot()`] leaves its layout to Graphviz; [`svg()`] uses our own.

mod chart;
mod dot;
mod layout;
mod overview;
mod picture;
mod report;
mod svg;

pub(crate) use dot::dot;
pub(crate) use overview::{Merge, classes, overview};
pub(crate) use picture::{Extent, Picture, READABLE};
pub(crate) use report::{Subject, page};
pub(crate) use svg::svg;
