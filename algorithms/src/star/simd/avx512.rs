//! Lanes in one AVX-512 register.

use std::arch::x86_64::*;
use std::mem::transmute;
use std::ops::{Add, BitAnd, BitOr};

use super::{LANES, Lanes, SLOTS};

#[derive(Clone, Copy)]
pub(super) struct Avx512(__m512i);

/// Runs instructions that need AVX-512 and touch no memory.
macro_rules! detected {
    ($instructions:expr) => {
        // SAFETY: only `Cpu::run` names this type, and only where AVX-512 was detected.
        unsafe { $instructions }
    };
}

/// For each byte of [`Lanes::slide`], the bit that it starts at.
const SLIDE: [u16; LANES] = {
    let mut starts = [0; LANES];
    let mut lane = 0;
    while lane < LANES {
        starts[lane] = u16::from_le_bytes([lane as u8, lane as u8 + 8]);
        lane += 1;
    }
    starts
};

#[inline(always)]
fn from_slots(slots: [u32; SLOTS]) -> __m512i {
    // SAFETY: both types are 64 bytes, and any bits are valid in either.
    unsafe { transmute(slots) }
}

#[inline(always)]
fn to_slots(register: __m512i) -> [u32; SLOTS] {
    // SAFETY: as in `from_slots`.
    unsafe { transmute(register) }
}

impl Lanes for Avx512 {
    #[inline(always)]
    fn from_array(lanes: [u16; LANES]) -> Self {
        // SAFETY: both types are 64 bytes, and any bits are valid in either.
        Self(unsafe { transmute::<[u16; LANES], __m512i>(lanes) })
    }

    #[inline(always)]
    fn to_array(self) -> [u16; LANES] {
        // SAFETY: as in `from_array`.
        unsafe { transmute::<__m512i, [u16; LANES]>(self.0) }
    }

    #[inline(always)]
    fn splat(value: u16) -> Self {
        Self(detected!(_mm512_set1_epi16(value as i16)))
    }

    #[inline(always)]
    fn slide(bits: u64) -> Self {
        Self(detected!(_mm512_multishift_epi64_epi8(
            Self::from_array(SLIDE).0,
            _mm512_set1_epi64(bits as i64)
        )))
    }

    #[inline(always)]
    fn count_ones(self) -> Self {
        Self(detected!(_mm512_popcnt_epi16(self.0)))
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self(detected!(_mm512_max_epu16(self.0, other.0)))
    }

    #[inline(always)]
    fn peak(self) -> u16 {
        detected!({
            let half = _mm256_max_epu16(
                _mm512_castsi512_si256(self.0),
                _mm512_extracti64x4_epi64::<1>(self.0),
            );
            let quarter =
                _mm_max_epu16(_mm256_castsi256_si128(half), _mm256_extracti128_si256::<1>(half));
            // There is an instruction for the lowest lane only, so the bits are flipped around it.
            !_mm_cvtsi128_si32(_mm_minpos_epu16(_mm_xor_si128(quarter, _mm_set1_epi16(-1)))) as u16
        })
    }

    #[inline(always)]
    fn above(self, other: Self) -> u32 {
        detected!(_mm512_cmpgt_epu16_mask(self.0, other.0))
    }

    #[inline(always)]
    fn equal(self, other: Self) -> u32 {
        detected!(_mm512_cmpeq_epu16_mask(self.0, other.0))
    }

    #[inline(always)]
    fn meeting(masks: &[u32; LANES], other: u32) -> u32 {
        let (halves, other) = (masks.as_chunks().0, detected!(_mm512_set1_epi32(other as i32)));
        let low = detected!(_mm512_test_epi32_mask(from_slots(halves[0]), other));
        let high = detected!(_mm512_test_epi32_mask(from_slots(halves[1]), other));
        u32::from(high) << SLOTS | u32::from(low)
    }

    #[inline(always)]
    fn fill(self, lanes: u32, value: u16) -> Self {
        Self(detected!(_mm512_mask_set1_epi16(self.0, lanes, value as i16)))
    }

    #[inline(always)]
    fn unpack(packed: &[u32; SLOTS], filled: u16, wanted: u16) -> Self {
        Self(detected!(_mm512_maskz_mov_epi32(
            wanted,
            _mm512_maskz_expand_epi32(filled, from_slots(*packed))
        )))
    }

    #[inline(always)]
    fn pack(self, first: u32, places: &mut [u32; SLOTS], values: &mut [u32; SLOTS]) -> usize {
        detected!({
            let kept = _mm512_test_epi32_mask(self.0, self.0);
            let numbers = from_slots([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]);
            let all = _mm512_add_epi32(numbers, _mm512_set1_epi32(first as i32));
            *places = to_slots(_mm512_mask_compress_epi32(all, kept, all));
            *values = to_slots(_mm512_mask_compress_epi32(self.0, kept, self.0));
            kept.count_ones() as usize
        })
    }

    #[inline(always)]
    fn accelerate<R>(work: impl FnOnce() -> R) -> R {
        detected!(super::x86::with_avx512(work))
    }
}

impl Add for Avx512 {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(detected!(_mm512_add_epi16(self.0, other.0)))
    }
}

impl BitAnd for Avx512 {
    type Output = Self;

    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        Self(detected!(_mm512_and_si512(self.0, other.0)))
    }
}

impl BitOr for Avx512 {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self(detected!(_mm512_or_si512(self.0, other.0)))
    }
}
