//! Sixteen vectors in memory, and the swap of their rows and columns.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use super::{LANES, Lanes, for_16};

pub(crate) type Square = [Lanes; LANES];

/// Writes the columns of the sixteen rows that `row` gives.
#[inline(always)]
pub(crate) fn transpose<'a, S: Simd>(
    simd: S,
    row: impl Fn(usize) -> &'a [f32; LANES],
    columns: &mut Square,
) {
    #[cfg(target_arch = "x86_64")]
    if let fearless_simd::Level::Avx2(avx2) = simd.level() {
        return avx2::transpose(avx2, row, columns);
    }
    let mut rows = [f32x16::splat(simd, 0.0); LANES];
    for_16!(index => { rows[index] = f32x16::load_array_ref(simd, row(index)); });
    let rows = shuffle(shuffle(shuffle(shuffle(rows))));
    for_16!(index => { columns[index] = Lanes::of(rows[index]); });
}

/// Rotates each sample's eight-bit address, row then column, left by one bit.
#[inline(always)]
fn shuffle<S: Simd>(rows: [f32x16<S>; LANES]) -> [f32x16<S>; LANES] {
    let mut shuffled = rows;
    for_16!(row => {
        if row < LANES / 2 {
            (shuffled[2 * row], shuffled[2 * row + 1]) = rows[row].interleave(rows[row + LANES / 2]);
        }
    });
    shuffled
}

/// AVX2 is slow to move samples between a register's halves, and its portable shuffles all do. Here
/// the loads put each half in place, which leaves a quarter as many shuffles.
#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::{
        __m128, _mm256_set_m128, _mm256_shuffle_ps, _mm256_unpackhi_ps, _mm256_unpacklo_ps,
    };

    use bytemuck::cast;

    use super::{LANES, Square, for_16};

    fearless_simd::kernel!(
        #[inline(always)]
        pub(super) fn transpose<'a>(
            _avx2: Avx2,
            row: impl Fn(usize) -> &'a [f32; LANES],
            columns: &mut Square,
        ) {
            for half in 0..2 {
                let mut rows = [row(0); 8];
                for_16!(index => { if index < 8 { rows[index % 8] = row(8 * half + index); } });
                for_16!(quad => {
                    if quad < 4 {
                        macro_rules! pair {
                            ($index:literal) => {
                                _mm256_set_m128(four(rows[$index + 4], quad), four(rows[$index], quad))
                            };
                        }
                        let (a, b, c, d) = (pair!(0), pair!(1), pair!(2), pair!(3));
                        let (ab_low, cd_low) = (_mm256_unpacklo_ps(a, b), _mm256_unpacklo_ps(c, d));
                        let (ab_high, cd_high) = (_mm256_unpackhi_ps(a, b), _mm256_unpackhi_ps(c, d));
                        let done = [
                            _mm256_shuffle_ps::<0x44>(ab_low, cd_low),
                            _mm256_shuffle_ps::<0xee>(ab_low, cd_low),
                            _mm256_shuffle_ps::<0x44>(ab_high, cd_high),
                            _mm256_shuffle_ps::<0xee>(ab_high, cd_high),
                        ];
                        for (column, samples) in columns[4 * quad..].iter_mut().zip(done) {
                            column.0.as_chunks_mut::<8>().0[half] = cast(samples);
                        }
                    }
                });
            }
        }
    );

    #[inline(always)]
    fn four(row: &[f32; LANES], quad: usize) -> __m128 {
        cast(row.as_chunks::<4>().0[quad])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::{dispatch, level};

    #[test]
    fn transposing_swaps_rows_and_columns() {
        let square = |at: fn(usize, usize) -> usize| -> Square {
            std::array::from_fn(|row| Lanes(std::array::from_fn(|column| at(row, column) as f32)))
        };
        let rows = square(|row, column| row * LANES + column);
        for level in [level(), fearless_simd::Level::baseline()] {
            let mut columns = Square::default();
            dispatch!(level, simd => transpose(simd, |row| &rows[row].0, &mut columns));
            assert_eq!(columns, square(|row, column| column * LANES + row));
        }
    }
}
