//! `bits`: the integer reference in a loop.

use super::kernels::Kernels;
use super::vector::{AnyIsa, Stream};
use crate::bits::{binary32, binary64};

macro_rules! integer_kernels {
    ($($unit:path),+) => {
        // SAFETY: these closures are only called as a `Kernel`, whose contract is the stream's.
        [$(|src, dst, len| unsafe { Stream::new(src, dst, len) }.map_each($unit)),+]
    };
}

pub(super) static KERNELS: Kernels = Kernels {
    name: "bits",
    is_supported: || true,
    isa: AnyIsa::Scalar,
    binary64: integer_kernels!(binary64::ufp, binary64::ulp, binary64::uls),
    binary32: integer_kernels!(binary32::ufp, binary32::ulp, binary32::uls),
};
