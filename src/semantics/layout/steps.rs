//! The steps of a state that is a term, a call or a list of threads.

use super::tables::{Layout, Origin};
use super::{Layouts, slot, threads};
use crate::base::error::Result;
use crate::data::Datum;
use crate::semantics::engine::{Found, Interleaving, Query, RelabellingId, SchedulerId, Shape, Want};
use crate::semantics::explorer::Successors;
use crate::semantics::{Id, Route};

impl Layouts {
    pub(super) fn term_steps(&mut self, state: &[u32], out: &mut Successors) -> Result<bool> {
        let term = self.id(state)?;
        let Self { engine, tables, moves, .. } = self;
        let is_merge = |term| matches!(engine.store.shape(term), Shape::Merge(_));
        let is_merge =
            is_merge(if let Shape::Relabel(_, operand) = engine.store.shape(term) { operand } else { term });
        let terminates = engine.work_out(term, Query::ALL, moves)?;
        let origin = if is_merge { Origin::Parallel } else { Origin::Sequential };
        tables.push_moves(engine, (None, moves), (state, origin), out)?;
        Ok(terminates)
    }

    /// The steps of a call. Where one leads to another call, no term is made.
    pub(super) fn call_steps(
        &mut self,
        relabelling: Option<RelabellingId>,
        process: u32,
        state: &[u32],
        out: &mut Successors,
    ) -> Result<bool> {
        let Self { engine, tables, moves, registers, .. } = self;
        registers.clear();
        registers.extend((1..=engine.arity(process)).map(|at| Datum::from_bits(slot(state, at))));
        let mut terminates = false;
        engine.summands(process, registers, |engine, found| {
            match found {
                Found::Step(action, rest, registers) => {
                    let Some(shown) = engine.relabelled(relabelling, action) else { return Ok(()) };
                    tables.vector.clear();
                    tables.vector.push(state[0]);
                    match engine.tail_call(rest, registers, &mut tables.vector) {
                        Some(callee) if callee == process => {}
                        Some(callee) if !engine.may_be_parallel(callee) => {
                            tables.vector[0] = tables.layouts.number(Layout::Call(relabelling, callee)).0;
                        }
                        _ => {
                            let target = engine.followed(None, rest, registers)?;
                            let target = engine.relabel(relabelling, target)?;
                            tables.place(engine, target, Origin::Sequential)?;
                        }
                    }
                    out.push_vector(shown.0, Route::OWN, state, &tables.vector);
                }
                Found::Term(term) => {
                    terminates |= engine.work_out(term, Query::ALL, moves)?;
                    tables.push_moves(engine, (relabelling, moves), (state, Origin::Sequential), out)?;
                }
                Found::Waiting(_) => {}
            }
            Ok(())
        })?;
        Ok(terminates)
    }

    pub(super) fn thread_steps(
        &mut self,
        relabelling: Option<RelabellingId>,
        doomed: bool,
        state: &[u32],
        out: &mut Successors,
    ) -> Result<bool> {
        let Self { engine, tables, .. } = self;
        let si = Interleaving { scheduler: SchedulerId(state[1]), threads: &threads(state), doomed };
        engine.take_turn(si, Want::All, &mut |engine, action, route, after| {
            if let Some((action, after)) = engine.relabelled(relabelling, action).zip(after) {
                let layout = Layout::Threads { relabelling, doomed: after.doomed };
                let layout = if after.doomed == doomed { state[0] } else { tables.layouts.number(layout).0 };
                tables.place_threads(layout, after);
                out.push_vector(action.0, route, state, &tables.vector);
            }
            Ok(())
        })
    }

    #[inline]
    pub(super) fn known_thread_steps(
        &self,
        relabelling: Option<RelabellingId>,
        state: &[u32],
        out: &mut Successors,
    ) -> Option<()> {
        self.engine.known_turns(
            SchedulerId(state[1]),
            |at| Id(state[2 + at] - 1),
            |after, at, step| {
                if let Some(action) = self.engine.known_relabelled(relabelling, step.action)? {
                    let thread = (2 + at as u32, step.target.0 + 1, Route::OWN);
                    out.push(action.0, [(0, state[0], step.route), (1, after.0, Route::OWN), thread]);
                }
                Some(())
            },
        )
    }
}
