//! Lanes on the `wide` crate, which compiles them to SSE2 on x86-64 and to NEON on ARM.

use std::ops::{Add, BitAnd, BitOr, BitXor};

use wide::u16x16;

use super::{LANES, LaneMask, Lanes};

/// Lane `i` has only bit `i` set.
pub(super) const LANE_BITS: [u16; LANES] = {
    let (mut bits, mut lane) = ([0; LANES], 0);
    while lane < LANES {
        bits[lane] = 1 << lane;
        lane += 1;
    }
    bits
};

/// For each half of [`Lanes::slide`], the factors whose products' high and low halves give it.
///
/// SSE2 and AVX2 cannot shift each lane by its own amount, but they can multiply. In a product with
/// 2^(16 - i), the high half is a shift right by `i`, and the low half is a shift left by `16 - i`.
/// Lane 0 would need 2^16, so it takes the low half of a product with 1.
pub(super) const SLIDE_FACTORS: [[[u16; LANES]; 2]; 2] = {
    let (mut shifts, mut first_lane, mut lane) = ([0; LANES], [0; LANES], 1);
    while lane < LANES {
        shifts[lane] = 1 << (LANES - lane);
        lane += 1;
    }
    first_lane[0] = 1;
    [[shifts, first_lane], [[0; LANES], shifts]]
};

#[derive(Clone, Copy)]
pub(super) struct Portable(u16x16);

impl Lanes for Portable {
    #[inline(always)]
    fn from_array(lanes: [u16; LANES]) -> Self {
        Self(u16x16::from_array(lanes))
    }

    #[inline(always)]
    fn to_array(self) -> [u16; LANES] {
        self.0.to_array()
    }

    #[inline(always)]
    fn splat(value: u16) -> Self {
        Self(u16x16::splat(value))
    }

    #[inline(always)]
    fn slide(bits: u16, half: usize) -> Self {
        let (bits, [high, low]) = (u16x16::splat(bits), &SLIDE_FACTORS[half % 2]);
        Self(bits.mul_keep_high(u16x16::from_array(*high)) | (bits * u16x16::from_array(*low)))
    }

    #[inline(always)]
    fn shift_amount(bits: usize) -> Self {
        Self::splat(1 << (LANES - bits))
    }

    #[inline(always)]
    fn shift_in(self, high: Self, amount: Self) -> Self {
        Self(self.0.mul_keep_high(amount.0) | (high.0 * amount.0))
    }

    #[inline(always)]
    fn count_ones(self) -> Self {
        // Neighbouring counts are added: of 2 bits, then of 4, 8 and 16.
        let (bits, splat) = (self.0, u16x16::splat);
        let twos = bits - ((bits >> 1u32) & splat(0x5555));
        let fours = (twos & splat(0x3333)) + ((twos >> 2u32) & splat(0x3333));
        let eights = (fours + (fours >> 4u32)) & splat(0x0f0f);
        Self((eights * splat(0x0101)) >> 8u32)
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self(self.0.cast_signed().max(other.0.cast_signed()).cast_unsigned())
    }

    #[inline(always)]
    fn peak(self) -> u16 {
        self.0.cast_signed().reduce_max() as u16
    }

    #[inline(always)]
    fn above(self, other: Self) -> LaneMask {
        self.0.cast_signed().simd_gt(other.0.cast_signed()).to_bitmask() as LaneMask
    }

    #[inline(always)]
    fn equal(self, other: Self) -> LaneMask {
        self.0.simd_eq(other.0).to_bitmask() as LaneMask
    }

    #[inline(always)]
    fn where_equal(self, other: Self, value: Self) -> Self {
        Self(self.0.simd_eq(other.0) & value.0)
    }

    #[inline(always)]
    fn where_above(self, other: Self, value: Self) -> Self {
        Self(self.0.cast_signed().simd_gt(other.0.cast_signed()).cast_unsigned() & value.0)
    }

    #[inline(always)]
    fn keep(self, lanes: LaneMask) -> Self {
        let bits = Self::from_array(LANE_BITS);
        (Self::splat(lanes) & bits).where_equal(bits, self)
    }

    #[inline(always)]
    fn accelerate<R>(work: impl FnOnce() -> R) -> R {
        work()
    }
}

impl Add for Portable {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl BitAnd for Portable {
    type Output = Self;

    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for Portable {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitXor for Portable {
    type Output = Self;

    #[inline(always)]
    fn bitxor(self, other: Self) -> Self {
        Self(self.0 ^ other.0)
    }
}
