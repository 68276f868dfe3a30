//! Gives a message in place of SIGBUS when a mapped index is cut short by another program.
//!
//! Windows needs nothing of the kind, because it does not let a mapped file shrink.

use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

const MESSAGE: &str = "error: a saved index was cut short or became unreadable while it was in \
    use; repeat the command, and replace an index by renaming, not by writing over it\n";

pub(super) fn report_from_now_on() {
    static INSTALL: Once = Once::new();
    // This replaces the handler of Rust's runtime. A chained one would come too late, because that
    // handler restores the default action, which a fault in a second thread would then meet.
    // SAFETY: `report` makes only calls that are allowed in a signal handler.
    INSTALL.call_once(|| unsafe {
        libc::signal(libc::SIGBUS, report as extern "C" fn(_) as libc::sighandler_t);
    });
}

extern "C" fn report(_: libc::c_int) {
    static IS_REPORTED: AtomicBool = AtomicBool::new(false);
    // Any other thread returns to its fault, and comes back here until the process has ended.
    if !IS_REPORTED.swap(true, Relaxed) {
        // SAFETY: the pointer and the length are those of one string.
        unsafe { libc::write(libc::STDERR_FILENO, MESSAGE.as_ptr().cast(), MESSAGE.len()) };
        signal_hook::low_level::exit(2);
    }
}
