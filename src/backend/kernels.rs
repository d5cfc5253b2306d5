//! What every back end provides.

use super::vector::AnyIsa;
use crate::Unit;
use crate::lane::Lane;

/// Maps `len` bit patterns at `src` to their units at `dst`.
///
/// Floats travel as integers, so that the compiler has no cause to put a mode-dependent
/// instruction between the caller and the kernel.
///
/// # Safety
///
/// The CPU supports the back end. `src` is valid for `len` aligned reads and `dst` for `len`
/// aligned reads and writes, and the two ranges are the same or disjoint.
pub(super) type Kernel<Bits> = unsafe fn(src: *const Bits, dst: *mut Bits, len: usize);

/// One back end. The arrays are in the order of [`Unit`]: ufp, ulp, uls.
pub(super) struct Kernels {
    pub(super) name: &'static str,
    pub(super) is_supported: fn() -> bool,
    /// What runs the algorithms that are written over the vector traits.
    pub(super) isa: AnyIsa,
    pub(super) binary64: [Kernel<u64>; 3],
    pub(super) binary32: [Kernel<u32>; 3],
}

impl Kernels {
    /// Runs the kernel for binary64 or binary32, whichever is stored in `L`.
    ///
    /// # Safety
    ///
    /// As for [`Kernel`].
    #[inline]
    pub(super) unsafe fn run<L: Lane>(&self, unit: Unit, src: *const L, dst: *mut L, len: usize) {
        // SAFETY: the caller's promise, and the casts change no type.
        unsafe {
            match L::BITS {
                64 => self.binary64[unit as usize](src.cast(), dst.cast(), len),
                32 => self.binary32[unit as usize](src.cast(), dst.cast(), len),
                _ => unreachable!("narrower types go through the vector traits"),
            }
        }
    }
}
