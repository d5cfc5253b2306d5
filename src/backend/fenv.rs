//! `fenv`: the C loops of `fenv.c`, which switch the rounding mode through libc.
//!
//! C runtimes differ in what `fesetenv` clears and restores. MinGW's skips MXCSR, and glibc's
//! `FE_DFL_ENV` keeps FPCR.DN. So on x86-64 and AArch64 both are done here, around the call.
//! Other targets have this back end only if `build.rs` knows that their libc does both.

use core::ffi::c_void;
use core::ptr;

use super::kernels::Kernels;
use super::vector::AnyIsa;

/// Works on `len` elements, like a `Kernel`, but needs round-toward-zero.
type Loop = unsafe extern "C" fn(src: *const c_void, dst: *mut c_void, len: usize);

/// `struct job` in fenv.c: a loop and its arguments.
#[repr(C)]
struct Job(Loop, *const c_void, *mut c_void, usize);

unsafe extern "C" {
    fn ufp_fenv_run(job: &Job);
    fn ufp_fenv_probe(unused: *const c_void, supported: *mut c_void, len: usize);
}

/// Runs a job, and leaves the floating-point environment as it was.
///
/// # Safety
///
/// The job's arguments are valid for its loop.
unsafe fn run(job: &Job) {
    #[cfg(target_arch = "x86_64")]
    {
        const DEFAULT_MXCSR: u32 = 0x1f80;
        // `fesetround` also sets the x87 control word.
        let mut saved = [0, 0, DEFAULT_MXCSR];
        // SAFETY: the caller's promise. The argument is in the first register of either C ABI,
        // with shadow space, and r12 survives the call. Both registers are restored whole.
        unsafe {
            core::arch::asm!(
                "stmxcsr [r12]",
                "fnstcw  [r12 + 4]",
                "ldmxcsr [r12 + 8]",
                "sub     rsp, 32",
                "call    {run}",
                "add     rsp, 32",
                "fldcw   [r12 + 4]",
                "ldmxcsr [r12]",
                run = in(reg) ufp_fenv_run,
                in("r12") &raw mut saved,
                in("rdi") job,
                in("rcx") job,
                clobber_abi("C"),
            );
        }
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: the caller's promise. x20 and x21 survive the call, and restore both registers whole.
    unsafe {
        core::arch::asm!(
            "mrs x20, fpcr",
            "mrs x21, fpsr",
            "msr fpcr, xzr",
            "blr {run}",
            "msr fpsr, x21",
            "msr fpcr, x20",
            run = in(reg) ufp_fenv_run,
            in("x0") job,
            out("x20") _,
            out("x21") _,
            clobber_abi("C"),
        );
    }
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    // SAFETY: the caller's promise. Here the C function restores the environment itself.
    unsafe {
        ufp_fenv_run(job);
    }
}

fn is_supported() -> bool {
    let mut supported = false;
    let answer = (&raw mut supported).cast();
    // SAFETY: the probe only writes one `bool`.
    unsafe { run(&Job(ufp_fenv_probe, ptr::null(), answer, 0)) };
    supported
}

macro_rules! c_kernels {
    ($($symbol:ident),+) => {
        [$(|src, dst, len| {
            unsafe extern "C" {
                fn $symbol(src: *const c_void, dst: *mut c_void, len: usize);
            }
            // SAFETY: this closure is only called as a `Kernel`, which is the loop's contract too.
            unsafe { run(&Job($symbol, src.cast(), dst.cast(), len)) }
        }),+]
    };
}

pub(super) static KERNELS: Kernels = Kernels {
    name: "fenv",
    is_supported,
    isa: AnyIsa::Scalar,
    binary64: c_kernels!(ufp_fenv_ufp_f64, ufp_fenv_ulp_f64, ufp_fenv_uls_f64),
    binary32: c_kernels!(ufp_fenv_ufp_f32, ufp_fenv_ulp_f32, ufp_fenv_uls_f32),
};
