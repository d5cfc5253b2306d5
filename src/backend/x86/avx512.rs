//! `avx512`: 512-bit vectors, with the rounding mode embedded in each instruction.
//!
//! `{sae}` and `{rz-sae}` suppress all traps and flags, so MXCSR is only switched for a caller
//! that has set FTZ or DAZ, which embedded rounding still obeys.

use core::arch::asm;
use core::arch::x86_64::_mm512_set1_epi64;

use super::{cpu, mxcsr, until};
use crate::backend::kernels::Kernels;
use crate::backend::vector::{Lane, Parts, lines, unrolled};

const VECTOR_BYTES: usize = 64;
const FTZ_OR_DAZ: u32 = 1 << 15 | 1 << 6;

/// The paper's three operations on the signed vector `$x`, with the result in `{x}`.
///
/// `vrange` takes the smaller magnitude and passes over a quiet NaN. So it drops the sign, and
/// also turns ∞ − ∞ back into ∞.
macro_rules! rump {
    ($x:literal, $phi:literal) => {
        lines!(
            concat!(r"vmul\pd {q}, ", $x, ", ", $phi, ", {{rz-sae}}"),
            r"vmul\pd   {r}, {q}, {p1}, {{rz-sae}}",
            r"vsub\pd   {r}, {q}, {r}, {{rz-sae}}",
            r"vrange\pd {x}, {r}, {q}, {{sae}}, {smaller_magnitude}",
        )
    };
}

/// One block of ufp without the overflow guard, or a jump to `4f` if it may need the guard.
macro_rules! screened_ufp_block {
    () => {
        lines!(
            unrolled!(r"vmovups zmm2\i, [{src} + {at} + 64 * \i]"),
            r"vrange\pd {x}, zmm20, zmm21, {{sae}}, {larger_magnitude}",
            r"vrange\pd {q}, zmm22, zmm23, {{sae}}, {larger_magnitude}",
            r"vpmaxu\q  {x}, {x}, {q}",
            r"vrange\pd {r}, zmm24, zmm25, {{sae}}, {larger_magnitude}",
            r"vrange\pd {q}, zmm26, zmm27, {{sae}}, {larger_magnitude}",
            r"vpmaxu\q  {r}, {r}, {q}",
            r"vpmaxu\q  {x}, {x}, {r}",
            r"vpcmpnltu\q {k}, {x}, {huge}",
            r"kortestw  {k}, {k}",
            r"jnz       4f",
            unrolled!(
                rump!(r"zmm2\i", "{phi}"),
                r"vmovups [{dst} + {at} + 64 * \i], {x}",
            ),
            "add {at}, {unroll} * 64",
        )
    };
}

macro_rules! kernels {
    ($bits:ty, $pd:literal, $q:literal) => {
        [
            // ufp
            kernel!(
                $bits, $pd, $q,
                [magnitude, exponent, phi, p1, huge],
                first: lines!(until!("{blocks}", screened_ufp_block!()), "4:"),
                step: lines!(
                    r"vand\pd    {x}, {x}, {magnitude}",
                    r"vmul\pd    {q}, {x}, {phi}, {{rz-sae}}",
                    r"vmul\pd    {r}, {q}, {p1}, {{rz-sae}}",
                    r"vcmpnge\pd {k}, {x}, {huge}, {{sae}}",
                    r"vand\pd    {x}, {x}, {exponent}",
                    r"vsub\pd    {x} {{{k}}}, {q}, {r}, {{rz-sae}}",
                ),
            ),
            // ulp
            kernel!(
                $bits, $pd, $q,
                [scaled_phi, p1],
                first: "",
                step: rump!("{x}", "{scaled_phi}"),
            ),
            // uls
            kernel!(
                $bits, $pd, $q,
                [magnitude, exponent],
                first: "",
                step: lines!(
                    r"vand\pd     {x}, {x}, {magnitude}",
                    r"vpadd\q     {r}, {x}, {magnitude}",
                    r"vandn\pd    {q}, {exponent}, {x}",
                    r"vptestm\q   {k}, {q}, {q}", // there is a fraction bit to clear
                    r"vand\pd     {r}, {r}, {x}",
                    r"vsub\pd     {x} {{{k}}}, {x}, {r}, {{rz-sae}}",
                ),
            ),
        ]
    };
}

