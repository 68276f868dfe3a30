//! Results to standard output and messages to standard error, without the panics of `println!`.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;
use std::sync::Mutex;

use serde::Serialize;

use crate::error::{Error, Result};

/// Prints a result and a line break. A reader that has left, as `head` does, is no error.
pub(crate) fn print(text: impl Display) -> Result<()> {
    match writeln!(io::stdout(), "{}", text.to_string().trim_end_matches('\n')) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::io("write", Path::new("standard output"))(error))
        }
        _ => Ok(()),
    }
}

pub(crate) fn print_json(value: &impl Serialize) -> Result<()> {
    print(serde_json::to_string(value).map_err(Error::internal)?)
}

pub(crate) fn inform(text: impl Display) {
    // With standard error gone there is nowhere left to complain.
    let _ = writeln!(io::stderr(), "{text}");
}

thread_local! {
    static IS_MUTED: Cell<bool> = const { Cell::new(false) };
}

/// Does `work` that the user did not ask for, so that its warnings would only puzzle them.
pub(crate) fn without_warnings<T>(work: impl FnOnce() -> T) -> T {
    let was_muted = IS_MUTED.replace(true);
    let result = work();
    IS_MUTED.set(was_muted);
    result
}

/// Says each warning once, however many settings it applies to.
pub(crate) fn warn(text: impl Display) {
    static SAID: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    if !IS_MUTED.get() && SAID.lock().map_or(true, |mut said| said.insert(text.to_string())) {
        inform(format_args!("warning: {text}"));
    }
}

/// Rows as left-aligned columns. A very long cell sticks out, so that it does not widen every row.
pub(crate) fn table<const N: usize>(rows: &[[String; N]]) -> String {
    const WIDEST: usize = 60;
    let lengths = |column: usize| rows.iter().map(move |row| row[column].chars().count());
    let width = |column| lengths(column).filter(|&length| length <= WIDEST).max();
    let widths: [usize; N] = std::array::from_fn(|column| width(column).unwrap_or(0));
    let line = |row: &[String; N]| {
        let cells = row
            .iter()
            .zip(widths)
            .map(|(cell, width)| format!("{:width$}  ", cell.replace(char::is_control, " ")));
        cells.collect::<String>().trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}
