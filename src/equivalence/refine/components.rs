//! The cycles of silent steps.

use super::NONE;
use crate::lts::{Label, Lts, State};

/// For each state, the number of its strongly connected component of silent steps.
///
/// A silent step never leads to a higher number. This is Gabow's path-based search, in linear time.
pub(super) fn silent_components(lts: &Lts) -> Vec<u32> {
    /// A state is unseen, or has this place on `open`, or is closed and has a component.
    #[derive(Clone, Copy)]
    struct Mark {
        place: u32,
        component: u32,
    }
    let mut marks = vec![Mark { place: NONE, component: NONE }; lts.state_count()];
    let mut count = 0;
    // The states without a component yet, and the places among them where a component may begin.
    let (mut open, mut roots) = (Vec::new(), Vec::new());
    // The path from the start of the search, with the number of steps that each state has tried.
    let mut path = Vec::new();
    for start in lts.states() {
        path.extend((marks[start.index()].place == NONE).then_some((start, 0_u32)));
        while let Some((state, tried)) = path.last_mut() {
            let state: State = *state;
            if *tried == 0 {
                marks[state.index()].place = open.len() as u32;
                roots.push(open.len() as u32);
                open.push(state);
            }
            if let Some(step) = lts.row(state).get(*tried as usize).filter(|step| step.label == Label::TAU) {
                *tried += 1;
                match marks[step.target.index()] {
                    Mark { place: NONE, .. } => path.push((step.target, 0)),
                    Mark { place, component: NONE } => while roots.pop_if(|root| *root > place).is_some() {},
                    Mark { .. } => {}
                }
                continue;
            }
            path.pop();
            if let Some(root) = roots.pop_if(|root| *root == marks[state.index()].place) {
                open.drain(root as usize..).for_each(|member| marks[member.index()].component = count);
                count += 1;
            }
        }
    }
    marks.iter().map(|mark| mark.component).collect()
}