/// A kernel that runs `$step` on each vector, after `$first` has taken what blocks it can.
///
/// `\pd` is the suffix of packed float instructions, and `\q` that of packed integer ones.
macro_rules! kernel {
    (
        $bits:ty, $pd:literal, $q:literal, [$($constant:ident),+],
        first: $first:expr, step: $step:expr,
    ) => {{
        /// # Safety
        ///
        /// As for `Kernel`.
        #[target_feature(enable = "avx512f,avx512dq")]
        unsafe fn kernel(src: *const $bits, dst: *mut $bits, len: usize) {
            let parts = Parts::new(dst, len, VECTOR_BYTES);
            let lanes_in = |bytes: usize| (1_u16 << (bytes / size_of::<$bits>())) - 1;
            let mut mxcsr = [0, mxcsr::TOWARD_ZERO];
            // SAFETY: `parts` and the masks keep each access within the caller's `len` elements,
            // and an element is read before it is written. If MXCSR is changed, it is restored
            // whole before the block ends, and nothing in between can trap or leave.
            unsafe {
                asm!(
                    "stmxcsr [{mxcsr}]",
                    kernel!(@if_flushing "ldmxcsr [{mxcsr} + 4]"),
                    concat!(".irp pd, ", $pd),
                    concat!(".irp q, ", $q),
                    until!("{head}", kernel!(@masked "{head_lanes}", $step), "mov {at}, {head}"),
                    $first,
                    until!(
                        "{blocks}",
                        unrolled!(kernel!(@vector r"\i", $step)),
                        "add {at}, {unroll} * 64",
                    ),
                    until!("{vectors}", kernel!(@vector "0", $step), "add {at}, 64"),
                    until!("{tail}", kernel!(@masked "{tail_lanes}", $step), "mov {at}, {tail}"),
                    ".endr",
                    ".endr",
                    kernel!(@if_flushing "ldmxcsr [{mxcsr}]"),
                    "/* Not every step needs {k} {smaller_magnitude} {larger_magnitude}. */",
                    mxcsr = in(reg) &raw mut mxcsr,
                    src = in(reg) src,
                    dst = in(reg) dst,
                    at = inout(reg) 0_usize => _,
                    head = in(reg) parts.head,
                    blocks = in(reg) parts.blocks,
                    vectors = in(reg) parts.vectors,
                    tail = in(reg) parts.tail,
                    head_lanes = in(kreg) lanes_in(parts.head),
                    tail_lanes = in(kreg) lanes_in(parts.tail - parts.vectors),
                    unroll = const Parts::UNROLL,
                    flushing = const FTZ_OR_DAZ,
                    smaller_magnitude = const 0b1010,
                    larger_magnitude = const 0b1011,
                    $($constant = in(zmm_reg) _mm512_set1_epi64(<$bits>::CONSTANTS.$constant as i64),)+
                    x = out(zmm_reg) _,
                    q = out(zmm_reg) _,
                    r = out(zmm_reg) _,
                    k = out(kreg) _,
                    out("zmm20") _, out("zmm21") _, out("zmm22") _, out("zmm23") _,
                    out("zmm24") _, out("zmm25") _, out("zmm26") _, out("zmm27") _,
                    options(nostack),
                );
            }
        }
        kernel
    }};
    (@if_flushing $line:literal) => {
        lines!("test dword ptr [{mxcsr}], {flushing}", "jz 5f", $line, "5:")
    };
    (@vector $index:literal, $step:expr) => {
        lines!(
            concat!("vmovups {x}, [{src} + {at} + 64 * ", $index, "]"),
            $step,
            concat!("vmovups [{dst} + {at} + 64 * ", $index, "], {x}"),
        )
    };
    (@masked $lanes:literal, $step:expr) => {
        lines!(
            concat!(r"vmovu\pd {x} {{", $lanes, "}} {{z}}, [{src} + {at}]"),
            $step,
            concat!(r"vmovu\pd [{dst} + {at}] {{", $lanes, "}}, {x}"),
        )
    };
}

pub(in crate::backend) static KERNELS: Kernels = Kernels {
    name: "avx512",
    is_supported: cpu::has_avx512,
    binary64: kernels!(u64, "pd", "q"),
    binary32: kernels!(u32, "ps", "d"),
};
