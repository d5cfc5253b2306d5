//! What every back end provides.

use crate::float::sealed::Encoding;
use crate::{Float, Unit};

/// Maps `len` bit patterns at `src` to their units at `dst`.
///
/// Floats travel as integers, so that the compiler has no cause to put a mode-dependent
/// instruction between the caller and the kernel.
///
/// # Safety
///
/// The CPU supports the back end. `src` is valid for `len` aligned reads and `dst` for `len`
/// aligned writes, and the two ranges are the same or disjoint.
pub(super) type Kernel<Bits> = unsafe fn(src: *const Bits, dst: *mut Bits, len: usize);

/// One back end. The arrays are in the order of [`Unit`]: ufp, ulp, uls.
pub(super) struct Kernels {
    pub(super) name: &'static str,
    pub(super) is_supported: fn() -> bool,
    pub(super) binary64: [Kernel<u64>; 3],
    pub(super) binary32: [Kernel<u32>; 3],
}

impl Kernels {
    /// # Safety
    ///
    /// As for [`Kernel`].
    #[inline]
    pub(super) unsafe fn run<T: Float>(&self, unit: Unit, src: *const T, dst: *mut T, len: usize) {
        let unit = unit as usize;
        // SAFETY: the caller's promise; `ENCODING` names an integer with the layout of `T`.
        unsafe {
            match T::ENCODING {
                Encoding::Binary64 => self.binary64[unit](src.cast(), dst.cast(), len),
                Encoding::Binary32 => self.binary32[unit](src.cast(), dst.cast(), len),
                #[cfg(feature = "half")]
                Encoding::Binary16 => super::bits::BINARY16[unit](src.cast(), dst.cast(), len),
                #[cfg(feature = "half")]
                Encoding::Bfloat16 => super::bits::BFLOAT16[unit](src.cast(), dst.cast(), len),
            }
        }
    }
}
