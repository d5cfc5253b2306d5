//! `avx2`: 256-bit vectors, with MXCSR set around the loop.
//!
//! In each step `$p` ends a mnemonic: `pd` for binary64, and `ps` for binary32.

use core::arch::x86_64::{__m256i as Register, _mm256_set1_epi64x};

use super::cpu;
use super::mxcsr::{self, mxcsr_kernel};
use super::text::{advance, lines, map_vectors};
use crate::backend::assembly::Cut;
use crate::backend::constants::Constants;
use crate::backend::kernels::Kernels;
use crate::backend::vector::AnyIsa;
use crate::float::sealed::Sealed;
use crate::lane::Lane;

macro_rules! ufp {
    ($p:literal) => { lines!(
        "vpand           {r}, {x}, {magnitude}",
        "vmin" $p "      {r}, {huge}, {r}",        // a = |x|, clamped; a NaN stays
        "vmul" $p "      {q}, {r}, {phi}",         // q = φ·a
        "vfmadd231" $p " {q}, {r}, {minus_scale}", // q − β^(p−1)·a
        "vpand           {x}, {x}, {exponent}",
        "vmax" $p "      {x}, {x}, {q}",           // the exponent field, if a was clamped
    )};
}

/// A block without the clamp, unless it needs one.
macro_rules! quick_ufp {
    ($p:literal) => {
        quick_ufp!($p, "{x}" 0, "{r}" 1, "ymm10" 2, "ymm11" 3, "ymm12" 4, "ymm13" 5, "ymm14" 6, "ymm15" 7)
    };
    ($p:literal, $($a:literal $index:literal),+) => { lines!(
        $("vpand " $a ", {magnitude}, [{src} + 32 * " $index "]",)+
        // A lane's top word holds all of its exponent.
        "vpmaxsw {q}, {x}, {r}",
        "vpmaxsw {q}, {q}, ymm10",
        "vpmaxsw {q}, {q}, ymm11",
        "vpmaxsw {q}, {q}, ymm12",
        "vpmaxsw {q}, {q}, ymm13",
        "vpmaxsw {q}, {q}, ymm14",
        "vpmaxsw {q}, {q}, ymm15",
        "vcmpnlt" $p " {q}, {q}, {huge}",
        "vmovmsk" $p " eax, {q}",
        "test eax, eax",
        "jnz 5f",
        $(
            "vmul" $p " {q}, " $a ", {phi}",
            "vfmadd231" $p " {q}, " $a ", {minus_scale}",
            "vmovups [{dst} + 32 * " $index "], {q}",
        )+
    )};
}

macro_rules! ufp_without_fma {
    ($p:literal) => { lines!(
        "vpand      {r}, {x}, {magnitude}",
        "vmin" $p " {r}, {huge}, {r}",
        "vmul" $p " {q}, {r}, {phi}",       // q = φ·a
        "vmul" $p " {r}, {q}, {p1}",        // r = p1·q
        "vsub" $p " {q}, {q}, {r}",         // q − r
        "vpand      {x}, {x}, {exponent}",
        "vmax" $p " {x}, {x}, {q}",
    )};
}

macro_rules! ulp {
    ($p:literal) => { lines!(
        "vpand      {x}, {x}, {magnitude}",
        "vmul" $p " {q}, {x}, {scaled_phi}", // q = φ·β^(1−p)·a
        "vmul" $p " {r}, {q}, {p1}",         // r = p1·q
        "vmin" $p " {r}, {r}, {max}",        // so that ∞ gives ∞, not ∞ − ∞
        "vsub" $p " {x}, {q}, {r}",          // q − r
    )};
}

macro_rules! uls {
    ($p:literal) => { lines!(
        "vpand         {x}, {x}, {magnitude}",
        "vpaddq        {r}, {x}, {magnitude}", // no carry leaves a lane of either width
        "vpand         {r}, {r}, {x}",         // a without its last set bit,
        "vpand         {q}, {x}, {exponent}",
        "vcmpneq" $p " {q}, {q}, {x}",
        "vpand         {r}, {r}, {q}",         // or 0 if that is not in the fraction
        "vsub" $p "    {x}, {x}, {r}",
    )};
}

macro_rules! kernel {
    ($float:ty, $($parts:tt)+) => {
        mxcsr_kernel!($float, "avx2", ymm_reg, _mm256_set1_epi64x, "vmovups", $($parts)+)
    };
}

pub(super) use kernel;

macro_rules! kernels {
    ($float:ty, $p:literal) => { [
        kernel!($float, constants: [magnitude, exponent, phi, minus_scale, huge], scratch: [q, r], step: ufp!($p), quick: quick_ufp!($p),
            using: ["eax", "xmm10", "xmm11", "xmm12", "xmm13", "xmm14", "xmm15"]),
        kernel!($float, constants: [magnitude, scaled_phi, p1, max], scratch: [q, r], step: ulp!($p)),
        kernel!($float, constants: [magnitude, exponent], scratch: [q, r], step: uls!($p)),
    ] };
}

pub(in crate::backend) static KERNELS: Kernels = Kernels {
    name: "avx2",
    is_supported: || cpu::level() >= cpu::Level::Avx2AndFma,
    isa: AnyIsa::Avx2,
    binary64: kernels!(f64, "pd"),
    binary32: kernels!(f32, "ps"),
};

/// For the few CPUs and virtual machines that have AVX2 but no FMA.
pub(in crate::backend) static WITHOUT_FMA: Kernels = Kernels {
    name: "avx2",
    is_supported: || cpu::level() == cpu::Level::Avx2,
    isa: AnyIsa::Scalar,
    binary64: [
        kernel!(f64, constants: [magnitude, exponent, phi, p1, huge], scratch: [q, r], step: ufp_without_fma!("pd")),
        KERNELS.binary64[1],
        KERNELS.binary64[2],
    ],
    binary32: [
        kernel!(f32, constants: [magnitude, exponent, phi, p1, huge], scratch: [q, r], step: ufp_without_fma!("ps")),
        KERNELS.binary32[1],
        KERNELS.binary32[2],
    ],
};

/// What the solver proves.
#[cfg(test)]
pub(in crate::backend) const STEPS: [(crate::Unit, &str); 5] = [
    (crate::Unit::Ufp, ufp!("pd")),
    (crate::Unit::Ufp, quick_ufp!("pd")),
    (crate::Unit::Ufp, ufp_without_fma!("pd")),
    (crate::Unit::Ulp, ulp!("pd")),
    (crate::Unit::Uls, uls!("pd")),
];
