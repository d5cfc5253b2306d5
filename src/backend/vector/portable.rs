//! The vector traits in plain Rust, on 16 bytes. The compiler vectorises what it can.

use super::{Floats, Isa, Task, Vector};
use crate::lane::Lane;

#[inline(never)]
pub(super) fn run<T: Task>(task: T) -> T::Output {
    task.run(Portable)
}

#[derive(Clone, Copy)]
struct Portable;

#[derive(Clone, Copy)]
struct Array<L: Lane>(L::SixteenBytes);

impl Isa for Portable {
    const BYTES: usize = 16;
    const HAS_FMA: bool = false;

    type Vector<L: Lane> = Array<L>;

    #[inline(always)]
    fn load<L: Lane>(self, from: &[L]) -> Array<L> {
        let mut lanes = L::SixteenBytes::default();
        for (lane, x) in lanes.as_mut().iter_mut().zip(from) {
            *lane = *x;
        }
        Array(lanes)
    }

    #[inline(always)]
    fn cast<L: Lane, M: Lane>(self, vector: Array<L>) -> Array<M> {
        let mut bits = 0_u128;
        for &lane in vector.0.as_ref().iter().rev() {
            bits = bits << L::BITS | u128::from(lane.into());
        }
        let mut lanes = M::SixteenBytes::default();
        for lane in lanes.as_mut() {
            *lane = M::truncate(bits as u64);
            bits >>= M::BITS;
        }
        Array(lanes)
    }

    #[inline(always)]
    fn store<L: Lane>(self, vector: Array<L>, to: &mut [L]) {
        for (x, lane) in to.iter_mut().zip(vector.0.as_ref()) {
            *x = *lane;
        }
    }
}

impl<L: Lane> Array<L> {
    #[inline(always)]
    fn zip(mut self, other: Self, operation: impl Fn(u64, u64) -> u64) -> Self {
        for (a, &b) in self.0.as_mut().iter_mut().zip(other.0.as_ref()) {
            *a = L::truncate(operation((*a).into(), b.into()));
        }
        self
    }
}

/// Implements methods by what they do to one pair of lanes.
macro_rules! lane_by_lane {
    ($(fn $method:ident = $operation:expr;)+) => {$(
        #[inline(always)]
        fn $method(self, other: Self) -> Self {
            self.zip(other, $operation)
        }
    )+};
}

#[inline(always)]
fn signed<L: Lane>(lane: u64) -> i64 {
    (lane << (64 - L::BITS)) as i64 >> (64 - L::BITS)
}

#[inline(always)]
fn all_ones_if(condition: bool) -> u64 {
    u64::from(condition).wrapping_neg()
}

impl<L: Lane> Vector for Array<L> {
    type Mask = Self;

    lane_by_lane! {
        fn and = |a, b| a & b;
        fn or = |a, b| a | b;
        fn xor = |a, b| a ^ b;
        fn without = |a, b| a & !b;
        fn add = u64::wrapping_add;
        fn sub = u64::wrapping_sub;
        fn mul = u64::wrapping_mul;
        fn min = |a, b| signed::<L>(a).min(signed::<L>(b)) as u64;
        fn max = |a, b| signed::<L>(a).max(signed::<L>(b)) as u64;
        fn shl_each = |a, count| a << count;
        fn shr_each = |a, count| a.unbounded_shr(count as u32);
        fn equals = |a, b| all_ones_if(a == b);
        fn exceeds = |a, b| all_ones_if(signed::<L>(a) > signed::<L>(b));
    }

    #[inline(always)]
    fn splat(self, bits: u64) -> Self {
        self.zip(self, |_, _| bits)
    }

    #[inline(always)]
    fn shl(self, count: u32) -> Self {
        self.zip(self, |a, _| a << count)
    }

    #[inline(always)]
    fn shr(self, count: u32) -> Self {
        self.zip(self, |a, _| a >> count)
    }

    #[inline(always)]
    fn look_up(self, table: [u8; 16]) -> Self {
        self.zip(self, |a, _| table[a as usize].into())
    }

    #[inline(always)]
    fn select(mask: Self, yes: Self, no: Self) -> Self {
        yes.and(mask).or(no.without(mask))
    }

    #[inline(always)]
    fn any(mask: Self) -> bool {
        mask.0.as_ref().iter().any(|&lane| lane.into() != 0)
    }
}

macro_rules! as_floats {
    ($operator:tt) => {
        |a, b| match L::BITS {
            32 => (f32::from_bits(a as u32) $operator f32::from_bits(b as u32)).to_bits().into(),
            _ => (f64::from_bits(a) $operator f64::from_bits(b)).to_bits(),
        }
    };
}

impl<L: Lane> Floats for Array<L> {
    lane_by_lane! {
        fn plus = as_floats!(+);
        fn minus = as_floats!(-);
        fn times = as_floats!(*);
    }

    fn product_error(self, _: Self, _: Self) -> Self {
        unreachable!("`core` has no fused multiply-add")
    }
}
