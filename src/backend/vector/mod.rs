//! The vector traits. An algorithm that needs no mode switch is written once, over these.
//!
//! They are safe to use, because a value of an [`Isa`] or a [`Vector`] type only exists on a CPU
//! that has its instructions. All code that touches vectors must be `#[inline(always)]`, closures
//! too: only then is it compiled with the extension that [`Task::run`] was called under.

/// Defines inlined methods whose bodies call intrinsics on registers, and touch no memory.
///
/// `=>` wraps the body's register in `Self`. Any other result is declared with `->`.
#[cfg(any(x86_kernels, neon_kernels))]
macro_rules! intrinsics {
    () => {};
    (fn $name:ident $arguments:tt => $body:expr; $($rest:tt)*) => {
        intrinsics! { fn $name $arguments -> Self = Self::new($body); $($rest)* }
    };
    (fn $name:ident $arguments:tt -> $result:ty = $body:expr; $($rest:tt)*) => {
        #[inline(always)]
        fn $name $arguments -> $result {
            // SAFETY: an argument is a vector, which proves CPU support.
            unsafe { $body }
        }
        intrinsics! { $($rest)* }
    };
}

/// Calls the one of three intrinsics that is for the lanes `L`: 16, 32 or 64 bits.
#[cfg(x86_kernels)]
macro_rules! by_width {
    ([$narrow:path, $middle:path, $wide:path] $arguments:tt) => {
        match L::BITS {
            16 => $narrow $arguments.into(),
            32 => $middle $arguments.into(),
            _ => $wide $arguments.into(),
        }
    };
}

#[cfg(x86_kernels)]
mod avx2;
#[cfg(x86_kernels)]
pub(super) mod avx512;
#[cfg(neon_kernels)]
mod neon;
mod portable;
#[cfg(any(x86_kernels, neon_kernels))]
pub(super) mod register;
mod stream;

pub(crate) use stream::Stream;

use core::hint::black_box;
use core::slice;

use crate::Float;
use crate::float::sealed::Encoding;
use crate::float::widen_without_branch;
use crate::lane::Lane;

/// The size of the widest vector.
pub(crate) const MAX_BYTES: usize = 64;

/// An instruction set that this CPU has.
pub(crate) trait Isa: Copy {
    /// The size of a vector.
    const BYTES: usize;

    /// Whether [`Floats::product_error`] exists.
    const HAS_FMA: bool;

    type Vector<L: Lane>: Floats;

    /// The first elements that fit. If there are too few, the other lanes are zero.
    fn load<L: Lane>(self, from: &[L]) -> Self::Vector<L>;

    /// Writes the first lanes that fit.
    fn store<L: Lane>(self, vector: Self::Vector<L>, to: &mut [L]);

    /// The same bits, cut into other lanes.
    fn cast<L: Lane, M: Lane>(self, vector: Self::Vector<L>) -> Self::Vector<M>;

    #[inline(always)]
    fn splat<L: Lane>(self, bits: u64) -> Self::Vector<L> {
        self.load::<L>(&[]).splat(bits)
    }

    /// As [`load`](Self::load), with each float widened to binary64.
    #[inline(always)]
    fn load_widened<T: Float>(self, from: &[T]) -> Self::Vector<u64> {
        if T::ENCODING == Encoding::Binary64 {
            // SAFETY: `T` is `f64`, which has the layout of `u64`.
            return self.load(unsafe { slice::from_raw_parts(from.as_ptr().cast(), from.len()) });
        }
        // The compiler makes one or a few instructions of this.
        let mut lanes = [0; MAX_BYTES / 8];
        for (i, lane) in lanes[..Self::BYTES / 8].iter_mut().enumerate() {
            *lane = from
                .get(i)
                .map_or(0, |&x| widen_without_branch(x).to_bits());
        }
        self.load(&lanes)
    }

