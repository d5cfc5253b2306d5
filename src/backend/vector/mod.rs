//! The vector traits. An algorithm that needs no mode switch is written once, over these.
//!
//! They are safe to use, because a value of an [`Isa`] or a [`Vector`] type only exists on a CPU
//! that has its instructions. All code that touches vectors must be `#[inline(always)]`, closures
//! too: only then is it compiled with the extension that [`Task::in_vectors`] was called under.
//!
//! A CPU without them, and an unoptimised build, runs [`Task::in_scalars`] instead.

/// Defines inlined methods whose bodies call intrinsics on registers, and touch no memory.
///
/// `=>` wraps the body's register in `Self`. Any other result is declared with `->`.
#[cfg(any(x86_vectors, neon_vectors))]
macro_rules! intrinsics {
    () => {};
    (fn $name:ident $arguments:tt => $body:expr; $($rest:tt)*) => {
        intrinsics! { fn $name $arguments -> Self = Self::new($body); $($rest)* }
    };
    (fn $name:ident $arguments:tt -> $result:ty = $body:expr; $($rest:tt)*) => {
        #[inline(always)]
        fn $name $arguments -> $result {
            // SAFETY: an argument is a vector or an instruction set, which proves CPU support.
            unsafe { $body }
        }
        intrinsics! { $($rest)* }
    };
}

/// Calls the one of three intrinsics that is for the lanes `L`: 16, 32 or 64 bits.
#[cfg(x86_vectors)]
macro_rules! by_width {
    ([$narrow:path, $middle:path, $wide:path] $arguments:tt) => {
        match L::BITS {
            16 => $narrow $arguments.into(),
            32 => $middle $arguments.into(),
            _ => $wide $arguments.into(),
        }
    };
}

#[cfg(x86_vectors)]
mod avx2;
#[cfg(x86_vectors)]
mod avx512;
#[cfg(neon_vectors)]
mod neon;
#[cfg(any(x86_kernels, neon_kernels))]
pub(super) mod register;
mod stream;

pub(crate) use stream::Stream;

use core::hint::black_box;
use core::slice;

use crate::lane::Lane;

/// The size of the widest vector.
pub(crate) const MAX_BYTES: usize = 64;

/// An instruction set that this CPU has.
pub(crate) trait Isa: Copy {
    /// The size of a vector.
    const BYTES: usize;

    type Vector<L: Lane>: Floats;

    /// The first elements that fit. If there are too few, the other lanes are zero.
    fn load<L: Lane>(self, from: &[L]) -> Self::Vector<L>;

    /// Writes the first lanes that fit.
    fn store<L: Lane>(self, vector: Self::Vector<L>, to: &mut [L]);

    /// The same bits, cut into other lanes.
    fn cast<L: Lane, M: Lane>(self, vector: Self::Vector<L>) -> Self::Vector<M>;

    /// The low end of `bits` in each lane.
    fn splat<L: Lane>(self, bits: u64) -> Self::Vector<L>;

    /// As [`load`](Self::load), with each `f32` widened to binary64.
    fn load_singles(self, from: &[f32]) -> Self::Vector<u64>;

    #[inline(always)]
    fn load_doubles(self, from: &[f64]) -> Self::Vector<u64> {
        // SAFETY: `f64` has the layout of `u64`.
        self.load(unsafe { slice::from_raw_parts(from.as_ptr().cast(), from.len()) })
    }

    #[inline(always)]
    fn load_bits(self, from: &[f32]) -> Self::Vector<u32> {
        // SAFETY: `f32` has the layout of `u32`.
        self.load(unsafe { slice::from_raw_parts(from.as_ptr().cast(), from.len()) })
    }

    #[inline(always)]
    fn store_bits(self, vector: Self::Vector<u32>, to: &mut [f32]) {
        // SAFETY: `f32` has the layout of `u32`, and any bits make one.
        self.store(vector, unsafe {
            slice::from_raw_parts_mut(to.as_mut_ptr().cast(), to.len())
        });
    }

    /// As [`load`](Self::load), with each element in a lane of 32 bits.
    fn widen_bytes(self, from: &[u8]) -> Self::Vector<u32>;
    fn widen_halves(self, from: &[u16]) -> Self::Vector<u32>;

