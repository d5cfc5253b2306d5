//! The lifted steps of `avx512`: those of `avx2`, with masks and embedded rounding.

use core::arch::x86_64::{__m512i, _mm512_set1_epi64, _mm512_setzero_si512};

use super::{avx2, choosing_kernels, sample};
use crate::Unit;
use crate::backend::constants::Constants;
use crate::backend::kernels::{Kernel, Kernels};
use crate::backend::x86::avx512 as rump;
use crate::backend::x86::embedded::{ALIGN_FROM, BYTES, embedded_kernel};
use crate::backend::x86::mxcsr;
use crate::backend::x86::text::{advance, lines, map_vectors};
use crate::float::sealed::Sealed;
use crate::lane::Lane;

macro_rules! ufp {
    ($p:literal, $i:literal) => { lines!(
        "vptestnm" $i " k1, {x}, {exponent}",
        "vmova" $p "    {q} {{k1}} {{z}}, {small}", // s for a subnormal, or else 0
        "vpternlogq     {x}, {q}, {magnitude}, 0xec", // x & magnitude | q
        "vsub" $p "     {x}, {x}, {q}, {{rz-sae}}", // a, lifted
        "vpandq         {r}, {x}, {exponent}",
        "vmin" $p "     {x}, {r}, {x}, {{sae}}",    // its ufp; a NaN stays
        "vadd" $p "     {x}, {x}, {q}, {{rz-sae}}",
        "vpxorq         {x}, {x}, {q}",             // lowered
    )};
}

macro_rules! ulp {
    ($p:literal, $i:literal) => { lines!(
        "vpandq     {x}, {x}, {magnitude}",
        "vmax" $p " {q}, {min_normal}, {x}, {{sae}}",
        "vpandq     {r}, {q}, {exponent}",
        "vmin" $p " {q}, {r}, {q}, {{sae}}",          // u, the ufp of a normal a; a NaN stays
        "vmin" $p " {r}, {q}, {small}, {{sae}}",
        "vadd" $p " {r}, {r}, {small}, {{rz-sae}}",   // u + s, or 2s
        "vmax" $p " {q}, {small}, {q}, {{sae}}",
        "vmul" $p " {q}, {q}, {epsilon}, {{rz-sae}}", // the smallest normal number, or the ulp
        "vpaddq     {q}, {q}, {r}",
        "vpsubq     {q}, {q}, {twice_small}",         // u lowered, or the ulp
        "vmin" $p " {x}, {x}, {q}, {{sae}}",          // zero stays
    )};
}

macro_rules! uls {
    ($p:literal, $i:literal) => { lines!(
        "vpandq       {x}, {x}, {magnitude}",
        "vpandq       {q}, {x}, {exponent}",
        "vpsubusw     {s}, {small}, {q}",           // the lift, in the exponent field
        "vpaddq       {x}, {x}, {s}",
        "vpaddq       {r}, {x}, {magnitude}",
        "vptestm" $i " k1, {x}, {fraction}",
        "vpand" $i "  {r} {{k1}} {{z}}, {r}, {x}",
        "vsub" $p "   {x}, {x}, {r}, {{rz-sae}}",   // u, the uls of the lifted a
        "vpaddq       {q}, {s}, {min_normal}",
        "vpminsw      {q}, {q}, {small}",           // c, the smallest normal number lifted
        "vmin" $p "   {r}, {x}, {q}, {{sae}}",
        "vadd" $p "   {r}, {r}, {q}, {{rz-sae}}",
        "vpsubusw     {x}, {x}, {s}",               // u lowered, if that is normal,
        "vpternlogq   {x}, {r}, {fraction}, 0xf8",  // and if it is subnormal: x | r & fraction
    )};
}

macro_rules! lifted {
    ($float:ty, $p:literal, $i:literal) => { [
        embedded_kernel!($float, constants: [magnitude, exponent, small], scratch: [q, r], step: ufp!($p, $i)),
        embedded_kernel!($float, constants: [magnitude, exponent, min_normal, small, twice_small, epsilon], scratch: [q, r], step: ulp!($p, $i)),
        embedded_kernel!($float, constants: [magnitude, exponent, fraction, min_normal, small], scratch: [q, r, s], step: uls!($p, $i)),
    ] };
}

const LIFTED_64: [Kernel<u64>; 3] = lifted!(f64, "pd", "q");
const LIFTED_32: [Kernel<u32>; 3] = lifted!(f32, "ps", "d");

/// They read MXCSR for the flush modes, since the other kernels' probe adds two subnormals.
pub(in crate::backend) static KERNELS: Kernels = Kernels {
    binary64: choosing_kernels!(f64, "avx512f,avx512dq,avx512bw,avx512vl", sample::avx512, rump: rump::UNCHECKED_64, lifted: LIFTED_64, unless: mxcsr::flushes => avx2::KERNELS.binary64),
    binary32: choosing_kernels!(f32, "avx512f,avx512dq,avx512bw,avx512vl", sample::avx512, rump: rump::UNCHECKED_32, lifted: LIFTED_32, unless: mxcsr::flushes => avx2::KERNELS.binary32),
    ..rump::KERNELS
};

/// What the solver proves.
#[cfg(test)]
pub(in crate::backend) const STEPS: [(Unit, &str); 3] = [
    (Unit::Ufp, ufp!("pd", "q")),
    (Unit::Ulp, ulp!("pd", "q")),
    (Unit::Uls, uls!("pd", "q")),
];
