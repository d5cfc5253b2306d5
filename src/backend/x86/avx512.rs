//! `avx512`: 512-bit vectors, with the rounding mode embedded in each instruction.
//!
//! In each step `$p` and `$i` end a mnemonic: `pd` and `q` for binary64, `ps` and `d` for binary32.

use core::arch::x86_64::{__m512i, _mm512_set1_epi64, _mm512_setzero_si512};

use super::text::{advance, lines, map_vectors};
use super::{avx2, cpu};
use crate::Unit;
use crate::backend::constants::Constants;
use crate::backend::kernels::Kernels;
use crate::backend::vector::AnyIsa;
use crate::float::sealed::Sealed;
use crate::lane::Lane;

const BYTES: usize = 64;
/// Below this many bytes, a separate head costs more than stores across cache lines do.
const ALIGN_FROM: usize = 16 * BYTES;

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

/// A `Kernel` that runs `step` on each vector.
///
/// A step maps `{x}` in place, from the listed constants, with `{q}`, `{r}` and k1 as scratch.
/// `quick` maps blocks instead, with registers 16 to 31 too, or jumps to `5f` for good.
macro_rules! kernel {
    (
        $float:ty, $unit:ident,
        constants: [$($constant:ident),+], step: $step:expr $(, quick: $quick:expr)?
    ) => {{
        type Bits = <$float as Sealed>::StoredBits;

        /// # Safety
        ///
        /// As for `Kernel`.
        #[target_feature(enable = "avx512f,avx512dq,avx512bw,avx512vl")]
        unsafe fn kernel(src: *const Bits, dst: *mut Bits, len: usize) {
            if flushes_subnormals() {
                // SAFETY: the caller's promise.
                return unsafe { with_mxcsr_switch(src, dst, len, Unit::$unit) };
            }
            let bytes = len * size_of::<Bits>();
            let head = match bytes {
                ..BYTES => bytes,
                BYTES..ALIGN_FROM => 0,
                _ => dst.addr().wrapping_neg() % BYTES,
            };
            $(let $constant = _mm512_set1_epi64(Bits::repeat(const { Constants::of::<$float>() }.$constant) as i64);)+
            // Scratch needs a type: LLVM misnames an untyped one beyond zmm15, which Windows gets.
            let (mut _x, mut _q, mut _r): (__m512i, __m512i, __m512i);
            // SAFETY: the caller's promise. The head is masked, and each other access is a whole
            // vector within the slices. No instruction raises a flag or traps.
            unsafe {
                let mut last = _mm512_setzero_si512();
                if bytes >= BYTES {
                    core::arch::asm!(
                        "vmovups {last}, [{src} + {bytes} - 64]",
                        last = out(zmm_reg) last,
                        src = in(reg) src,
                        bytes = in(reg) bytes,
                        options(nostack, readonly, preserves_flags),
                    );
                }
                if head > 0 {
                    core::arch::asm!(
                        "vmovdqu8 {x} {{{mask}}} {{z}}, [{src}]",
                        $step,
                        "vmovdqu8 [{dst}] {{{mask}}}, {x}",
                        "/* Not every step needs {q}. */",
                        mask = in(kreg) (1_u64 << head) - 1,
                        src = in(reg) src,
                        dst = in(reg) dst,
                        $($constant = in(zmm_reg) $constant,)+
                        x = out(zmm_reg) _x, q = out(zmm_reg) _q, r = out(zmm_reg) _r,
                        out("k1") _,
                        options(nostack, preserves_flags),
                    );
                }
                core::arch::asm!(
                    "cmp {left}, {bytes} * 8",
                    "jl 6f",
                    $("4:", $quick, advance!(8), "jge 4b", "jmp 6f",)?
                    ".p2align 5",
                    "5:",
                    map_vectors!("vmovups", $step, 0, 1, 2, 3, 4, 5, 6, 7),
                    advance!(8),
                    "jge 5b",
                    "6:",
                    "test {left}, {left}",
                    "jz 9f",
                    "cmp {left}, {bytes}",
                    "jl 8f",
                    "7:",
                    map_vectors!("vmovups", $step, 0),
                    advance!(1),
                    "jge 7b",
                    "test {left}, {left}",
                    "jz 9f",
                    // A masked store would stall the next load from behind the slice. This one overlaps.
                    "8:",
                    "vmovaps {x}, {last}",
                    $step,
                    "vmovups [{dst} + {left} - {bytes}], {x}",
                    "9:",
                    "/* Not every step needs {q}. */",
                    last = in(zmm_reg) last,
                    src = inout(reg) src.wrapping_byte_add(head) => _,
                    dst = inout(reg) dst.wrapping_byte_add(head) => _,
                    left = inout(reg) bytes - head => _,
                    bytes = const BYTES,
                    $($constant = in(zmm_reg) $constant,)+
                    x = out(zmm_reg) _x, q = out(zmm_reg) _q, r = out(zmm_reg) _r,
                    out("zmm16") _, out("zmm17") _, out("zmm18") _, out("zmm19") _,
                    out("zmm20") _, out("zmm21") _, out("zmm22") _, out("zmm23") _,
                    out("zmm24") _, out("zmm25") _, out("zmm26") _, out("zmm27") _,
                    out("zmm28") _, out("zmm29") _, out("zmm30") _, out("zmm31") _,
                    out("k1") _,
                    options(nostack),
                );
            }
        }
        kernel
    }};
}

/// Whether the caller has set FTZ or DAZ. Adding η to η is several times quicker than `stmxcsr`.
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

/// Embedded rounding still obeys the flush modes, and only MXCSR turns them off.
///
/// # Safety
///
/// As for `Kernel`.
#[cold]
#[inline(never)]
unsafe fn with_mxcsr_switch<L: Lane>(src: *const L, dst: *mut L, len: usize, unit: Unit) {
    // SAFETY: the caller's promise, and AVX-512 implies AVX2 and FMA.
    unsafe { avx2::KERNELS.run(unit, src, dst, len) }
}

macro_rules! kernels {
    ($float:ty, $p:literal, $i:literal) => { [
        kernel!($float, Ufp, constants: [magnitude, exponent, phi, minus_scale, huge], step: ufp!($p, $i), quick: quick_ufp!($p)),
        kernel!($float, Ulp, constants: [scaled_phi, eta], step: ulp!($p, $i)),
        kernel!($float, Uls, constants: [magnitude, fraction], step: uls!($p, $i)),
    ] };
}

pub(in crate::backend) static KERNELS: Kernels = Kernels {
    name: "avx512",
    is_supported: || cpu::level() == cpu::Level::Avx512,
    isa: AnyIsa::Avx512,
    binary64: kernels!(f64, "pd", "q"),
    binary32: kernels!(f32, "ps", "d"),
};

/// What the solver proves.
#[cfg(test)]
pub(in crate::backend) const STEPS: [(Unit, &str); 4] = [
    (Unit::Ufp, ufp!("pd", "q")),
    (Unit::Ufp, quick_ufp!("pd")),
    (Unit::Ulp, ulp!("pd", "q")),
    (Unit::Uls, uls!("pd", "q")),
];
