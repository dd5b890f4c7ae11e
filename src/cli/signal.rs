//! Lets an interrupted process remove its unfinished files before it ends.

use std::ffi::c_int;
use std::io;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};

use signal_hook::{consts, flag, low_level};

#[cfg(unix)]
const ENDING: [c_int; 3] = [consts::SIGINT, consts::SIGTERM, consts::SIGHUP];
#[cfg(not(unix))]
const ENDING: [c_int; 2] = [consts::SIGINT, consts::SIGTERM];

/// The number of the signal that has arrived, or 0.
static PENDING: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// From now on, a signal that would end the process waits for [`deliver`].
pub(super) fn defer() -> io::Result<()> {
    for signal in ENDING.into_iter().filter(|&signal| !is_ignored(signal)) {
        flag::register_usize(signal, PENDING.clone(), signal as usize)?;
    }
    // With a handler, a write beyond `ulimit -f` fails as on a full disk and does not kill.
    #[cfg(unix)]
    flag::register(consts::SIGXFSZ, Arc::default())?;
    Ok(())
}

/// If a signal is waiting, runs `clean_up` and lets the signal end the process.
pub(super) fn deliver(clean_up: impl FnOnce()) {
    if let signal @ 1.. = PENDING.load(Ordering::Relaxed) as c_int {
        clean_up();
        let _ = low_level::emulate_default_handler(signal);
    }
}

/// Whether the process was told to ignore `signal`, as by `nohup`.
#[cfg(unix)]
#[allow(unsafe_code)]
fn is_ignored(signal: c_int) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and without a new action the call only fills `old`.
    unsafe {
        let mut old: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut old) == 0 && old.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(not(unix))]
fn is_ignored(_: c_int) -> bool {
    false
}
