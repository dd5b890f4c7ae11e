//! The options that every command takes.

use std::time::Duration;

use anyhow::Result;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Options of every command", next_display_order = 100)]
pub(super) struct Options {
    /// Print the result as one JSON object
    #[arg(long, global = true)]
    pub(super) json: bool,
    /// Print no progress, notes or warnings
    #[arg(short, long, global = true)]
    pub(super) quiet: bool,
    /// Give up on an exploration of more states, such as 50000 or 20M [default: 10M]
    #[arg(long, global = true, value_name = "N", value_parser = count)]
    pub(super) max_states: Option<usize>,
    /// Give up after this time, such as 30, 2.5s, 10m or 1h
    #[arg(long, global = true, value_name = "TIME", value_parser = duration)]
    pub(super) timeout: Option<Duration>,
    /// Give up above this memory, such as 500M or 8G [default: 80% of what is available]
    #[arg(long, global = true, value_name = "SIZE", value_parser = size)]
    pub(super) max_memory: Option<u64>,
    /// Use this many threads [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

impl Options {
    /// Sizes the thread pool if asked to, or if there is little room for threads. Otherwise it starts
    /// on first use, which small inputs never make.
    pub(super) fn start_threads(&self) -> Result<()> {
        let threads = match (self.threads.map(usize::from), super::memory::room_for_threads()) {
            (None, None) => return Ok(()),
            (Some(threads), room) => threads.min(room.unwrap_or(usize::MAX)),
            (None, Some(room)) => std::thread::available_parallelism().map_or(1, usize::from).min(room),
        };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
        Ok(pool.build_global().map_err(|_| crate::Limit::refused("threads"))?)
    }
}

/// A positive number times the factor of the unit that follows it.
fn quantity(text: &str, factor: impl Fn(&str) -> Option<f64>) -> Option<f64> {
    let number = text.trim().trim_end_matches(char::is_alphabetic);
    let unit = text.trim()[number.len()..].to_lowercase();
    let value = number.trim().replace('_', "").parse::<f64>().ok()? * factor(&unit)?;
    (value > 0.0).then_some(value)
}

pub(super) fn count(text: &str) -> Result<usize, &'static str> {
    let factor =
        |unit: &str| Some(1000_f64.powi(["", "k", "m", "g"].iter().position(|&u| u == unit)? as i32));
    let value = quantity(text, factor).filter(|value| (value - value.round()).abs() < 1e-3 && *value > 0.5);
    value.map(|value| value.round() as usize).ok_or("expected a positive whole number, such as 50000 or 20M")
}

fn duration(text: &str) -> Result<Duration, &'static str> {
    let factor = |unit: &str| match unit {
        "ms" => Some(0.001),
        "" | "s" => Some(1.0),
        "m" | "min" => Some(60.0),
        "h" => Some(3600.0),
        _ => None,
    };
    let time = quantity(text, factor).and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.ok_or("expected a positive time, such as 30, 2.5s, 10m or 1h")
}

fn size(text: &str) -> Result<u64, &'static str> {
    let factor = |unit: &str| {
        let prefix = unit.strip_suffix("ib").or(unit.strip_suffix('b')).unwrap_or(unit);
        Some(1024_f64.powi(["", "k", "m", "g", "t"].iter().position(|&p| p == prefix)? as i32))
    };
    match quantity(text, factor) {
        Some(bytes) if bytes >= f64::from(1 << 20) => Ok(bytes as u64),
        _ => Err("expected a size of at least 1M, with its unit, such as 500M or 8G"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantities_take_their_units() {
        assert_eq!(
            ["7", "1.1k", "20M", "1_000", "1e6"].map(count),
            [7, 1100, 20_000_000, 1000, 1_000_000].map(Ok)
        );
        assert_eq!(
            ["30", "2.5s", "10m", "1h", "250ms"].map(duration),
            [30_000, 2500, 600_000, 3_600_000, 250].map(|ms| Ok(Duration::from_millis(ms)))
        );
        assert_eq!(
            ["500M", "8 GiB", "2gb", "1048576"].map(size),
            [500 << 20, 8 << 30, 2 << 30, 1 << 20].map(Ok)
        );
    }

    #[test]
    fn senseless_quantities_are_refused() {
        for text in ["", "0", "-1", "nan", "inf", "1x", "k", "1é"] {
            assert!(count(text).is_err() && duration(text).is_err() && size(text).is_err(), "{text}");
        }
        assert!(count("1.5").is_err() && size("500").is_err() && duration("1e300").is_err());
    }
}
