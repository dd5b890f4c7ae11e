//! The command's memory: large arrays get huge pages, and a refusal ends the command as undecided.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::{self, Write};

use super::{CONTEXT, Exit, file};

const HUGE_PAGE: usize = 2 << 20;

/// The system's allocator, except that a refusal, as under `ulimit -v`, is exit code 3.
#[derive(Debug)]
pub struct Allocator;

// SAFETY: each call goes to `System` unchanged, and `granted` never unwinds.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc(layout) }, layout.size())
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        granted(unsafe { System.realloc(block, layout, size) }, size)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}

#[inline]
fn granted(block: *mut u8, size: usize) -> *mut u8 {
    if block.is_null() {
        refused("memory")
    }
    if size >= 2 * HUGE_PAGE {
        tune_large(block, size);
    }
    block
}

/// Asks for huge pages, which spare most page faults and most misses of the address cache.
///
/// It also has glibc map each large block by itself from now on. By default it would learn to keep
/// freed ones, which adds up to a quarter to the peak.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[cold]
fn tune_large(block: *mut u8, size: usize) {
    // SAFETY: these calls only give advice, and change no memory. A refusal leaves all as it was.
    unsafe {
        let before = block.addr() % libc::sysconf(libc::_SC_PAGESIZE) as usize;
        libc::madvise(block.wrapping_sub(before).cast(), before + size, libc::MADV_HUGEPAGE);
        libc::mallopt(libc::M_MMAP_THRESHOLD, HUGE_PAGE as i32 / 2);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 2 * HUGE_PAGE as i32);
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
fn tune_large(_block: *mut u8, _size: usize) {}

/// Runs `command` so that a refused stack or thread ends it as a refused allocation does.
///
/// The libraries that ask for those panic, with the system's error in their message.
pub(super) fn with_refusals_as_limits<T>(command: impl FnOnce() -> T) -> T {
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        let message = panic.payload().downcast_ref::<String>().map_or("", String::as_str);
        if message.contains(&format!("(os error {})", libc::ENOMEM)) {
            refused("memory");
        } else if message.contains("ThreadPoolBuildError") || message.contains("failed to spawn thread") {
            refused("threads");
        }
        usual(panic);
    }));
    // The first thread's own stack is mapped as it grows, and a refusal there would be a signal.
    stacker::grow(8 << 20, command)
}

/// Says fixed words, since there is no memory to format others. A second thread that gets here
/// waits in `discard_drafts` for the end.
#[cold]
fn refused(what: &str) -> ! {
    file::discard_drafts();
    let _ = writeln!(io::stderr(), "undecided: the system refused more {what}");
    if CONTEXT.get().is_some_and(|cx| cx.json)
        && let Ok(mut stdout) = file::standard_output()
    {
        let _ = writeln!(stdout, r#"{{"verdict":"undecided","reason":"the system refused more {what}"}}"#);
    }
    std::process::exit(Exit::Undecided as i32)
}
