//! Turns a failed allocation, as under `ulimit -v`, into an error message in place of an abort.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::{self, Write};
use std::sync::{Mutex, PoisonError};

/// What to print if an allocation fails. It is written beforehand, since there may be no memory
/// for that afterwards. Nothing is allocated while it is locked.
static MESSAGE: Mutex<String> = Mutex::new(String::new());

/// From now on, a failed allocation prints `message` and ends the process.
pub(super) fn exit_on_failure(message: String) {
    *MESSAGE.lock().unwrap_or_else(PoisonError::into_inner) = message;
}

/// The system's allocator, with a check for failure. Until a verb asks for that check, and so in
/// every timed worker, it behaves just as the system's does.
#[derive(Clone, Copy, Debug)]
pub struct Allocator;

#[inline]
fn checked(pointer: *mut u8) -> *mut u8 {
    if pointer.is_null() {
        report_failure();
    }
    pointer
}

#[cold]
fn report_failure() {
    // The lock is held to the end, so that only one thread reports.
    let message = MESSAGE.lock().unwrap_or_else(PoisonError::into_inner);
    if !message.is_empty() {
        let _ = io::stderr().write_all(message.as_bytes());
        super::exit_now();
    }
}

// SAFETY: each call goes unchanged to the system's allocator, and `checked` never unwinds.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        checked(unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        checked(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        checked(unsafe { System.realloc(pointer, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller keeps the same contract.
        unsafe { System.dealloc(pointer, layout) }
    }
}
