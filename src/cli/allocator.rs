//! Ends the command as undecided where Rust would abort it: when the system refuses memory.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::{self, Write};

use super::{CONTEXT, Exit, file};

/// The system's allocator, except that a refusal, as under `ulimit -v`, is exit code 3.
#[derive(Debug)]
pub struct Allocator;

// SAFETY: each call goes to `System` unchanged, and `granted` never unwinds.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        granted(unsafe { System.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}

#[inline]
fn granted(block: *mut u8) -> *mut u8 {
    if block.is_null() { out_of_memory() } else { block }
}

/// Says fixed words, since there is no memory to format others. A second thread that gets here
/// waits in `discard_drafts` for the end.
#[cold]
fn out_of_memory() -> ! {
    file::discard_drafts();
    let _ = io::stderr().write_all(b"undecided: the system refused more memory\n");
    if CONTEXT.get().is_some_and(|cx| cx.json)
        && let Ok(mut stdout) = file::standard_output()
    {
        let _ =
            stdout.write_all(b"{\"verdict\":\"undecided\",\"reason\":\"the system refused more memory\"}\n");
    }
    std::process::exit(Exit::Undecided as i32)
}
