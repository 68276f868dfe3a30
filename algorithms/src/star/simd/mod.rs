//! Chooses vector instructions at run time.

/// The instructions that this processor has. Only [`Cpu::detect`] and [`Cpu::all`] make one, so
/// holding it proves that they are there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Cpu(Level);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Level {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

impl Cpu {
    /// The widest choice.
    pub(super) fn detect() -> Self {
        Self::all().pop().unwrap_or(Self(Level::Portable))
    }

    /// Every choice that runs here, narrowest first.
    pub(super) fn all() -> Vec<Self> {
        let levels = [
            (Level::Portable, true),
            #[cfg(target_arch = "x86_64")]
            (Level::Avx2, x86::has_avx2()),
            #[cfg(target_arch = "x86_64")]
            (Level::Avx512, x86::has_avx512()),
        ];
        levels.into_iter().filter(|&(_, runs)| runs).map(|(level, _)| Self(level)).collect()
    }

    /// Runs `work` compiled for these instructions. Only what is inlined into it gains.
    #[inline(always)]
    pub(super) fn accelerate<R>(self, work: impl FnOnce() -> R) -> R {
        match self.0 {
            Level::Portable => work(),
            // SAFETY: this level is only made where its features were detected.
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => unsafe { x86::with_avx2(work) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => unsafe { x86::with_avx512(work) },
        }
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    /// Defines a test for a list of features and a function compiled with the same list.
    macro_rules! feature_set {
        ($has:ident, $with:ident, $($feature:tt),+) => {
            pub(super) fn $has() -> bool {
                $(is_x86_feature_detected!($feature))&&+
            }

            $(#[target_feature(enable = $feature)])+
            pub(super) fn $with<R>(work: impl FnOnce() -> R) -> R {
                work()
            }
        };
    }

    feature_set! { has_avx2, with_avx2, "avx2", "bmi1", "bmi2", "lzcnt", "popcnt" }
    feature_set! {
        has_avx512, with_avx512, "avx512f", "avx512bw", "avx512dq", "avx512vl", "avx512vbmi",
        "avx512vbmi2", "avx512bitalg", "avx512vpopcntdq", "bmi1", "bmi2", "lzcnt", "popcnt"
    }
}
