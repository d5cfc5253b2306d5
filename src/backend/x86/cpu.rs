//! Which vector extensions this CPU has and the operating system has enabled.
//!
//! `is_x86_feature_detected!` needs `std`; this serves `no_std` builds as well.

use core::arch::x86_64::{__cpuid_count, _xgetbv};
use core::sync::atomic::{AtomicU8, Ordering};

#[derive(Clone, Copy)]
enum Level {
    Sse2 = 1,
    Avx2,
    Avx512,
}

/// AVX2, with all that the compiler takes it to imply.
pub(in crate::backend) fn has_avx2() -> bool {
    reaches(Level::Avx2)
}

/// AVX-512 F, DQ, BW and VL, with all that the compiler takes them to imply.
pub(in crate::backend) fn has_avx512() -> bool {
    reaches(Level::Avx512)
}

fn reaches(wanted: Level) -> bool {
    // Cached because a hypervisor traps CPUID, which then takes microseconds.
    static LEVEL: AtomicU8 = AtomicU8::new(0);
    if LEVEL.load(Ordering::Relaxed) == 0 {
        LEVEL.store(detect() as u8, Ordering::Relaxed);
    }
    LEVEL.load(Ordering::Relaxed) >= wanted as u8
}

fn detect() -> Level {
    // Leaf 1, ECX.
    const SSE3_TO_SSE4_2: u32 = 1 | 1 << 9 | 1 << 19 | 1 << 20;
    const OSXSAVE_AND_AVX: u32 = 1 << 27 | 1 << 28;
    const FMA_AND_F16C: u32 = 1 << 12 | 1 << 29;
    // Leaf 7, EBX.
    const AVX2: u32 = 1 << 5;
    const AVX512_F_DQ_BW_VL: u32 = 1 << 16 | 1 << 17 | 1 << 30 | 1 << 31;
    // XCR0: the registers that a context switch saves.
    const YMM_STATE: u32 = 0b0000_0110;
    const ZMM_STATE: u32 = 0b1110_0000;

    // CPUID faults inside an enclave.
    if cfg!(target_env = "sgx") {
        return Level::Sse2;
    }
    #[allow(unused_unsafe, reason = "newer compilers know that CPUID is safe")]
    // SAFETY: every x86-64 CPU has CPUID.
    let leaf = |number| unsafe { __cpuid_count(number, 0) };
    let all = |register: u32, bits: u32| register & bits == bits;

    let basic = leaf(1).ecx;
    if leaf(0).eax < 7 || !all(basic, SSE3_TO_SSE4_2 | OSXSAVE_AND_AVX) {
        return Level::Sse2;
    }
    // SAFETY: OSXSAVE says that XGETBV is enabled.
    let saved = unsafe { _xgetbv(0) } as u32;
    let extended = leaf(7).ebx;
    if !(all(saved, YMM_STATE) && all(extended, AVX2)) {
        Level::Sse2
    } else if all(saved, ZMM_STATE) && all(extended, AVX512_F_DQ_BW_VL) && all(basic, FMA_AND_F16C)
    {
        Level::Avx512
    } else {
        Level::Avx2
    }
}