    /// The lanes of both in order, in lanes of half the width. Their values must fit.
    fn narrow_words(self, first: Self::Vector<u32>, second: Self::Vector<u32>)
    -> Self::Vector<u16>;
    fn narrow_halves(self, first: Self::Vector<u16>, second: Self::Vector<u16>)
    -> Self::Vector<u8>;

    /// The larger of each two neighbours, among the lanes of both in order.
    fn larger_of_pairs(
        self,
        first: Self::Vector<u32>,
        second: Self::Vector<u32>,
    ) -> Self::Vector<u32>;

    /// The wrapping sum of the lanes.
    fn total(self, vector: Self::Vector<u64>) -> u64;

    /// A bit for each lane, which is all ones or all zeros.
    fn signs(self, vector: Self::Vector<u64>) -> u8;

    /// The largest lane, as a signed number.
    fn largest_word(self, vector: Self::Vector<u32>) -> i32;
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

/// An algorithm for any instruction set. Both methods give the same result.
pub(crate) trait Task: Sized {
    type Output;

    fn in_vectors<I: Isa>(self, isa: I) -> Self::Output;
    fn in_scalars(self) -> Self::Output;
}

/// Plain loops, which the compiler vectorises for each instruction set.
pub(super) struct Loops<F>(pub(super) F);

impl<R, F: FnOnce() -> R> Task for Loops<F> {
    type Output = R;

    #[inline(always)]
    fn in_vectors<I: Isa>(self, _: I) -> R {
        self.0()
    }

    #[inline(always)]
    fn in_scalars(self) -> R {
        self.0()
    }
}

/// An instruction set, chosen at run time.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum AnyIsa {
    Avx512,
    Avx2,
    Neon,
    Scalar,
}

impl AnyIsa {
    /// The size of its vectors, if this build has code for them.
    #[inline]
    pub(super) fn bytes(self) -> Option<usize> {
        match self {
            #[cfg(x86_vectors)]
            AnyIsa::Avx512 => Some(avx512::Avx512::BYTES),
            #[cfg(x86_vectors)]
            AnyIsa::Avx2 => Some(avx2::Avx2::BYTES),
            #[cfg(neon_vectors)]
            AnyIsa::Neon => Some(neon::Neon::BYTES),
            _ => None,
        }
    }

    /// # Safety
    ///
    /// The CPU has this instruction set.
    #[inline]
    pub(super) unsafe fn run<T: Task>(self, task: T) -> T::Output {
        match self {
            #[cfg(x86_vectors)]
            // SAFETY: the caller's promise.
            AnyIsa::Avx512 => unsafe { task.on_avx512() },
            #[cfg(x86_vectors)]
            // SAFETY: the caller's promise.
            AnyIsa::Avx2 => unsafe { task.on_avx2() },
            #[cfg(neon_vectors)]
            AnyIsa::Neon => task.on_neon(),
            _ => task.on_any_cpu(),
        }
    }
}

/// A task's machine code. As methods, these join the codegen unit of the task's module, so the
/// tasks compile in parallel.
trait Compiled: Task {
    #[cfg(x86_vectors)]
    #[target_feature(enable = "avx512f,avx512dq,avx512bw,avx512vl")]
    unsafe fn on_avx512(self) -> Self::Output {
        self.in_vectors(avx512::Avx512::new())
    }

    #[cfg(x86_vectors)]
    #[target_feature(enable = "avx2,fma")]
    unsafe fn on_avx2(self) -> Self::Output {
        self.in_vectors(avx2::Avx2::new())
    }

    #[cfg(neon_vectors)]
    #[inline(never)]
    fn on_neon(self) -> Self::Output {
        self.in_vectors(neon::Neon)
    }

    #[inline(never)]
    fn on_any_cpu(self) -> Self::Output {
        self.in_scalars()
    }
}

impl<T: Task> Compiled for T {}

/// Asks for the memory some way past the start of `xs`, where the CPU's own prefetch lags.
#[inline(always)]
pub(crate) fn prefetch_ahead<T>(xs: &[T]) {
    let ahead = xs.as_ptr().wrapping_byte_add(4096);
    #[cfg(x86_vectors)]
    // SAFETY: every x86-64 CPU has this hint, and it never faults.
    unsafe {
        use core::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(ahead.cast());
    }
    let _ = ahead;
}
