//! Rounding one value at a time. `vectors.rs` has the same methods under the same names.
//!
//! Each takes the bits a of a magnitude. They rise with its value, and within a binade they count
//! the source type's steps. So with `unit` for the target's last place, in those steps:
//!
//! ```text
//! rounded = (a + bias) & !(unit − 1)
//!
//! toward zero      bias = 0
//! away from zero   bias = unit − 1
//! ties to away     bias = unit/2
//! ties to even     bias = unit/2, less 1 if the last kept bit is even
//! stochastic       bias = ⌊unit·r⌋, for a random r in [0, 1)
//! ```
//!
//! A carry out of the fraction raises the exponent field, which gives the right power of two. Only
//! below η is no bit kept, and there a comparison chooses between 0 and η.
//!
//! All of that is as if the range had no top. [`map`] then applies the rules for overflow.

use super::grid::{Grid, Splitting};
use super::mode::Choice;
use crate::backend::vector::{Stream, has_default_modes};
use crate::float::Fields;
use crate::lane::Lane;
use crate::unoptimized::{larger, smaller};
use crate::{Float, Rounding};

/// A magnitude, rounded as if the range had no top.
struct Unbounded {
    magnitude: u64,
    /// It is false in rounding toward zero, where a finite value stays finite.
    may_overflow: bool,
}

#[inline(always)]
#[rustfmt::skip]
pub(super) fn round<T: Float>(stream: Stream<'_, T::StoredBits>, grid: &Grid, choice: Choice) {
    match choice {
        Choice::Fixed(Rounding::TiesToEven) => match (grid.always_dropped, grid.splitting) {
            (Some(dropped), _) => map::<T>(stream, grid, |a, _| by_dropping(a, dropped)),
            (_, Some(splitting)) if has_default_modes() => {
                map::<T>(stream, grid, |a, _| by_splitting::<T>(a, splitting, grid));
            }
            _ => map::<T>(stream, grid, |a, _| ties_to_even::<T>(a, grid)),
        },
        Choice::Fixed(Rounding::TiesToAway) => map::<T>(stream, grid, |a, _| ties_to_away::<T>(a, grid)),
        Choice::Fixed(direction) => {
            let is_away = [direction == Rounding::TowardPositive, direction == Rounding::TowardNegative];
            map::<T>(stream, grid, |a, is_negative| directed::<T>(a, is_away[is_negative as usize], grid));
        }
        Choice::Random { keys, first: mut index } => {
            map::<T>(stream, grid, |a, _| {
                let random = keys.hash_one(index);
                index = index.wrapping_add(1);
                Unbounded { magnitude: stochastic::<T>(a, random as u64, grid), may_overflow: true }
            });
        }
    }
}

/// `method` takes a magnitude, and whether the value is negative.
#[inline(always)]
fn map<T: Float>(
    stream: Stream<'_, T::StoredBits>,
    grid: &Grid,
    mut method: impl FnMut(u64, bool) -> Unbounded,
) {
    let fields = const { Fields::of::<T>() };
    stream.map_each(|x| {
        let x: u64 = x.into();
        let a = x & fields.magnitude;
        let rounded = method(a, x != a);
        let magnitude = if a <= grid.max {
            rounded.magnitude
        } else if a > fields.exponent {
            fields.exponent | fields.quiet
        } else if a == fields.exponent || rounded.may_overflow && rounded.magnitude > grid.max {
            grid.overflow
        } else {
            grid.max
        };
        Lane::truncate(magnitude | (x ^ a))
    });
}

/// Ties to even, where the unit is the same for every value.
#[inline(always)]
fn by_dropping(a: u64, dropped: u32) -> Unbounded {
    let bias = (1 << (dropped - 1)) - 1 + (a >> dropped & 1);
    Unbounded {
        magnitude: (a + bias) & u64::MAX << dropped,
        may_overflow: true,
    }
}

/// Ties to even by the FPU: (a + σ) − σ, for the power of two σ whose last place is the target's at a.
///
/// The sum lies in the binade of σ, so the addition rounds at that place. The subtraction is exact.
#[inline(always)]
fn by_splitting<T: Float>(a: u64, splitting: Splitting, grid: &Grid) -> Unbounded {
    let ufp = a & const { Fields::of::<T>() }.exponent;
    let sigma = smaller!(larger!(ufp, splitting.least), splitting.most) + splitting.scale;
    let rounded = if size_of::<T>() == 4 {
        let sigma = f32::from_bits(sigma as u32);
        (f32::from_bits(a as u32) + sigma - sigma).to_bits() as u64
    } else {
        (f64::from_bits(a) + f64::from_bits(sigma) - f64::from_bits(sigma)).to_bits()
    };
    Unbounded {
        magnitude: flushed(rounded, grid),
        may_overflow: true,
    }
}

#[inline(always)]
fn ties_to_even<T: Float>(a: u64, grid: &Grid) -> Unbounded {
    let (unit, hidden) = (unit::<T>(a, grid), const { Fields::of::<T>() }.fraction + 1);
    let is_even = (a | hidden) & unit == 0;
    let bias = (unit - is_even as u64) / 2;
    let magnitude = cut(a, bias, unit, grid.last_zero.ties_to_even, grid);
    Unbounded {
        magnitude,
        may_overflow: true,
    }
}

#[inline(always)]
fn ties_to_away<T: Float>(a: u64, grid: &Grid) -> Unbounded {
    let unit = unit::<T>(a, grid);
    let magnitude = cut(a, unit / 2, unit, grid.last_zero.ties_to_away, grid);
    Unbounded {
        magnitude,
        may_overflow: true,
    }
}

/// Away from zero or toward it. Signs may be random, so this must not branch.
#[inline(always)]
fn directed<T: Float>(a: u64, is_away: bool, grid: &Grid) -> Unbounded {
    let unit = unit::<T>(a, grid);
    let last_zero = [grid.last_zero.down, grid.last_zero.up][is_away as usize];
    let magnitude = cut(a, (unit - 1) * is_away as u64, unit, last_zero, grid);
    Unbounded {
        magnitude,
        may_overflow: is_away,
    }
}

/// `random` is r·2^32. Below η the result is η·⌊a/η + r⌋.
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
