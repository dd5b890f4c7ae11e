//! Shares work on flat arrays among the threads, and leaves them unstarted when there is little.

use rayon::prelude::*;

/// The least number of items, such as transitions, that is worth waking another thread for.
/// Tests share much less, so that small systems take the parallel paths too.
const GRAIN: usize = if cfg!(test) { 64 } else { 1 << 14 };

/// Into how many parts to cut work on `items` items.
pub(crate) fn parts(items: usize) -> usize {
    if items < GRAIN { 1 } else { rayon::current_num_threads().min(items * 2 / GRAIN) }
}

/// Does `work` on each part, at the same time if there are several.
pub(crate) fn for_each<T: Send>(parts: &mut [T], work: impl Fn(&mut T) + Sync + Send) {
    match parts {
        [] => {}
        [only] => work(only),
        _ => parts.par_iter_mut().for_each(work),
    }
}
