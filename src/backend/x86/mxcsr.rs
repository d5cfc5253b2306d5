//! The loop of `sse2` and `avx2`: one assembly block from the mode switch to its undoing.

/// A whole MXCSR: round toward zero, every exception masked, FTZ and DAZ off.
///
/// The sticky flags are set, since Intel's efficiency cores are slow to raise one that is clear.
pub(super) const TOWARD_ZERO: u32 = 0b11 << 13 | 0b11_1111 << 7 | 0b11_1111;

#[inline]
pub(in crate::backend) fn current() -> u32 {
    let mut mxcsr = 0_u32;
    // SAFETY: this only writes that variable.
    unsafe {
        core::arch::asm!("stmxcsr [{}]", in(reg) &raw mut mxcsr, options(nostack, preserves_flags));
    }
    mxcsr
}

/// Whether the caller has set FTZ or DAZ.
#[inline]
pub(super) fn flushes() -> bool {
    const FTZ_AND_DAZ: u32 = 1 << 15 | 1 << 6;
    current() & FTZ_AND_DAZ != 0
}

/// A `Kernel` that runs `step` on each vector.
///
/// A step maps `{x}` in place, from the listed constants and scratch registers.
/// `quick` maps one block instead, with the registers after `using` too, or jumps to `5f` for good.
macro_rules! mxcsr_kernel {
    (
        $float:ty, $feature:literal, $class:ident, $splat:ident, $mov:literal,
        constants: [$($constant:ident),+], scratch: [$($scratch:ident),+], step: $step:expr
        $(, quick: $quick:expr, using: [$($register:tt),+])?
    ) => {{
        type Bits = <$float as Sealed>::StoredBits;

        /// # Safety
        ///
        /// As for `Kernel`.
        #[target_feature(enable = $feature)]
        unsafe fn kernel(src: *const Bits, dst: *mut Bits, len: usize) {
            let splat = |bits| $splat(Bits::repeat(bits) as i64);
            let mut mxcsr = [0, mxcsr::TOWARD_ZERO];
            // SAFETY: the caller's promise, and the cut keeps each access within its slices. MXCSR
            // is restored whole before the block ends, and nothing in between can trap or leave.
            unsafe {
                let mut cut = Cut::<Register>::new(src, dst, len);
                core::arch::asm!(
                    // The long loops stand apart: 500 bytes between the switches can cost Zen 5 25 ns.
                    "jmp 6f",
                    ".p2align 5",
                    "4:",
                    $(
                        $quick,
                        advance!(8),
                        "jge 4b",
                        "jmp 7f",
                        ".p2align 5",
                    )?
                    "5:",
                    map_vectors!($mov, $step, 0, 1, 2, 3, 4, 5, 6, 7),
                    advance!(8),
                    "jge 5b",
                    "jmp 7f",

                    "6:",
                    "stmxcsr [{mxcsr}]",
                    "ldmxcsr [{mxcsr} + 4]",
                    lines!($mov " {x}, {first}"), $step, lines!($mov " {first}, {x}"),
                    lines!($mov " {x}, {last}"), $step, lines!($mov " {last}, {x}"),
                    "cmp {left}, {bytes} * 8",
                    "jge 4b",
                    "7:",
                    "test {left}, {left}",
                    "jle 9f",
                    "8:",
                    map_vectors!($mov, $step, 0),
                    advance!(1),
                    "jge 8b",
                    "9:",
                    "ldmxcsr [{mxcsr}]",
                    mxcsr = in(reg) &raw mut mxcsr,
                    first = inout($class) cut.first,
                    last = inout($class) cut.last,
                    src = inout(reg) cut.src => _,
                    dst = inout(reg) cut.dst => _,
                    left = inout(reg) cut.left => _,
                    bytes = const size_of::<Register>(),
                    $($constant = in($class) splat(const { Constants::of::<$float>() }.$constant),)+
                    x = out($class) _,
                    $($scratch = out($class) _,)+
                    $($(out($register) _,)+)?
                    options(nostack),
                );
                cut.store_ends(core::slice::from_raw_parts_mut(dst, len));
            }
        }
        kernel
    }};
}

pub(super) use mxcsr_kernel;
