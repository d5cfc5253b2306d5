//! `avx2`: 256-bit vectors, with MXCSR set around the loop.

use core::arch::x86_64::_mm256_set1_epi64x;

use super::mxcsr::{self, each_register, mxcsr_kernels};
use super::{cpu, until};
use crate::backend::kernels::Kernels;
use crate::backend::vector::{Lane, Parts, lines, unrolled};

macro_rules! kernels {
    ($bits:tt) => {
        mxcsr_kernels! {
            $bits, feature: "avx2", register: ymm_reg, bytes: 32,
            splat: _mm256_set1_epi64x, mov: "vmov",

            // ufp
            [magnitude, exponent, phi, p1, huge] => lines!(
                r"vand\pd    {x}, {x}, {magnitude}",
                r"vmul\pd    {q}, {x}, {phi}",
                r"vmul\pd    {r}, {q}, {p1}",
                r"vsub\pd    {q}, {q}, {r}",
                r"vcmpge\pd  {r}, {x}, {huge}",
                r"vand\pd    {x}, {x}, {exponent}",
                r"vblendv\pd {x}, {q}, {x}, {r}",
            ), screened: lines!(
                each_register!(r"vand\pd ymm\n, {magnitude}, [{src} + {at} + 32 * (\n - 8)]"),
                r"vpmaxsw    {x}, ymm8, ymm9", // a lane's top word holds all of its exponent
                r".irp n, 10, 11, 12, 13, 14, 15",
                r"vpmaxsw    {x}, {x}, ymm\n",
                r".endr",
                r"vcmpnlt\pd {x}, {x}, {huge}",
                r"vmovmsk\pd {lanes:e}, {x}",
                r"test       {lanes:e}, {lanes:e}",
                r"jnz        4f",
                each_register!(
                    r"vmul\pd {q}, ymm\n, {phi}",
                    r"vmul\pd {r}, {q}, {p1}",
                    r"vsub\pd {x}, {q}, {r}",
                    r"vmovups [{dst} + {at} + 32 * (\n - 8)], {x}",
                ),
            );
            // ulp
            [magnitude, scaled_phi, p1, max] => lines!(
                r"vand\pd    {x}, {x}, {magnitude}",
                r"vmul\pd    {q}, {x}, {scaled_phi}",
                r"vmul\pd    {r}, {q}, {p1}",
                r"vmin\pd    {r}, {r}, {max}", // so that ∞ gives ∞, not ∞ − ∞
                r"vsub\pd    {x}, {q}, {r}",
            );
            // uls
            [magnitude, exponent] => lines!(
                r"vand\pd    {x}, {x}, {magnitude}",
                r"vpadd\q    {r}, {x}, {magnitude}",
                r"vand\pd    {r}, {r}, {x}",
                r"vand\pd    {q}, {x}, {exponent}",
                r"vpcmpeq\q  {q}, {q}, {x}", // no fraction bit to clear
                r"vandn\pd   {r}, {q}, {r}",
                r"vsub\pd    {x}, {x}, {r}",
            );
        }
    };
}

pub(in crate::backend) static KERNELS: Kernels = Kernels {
    name: "avx2",
    is_supported: cpu::has_avx2,
    binary64: kernels!(u64),
    binary32: kernels!(u32),
};
