//! `sse2`: 128-bit vectors, with MXCSR set around the loop. Every x86-64 CPU has it.
//!
//! In each step `$p` ends a mnemonic: `pd` for binary64, and `ps` for binary32.

use core::arch::x86_64::{__m128i as Register, _mm_set1_epi64x};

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
        "pand      {x}, {magnitude}",
        "movaps    {q}, {huge}",
        "min" $p " {q}, {x}",         // a = |x|, clamped; a NaN stays
        "mul" $p " {q}, {phi}",       // q = φ·a
        "movaps    {r}, {q}",
        "mul" $p " {r}, {p1}",        // r = p1·q
        "sub" $p " {q}, {r}",         // q − r
        "pand      {x}, {exponent}",
        "max" $p " {x}, {q}",         // the exponent field, if a was clamped
    )};
}

/// A block without the clamp, unless it needs one.
macro_rules! quick_ufp {
    ($p:literal) => {
        quick_ufp!($p, "{x}" 0, "{r}" 1, "xmm10" 2, "xmm11" 3, "xmm12" 4, "xmm13" 5, "xmm14" 6, "xmm15" 7)
    };
    ($p:literal, $($a:literal $index:literal),+) => { lines!(
        "pxor {q}, {q}",
        $(
            "movups " $a ", [{src} + 16 * " $index "]",
            "pand   " $a ", {magnitude}",
            "pmaxsw {q}, " $a,            // a lane's top word holds all of its exponent
        )+
        "cmpnlt" $p " {q}, {huge}",
        "movmsk" $p " eax, {q}",
        "test eax, eax",
        "jnz 5f",
        $(
            "mul" $p " " $a ", {phi}",
            "movaps {q}, " $a,
            "mul" $p " {q}, {p1}",
            "sub" $p " " $a ", {q}",
            "movups [{dst} + 16 * " $index "], " $a,
        )+
    )};
}

macro_rules! ulp {
    ($p:literal) => { lines!(
        "pand      {x}, {magnitude}",
        "mul" $p " {x}, {scaled_phi}", // q = φ·β^(1−p)·a
        "movaps    {r}, {x}",
        "mul" $p " {r}, {p1}",         // r = p1·q
        "min" $p " {r}, {max}",        // so that ∞ gives ∞, not ∞ − ∞
        "sub" $p " {x}, {r}",          // q − r
    )};
}

macro_rules! uls {
    ($p:literal) => { lines!(
        "pand         {x}, {magnitude}",
        "movaps       {r}, {x}",
        "paddq        {r}, {magnitude}", // no carry leaves a lane of either width
        "pand         {r}, {x}",         // a without its last set bit,
        "movaps       {q}, {x}",
        "pand         {q}, {exponent}",
        "cmpneq" $p " {q}, {x}",
        "pand         {r}, {q}",         // or 0 if that is not in the fraction
        "sub" $p "    {x}, {r}",
    )};
}

macro_rules! kernel {
    ($float:ty, $($parts:tt)+) => {
        mxcsr_kernel!($float, "sse2", xmm_reg, _mm_set1_epi64x, "movups", $($parts)+)
    };
}

pub(super) use kernel;

macro_rules! kernels {
    ($float:ty, $p:literal) => { [
        kernel!($float, constants: [magnitude, exponent, phi, p1, huge], scratch: [q, r], step: ufp!($p), quick: quick_ufp!($p),
            using: ["eax", "xmm10", "xmm11", "xmm12", "xmm13", "xmm14", "xmm15"]),
        kernel!($float, constants: [magnitude, scaled_phi, p1, max], scratch: [r], step: ulp!($p)),
        kernel!($float, constants: [magnitude, exponent], scratch: [q, r], step: uls!($p)),
    ] };
}

pub(in crate::backend) static KERNELS: Kernels = Kernels {
    name: "sse2",
    is_supported: || true,
    isa: AnyIsa::Scalar,
    binary64: kernels!(f64, "pd"),
    binary32: kernels!(f32, "ps"),
};

/// What the solver proves.
#[cfg(test)]
pub(in crate::backend) const STEPS: [(crate::Unit, &str); 4] = [
    (crate::Unit::Ufp, ufp!("pd")),
    (crate::Unit::Ufp, quick_ufp!("pd")),
    (crate::Unit::Ulp, ulp!("pd")),
    (crate::Unit::Uls, uls!("pd")),
];
