//! Runs plain Rust loops in the widest vectors that this CPU has.

/// Work that the compiler can vectorise.
pub(crate) trait Loops {
    /// Must be `#[inline(always)]`, like all that it calls, to be compiled for each extension.
    fn run(self);
}

pub(crate) fn run(loops: impl Loops) {
    #[cfg(x86_kernels)]
    {
        use super::x86::cpu;

        #[target_feature(enable = "avx512f,avx512dq,avx512bw,avx512vl")]
        fn with_avx512(loops: impl Loops) {
            loops.run();
        }

        #[target_feature(enable = "avx2")]
        fn with_avx2(loops: impl Loops) {
            loops.run();
        }

        if cpu::has_avx512() {
            // SAFETY: the CPU has these features.
            return unsafe { with_avx512(loops) };
        }
        if cpu::has_avx2() {
            // SAFETY: the CPU has this feature.
            return unsafe { with_avx2(loops) };
        }
    }
    loops.run();
}
