//! Vector code, chosen at run time.
//!
//! An algorithm is written once, as a [`Kernel`] that is generic over [`Lanes`]. [`Cpu::run`] then
//! runs the copy of it that was compiled for the chosen [`SimdLevel`].

mod level;
mod portable;
#[cfg(test)]
mod tests;
#[cfg(target_arch = "x86_64")]
mod x86;

use std::ops::{Add, BitAnd, BitOr, BitXor};

pub use level::{SimdError, SimdLevel, simd_level};

/// How many lanes a [`Lanes`] has.
pub(super) const LANES: usize = 16;

/// A bit for each lane.
pub(super) type LaneMask = u16;

/// 16 lanes of 16 bits. The operators work lane by lane.
///
/// [`max`](Self::max), [`peak`](Self::peak) and [`above`](Self::above) need lanes below 2^15,
/// because SSE2 compares only signed numbers. Counts of frames always are.
pub(super) trait Lanes:
    Copy + Add<Output = Self> + BitAnd<Output = Self> + BitOr<Output = Self> + BitXor<Output = Self>
{
    fn from_array(lanes: [u16; LANES]) -> Self;
    fn to_array(self) -> [u16; LANES];
    fn splat(value: u16) -> Self;
    /// Lane `i` holds bits `i` to `i + 15` of the 32-bit number that has `bits` as its low half
    /// (`half` is 0) or as its high half (`half` is 1).
    fn slide(bits: u16, half: usize) -> Self;
    /// What [`shift_in`](Self::shift_in) takes for a shift by 1 to 15 bits.
    fn shift_amount(bits: usize) -> Self;
    /// Shifts each lane right, and fills it from the left with the low bits of `high`'s lane.
    fn shift_in(self, high: Self, amount: Self) -> Self;
    fn count_ones(self) -> Self;
    fn max(self, other: Self) -> Self;
    /// The highest lane.
    fn peak(self) -> u16;
    /// The lanes that are above `other`'s.
    fn above(self, other: Self) -> LaneMask;
    /// The lanes that equal `other`'s.
    fn equal(self, other: Self) -> LaneMask;
    /// `value` in the lanes that equal `other`'s, and 0 in the rest.
    fn where_equal(self, other: Self, value: Self) -> Self;
    /// `value` in the lanes that are above `other`'s, and 0 in the rest.
    fn where_above(self, other: Self, value: Self) -> Self;
    /// Sets the lanes outside `lanes` to 0.
    fn keep(self, lanes: LaneMask) -> Self;
    /// Runs `work` compiled for this type's instructions. A function that is not inlined into
    /// `work` is compiled without them, so such a function must call this again.
    fn accelerate<R>(work: impl FnOnce() -> R) -> R;

    /// The lanes that are not 0.
    #[inline(always)]
    fn nonzero(self) -> LaneMask {
        !self.equal(Self::splat(0))
    }

    /// [`equal`](Self::equal) for the 64 lanes of four vectors.
    #[inline(always)]
    fn equal_in_four(vectors: [Self; 4], other: Self) -> u64 {
        let mut lanes = 0;
        for (number, vector) in vectors.into_iter().enumerate() {
            lanes |= u64::from(vector.equal(other)) << (number * LANES);
        }
        lanes
    }

    /// The first 16 of `values`.
    #[inline(always)]
    fn load(values: &[u16]) -> Self {
        Self::from_array(*values.first_chunk().expect("the list is padded to a whole vector"))
    }
}

/// Evaluates a block through [`Lanes::accelerate`], and makes sure that it is inlined there.
macro_rules! accelerated {
    ($lanes:ty, $body:block) => {
        <$lanes>::accelerate(
            #[inline(always)]
            || $body,
        )
    };
}
pub(super) use accelerated;

/// Work that is written once for every kind of [`Lanes`].
pub(super) trait Kernel {
    type Output;

    fn run<L: Lanes>(self) -> Self::Output;
}

/// Asks for the memory at `address` to be brought into the cache, without waiting for it.
#[inline(always)]
#[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
pub(super) fn prefetch<T>(address: *const T) {
    // SAFETY: every x86-64 processor has this instruction, and it never faults.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(address.cast());
    }
}

/// The positions of the set bits, lowest first.
#[inline(always)]
pub(super) fn ones(bits: impl Into<u64>) -> impl Iterator<Item = usize> {
    let mut bits = bits.into();
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
        bits &= bits - 1;
        Some(lowest)
    })
}

/// A level that this processor runs. Only the functions below make one, so holding it proves that
/// the level's instructions are there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Cpu(SimdLevel);

#[cfg_attr(not(target_arch = "x86_64"), allow(clippy::match_single_binding))]
impl Cpu {
    /// The level that [`simd_level`] chooses.
    pub(super) fn chosen() -> Result<Self, SimdError> {
        simd_level().map(Self)
    }

    /// The same, for work whose caller cannot report a bad setting. That gives the widest level.
    pub(super) fn detect() -> Self {
        Self::chosen().unwrap_or_else(|_| Self(SimdLevel::widest()))
    }

    /// Every level that runs here, narrowest first.
    #[cfg(test)]
    pub(super) fn all() -> Vec<Self> {
        SimdLevel::ALL.into_iter().filter(|&level| level <= SimdLevel::widest()).map(Self).collect()
    }

    /// Runs `kernel` on the lanes of this level. Nothing else may name the x86 lanes, because
    /// their safety rests on being reached only from here.
    pub(super) fn run<K: Kernel>(self, kernel: K) -> K::Output {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            SimdLevel::Avx2 => kernel.run::<x86::Avx2>(),
            #[cfg(target_arch = "x86_64")]
            SimdLevel::Avx512 => kernel.run::<x86::Avx512>(),
            _ => kernel.run::<portable::Portable>(),
        }
    }

    /// Runs `work` compiled for these instructions. Only what is inlined into it gains.
    #[inline(always)]
    pub(super) fn accelerate<R>(self, work: impl FnOnce() -> R) -> R {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            SimdLevel::Avx2 => x86::Avx2::accelerate(work),
            #[cfg(target_arch = "x86_64")]
            SimdLevel::Avx512 => x86::Avx512::accelerate(work),
            _ => work(),
        }
    }
}
