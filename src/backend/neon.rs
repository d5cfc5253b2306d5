//! `neon`: 128-bit vectors on AArch64, with FPCR set around the loop.

use core::arch::aarch64::vdupq_n_u64;
use core::arch::asm;

use super::kernels::Kernels;
use super::vector::{Lane, Parts, lines, unrolled};

const VECTOR_BYTES: usize = 16;

/// A whole FPCR: round toward zero, no traps, no flushing, NaN payloads kept.
const TOWARD_ZERO: u64 = 0b11 << 22;

/// `\t` is the arrangement of the lanes, and `$element` the name of `{x}` as one element.
macro_rules! kernels {
    ($bits:ty, $t:literal, $element:literal) => {
        [
            // ufp
            kernel!($bits, $t, $element, [exponent, phi, p1, huge] => lines!(
                r"fabs  {x}.\t, {x}.\t",
                r"fmul  {q}.\t, {x}.\t, {phi}.\t",
                r"fmul  {r}.\t, {q}.\t, {p1}.\t",
                r"fsub  {q}.\t, {q}.\t, {r}.\t",
                r"fcmge {r}.\t, {x}.\t, {huge}.\t",
                r"and   {x}.16b, {x}.16b, {exponent}.16b",
                r"bif   {x}.16b, {q}.16b, {r}.16b",
            )),
            // ulp
            kernel!($bits, $t, $element, [scaled_phi, p1, max] => lines!(
                r"fabs  {x}.\t, {x}.\t",
                r"fmul  {q}.\t, {x}.\t, {scaled_phi}.\t",
                r"fmul  {r}.\t, {q}.\t, {p1}.\t",
                r"fmin  {r}.\t, {r}.\t, {max}.\t", // so that ∞ gives ∞, not ∞ − ∞
                r"fsub  {x}.\t, {q}.\t, {r}.\t",
            )),
            // uls
            kernel!($bits, $t, $element, [magnitude, exponent] => lines!(
                r"fabs  {x}.\t, {x}.\t",
                r"add   {r}.\t, {x}.\t, {magnitude}.\t",
                r"and   {r}.16b, {r}.16b, {x}.16b",
                r"and   {q}.16b, {x}.16b, {exponent}.16b",
                r"cmeq  {q}.\t, {q}.\t, {x}.\t", // no fraction bit to clear
                r"bic   {r}.16b, {r}.16b, {q}.16b",
                r"fsub  {x}.\t, {x}.\t, {r}.\t",
            )),
        ]
    };
}

/// Assembly that repeats its body while `{dst}` is below `$end`.
macro_rules! until {
    ($end:literal, $($body:expr),+ $(,)?) => {
        lines!("b 3f", "2:", $($body,)+ "3:", concat!("cmp {dst}, ", $end), "b.lo 2b")
    };
}

/// A kernel that runs `$step` on each vector. The step may use `{q}` and `{r}` as scratch.
macro_rules! kernel {
    ($bits:ty, $t:literal, $element:literal, [$($constant:ident),+] => $step:expr) => {{
        /// # Safety
        ///
        /// As for `Kernel`.
        #[allow(asm_sub_register, reason = "`{x}.2d` needs the default name, `v0`")]
        unsafe fn kernel(src: *const $bits, dst: *mut $bits, len: usize) {
            let parts = Parts::new(dst, len, VECTOR_BYTES);
            // SAFETY: `parts` keeps each access within the caller's `len` elements, and an
            // element is read before it is written. FPCR and FPSR are restored whole before the
            // block ends, and nothing in between can trap or leave.
            unsafe {
                asm!(
                    "mrs {fpcr}, fpcr",
                    "mrs {fpsr}, fpsr",
                    "msr fpcr, {toward_zero}",
                    concat!(".irp t, ", $t),
                    until!("{head}", kernel!(@advance $element, "{size}", $step)),
                    until!(
                        "{blocks}",
                        unrolled!(
                            r"ldr {x:q}, [{src}, 16 * \i]",
                            $step,
                            r"str {x:q}, [{dst}, 16 * \i]",
                        ),
                        "add {src}, {src}, 16 * {unroll}",
                        "add {dst}, {dst}, 16 * {unroll}",
                    ),
                    until!("{vectors}", kernel!(@advance "{x:q}", "16", $step)),
                    until!("{tail}", kernel!(@advance $element, "{size}", $step)),
                    ".endr",
                    "msr fpsr, {fpsr}",
                    "msr fpcr, {fpcr}",
                    fpcr = out(reg) _,
                    fpsr = out(reg) _,
                    toward_zero = in(reg) TOWARD_ZERO,
                    src = inout(reg) src => _,
                    dst = inout(reg) dst => _,
                    head = in(reg) dst.byte_add(parts.head),
                    blocks = in(reg) dst.byte_add(parts.blocks),
                    vectors = in(reg) dst.byte_add(parts.vectors),
                    tail = in(reg) dst.byte_add(parts.tail),
                    size = const size_of::<$bits>(),
                    unroll = const Parts::UNROLL,
                    $($constant = in(vreg) vdupq_n_u64(<$bits>::CONSTANTS.$constant),)+
                    x = out(vreg) _,
                    q = out(vreg) _,
                    r = out(vreg) _,
                    options(nostack),
                );
            }
        }
        kernel
    }};
    (@advance $register:literal, $bytes:literal, $step:expr) => {
        lines!(
            concat!("ldr ", $register, ", [{src}], ", $bytes),
            $step,
            concat!("str ", $register, ", [{dst}], ", $bytes),
        )
    };
}

pub(super) static KERNELS: Kernels = Kernels {
    name: "neon",
    is_supported: || true,
    binary64: kernels!(u64, "2d", "{x:d}"),
    binary32: kernels!(u32, "4s", "{x:s}"),
};
