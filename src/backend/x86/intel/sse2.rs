//! The lifted steps of `sse2`: those of `avx2`, with two operands to an instruction.

use core::arch::x86_64::{__m128i as Register, _mm_set1_epi64x};

use super::{choosing_kernels, sample};
use crate::Unit;
use crate::backend::assembly::Cut;
use crate::backend::constants::Constants;
use crate::backend::kernels::{Kernel, Kernels};
use crate::backend::x86::mxcsr::{self, mxcsr_kernel};
use crate::backend::x86::sse2::{self as rump, kernel};
use crate::backend::x86::text::{advance, lines, map_vectors};
use crate::float::sealed::Sealed;
use crate::lane::Lane;

macro_rules! ufp {
    ($p:literal) => { lines!(
        "pand        {x}, {magnitude}",
        "movaps      {q}, {x}",
        "cmplt" $p " {q}, {min_normal}",
        "pand        {q}, {small}",      // s for a subnormal, or else 0
        "por         {x}, {q}",
        "sub" $p "   {x}, {q}",          // a, lifted
        "movaps      {r}, {x}",
        "pand        {x}, {exponent}",
        "min" $p "   {x}, {r}",          // its ufp; a NaN stays
        "add" $p "   {x}, {q}",
        "pxor        {x}, {q}",          // lowered
    )};
}

macro_rules! ulp {
    ($p:literal) => { lines!(
        "pand      {x}, {magnitude}",
        "movaps    {q}, {min_normal}",
        "max" $p " {q}, {x}",
        "movaps    {r}, {q}",
        "pand      {r}, {exponent}",
        "min" $p " {r}, {q}",           // u, the ufp of a normal a; a NaN stays
        "movaps    {q}, {small}",
        "max" $p " {q}, {r}",
        "mul" $p " {q}, {epsilon}",     // the smallest normal number, or the ulp
        "min" $p " {r}, {small}",
        "add" $p " {r}, {small}",       // u + s, or 2s
        "paddq     {q}, {r}",
        "psubq     {q}, {twice_small}", // u lowered, or the ulp
        "min" $p " {x}, {q}",           // zero stays
    )};
}

macro_rules! uls {
    ($p:literal) => { lines!(
        "pand         {x}, {magnitude}",
        "movaps       {q}, {x}",
        "pand         {q}, {exponent}",
        "movaps       {s}, {small}",
        "psubusw      {s}, {q}",          // the lift, in the exponent field
        "cmpneq" $p " {q}, {x}",
        "paddq        {x}, {s}",
        "movaps       {r}, {x}",
        "paddq        {r}, {magnitude}",
        "pand         {r}, {x}",
        "pand         {r}, {q}",
        "sub" $p "    {x}, {r}",          // u, the uls of the lifted a
        "movaps       {r}, {x}",
        "psubusw      {x}, {s}",          // u lowered, if that is normal
        "paddq        {s}, {min_normal}",
        "pminsw       {s}, {small}",      // c, the smallest normal number lifted
        "min" $p "    {r}, {s}",
        "add" $p "    {r}, {s}",
        "pand         {r}, {fraction}",   // u lowered, if that is subnormal
        "por          {x}, {r}",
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
    binary64: choosing_kernels!(f64, "sse2", sample::sse2, rump: rump::KERNELS.binary64, lifted: LIFTED_64),
    binary32: choosing_kernels!(f32, "sse2", sample::sse2, rump: rump::KERNELS.binary32, lifted: LIFTED_32),
    ..rump::KERNELS
};

/// What the solver proves.
#[cfg(test)]
pub(in crate::backend) const STEPS: [(Unit, &str); 3] = [
    (Unit::Ufp, ufp!("pd")),
    (Unit::Ulp, ulp!("pd")),
    (Unit::Uls, uls!("pd")),
];
