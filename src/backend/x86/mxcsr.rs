//! The loop of `sse2` and `avx2`: one assembly block from the mode switch to its undoing.

/// A whole MXCSR: round toward zero, every exception masked, FTZ and DAZ off, no flags.
pub(super) const TOWARD_ZERO: u32 = 0b11 << 13 | 0b11_1111 << 7;

/// The ufp, ulp and uls kernels of one width, from one step each.
///
/// A step may use `{q}`, `{r}` and registers 8 to 15 as scratch, and the constants listed with it.
/// `\pd` is the suffix of packed float instructions, and `\q` that of packed integer ones. A
/// `screened` block runs instead of the step until it jumps to `4f`.
macro_rules! mxcsr_kernels {
    (u64, $($rest:tt)+) => { mxcsr_kernels!(@each u64, "pd", "q", $($rest)+) };
    (u32, $($rest:tt)+) => { mxcsr_kernels!(@each u32, "ps", "d", $($rest)+) };
    (
        @each $bits:ty, $pd:literal, $q:literal,
        feature: $feature:literal, register: $register:ident, bytes: $bytes:literal,
        splat: $splat:path, mov: $mov:literal,
        $([$($constant:ident),+] => $step:expr $(, screened: $block:expr)?;)+
    ) => {
        [$({
            /// # Safety
            ///
            /// As for `Kernel`.
            #[target_feature(enable = $feature)]
            unsafe fn kernel(src: *const $bits, dst: *mut $bits, len: usize) {
                let parts = Parts::new(dst, len, $bytes);
                let mut mxcsr = [0, mxcsr::TOWARD_ZERO];
                // SAFETY: `parts` keeps each access within the caller's `len` elements, and an
                // element is read before it is written. MXCSR is restored whole before the block
                // ends, and nothing in between can trap or leave.
                unsafe {
                    core::arch::asm!(
                        "stmxcsr [{mxcsr}]",
                        "ldmxcsr [{mxcsr} + 4]",
                        concat!(".irp pd, ", $pd),
                        concat!(".irp q, ", $q),
                        until!("{head}", mxcsr_kernels!(@element $mov, $step)),
                        $(until!("{blocks}", $block, "add {at}, {unroll} * {bytes}"), "4:",)?
                        until!(
                            "{blocks}",
                            unrolled!(mxcsr_kernels!(@vector $mov, r"\i", $step)),
                            "add {at}, {unroll} * {bytes}",
                        ),
                        until!(
                            "{vectors}",
                            mxcsr_kernels!(@vector $mov, "0", $step),
                            "add {at}, {bytes}",
                        ),
                        until!("{tail}", mxcsr_kernels!(@element $mov, $step)),
                        ".endr",
                        ".endr",
                        "ldmxcsr [{mxcsr}]",
                        "/* Not every step needs {q} {lanes}. */",
                        mxcsr = in(reg) &raw mut mxcsr,
                        src = in(reg) src,
                        dst = in(reg) dst,
                        at = inout(reg) 0_usize => _,
                        head = in(reg) parts.head,
                        blocks = in(reg) parts.blocks,
                        vectors = in(reg) parts.vectors,
                        tail = in(reg) parts.tail,
                        size = const size_of::<$bits>(),
                        bytes = const $bytes,
                        unroll = const Parts::UNROLL,
                        $($constant = in($register) $splat(<$bits>::CONSTANTS.$constant as i64),)+
                        x = out($register) _,
                        q = out($register) _,
                        r = out($register) _,
                        lanes = out(reg) _,
                        out("xmm8") _, out("xmm9") _, out("xmm10") _, out("xmm11") _,
                        out("xmm12") _, out("xmm13") _, out("xmm14") _, out("xmm15") _,
                        options(nostack),
                    );
                }
            }
            kernel
        }),+]
    };
    (@vector $mov:literal, $index:literal, $step:expr) => {
        lines!(
            concat!($mov, "ups {x}, [{src} + {at} + {bytes} * ", $index, "]"),
            $step,
            concat!($mov, "ups [{dst} + {at} + {bytes} * ", $index, "], {x}"),
        )
    };
    // One element, in a vector whose other lanes are zero.
    (@element $mov:literal, $step:expr) => {
        lines!(
            concat!($mov, r"\q {x:x}, [{src} + {at}]"),
            $step,
            concat!($mov, r"\q [{dst} + {at}], {x:x}"),
            "add {at}, {size}",
        )
    };
}

/// Repeats lines for each register `\n` of a block. It holds the vector `\n - 8`.
macro_rules! each_register {
    ($($line:expr),+ $(,)?) => { lines!(".irp n, 8, 9, 10, 11, 12, 13, 14, 15", $($line,)+ ".endr") };
}

pub(super) use {each_register, mxcsr_kernels};
