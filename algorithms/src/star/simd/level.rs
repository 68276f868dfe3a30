//! The levels of vector code, and the environment variable that picks one.

use std::fmt;
use std::str::FromStr;

/// The environment variable that [`simd_level`] reads.
const VARIABLE: &str = "STARBENCH_SIMD";

/// A set of vector instructions that `sieve` and the index builders can run on.
///
/// Every level gives the same answers and work counters. Only the times differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum SimdLevel {
    /// What every processor of the target has: SSE2 on x86-64, and NEON on 64-bit ARM.
    Portable,
    /// AVX2 with BMI2, on x86-64.
    Avx2,
    /// AVX-512 with VBMI2, BITALG and VPOPCNTDQ, on x86-64.
    Avx512,
}

/// A value of `STARBENCH_SIMD` that cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its variant")]
pub enum SimdError {
    #[error("{VARIABLE} is `{text}`; set it to avx512, avx2 or portable, or unset it")]
    Unknown { text: String },
    #[error(
        "{VARIABLE} asks for {asked}, which this processor lacks; set it to {widest}, or unset it"
    )]
    Unsupported { asked: SimdLevel, widest: SimdLevel },
}

/// The level that `STARBENCH_SIMD` names. If that is unset or empty, the widest that runs here.
pub fn simd_level() -> Result<SimdLevel, SimdError> {
    let setting = std::env::var_os(VARIABLE).unwrap_or_default();
    choose(&setting.to_string_lossy(), SimdLevel::widest())
}

fn choose(setting: &str, widest: SimdLevel) -> Result<SimdLevel, SimdError> {
    if setting.trim().is_empty() {
        return Ok(widest);
    }
    let asked = setting.parse()?;
    if asked <= widest { Ok(asked) } else { Err(SimdError::Unsupported { asked, widest }) }
}

impl SimdLevel {
    /// Narrowest first. A processor that runs one level also runs those before it.
    pub(super) const ALL: [Self; 3] = [Self::Portable, Self::Avx2, Self::Avx512];

    /// The name that `STARBENCH_SIMD` and a run's manifest use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Portable => "portable",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
        }
    }

    /// The widest level that this processor runs.
    pub(super) fn widest() -> Self {
        #[cfg(target_arch = "x86_64")]
        if super::x86::has_avx2() {
            return if super::x86::has_avx512() { Self::Avx512 } else { Self::Avx2 };
        }
        Self::Portable
    }
}

impl FromStr for SimdLevel {
    type Err = SimdError;

    fn from_str(text: &str) -> Result<Self, SimdError> {
        let name = text.trim().to_lowercase().replace('-', "");
        let level = Self::ALL.into_iter().find(|level| level.name() == name);
        level.ok_or_else(|| SimdError::Unknown { text: text.into() })
    }
}

impl fmt::Display for SimdLevel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

#[cfg(test)]
mod tests {
    use super::SimdLevel::{Avx2, Avx512, Portable};
    use super::*;

    #[test]
    fn the_setting_picks_a_level_that_the_processor_has() {
        assert_eq!(choose("", Avx2), Ok(Avx2));
        assert_eq!(choose("portable", Avx512), Ok(Portable));
        assert_eq!(choose(" AVX-512 ", Avx512), Ok(Avx512));
        let unsupported = SimdError::Unsupported { asked: Avx512, widest: Avx2 };
        assert_eq!(choose("avx512", Avx2), Err(unsupported));
        assert_eq!(choose("neon", Avx2), Err(SimdError::Unknown { text: "neon".into() }));
    }
}
