//! `neon`: 128-bit vectors on AArch64, with FPCR set around the loop.

use core::arch::aarch64::{uint64x2_t, vdupq_n_u64};

use super::assembly::Cut;
use super::constants::Constants;
use super::kernels::Kernels;
use super::vector::AnyIsa;
use crate::float::sealed::Sealed;
use crate::lane::Lane;

/// A whole FPCR: round toward zero, no traps, no flushing, NaN payloads kept.
const TOWARD_ZERO: u64 = 0b11 << 22;

/// The name of an operand for the vector `$n`. All vectors share the constants.
#[rustfmt::skip]
macro_rules! operand {
    (x, $n:literal) => { concat!("{x", $n, "}.") };
    (q, $n:literal) => { concat!("{q", $n, "}.") };
    (r, $n:literal) => { concat!("{r", $n, "}.") };
    ($constant:ident, $n:literal) => { concat!("{", stringify!($constant), "}.") };
}

/// Spells each instruction out once for each of the vectors, so that in-order cores overlap them.
///
/// For `["", "1"]`, `fabs "2d" q, x;` is `fabs {q}.2d, {x}.2d` and `fabs {q1}.2d, {x1}.2d`.
macro_rules! instructions {
    ($vectors:tt: $($mnemonic:ident $t:literal $($operand:ident),+;)+) => {
        concat!($(instructions!($vectors ($mnemonic $t $($operand)+))),+)
    };
    ([$($n:literal),+] $line:tt) => { concat!($(instructions!($n $line)),+) };
    ($n:literal ($mnemonic:ident $t:literal $to:ident $($from:ident)+)) => {
        concat!(stringify!($mnemonic), " ", operand!($to, $n), $t, $(", ", operand!($from, $n), $t,)+ "\n")
    };
}

macro_rules! ufp {
    ($vectors:tt, $t:literal) => { instructions!($vectors:
        fabs $t r, x;
        fmin $t r, r, huge;         // a = |x|, clamped; a NaN stays
        fmul $t q, r, phi;          // q = φ·a
        fmla $t q, r, minus_scale;  // q − β^(p−1)·a
        bif "16b" x, q, exponent;   // with the exponent field of x, in case a was clamped
    )};
}

macro_rules! ulp {
    ($vectors:tt, $t:literal) => { instructions!($vectors:
        fabs $t x, x;
        fmul $t q, x, scaled_phi;   // q = φ·β^(1−p)·a
        fmul $t r, q, p1;           // r = p1·q
        fmin $t r, r, max;          // so that ∞ gives ∞, not ∞ − ∞
        fsub $t x, q, r;            // q − r
    )};
}

macro_rules! uls {
    ($vectors:tt, $t:literal) => { instructions!($vectors:
        fabs $t x, x;
        add $t r, x, magnitude;
        and "16b" r, r, x;          // a without its last set bit,
        cmtst $t q, x, fraction;
        and "16b" r, r, q;          // or 0 if that is not in the fraction
        fsub $t x, x, r;
    )};
}

/// A `Kernel` that runs `step` on each vector.
///
/// A step maps `{x}` in place, from the listed constants, with `{q}` and `{r}` as scratch.
macro_rules! kernel {
    ($float:ty, constants: [$($constant:ident),+], step: $step:ident, $t:literal) => {{
        type Bits = <$float as Sealed>::StoredBits;

        /// # Safety
        ///
        /// As for `Kernel`.
        #[allow(asm_sub_register, reason = "`{x}.2d` needs the default name, `v0`")]
        unsafe fn kernel(src: *const Bits, dst: *mut Bits, len: usize) {
            // SAFETY: the caller's promise, and the cut keeps each access within its slices. FPCR
            // and FPSR are restored whole before the block ends, and nothing can trap or leave.
            unsafe {
                let mut cut = Cut::<uint64x2_t>::new(src, dst, len);
                core::arch::asm!(
                    "mrs {fpcr}, fpcr",
                    "mrs {fpsr}, fpsr",
                    "msr fpcr, {toward_zero}",
                    "mov {x}.16b, {first}.16b",
                    "mov {x1}.16b, {last}.16b",
                    $step!(["", "1"], $t),
                    "mov {first}.16b, {x}.16b",
                    "mov {last}.16b, {x1}.16b",
                    "b 3f",
                    "2:",
                    "ldp {x:q}, {x1:q}, [{src}]",
                    "ldp {x2:q}, {x3:q}, [{src}, 32]",
                    $step!(["", "1", "2", "3"], $t),
                    "stp {x:q}, {x1:q}, [{dst}]",
                    "stp {x2:q}, {x3:q}, [{dst}, 32]",
                    "add {src}, {src}, 16 * 4",
                    "add {dst}, {dst}, 16 * 4",
                    "3:",
                    "subs {left}, {left}, 16 * 4",
                    "b.ge 2b",
                    "add {left}, {left}, 16 * 4",
                    "b 5f",
                    "4:",
                    "ldr {x:q}, [{src}], 16",
                    $step!([""], $t),
                    "str {x:q}, [{dst}], 16",
                    "5:",
                    "subs {left}, {left}, 16",
                    "b.ge 4b",
                    "msr fpsr, {fpsr}",
                    "msr fpcr, {fpcr}",
                    fpcr = out(reg) _,
                    fpsr = out(reg) _,
                    toward_zero = in(reg) TOWARD_ZERO,
                    first = inout(vreg) cut.first,
                    last = inout(vreg) cut.last,
                    src = inout(reg) cut.src => _,
                    dst = inout(reg) cut.dst => _,
                    left = inout(reg) cut.left => _,
                    $($constant = in(vreg) vdupq_n_u64(Bits::repeat(const { Constants::of::<$float>() }.$constant)),)+
                    x = out(vreg) _, x1 = out(vreg) _, x2 = out(vreg) _, x3 = out(vreg) _,
                    q = out(vreg) _, q1 = out(vreg) _, q2 = out(vreg) _, q3 = out(vreg) _,
                    r = out(vreg) _, r1 = out(vreg) _, r2 = out(vreg) _, r3 = out(vreg) _,
                    options(nostack),
                );
                cut.store_ends(core::slice::from_raw_parts_mut(dst, len));
            }
        }
        kernel
    }};
}

macro_rules! kernels {
    ($float:ty, $t:literal) => { [
        kernel!($float, constants: [exponent, phi, minus_scale, huge], step: ufp, $t),
        kernel!($float, constants: [scaled_phi, p1, max], step: ulp, $t),
        kernel!($float, constants: [magnitude, fraction], step: uls, $t),
    ] };
}

pub(super) static KERNELS: Kernels = Kernels {
    name: "neon",
    is_supported: || true,
    isa: AnyIsa::Neon,
    binary64: kernels!(f64, "2d"),
    binary32: kernels!(f32, "4s"),
};

/// What the solver proves.
#[cfg(test)]
pub(super) const STEPS: [(crate::Unit, &str); 3] = [
    (crate::Unit::Ufp, ufp!([""], "2d")),
    (crate::Unit::Ulp, ulp!([""], "2d")),
    (crate::Unit::Uls, uls!([""], "2d")),
];
