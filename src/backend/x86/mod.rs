//! The x86-64 back ends.

pub(super) mod avx2;
pub(super) mod avx512;
mod cpu;
mod mxcsr;
pub(super) mod sse2;

/// Assembly that repeats its body while the offset `{at}` is below `$end`.
macro_rules! until {
    ($end:literal, $($body:expr),+ $(,)?) => {
        lines!("jmp 3f", ".p2align 5", "2:", $($body,)+ "3:", concat!("cmp {at}, ", $end), "jb 2b")
    };
}

use until;
