//! Lets Ctrl-C and a request to end take effect only once the temporary files are removed.

use std::ffi::c_int;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, Mutex, OnceLock, PoisonError};
use std::time::Duration;
use std::{io, thread};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

use super::temporary::remove_all_for_good;
use crate::output::inform;

const POLL: Duration = Duration::from_millis(50);

/// The signal that arrived, or 0.
static SIGNAL: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);
static LAST_WORDS: OnceLock<fn() -> String> = OnceLock::new();

/// From now on, a signal prints `last_words` before it ends the process.
pub(crate) fn explain_with(last_words: fn() -> String) -> io::Result<()> {
    LAST_WORDS.get_or_init(|| last_words);
    catch()
}

/// Never returns once a signal has arrived, so that nothing is stored after it.
pub(crate) fn wait_if_interrupted() {
    while SIGNAL.load(Ordering::SeqCst) != 0 {
        thread::park();
    }
}

pub(super) fn catch() -> io::Result<()> {
    static IS_CATCHING: Mutex<bool> = Mutex::new(false);
    let mut is_catching = IS_CATCHING.lock().unwrap_or_else(PoisonError::into_inner);
    if *is_catching {
        return Ok(());
    }
    thread::Builder::new().spawn(end_on_signal).map_err(|error| {
        io::Error::other(format!("no thread can be started ({error}); raise `ulimit -v` or `-u`"))
    })?;
    *is_catching = true;
    note_arrival_of(SIGINT)?;
    note_arrival_of(SIGTERM)?;
    #[cfg(unix)]
    {
        // `nohup` asks that a closed terminal end nothing.
        if !is_ignored(libc::SIGHUP) {
            note_arrival_of(libc::SIGHUP)?;
        }
        // With a handler, a write past `ulimit -f` fails as on a full disk, and does not kill.
        flag::register(libc::SIGXFSZ, Arc::default())?;
    }
    Ok(())
}

fn note_arrival_of(signal: c_int) -> io::Result<()> {
    flag::register_usize(signal, Arc::clone(&SIGNAL), signal as usize).map(drop)
}

#[cfg(unix)]
fn is_ignored(signal: c_int) -> bool {
    // SAFETY: all zeros are a valid `sigaction`, and with no new action the call only reads.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &raw mut action);
        action.sa_sigaction == libc::SIG_IGN
    }
}

fn end_on_signal() {
    while SIGNAL.load(Ordering::SeqCst) == 0 {
        thread::sleep(POLL);
    }
    let signal = SIGNAL.load(Ordering::SeqCst) as c_int;
    LAST_WORDS.get().inspect(|last_words| inform(last_words()));
    remove_all_for_good();
    // On Windows the default handler exits with 3, which stands for a fault of our own.
    if cfg!(unix) {
        let _ = low_level::emulate_default_handler(signal);
    }
    low_level::exit(128 + signal);
}
