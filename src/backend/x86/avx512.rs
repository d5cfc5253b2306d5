//! `avx512`: 512-bit vectors, with the rounding mode embedded in each instruction.
//!
//! In each step `$p` and `$i` end a mnemonic: `pd` and `q` for binary64, `ps` and `d` for binary32.

use core::arch::x86_64::{__m512i, _mm512_set1_epi64, _mm512_setzero_si512};

use super::embedded::{ALIGN_FROM, BYTES, embedded_kernel};
use super::text::{advance, lines, map_vectors};
use super::{avx2, cpu};
use crate::backend::constants::Constants;
use crate::backend::kernels::{Kernel, Kernels};
use crate::backend::vector::AnyIsa;
use crate::float::sealed::Sealed;
use crate::lane::Lane;

macro_rules! ufp {
    ($p:literal, $i:literal) => { lines!(
        "vpandq          {r}, {x}, {magnitude}",
        "vmin" $p "      {r}, {huge}, {r}, {{sae}}",           // a = |x|, clamped; a NaN stays
        "vmul" $p "      {q}, {r}, {phi}, {{rz-sae}}",         // q = φ·a
        "vfmadd231" $p " {q}, {r}, {minus_scale}, {{rz-sae}}", // q − β^(p−1)·a
        "vpternlogq      {x}, {q}, {exponent}, 0xe4",          // with the exponent field of x
    )};
}

/// Blocks without the clamp, until one needs it.
///
/// A block is loaded in one turn, screened and computed in the next, and stored in the third. So no
/// instruction waits for its neighbours, which keeps Zen 4's small schedulers clear.
macro_rules! quick_ufp {
    ($p:literal) => {
        // Each vector's index, its magnitude a, its result q, and the a that is screened beside it.
        quick_ufp!($p,
            0 "zmm16" "zmm24" ["zmm17"], 1 "zmm17" "zmm25" ["zmm18"],
            2 "zmm18" "zmm26" ["zmm19"], 3 "zmm19" "zmm27" ["zmm20"],
            4 "zmm20" "zmm28" ["zmm21"], 5 "zmm21" "zmm29" ["zmm22"],
            6 "zmm22" "zmm30" ["zmm23"], 7 "zmm23" "zmm31" [])
    };
    (@compute $p:literal $a:literal $q:literal $($next:literal)?) => { lines!(
        // This passes over a NaN, whose result needs no clamp.
        $("vmax" $p "    {r}, " $next ", {r}, {{sae}}",)?
        "vmul" $p "      " $q ", " $a ", {phi}, {{rz-sae}}",
        "vfmadd231" $p " " $q ", " $a ", {minus_scale}, {{rz-sae}}",
    )};
    (@leave_if_huge $p:literal) => { lines!(
        "vcmpnlt" $p " k1, {r}, {huge}, {{sae}}",
        "kortestw k1, k1",
        "jnz 5f",
    )};
    ($p:literal, $($n:literal $a:literal $q:literal [$($next:literal)?]),+) => { concat!(
        $(lines!("vpandq " $a ", {magnitude}, [{src} + {bytes} * " $n "]"),)+
        lines!("vmovaps {r}, zmm16"),
        $(quick_ufp!(@compute $p $a $q $($next)?),)+
        quick_ufp!(@leave_if_huge $p),
        lines!("cmp {left}, {bytes} * 24", "jl 3f"),
        $(lines!("vpandq " $a ", {magnitude}, [{src} + {bytes} * (8 + " $n ")]"),)+

        lines!(".p2align 5", "2:", "vmovaps {r}, zmm16"),
        $(
            lines!("vmovups [{dst} + {bytes} * " $n "], " $q),
            quick_ufp!(@compute $p $a $q $($next)?),
            lines!("vpandq " $a ", {magnitude}, [{src} + {bytes} * (16 + " $n ")]"),
        )+
        advance!(8),
        quick_ufp!(@leave_if_huge $p),
        lines!("cmp {left}, {bytes} * 24", "jge 2b"),

        lines!("3:"),
        $(lines!("vmovups [{dst} + {bytes} * " $n "], " $q),)+
    )};
}

