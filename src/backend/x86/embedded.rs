//! The loop of `avx512`, which needs no mode switch. The caller must not flush subnormals.

pub(super) const BYTES: usize = 64;
/// Below this many bytes, a separate head costs more than stores across cache lines do.
pub(super) const ALIGN_FROM: usize = 16 * BYTES;

/// A `Kernel` that runs `step` on each vector.
///
/// A step maps `{x}` in place, from the listed constants and scratch registers, and k1.
/// `quick` maps blocks instead, with registers 16 to 31 too, or jumps to `5f` for good.
macro_rules! embedded_kernel {
    (
        $float:ty,
        constants: [$($constant:ident),+], scratch: [$($scratch:ident),+], step: $step:expr $(, quick: $quick:expr)?
    ) => {{
        type Bits = <$float as Sealed>::StoredBits;

        /// # Safety
        ///
        /// As for `Kernel`.
        #[inline]
        #[target_feature(enable = "avx512f,avx512dq,avx512bw,avx512vl")]
        unsafe fn kernel(src: *const Bits, dst: *mut Bits, len: usize) {
            let bytes = len * size_of::<Bits>();
            let head = match bytes {
                ..BYTES => bytes,
                BYTES..ALIGN_FROM => 0,
                _ => dst.addr().wrapping_neg() % BYTES,
            };
            $(let $constant = _mm512_set1_epi64(Bits::repeat(const { Constants::of::<$float>() }.$constant) as i64);)+
            // Scratch needs a type: LLVM misnames an untyped one beyond zmm15, which Windows gets.
            let mut _scratch: __m512i;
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
                        mask = in(kreg) (1_u64 << head) - 1,
                        src = in(reg) src,
                        dst = in(reg) dst,
                        $($constant = in(zmm_reg) $constant,)+
                        x = out(zmm_reg) _scratch, $($scratch = out(zmm_reg) _scratch,)+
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
                    last = in(zmm_reg) last,
                    src = inout(reg) src.wrapping_byte_add(head) => _,
                    dst = inout(reg) dst.wrapping_byte_add(head) => _,
                    left = inout(reg) bytes - head => _,
                    bytes = const BYTES,
                    $($constant = in(zmm_reg) $constant,)+
                    x = out(zmm_reg) _scratch, $($scratch = out(zmm_reg) _scratch,)+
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

pub(super) use embedded_kernel;
