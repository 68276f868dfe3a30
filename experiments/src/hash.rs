//! Seeds and ids that depend only on what they name, so that adding one thing moves no other.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use sha2::{Digest, Sha256};

/// The random stream that belongs to `purpose` under `seed`, the same on every machine.
pub fn seeded_rng(seed: u64, purpose: &str) -> ChaCha8Rng {
    let digest = Sha256::new().chain_update(seed.to_le_bytes()).chain_update(purpose).finalize();
    ChaCha8Rng::from_seed(digest.into())
}

pub(crate) fn short_id(description: &str) -> String {
    Sha256::digest(description)[..6].iter().map(|byte| format!("{byte:02x}")).collect()
}
