//! The lifted steps of `avx2`, which need no FMA.

use core::arch::x86_64::{__m256i as Register, _mm256_set1_epi64x};

use super::{choosing_kernels, sample};
use crate::Unit;
use crate::backend::assembly::Cut;
use crate::backend::constants::Constants;
use crate::backend::kernels::{Kernel, Kernels};
use crate::backend::x86::avx2::{self as rump, kernel};
use crate::backend::x86::mxcsr::{self, mxcsr_kernel};
use crate::backend::x86::text::{advance, lines, map_vectors};
use crate::float::sealed::Sealed;
use crate::lane::Lane;

macro_rules! ufp {
    ($p:literal) => { lines!(
        "vpand        {x}, {x}, {magnitude}",
        "vcmplt" $p " {q}, {x}, {min_normal}",
        "vpand        {q}, {q}, {small}",      // s for a subnormal, or else 0
        "vpor         {x}, {x}, {q}",
        "vsub" $p "   {x}, {x}, {q}",          // a, lifted
        "vpand        {r}, {x}, {exponent}",
        "vmin" $p "   {x}, {r}, {x}",          // its ufp; a NaN stays
        "vadd" $p "   {x}, {x}, {q}",
        "vpxor        {x}, {x}, {q}",          // lowered
    )};
}

macro_rules! ulp {
    ($p:literal) => { lines!(
        "vpand      {x}, {x}, {magnitude}",
        "vmax" $p " {q}, {min_normal}, {x}",
        "vpand      {r}, {q}, {exponent}",
        "vmin" $p " {q}, {r}, {q}",           // u, the ufp of a normal a; a NaN stays
        "vmin" $p " {r}, {q}, {small}",
        "vadd" $p " {r}, {r}, {small}",       // u + s, or 2s
        "vmax" $p " {q}, {small}, {q}",
        "vmul" $p " {q}, {q}, {epsilon}",     // the smallest normal number, or the ulp
        "vpaddq     {q}, {q}, {r}",
        "vpsubq     {q}, {q}, {twice_small}", // u lowered, or the ulp
        "vmin" $p " {x}, {x}, {q}",           // zero stays
    )};
}

macro_rules! uls {
    ($p:literal) => { lines!(
        "vpand         {x}, {x}, {magnitude}",
        "vpand         {q}, {x}, {exponent}",
        "vpsubusw      {s}, {small}, {q}",      // the lift, in the exponent field
        "vcmpneq" $p " {q}, {q}, {x}",
        "vpaddq        {x}, {x}, {s}",
        "vpaddq        {r}, {x}, {magnitude}",
        "vpand         {r}, {r}, {x}",          // the lifted a without its last set bit,
        "vpand         {r}, {r}, {q}",          // or 0 if that is not in the fraction
        "vsub" $p "    {x}, {x}, {r}",          // u, the uls of the lifted a
        "vpaddq        {q}, {s}, {min_normal}",
        "vpminsw       {q}, {q}, {small}",      // c, the smallest normal number lifted
        "vmin" $p "    {r}, {x}, {q}",
        "vadd" $p "    {r}, {r}, {q}",
        "vpand         {r}, {r}, {fraction}",   // u lowered, if that is subnormal,
        "vpsubusw      {x}, {x}, {s}",          // and if it is not
        "vpor          {x}, {x}, {r}",
    )};
}

macro_rules! lifted {
    ($float:ty, $p:literal) => { [
        kernel!($float, constants: [magnitude, exponent, min_normal, small], scratch: [q, r], step: ufp!($p)),
        kernel!($float, constants: [magnitude, exponent, min_normal, small, twice_small, epsilon], scratch: [q, r], step: ulp!($p)),
        kernel!($float, constants: [magnitude, exponent, fraction, min_normal, small], scratch: [q, r, s], step: uls!($p)),
    ] };
}

const LIFTED_64: [Kernel<u64>; 3] = lifted!(f64, "pd");
const LIFTED_32: [Kernel<u32>; 3] = lifted!(f32, "ps");

pub(in crate::backend) static KERNELS: Kernels = Kernels {
    binary64: choosing_kernels!(f64, "avx2", sample::avx2, rump: rump::KERNELS.binary64, lifted: LIFTED_64),
    binary32: choosing_kernels!(f32, "avx2", sample::avx2, rump: rump::KERNELS.binary32, lifted: LIFTED_32),
    ..rump::KERNELS
};

pub(in crate::backend) static WITHOUT_FMA: Kernels = Kernels {
    binary64: choosing_kernels!(f64, "avx2", sample::avx2, rump: rump::WITHOUT_FMA.binary64, lifted: LIFTED_64),
    binary32: choosing_kernels!(f32, "avx2", sample::avx2, rump: rump::WITHOUT_FMA.binary32, lifted: LIFTED_32),
    ..rump::WITHOUT_FMA
};

/// What the solver proves.
#[cfg(test)]
pub(in crate::backend) const STEPS: [(Unit, &str); 3] = [
    (Unit::Ufp, ufp!("pd")),
    (Unit::Ulp, ulp!("pd")),
    (Unit::Uls, uls!("pd")),
];
