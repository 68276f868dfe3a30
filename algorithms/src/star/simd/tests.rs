use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

struct EveryOperation;

impl Kernel for EveryOperation {
    type Output = ();

    fn run<L: Lanes>(self) {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        for _ in 0..500 {
            let (bits, chosen): (u32, LaneMask) = (rng.random(), rng.random());
            let a: [u16; LANES] = rng.random();
            let b = a.map(|lane| if rng.random() { lane } else { rng.random() });
            let (x, y) = (L::from_array(a), L::from_array(b));
            let [small_x, small_y] = [a, b].map(|lanes| L::from_array(lanes.map(|lane| lane / 2)));
            for i in 0..LANES {
                let has = |mask: LaneMask| mask >> i & 1 == 1;
                let only_if = |holds: bool, value: u16| if holds { value } else { 0 };
                let slid = L::slide(bits as u16, 0) | L::slide((bits >> 16) as u16, 1);
                assert_eq!(slid.to_array()[i], (bits >> i) as u16);
                assert_eq!((x + y).to_array()[i], a[i].wrapping_add(b[i]));
                assert_eq!((x & y | L::splat(5)).to_array()[i], a[i] & b[i] | 5);
                assert_eq!((x ^ y).to_array()[i], a[i] ^ b[i]);
                let pair = u32::from(b[i]) << 16 | u32::from(a[i]);
                let shift = 1 + bits as usize % 15;
                assert_eq!(
                    x.shift_in(y, L::shift_amount(shift)).to_array()[i],
                    (pair >> shift) as u16
                );
                let where_above = small_x.where_above(small_y, x).to_array()[i];
                assert_eq!(where_above, only_if(a[i] / 2 > b[i] / 2, a[i]));
                assert_eq!(x.count_ones().to_array()[i], a[i].count_ones() as u16);
                assert_eq!(small_x.max(small_y).to_array()[i], a[i].max(b[i]) / 2);
                assert_eq!(has(small_x.above(small_y)), a[i] / 2 > b[i] / 2);
                assert_eq!(has(x.equal(y)), a[i] == b[i]);
                assert_eq!(x.where_equal(y, L::splat(9)).to_array()[i], only_if(a[i] == b[i], 9));
                assert_eq!(x.keep(chosen).to_array()[i], only_if(has(chosen), a[i]));
                assert_eq!(has(x.keep(chosen).nonzero()), has(chosen) && a[i] != 0);
            }
            let four = [x, y, x.keep(chosen), L::splat(a[3])];
            let in_each = four.map(|vector| vector.equal(x).to_le_bytes());
            assert_eq!(L::equal_in_four(four, x).to_le_bytes(), in_each.as_flattened());
            assert_eq!(Some(small_x.peak()), a.into_iter().max().map(|lane| lane / 2));
        }
    }
}

#[test]
fn the_lanes_of_every_level_do_the_same() {
    Cpu::all().into_iter().for_each(|cpu| cpu.run(EveryOperation));
}
