//! The threads of the running `si` operators in a term, at the places that routes give them.

use super::{Engine, Id, Interleaving, Query, Shape, Top};
use crate::semantics::ThreadStatus;
use crate::semantics::routes::Place;

/// The search goes no deeper, as names may unfold for ever.
const MAX_PLACES: usize = 32;

impl Engine {
    /// Adds the threads in `term`, which is at the end of `way`.
    pub(in crate::semantics) fn push_threads(
        &mut self,
        term: Id,
        way: &mut Vec<Place>,
        out: &mut Vec<ThreadStatus>,
    ) {
        let mut above = Vec::new();
        let mut shape = Top::of(self, term, &mut above).shape;
        while let Some(Shape::Sequence(head, _)) = shape {
            shape = Top::of(self, head, &mut above).shape;
        }
        match shape.filter(|_| way.len() < MAX_PLACES) {
            Some(Shape::Merge(bag)) => {
                for (component, _) in self.store.bag(bag).to_vec() {
                    way.push(Place::Component(component));
                    self.push_threads(component, way, out);
                    way.pop();
                }
            }
            Some(Shape::Interleave(scheduler, threads)) => {
                let threads = &self.store.list(threads).to_vec();
                self.push_threads_of(Interleaving { scheduler, threads, doomed: false }, way, out);
            }
            _ => {}
        }
    }

    pub(in crate::semantics) fn push_threads_of(
        &mut self,
        si: Interleaving<'_>,
        way: &mut Vec<Place>,
        out: &mut Vec<ThreadStatus>,
    ) {
        // A fault is left for exploration to report.
        let candidates = self.schedulers.candidates(si.scheduler).unwrap_or_default();
        let is_outermost = !way.iter().any(|place| matches!(place, Place::Thread(_)));
        for (&thread, number) in si.threads.iter().zip(1..) {
            way.push(Place::Thread(number));
            out.push(ThreadStatus {
                agent: self.routes.agent(way),
                is_outermost,
                has_rivals: candidates.len() > 1,
                is_suspended: self.schedulers.is_suspended(si.scheduler, number),
                is_due: candidates.is_empty() || candidates.contains(&number),
                can_terminate: self.first(thread, Query::ALL.waiting()).is_ok_and(|first| first.terminates),
            });
            self.push_threads(thread, way, out);
            way.pop();
        }
    }
}
