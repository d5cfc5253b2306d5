//! `sse2`: 128-bit vectors, with MXCSR set around the loop. Every x86-64 CPU has it.

use core::arch::x86_64::_mm_set1_epi64x;

use super::mxcsr::{self, each_register, mxcsr_kernels};
use super::until;
use crate::backend::kernels::Kernels;
use crate::backend::vector::{Lane, Parts, lines, unrolled};

macro_rules! kernels {
    ($bits:tt) => {
        mxcsr_kernels! {
            $bits, feature: "sse2", register: xmm_reg, bytes: 16,
            splat: _mm_set1_epi64x, mov: "mov",

            // ufp
            [magnitude, exponent, phi, p1, huge] => lines!(
                r"andps     {x}, {magnitude}",
                r"movaps    {q}, {x}",
                r"mul\pd    {q}, {phi}",
                r"movaps    {r}, {q}",
                r"mul\pd    {r}, {p1}",
                r"sub\pd    {q}, {r}",
                r"movaps    {r}, {huge}",
                r"cmple\pd  {r}, {x}",
                r"andps     {x}, {exponent}",
                r"andps     {x}, {r}",
                r"andnps    {r}, {q}",
                r"orps      {x}, {r}",
            ), screened: lines!(
                r"pxor      {x}, {x}",
                each_register!(
                    r"movups xmm\n, [{src} + {at} + 16 * (\n - 8)]",
                    r"andps  xmm\n, {magnitude}",
                    r"pmaxsw {x}, xmm\n", // a lane's top word holds all of its exponent
                ),
                r"cmpnlt\pd {x}, {huge}",
                r"movmsk\pd {lanes:e}, {x}",
                r"test      {lanes:e}, {lanes:e}",
                r"jnz       4f",
                each_register!(
                    r"mul\pd xmm\n, {phi}",
                    r"movaps {r}, xmm\n",
                    r"mul\pd {r}, {p1}",
                    r"sub\pd xmm\n, {r}",
                    r"movups [{dst} + {at} + 16 * (\n - 8)], xmm\n",
                ),
            );
            // ulp
            [magnitude, scaled_phi, p1, max] => lines!(
                r"andps     {x}, {magnitude}",
                r"mul\pd    {x}, {scaled_phi}",
                r"movaps    {r}, {x}",
                r"mul\pd    {r}, {p1}",
                r"min\pd    {r}, {max}", // so that ∞ gives ∞, not ∞ − ∞
                r"sub\pd    {x}, {r}",
            );
            // uls
            [magnitude, exponent] => lines!(
                r"andps     {x}, {magnitude}",
                r"movaps    {r}, {x}",
                r"padd\q    {r}, {magnitude}",
                r"andps     {r}, {x}",
                r"movaps    {q}, {x}",
                r"andps     {q}, {exponent}",
                r"cmpneq\pd {q}, {x}", // there is a fraction bit to clear
                r"andps     {r}, {q}",
                r"sub\pd    {x}, {r}",
            );
        }
    };
}

pub(in crate::backend) static KERNELS: Kernels = Kernels {
    name: "sse2",
    is_supported: || true,
    binary64: kernels!(u64),
    binary32: kernels!(u32),
};
