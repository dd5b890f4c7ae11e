//! What all layers stand on: limits, errors with their places, threads and hash tables.

pub(crate) mod error;
pub(crate) mod limits;
pub(crate) mod parallel;
pub(crate) mod source;
pub(crate) mod table;
