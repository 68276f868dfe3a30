//! Turns a failed allocation, as under `ulimit -v`, into an error message in place of an abort.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::io::{self, Write};
use std::sync::{Mutex, PoisonError};

use super::REFUSED;
use crate::files::exit_now;

/// Removing a temporary folder takes some memory.
const RESERVE_BYTES: usize = 1 << 20;

/// What a failed allocation needs. It is made beforehand, since there may be no memory for that
/// afterwards.
struct Provision {
    message: String,
    reserve: Vec<u8>,
}

static PROVISION: Mutex<Option<Provision>> = Mutex::new(None);

thread_local! {
    static IS_REPORTING: Cell<bool> = const { Cell::new(false) };
}

/// From now on, a failed allocation prints `message` and ends the process.
pub(super) fn exit_on_failure(message: String) {
    // It is allocated before the lock is taken, which a failure would wait for.
    let provision = Provision { message, reserve: Vec::with_capacity(RESERVE_BYTES) };
    *PROVISION.lock().unwrap_or_else(PoisonError::into_inner) = Some(provision);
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
    if IS_REPORTING.get() {
        // Even the reserve was too little to clean up with.
        signal_hook::low_level::exit(REFUSED.into());
    }
    // The lock is held to the end, so that only one thread reports.
    let mut provision = PROVISION.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(Provision { message, reserve }) = provision.take() {
        IS_REPORTING.set(true);
        let _ = io::stderr().write_all(message.as_bytes());
        drop(reserve);
        exit_now(REFUSED);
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
