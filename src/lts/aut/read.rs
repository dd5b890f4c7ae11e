//! Reads `.aut` files.

use crate::error::{Diagnostic, Result};
use crate::limits::Limits;
use crate::lts::{Labels, Lts, LtsBuilder, State, Step};

pub(crate) fn read(origin: &str, text: &str, limits: &Limits) -> Result<Lts> {
    let mut labels = Labels::default();
    let mut header = None;
    let mut transitions = Vec::new();
    for (index, line) in text.lines().enumerate().filter(|(_, line)| !line.trim().is_empty()) {
        limits.poll()?;
        let fault = |message| Diagnostic::new(message).on_line(origin, index + 1, line, 0..line.len());
        let number = |text: &str| text.trim().parse::<u32>().map_err(|_| fault("expected a number"));
        let fields = || {
            let inner = line.trim().trim_start_matches("des").trim().strip_prefix('(')?.strip_suffix(')')?;
            let (from, rest) = inner.split_once(',')?;
            Some((from, rest.rsplit_once(',')?))
        };
        let (from, (label, to)) = fields().ok_or_else(|| fault("expected `(from, label, to)`"))?;
        let (from, label, to) = (number(from)?, label.trim(), number(to)?);
        let Some((_, _, states)) = header else {
            header = Some((from, number(label)?, to));
            continue;
        };
        if from.max(to) >= states {
            return Err(fault("state out of range").into());
        }
        let label = label.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(label);
        transitions.push((from, Step { label: labels.intern(label), target: State(to) }));
    }
    let (initial, count, states) = header.unwrap_or_default();
    if count as usize != transitions.len() || initial >= states {
        return Err(Diagnostic::new("the header does not fit the transitions").into());
    }
    transitions.sort_unstable();
    let mut builder = LtsBuilder::default();
    let mut rest = transitions.iter().peekable();
    for state in 0..states {
        builder.push_state(std::iter::from_fn(|| rest.next_if(|line| line.0 == state).map(|line| line.1)))?;
    }
    Ok(builder.finish(labels, State(initial), states as usize).reachable())
}
