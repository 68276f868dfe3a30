//! Short hashes that tell whether two things are the same.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use serde::Serialize;
use sha2::{Digest, Sha256};

use crate::error::{Error, Result};

#[derive(Default)]
struct Hasher(Sha256);

impl Write for Hasher {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Hasher {
    fn finish(self) -> String {
        self.0.finalize()[..8].iter().map(|byte| format!("{byte:02x}")).collect()
    }
}

pub(crate) fn of_value(value: &impl Serialize) -> Result<String> {
    let mut hasher = Hasher::default();
    // Dropping the buffer flushes it, and the hasher takes every byte.
    rmp_serde::encode::write(&mut BufWriter::new(&mut hasher), value).map_err(Error::internal)?;
    Ok(hasher.finish())
}

pub(crate) fn of_file(path: &Path) -> Result<String> {
    let mut hasher = Hasher::default();
    let copied = File::open(path)
        .and_then(|file| io::copy(&mut io::BufReader::with_capacity(1 << 18, file), &mut hasher));
    copied.map_err(Error::io("read", path))?;
    Ok(hasher.finish())
}
