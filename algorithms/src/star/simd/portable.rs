//! Lanes as plain loops, which the compiler vectorizes as far as the target allows.

use std::ops::{Add, BitAnd, BitOr};

use super::{LANES, Lanes, SLOTS, ones};

/// With `AVX2`, the same loops are compiled for those instructions.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Portable<const AVX2: bool>([u16; LANES]);

impl<const AVX2: bool> Portable<AVX2> {
    #[inline(always)]
    fn each(lane: impl Fn(usize) -> u16) -> Self {
        // An iterator here would cost a call for each lane in a lightly optimized build.
        let (mut lanes, mut i) = ([0; LANES], 0);
        while i < LANES {
            lanes[i] = lane(i);
            i += 1;
        }
        Self(lanes)
    }
}

#[inline(always)]
fn bit_for_each(holds: impl Fn(usize) -> bool) -> u32 {
    (0..LANES).fold(0, |bits, i| bits | u32::from(holds(i)) << i)
}

impl<const AVX2: bool> Lanes for Portable<AVX2> {
    #[inline(always)]
    fn from_array(lanes: [u16; LANES]) -> Self {
        Self(lanes)
    }

    #[inline(always)]
    fn to_array(self) -> [u16; LANES] {
        self.0
    }

    #[inline(always)]
    fn splat(value: u16) -> Self {
        Self([value; LANES])
    }

    #[inline(always)]
    fn slide(bits: u64) -> Self {
        let halves = [bits as u32, (bits >> 16) as u32];
        Self::each(|i| (halves[i / 16] >> (i % 16)) as u16)
    }

    #[inline(always)]
    fn count_ones(self) -> Self {
        Self::each(|i| self.0[i].count_ones() as u16)
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self::each(|i| self.0[i].max(other.0[i]))
    }

    #[inline(always)]
    fn peak(self) -> u16 {
        self.0.into_iter().fold(0, u16::max)
    }

    #[inline(always)]
    fn above(self, other: Self) -> u32 {
        bit_for_each(|i| self.0[i] > other.0[i])
    }

    #[inline(always)]
    fn equal(self, other: Self) -> u32 {
        bit_for_each(|i| self.0[i] == other.0[i])
    }

    #[inline(always)]
    fn meeting(masks: &[u32; LANES], other: u32) -> u32 {
        bit_for_each(|i| masks[i] & other != 0)
    }

    #[inline(always)]
    fn fill(self, lanes: u32, value: u16) -> Self {
        Self::each(|i| if lanes & 1 << i == 0 { self.0[i] } else { value })
    }

    #[inline(always)]
    fn unpack(packed: &[u32; SLOTS], filled: u16, wanted: u16) -> Self {
        let mut lanes = [0; LANES];
        for slot in ones(filled & wanted) {
            let value = packed[(filled & ((1 << slot) - 1)).count_ones() as usize];
            (lanes[2 * slot], lanes[2 * slot + 1]) = (value as u16, (value >> 16) as u16);
        }
        Self(lanes)
    }

    #[inline(always)]
    fn pack(self, first: u32, places: &mut [u32; SLOTS], values: &mut [u32; SLOTS]) -> usize {
        let mut count = 0;
        for slot in 0..SLOTS {
            let value = u32::from(self.0[2 * slot]) | u32::from(self.0[2 * slot + 1]) << 16;
            (places[count], values[count]) = (first + slot as u32, value);
            count += usize::from(value != 0);
        }
        count
    }

    #[inline(always)]
    fn accelerate<R>(work: impl FnOnce() -> R) -> R {
        #[cfg(target_arch = "x86_64")]
        if AVX2 {
            // SAFETY: only `Cpu::run` names this type, and only where AVX2 was detected.
            return unsafe { super::x86::with_avx2(work) };
        }
        work()
    }
}

impl<const AVX2: bool> Add for Portable<AVX2> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self::each(|i| self.0[i].wrapping_add(other.0[i]))
    }
}

impl<const AVX2: bool> BitAnd for Portable<AVX2> {
    type Output = Self;

    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        Self::each(|i| self.0[i] & other.0[i])
    }
}

impl<const AVX2: bool> BitOr for Portable<AVX2> {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self::each(|i| self.0[i] | other.0[i])
    }
}
