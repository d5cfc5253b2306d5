//! Who made this CPU, and which vector extensions it has and the operating system has enabled.
//!
//! `is_x86_feature_detected!` needs `std`; this serves `no_std` builds as well.

use core::arch::x86_64::{__cpuid_count, _xgetbv, CpuidResult};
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

pub(in crate::backend) fn is_intel() -> bool {
    const UNKNOWN: u8 = 2;
    static IS_INTEL: AtomicU8 = AtomicU8::new(UNKNOWN);
    if IS_INTEL.load(Ordering::Relaxed) == UNKNOWN {
        // Only Intel has enclaves, and its name starts with "Genu".
        let is_intel = cfg!(target_env = "sgx") || leaf(0).ebx.to_le_bytes() == *b"Genu";
        IS_INTEL.store(is_intel.into(), Ordering::Relaxed);
    }
    IS_INTEL.load(Ordering::Relaxed) == 1
}

#[allow(unused_unsafe, reason = "newer compilers know that CPUID is safe")]
fn leaf(number: u32) -> CpuidResult {
    // SAFETY: every x86-64 CPU has CPUID.
    unsafe { __cpuid_count(number, 0) }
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

#[cfg(test)]
mod tests {
    use crate::Backend;

    /// qemu's Nehalem and Haswell give Intel's name.
    #[test]
    fn only_intel_gets_its_kernels() {
        let id = super::leaf(0);
        let is_intel = [id.ebx, id.edx, id.ecx]
            .map(u32::to_le_bytes)
            .as_flattened()
            == b"GenuineIntel";
        let best = Backend::best();
        let is_form =
            |is_intel| core::ptr::eq(best.kernels, best.as_on_intel(is_intel).unwrap().kernels);
        assert!(is_form(is_intel) && !is_form(!is_intel));
    }
}
