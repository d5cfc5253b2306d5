//! `fenv`: the C kernels of `fenv.c`, which switch the mode through libc.

use super::kernels::Kernels;

// SAFETY: this matches its definition in fenv.c, which restores the environment that it probes.
unsafe extern "C" {
    safe fn ufp_fenv_is_supported() -> bool;
}

macro_rules! c_kernels {
    ($bits:ty: $($symbol:ident),+) => {
        [$(|src, dst, len| {
            unsafe extern "C" {
                fn $symbol(src: *const $bits, dst: *mut $bits, len: usize);
            }
            // SAFETY: this closure is only called as a `Kernel`, which is the C function's
            // contract too. That function restores the environment before it returns.
            unsafe { $symbol(src, dst, len) }
        }),+]
    };
}

pub(super) static KERNELS: Kernels = Kernels {
    name: "fenv",
    is_supported: || ufp_fenv_is_supported(),
    binary64: c_kernels!(u64: ufp_fenv_ufp_f64, ufp_fenv_ulp_f64, ufp_fenv_uls_f64),
    binary32: c_kernels!(u32: ufp_fenv_ufp_f32, ufp_fenv_ulp_f32, ufp_fenv_uls_f32),
};
