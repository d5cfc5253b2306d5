//! Rounding one value at a time, by the methods of `kernel.rs`.

use super::grid::{Grid, Splitting};
use super::vectors::Choice;
use crate::backend::vector::{Stream, has_default_modes};
use crate::float::Fields;
use crate::lane::Lane;
use crate::unoptimized::{larger, smaller};
use crate::{Float, Rounding};

#[rustfmt::skip]
pub(in crate::round) fn map<T: Float>(stream: Stream<'_, T::StoredBits>, grid: &Grid, choice: Choice) {
    match choice {
        Choice::Fixed(Rounding::TiesToEven) => match grid.splitting {
            Some(splitting) if has_default_modes() => {
                map_by::<T>(stream, grid, |a, _| (by_splitting::<T>(a, splitting, grid), true));
            }
            _ => map_by::<T>(stream, grid, |a, _| (ties_to_even::<T>(a, grid), true)),
        },
        Choice::Fixed(Rounding::TiesToAway) => map_by::<T>(stream, grid, |a, _| {
            let unit = unit::<T>(a, grid);
            (cut(a, unit / 2, unit, grid.last_zero.ties_to_away, grid), true)
        }),
        Choice::Fixed(mode) => {
            let is_away = [mode == Rounding::TowardPositive, mode == Rounding::TowardNegative];
            let last_zero = [grid.last_zero.down, grid.last_zero.up];
            map_by::<T>(stream, grid, |a, negative| {
                let (unit, is_away) = (unit::<T>(a, grid), is_away[negative as usize]);
                (cut(a, (unit - 1) * is_away as u64, unit, last_zero[is_away as usize], grid), is_away)
            });
        }
        Choice::Random(keys, mut index) => map_by::<T>(stream, grid, |a, _| {
            let random = keys.hash_one(index) as u64;
            index = index.wrapping_add(1);
            (stochastic::<T>(a, random, grid), true)
        }),
    }
}

/// `round` takes a magnitude and whether it was negative. It gives that rounded as if the range
/// had no top, and whether a finite number may overflow.
#[inline(always)]
fn map_by<T: Float>(
    stream: Stream<'_, T::StoredBits>,
    grid: &Grid,
    mut round: impl FnMut(u64, bool) -> (u64, bool),
) {
    let fields = const { Fields::of::<T>() };
    stream.map_each(|x| {
        let x: u64 = x.into();
        let a = x & fields.magnitude;
        let (rounded, may_overflow) = round(a, x != a);
        let magnitude = if a <= grid.max {
            rounded
        } else if a > fields.exponent {
            fields.exponent | fields.quiet
        } else if a == fields.exponent || may_overflow && rounded > grid.max {
            grid.overflow
        } else {
            grid.max
        };
        Lane::truncate(magnitude | (x ^ a))
    });
}

#[inline(always)]
fn by_splitting<T: Float>(a: u64, splitting: Splitting, grid: &Grid) -> u64 {
    let ufp = a & const { Fields::of::<T>() }.exponent;
    let sigma = smaller!(larger!(ufp, splitting.least), splitting.most) + splitting.scale;
    let rounded = if size_of::<T>() == 4 {
        let sigma = f32::from_bits(sigma as u32);
        (f32::from_bits(a as u32) + sigma - sigma).to_bits() as u64
    } else {
        (f64::from_bits(a) + f64::from_bits(sigma) - f64::from_bits(sigma)).to_bits()
    };
    flushed(rounded, grid)
}

#[inline(always)]
fn ties_to_even<T: Float>(a: u64, grid: &Grid) -> u64 {
    let (unit, hidden) = (unit::<T>(a, grid), const { Fields::of::<T>() }.fraction + 1);
    let is_even = (a | hidden) & unit == 0;
    cut(
        a,
        (unit - is_even as u64) / 2,
        unit,
        grid.last_zero.ties_to_even,
        grid,
    )
}

/// `random` has 32 bits.
#[inline(always)]
fn stochastic<T: Float>(a: u64, random: u64, grid: &Grid) -> u64 {
    if a >= grid.eta {
        let unit = unit::<T>(a, grid);
        let bias = ((random as u128 * unit as u128) >> 32) as u64;
        return flushed((a + bias) & !(unit - 1), grid);
    }
    let fraction_bits = const { Fields::of::<T>() }.fraction_bits;
    let above_least = (a >> fraction_bits).saturating_sub(1);
    let significand = u128::from(a - (above_least << fraction_bits));
    // a/η, with 32 bits after the point.
    let right = grid.eta_field + i64::from(fraction_bits) - 1 - above_least as i64;
    let over_eta = (significand << 32).unbounded_shr(right as u32) as u64;
    flushed(grid.eta * ((over_eta + random) >> 32), grid)
}

/// The target's last place, in steps of the source type. Below η, that is a whole binade.
#[inline(always)]
fn unit<T: Float>(a: u64, grid: &Grid) -> u64 {
    let fraction_bits = const { Fields::of::<T>() }.fraction_bits;
    let field = larger!((a >> fraction_bits) as i64, larger!(grid.eta_field, 1));
    1 << (grid.eta_field + fraction_bits as i64 - smaller!(field, grid.normal_field))
}

/// Adds `bias` and clears the bits below `unit`. Up to `last_zero` it is zero, and then at least η.
#[inline(always)]
fn cut(a: u64, bias: u64, unit: u64, last_zero: u64, grid: &Grid) -> u64 {
    let rounded = (a + bias) & !(unit - 1);
    larger!(rounded, grid.eta) * (a > last_zero) as u64
}

#[inline(always)]
fn flushed(rounded: u64, grid: &Grid) -> u64 {
    if rounded < grid.flush_below {
        0
    } else {
        rounded
    }
}
