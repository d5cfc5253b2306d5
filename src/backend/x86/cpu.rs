//! Which vector extensions this CPU has and the operating system has enabled.
//!
//! `is_x86_feature_detected!` needs `std`; this serves `no_std` builds as well.

use core::arch::x86_64::{__cpuid_count, _xgetbv};
use core::sync::atomic::{AtomicU8, Ordering};

/// Each level includes those before it, and all that the compiler takes them to imply.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Level {
    Sse2,
    Avx2,
    Avx2AndFma,
    /// F, DQ, BW and VL.
    Avx512,
}

pub(super) fn level() -> Level {
    const LEVELS: [Level; 4] = [Level::Sse2, Level::Avx2, Level::Avx2AndFma, Level::Avx512];
    // Cached because a hypervisor traps CPUID, which then takes microseconds.
    static INDEX: AtomicU8 = AtomicU8::new(u8::MAX);
    let cached = LEVELS.get(usize::from(INDEX.load(Ordering::Relaxed)));
    cached.copied().unwrap_or_else(|| {
        let level = detect();
        INDEX.store(level as u8, Ordering::Relaxed);
        level
    })
}

fn detect() -> Level {
    // Leaf 1, ECX.
    const SSE3_TO_SSE4_2: u32 = 1 | 1 << 9 | 1 << 19 | 1 << 20;
    const OSXSAVE_AND_AVX: u32 = 1 << 27 | 1 << 28;
    const FMA: u32 = 1 << 12;
    const F16C: u32 = 1 << 29;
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
    } else if !all(basic, FMA) {
        Level::Avx2
    } else if all(saved, ZMM_STATE) && all(extended, AVX512_F_DQ_BW_VL) && all(basic, F16C) {
        Level::Avx512
    } else {
        Level::Avx2AndFma
    }
}
