//! `bits`: the integer reference in a loop.

use super::kernels::Kernels;
use super::vector::AnyIsa;

/// The ufp, ulp and uls kernels of one encoding in [`crate::bits`].
macro_rules! integer_kernels {
    ($encoding:ident) => {
        integer_kernels!($encoding: ufp, ulp, uls)
    };
    ($encoding:ident: $($unit:ident),+) => {
        [$(|src, dst, len| {
            for i in 0..len {
                // SAFETY: this closure is only called as a `Kernel`, so both ranges hold `len`.
                unsafe { *dst.add(i) = crate::bits::$encoding::$unit(*src.add(i)) }
            }
        }),+]
    };
}

pub(super) static KERNELS: Kernels = Kernels {
    name: "bits",
    is_supported: || true,
    isa: AnyIsa::Portable,
    binary64: integer_kernels!(binary64),
    binary32: integer_kernels!(binary32),
};

#[cfg(feature = "half")]
pub(super) static BINARY16: [super::kernels::Kernel<u16>; 3] = integer_kernels!(binary16);
#[cfg(feature = "half")]
pub(super) static BFLOAT16: [super::kernels::Kernel<u16>; 3] = integer_kernels!(bfloat16);
