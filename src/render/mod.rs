//! Pictures of transition systems, and the page that shows a comparison.
//!
//! A [`Picture`] says what to show. [`dot()`] leaves its layout to Graphviz; [`svg()`] uses our own.

mod chart;
mod dot;
mod drawing;
mod layout;
mod overview;
mod picture;
mod report;
mod sample;
mod svg;

pub(crate) use dot::dot;
pub use drawing::Drawing;
pub(crate) use overview::{Merging, classes, overview};
pub use picture::Picture;
pub(crate) use picture::{Extent, READABLE};
pub use report::report;
#[cfg(feature = "cli")]
pub(crate) use report::{Exhibit, page};
pub(crate) use sample::{SAMPLE, Sample};
use svg::svg;
