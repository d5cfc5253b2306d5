//! Loads and stores for instruction sets that cannot mask them.

use core::mem::MaybeUninit;

/// A lane or an `f32`, of which every bit pattern is a value.
pub(in crate::backend) trait Element: Copy + Default {}

impl<L: crate::lane::Lane> Element for L {}
impl Element for f32 {}

/// A vector register's type.
///
/// # Safety
///
/// Every bit pattern is a value of it, and it is aligned for any lane.
pub(in crate::backend) unsafe trait Register: Copy {
    /// The first elements that fit. If there are too few, the other lanes are zero.
    #[inline(always)]
    fn read<L: Element>(from: &[L]) -> Self {
        let mut register = MaybeUninit::<Self>::zeroed();
        // SAFETY: each access is within the slice and the register, and any bits make a register.
        unsafe {
            if size_of_val(from) >= size_of::<Self>() {
                return from.as_ptr().cast::<Self>().read_unaligned();
            }
            // A loop of fixed length is unrolled, where a copy would call `memcpy`.
            for i in 0..size_of::<Self>() / size_of::<L>() {
                *register.as_mut_ptr().cast::<L>().add(i) =
                    from.get(i).copied().unwrap_or_default();
            }
            register.assume_init()
        }
    }

    /// Writes the first lanes that fit.
    #[inline(always)]
    fn write<L: Element>(self, to: &mut [L]) {
        // SAFETY: each access is within the slice and the register, and any bits make a lane.
        unsafe {
            if size_of_val(to) >= size_of::<Self>() {
                return to.as_mut_ptr().cast::<Self>().write_unaligned(self);
            }
            for i in 0..size_of::<Self>() / size_of::<L>() {
                if let Some(x) = to.get_mut(i) {
                    *x = *(&raw const self).cast::<L>().add(i);
                }
            }
        }
    }
}

#[cfg(x86_kernels)]
// SAFETY: it is 16 plain bytes, aligned to its size.
unsafe impl Register for core::arch::x86_64::__m128i {}
#[cfg(x86_kernels)]
// SAFETY: it is 32 plain bytes, aligned to its size.
unsafe impl Register for core::arch::x86_64::__m256i {}
#[cfg(neon_kernels)]
// SAFETY: it is 16 plain bytes, aligned to its size.
unsafe impl Register for core::arch::aarch64::uint64x2_t {}
#[cfg(neon_vectors)]
// SAFETY: it is 8 plain bytes, aligned to its size.
unsafe impl Register for core::arch::aarch64::float32x2_t {}
// SAFETY: it is 8 plain bytes, aligned to its size.
unsafe impl Register for i64 {}
// SAFETY: it is 4 plain bytes, aligned to its size, and only read from narrower lanes.
unsafe impl Register for u32 {}
