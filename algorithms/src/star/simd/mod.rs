//! Chooses vector instructions at run time.

#[cfg(target_arch = "x86_64")]
mod avx512;
mod level;
mod portable;

use std::ops::{Add, BitAnd, BitOr};

pub use level::{SimdError, SimdLevel, simd_level};
use portable::Portable;

/// How many lanes a [`Lanes`] has.
pub(super) const LANES: usize = 32;
/// How many 32-bit values fit in the same space.
pub(super) const SLOTS: usize = LANES / 2;

/// 32 lanes of 16 bits. The operators work lane by lane.
pub(super) trait Lanes:
    Copy + Add<Output = Self> + BitAnd<Output = Self> + BitOr<Output = Self>
{
    fn from_array(lanes: [u16; LANES]) -> Self;
    fn to_array(self) -> [u16; LANES];
    fn splat(value: u16) -> Self;
    /// Lane `i` holds bits `i` to `i + 15` of `bits`.
    fn slide(bits: u64) -> Self;
    fn count_ones(self) -> Self;
    fn max(self, other: Self) -> Self;
    /// The highest lane.
    fn peak(self) -> u16;
    /// A bit for each lane that is above `other`'s.
    fn above(self, other: Self) -> u32;
    /// A bit for each lane that equals `other`'s.
    fn equal(self, other: Self) -> u32;
    /// A bit for each of `masks` that shares a bit with `other`.
    fn meeting(masks: &[u32; LANES], other: u32) -> u32;
    /// Puts `value` in each lane whose bit is set in `lanes`.
    fn fill(self, lanes: u32, value: u16) -> Self;
    /// Reads the lanes as 16 slots of 32 bits. The slots set in `filled` take one of `packed` each,
    /// in order. Only those also set in `wanted` keep it; all others are 0.
    fn unpack(packed: &[u32; SLOTS], filled: u16, wanted: u16) -> Self;
    /// Writes each slot that is not 0 to `values`, and `first` plus its number to `places`.
    /// Returns how many there are. The rest of both arrays is overwritten with anything.
    fn pack(self, first: u32, places: &mut [u32; SLOTS], values: &mut [u32; SLOTS]) -> usize;
    /// Runs `work` compiled for this type's instructions. A function that is not inlined loses
    /// them, so a recursive one calls this again.
    fn accelerate<R>(work: impl FnOnce() -> R) -> R;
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

/// Asks for the start of `items` to be brought into the cache, without waiting for it.
#[inline(always)]
#[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
pub(super) fn prefetch<T>(items: &[T]) {
    // SAFETY: every x86-64 processor has this instruction, and it never faults.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(items.as_ptr().cast());
    }
}

/// The same for all of `items`.
#[inline(always)]
pub(super) fn prefetch_all<T>(items: &[T]) {
    const CACHE_LINE: usize = 64;
    items.chunks(CACHE_LINE / size_of::<T>()).for_each(prefetch);
    prefetch(&items[items.len().saturating_sub(1)..]);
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

    /// Runs `kernel` on the lanes that suit these instructions. Nothing else may name a type of
    /// lanes: their safety rests on being reached only from here.
    pub(super) fn run<K: Kernel>(self, kernel: K) -> K::Output {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            SimdLevel::Avx2 => kernel.run::<Portable<true>>(),
            #[cfg(target_arch = "x86_64")]
            SimdLevel::Avx512 => kernel.run::<avx512::Avx512>(),
            _ => kernel.run::<Portable<false>>(),
        }
    }

    /// Runs `work` compiled for these instructions. Only what is inlined into it gains.
    #[inline(always)]
    pub(super) fn accelerate<R>(self, work: impl FnOnce() -> R) -> R {
        match self.0 {
            // SAFETY: this level is only made where its features were detected.
            #[cfg(target_arch = "x86_64")]
            SimdLevel::Avx2 => unsafe { x86::with_avx2(work) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            SimdLevel::Avx512 => unsafe { x86::with_avx512(work) },
            _ => work(),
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

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    struct EveryOperation;

    impl Kernel for EveryOperation {
        type Output = ();

        fn run<L: Lanes>(self) {
            let mut rng = ChaCha8Rng::seed_from_u64(1);
            for _ in 0..500 {
                let (bits, chosen): (u64, u32) = (rng.random(), rng.random());
                let a: [u16; LANES] = rng.random();
                let b = a.map(|lane| if rng.random() { lane } else { rng.random() });
                let (x, y) = (L::from_array(a), L::from_array(b));
                for i in 0..LANES {
                    assert_eq!(L::slide(bits).to_array()[i], (bits >> i) as u16);
                    assert_eq!((x + y).to_array()[i], a[i].wrapping_add(b[i]));
                    assert_eq!((x & y | L::splat(5)).to_array()[i], a[i] & b[i] | 5);
                    assert_eq!(x.count_ones().to_array()[i], a[i].count_ones() as u16);
                    assert_eq!(x.max(y).to_array()[i], a[i].max(b[i]));
                    assert_eq!(x.above(y) >> i & 1 == 1, a[i] > b[i]);
                    assert_eq!(x.equal(y) >> i & 1 == 1, a[i] == b[i]);
                    let filled = if chosen >> i & 1 == 1 { 9 } else { a[i] };
                    assert_eq!(x.fill(chosen, 9).to_array()[i], filled);
                }
                assert_eq!(Some(x.peak()), a.into_iter().max());

                let masks = a.map(|lane| 1 << (lane % 32));
                assert!(
                    ones(L::meeting(&masks, chosen))
                        .eq((0..LANES).filter(|&i| masks[i] & chosen != 0))
                );

                let packed: [u32; SLOTS] = std::array::from_fn(|_| rng.random_range(0..4) << 15);
                let (mut places, mut values) = ([0; SLOTS], [0; SLOTS]);
                let count = L::unpack(&packed, a[0], a[1]).pack(7, &mut places, &mut values);
                let kept = ones(a[0]).zip(packed).filter(|&(i, v)| a[1] >> i & 1 == 1 && v != 0);
                let found = places.into_iter().zip(values).take(count);
                assert!(found.eq(kept.map(|(slot, value)| (7 + slot as u32, value))));
            }
        }
    }

    #[test]
    fn every_kind_of_lanes_does_the_same() {
        Cpu::all().into_iter().for_each(|cpu| cpu.run(EveryOperation));
    }
}
