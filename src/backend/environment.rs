//! The default floating-point environment, for a thread that foreign code has left in another.

/// Runs `work` in the floating-point environment that Rust assumes, and leaves the thread's as found.
///
/// Foreign code may have set another: a library built with fast-math can turn on the flushing of
/// subnormals as it loads. The units, exact sums, rounded values and [`accuracy`](crate::accuracy)
/// are right without this. Codes and blocks need it then. It costs next to nothing otherwise.
///
/// # Panics
///
/// Only x86-64 and AArch64 can switch. Elsewhere this panics if the thread flushes subnormals.
/// After a switch, a panic in `work` aborts the process.
///
/// ```
/// use ufp::round::Target;
///
/// let mut tiny = [0.0_f64];
/// ufp::in_default_environment(|| Target::BFLOAT16.decode(&[1_u16], &mut tiny))?;
/// assert_eq!(tiny, [2f64.powi(-133)]);
/// # Ok::<(), ufp::round::CodeError>(())
/// ```
#[inline]
pub fn in_default_environment<R>(work: impl FnOnce() -> R) -> R {
    Environment::current().run_in_default(work)
}

/// What a thread's environment was seen to be, so that a loop need look only once.
#[derive(Clone, Copy)]
pub(crate) struct Environment {
    pub(crate) is_default: bool,
}

impl Environment {
    #[inline]
    pub(crate) fn current() -> Environment {
        Environment {
            is_default: host::is_default(),
        }
    }

    #[inline(always)]
    pub(crate) fn run_in_default<R>(self, work: impl FnOnce() -> R) -> R {
        if self.is_default {
            work()
        } else {
            switched(work)
        }
    }
}

/// Only assembly calls `work`, so the compiler cannot move its arithmetic past the switch.
#[cold]
fn switched<R>(work: impl FnOnce() -> R) -> R {
    let (mut work, mut result) = (Some(work), None);
    host::call_in_default(&mut || result = work.take().map(|work| work()));
    result.expect("it was called")
}

type Work<'a> = &'a mut dyn FnMut();

#[cfg(x86_kernels)]
mod host {
    use core::arch::asm;

    use super::Work;
    use crate::backend::x86::mxcsr;

    const DEFAULT: u32 = 0x1f80;
    const STICKY_FLAGS: u32 = 0x3f;

    #[inline]
    pub(super) fn is_default() -> bool {
        mxcsr::current() & !STICKY_FLAGS == DEFAULT
    }

    pub(super) fn call_in_default(mut work: Work<'_>) {
        extern "sysv64" fn call(work: &mut Work<'_>) {
            work();
        }
        let mut mxcsr = [0, DEFAULT];
        // SAFETY: `call` gets its argument in rdi, keeps r12 and cannot unwind. It runs in the
        // environment that Rust assumes, and the caller's is back before the block ends.
        unsafe {
            asm!(
                "stmxcsr [r12]",
                "ldmxcsr [r12 + 4]",
                "call {call}",
                "ldmxcsr [r12]",
                call = in(reg) call as extern "sysv64" fn(&mut Work<'_>),
                in("r12") &raw mut mxcsr,
                in("rdi") &raw mut work,
                clobber_abi("sysv64"),
            );
        }
    }
}

#[cfg(neon_kernels)]
mod host {
    use core::arch::asm;

    use super::Work;

    #[inline]
    pub(super) fn is_default() -> bool {
        let fpcr: u64;
        // SAFETY: this only reads a register.
        unsafe { asm!("mrs {}, fpcr", out(reg) fpcr, options(nomem, nostack, preserves_flags)) };
        fpcr == 0
    }

    pub(super) fn call_in_default(mut work: Work<'_>) {
        extern "C" fn call(work: &mut Work<'_>) {
            work();
        }
        // SAFETY: `call` gets its argument in x0, keeps x20 and x21 and cannot unwind. It runs in the
        // environment that Rust assumes, and the caller's is back before the block ends.
        unsafe {
            asm!(
                "mrs x20, fpcr",
                "mrs x21, fpsr",
                "msr fpcr, xzr",
                "blr x1",
                "msr fpcr, x20",
                "msr fpsr, x21",
                in("x0") &raw mut work,
                in("x1") call as extern "C" fn(&mut Work<'_>),
                out("x20") _,
                out("x21") _,
                clobber_abi("C"),
            );
        }
    }
}

#[cfg(not(any(x86_kernels, neon_kernels)))]
mod host {
    use core::hint::black_box;

    use super::Work;

    #[inline]
    pub(super) fn is_default() -> bool {
        let eta = f64::from_bits(1);
        black_box(black_box(eta) + eta).to_bits() != 0
    }

    pub(super) fn call_in_default(_: Work<'_>) {
        panic!("this thread flushes subnormals, which cannot be turned off on this architecture");
    }
}
