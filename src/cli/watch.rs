//! The thread that watches the work: it keeps the limits on time and memory, and shows progress.

use std::thread;
use std::time::{Duration, Instant};

use anyhow::Result;
use indicatif::{BinaryBytes, HumanCount};

use super::memory::Gauge;
use super::options::Options;
use super::{Context, failure, file, signal};
use crate::{Limit, LimitKind};

/// The time between two looks. Work on a small input ends before the first.
const TICK: Duration = Duration::from_millis(20);
/// How long work that was asked to stop may take to give its own, better account.
const GRACE: Duration = Duration::from_secs(2);
const PROGRESS_AFTER: Duration = Duration::from_secs(1);
const TICKS_PER_PROGRESS: u64 = 5;
/// The percentage of the available memory that is the default limit.
const MEMORY_SHARE: u64 = 80;

pub(super) fn start(options: &Options, cx: &'static Context) -> Result<()> {
    let (started, timeout, max_memory) = (Instant::now(), options.timeout, options.max_memory);
    let watcher = thread::Builder::new().spawn(move || watch(started, timeout, max_memory, cx));
    Ok(watcher.map(drop).map_err(|_| Limit::refused("threads"))?)
}

fn watch(started: Instant, timeout: Option<Duration>, max_memory: Option<u64>, cx: &Context) {
    thread::sleep(timeout.map_or(TICK, |timeout| timeout.min(TICK)));
    let mut gauge = Gauge::default();
    let max_memory = max_memory.or_else(|| Some(gauge.available()? / 100 * MEMORY_SHARE));
    let mut stopped = None;
    for tick in 0.. {
        signal::deliver(file::discard_drafts);
        let (time, memory) = (started.elapsed(), gauge.used());
        if stopped.is_none() {
            let late = timeout.filter(|&limit| time >= limit).map(|limit| cx.limits.out_of_time(limit));
            let large = max_memory.filter(|&limit| memory > limit).map(|limit| out_of_memory(limit, cx));
            stopped =
                late.or(large).inspect(|limit| cx.limits.stop(limit.clone())).map(|limit| (limit, time));
        }
        if let Some((limit, since)) = &stopped
            && (time > *since + GRACE
                || max_memory.is_some_and(|limit| memory.saturating_sub(limit) > limit / 8))
        {
            let (text, object) = failure::undecided(limit);
            cx.abandon(text, object);
        }
        if time >= PROGRESS_AFTER && tick % TICKS_PER_PROGRESS == 0 {
            cx.show_progress(progress(cx.limits.states_counted(), memory, time));
        }
        thread::sleep(TICK);
    }
}

fn out_of_memory(limit: u64, cx: &Context) -> Limit {
    cx.limits.reached(LimitKind::Memory, format!("reached the memory limit of {}", BinaryBytes(limit)))
}

fn progress(states: u64, memory: u64, time: Duration) -> String {
    let cost = format!("{}, {} s", BinaryBytes(memory), time.as_secs());
    let rate = HumanCount((states as f64 / time.as_secs_f64()) as u64);
    if states == 0 { cost } else { format!("{} states, {rate} states/s, {cost}", HumanCount(states)) }
}
