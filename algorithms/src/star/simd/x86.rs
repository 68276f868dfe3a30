//! Lanes in one 256-bit register, with the instructions of AVX2 or of AVX-512.
//!
//! AVX-512 has a single instruction for several operations that take AVX2 three to seven. Each
//! operation below shows the two side by side.

use std::arch::x86_64::*;
use std::ops::{Add, BitAnd, BitOr, BitXor};

use bytemuck::cast;

use super::portable::{LANE_BITS, SLIDE_FACTORS};
use super::{LANES, LaneMask, Lanes};

pub(super) type Avx2 = Register<false>;
pub(super) type Avx512 = Register<true>;

#[derive(Clone, Copy)]
pub(super) struct Register<const AVX512: bool>(__m256i);

/// Defines a test for a list of features, and a function that is compiled with the same list.
macro_rules! feature_set {
    ($has:ident, $with:ident, $($feature:tt),+) => {
        pub(super) fn $has() -> bool {
            $(is_x86_feature_detected!($feature))&&+
        }

        $(#[target_feature(enable = $feature)])+
        fn $with<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
    };
}

feature_set! { has_avx2, with_avx2, "avx2", "bmi1", "bmi2", "lzcnt", "popcnt" }
feature_set! {
    has_avx512, with_avx512, "avx512f", "avx512bw", "avx512dq", "avx512vl", "avx512vbmi",
    "avx512vbmi2", "avx512bitalg", "avx512vpopcntdq", "bmi1", "bmi2", "lzcnt", "popcnt"
}

/// Runs instructions of this type's level.
macro_rules! detected {
    ($instructions:expr) => {
        // SAFETY: only `Cpu` names these types, and only for a level that the processor has.
        unsafe { $instructions }
    };
}

/// For each lane of [`Lanes::slide`], the bits at which its two bytes start.
const SLIDE_STARTS: [[u8; 2]; LANES] = {
    let (mut starts, mut lane) = ([[0; 2]; LANES], 0);
    while lane < LANES {
        starts[lane] = [lane as u8, lane as u8 + 8];
        lane += 1;
    }
    starts
};

/// How many bits are set in each number from 0 to 15, once for each half of the register.
const NIBBLE_COUNTS: [[u8; 16]; 2] = [[0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4]; 2];

impl<const AVX512: bool> Register<AVX512> {
    /// The lanes that an AVX2 comparison filled with ones. AVX2 collects a bit from each byte, so
    /// the lanes are first narrowed to bytes.
    #[inline(always)]
    fn true_lanes(compared: __m256i) -> LaneMask {
        let [low, high] = Self::halves(compared);
        detected!(_mm_movemask_epi8(_mm_packs_epi16(low, high))) as LaneMask
    }

    #[inline(always)]
    fn equal_in_two(low: Self, high: Self, other: Self) -> u32 {
        detected!(if AVX512 {
            _mm512_kunpackw(high.equal(other).into(), low.equal(other).into())
        } else {
            let low = _mm256_cmpeq_epi16(low.0, other.0);
            let bytes = _mm256_packs_epi16(low, _mm256_cmpeq_epi16(high.0, other.0));
            // Narrowing works within each half of the register, so the middle quarters swap back.
            _mm256_movemask_epi8(_mm256_permute4x64_epi64::<0b11_01_10_00>(bytes)) as u32
        })
    }

    #[inline(always)]
    fn halves(whole: __m256i) -> [__m128i; 2] {
        detected!([_mm256_castsi256_si128(whole), _mm256_extracti128_si256::<1>(whole)])
    }
}

impl<const AVX512: bool> Lanes for Register<AVX512> {
    #[inline(always)]
    fn from_array(lanes: [u16; LANES]) -> Self {
        Self(cast(lanes))
    }

    #[inline(always)]
    fn to_array(self) -> [u16; LANES] {
        cast(self.0)
    }

    #[inline(always)]
    fn splat(value: u16) -> Self {
        Self(detected!(_mm256_set1_epi16(value as i16)))
    }

    #[inline(always)]
    fn slide(bits: u16, half: usize) -> Self {
        Self(detected!(if AVX512 {
            let whole = _mm256_set1_epi32((u32::from(bits) << (LANES * half)) as i32);
            _mm256_multishift_epi64_epi8(cast(SLIDE_STARTS), whole)
        } else {
            let (bits, [high, low]) = (Self::splat(bits).0, &SLIDE_FACTORS[half % 2]);
            _mm256_or_si256(
                _mm256_mulhi_epu16(bits, cast(*high)),
                _mm256_mullo_epi16(bits, cast(*low)),
            )
        }))
    }

    #[inline(always)]
    fn shift_amount(bits: usize) -> Self {
        Self::splat(if AVX512 { bits as u16 } else { 1 << (LANES - bits) })
    }

    #[inline(always)]
    fn shift_in(self, high: Self, amount: Self) -> Self {
        Self(detected!(if AVX512 {
            _mm256_shrdv_epi16(self.0, high.0, amount.0)
        } else {
            // This multiplies in place of shifting, as `SLIDE_FACTORS` explains.
            _mm256_or_si256(
                _mm256_mulhi_epu16(self.0, amount.0),
                _mm256_mullo_epi16(high.0, amount.0),
            )
        }))
    }

    #[inline(always)]
    fn count_ones(self) -> Self {
        Self(detected!(if AVX512 {
            _mm256_popcnt_epi16(self.0)
        } else {
            // A byte shuffle looks up the count of each nibble, and the four counts are added.
            let (table, nibble) = (cast(NIBBLE_COUNTS), _mm256_set1_epi8(0x0f));
            let low = _mm256_shuffle_epi8(table, _mm256_and_si256(self.0, nibble));
            let high = _mm256_and_si256(_mm256_srli_epi16::<4>(self.0), nibble);
            let bytes = _mm256_add_epi8(low, _mm256_shuffle_epi8(table, high));
            _mm256_maddubs_epi16(bytes, _mm256_set1_epi8(1))
        }))
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self(detected!(_mm256_max_epu16(self.0, other.0)))
    }

    #[inline(always)]
    fn peak(self) -> u16 {
        let [low, high] = Self::halves(self.0);
        // There is an instruction for the lowest lane only, so the bits are flipped around it.
        let flipped = detected!(_mm_xor_si128(_mm_max_epu16(low, high), _mm_set1_epi16(-1)));
        !detected!(_mm_cvtsi128_si32(_mm_minpos_epu16(flipped))) as u16
    }

    #[inline(always)]
    fn above(self, other: Self) -> LaneMask {
        detected!(if AVX512 {
            _mm256_cmpgt_epi16_mask(self.0, other.0)
        } else {
            Self::true_lanes(_mm256_cmpgt_epi16(self.0, other.0))
        })
    }

    #[inline(always)]
    fn equal(self, other: Self) -> LaneMask {
        detected!(if AVX512 {
            _mm256_cmpeq_epi16_mask(self.0, other.0)
        } else {
            Self::true_lanes(_mm256_cmpeq_epi16(self.0, other.0))
        })
    }

    #[inline(always)]
    fn where_equal(self, other: Self, value: Self) -> Self {
        Self(detected!(_mm256_cmpeq_epi16(self.0, other.0))) & value
    }

    #[inline(always)]
    fn where_above(self, other: Self, value: Self) -> Self {
        Self(detected!(_mm256_cmpgt_epi16(self.0, other.0))) & value
    }

    #[inline(always)]
    fn equal_in_four([a, b, c, d]: [Self; 4], other: Self) -> u64 {
        u64::from(Self::equal_in_two(c, d, other)) << 32
            | u64::from(Self::equal_in_two(a, b, other))
    }

    #[inline(always)]
    fn keep(self, lanes: LaneMask) -> Self {
        if AVX512 {
            Self(detected!(_mm256_maskz_mov_epi16(lanes, self.0)))
        } else {
            let bits = Self::from_array(LANE_BITS);
            (Self::splat(lanes) & bits).where_equal(bits, self)
        }
    }

    #[inline(always)]
    fn accelerate<R>(work: impl FnOnce() -> R) -> R {
        detected!(if AVX512 { with_avx512(work) } else { with_avx2(work) })
    }
}

impl<const AVX512: bool> Add for Register<AVX512> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(detected!(_mm256_add_epi16(self.0, other.0)))
    }
}

impl<const AVX512: bool> BitAnd for Register<AVX512> {
    type Output = Self;

    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        Self(detected!(_mm256_and_si256(self.0, other.0)))
    }
}

impl<const AVX512: bool> BitOr for Register<AVX512> {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self(detected!(_mm256_or_si256(self.0, other.0)))
    }
}

impl<const AVX512: bool> BitXor for Register<AVX512> {
    type Output = Self;

    #[inline(always)]
    fn bitxor(self, other: Self) -> Self {
        Self(detected!(_mm256_xor_si256(self.0, other.0)))
    }
}