    /// The 64-bit lanes, and zeros after them.
    #[inline(always)]
    fn lanes(self, vector: Self::Vector<u64>) -> [u64; MAX_BYTES / 8] {
        let mut lanes = [0; MAX_BYTES / 8];
        self.store(vector, &mut lanes);
        lanes
    }
}

/// Lanes of bit patterns. Arithmetic wraps, and comparisons are signed.
pub(crate) trait Vector: Copy {
    /// One truth value for each lane.
    type Mask: Copy;

    /// A vector of the same type, with the low end of `bits` in each lane.
    fn splat(self, bits: u64) -> Self;

    fn and(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    fn xor(self, other: Self) -> Self;
    /// `self & !other`.
    fn without(self, other: Self) -> Self;
    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn mul(self, other: Self) -> Self;
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;

    /// Counts must be below the width of a lane, here and in the other shifts.
    fn shl(self, count: u32) -> Self;
    /// Shifts zeros in.
    fn shr(self, count: u32) -> Self;
    fn shl_each(self, counts: Self) -> Self;
    /// For 32- and 64-bit lanes. A larger count gives zero, and a negative one anything.
    fn shr_each(self, counts: Self) -> Self;

    /// The entry that each lane, which is below 16, points at. The first entry must be 0.
    fn look_up(self, table: [u8; 16]) -> Self;

    fn equals(self, other: Self) -> Self::Mask;
    fn exceeds(self, other: Self) -> Self::Mask;
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self;
    fn any(mask: Self::Mask) -> bool;
}

/// Arithmetic on lanes as binary32 or binary64, in the caller's rounding mode.
pub(crate) trait Floats: Vector {
    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
    fn times(self, other: Self) -> Self;
    /// `self·other − product`, rounded once.
    fn product_error(self, other: Self, product: Self) -> Self;
}

/// Whether additions round once, to nearest, and subnormal operands count.
#[inline(always)]
pub(crate) fn has_default_modes() -> bool {
    let [one, eta] = black_box([1.0, f64::from_bits(1)]);
    let is_x87 = cfg!(all(target_arch = "x86", not(target_feature = "sse2")));
    let up = one + 0.75 * f64::EPSILON;
    let down = one + 0.25 * f64::EPSILON;
    !is_x87 && up > down && black_box(eta + eta) > 0.0
}

/// An algorithm for any instruction set.
pub(crate) trait Task {
    type Output;

    fn run<I: Isa>(self, isa: I) -> Self::Output;
}

/// An instruction set, chosen at run time.
#[derive(Clone, Copy)]
pub(super) enum AnyIsa {
    #[cfg(x86_kernels)]
    Avx512,
    #[cfg(x86_kernels)]
    Avx2,
    #[cfg(neon_kernels)]
    Neon,
    Portable,
}

impl AnyIsa {
    /// # Safety
    ///
    /// The CPU has this instruction set.
    #[inline]
    pub(super) unsafe fn run<T: Task>(self, task: T) -> T::Output {
        match self {
            #[cfg(x86_kernels)]
            // SAFETY: the caller's promise.
            AnyIsa::Avx512 => unsafe { avx512::run(task) },
            #[cfg(x86_kernels)]
            // SAFETY: the caller's promise.
            AnyIsa::Avx2 => unsafe { avx2::run(task) },
            #[cfg(neon_kernels)]
            AnyIsa::Neon => neon::run(task),
            AnyIsa::Portable => portable::run(task),
        }
    }
}

/// Asks for the memory some way past the start of `xs`, where the CPU's own prefetch lags.
#[inline(always)]
pub(crate) fn prefetch_ahead<T>(xs: &[T]) {
    let ahead = xs.as_ptr().wrapping_byte_add(4096);
    #[cfg(x86_kernels)]
    // SAFETY: every x86-64 CPU has this hint, and it never faults.
    unsafe {
        use core::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(ahead.cast());
    }
    let _ = ahead;
}