macro_rules! ulp {
    ($p:literal, $i:literal) => { lines!(
        "vmul" $p "   {q}, {x}, {scaled_phi}, {{rz-sae}}", // q = φ·β^(1−p)·x
        "vpsub" $i "  {r}, {q}, {eta}",                    // r = p1·q is the predecessor of q
        "vsub" $p "   {r}, {q}, {r}, {{rz-sae}}",          // q − r, or NaN if q is zero
        "vrange" $p " {x}, {r}, {q}, {{sae}}, 0xa",        // the smaller magnitude, and no NaN
    )};
}

macro_rules! uls {
    ($p:literal, $i:literal) => { lines!(
        "vpandq       {x}, {x}, {magnitude}",
        "vpadd" $i "  {r}, {x}, {magnitude}",
        "vptestm" $i " k1, {x}, {fraction}",
        "vpand" $i "  {r} {{k1}} {{z}}, {r}, {x}", // a without its last set fraction bit, or 0
        "vsub" $p "   {x}, {x}, {r}, {{rz-sae}}",
    )};
}

/// Whether the caller has set FTZ or DAZ. On AMD, adding η to η is several times quicker than `stmxcsr`.
#[inline]
#[target_feature(enable = "avx512f")]
fn flushes_subnormals() -> bool {
    let sum: u64;
    // SAFETY: this only touches its registers, and raises no flag.
    unsafe {
        core::arch::asm!(
            "vaddsd {eta}, {eta}, {eta}, {{rz-sae}}",
            eta = inout(xmm_reg) 1_u64 => sum,
            options(nomem, nostack, preserves_flags),
        );
    }
    sum == 0
}

macro_rules! unchecked_kernels {
    ($float:ty, $p:literal, $i:literal) => { [
        embedded_kernel!($float, constants: [magnitude, exponent, phi, minus_scale, huge], scratch: [q, r], step: ufp!($p, $i), quick: quick_ufp!($p)),
        embedded_kernel!($float, constants: [scaled_phi, eta], scratch: [q, r], step: ulp!($p, $i)),
        embedded_kernel!($float, constants: [magnitude, fraction], scratch: [r], step: uls!($p, $i)),
    ] };
}

/// For a caller that does not flush subnormals.
pub(super) const UNCHECKED_64: [Kernel<u64>; 3] = unchecked_kernels!(f64, "pd", "q");
pub(super) const UNCHECKED_32: [Kernel<u32>; 3] = unchecked_kernels!(f32, "ps", "d");

/// Embedded rounding still obeys the flush modes, and only the MXCSR of `avx2` turns them off.
macro_rules! kernels {
    ($bits:ty, $unchecked:ident, $with_mxcsr:expr) => {{
        /// # Safety
        ///
        /// As for `Kernel`.
        #[target_feature(enable = "avx512f,avx512dq,avx512bw,avx512vl")]
        unsafe fn kernel<const UNIT: usize>(src: *const $bits, dst: *mut $bits, len: usize) {
            // SAFETY: the caller's promise, and AVX-512 implies AVX2 and FMA.
            unsafe {
                match flushes_subnormals() {
                    false => (const { $unchecked[UNIT] })(src, dst, len),
                    true => $with_mxcsr[UNIT](src, dst, len),
                }
            }
        }
        [kernel::<0>, kernel::<1>, kernel::<2>]
    }};
}

pub(in crate::backend) static KERNELS: Kernels = Kernels {
    name: "avx512",
    is_supported: || cpu::level() == cpu::Level::Avx512,
    isa: AnyIsa::Avx512,
    binary64: kernels!(u64, UNCHECKED_64, avx2::KERNELS.binary64),
    binary32: kernels!(u32, UNCHECKED_32, avx2::KERNELS.binary32),
};

/// What the solver proves.
#[cfg(test)]
pub(in crate::backend) const STEPS: [(crate::Unit, &str); 4] = [
    (crate::Unit::Ufp, ufp!("pd", "q")),
    (crate::Unit::Ufp, quick_ufp!("pd")),
    (crate::Unit::Ulp, ulp!("pd", "q")),
    (crate::Unit::Uls, uls!("pd", "q")),
];
